"""Independent sections, joined exactly through the diagram."""

import math
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Array
from analytics.compute.quadrature import gauss_rule
from analytics.engines.blame import growth_rule
from analytics.engines.coupled.methods import tests_of
from analytics.engines.coupled.splitting import Split
from analytics.engines.long_run import LongRun
from analytics.engines.renewal.hidden import TestCycle
from analytics.model.diagram.output import Levels, Output
from analytics.model.equipment import Equipment
from analytics.model.system import compiled

MAX_DATES = 3_000
NO_COMMON_CYCLE = (
    f"test_interval: the tests do not repeat together within {MAX_DATES:,} dates, so the figures "
    "are averaged over a sample of times and may be off by 1%. Round the intervals to avoid this."
)
_SAMPLED_TIMES = 50_000
# Repairs begin at a test, so most happens just after one.
_SHARES_OF_A_GAP = np.array([0, 1e-5, 1e-4, 6e-4, 3e-3, 0.01, 0.03, 0.08, 0.2, 0.4, 0.7])


class Round(NamedTuple):
    times: Array
    weights: Array
    is_whole: bool


def round_of(tests: Collection[tuple[TestCycle, float]]) -> Round:
    """For these cycles, each with the offset of its dates."""
    if not tests:
        return Round(np.zeros(1), np.ones(1), True)
    intervals = {cycle.interval for cycle, _ in tests}
    length = _common_cycle(intervals)
    schedules = {(cycle.interval, offset % cycle.interval) for cycle, offset in tests}
    if sum(length / interval for interval, _ in schedules) > MAX_DATES:
        shares = np.arange(1, _SAMPLED_TIMES + 1) * (math.sqrt(5) - 1) / 2 % 1
        weights = np.full(_SAMPLED_TIMES, 1 / _SAMPLED_TIMES)
        return Round(shares * min(length, 1e3 * max(intervals)), weights, False)

    def every(interval: float, offset: float) -> Array:
        return offset % interval + interval * np.arange(round(length / interval))

    dates = np.unique(np.concatenate([every(*schedule) for schedule in schedules]))
    gaps = np.diff(dates, append=dates[0] + length)
    kinks = {(c.interval, offset + kink) for c, offset in tests for kink in c.kinks[::2].tolist()}
    edges = np.r_[(dates + np.outer(_SHARES_OF_A_GAP, gaps)).ravel(), *(every(*k) for k in kinks)]
    edges = np.unique(np.r_[0, edges % length, length])
    times, weights = gauss_rule(edges[:-1], edges[1:])
    return Round(times.ravel(), weights.ravel() / length, True)


def _common_cycle(intervals: set[float]) -> float:
    shortest, multiple = min(intervals), 1
    for interval in intervals:
        ratio = Fraction(interval / shortest).limit_denominator(MAX_DATES)
        multiple = math.lcm(multiple, ratio.numerator)
        if multiple > 10**9 or not math.isclose(ratio, interval / shortest, rel_tol=1e-9):
            return math.inf
    return shortest * multiple


_CELLS_AT_ONCE = 400_000
_COLUMNS_OF_OUTPUT = 400
_NUDGE = 1e-4


class Joined(NamedTuple):
    """The whole plant's shares of time and of output, then arrays with a row for each section.

    Over all its copies: `slopes` is how much the plant depends on the section, `blame` the plant's
    downtime that it is critical to, and `outages` the plant's outages that its stops begin.
    """

    up: float
    down: float
    lost: float
    slopes: Array
    blame: Array
    outages: Array


