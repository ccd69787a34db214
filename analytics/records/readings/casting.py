"""The columns that each layout would use, if the table had that layout."""

from collections.abc import Callable

import numpy as np

from analytics.records.readings.columns import Column, median
from analytics.records.readings.key import Key
from analytics.records.readings.logs import as_log, with_clocks
from analytics.records.readings.roles import is_coded
from analytics.records.readings.rows import seconds_per
from analytics.records.vocabulary.headings import CLEAR, EXPLICIT, FAIR
from analytics.records.vocabulary.keywords import told_parts
from analytics.records.vocabulary.meanings import Event
from analytics.units.periods import HOUR

_FEWEST_TO_SPLIT = 5


def in_any_layout(told: Key) -> Key:
    """A Type that never changes for an asset says what it is, and not what happened to it."""
    key = told.cast("progress").cast("status").cast("count").cast("component").cast("asset")
    if told_parts(key.table.answers):
        key = key.put("component", None).cast("text")
    status = key.get("status")
    is_vague = status and status.suggests("status") <= FAIR and not any(status.meanings.values())
    return key.put("status", None) if status and is_vague and key.fleet.describes(status) else key


def in_layout(base: Key, layout: str) -> Key:
    key = _CASTERS[layout](base).laid_out(layout)
    for role in ("time", "repair"):
        after = key.every[key.columns[role].position + 1 :][:1] if key.get(role) else []
        if after and after[0] in key.unused and after[0].names_units:
            key = key.put(f"{role} unit", after[0])
    return key


def usual_seconds(time: Column) -> float:
    """The median, in hours if no unit is named. Infinite for a unit such as miles."""
    unit = time.heading.unit
    seconds = unit and seconds_per(unit.name or "hour")
    return median(time.numbers) * unit.factor * seconds if unit and seconds else np.inf


def by_time(base: Key) -> Key:
    """Lives given as numbers. A start beside an end is a lower bound if either is ever open."""
    dated = with_clocks(base.cast("date"))
    key = _with_tallies(dated.cast("limit").cast("entry").cast("since"))
    key = _with_entry_beside_bounds(key).cast("time")
    key = key.put("date", None).put("date clock", None).put("finish clock", None)
    time = key.get("time")
    if not time or not time.suggests("upper") or key.is_told("entry") or key.get("entry"):
        return key
    bounded = key.cast("since", "start")
    since = bounded.get("since")
    is_plain = not (key.get("status") or key.fleet.recurs)
    return bounded if since and (since.has_gaps or time.has_gaps or is_plain) else key


def by_dates(base: Key) -> Key:
    """Lives given as two dates. A third may fill the second's gaps with when it was last seen."""
    key = base.cast("installed").cast("date", "removed")
    start, end = key.get("installed"), key.get("date")
    if start and end and not key.is_told("installed") and median(end.seconds - start.seconds) < 0:
        return base
    if date := key.get("date"):
        for column in (column for column in key.unused if column.kind == "dates"):
            if (np.isnan(date.seconds) != np.isnan(column.seconds)).all():
                failed, seen = sorted((date, column), key=lambda c: -c.suggests("failures"))
                return key.put("date", failed).put("survivors", seen)
    return with_clocks(key, "installed", "date")


def _lifetimes(base: Key) -> Key:
    """Given both, a time wins over two dates, unless it is incomplete or is only a job's length."""
    if (part := base.get("component")) and part.suggests("mode"):
        base = base.put("component", None)  # a unit's ways of failing compete for one life
    elif part and part.suggests("class") and _has_few_failures_each(base, part):
        base = base.put("component", None)
    timed, dated = by_time(base), by_dates(base)
    time, start, end = timed.get("time"), dated.get("installed"), dated.get("date")
    if not time or not start or not end or base.is_told("time"):
        return (timed if time else dated).cast("repair")
    is_brief = usual_seconds(time) < median(end.seconds - start.seconds) / 50
    is_a_job = is_brief and time.suggests("time") < EXPLICIT
    return (dated if is_a_job or time.has_gaps or base.is_told("installed") else timed).cast(
        "repair"
    )


