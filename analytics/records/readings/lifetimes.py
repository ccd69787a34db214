"""Tables that give lives outright: in rows, between bounds or dates, in tallies or in two lists."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Indices, Mask
from analytics.errors import ScenarioError, quoted
from analytics.failure_data.records import Records
from analytics.records.lives import seconds_in
from analytics.records.readings.columns import BOUNDED, median
from analytics.records.readings.reading import Extract, Reading
from analytics.records.readings.rows import Rows
from analytics.records.tables import Cell, Question
from analytics.records.tables.cells import as_text
from analytics.records.vocabulary.meanings import Event
from analytics.units.periods import HOUR

_MARKS = {"status", "since", "entry", "limit", "component", "asset"}


def read_lifetimes(rows: Rows, reading: Reading) -> None:
    is_start = np.isin(rows.events, [Event.INSTALL, Event.REPAIRED])
    rows.lose_for("status", is_start, "the end of a life")
    failed = np.isin(rows.events, [Event.FAILURE, Event.BEFORE])
    factor: Array | float = 1.0
    if rows.has("time"):
        reading.time_unit, factor = rows.stated_unit("time")
        since, time = _bounds(rows)
        is_open = np.isnan(time)  # last seen working, and no failure found since
        time = np.where(is_open, since, time)
    else:
        reading.time_unit = rows.answers.get("time-unit") or "day"
        time, is_open = _between_dates(rows)
        time, since = (
            time / seconds_in(reading.time_unit),
            rows.numbers("since", np.nan),
        )
        rows.lose(is_open & failed & rows.has("status"), "it failed, but has no date")
    failed &= ~is_open
    entry = rows.numbers("entry", 0)
    is_found = (rows.events == Event.BEFORE) | rows.has("inspected")
    since = np.where(is_found & ~(since < time), 0, since)
    since = np.where(failed & (since != time), np.where(since == 0, entry, since), np.nan)
    is_tally = rows.has("time") and (rows.has("survivors") or rows.has("inspected"))
    count = rows.numbers("count", 0 if is_tally else 1)
    if not is_tally and (counts := rows.key.get("count")) and counts.has_gaps:
        rows.notes.append(f"Where {counts.title} is empty, the row is taken as one unit.")
    limit = rows.numbers("limit", np.inf)
    records = Records.of(time, failed=failed, count=count, entry=entry, since=since, limit=limit)
    records = records.scaled(factor)
    _leave_out_repeats(rows)
    source = np.arange(len(time))
    if is_tally:
        sound = (
            rows.numbers("inspected") - count
            if rows.has("inspected")
            else rows.numbers("survivors", 0)
        )
        survivors = Records.of(records.time, failed=False, count=sound, entry=records.entry)
        records, source = _joined(records, survivors), np.tile(source, 2)
    elif _are_found_at_inspections(rows, records):
        records = _between_inspections(rows, records)
    if "population" in rows.answers:
        records, source = _with_the_rest(rows, records, source)
    keep(rows, reading, records, source, records.count != 0)
    read_repairs(rows, reading)


def read_stints(rows: Rows, reading: Reading) -> None:
    """A unit's spells are in the order of the file, and its last says how its life ended."""
    reading.time_unit, factor = rows.stated_unit("time")
    spells = pd.Series(rows.numbers("time") * factor)[rows.usable]
    lives = spells.groupby(rows.key.fleet.groups[rows.usable])
    last, time = lives.tail(1).index.to_numpy(), lives.cumsum()
    records = Records.of(time[last].to_numpy(), failed=rows.events[last] == Event.FAILURE)
    keep(rows, reading, records, last, np.ones(len(last), bool))


def read_totals(rows: Rows, reading: Reading) -> None:
    """Any way of sharing a time among its failures gives the same constant rate."""
    reading.time_unit, factor = rows.stated_unit("time")
    time, failures = rows.numbers("time") * factor, rows.numbers("count")
    count = np.where(failures == 0, 1, failures)
    records = Records.of(time / count, failed=failures != 0, count=count)
    keep(rows, reading, records, np.arange(len(time)), np.ones(len(time), bool))
    for extract in reading.extracts.values():
        extract.is_totalled = True


