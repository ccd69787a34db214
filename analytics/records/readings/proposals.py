"""The layouts that a table's names and values make plausible."""

import numpy as np
import pandas as pd

from analytics.records.readings import casting
from analytics.records.readings.columns import Column
from analytics.records.readings.key import Key
from analytics.records.readings.logs import outage_dates
from analytics.records.vocabulary.headings import CLEAR, EXPLICIT, FAIR, are_of_register, heading_of
from analytics.records.vocabulary.meanings import Event
from analytics.units.periods import HOUR

_LONGEST_JOB = 72 * HOUR
_STARTS = {Event.INSTALL, Event.REPAIRED}
_BY_SPANS = {"lives": ["lifetimes"], "outages": ["log"], "either": ["log", "lifetimes"]}


def plausible_layouts(base: Key) -> list[str]:
    """The likeliest first. If there are several and their answers differ, the user must choose."""
    log = casting.in_layout(base, "log")
    if _is_register(base):
        return ["register"]
    if _are_orders(log):
        return ["log"]
    if _are_snapshots(base):
        return ["snapshots"] if base.get("status") else ["snapshots", "lifetimes"]
    if _are_lists(base):
        return ["lists"]
    if not log.when and _are_totals(base):
        return ["totals"]
    spans, events = _spans(base), set(base.words.values())
    if log.when and events & _STARTS and spans != "lives":
        return ["log"]
    if time := casting.by_time(base).get("time"):
        return _for_a_time(base, time, None if spans == "lives" else log.when, spans)
    if spans or log.when:
        return _BY_SPANS[spans or "outages"]
    numbers = [column for column in log.unused if column.kind == "numbers"]
    is_alone = all(column.suggests("other") or column.is_serial for column in numbers)
    return [
        "repairs" if log.get("repair") and is_alone and Event.END not in events else "lifetimes"
    ]


def _is_register(base: Key) -> bool:
    if not are_of_register(base.table.header) or base.is_told("time", "date", "repair"):
        return False
    if Event.FAILURE in base.words.values():
        return False
    return not base.fleet.recurs and not casting.by_dates(base).columns.keys() >= {
        "date",
        "installed",
    }


def _are_orders(log: Key) -> bool:
    """An export has a date, and two of: a number, a stage, a kind of work, a cost and a meter."""
    number, status = log.get("number"), log.get("status")
    events = set(log.words.values())
    signs = [
        number and number.suggests("number") > FAIR,
        log.get("progress"),
        status and (status.suggests("status") > CLEAR or events >= {Event.FAILURE, Event.PLANNED}),
        any(column.suggests("cost") for column in log.unused),
        (meter := log.get("meter")) and meter.suggests("meter") > FAIR,
    ]
    has_lives = any(c.suggests("time") >= EXPLICIT for c in log.unused) or Event.END in events
    is_told = log.is_told("time", "installed")
    return (
        bool(log.when)
        and not is_told
        and sum(map(bool, signs)) >= 2 + has_lives
        and (bool(signs[0] or signs[1]) or (log.fleet.recurs and _spans(log) != "lives"))
    )


def _are_totals(base: Key) -> bool:
    """Each asset once, with a time and a count of failures: one unit cannot end several lives."""
    key = casting.in_layout(base, "totals")
    count, asset = key.get("count"), key.get("asset")
    if not (count and asset and key.get("time")) or base.get("status") or base.is_told("count"):
        return False
    is_tally = casting.by_time(base).columns.keys() & {"survivors", "inspected", "since"}
    is_counted = count.suggests("failures") and count.is_whole and count.known.max() > 1
    return bool(is_counted) and not is_tally and not asset.repeats


def _are_stints(base: Key) -> bool:
    """Units that are moved while sound, and whose failure is always their last row."""
    is_failure = np.asarray(base.events == Event.FAILURE, float)
    is_moved = np.isin(base.events, [Event.END, Event.FAILURE, ""]).all()
    last = ~pd.Series(base.fleet.groups).duplicated(keep="last").to_numpy()
    return bool(is_moved and is_failure.any() and not is_failure[~last].any())


def _for_a_time(base: Key, time: Column, date: Column | None, spans: str) -> list[str]:
    """A time may be a life, an age, the length of an outage, or just the hours worked."""
    if time.suggests("time") >= EXPLICIT and not time.suggests("age"):
        return _for_recurring_assets(base, time) if base.fleet.recurs else ["lifetimes"]
    fleet, has_ends = base.fleet, Event.END in base.words.values()
    is_duration = bool(time.suggests("duration")) and not (has_ends or base.is_told("time"))
    if date and (fleet.recurs or not fleet.has_assets or spans == "outages"):
        is_a_log = fleet.recurs or is_duration or spans == "outages"
        if _is_brief(base, time, date) and not base.is_told("time"):
            return ["log"] if is_a_log else ["lifetimes"] + ["log"] * (not has_ends)
        if fleet.rises(time.numbers, date.seconds) and (fleet.recurs or time.suggests("age")):
            return ["ages", "log", "lifetimes"]
        if is_a_log:
            return ["lifetimes", "log"]
    layouts = ["lifetimes"]
    if fleet.recurs:
        layouts = _for_recurring_assets(base, time)
    elif not fleet.has_assets and time.suggests("cumulative") and fleet.rises(time.numbers):
        layouts = ["ages", "lifetimes"]
    return layouts + ["repairs"] * (is_duration and spans != "lives")


