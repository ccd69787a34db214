"""The columns that a dated log would use: its dates, its lengths, and its orders' labels."""

import re

import numpy as np

from analytics.errors import quoted
from analytics.records.readings.columns import Column, median
from analytics.records.readings.key import Key
from analytics.records.vocabulary.headings import CLEAR, FAIR
from analytics.records.vocabulary.meanings import Event
from analytics.units.periods import DAY

_LABELS = ("parent", "task", "job", "failure-code", "trade", "model", "location", "text")
_STEADY = 0.05


def as_log(base: Key) -> Key:
    key = _with_totals(with_clocks(_with_dates(_with_asset(base.laid_out("log"))))).cast("number")
    key = key.cast("labour").cast("meter").cast("repair").cast("cancelled")
    if (count := key.get("count")) and not _counts_events(key, count):
        key = key.put("count", None)
    time = key.cast("time").get("time")
    if time and time.suggests("duration") and not key.get("repair"):
        key = key.put("repair", time)
    key = _with_stage(_with_installs(_with_one_length(key)))
    for role in _LABELS:
        key = key.cast(role)
    return key


def outage_dates(base: Key) -> Key:
    paired = base.cast("finish").cast("date")
    start, end = paired.get("date"), paired.get("finish")
    if start and (not end or paired.is_told("finish") or _is_after(end, start)):
        return paired
    return base.cast("date", least=1 if base.get("status") else FAIR)


def with_clocks(key: Key, start: str = "date", end: str = "finish") -> Key:
    """Times of day that have columns of their own."""
    for column in key.unused if key.get(start) else ():
        is_length = any(map(column.suggests, ("duration", "repair", "labour"))) or column.says(
            "hour"
        )
        is_moment = column.suggests("start") or column.suggests("upper")
        is_aside = column.says("AHEAD|created|changed") and not key.columns[start].says("AHEAD")
        if column.kind == "clock" and (is_moment or not is_length) and not is_aside:
            role = f"{end if column.suggests('finish') else start} clock"
            key = key if key.get(role) else key.put(role, column)
    return key


def with_class(key: Key) -> Key:
    """A class is the same in all of an asset's rows, and is shared among assets."""
    part, asset = key.get("component"), key.get("asset")
    if part and part.suggests("class") and not key.is_told("component"):
        key = key.put("component", None)
        if not asset:
            return key.put("class", part)
    if key.is_told("class") or not asset:
        return key
    free = [*key.unused, *filter(None, [key.get("model")])]
    scores = {c: c.suggests("class") for c in free if c.suggests("class") and _is_class(c, key)}
    best = [column for column, score in scores.items() if score == max(scores.values())]
    # Of a family and the types within it, the types are the more alike. A name beats a code.
    best.sort(key=lambda column: (-column.variety, -len("".join(column.sample))))
    if rivals := [column for column in best[1:] if best[0].fleet().changes(column) > _STEADY]:
        both = f"both {quoted.repr(best[0].title)} and {quoted.repr(rivals[0].title)}"
        reason = f"{both} sort the assets. Which tells those that are alike?"
        raise key.question("class", reason, best)
    return key.put("class", best[0] if best else None)


def _is_class(column: Column, key: Key) -> bool:
    asset, named = key.columns["asset"], column.suggests("class")
    if column.kind not in ("words", "numbers") or (column.kind == "numbers" and named < CLEAR):
        return False
    if asset.fleet().changes(column) > _STEADY and not key.get("site"):
        return False
    kinds = set(map(without_counter, column.cells.distinct))
    if named > FAIR or len(kinds) <= 0.7 * asset.variety:
        return True
    # A name is all that tells unlike assets apart where their numbers share one prefix.
    prefixes = {"".join(filter(str.isalpha, text)) for text in asset.sample}
    return len(prefixes) == 1 and not column.says("model")


def without_counter(name: str) -> str:
    """Where only an asset's name tells its class, "Feed pump 2" is a feed pump."""
    return re.sub(r"(?<=\w\w)[\s#_-]+(\d+[A-Za-z]?|[A-Z])$", "", name)


def _is_after(end: Column, start: Column) -> bool:
    """Work is often done before the day that it was scheduled for."""
    is_paperwork = start.says("AHEAD") or not np.isfinite(end.seconds + start.seconds).any()
    return is_paperwork or median(end.seconds - start.seconds + (DAY - 1) * _is_daily(end)) >= 0


