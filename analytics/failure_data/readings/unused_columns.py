"""A column with no role stops the reading if it looks as though it should have one."""

import numpy as np

from analytics.errors import quoted
from analytics.failure_data.readings.evidence.columns import Column
from analytics.failure_data.readings.evidence.names import FAIR
from analytics.failure_data.readings.evidence.patterns import Fleet, median
from analytics.failure_data.readings.evidence.roles import is_coded, suitability
from analytics.failure_data.readings.evidence.words import (
    Event,
    are_flags,
    are_kinds_of_work,
    event_word,
    hints_at_no_failure,
)
from analytics.failure_data.readings.key import Key
from analytics.files.questions import Question

_MOST_KINDS = 6
_LEAST_COUNT = 50
_TOTALS = "if a row totals an asset's time and failures, no life is known, only their ratio."
_NEITHER = {"": "Something else: leave it unused"}


def check_unused_columns(key: Key) -> None:
    """Raise a `Question` about a column that would change the answer if it had a role."""
    checks = (
        ("asset", _may_be_asset, "name the asset", "No: all the rows are about one asset"),
        ("site", _may_be_site, "tell apart assets of the same name", "No: the assets move about"),
        ("status", _may_be_status, "tell failures from other rows", "No: leave it unused"),
        ("survivors", _may_be_survivors, "list the survivors' times", "No: leave it unused"),
        ("count", _may_be_count, "count the units or failures in a row", "No: each row is one"),
    )
    for role, test, verb, none in checks:
        suspects = [] if key.is_told(role) else [c for c in key.unused if test(key, c)]
        if suspects:
            reason = f"{quoted.repr(suspects[0].title)} is not used. Does it {verb}?"
            if role == "count" and key.layout == "lifetimes" and suspects[0].suggests("failures"):
                reason = f"{_TOTALS} Otherwise, {reason}"
            current = [key.columns[role]] if key.get(role) else []
            raise key.question(role, reason, suspects + current, "" if current else none)
    if key.layout == "lifetimes" and (time := key.get("time")):
        _check_bounds(key, time)
    if key.layout == "log" and not key.is_told("finish", "installed"):
        _check_dates(key)


def _is_unexplained(column: Column) -> bool:
    uses = ("other", "time", "repair", "asset", "component", "mode")
    return column.variety > 1 and not any(map(column.suggests, uses))


def _may_be_asset(key: Key, column: Column) -> bool:
    if key.fleet.recurs or not (column.kind == "words" or column.is_whole):
        return False
    if not (column.suggests("site") or _is_unexplained(column)) or not column.repeats:
        return False
    if key.layout == "log":
        is_free = not key.get("asset") and "reason" not in column.name
        return is_free and column.variety < 0.8 * len(column.cells) and not are_flags(column.words)
    if not (time := key.get("time")) or key.get("since") or Event.END not in key.words.values():
        return False
    fleet, is_end = Fleet(len(column.cells), column, None), key.events == Event.END
    return is_end.sum() == column.variety and fleet.ends_last(time.numbers, is_end)


def _may_be_site(key: Key, column: Column) -> bool:
    is_followed = key.layout in ("log", "ages") and key.fleet.recurs
    return is_followed and bool(column.suggests("site")) and not key.fleet.describes(column)


def _may_be_status(key: Key, column: Column) -> bool:
    if key.layout in ("lists", "repairs") or column.kind not in ("words", "numbers"):
        return False
    if key.get("status"):
        return _contradicts(key, column)
    if key.get("survivors") or key.get("inspected") or column.variety == 1 or column.is_serial:
        return False
    words = column.words or map(event_word, column.sample)
    if any(map(hints_at_no_failure, words)):
        return True
    if key.layout == "log" and are_kinds_of_work(list(map(event_word, column.sample))):
        return True  # whatever its heading says
    if column.suggests("mode") and key.layout != "log":
        return "" in column.words or "0" in column.words
    if key.fleet.describes(column):
        return False
    is_few = column.kind == "words" and column.repeats and column.variety <= _MOST_KINDS
    is_reason = key.layout == "log" and "reason" in column.name
    return _is_unexplained(column) and (is_coded(column) or (is_few and not is_reason))


