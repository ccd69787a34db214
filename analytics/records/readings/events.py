"""A log of events or outages into lives, suspensions, repair times and each asset's history."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from math import isnan

import numpy as np

from analytics.compute.arrays import Array, Indices
from analytics.errors import ScenarioError
from analytics.failure_data.records import MAX_RECORDS, Records
from analytics.fields import LARGEST, SMALLEST
from analytics.records.readings.columns import DAY, as_seconds, median
from analytics.records.readings.reading import Extract, Reading
from analytics.records.readings.rows import (
    Rows,
    last_moment,
    moments_of,
    seconds_in,
    stated_unit,
    time_of_day,
)
from analytics.records.readings.timeline import Entry, Timeline
from analytics.records.vocabulary.meanings import RUNNING, Event, event_word
from analytics.units import counted, listed


def read_events(rows: Rows, reading: Reading) -> None:
    """A row that names no component is about all the components of its asset."""
    log, groups = Log(rows, reading), rows.components()
    common = groups.pop("") if len(groups) > 1 and "" in groups else np.array([], int)
    is_failure = rows.events[common] == Event.FAILURE
    rows.lose(np.isin(np.arange(len(rows.lines)), common[is_failure]), "it names no component")
    for component, own in groups.items():
        reading.extracts[component] = log.extract(np.append(own, common[~is_failure]))


class Log:
    """Moments are seconds in a dated log, and the file's own unit in a log of ages."""

    def __init__(self, rows: Rows, reading: Reading) -> None:
        self.rows, self.reading = rows, reading
        self.is_dated = self.has_repairs = reading.layout == "log"
        self.repairs = self.installs = np.full(len(rows.lines), np.nan)
        self.assets, self.unit, self.repair_unit = rows.assets(), 1.0, 1.0
        rows.events[rows.events == Event.BEFORE] = Event.FAILURE
        if rows.has("asset"):
            rows.lose(self.assets == "", f"{rows.title('asset')} is empty")
        self.counts = self._counts()
        if self.is_dated:
            self._read_dates()
            self._read_repairs()
            self._read_running_rows()
        else:
            reading.time_unit, factor = stated_unit(rows, reading, "time")
            self.moments = rows.numbers("time") * factor
            in_range = (self.moments >= SMALLEST) & (self.moments <= LARGEST)
            rows.lose(~in_range & (self.moments != 0), "its age is out of range")

    @cached_property
    def until(self) -> float:
        """A finish is a date in the file, but the end of a repair time is not."""
        finished = self.moments + (np.nan if self.rows.has("repair") else self.repairs)
        seen = np.fmax(np.fmax(self.moments, finished), self.installs)
        return last_moment(self.rows, self.reading, seen[self.rows.usable])

    def _counts(self) -> Indices:
        rows = self.rows
        counts = rows.numbers("count", 1)
        is_whole = (counts >= 0) & (counts % 1 == 0)
        rows.lose(~is_whole, lambda row: rows.complaint("count", row, "a whole number"))
        is_none = (counts == 0) & (rows.events == Event.FAILURE)
        if rows.has("status") or self.is_dated:
            rows.leave_out(is_none, "its count is 0")
        else:
            rows.events[is_none] = Event.END
        if counts[rows.usable].sum() > MAX_RECORDS:
            reason = f"its counts add up to more than the limit of {MAX_RECORDS:,} events"
            raise ScenarioError(reason, rows.table.name)
        return np.where(rows.usable, counts, 0).astype(np.intp)

    def _read_dates(self) -> None:
        rows, reading = self.rows, self.reading
        reading.time_unit = rows.answers.get("time-unit") or "day"
        self.unit = seconds_in(reading.time_unit, "time_unit")
        if rows.has("installed"):
            self.installs = rows.seconds("installed", may_be_empty=True)
        self.moments = moments_of(rows, "date", may_be_empty=rows.has("installed"))
        rows.lose(np.isnan(self.moments) & np.isnan(self.installs), "it has no date")
        if until := rows.answers.get("until"):
            rows.leave_out(self.moments >= self.until + DAY, f"it is after {until}")

    def _read_repairs(self) -> None:
        rows, reading = self.rows, self.reading
        unit = rows.answers.get("repair-unit", "")
        factor: Array | float = 1.0
        if rows.has("repair"):
            unit, factor = stated_unit(rows, reading, "repair")
            reading.assumptions += [f"{rows.title('repair')} is taken to be in hours."] * (not unit)
        reading.repair_unit = unit or "hour"
        self.repair_unit = seconds_in(reading.repair_unit, "repair_unit")
        role = next(filter(rows.has, ("repair", "finish", "finish clock")), "")
        if not role:
            return
        if role == "repair":
            given = rows.table.numbers(rows.key.columns[role].position, strict=False)
            lengths = given * factor * self.repair_unit
        else:
            lengths = self._until_finish()
        is_sound = (lengths >= 0) & (lengths < 1e15)
        self.repairs = np.where(is_sound, lengths, np.nan)
        for row in np.flatnonzero(~is_sound & ~rows.empty(role) & rows.usable)[:3].tolist():
            wanted = "a repair time" if role == "repair" else "a date after the start"
            complaint = rows.complaint(role, row, wanted)
            reading.assumptions.append(f"Line {rows.lines[row]}, {complaint}, and is ignored.")
        known = self.repairs[rows.usable & (rows.events == Event.FAILURE) & is_sound]
        if instant := int((known == 0).sum()):
            # The outages that happen to cross midnight are no sample of the rest.
            self.has_repairs = role == "repair" or bool((known % DAY).any())
            reading.assumptions.append(
                f"The repair times leave out {counted(instant, 'failure')} with no time down."
                if self.has_repairs
                else "The dates have no time of day, so they give no repair times."
            )

    def _until_finish(self) -> Array:
        """A finish with no date of its own is the first such time of day after the start."""
        rows, of_day = self.rows, time_of_day(self.rows, "finish")
        if not rows.has("finish"):
            return np.asarray((of_day - self.moments) % DAY)
        finish = as_seconds(rows.table.dates(rows.key.columns["finish"].position))
        return np.where(np.isnan(of_day), finish, finish - finish % DAY + of_day) - self.moments

    def _read_running_rows(self) -> None:
        """Rows that say "running" end each outage, or else only the last of them ends anything."""
        rows = self.rows
        if not rows.has("status") or Event.END not in rows.key.words.values():
            return
        fleet = rows.key.fleet
        says_running = rows.where("status", lambda text: re.fullmatch(RUNNING, event_word(text)))
        at = np.flatnonzero(rows.usable)
        at = at[np.lexsort((says_running[at], self.moments[at], fleet.groups[at]))]
        this, following = (part[np.diff(fleet.groups[at]) == 0] for part in (at[:-1], at[1:]))
        is_running = says_running & (rows.events == Event.END)
        gaps, after_failure = (
            self.moments[following] - self.moments[this],
            rows.events[this] == Event.FAILURE,
        )
        is_alternating = after_failure.any() and is_running[following[after_failure]].mean() > 0.9
        if is_alternating and median(gaps[after_failure]) < median(gaps[is_running[this]]) / 2:
            rows.events[following[after_failure & is_running[following]]] = Event.REPAIRED
        is_passing = np.isin(np.arange(len(rows.lines)), this) & is_running
        rows.leave_out(is_passing & (rows.events == Event.END), "it only says that the asset ran")

    def _timelines(self, at: Indices) -> Iterator[tuple[str, Timeline]]:
        by_asset = defaultdict[str, list[Entry]](list)
        installs = defaultdict[str, dict[float, int]](dict)
        rows = self.rows
        columns = (self.assets, self.installs, self.moments, rows.events, self.repairs, rows.lines)
        cells = zip(*(column[at].tolist() for column in (*columns, self.counts)), strict=True)
        for asset, installed, *row in cells:
            by_asset[asset] += [] if isnan(row[0]) else [Entry(*row)]
            if not isnan(installed):
                installs[asset].setdefault(installed, row[3])
        # By age, one row is one part replaced, and several may be at once: those all count.
        keep = not self.is_dated or bool(rows.answers.get("keep-duplicates"))
        for asset, entries in sorted(by_asset.items(), key=lambda item: item[0].casefold()):
            entries += [
                Entry(on, Event.INSTALL, np.nan, line) for on, line in installs[asset].items()
            ]
            timeline = Timeline.of(entries, None if self.is_dated else 0.0, keep_repeats=keep)
            is_still_down = timeline.failed_at is not None and rows.has("finish")
            if self.is_dated and timeline.running_since is not None and not is_still_down:
                timeline.add(Entry(self.until, Event.END, np.nan, entries[-1].line))
            rows.left_out |= timeline.unused
            yield asset, timeline
            # A lone end row with a count stands for that many assets that never failed.
            alike = entries[0].units if len(entries) == 1 and entries[0].event is Event.END else 1
            yield from ((f"{asset} ({copy})", timeline) for copy in range(2, alike + 1))

    def _note_silences(self, timelines: dict[str, Timeline]) -> None:
        """An asset that was sold or scrapped without a row to say so would seem never to fail."""
        ended = [life.length for t in timelines.values() for life in t.lives if life.failed]
        limit = 2 * np.quantile(ended, 0.99) if len(ended) >= 30 else np.inf
        last = {asset: t.lives[-1] for asset, t in timelines.items() if t.lives}
        if silent := [a for a, life in last.items() if life.length > limit and not life.failed]:
            self.reading.assumptions.append(
                f"The last lives of {listed(silent)} are far longer than nearly all others. "
                "If an asset left service, add a row that marks its end."
            )

    def extract(self, at: Indices) -> Extract:
        timelines = dict(self._timelines(at))
        if self.is_dated and not self.rows.answers.get("until"):
            self._note_silences(timelines)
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
            _tidy(r / self.repair_unit) for t in timelines.values() for r in t.repairs if r > 1e-3
        ]
        records = Records.of([_tidy(span / self.unit) for span in length.tolist()], failed=failed)
        return Extract(records, origins, histories, repairs if self.has_repairs else [])


def _tidy(time: float) -> float:
    """Without the noise of subtraction, so that equal times stay equal and links stay short."""
    return float(f"{time:.9g}")
