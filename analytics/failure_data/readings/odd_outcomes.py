"""Signs of a wrong reading in what it gives: many units lost, no failures, or lives all alike."""

import re

import numpy as np

from analytics.errors import quoted
from analytics.failure_data.readings.evidence.names import unit_in
from analytics.failure_data.readings.evidence.roles import is_coded
from analytics.failure_data.readings.evidence.words import (
    Event,
    are_flags,
)
from analytics.failure_data.readings.key import Key
from analytics.failure_data.readings.layouts.rows import Rows
from analytics.failure_data.readings.layouts.timeline import WHILE_DOWN
from analytics.failure_data.readings.reading import Reading
from analytics.files.questions import Question
from analytics.files.spreadsheets.units import CALENDAR_UNITS
from analytics.units import counted

_MOST_LOST = 0.1
_LEAST_VARIATION = 0.01
_GO_ON = {"skip": "Fit the rest, though the answer may be biased"}


def check_outcome(rows: Rows, reading: Reading) -> None:
    if not reading.extracts:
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
    key, count = rows.key, rows.key.get("count")
    units = np.nan_to_num(count.numbers, nan=1).clip(0) if count else np.ones(len(rows.lines))
    lost, total = int(units[rows.lost].sum()), int(units[rows.lost | rows.usable].sum())
    is_survivor = np.isin(rows.events, [Event.END, Event.PLANNED])
    if rows.has("time") and not rows.has("status"):  # as in 250*, or 250 S
        is_survivor = rows.where("time", lambda text: re.fullmatch(r"[\d.,]+ ?[*a-zA-Z]", text))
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
    raise Question("bad-rows", f"{doubt} Mend the file, or go on?", _GO_ON, key.table.name)


def _check_components(key: Key, reading: Reading) -> None:
    """A column of failed parts names none for the survivors, which each part's fit would lack."""
    surviving = [name for name, e in reading.extracts.items() if not e.lives.failed.all()]
    if len(reading.extracts) > 1 and surviving == [""] and not key.is_told("component"):
        part = key.columns["component"]
        reason = (
            f"no survivor has a {quoted.repr(part.title)}, so fitting each apart would drop them."
        )
        raise key.question("component", reason, [part], "Fit all the rows as one")


def _check_log(rows: Rows, reading: Reading) -> None:
    key, name = rows.key, rows.table.name
    failures = int((rows.events[rows.usable] == Event.FAILURE).sum())
    if not failures and rows.has("status") and not key.told_words:
        raise rows.words_question(rows.usable, "no row is read as a failure, so ")
    has_lives = any(extract.lives.failed.any() for extract in reading.extracts.values())
    if failures and not has_lives and not key.is_told("layout"):
        reason = "no failure follows an earlier event of its asset, so no life is known"
        numbers = [c for c in key.unused if c.kind == "numbers" and not c.suggests("other")]
        if numbers and not key.is_told("time") and not rows.has("repair"):
            raise key.question("time", f"{reason}. Does a column hold it?", numbers, "None does")
        options = {"log": "Go on with only the time since each failure, and any repair times"}
        raise Question("layout", f"{reason}. Add install dates, or go on?", options, name)
    check_overlaps(rows, sum(why == WHILE_DOWN for why in reading.left_out.values()), failures)


def check_overlaps(rows: Rows, overlaps: int, failures: int) -> None:
    key, name = rows.key, rows.table.name
    if rows.has("repair") and overlaps > _MOST_LOST * failures:
        title, unit = rows.title("repair"), unit_in(rows.title("repair"))
        if not (key.is_told("repair-unit") or rows.has("repair unit") or (unit and unit.name)):
            reason = f"in hours, {quoted.repr(title)} makes many outages overlap. What is its unit?"
            raise Question("repair-unit", reason, CALENDAR_UNITS, name)


def _check_population(rows: Rows, reading: Reading) -> None:
    """A life table may list those at risk, and leave the last survivors to be worked out."""
    units = sum(extract.lives.count.sum() for extract in reading.extracts.values())
    for column in rows.key.unused if rows.has("count") and not rows.key.is_told("bad-rows") else ():
        if column.suggests("population") and column.is_whole and column.known.max() > units:
            size = f"{quoted.repr(column.title)} counts {column.known.max():,.0f} units"
            reason = f"{size}, but the rows account for {units:,.0f}. Add the survivors, or go on?"
            raise Question("bad-rows", reason, _GO_ON, rows.table.name)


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
    is_vague = re.fullmatch(r"cens|censor|censoring", status.name)
    if not (is_vague or re.fullmatch(r"status|stat|state|[cde]", status.name)):
        return
    times = np.where(rows.usable, key.columns["time"].numbers, np.nan)
    at_end = rows.events[times == np.fmax.reduce(times)].tolist()
    if (is_vague and (len(at_end) < 2 or Event.FAILURE in at_end)) or (
        len(at_end) > 2 and Event.END not in at_end and not rows.has("since")
    ):
        raise rows.words_question(rows.usable, "either value may mark the failures, so ")