def _contradicts(key: Key, column: Column) -> bool:
    """A second status, as clear as the first, that calls some of its failures survivors."""
    if not suitability("status", column) or not all(column.meanings.values()):
        return False
    if Event.FAILURE not in column.meanings.values():
        return False
    is_sound = np.isin(key.put("status", column).events, [Event.END, Event.PLANNED])
    return bool((is_sound & (key.events == Event.FAILURE)).any())


def _may_be_survivors(key: Key, column: Column) -> bool:
    has_none = key.layout == "lifetimes" and not key.columns.keys() & {"status", "survivors"}
    return has_none and bool(suitability("survivors", column))


def _may_be_count(key: Key, column: Column) -> bool:
    if key.layout == "snapshots" or key.get("count") or not column.is_whole:
        return False
    if column.known.max() < 2 or column.suggests("time"):
        return False
    if (column.suggests("failures") and not column.suggests("id")) or suitability("count", column):
        return not (column.is_serial and column.name.endswith("number"))
    if key.layout == "log" or not _are_small_numbers(column) or len(column.cells) < 3:
        return False
    others = sum(map(_are_small_numbers, key.unused)) - 1  # many of them are covariates
    is_mostly_ones = (column.known == 1).mean() >= 0.3 and column.known.max() > 2
    is_one_unit = (asset := key.get("asset")) and asset.suggests("asset") > FAIR
    return bool(others < 3 if is_mostly_ones else not (others or is_one_unit or column.has_gaps))


def _are_small_numbers(column: Column) -> bool:
    is_free = _is_unexplained(column) and not column.suggests("id") and not column.is_serial
    return is_free and column.is_whole and bool(column.known.min() < _LEAST_COUNT)


def _check_bounds(key: Key, time: Column) -> None:
    if key.is_told("entry", "since") or key.get("entry") or key.get("since"):
        return
    for column in (column for column in key.unused if column.kind == "numbers"):
        is_below = not (column.numbers > time.numbers).any()
        is_chained = len(column.cells) > 2 and (column.numbers[1:] == time.numbers[:-1]).all()
        if is_below and (is_chained or (column.suggests("start") and not column.suggests("other"))):
            reason = f"{quoted.repr(column.title)} is not used. What is it?"
            options = {
                "entry": "The age at which the unit's records begin",
                "since": "The age when last seen working: it failed between the two",
            }
            raise Question(f"column:{column.title}", reason, options | _NEITHER, key.table.name)
        is_above = not (column.numbers < time.numbers).any() and not key.is_told("time")
        if is_above and column.suggests("upper") and not column.suggests("other"):
            reason = f"{quoted.repr(column.title)} may be an upper bound. Which is the lifetime?"
            raise key.question("time", reason, [column, time])
    if any(word.startswith("interval") for word in key.words):
        reason = "some failures lie in an interval. Which column holds its start?"
        numbers = [column for column in key.unused if column.kind == "numbers"]
        raise key.question("since", reason, numbers, "None: take those times as exact")


def _check_dates(key: Key) -> None:
    """Most dates in a work order say what they are for. One that does not may matter."""
    if key.columns.keys() & {"finish", "repair", "installed"}:
        return
    for column in key.unused:
        if (
            column.kind == "dates"
            and column.suggests("date") == FAIR
            and not column.suggests("clerical")
        ):
            is_later = median(column.seconds - key.columns["date"].seconds) >= 0
            options = (
                {"finish": "When the outage ended"}
                if is_later
                else {"installed": "When the life began"}
            )
            reason = f"{quoted.repr(column.title)} is not used. What is it?"
            raise Question(f"column:{column.title}", reason, options | _NEITHER, key.table.name)
