"""Several logs as one history, with each order given to its component."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from analytics.errors import ScenarioError, quoted, suggestion
from analytics.failure_data.readings import Event
from analytics.failure_data.readings.evidence.patterns import DAY
from analytics.failure_data.readings.layouts import clock
from analytics.failure_data.readings.orders.log import Orders
from analytics.files.questions import Answers
from analytics.units import counted, listed

GROUPINGS = {
    "prefix": "Assets whose names start alike, as P-101 and P-102 do",
    "asset": "Each asset on its own",
    "all": "All the assets as one kind",
}
"""The answers to `group`: what makes a component, where no column gives the assets' classes."""

_WORK = [str(Event.FAILURE), str(Event.PLANNED)]
_KINDS = dict(zip(_WORK, ("failures", "planned work"), strict=True))
_LONGEST_NAME = 95
_STRAY_SHARE = 0.02


@dataclass
class History:
    """`orders` are those of every log, and `log` says which. Moments are seconds since 1970."""

    orders: pd.DataFrame
    opens: float
    closes: float
    notes: list[str]


def day_of(moment: float) -> date:
    return (clock.EPOCH + timedelta(seconds=moment)).date()


def moment_of(day: date) -> float:
    return float((day - clock.EPOCH.date()).days * DAY)


def history_of(logs: Sequence[Orders], answers: Answers, name: str, today: date) -> History:
    orders = pd.concat([log.frame.assign(log=n) for n, log in enumerate(logs)], ignore_index=True)
    if orders.empty:
        raise logs[0].rows.refusal()
    for column in ("asset", "class", "part"):
        orders[column] = _one_spelling(orders[column])
    orders.loc[orders["asset"] == "", "asset"] = orders["class"].where(orders["class"] != "", name)
    orders = _without(logs, orders, _are_ahead(orders, today), "its date has not come yet")
    if not answers.get("keep-duplicates"):
        same = orders.duplicated(["asset", "part", "event", "moment", "length", "cost", "text"])
        orders = _without(logs, orders, same, "it repeats an earlier row")
    moments = orders["moment"].fillna(orders["installed"])
    closes = max(float(moments.max()), float(orders["installed"].fillna(-np.inf).max()))
    ends = (orders["moment"] + orders["length"]).fillna(closes)
    closes = max(closes, min(float(ends.max()), moment_of(today)))
    if told := next((log for log in logs if log.rows.answers.get("until")), None):
        closes = clock.last_moment(told.rows, told.reading, np.empty(0))
        orders = orders[~(moments >= closes + DAY)]
    history = History(orders, float(moments.min()), closes, [])
    if orders.empty or closes <= history.opens:
        reason = "its records span no time, so they show no life"
        raise ScenarioError(reason, logs[0].rows.table.name)
    history.orders = orders.assign(**{"class": _classes(history, answers, name)})
    history.notes += _about_spans(history, logs) + _about_unmatched(orders)
    return history


def components_of(history: History) -> dict[str, dict[str, np.ndarray]]:
    """For each component and each of its assets, the positions of their orders.

    Every asset of a class has the parts that any of them shows, even if its own never failed.
    An order that names no part is about all of its asset, unless it is a failure.
    """
    orders = history.orders
    has_parts = orders.groupby("class")["part"].transform("max") != ""
    is_loose = has_parts & (orders["part"] == "") & (orders["event"] == Event.FAILURE)
    parts = orders["part"].where(~is_loose, "other")
    if is_loose.any():
        count = counted(int(is_loose.sum()), "failure")
        history.notes.append(f"The component 'other' holds {count} with no part named.")
    rows = orders.groupby([orders["asset"], parts]).indices
    assets = orders.groupby("class")["asset"].unique()
    is_work = orders["event"].isin(_WORK)
    pairs = set(zip(orders["class"][is_work], parts[is_work], strict=True))
    kinds = {(kind, part) for kind, part in pairs if part}
    if not orders["unmatched"].any():
        kinds |= {(kind, "") for kind in set(assets.index) - {kind for kind, _ in kinds}}
    classes = pd.Series([part for _, part in kinds]).value_counts()
    none = np.empty(0, np.intp)
    found: dict[str, dict[str, np.ndarray]] = {}
    for kind, part in sorted(kinds):
        name = f"{kind} {part}".strip() if not part or classes[part] > 1 else part
        found.setdefault(name, {}).update(
            (asset, np.union1d(rows.get((asset, part), none), rows.get((asset, ""), none)))
            for asset in sorted(assets[kind], key=_in_counting_order)
        )
    return found


