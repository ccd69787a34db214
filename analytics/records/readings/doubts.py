"""A column with no role stops the reading if it looks as though it should have one."""

import numpy as np
import pandas as pd

from analytics.errors import quoted
from analytics.files.questions import Question
from analytics.records.orders import Standing, State
from analytics.records.readings.columns import Column, as_seconds, median
from analytics.records.readings.key import LAYOUTS, Key
from analytics.records.readings.reading import Reading
from analytics.records.readings.roles import is_coded, suitability
from analytics.records.readings.rows import Rows
from analytics.records.vocabulary.headings import CLEAR, FAIR, headings_of
from analytics.records.vocabulary.keywords import told_parts
from analytics.records.vocabulary.meanings import (
    EVENTS,
    Event,
    are_flags,
    are_kinds_of_work,
    as_whole,
    event_word,
    hints_at_no_failure,
    says_preventive,
)
from analytics.records.vocabulary.units import CALENDAR_UNITS
from analytics.units import counted
from analytics.units.periods import HOUR

_MOST_KINDS = 6
_LEAST_COUNT = 50
_NEITHER = {"": "Something else: leave it unused"}

_MOST_LOST = 0.1
_LEAST_VARIATION = 0.01
_GO_ON = {"skip": "Fit the rest, though the answer may be biased"}


def check_unused_columns(key: Key) -> None:
    """Raise a `Question` about a column that would change the answer if it had a role."""
    text = None if key.is_told("text") or told_parts(key.table.answers) else key.get("text")
    checks = (
        ("asset", _may_be_asset, "name the asset", "No: all the rows are about one asset"),
        ("site", _may_be_site, "tell apart assets of the same name", "No: the assets move about"),
        ("status", _may_be_status, "tell failures from other rows", "No: leave it unused"),
        ("survivors", _may_be_survivors, "list the survivors' times", "No: leave it unused"),
        ("count", _may_be_count, "count the units or failures in a row", "No: each row is one"),
    )
    for role, test, verb, none in () if key.layout == "register" else checks:
        free = key.unused + ([text] if text and role == "status" else [])
        suspects = [] if key.is_told(role) else [c for c in free if test(key, c)]
        if suspects:
            reason = f"{quoted.repr(suspects[0].title)} is not used. Does it {verb}?"
            current = [key.columns[role]] if key.get(role) else []
            raise key.question(role, reason, suspects + current, "" if current else none)
    if key.layout == "lifetimes" and (time := key.get("time")):
        _check_bounds(key, time)
    if key.layout == "log" and not key.is_told("finish", "installed") and not key.is_of_orders:
        _check_dates(key)


def _is_unexplained(column: Column) -> bool:
    uses = ("other", "time", "repair", "asset", "component", "mode", "class", "location")
    is_free = not any(map(column.suggests, uses)) and not column.says("closed|installed|acquired")
    return is_free and column.variety > 1


def _may_be_asset(key: Key, column: Column) -> bool:
    if key.fleet.recurs or (key.layout == "log" and key.get("asset")):
        return False
    if not (column.kind == "words" or column.is_whole):
        return False
    if not (column.suggests("site") or _is_unexplained(column)) or not column.repeats:
        return False
    if key.layout == "log":
        is_free = not column.says("reason")
        return is_free and column.variety < 0.8 * len(column.cells) and not are_flags(column.words)
    if not (time := key.get("time")) or key.get("since") or Event.END not in key.words.values():
        return False
    fleet, is_end = column.fleet(), key.events == Event.END
    return is_end.sum() == column.variety and fleet.ends_last(time.numbers, is_end)


def _may_be_site(key: Key, column: Column) -> bool:
    """Names that recur at two sites at once, as opposed to an asset that was moved."""
    if key.layout not in ("log", "ages") or not column.suggests("site") or not key.fleet.recurs:
        return False
    return column.kind in ("words", "numbers") and key.fleet.changes(column) > _MOST_LOST


def _may_be_status(key: Key, column: Column) -> bool:
    if key.layout in ("lists", "repairs", "totals") or column.kind not in ("words", "numbers"):
        return False
    if key.get("status"):
        return not key.is_of_orders and _contradicts(key, column)
    if key.get("job") or (key.layout == "log" and key.get("count")):
        return False
    if key.get("survivors") or key.get("inspected") or column.variety == 1 or column.is_serial:
        return False
    words = column.words if column.variety <= 200 else map(event_word, column.sample)
    if any(map(hints_at_no_failure, words)):
        return True
    if key.layout == "log" and are_kinds_of_work(list(map(event_word, column.sample))):
        return True  # whatever its heading says
    if column.suggests("mode") and key.layout != "log":
        return "" in column.words or "0" in column.words
    if key.fleet.describes(column):
        return False
    is_few = column.kind == "words" and column.repeats and column.variety <= _MOST_KINDS
    is_reason = key.layout == "log" and column.says("reason")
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
    if key.layout == "snapshots" or key.is_of_orders or key.get("count") or not column.is_whole:
        return False
    if column.known.max() < 2 or column.suggests("time"):
        return False
    if (column.suggests("failures") and not column.suggests("id")) or suitability("count", column):
        return not (column.is_serial and column.says("number"))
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
    if any("interval" in as_whole(word) for word in key.words):
        reason = "some failures lie in an interval. Which column holds its start?"
        numbers = [column for column in key.unused if column.kind == "numbers"]
        raise key.question("since", reason, numbers, "None: take those times as exact")


