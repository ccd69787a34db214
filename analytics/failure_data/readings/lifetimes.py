"""A table with a lifetime in each row, given as a time or as two dates."""

import numpy as np

from analytics.compute.arrays import Array
from analytics.failure_data.readings.clock import last_moment, seconds_in
from analytics.failure_data.readings.reading import Extract, Reading
from analytics.failure_data.readings.rows import Rows
from analytics.failure_data.readings.vocabulary import Event, unit_in
from analytics.failure_data.records import Records


def read_lifetimes(rows: Rows, reading: Reading) -> None:
    failed = rows.events == Event.FAILURE
    is_start = np.isin(rows.events, [Event.INSTALL, Event.REPAIRED])
    rows.leave_out(is_start, lambda row: rows.complaint("status", row, "the end of a life"))
    since = rows.numbers("since", np.nan)
    if rows.has("time"):
        reading.time_unit = rows.key.choices.time_unit or unit_in(rows.title("time"))
        time = rows.numbers("time", np.nan if rows.has("since") else None)
        is_open = np.isnan(time)  # last seen working, and no failure found since
        time = np.where(is_open, since, time)
    else:
        reading.time_unit = rows.key.choices.time_unit or "day"
        time = _between_dates(rows, reading) / seconds_in(reading.time_unit, "time_unit")
        is_open = rows.empty("date")
        rows.leave_out(is_open & failed & rows.has("status"), "it failed, but has no date")
    failed &= ~is_open
    entry = rows.numbers("entry", 0)
    since = np.where(failed, np.where(since == 0, entry, since), np.nan)
    records = Records.of(
        time, failed=failed, count=rows.numbers("count", 1), entry=entry, since=since
    )
    faulty = np.zeros(len(time), bool)
    faulty[records.faulty_rows()] = True
    rows.leave_out(np.isnan(time), "it has no time")
    rows.leave_out(time <= 0, "its time is not above 0")
    rows.leave_out(records.count == 0, "its count is 0")
    rows.leave_out(faulty, lambda row: f"{(fault := records.fault(row)).path[-1]} {fault.reason}")
    _leave_out_repeats(rows)
    assets = np.array(rows.names("asset"), object)
    for component, at in rows.components().items():
        origins = {"line": rows.lines[at]} | ({"asset": assets[at]} if rows.has("asset") else {})
        reading.extracts[component] = Extract(records.take(at), origins)


def _between_dates(rows: Rows, reading: Reading) -> Array:
    start, end = rows.seconds("installed"), rows.seconds("date", np.nan)
    if np.isnan(end[rows.usable]).any():
        end[np.isnan(end)] = last_moment(rows, reading, np.fmax(start, end))
    return end - start


def _leave_out_repeats(rows: Rows) -> None:
    """Two units may well last equally long, so a repeat counts unless it names the same asset."""
    if rows.has("asset") and not rows.key.choices.keep_duplicates:
        repeats, assets = rows.repeats(), rows.names("asset")
        named = list(zip(assets, rows.names("component"), strict=True))
        if len(set(named)) == len(named) - repeats.sum():
            rows.leave_out(repeats & ~rows.empty("asset"), "it repeats an earlier row")