def _one_spelling(names: pd.Series) -> pd.Series:
    spellings = {name.casefold(): name for name in reversed(names.value_counts().index)}
    return names.map({name: spellings[name.casefold()][:_LONGEST_NAME] for name in names.unique()})


def _in_counting_order(name: str) -> list[str]:
    return [piece.zfill(20) for piece in re.split(r"(\d+)", name.casefold())]


def _are_ahead(orders: pd.DataFrame, today: date) -> pd.Series:
    """Work that is only scheduled, or a mistyped year. Many failures ahead mean a wrong clock."""
    failures = orders["moment"][orders["event"] == Event.FAILURE]
    limit = moment_of(today) + DAY
    if (failures >= limit).mean() > _STRAY_SHARE and (failures >= limit).sum() > 1:
        return orders["moment"] > np.inf
    return orders["moment"] >= limit


def _without(
    logs: Sequence[Orders], orders: pd.DataFrame, rows: pd.Series, reason: str
) -> pd.DataFrame:
    for log, line in orders.loc[rows, ["log", "line"]].to_numpy().tolist():
        logs[log].rows.left_out.setdefault(line, reason)
    return orders[~rows]


def _classes(history: History, answers: Answers, name: str) -> pd.Series:
    """An asset's latest class holds for all its orders, in any log."""
    orders, grouping = history.orders, answers.get("group", "")
    if grouping and grouping not in GROUPINGS:
        reason = f"{quoted.repr(grouping)} is not known; {suggestion(grouping, GROUPINGS)}"
        raise ScenarioError(reason, "--group")
    classed = orders[orders["class"] != ""].sort_values("moment", kind="stable")
    known = dict(zip(classed["asset"], classed["class"], strict=True))
    assets = [asset for asset in orders["asset"].unique() if asset not in known]
    prefixes = _one_spelling(pd.Series(map(_prefix, assets), assets, dtype=str))
    kinds = prefixes.nunique()
    if not grouping:
        are_words = all(len(prefix) > 2 for prefix in prefixes)
        has_parts = (orders["part"] != "").any()
        grouping = "prefix" if are_words else "asset" if known or kinds > 1 else "all"
        grouping = "all" if has_parts and not known and not are_words else grouping
        if len(assets) > 1 or (known and assets):
            history.notes.append(_about_grouping(grouping, assets, kinds, bool(known)))
    made = {"prefix": prefixes.to_dict(), "asset": {asset: asset for asset in assets}}
    lone = assets[0] if len(assets) == 1 else name[:_LONGEST_NAME]
    return orders["asset"].map(known | made.get(grouping, dict.fromkeys(assets, lone)))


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


def _about_spans(history: History, logs: Sequence[Orders]) -> list[str]:
    events = history.orders[history.orders["event"].isin(_WORK)].groupby("event")["moment"]
    return [
        f"The logs show {_KINDS[str(event)]} only from {day_of(first)} to {day_of(last)}. Any "
        "outside those dates are missed, which biases the lives."
        for event, (first, last, count) in events.agg(["min", "max", "count"]).iterrows()
        if len(logs) > 1 and count > 20 and last - first < 0.7 * (history.closes - history.opens)
    ]


def _about_unmatched(orders: pd.DataFrame) -> list[str]:
    if not (unmatched := int(orders["unmatched"].sum())):
        return []
    work = orders[orders["unmatched"] | orders["event"].isin(_WORK)]
    spent, lost = work["cost"].sum(), work["cost"][work["unmatched"]].sum()
    share = f", with {lost / spent:.0%} of the cost" if spent > 0 else ""
    return [f"No keyword matches {unmatched:,} of {len(work):,} orders{share}: they are left out."]
