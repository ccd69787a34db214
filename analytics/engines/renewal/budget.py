"""What independent units are expected to cost on a timetable's dates, in each step of time."""

from functools import cached_property

import numpy as np
from scipy.ndimage import uniform_filter1d

from analytics.compute.arrays import Array
from analytics.compute.gc_pause import collection_paused
from analytics.engines.renewal.dated import expected, steps_a_year
from analytics.model.timetable import YEAR, Timetable, Unit, alike, whole_days

_SPELLS_A_YEAR = 24
_MOST_ALIKE = 1_000  # units worked out at once, which bounds the memory
_FEW_UNITS, _USE_BAND = 200, 0.05  # among more, those of about the same use are taken together


def _typical_first(kind: list[Unit]) -> list[Unit]:
    """The first stands for them all once they have failed."""
    if not kind[0].part.relative_use:
        return kind
    mean = sum(unit.place.use for unit in kind) / len(kind)
    return sorted(kind, key=lambda unit: abs(unit.place.use - mean))


class ExpectedCosts:
    """Of all that depends on failures: the jobs that are sure to be done are left out."""

    @collection_paused()
    def __init__(self, timetable: Timetable) -> None:
        self._timetable, self._years = timetable, timetable.horizon // YEAR
        kinds = [
            _typical_first(kind[start : start + _MOST_ALIKE])
            for kind in alike(timetable.units, _USE_BAND * (len(timetable.units) > _FEW_UNITS))
            for start in range(0, len(kind), _MOST_ALIKE)
        ]
        self._steps = self._years * steps_a_year(len(timetable.units), self._years)
        self._step = timetable.horizon / self._steps
        edges = np.linspace(0, timetable.horizon, self._steps + 1)
        self._kinds = list(zip(kinds, expected(kinds, timetable, edges), strict=True))

        self.failures, self.services = np.zeros((2, self._steps))
        costs = np.zeros((4, self._steps))
        self.services_cost, self.checks_cost, self.failures_cost, self.outages_cost = costs
        for (unit, *_), mean in self._kinds:
            self._add_own(unit, mean.failures, mean.services, mean.inspections)
        if timetable.keeps_dates:
            self._add_stops()
        if timetable.system.outage_cost or timetable.system.downtime_cost:
            self.outages_cost += self._breakdowns()

    def strays(self, runs: int, seed: int) -> Array:
        """How far each year's cost lies from its mean in each run, by Poisson counts.

        That suits a plant with too many units or too many failures to play them out.
        """
        rng, strays = np.random.default_rng(seed), np.zeros((runs, self._years))
        for (unit, *_), mean in self._kinds:
            failures = mean.failures.reshape(self._years, -1).sum(axis=1).clip(0, 1e15)
            lost = unit.downtime_cost * unit.place.loss * unit.repair_days.mean()
            price = unit.part.failure_cost + unit.outage_cost * unit.place.is_vital + lost
            strays += (rng.poisson(failures, strays.shape) - failures) * price
        return strays

    def _add_own(self, unit: Unit, failures: Array, services: Array, inspections: Array) -> None:
        """Less what a stop pays for all its jobs together."""
        is_shared = unit.is_serviced and self._timetable.keeps_dates
        self.failures += failures
        self.services += services
        self.services_cost += (
            unit.part.pm_cost - self._timetable.setup_cost * is_shared
        ) * services
        self.failures_cost += unit.part.failure_cost * failures
        self.checks_cost += (unit.part.inspection_cost or 0) * inspections
        if not is_shared:
            self.outages_cost += unit.stoppage_cost * services

    @cached_property
    def _units_of(self) -> dict[str, int]:
        return dict(
            zip(
                self._timetable.diagram.components,
                self._timetable.diagram.units.tolist(),
                strict=True,
            )
        )

    def _add_stops(self) -> None:
        chances = {
            (unit, day): chance
            for _, mean in self._kinds
            for unit, held in mean.held.items()
            for day, chance in zip(whole_days(self._timetable.of(unit)).tolist(), held, strict=True)
        }
        for day, units in self._timetable.stops().items():
            held = np.array([chances[unit, day] for unit in units]).clip(0, 1)
            setup = self._timetable.setup_cost * (1 - np.prod(1 - held))
            step = day * self._steps // self._timetable.horizon
            self.services_cost[step] += setup
            self.outages_cost[step] += self._timetable.stop_cost(day, units, held) - setup

    def _breakdowns(self) -> Array:
        """The plant's losses to failures, through the diagram, a backup being in service or not."""
        rows = {name: row for row, name in enumerate(self._timetable.diagram.components)}
        failures, failed, services, serviced = np.zeros((4, len(rows), self._steps))
        for (unit, *_), mean in self._kinds:
            row, share = rows[unit.component], 1 / self._units_of[unit.component]
            failures[row] += share * mean.failures
            failed[row] += share * self._down(mean.failures, unit.repair_days)
            if unit.days_out and not unit.place.is_vital:
                services[row] += share * mean.services
                serviced[row] += share * self._down(mean.services, np.array([unit.days_out]))
        # Averaged over a few weeks, so that twins who take turns are not seen as out together.
        spell = self._steps // (self._years * _SPELLS_A_YEAR)
        serviced = uniform_filter1d(serviced, spell, axis=1).clip(0, 1)
        down = (failed + serviced).clip(0, 1)
        both = self._timetable.diagram.state(1 - down, down)
        planned = self._timetable.diagram.state(1 - serviced, serviced)
        outages = (both.slopes * failures + (both.slopes - planned.slopes) * services).sum(axis=0)
        system, length = self._timetable.system, self._step * self._timetable.day
        lost = system.downtime_cost * length * (both.down - planned.down)
        return (system.outage_cost * outages + lost).clip(0)

    def _down(self, events: Array, days: Array) -> Array:
        """The share of each step spent down, after events that each last one of `days`."""
        if not days.any():
            return np.zeros(self._steps)
        lengths = days[:, None] / self._step
        lags = np.arange(-1, min(int(lengths.max()) + 3, self._steps + 1))
        # An event falls anywhere in its step, so the time down by each lag is a parabola.
        by_lag = ((lags.clip(0) ** 2 - (lags - lengths).clip(0) ** 2) / 2).mean(axis=0)
        return np.convolve(events, np.diff(by_lag, 2))[: self._steps]
