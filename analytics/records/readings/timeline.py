"""One component of one asset, followed through its events.

A life runs from an install, a planned renewal or the end of a repair, to the next failure. It is
a suspension if anything else ends it. An asset's age is its running time since its records begin.
"""

from dataclasses import dataclass, field
from itertools import groupby
from math import isnan
from typing import NamedTuple, Self

from analytics.records.vocabulary.meanings import Event

WHILE_DOWN = "it falls within an earlier outage"
REPEAT = "another row has the same asset, event and date"

_WORK = (Event.FAILURE, Event.PLANNED)
_ORDER = {event: position for position, event in enumerate(Event)}


class Entry(NamedTuple):
    """`repair` is how long a failure kept the unit down: NaN if the row does not say."""

    moment: float
    event: Event
    repair: float
    line: int
    units: int = 1


class Life(NamedTuple):
    length: float
    failed: bool
    line: int
    start: float


@dataclass
class Timeline:
    running_since: float | None = None
    failed_at: float | None = None
    """Set while a failure waits for the entry that says when its repair ended."""
    age: float = 0.0
    lives: list[Life] = field(default_factory=list)
    failures: list[float] = field(default_factory=list)
    repairs: list[float] = field(default_factory=list)
    unused: dict[int, str] = field(default_factory=dict)

    @classmethod
    def of(cls, entries: list[Entry], running_since: float | None, *, keep_repeats: bool) -> Self:
        """Sorts `entries`. Of those that repeat an event and a moment, the longest counts."""
        entries.sort(key=lambda e: (e.moment, _ORDER[e.event], 1 if isnan(e.repair) else -e.repair))
        timeline = cls(running_since)
        for _, (first, *repeats) in groupby(entries, lambda entry: entry[:2]):
            timeline.add(first)
            for entry in repeats:
                if keep_repeats:
                    timeline.add(entry)
                else:
                    timeline.unused[entry.line] = REPEAT
        return timeline

    def add(self, entry: Entry) -> None:
        moment, event, repair, line, _ = entry
        if self.running_since is not None and moment < self.running_since and event in _WORK:
            self.unused[line] = WHILE_DOWN
            self.running_since = max(self.running_since, moment + (0 if isnan(repair) else repair))
            return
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
        if event in _WORK and not isnan(repair):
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
        self.failures += [self.age] * entry.units * (failed and self.age > 0)