def _check_dates(key: Key) -> None:
    """Most dates in a work order say what they are for. One that does not may matter."""
    if key.columns.keys() & {"finish", "repair", "installed"} or not key.when:
        return
    for column in key.unused:
        if (
            column.kind == "dates"
            and column.suggests("date") == FAIR
            and not column.suggests("clerical")
        ):
            is_later = median(column.seconds - key.when.seconds) >= 0
            options = (
                {"finish": "When the outage ended"}
                if is_later
                else {"installed": "When the life began"}
            )
            reason = f"{quoted.repr(column.title)} is not used. What is it?"
            raise Question(f"column:{column.title}", reason, options | _NEITHER, key.table.name)


def check_outcome(rows: Rows, reading: Reading) -> None:
    if not reading.extracts:
        if reading.layout == "log":
            check_failures(rows)
        raise rows.refusal()
    check_losses(rows)
    _check_components(rows.key, reading)
    if reading.layout == "log":
        _check_log(rows, reading)
    elif reading.layout == "lifetimes" and rows.has("time"):
        _check_population(rows, reading)
        _check_variation(rows)
        _check_flags(rows)


def check_losses(rows: Rows) -> None:
    if not rows.lost.any() or rows.answers.get("bad-rows") == "skip":
        return
    key, count, name = rows.key, rows.key.get("count"), rows.table.name
    units = np.nan_to_num(count.numbers, nan=1).clip(0) if count else np.ones(len(rows.lines))
    is_counted = rows.lost | rows.usable | (key.layout == "log")
    lost, total = int(units[rows.lost].sum()), int(units[is_counted].sum())
    is_survivor = np.isin(rows.events, [Event.END, Event.PLANNED]) & (key.layout != "log")
    if rows.has("time") and not rows.has("status"):  # as in 250*, or 250 S
        is_survivor = rows.cells("time").matches(r"[\d.,]+ ?[*a-zA-Z]")
    loses_survivors = (is_survivor & rows.lost).any() and not (is_survivor & rows.usable).any()
    if not loses_survivors and lost <= _MOST_LOST * total:
        return
    line = int(rows.lines[rows.lost][0])
    noun = "unit" if key.layout in ("lifetimes", "lists") else "row"
    share = f"{lost:,} of {counted(total, noun)}{', with every survivor,' * bool(loses_survivors)}"
    doubt = f"{share} cannot be used, such as line {line} ({rows.left_out[line]})."
    time = key.get("time")
    if time and time.has_gaps and not key.is_told("time"):
        full = [c for c in key.unused if c.kind == "numbers" and not c.has_gaps]
        if full := [c for c in full if not (c.is_serial or is_coded(c) or c.suggests("other"))]:
            raise key.question("time", f"{doubt} Which column holds the lifetime?", [*full, time])
    options = {"skip": "Count them as unreadable"} if key.layout == "log" else _GO_ON
    remedy = rows.remedy() or Question("layout", "are the rows of another kind?", LAYOUTS, name)
    raise Question("bad-rows", f"{doubt} Mend them, or go on?", options, name, otherwise=remedy)


def _check_components(key: Key, reading: Reading) -> None:
    """A column of failed parts names none for the survivors, which each part's fit would lack."""
    surviving = [name for name, e in reading.extracts.items() if not e.lives.failed.all()]
    if len(reading.extracts) > 1 and surviving == [""] and not key.is_told("component"):
        part = key.columns["component"]
        reason = (
            f"no survivor has a {quoted.repr(part.title)}, so fitting each apart would drop them."
        )
        raise key.question("component", reason, [part], "Fit all the rows as one")


def check_failures(rows: Rows, *, is_plain_enough: bool = False) -> None:
    """A log with none may be misread, unless its words plainly name planned work."""
    key, is_read = rows.key, ~rows.lost
    if not key.get("status") or key.told_words or (rows.events[is_read] == Event.FAILURE).any():
        return
    if is_read.any() and not (is_plain_enough and all(map(says_preventive, key.words))):
        raise rows.words_question("status", is_read, EVENTS, "no row is read as a failure, so ")


