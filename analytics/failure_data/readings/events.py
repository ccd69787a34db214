"""A log of events into lives, suspensions, repair times and each asset's history.

A life runs from an install, a planned renewal or the end of a repair, to the next failure. It is
a suspension if anything else ends it. An asset's age is its running time since its records begin.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from math import isnan
from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Array, Indices
from analytics.failure_data.readings.clock import last_moment, seconds_in
from analytics.failure_data.readings.reading import Extract, Reading
from analytics.failure_data.readings.rows import Rows
from analytics.failure_data.readings.vocabulary import Event, unit_in
from analytics.failure_data.records import Records
from analytics.fields import LARGEST, SMALLEST

_ORDER = {event: position for position, event in enumerate(Event)}


class Entry(NamedTuple):
    """`repair` is how long a failure kept the unit down: NaN if the row does not say."""

    moment: float
    event: Event
    repair: float
    line: int


class Life(NamedTuple):
    length: float
    failed: bool
    line: int
    start: float


@dataclass
class Timeline:
    """One component of one asset, followed through its entries."""

    running_since: float | None = None
    failed_at: float | None = None
    """Set while a failure waits for the entry that says when its repair ended."""
    age: float = 0.0
    lives: list[Life] = field(default_factory=list)
    failures: list[float] = field(default_factory=list)
    repairs: list[float] = field(default_factory=list)
    unused: dict[int, str] = field(default_factory=dict)

    def add(self, entry: Entry) -> None:
        moment, event, repair, line = entry
        if event is Event.REPAIRED and self.failed_at is None:
            self.unused[line] = "no failure is waiting for this repair"
            return
        if event in (Event.REPAIRED, Event.INSTALL) and self.failed_at is not None:
            waited = moment - self.failed_at if event is Event.REPAIRED else 0.0
            self.repairs.append(waited if isnan(repair) else repair)
        else:
            self._end_life(entry)
        self.running_since = None if event is Event.END else moment
        self.failed_at = moment if event is Event.FAILURE and isnan(repair) else None
        if event in (Event.FAILURE, Event.PLANNED) and not isnan(repair):
            self.running_since = moment + repair
            self.repairs += [repair] * (event is Event.FAILURE)

    def _end_life(self, entry: Entry) -> None:
        failed = entry.event is Event.FAILURE
        if self.running_since is None:
            if failed:
                self.unused[entry.line] = "its age is unknown, so it only starts the next life"
            return
        length = entry.moment - self.running_since
        if length > 0:
            self.lives.append(Life(length, failed, entry.line, self.running_since))
            self.age = entry.moment - (self.running_since - self.age)  # exact if never idle
        elif failed:
            self.unused[entry.line] = "no running time before it, so it counts only in the trend"
        self.failures += [self.age] * (failed and self.age > 0)


class Log:
    """Moments are seconds in a dated log, and the file's own unit in a log of ages."""

    def __init__(self, rows: Rows, reading: Reading) -> None:
        self.rows, self.reading = rows, reading
        self.is_dated = reading.layout == "log"
        self.repairs = np.full(len(rows.lines), np.nan)
        self.assets = np.array(rows.names("asset"), object)
        if self.is_dated:
            self._read_dates()
        else:
            reading.time_unit = rows.key.choices.time_unit or unit_in(rows.title("time"))
            self.moments, self.unit, self.repair_unit = rows.numbers("time"), 1.0, 1.0
            in_range = (self.moments >= SMALLEST) & (self.moments <= LARGEST)
            rows.leave_out(~in_range & (self.moments != 0), "its age is out of range")
        if rows.has("asset"):
            rows.leave_out(self.assets == "", f"{rows.title('asset')} is empty")

    def derive(self) -> None:
        """A row that names no component is about all the components of its asset."""
        rows, groups = self.rows, self.rows.components()
        common = groups.pop("") if len(groups) > 1 and "" in groups else np.array([], int)
        is_failure = rows.events[common] == Event.FAILURE
        rows.left_out |= dict.fromkeys(
            rows.lines[common[is_failure]].tolist(), "it names no component"
        )
        for component, own in groups.items():
            timelines = dict(self._timelines(np.append(own, common[~is_failure])))
            self.reading.extracts[component] = self._extract(timelines)

    @cached_property
    def _until(self) -> float:
        return last_moment(self.rows, self.reading, self.moments)

    def _read_dates(self) -> None:
        rows, reading, choices = self.rows, self.reading, self.rows.key.choices
        reading.time_unit = choices.time_unit or "day"
        self.unit = seconds_in(reading.time_unit, "time_unit")
        self.moments = rows.seconds("date") + _time_of_day(rows)
        if choices.until:
            rows.leave_out(self.moments >= self._until + 86_400, f"it is after {choices.until}")
        named = choices.repair_unit or (unit_in(rows.title("repair")) if rows.has("repair") else "")
        reading.repair_unit = named or "hour"
        self.repair_unit = seconds_in(reading.repair_unit, "repair_unit")
        if rows.has("repair"):
            given = rows.table.numbers(rows.key.columns["repair"], strict=False)
            is_sound = (given >= 0) & (given < 1e12)
            self.repairs = np.where(is_sound, given * self.repair_unit, np.nan)
            if not named:
                reading.assumptions.append(f"{rows.title('repair')} is taken to be in hours.")
            for row in np.flatnonzero(~is_sound & ~rows.empty("repair"))[:3].tolist():
                complaint = rows.complaint("repair", row, "a repair time")
                reading.assumptions.append(f"Line {rows.lines[row]}, {complaint}, and is ignored.")

    def _timelines(self, at: Indices) -> Iterator[tuple[str, Timeline]]:
        by_asset = defaultdict(list)
        columns = (self.assets, self.moments, self.rows.events, self.repairs, self.rows.lines)
        for asset, *cells in zip(*(column[at].tolist() for column in columns), strict=True):
            by_asset[asset].append(Entry(*cells))
        for asset, entries in sorted(by_asset.items(), key=lambda item: item[0].casefold()):
            entries.sort(
                key=lambda e: (e.moment, _ORDER[e.event], 1 if isnan(e.repair) else -e.repair)
            )
            timeline = Timeline(running_since=None if self.is_dated else 0.0)
            for entry in self._without_repeats(entries):
                timeline.add(entry)
            if self.is_dated and timeline.running_since is not None:
                timeline.add(Entry(self._until, Event.END, np.nan, entries[-1].line))
            self.rows.left_out |= timeline.unused
            yield asset, timeline

    def _without_repeats(self, entries: list[Entry]) -> Iterator[Entry]:
        """By age, one row is one part replaced, and several may be at once: those all count."""
        if not self.is_dated or self.rows.key.choices.keep_duplicates:
            yield from entries
            return
        for _, (first, *repeats) in groupby(entries, lambda entry: entry[:2]):
            yield first
            self.rows.left_out |= {entry.line: "it repeats another row" for entry in repeats}

    def _extract(self, timelines: dict[str, Timeline]) -> Extract:
        lives = [life for timeline in timelines.values() for life in timeline.lives]
        length, failed, line, start = np.array(lives, float).reshape(-1, 4).T
        assets = [asset for asset, timeline in timelines.items() for _ in timeline.lives]
        origins = {"line": line.astype(int), "asset": assets}
        origins["from"] = start.astype("datetime64[s]") if self.is_dated else start
        histories = [
            {
                "failures": [_tidy(age / self.unit) for age in t.failures],
                "end": _tidy(t.age / self.unit),
            }
            for t in timelines.values()
            if t.age > 0
        ]
        repairs = [
            _tidy(r / self.repair_unit) for t in timelines.values() for r in t.repairs if r > 0
        ]
        records = Records.of([_tidy(span / self.unit) for span in length.tolist()], failed=failed)
        return Extract(records, origins, histories, repairs if self.is_dated else [])


def _tidy(time: float) -> float:
    """Without the noise of subtraction, so that equal times stay equal and links stay short."""
    return float(f"{time:.9g}")


def _time_of_day(rows: Rows) -> Array | float:
    """Seconds since midnight, if a log keeps them in a column beside the date."""
    column = clock_column(rows)
    return (
        0.0 if column is None else np.nan_to_num(rows.table.numbers(column, strict=False)) * 3_600
    )


def clock_column(rows: Rows) -> int | None:
    column = rows.table.find("time", "time of day", "hora", "uhrzeit")
    if column is None or column == rows.key.columns.get("repair"):
        return None
    cells = [text for text in rows.table.texts(column) if text]
    return column if all(re.fullmatch(r"[012]?\d:\d\d(:\d\d)?", text) for text in cells) else None