def _has_few_failures_each(key: Key, kind: Column) -> bool:
    """Then the kind is one attribute of the units among others, and no reason to fit them apart."""
    failures = np.bincount(kind.codes, key.events == Event.FAILURE)
    return len(failures) > 2 and float(np.median(failures)) < _FEWEST_TO_SPLIT


def _with_entry_beside_bounds(key: Key) -> Key:
    """Beside L and U, a T that never passes L is the age of truncation, and not the time."""
    lower = key.get("since")
    upper = next((c for c in key.unused if c.says("= upper") and c.kind == "numbers"), None)
    third = next((c for c in key.unused if c.says("= t") and c.kind == "numbers"), None)
    if not (lower and upper and third) or key.is_told("time") or key.get("entry"):
        return key
    if not (third.numbers > np.where(lower.numbers > 0, lower.numbers, upper.numbers)).any():
        return key.put("entry", third).put("time", upper)
    return key


def _with_tallies(key: Key) -> Key:
    """A time, with the numbers that failed and that survived, or were inspected, beside it."""
    if key.is_told("count"):
        return key

    def counting(use: str) -> list[Column]:
        return [c for c in key.every if c.suggests(use) and c.is_whole and not c.suggests("time")]

    for role in ("survivors", "inspected"):
        others = [key.columns[role]] if key.get(role) else counting(role)
        failures = [column for column in counting("failures") if column not in others]
        if failures and others and not (is_coded(failures[0]) and is_coded(others[0])):
            tallied = key.put(role, others[0]).put("count", failures[0]).put("status", None)
            if tallied.cast("time").get("time"):
                return tallied
    failures = [c for c in counting("failures") if not is_coded(c) and not c.says("LABEL !number")]
    is_bare = not key.columns.keys() & {"status", "asset", "count"}
    is_bare &= not any(column.suggests("survivors") for column in key.every)
    if is_bare and failures and (counted := key.put("count", failures[0])).cast("time").get("time"):
        return counted
    return key


def _lists(base: Key) -> Key:
    return base.put("count", None).cast("survivors").cast("time", "failures").cast("time")


def _ages(base: Key) -> Key:
    return base.cast("time").cast("count", "failures")


def _totals(base: Key) -> Key:
    return base.put("status", None).cast("time").cast("count", "failures")


def _register(base: Key) -> Key:
    """Its status and kinds are the assets' own, and tell of no event."""
    key = base.put("status", None).put("progress", None).put("component", None).put("count", None)
    key = key.cast("class", least=CLEAR).cast("installed", least=CLEAR)
    for role in ("model", "location", "criticality", "price"):
        key = key.cast(role)
    gone = (c for c in key.unused if c.kind == "dates" and c.says("gone|removed"))
    return key.put("removed", next(gone, None))


def _snapshots(base: Key) -> Key:
    """A column that gains 24 a day is an age in hours, whatever it is called."""
    key = base.put("count", None).cast("date")
    if not (date := key.get("date")):
        return key.cast("time")
    numbers = [c for c in key.unused if c.kind == "numbers" and not c.suggests("other")]
    for column in numbers if key.fleet.recurs and Event.END in key.words.values() else ():
        pace = key.fleet.seconds_in_each(column.numbers, date.seconds)
        if abs(pace / HOUR - 1) < 0.05 or (pace > 0 and column.suggests("time")):
            return key.put("time", column)
    return key.cast("installed", least=CLEAR)


def _repairs(base: Key) -> Key:
    return base.cast("repair").cast("repair", "time")


_CASTERS: dict[str, Callable[[Key], Key]] = {
    "lifetimes": _lifetimes,
    "lists": _lists,
    "log": as_log,
    "ages": _ages,
    "snapshots": _snapshots,
    "repairs": _repairs,
    "stints": _lifetimes,
    "totals": _totals,
    "register": _register,
}