def read_lists(rows: Rows, reading: Reading) -> None:
    reading.time_unit, factor = rows.stated_unit("time")
    lists = [
        Records.of(rows.numbers(role, np.nan) * factor, failed=role == "time")
        for role in ("time", "survivors")
    ]
    records, source = _joined(*lists), np.tile(np.arange(len(rows.lines)), 2)
    keep(rows, reading, records, source, ~np.isnan(records.time))


def read_repairs(rows: Rows, reading: Reading) -> None:
    """The repair times of the rows that are failures."""
    if not (column := rows.key.get("repair")):
        return
    reading.repair_unit, factor = rows.stated_unit("repair")
    times = rows.table.numbers(column.position, strict=False) * factor
    is_repair = (times > 1e-12) & (times < 1e12) & (rows.events == Event.FAILURE)
    counts = np.clip(np.nan_to_num(rows.numbers("count", 1)), 0, 1e6 / len(times)).astype(int)
    if reading.layout == "repairs":
        rows.leave_out(rows.events != Event.FAILURE, "it is not a failure")
        rows.lose_for("repair", ~is_repair, "a repair time")
    for component, at in rows.components().items():
        extract = reading.extracts.setdefault(component, Extract(Records.of([]), {"line": []}))
        at = at[is_repair[at]]
        extract.repairs = times[at].repeat(counts[at]).tolist()


def keep(rows: Rows, reading: Reading, records: Records, source: Indices, present: Mask) -> None:
    """File each sound record under its component. `source` gives the row that each came from."""
    records, source = records.take(present), source[present]

    def rows_of(chosen: Mask | Indices) -> Mask:
        return rows.at(source[chosen])

    if reading.layout not in ("snapshots", "stints"):
        empty = "its count is 0" if rows.has("count") else "it has no time"
        rows.leave_out(~rows_of(np.arange(len(source))), empty)
    rows.lose(rows_of(np.isnan(records.time)), "it has no time")
    if rows.has("time") and (is_nil := rows_of(records.time <= 0) & rows.usable).any():
        rows.faults["time"] = is_nil | rows.faults.get("time", False)
    rows.lose(rows_of(records.time <= 0), "its time is not above 0")
    faulty = records.faulty_rows()
    record_of = dict(zip(source[faulty].tolist(), faulty.tolist(), strict=True))
    rows.lose(
        rows_of(faulty),
        lambda row: f"{(fault := records.fault(record_of[row])).path[-1]} {fault.reason}",
    )
    assets = rows.assets() if rows.has("asset") else None
    for component, own in rows.components().items():
        is_own = np.isin(source, own)
        origins = {"line": rows.lines[source[is_own]]}
        origins |= {} if assets is None else {"asset": assets[source[is_own]]}
        reading.extracts[component] = Extract(records.take(is_own), origins)


def _are_found_at_inspections(rows: Rows, records: Records) -> bool:
    """Several failures at once, again and again, and no word of any survivor."""
    marks = rows.key.columns.keys() & _MARKS
    if not rows.has("time") or not rows.has("count") or marks or not rows.usable.any():
        return False
    if "population" in rows.answers:
        return True
    if rows.key.is_told("layout", "count"):
        return False
    time, count = records.time[rows.usable], records.count[rows.usable]
    is_named = rows.key.columns["time"].says("inspection|inspected")
    is_grouped = len(time) > 2 and (count != 1).mean() > 0.5 and len(set(time)) == len(time)
    return bool((is_named or is_grouped) and np.isnan(records.since).all() and records.failed.all())


def _between_inspections(rows: Rows, records: Records) -> Records:
    if "population" not in rows.answers:
        found, name = int(records.count[rows.usable].sum()), rows.table.name
        reason = (
            f"its {found:,} failures look like counts found at inspections, with none for the "
            "units that survived. How many units were there in all?"
        )
        options = {"lifetimes": f"They are the exact ages at which all {found:,} units failed"}
        otherwise = Question("layout", "were they no inspections?", options, name)
        raise Question("population", reason, {}, name, otherwise=otherwise)
    rows.notes.append("Each failure is taken to lie between its inspection and the one before.")
    visits = np.unique(records.time[rows.usable])
    return replace(records, since=np.append(0, visits)[np.searchsorted(visits, records.time)])


