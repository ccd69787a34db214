"""A row for each asset every day or cycle, into the lives that those rows follow.

An asset's age at its first row is its entry age. It is new after a failure.
"""

import numpy as np

from analytics.compute.arrays import Array
from analytics.failure_data.readings.evidence.patterns import HOUR, median
from analytics.failure_data.readings.evidence.words import Event
from analytics.failure_data.readings.layouts.clock import seconds_in, stated_unit
from analytics.failure_data.readings.layouts.lifetimes import keep
from analytics.failure_data.readings.layouts.rows import Rows
from analytics.failure_data.readings.reading import Reading
from analytics.failure_data.records import Records


def read_snapshots(rows: Rows, reading: Reading) -> None:
    fleet = rows.key.fleet
    dates = rows.seconds("date") if rows.has("date") else None
    ages = _ages(rows, reading, dates)
    at = np.flatnonzero(rows.usable)
    if not len(at):
        return
    at = at[np.lexsort(((ages if dates is None else dates)[at], fleet.groups[at]))]
    age, is_new_asset = ages[at], np.diff(fleet.groups[at], prepend=-1) != 0
    is_down = rows.events[at] == Event.FAILURE
    if not rows.has("status"):
        is_down = np.roll(is_new_asset, -1)
        reading.assumptions.append("Each asset is taken to have failed at its last row.")
    first = np.flatnonzero(is_new_asset | np.roll(is_down, 1))
    last = np.append(first[1:], len(at)) - 1
    is_renewed = ~is_new_asset[first]
    # After a failure the age either runs on, as a meter does, or starts again.
    origin = np.where(is_renewed & (age[first] >= age[first - 1]), age[first - 1], 0)
    step = median(fleet.steps(ages, ages))
    entry = np.where(is_renewed | (age[first] <= step), 0, age[first])
    is_still_down = is_renewed & is_down[first]
    is_seen_once = ~is_renewed & (age[last] <= entry) & ~is_down[last]
    records = Records.of(age[last] - origin, failed=is_down[last], entry=entry)
    keep(rows, reading, records, at[last], ~is_still_down & ~is_seen_once)


def _ages(rows: Rows, reading: Reading, dates: Array | None) -> Array:
    fleet = rows.key.fleet
    if rows.has("time") or dates is None:
        reading.time_unit, factor = stated_unit(rows, reading, "time")
        ages = rows.numbers("time") * factor
        if not reading.time_unit and dates is not None:
            is_hourly = abs(fleet.seconds_in_each(ages, dates) / HOUR - 1) < 0.05
            reading.time_unit = "hour" * is_hourly
        return ages
    reading.time_unit = rows.answers.get("time-unit") or "day"
    unit = seconds_in(reading.time_unit, "time_unit")
    if rows.has("installed"):
        return (dates - rows.seconds("installed")) / unit
    if not rows.key.is_told("time"):
        reason = "the rows follow each asset through time. Which column holds its age?"
        numbers = [column for column in rows.key.unused if column.kind == "numbers"]
        rising = [column for column in numbers if fleet.rises(column.numbers, dates)]
        raise rows.key.question("time", reason, rising, "None: each was new at its first row")
    _, group = np.unique(fleet.groups, return_inverse=True)
    begun = np.full(group.max() + 1, np.inf)
    np.fmin.at(begun, group, dates)
    return np.asarray((dates - begun[group]) / unit)
