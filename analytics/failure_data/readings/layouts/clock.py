"""Units of time, times of day, and the end of a dated record."""

from datetime import datetime, timedelta

import numpy as np

from analytics.compute.arrays import Array
from analytics.errors import ScenarioError, quoted
from analytics.failure_data.readings.evidence.names import unit_in
from analytics.failure_data.readings.layouts.rows import Rows
from analytics.failure_data.readings.reading import Reading
from analytics.files.questions import Question
from analytics.files.spreadsheets.dates import read_date
from analytics.files.spreadsheets.units import CALENDAR_UNITS, unit_named
from analytics.units import Units, number

EPOCH = datetime(1970, 1, 1)


def seconds_per(unit: str) -> float | None:
    per_year = Units(unit).per_year
    return per_year and (Units("second").per_year or 0) / per_year


def seconds_in(unit: str, field: str) -> float:
    if seconds := seconds_per(unit):
        return seconds
    reason = f"must be minute, hour, day, week, month or year, not {quoted.repr(unit)}"
    raise ScenarioError(reason, field)


def stated_unit(rows: Rows, reading: Reading, role: str) -> tuple[str, Array | float]:
    """The unit of the column in `role`, "time" or "repair", and what to multiply its rows by."""
    title, told = rows.title(role), rows.answers.get(f"{role}-unit", "")
    if rows.has(f"{role} unit"):
        return _row_units(rows, role)
    unit = unit_in(title)
    if unit is None and not told:
        reason = f"what is the unit of {quoted.repr(title)}? Its multiplier is not understood."
        options = CALENDAR_UNITS | {"time unit": "Another: leave the figures as they are"}
        raise Question(f"{role}-unit", reason, options, rows.table.name)
    name, factor = unit or ("", 1.0)
    if told and name and Units(told).singular != name:
        reading.assumptions.append(f"{title} is taken to be in {Units(told).plural}, unconverted.")
        return told, 1.0
    if factor != 1:
        reading.assumptions.append(f"{title} is multiplied by {number(factor)}.")
    return told or name, factor


def _row_units(rows: Rows, role: str) -> tuple[str, Array | float]:
    names = [unit_named(text.casefold()) for text in rows.names(f"{role} unit")]
    usual = max(sorted(set(names) - {""}), key=names.count)
    ratios = {
        name: (seconds_per(name) or np.nan) / (seconds_per(usual) or np.nan) for name in set(names)
    }
    factors = np.array([1.0 if name == usual else ratios[name] for name in names])
    wanted = f"a unit that converts to {Units(usual).plural}"
    is_unknown = np.isnan(factors) & ~rows.empty(role)
    rows.lose(is_unknown, lambda row: rows.complaint(f"{role} unit", row, wanted))
    return usual, factors


def time_of_day(rows: Rows, role: str) -> Array:
    """Seconds since midnight, if the date in `role` has them in a column beside it. NaN if not."""
    if not rows.has(f"{role} clock"):
        return np.full(len(rows.lines), np.nan)
    texts = rows.names(f"{role} clock")
    moments = {text: read_date(f"1/1/1970 {text}", "day-first") for text in set(texts) if text}
    seconds = {text: (at - EPOCH).total_seconds() for text, at in moments.items() if at}
    return np.array([seconds.get(text, np.nan) for text in texts])


def moments_of(rows: Rows, role: str, *, may_be_empty: bool = False) -> Array:
    """Seconds since 1970."""
    dates, clock = rows.seconds(role, may_be_empty=may_be_empty), time_of_day(rows, role)
    return np.where(np.isnan(clock), dates, dates - dates % 86_400 + clock)


def last_moment(rows: Rows, reading: Reading, seconds: Array) -> float:
    """Until when a unit with no end of its own has been running."""
    if until := rows.answers.get("until"):
        try:
            return (datetime.fromisoformat(until).replace(tzinfo=None) - EPOCH).total_seconds()
        except ValueError:
            reason = f"must be a date such as 2024-12-31, not {quoted.repr(until)}"
            raise ScenarioError(reason, "until") from None
    last = float(np.nanmax(seconds))
    day = (EPOCH + timedelta(seconds=last)).date()
    reading.assumptions.append(
        f"A unit with no end of its own is taken to have run until the file's last date, {day}."
    )
    return last