class Combination:
    """The diagram of a split plant. A row is a section, or a component that depends on no other."""

    def __init__(self, equipment: Equipment, split: Split) -> None:
        self.sections, self.diagram = split.sections, compiled(split.layout)
        names = self.diagram.components
        self.members = [
            split.sections[name].layout.components if name in split.sections else [name]
            for name in names
        ]
        at_part_capacity = split.layout.holding(
            name
            for name, members in zip(names, self.members, strict=True)
            if any((equipment.components[member].capacity or 1) < 1 for member in members)
        )
        self._output = Output(split.layout, at_part_capacity) if at_part_capacity else None
        self._tests = {
            row: (cycle, equipment.components[name].test_offset or 0.0)
            for row, name in enumerate(names)
            if name not in split.sections and (cycle := tests_of(equipment.components[name]))
        }
        self.round = round_of(self._tests.values())
        self.has_tests = bool(self._tests)

    def joined(self, rows: Sequence[LongRun], growth: float = 1) -> Joined:
        """With `growth` below 1, every section has only that share of its downtime."""
        rows = (
            rows if growth == 1 else [r._replace(levels=r.levels.nearer_best(growth)) for r in rows]
        )
        up, down = np.array([(row.levels.up, row.levels.down) for row in rows]).T[:, :, None]
        stops = np.array([[(row.unplanned_outages + row.planned_outages).sum()] for row in rows])
        totals, by_row = np.zeros(3), np.zeros((3, len(rows)))
        for weights, tested in self._chunks:
            up_now, down_now, stops_now = (np.repeat(a, len(weights), 1) for a in (up, down, stops))
            for row, (chance, rate) in tested.items():
                up_now[row], down_now[row], stops_now[row] = (
                    1 - growth * chance,
                    growth * chance,
                    rate,
                )
            state = self.diagram.state(up_now, down_now)
            lost = state.down
            if self._output:
                chances = [np.repeat(row.levels.chances[:, None], len(weights), 1) for row in rows]
                for row in tested:
                    chances[row] = np.array([down_now[row], up_now[row]])
                lost = self._lost(rows, chances)
            totals += np.array([state.up, state.down, lost]) @ weights
            by_row += state.slopes * np.array([up_now + down_now, down_now, stops_now]) @ weights
        works, fails, lost_output = totals.clip(0, 1).tolist()
        return Joined(works, fails, lost_output, *by_row)

    def most_output(self, rows: Sequence[LongRun]) -> float:
        if not self._output:
            return 1.0
        return 1 - float(
            self._lost(rows, [row.levels.nearer_best(np.zeros(1)).chances for row in rows])[0]
        )

    def shares(self, rows: Sequence[LongRun]) -> Array:
        """Of the downtime, or of the lost output: Shapley values, as for independent units."""
        growth, weights = growth_rule()
        found = np.transpose([self.gains(rows, g) for g in growth.tolist()]) @ (weights / growth)
        return found / (found.sum() or 1)

    def gains(self, rows: Sequence[LongRun], growth: float = 1) -> Array:
        """The output that each section's shortfall costs at the margin, over its copies."""
        if not self._output:
            return self.joined(rows, growth).blame
        gains = []
        for first in range(0, len(rows), _COLUMNS_OF_OUTPUT):
            # In each column but the first, one section is a little more often at its best.
            nudged = np.r_[-1, first : min(first + _COLUMNS_OF_OUTPUT, len(rows))]
            shares = (growth * (1 - _NUDGE * (nudged == row)) for row in range(len(rows)))
            lost = self._lost(
                rows, [r.levels.nearer_best(s).chances for r, s in zip(rows, shares, strict=True)]
            )
            gains.append((lost[0] - lost[1:]).clip(0) / _NUDGE)
        return np.concatenate(gains)

    def _lost(self, rows: Sequence[LongRun], chances: list[Array]) -> Array:
        assert self._output
        named = zip(self.diagram.components, rows, chances, strict=True)
        return self._output.levels({n: Levels(row.levels.outputs, c) for n, row, c in named}).lost

    @cached_property
    def _chunks(self) -> list[tuple[Array, dict[int, tuple[Array, Array]]]]:
        return list(self._tested_over_the_round())

    def _tested_over_the_round(self) -> Iterator[tuple[Array, dict[int, tuple[Array, Array]]]]:
        """Weights, with each tested unit's chance of being down and its rate of failing."""
        width = max(1, _CELLS_AT_ONCE // len(self.diagram.components))
        width = min(width, _COLUMNS_OF_OUTPUT) if self._output else width
        for first in range(0, len(self.round.times), width):
            times = self.round.times[first : first + width]
            found = {}
            for cycle, offset in set(self._tests.values()):
                phases = (times - offset) % cycle.interval
                found[cycle, offset] = cycle.down(phases), cycle.failure_rate(phases)
            tested = {row: found[tests] for row, tests in self._tests.items()}
            yield self.round.weights[first : first + width], tested