def _check_log(rows: Rows, reading: Reading) -> None:
    key, name = rows.key, rows.table.name
    check_failures(rows)
    failures = (rows.events[rows.usable] == Event.FAILURE).any()
    _check_register(key, reading)
    has_lives = any(extract.lives.failed.any() for extract in reading.extracts.values())
    if failures and not has_lives and not key.is_told("layout"):
        reason = "no failure follows an earlier event of its asset, so no life is known"
        numbers = [c for c in key.unused if c.kind == "numbers" and not c.suggests("other")]
        if numbers and not key.is_told("time") and not rows.has("repair"):
            raise key.question("time", f"{reason}. Does a column hold it?", numbers, "None does")
        options = {"log": "Go on with only the time since each failure, and any repair times"}
        raise Question("layout", f"{reason}. Add install dates, or go on?", options, name)


def _check_register(key: Key, reading: Reading) -> None:
    """The dates in another sheet would give every first failure an age, if none went unlogged."""
    register = key.table.register
    if not register or key.is_told("installed") or key.get("installed"):
        return
    seen = [extract.seen for extract in reading.extracts.values() if extract.seen]
    failures = sum(each.failures for each in seen)
    ageless = failures - sum(int(each.lives.failed.sum()) for each in seen)
    dated = [h.title for h in headings_of(register.header) if h.suggests("installed") >= CLEAR]
    if dated and ageless > _MOST_LOST * failures and key.table.register_link():
        reason = (
            f"{ageless:,} of {failures:,} failures have no known age, but another sheet has "
            f"{quoted.repr(dated[0])}. Does the log hold every failure since those dates?"
        )
        options = {dated[0]: "Yes: first lives begin then", "": "No: the log began later"}
        raise Question("installed", reason, options, key.table.name)


def check_orders(rows: Rows, orders: pd.DataFrame) -> None:
    """Repair times with no unit are in hours, unless outages would then run into each other."""
    repair = rows.key.get("repair")
    unit = repair and repair.heading.unit
    if not repair or (unit and unit.name) or rows.has("repair unit") or repair.kind == "clock":
        return
    is_done = (orders["state"] == State.DONE) & (orders["standing"] == Standing.ORDER)
    is_failure = (is_done & (orders["event"] == Event.FAILURE)).to_numpy()
    starts = np.where(is_failure, as_seconds(orders["date"].to_numpy()), np.nan)
    this, following = rows.key.fleet.pairs(starts, starts)
    gaps = starts[following] - starts[this]
    overlaps = ((gaps > 0) & (gaps < orders["hours_out"].to_numpy()[this] * HOUR)).sum()
    if overlaps > _MOST_LOST * is_failure.sum() and not rows.key.is_told("repair-unit"):
        title = quoted.repr(repair.title)
        reason = f"in hours, {title} makes many outages overlap. What is its unit?"
        raise Question("repair-unit", reason, CALENDAR_UNITS, rows.table.name)


def _check_population(rows: Rows, reading: Reading) -> None:
    """A life table may list those at risk, and leave the last survivors to be worked out."""
    units = sum(extract.lives.count.sum() for extract in reading.extracts.values())
    for column in rows.key.unused if rows.has("count") and not rows.key.is_told("bad-rows") else ():
        if column.suggests("population") and column.is_whole and column.known.max() > units:
            size = f"{quoted.repr(column.title)} counts {column.known.max():,.0f} units"
            reason = f"{size}, but the rows account for {units:,.0f}. Add the survivors, or go on?"
            options = {f"{column.known.max():.0f}": "The others outlived the last row"}
            rest = Question("population", "did the others survive?", options, rows.table.name)
            raise Question("bad-rows", reason, _GO_ON, rows.table.name, otherwise=rest)


def _check_variation(rows: Rows) -> None:
    key, time = rows.key, rows.key.columns["time"]
    lives = time.numbers[rows.usable & (rows.events == Event.FAILURE)]
    if len(lives) > 3 and not key.is_told("time") and lives.std() < _LEAST_VARIATION * lives.mean():
        reason = f"{quoted.repr(time.title)} barely varies. Which column holds the lifetime?"
        raise key.question("time", reason, [*(c for c in key.unused if c.kind == "numbers"), time])


def _check_flags(rows: Rows) -> None:
    """Survivors pile up at the end of a test. Statisticians' "cens" is 1 for either kind."""
    key, status = rows.key, rows.key.get("status")
    if not status or key.told_words or not are_flags(status.words) or len(status.words) < 2:
        return
    is_vague = status.says("= vague")
    if not (is_vague or status.says("= status|c|flag")):
        return
    times = np.where(rows.usable, key.columns["time"].numbers, np.nan)
    at_end = rows.events[times == np.fmax.reduce(times)].tolist()
    if (is_vague and (len(at_end) < 2 or Event.FAILURE in at_end)) or (
        len(at_end) > 2 and Event.END not in at_end and not rows.has("since")
    ):
        raise rows.words_question(
            "status", rows.usable, EVENTS, "either value may mark the failures, so "
        )
