"""A whole system over time from new, with every failure repaired."""

from collections.abc import Sequence
from functools import cached_property
from random import Random

import numpy as np
from scipy.interpolate import PchipInterpolator

from analytics.compute import progress
from analytics.compute.arrays import Array
from analytics.engines.renewal import unit_history
from analytics.engines.renewal.history import BYTES, UnitHistory, too_detailed
from analytics.engines.renewal.running import MeanHistory
from analytics.errors import ScenarioError
from analytics.model.component import Component
from analytics.model.diagram import Diagram
from analytics.model.use import Uses, uses_of

MAX_HISTORIES = 2_000
_CELLS_AT_ONCE = 5_000_000
INACCURATE = (
    "Some lives are so regular, or the period holds so many of them, that figures over time may be "
    "off by more than 0.01%. Check them by simulation."
)


def histories_of(components: Sequence[Component], horizon: float = np.inf) -> list[UnitHistory]:
    """Where a component's units differ in use, it is their mean."""
    uses = [uses_of(component) for component in components]
    keys = [
        (part.life, part.repair, horizon * max(float(own.factors[-1]), 1), part.restored)
        for part, own in zip(components, uses, strict=True)
    ]
    kinds = dict.fromkeys(keys)
    if len(kinds) > MAX_HISTORIES:
        reason = f"has {len(kinds):,} different lives and repairs; over time the limit is"
        raise ScenarioError(f"{reason} {MAX_HISTORIES:,}", "system", "components")
    solved, held = {}, 0
    # In no order, so that the first few foretell what all of them will need.
    for done, kind in enumerate(Random(0).sample(list(kinds), len(kinds))):
        progress.report("Following each component over time", done, len(kinds))
        solved[kind] = unit_history(*kind)
        held += solved[kind].nbytes
        if held > BYTES.limit / 10 and held / (done + 1) * len(kinds) > 2 * BYTES.limit:
            raise too_detailed()
    return [
        _mean_history(solved[key], part, own) if part.relative_use else solved[key]
        for part, key, own in zip(components, keys, uses, strict=True)
    ]


def _mean_history(usual: UnitHistory, part: Component, uses: Uses) -> UnitHistory:
    history = MeanHistory(usual, uses)
    if not BYTES.spend(history.nbytes, once_for=(part.life, part.repair, uses.factors.tobytes())):
        raise too_detailed()
    return history


class SystemHistory:
    """The diagram applied to its units' histories, and integrated from 0 up to `horizon`."""

    def __init__(self, diagram: Diagram, histories: Sequence[UnitHistory], horizon: float) -> None:
        self._diagram, self._horizon = diagram, horizon
        rows = {history: row for row, history in enumerate(dict.fromkeys(histories))}
        self._distinct, self._rows = list(rows), [rows[history] for history in histories]

    def chances(self, time: Array) -> tuple[Array, Array]:
        """The chances that the system is up, and down, at each time."""
        down = self._down(time)[self._rows]
        return self._diagram.chances(1 - down, down)

    def unit_failures(self, time: Array) -> Array:
        """The expected failures of one unit of each component by each time."""
        return self._failures(time)[self._rows]

    def totals(self, time: Array) -> Array:
        """Time up, time down and outages by each time."""
        up, down, outages = self._totals(time / self._horizon).clip(0)
        # The smaller of the two has the digits, and the other makes up the time.
        up, down = np.where(down < up, [time - down, down], [up, time - up]).clip(0, time)
        return np.array([up, down, outages])

    def _down(self, time: Array) -> Array:
        return np.array([history.down(time) for history in self._distinct])

    def _failures(self, time: Array) -> Array:
        return np.array([history.failures(time) for history in self._distinct])

    @cached_property
    def _totals(self) -> PchipInterpolator:
        knots = self._knots()
        times = np.interp(np.arange(2 * len(knots) - 1) / 2, np.arange(len(knots)), knots)
        chances, outages = self._followed(times)
        simpson = (chances[:, :-1:2] + 4 * chances[:, 1::2] + chances[:, 2::2]) / 6 * np.diff(knots)
        steps = np.vstack([simpson, outages[::2] + outages[1::2]])
        totals = np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0)))
        shares, distinct = np.unique(knots / self._horizon, return_index=True)
        return PchipInterpolator(shares, totals[:, distinct], axis=1)

    def _followed(self, times: Array) -> tuple[Array, Array]:
        """The chances of being up and down at each time, and the outages between the times."""
        down, failures = self._down(times), self._failures(times)
        chances, outages = np.empty((2, len(times))), np.empty(len(times) - 1)
        # A stretch at a time, as a row for every component would not fit.
        width = max(1, _CELLS_AT_ONCE // len(self._rows))
        for start in range(0, len(outages), width):
            stretch = slice(start, start + width + 1)
            unit_down = down[self._rows, stretch]
            state = self._diagram.state(1 - unit_down, unit_down)
            chances[:, stretch] = state.up, state.down
            # A failure stops the system when its unit is critical at that moment.
            critical = (state.slopes[:, 1:] + state.slopes[:, :-1]) / 2
            failing = np.diff(failures[self._rows, stretch])
            outages[start : start + width] = (critical * failing).sum(axis=0)
        return chances, outages

    def _knots(self) -> Array:
        """The units' knots, thinned to about as many as the most detailed of them has."""
        unique = self._distinct
        affordable = max(500, 5_000_000 // self._diagram.work)
        count = min(affordable, max(1_000, *(len(history.knots) // 2 for history in unique)))
        every, breaks = (
            np.unique(np.concatenate([getattr(history, name) for history in unique]))
            for name in ("knots", "breaks")
        )
        # A history may jump to its long run where its knots end.
        ends = np.outer([history.knots[-1] for history in unique], [1, 1 + 1e-12]).ravel()
        knots = np.r_[_thinned(every, count), _thinned(breaks, affordable), ends]
        # The interpolant overflows across a step that is all but zero.
        is_inside = (1e-90 * self._horizon < knots) & (knots < self._horizon)
        return np.union1d(knots[is_inside], [0, self._horizon])


def _thinned(values: Array, count: int) -> Array:
    return values[:: 1 + len(values) // count]
