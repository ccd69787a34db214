"""The columns that each layout would use, if the table had that layout."""

from collections.abc import Callable

import numpy as np

from analytics.records.readings.columns import DAY, HOUR, Column, median
from analytics.records.readings.key import Key
from analytics.records.readings.keywords import told_parts
from analytics.records.readings.roles import is_coded, tells_of_cancelling
from analytics.records.readings.rows import seconds_per
from analytics.records.vocabulary.headings import CLEAR, EXPLICIT, FAIR, unit_in
from analytics.records.vocabulary.meanings import Event


def in_any_layout(told: Key) -> Key:
    """A Type that never changes for an asset says what it is, and not what happened to it."""
    key = told.cast("progress").cast("status").cast("count").cast("component").cast("asset")
    if not (key.get("progress") or key.is_told("progress")):
        key = key.put("progress", next(filter(tells_of_cancelling, key.unused), None))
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
    unit = unit_in(time.title)
    seconds = unit and seconds_per(unit.name or "hour")
    return median(time.numbers) * unit.factor * seconds if unit and seconds else np.inf


def by_time(base: Key) -> Key:
    """Lives given as numbers. A start beside an end is a lower bound if either is ever open."""
    dated = _with_clocks(base.cast("date"))
    key = _with_tallies(dated.cast("entry").cast("since")).cast("time")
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
    if date := key.get("date"):
        for column in (column for column in key.unused if column.kind == "dates"):
            if (np.isnan(date.seconds) != np.isnan(column.seconds)).all():
                failed, seen = sorted((date, column), key=lambda c: -c.suggests("failures"))
                return key.put("date", failed).put("survivors", seen)
    return _with_clocks(key, "installed", "date")


def outage_dates(base: Key) -> Key:
    paired = base.cast("finish").cast("date")
    start, end = paired.get("date"), paired.get("finish")
    if start and (not end or paired.is_told("finish") or median(end.seconds - start.seconds) >= 0):
        return paired
    return base.cast("date", least=1 if base.get("status") else FAIR)


def _lifetimes(base: Key) -> Key:
    """Given both, a time wins over two dates, unless it is incomplete or is only a job's length."""
    if (part := base.get("component")) and part.suggests("mode"):
        base = base.put("component", None)  # a unit's ways of failing compete for one life
    timed, dated = by_time(base), by_dates(base)
    time, start, end = timed.get("time"), dated.get("installed"), dated.get("date")
    if not time or not start or not end or base.is_told("time"):
        return (timed if time else dated).cast("repair")
    is_brief = usual_seconds(time) < median(end.seconds - start.seconds) / 50
    is_a_job = is_brief and time.suggests("time") < EXPLICIT
    return (dated if is_a_job or time.has_gaps or base.is_told("installed") else timed).cast(
        "repair"
    )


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
    return key


def _lists(base: Key) -> Key:
    return base.put("count", None).cast("survivors").cast("time", "failures").cast("time")


def _log(base: Key) -> Key:
    key = _with_clocks(outage_dates(base)).cast("repair")
    asset, count = key.get("asset"), key.get("count")
    if asset and not key.fleet.recurs and asset.name in ("id", "name"):
        key = key.put("asset", None)
    if count and not count.suggests("failures") and "count" not in count.name:
        key = key.put("count", None)  # a work order's quantity may be of parts
    time = key.cast("time").get("time")
    if time and time.suggests("duration") and not key.get("repair"):
        key = key.put("repair", time)
    if key.get("repair") and key.columns.keys() & {"finish", "finish clock"}:
        key = _with_one_end(key)
    return _with_installs(key)


def _with_one_end(key: Key) -> Key:
    """A finish says more than a length, unless it is only a day."""
    finish = key.get("finish")
    is_timed = key.get("finish clock") or (finish and np.nan_to_num(finish.seconds % DAY).any())
    if key.is_told("finish") or (is_timed and not key.is_told("repair")):
        return key.put("repair", None)
    return key.put("finish", None).put("finish clock", None)


def _with_installs(key: Key) -> Key:
    """An install date long before the log opens may hide failures that were never logged."""
    with_installs = key.cast("installed", least=CLEAR + 1)
    installed, date = with_installs.get("installed"), key.get("date")
    if not installed or not date or np.isnan(date.seconds + installed.seconds).all():
        return key
    unwatched = np.nanmin(date.seconds) - np.nanmin(installed.seconds)
    return with_installs if unwatched <= 2 * key.fleet.usual_gap(date.seconds) else key


def _with_clocks(key: Key, start: str = "date", end: str = "finish") -> Key:
    """Times of day that have columns of their own."""
    for column in key.unused if key.get(start) else ():
        is_length = any(map(column.suggests, ("duration", "repair"))) or "hours" in column.name
        is_moment = column.suggests("start") or column.suggests("upper")
        if column.kind == "clock" and (is_moment or not is_length):
            role = f"{end if column.suggests('finish') else start} clock"
            key = key if key.get(role) else key.put(role, column)
    return key


def _ages(base: Key) -> Key:
    return base.cast("time").cast("count", "failures")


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
    "log": _log,
    "ages": _ages,
    "snapshots": _snapshots,
    "repairs": _repairs,
}
