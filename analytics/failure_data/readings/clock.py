"""Units of time and the end of a dated record."""

from datetime import datetime, timedelta

import numpy as np

from analytics.compute.arrays import Array
from analytics.errors import ScenarioError, quoted
from analytics.failure_data.readings.reading import Reading
from analytics.failure_data.readings.rows import Rows
from analytics.units import Units

EPOCH = datetime(1970, 1, 1)


def seconds_in(unit: str, field: str) -> float:
    per_year = Units(unit).per_year
    if per_year is None:
        reason = f"must be minute, hour, day, week, month or year, not {quoted.repr(unit)}"
        raise ScenarioError(reason, field)
    return (Units("second").per_year or 0) / per_year


def last_moment(rows: Rows, reading: Reading, seconds: Array) -> float:
    """Until when a unit with no end of its own has been running."""
    if until := rows.key.choices.until:
        try:
            return (datetime.fromisoformat(until).replace(tzinfo=None) - EPOCH).total_seconds()
        except ValueError:
            reason = f"must be a date such as 2024-12-31, not {quoted.repr(until)}"
            raise ScenarioError(reason, "until") from None
    last = float(np.nanmax(seconds[rows.usable]))
    day = (EPOCH + timedelta(seconds=last)).date()
    reading.assumptions.append(
        f"A unit with no end of its own is taken to have run until the file's last date, {day}."
    )
    return last