def _for_recurring_assets(base: Key, time: Column) -> list[str]:
    """Is each time one life, or the asset's age since new?"""
    fleet, events = base.fleet, set(base.words.values())
    is_a_life = time.suggests("time") >= EXPLICIT and not time.suggests("age")
    if casting.by_time(base).columns.keys() & {"entry", "since"}:
        return ["lifetimes"]
    if events & _STARTS:
        return ["ages"]
    if time.suggests("duration") and _are_stints(base):
        return ["stints"] + ["lifetimes"] * (not base.columns["asset"].says("serial"))
    if Event.END in events and fleet.ends_last(time.numbers, base.events == Event.END):
        says_end = any(heading_of(word).says("end") for word in base.words)
        if is_a_life:
            return ["lifetimes"] + ["ages"] * (says_end or fleet.is_last_telling())
        is_clear = says_end or time.suggests("age") or fleet.is_last_telling()
        return ["ages"] if is_clear else ["ages", "lifetimes"]
    if (
        is_a_life
        or fleet.steps(np.asarray(base.events == Event.END, float), time.numbers).min(initial=0) < 0
    ):
        return ["lifetimes"]  # no event follows the end of a log of ages
    rises = fleet.rises(time.numbers) and fleet.is_order_telling()
    return ["lifetimes"] + ["ages"] * bool(time.suggests("age") or rises)


def _is_brief(base: Key, time: Column, date: Column) -> bool:
    """Short beside the time between an asset's rows, as a job is and a life is not."""
    length = casting.usual_seconds(time)
    is_short = length < np.inf if time.suggests("duration") else length <= _LONGEST_JOB
    return is_short and not length >= base.fleet.usual_gap(date.seconds) / 5


def _spans(base: Key) -> str:
    """What a pair of dates marks out: "lives", "outages" or "either". Blank if there is none."""
    lives, log = casting.by_dates(base), outage_dates(base)
    installed = lives.get("installed") if lives.get("date") else None
    if installed and (base.is_told("installed") or installed.suggests("installed") > FAIR):
        return "" if base.fleet.describes(installed) else "lives"
    if not (start := log.get("date")) or not (end := log.get("finish")):
        if not installed:
            return ""
        return base.fleet.spans(installed.seconds, lives.columns["date"].seconds)
    is_named = start.suggests("outage") or end.suggests("finish") > CLEAR
    if is_named or base.is_told("finish") or base.get("progress") or not installed:
        return "outages"
    by_values = base.fleet.spans(start.seconds, end.seconds)
    return "either" if by_values == "outages" and Event.END in base.words.values() else by_values


def _are_snapshots(base: Key) -> bool:
    """Rows at regular steps, most of which say that nothing has happened."""
    fleet, events = base.fleet, set(base.words.values())
    if not fleet.recurs or not events <= {Event.FAILURE, Event.END, Event.IGNORE}:
        return False
    key = casting.in_layout(base, "snapshots")
    date, time, assets = key.get("date"), key.get("time"), len(np.unique(fleet.groups))
    if not (clock := date or time) or casting.by_time(base).columns.keys() & {"entry", "since"}:
        return False
    is_regular = fleet.is_regular(clock.seconds if date else clock.numbers)
    if not key.get("status"):
        return is_regular and not date and len(key.events) > 3 * assets
    quiet = int((key.events == Event.END).sum())
    return quiet > max(assets if is_regular else 3 * assets, len(key.events) / 2) and (
        is_regular or bool(time and fleet.rises(time.numbers, date.seconds if date else None))
    )


def _are_lists(base: Key) -> bool:
    key = casting.in_layout(base, "lists")
    failures, survivors = key.get("time"), key.get("survivors")
    if not failures or not survivors or base.is_told("count"):
        return False
    if casting.by_time(base).get("count") is failures:
        return False
    if (
        base.is_told("survivors")
        or (np.isnan(failures.numbers) != np.isnan(survivors.numbers)).all()
    ):
        return True
    are_full = not (failures.has_gaps or survivors.has_gaps)
    return not key.get("status") and not (are_full and len(key.every) > 2)
