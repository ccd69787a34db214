"""Several logs as one history, with each order given to its component."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from analytics.errors import ScenarioError
from analytics.files.questions import Answers
from analytics.records.readings import Event
from analytics.records.readings import rows as clock
from analytics.records.readings.columns import DAY
from analytics.records.readings.old_log import Orders
from analytics.units import counted, listed
from analytics.whole_plant.logs.classes import classes_of, one_spelling

_WORK = [str(Event.FAILURE), str(Event.PLANNED)]
_KINDS = dict(zip(_WORK, ("failures", "planned work"), strict=True))
_LONG_JOB, _ODD_JOB = 31 * DAY, 50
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
        orders[column] = one_spelling(orders[column])
    orders.loc[orders["asset"] == "", "asset"] = orders["class"].where(orders["class"] != "", name)
    orders = _without(logs, orders, _are_ahead(orders, today), "its date has not come yet")
    if not answers.get("keep-duplicates"):
        same = orders.duplicated(["asset", "part", "event", "moment", "length", "cost", "text"])
        orders = _without(logs, orders, same, "it repeats an earlier row")
    moments = orders["moment"].fillna(orders["installed"])
    closes = max(float(moments.max()), float(orders["installed"].fillna(-np.inf).max()))
    ends = orders["moment"] + orders["length"].where(orders["length"] < _LONG_JOB)
    closes = max(closes, min(float(ends.fillna(closes).max()), moment_of(today)))
    if told := next((log for log in logs if log.rows.answers.get("until")), None):
        closes = clock.last_moment(told.rows, told.reading, np.empty(0))
        orders = orders[~(moments >= closes + DAY)]
    history = History(orders, float(moments.min()), closes, [])
    if orders.empty or closes <= history.opens:
        cut = f" up to {day_of(closes)}" * bool(told)
        reason = f"its records span no time{cut}, so they show no life"
        raise ScenarioError(reason, logs[0].rows.table.name)
    classes = classes_of(orders, answers.get("group", ""), name, history.notes)
    history.orders = orders.assign(**{"class": classes})
    _shorten_odd_jobs(history)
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
        logs[log].rows.left_out[line] = reason
    return orders[~rows]


def _shorten_odd_jobs(history: History) -> None:
    """An order that was closed months late would swamp the mean, and hide the failures since."""
    orders = history.orders
    usual = orders.groupby(["class", "event"])["length"].transform("median").clip(lower=DAY / 24)
    is_odd = (orders["length"] > _LONG_JOB) & (orders["length"] > _ODD_JOB * usual)
    if (is_odd := is_odd & orders["event"].isin(_WORK)).any():
        orders.loc[is_odd, ["length", "duration"]] = np.nan
        history.notes.append(
            f"A job of over a month, and over {_ODD_JOB} times the usual, is taken as an order "
            f"closed late, and not timed: line {listed(list(map(str, orders['line'][is_odd])))}."
        )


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
