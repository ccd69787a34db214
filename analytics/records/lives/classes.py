"""Which assets are alike: by the class that the logs give, or else by their names."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd

from analytics.compute.arrays import Indices
from analytics.errors import ScenarioError, quoted, suggestion
from analytics.records.ledger import codes_of
from analytics.units import listed

GROUPINGS = {
    "prefix": "Assets whose names start alike, as P-101 and P-102 do",
    "asset": "Each asset on its own",
    "all": "All the assets as one kind",
}
"""The answers to `group`: what makes a component, where no column gives the assets' classes."""

_LONGEST_NAME = 95
"""So that an asset's and a part's together make a name that a scenario takes."""


def one_spelling(names: pd.Series) -> pd.Categorical:
    """Names that differ only in letter case, each as it is most often written."""
    codes, written = pd.factorize(names)
    cut = [name[:_LONGEST_NAME] for name in written.tolist()]
    alike = codes_of(np.array([name.casefold() for name in cut], object))
    usual = np.zeros(alike.max(initial=-1) + 1, int)
    by_use = np.argsort(np.bincount(codes)[::-1], kind="stable")  # the first seen wins a tie
    usual[alike[::-1][by_use]] = len(cut) - 1 - by_use
    return pd.Categorical.from_codes(alike[codes], pd.Index([cut[n] for n in usual], dtype="str"))


def classes_of(
    assets: pd.DataFrame,
    rows: pd.DataFrame,
    asset_of: Indices,
    grouping: str,
    name: str,
    notes: list[str],
) -> pd.Series:
    """`assets` has the class that the records last gave each one, if any."""
    if grouping and grouping not in GROUPINGS:
        reason = f"{quoted.repr(grouping)} is not known; {suggestion(grouping, GROUPINGS)}"
        raise ScenarioError(reason, "--group")
    given = one_spelling(assets["class"].replace(_renamed(rows, asset_of, notes)))
    names = assets["asset"].tolist()
    known = {asset: str(kind) for asset, kind in zip(names, given.tolist(), strict=True) if kind}
    lacking = [asset for asset in names if asset not in known]
    if lacking and not grouping:
        known |= _by_likeness(lacking, known, notes)
        lacking = [asset for asset in lacking if asset not in known]
    prefixes = one_spelling(pd.Series(map(_prefix, lacking), dtype=str))
    kinds = len(prefixes.categories)
    if not grouping:
        are_words = all(len(prefix) > 2 for prefix in prefixes.categories)
        has_parts = (rows["part"] != "").any()
        grouping = "prefix" if are_words else "asset" if known or kinds > 1 else "all"
        grouping = "all" if has_parts and not known and not are_words else grouping
        if len(lacking) > 1 or (known and lacking):
            notes.append(_about_grouping(grouping, lacking, kinds, bool(known)))
    lone = lacking[0] if len(lacking) == 1 else name[:_LONGEST_NAME]
    made = {"prefix": list(prefixes), "asset": lacking, "all": [lone] * len(lacking)}[grouping]
    known |= dict(zip(lacking, made, strict=True))
    return pd.Series([known[asset] for asset in names], dtype="str")


def _renamed(rows: pd.DataFrame, asset_of: Indices, notes: list[str]) -> dict[str, str]:
    """A class was renamed if later exports drop it, and give all its assets the same new one.

    A month's export names only some of those assets, and the rest must follow.
    """
    if rows["file"].iloc[0] == rows["file"].iloc[-1]:
        return {}
    said = pd.DataFrame({"asset": asset_of, "kind": rows["class"], "file": codes_of(rows["file"])})
    said = said[(said["kind"] != "") & (asset_of >= 0)].drop_duplicates()
    files = said.groupby("kind")["file"].agg(["min", "max"])
    said["latest"] = said.groupby("asset")["kind"].transform("last")
    heirs = said[said["kind"] != said["latest"]].groupby("kind")["latest"].unique()
    renamed = {
        str(old): new[0]
        for old, new in heirs.items()
        if len(new) == 1 and files["max"][str(old)] < files["min"][new[0]]
    }
    notes += [f"The class {old} is now called {new}." for old, new in renamed.items()]
    return renamed


def _by_likeness(lacking: list[str], known: dict[str, str], notes: list[str]) -> dict[str, str]:
    """A class for each asset that lacks one, if all those named like it have the same."""
    classes = defaultdict[str, set[str]](set)
    for asset, kind in known.items():
        classes[_prefix(asset)].add(kind)
    found = {a: min(alike) for a in lacking if len(alike := classes[_prefix(a)]) == 1}
    if found:
        notes.append(f"Classed with the assets of like name: {listed(list(found))}.")
    return found


def _prefix(asset: str) -> str:
    """
    >>> _prefix("P-101A"), _prefix("Feed pump 2"), _prefix("Fan B"), _prefix("10-HX-7")
    ('P', 'Feed pump', 'Fan', 'HX')
    """
    found = re.fullmatch(
        r"[\d\W_]*(.*?[^\W\d_])(?:[\W_]*\d[\d\W_]*[A-Za-z]?|[\W_]+[A-Za-z])", asset
    )
    return found[1] if found else asset


def _about_grouping(grouping: str, assets: list[str], kinds: int, has_classes: bool) -> str:
    lack = (
        f"No class is given for {listed(assets, 3)}" if has_classes else "No column gives classes"
    )
    if grouping == "all":
        return f"{lack}, so all the assets are taken to be alike."
    if grouping == "prefix" and kinds < len(assets):
        return f"{lack}, so assets whose names differ only in their number are taken to be alike."
    hint = " Grouping those that are alike gives surer fits." * (kinds < len(assets))
    return f"{lack}, so each asset is a component of its own.{hint}"
