"""A whole system over time from new, with every failure repaired."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.interpolate import PchipInterpolator

from analytics.compute import progress
from analytics.compute.arrays import Array
from analytics.errors import ScenarioError
from analytics.systems.diagram import Diagram
from analytics.systems.model.component import Component
from analytics.systems.renewal import unit_history
from analytics.systems.renewal.history import History

MAX_HISTORIES = 2_000
INACCURATE = (
    "Some lives are so regular, or the period holds so many of them, that figures over time may be "
    "off by more than 0.01%. Check them by simulation."
)


def histories_of(components: Sequence[Component], horizon: float = np.inf) -> list[History]:
    kinds = dict.fromkeys((component.life, component.repair) for component in components)
    if len(kinds) > MAX_HISTORIES:
        reason = f"has {len(kinds):,} different lives and repairs; over time the limit is"
        raise ScenarioError(f"{reason} {MAX_HISTORIES:,}", "system", "components")
    solved = {}
    for done, kind in enumerate(kinds):
        progress.report("Following each component over time", done, len(kinds))
        solved[kind] = unit_history(*kind, horizon)
    return [solved[component.life, component.repair] for component in components]


class SystemHistory:
    """The diagram applied to its units' histories, and integrated from 0 up to `horizon`."""

    def __init__(self, diagram: Diagram, histories: Sequence[History], horizon: float) -> None:
        self._diagram, self._histories, self._horizon = diagram, histories, horizon

    def chances(self, time: Array) -> tuple[Array, Array]:
        """The chances that the system is up, and down, at each time."""
        down = self._unit_down(time)
        return self._diagram.chances(1 - down, down)

    def unit_failures(self, time: Array) -> Array:
        """The expected failures of one unit of each component by each time."""
        return np.array([history.failures(time) for history in self._histories])

    def totals(self, time: Array) -> Array:
        """Time up, time down and outages by each time."""
        up, down, outages = self._totals(time / self._horizon).clip(0)
        # The smaller of the two has the digits, and the other makes up the time.
        up, down = np.where(down < up, [time - down, down], [up, time - up]).clip(0, time)
        return np.array([up, down, outages])

    def _unit_down(self, time: Array) -> Array:
        return np.array([history.down(time) for history in self._histories])

    @cached_property
    def _totals(self) -> PchipInterpolator:
        knots = self._knots()
        times = np.interp(np.arange(2 * len(knots) - 1) / 2, np.arange(len(knots)), knots)
        down = self._unit_down(times)
        state = self._diagram.state(1 - down, down)
        chances = np.array([state.up, state.down])
        simpson = (chances[:, :-1:2] + 4 * chances[:, 1::2] + chances[:, 2::2]) / 6 * np.diff(knots)
        # A failure stops the system when its unit is critical at that moment.
        critical = (state.slopes[:, 1:] + state.slopes[:, :-1]) / 2
        outages = (critical * np.diff(self.unit_failures(times))).sum(axis=0)
        steps = np.vstack([simpson, outages[::2] + outages[1::2]])
        totals = np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0)))
        shares, distinct = np.unique(knots / self._horizon, return_index=True)
        return PchipInterpolator(shares, totals[:, distinct], axis=1)

    def _knots(self) -> Array:
        """The units' knots, thinned to about as many as the most detailed of them has."""
        unique = list(dict.fromkeys(self._histories))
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