def _with_the_rest(rows: Rows, records: Records, source: Indices) -> tuple[Records, Indices]:
    """The units that the rows do not account for outlived the last of them."""
    is_usable, told = rows.usable[source] & (records.time > 0), rows.answers["population"]
    found = int(np.nansum(records.count[is_usable]))
    if not re.fullmatch(r"\d{1,9}", told) or int(told) < found:
        reason = f"must be a whole number of units from {found:,} up"
        raise ScenarioError(f"{reason}, not {quoted.repr(told)}", "--population")
    if not is_usable.any():
        return records, source
    last, rest = np.where(is_usable, records.time, 0).argmax(), int(told) - found
    rows.notes.append(f"{rest:,} of {int(told):,} units are taken to have outlived the last row.")
    survivors = Records.of([records.time[last]], failed=False, count=rest)
    return _joined(records, survivors), np.append(source, source[last])


def _joined(first: Records, second: Records) -> Records:
    return Records(**{n: np.append(column, vars(second)[n]) for n, column in vars(first).items()})


def _bounds(rows: Rows) -> tuple[Array, Array]:
    """The ages between which each unit failed. An exact time has no lower one."""
    column = rows.key.columns["time"]
    if not (lower := rows.key.get("since")):
        if column.has_gaps and any(map(BOUNDED.fullmatch, column.cells.distinct)):
            return _bounds_in_one_column(rows)
        return rows.numbers("since", np.nan), rows.numbers("time")
    since, time = rows.numbers("since", np.nan), rows.numbers("time", np.nan)
    is_blank = np.isnan(since) & ~np.isnan(time)
    if column.suggests("upper"):
        return np.where(is_blank, 0, since), time
    if not lower.says("= since") and (is_blank & (rows.events == Event.FAILURE)).any():
        rows.notes.append(f"Where {lower.title} is empty, the time is taken as exact.")
    return since, time


def _bounds_in_one_column(rows: Rows) -> tuple[Array, Array]:
    def split(cell: Cell) -> tuple[Cell, Cell]:
        if not (found := BOUNDED.fullmatch(as_text(cell))):
            return "", cell
        if found[1]:
            return ("0", found[2]) if found[1][0] in "<≤" else (found[2], "")
        return found[3], found[5] or ""

    column = rows.key.columns["time"]
    halves = [list(half) for half in zip(*map(split, column.cells), strict=True)]
    table = replace(rows.table, header=[column.title] * 2, columns=halves)
    since, time = table.numbers(0, strict=False), table.numbers(1, strict=False)
    rows.lose_for("time", np.isnan(since) & np.isnan(time), "a number")
    return since, time


def _between_dates(rows: Rows) -> tuple[Array, Mask]:
    """Each life in seconds, and whether it is still going on."""
    start, end = rows.seconds("installed"), rows.seconds("date", may_be_empty=True)
    is_open = np.isnan(end)
    if rows.has("survivors"):
        end = np.where(is_open, rows.seconds("survivors", may_be_empty=True), end)
    if np.isnan(end[rows.usable]).any():
        end[np.isnan(end)] = rows.last_moment(np.fmax(start, end)[rows.usable])
    rows.leave_out((end == start) & is_open, "it has not run yet")
    return end - start, is_open


def _leave_out_repeats(rows: Rows) -> None:
    """Two units may well last equally long, so a repeat counts unless it names the same asset."""
    asset = rows.key.get("asset")
    if asset and asset.repeats and not rows.answers.get("keep-duplicates"):
        repeats = rows.table.repeated_rows()
        named = list(zip(rows.assets(), rows.names("component"), strict=True))
        if len(set(named)) == len(named) - repeats.sum():
            rows.leave_out(repeats & ~rows.empty("asset"), "it repeats an earlier row")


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
        rows.notes.append("Each asset is taken to have failed at its last row.")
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
        reading.time_unit, factor = rows.stated_unit("time")
        ages = rows.numbers("time") * factor
        if not reading.time_unit and dates is not None:
            is_hourly = abs(fleet.seconds_in_each(ages, dates) / HOUR - 1) < 0.05
            reading.time_unit = "hour" * is_hourly
        return ages
    reading.time_unit = rows.answers.get("time-unit") or "day"
    unit = seconds_in(reading.time_unit)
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