def _is_daily(column: Column) -> bool:
    return not np.nan_to_num(column.seconds % DAY).any()


def _counts_events(key: Key, count: Column) -> bool:
    """An order is one event. Its quantity may be of parts, and its failures those of the past."""
    is_named = count.suggests("failures") or count.says("= count")
    is_planned = np.isin(key.events, [Event.PLANNED, Event.ROUTINE])
    is_of_past = count.suggests("failures") and (count.numbers[is_planned] > 1).any()
    return bool(is_named and not is_of_past and not key.get("number"))


def _with_asset(key: Key) -> Key:
    asset = key.get("asset")
    if asset and not key.fleet.recurs and asset.says("= id|name"):
        return key.put("asset", None)
    return key


def _with_dates(base: Key) -> Key:
    """Each date takes the role that its heading gives it, and a row falls back on the next."""
    key = outage_dates(base)
    if not (date := key.get("date")) or key.is_told("date"):
        return key.cast("scheduled").cast("created") if not key.is_told("date") else key
    if date.says("AHEAD"):
        key = key.put("date", None)
    elif date.suggests("date") == CLEAR:
        key = key.put("created", date)
    elif date.suggests("finish") and date.suggests("date") <= FAIR and not key.get("finish"):
        key = key.put("finish", date)
    elif date.says("FAULT"):
        key = _beside_a_start(key, date)
    key = key.cast("scheduled").cast("created")
    return key if key.when else key.put("scheduled", date)


def _beside_a_start(key: Key, failed: Column) -> Key:
    """A failure's date yields to the start of the work, unless it has an end of its own."""
    other = key.put("failed", failed).cast("date", least=CLEAR + 1)
    start, finish = other.get("date"), key.get("finish")
    is_actual = start and start.says("actual") and not (finish and finish.says("FAULT"))
    return other if is_actual or (start and failed.empty.any()) else key


def _with_totals(key: Key) -> Key:
    """Rows that come by the month, or at other even steps, may count what happened in each."""
    when = key.when
    counts = [
        column
        for column in key.unused
        if column.suggests("failures") and not column.says("unit|letter|time") and column.is_whole
    ]
    if when and counts and not key.get("status") and is_periodic(key):
        return key.put("count", max(counts, key=lambda column: column.says("failure|unplanned")))
    return key


def is_periodic(key: Key) -> bool:
    when = key.when
    return bool(when and (when.says("= week|month|period") or key.fleet.is_regular(when.seconds)))


def _with_one_length(key: Key) -> Key:
    """A start and a finish say more than a length, unless they are days or it is a downtime."""
    repair, finish = key.get("repair"), key.get("finish")
    if not repair or not key.get("date") or not (finish or key.get("finish clock")):
        return key
    is_timed = key.get("finish clock") or (finish and not _is_daily(finish))
    if key.is_told("finish") or (is_timed and not repair.says("down")):
        return key.put("repair", None)
    return key


def _with_installs(key: Key) -> Key:
    """An install date long before the log opens may hide failures that were never logged."""
    with_installs = key.cast("installed", least=CLEAR + 1)
    installed, date = with_installs.get("installed"), key.when
    if not installed or not date or np.isnan(date.seconds + installed.seconds).all():
        return key
    is_of_asset = not key.is_of_orders or key.fleet.changes(installed) < 0.5
    if median(date.seconds - installed.seconds) < 0 or not is_of_asset:
        return key
    unwatched = np.nanmin(date.seconds) - np.nanmin(installed.seconds)
    return with_installs if unwatched <= 2 * key.fleet.usual_gap(date.seconds) else key


def _with_stage(key: Key) -> Key:
    """Beside an order's number, a Status is its state, unless its words tell what happened."""
    if key.get("progress") or not key.get("number"):
        return key
    free = [*key.unused, *filter(None, [key.get("status")])]
    stages = [
        column
        for column in free
        if column.suggests("progress") > CLEAR and column.sample and column.words
        if not any(event is Event.FAILURE for event in column.meanings.values())
    ]
    return key.put("progress", stages[0]).cast("status") if stages else key
