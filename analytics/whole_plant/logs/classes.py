"""Which assets are alike: by the class that the logs give, or else by their names."""

import re
from collections import defaultdict

import pandas as pd

from analytics.errors import ScenarioError, quoted, suggestion
from analytics.records.readings.rows import in_one_spelling
from analytics.units import listed

GROUPINGS = {
    "prefix": "Assets whose names start alike, as P-101 and P-102 do",
    "asset": "Each asset on its own",
    "all": "All the assets as one kind",
}
"""The answers to `group`: what makes a component, where no column gives the assets' classes."""

_LONGEST_NAME = 95
"""So that an asset's and a part's together make a name that a scenario takes."""


def one_spelling(names: pd.Series) -> pd.Series:
    spelt = in_one_spelling([name[:_LONGEST_NAME] for name in names.tolist()])
    return pd.Series(spelt, names.index, dtype=str)


def classes_of(orders: pd.DataFrame, grouping: str, name: str, notes: list[str]) -> pd.Series:
    """An asset's latest class holds for all its orders, in any log."""
    if grouping and grouping not in GROUPINGS:
        reason = f"{quoted.repr(grouping)} is not known; {suggestion(grouping, GROUPINGS)}"
        raise ScenarioError(reason, "--group")
    classed = orders[orders["class"] != ""].sort_values("moment", kind="stable")
    known = dict(zip(classed["asset"], classed["class"], strict=True))
    if not grouping:
        known |= _by_likeness(orders, known, notes)
    assets = [asset for asset in orders["asset"].unique() if asset not in known]
    prefixes = one_spelling(pd.Series(map(_prefix, assets), assets, dtype=str))
    kinds = prefixes.nunique()
    if not grouping:
        are_words = all(len(prefix) > 2 for prefix in prefixes)
        has_parts = (orders["part"] != "").any()
        grouping = "prefix" if are_words else "asset" if known or kinds > 1 else "all"
        grouping = "all" if has_parts and not known and not are_words else grouping
        if len(assets) > 1 or (known and assets):
            notes.append(_about_grouping(grouping, assets, kinds, bool(known)))
    made = {"prefix": prefixes.to_dict(), "asset": {asset: asset for asset in assets}}
    lone = assets[0] if len(assets) == 1 else name[:_LONGEST_NAME]
    return orders["asset"].map(known | made.get(grouping, dict.fromkeys(assets, lone)))


def _by_likeness(orders: pd.DataFrame, known: dict[str, str], notes: list[str]) -> dict[str, str]:
    """A class for each asset that lacks one, if all those named like it have the same."""
    classes = defaultdict[str, set[str]](set)
    for asset, kind in known.items():
        classes[_prefix(asset)].add(kind)
    lacking = (asset for asset in orders["asset"].unique() if asset not in known)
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
