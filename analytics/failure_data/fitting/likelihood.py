"""The log-likelihood of lifetimes with censoring, late entry and right truncation.

A failure at t counts ln f(t); a survivor ln R(t); a failure between s and t ln(R(s) − R(t)); and
a unit first seen at age e, −ln R(e) besides. One that is on record only because it failed by
an age u is weighed against the chance of that: −ln(1 − R(u) / R(e)).
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from analytics.compute.arrays import Array, Indices, Mask
from analytics.failure_data.fitting.families import Family
from analytics.failure_data.records import Records

_CELLS_AT_ONCE = 200_000


class Group(NamedTuple):
    time: Array
    units: Array


@dataclass(frozen=True)
class Sample:
    """Records sorted by what they tell, with times in multiples of `unit`, a typical failure."""

    unit: float
    exact: Group
    survived: Group
    entered: Group
    found_failed: Group
    last_working: Array
    """For each of `found_failed`."""
    limited: Group
    limited_from: Array
    """The entry age of each of `limited`."""

    @classmethod
    def of(cls, records: Records) -> Self:
        """There must be a failure among the records."""
        failures = records.time[np.flatnonzero(records.failed)]
        unit = float(np.median(failures[:: 1 + len(failures) // 1_000]))

        def group(times: Array, mask: Mask) -> Group:
            rows = np.flatnonzero(mask)
            return Group(times[rows] / unit, records.count[rows])

        between = records.since < records.time
        return cls(
            unit=unit,
            exact=group(records.time, records.failed & ~between),
            survived=group(records.time, ~records.failed),
            entered=group(records.entry, records.entry > 0),
            found_failed=group(records.time, between),
            last_working=group(records.since, between).time,
            limited=group(records.limit, records.limit < np.inf),
            limited_from=group(records.entry, records.limit < np.inf).time,
        )

    @property
    def rows(self) -> int:
        return len(self.exact.time) + len(self.survived.time) + len(self.found_failed.time)

    @property
    def failures(self) -> float:
        return float(self.exact.units.sum() + self.found_failed.units.sum())

    def log_exposure(self, power: float) -> float:
        """ln Σ (time ^ power − entry ^ power): at 1, of the total time under observation."""
        groups = self.exact, self.survived, self.found_failed, self.entered
        oldest = max(float(time.max(initial=0)) for time, _ in groups)
        *ends, entries = (weighted((time / oldest) ** power, units) for time, units in groups)
        return float(np.log(np.maximum(sum(ends) - entries, 1e-300)) + power * np.log(oldest))

    def thinned(self, rows: int) -> Self:
        """Much the same sample in a few rows: its extremes stay much as they are."""

        def thin(group: Group) -> Group:
            order = np.argsort(group.time)
            starts = spread_rows(len(order), rows)
            count = np.add.reduceat(group.units[order], starts)
            return Group(np.add.reduceat((group.time * group.units)[order], starts) / count, count)

        def thin_pairs(group: Group, others: Array) -> tuple[Group, Array]:
            starts = np.arange(0, len(others), 1 + len(others) // rows)
            return Group(group.time[starts], np.add.reduceat(group.units, starts)), others[starts]

        found_failed, last_working = thin_pairs(self.found_failed, self.last_working)
        limited, limited_from = thin_pairs(self.limited, self.limited_from)
        return replace(
            self,
            exact=thin(self.exact),
            survived=thin(self.survived),
            entered=thin(self.entered),
            found_failed=found_failed,
            last_working=last_working,
            limited=limited,
            limited_from=limited_from,
        )

    def log_likelihood(self, family: Family, points: Array) -> Array:
        """At each (slope, offset), in this sample's unit of time. −∞ where it is not defined."""
        batches = np.array_split(
            points, min(len(points), 1 + len(points) * self.rows // _CELLS_AT_ONCE)
        )
        total = np.concatenate([self._total(family, p[:, :1], p[:, 1:]) for p in batches])
        return np.where(np.isfinite(total) & (points[:, 0] > 0), total, -np.inf)

    def _total(self, family: Family, slope: Array, offset: Array) -> Array:
        total = weighted(family.log_density(slope, offset, self.exact.time), self.exact.units)
        for sign, (time, count) in ((1, self.survived), (-1, self.entered)):
            if len(time):
                total += sign * weighted(family.log_survival(slope, offset, time), count)
        if len(self.last_working):
            before = family.log_survival(slope, offset, self.last_working)
            after = family.log_survival(slope, offset, self.found_failed.time)
            total += weighted(before + np.log(-np.expm1(after - before)), self.found_failed.units)
        if len(self.limited_from):
            before = family.log_survival(slope, offset, self.limited_from)
            after = family.log_survival(slope, offset, self.limited.time)
            total -= weighted(np.log(-np.expm1(after - before)), self.limited.units)
        return total


def weighted(values: Array, weights: Array) -> Array:
    """Σ values × weights along the last axis. BLAS would spend longer waking its threads."""
    return (values * weights).sum(axis=-1)


def spread_rows(length: int, most: int) -> Indices:
    """At most `most` positions, closer together towards both ends."""
    if length <= most:
        return np.arange(length)
    shares = (1 - np.cos(np.linspace(0, np.pi, most))) / 2
    return np.unique((shares * (length - 1)).round().astype(np.intp))
