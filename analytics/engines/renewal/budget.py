"""What a calendar costs, by year and by cause."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from analytics.analyses.calendar.dating import Schedule, stop_cost, whole_days
from analytics.analyses.calendar.inputs import YEAR, CalendarInputs
from analytics.analyses.calendar.plan import Plan
from analytics.compute.arrays import Array
from analytics.compute.gc_pause import collection_paused
from analytics.engines.renewal.dated import Events, expected, steps_a_year
from analytics.engines.simulation import dated as spread
from analytics.model.diagram import Diagram
from analytics.model.tasks import Age
from analytics.model.timetable import Unit, alike

CAUSES = {
    "services_cost": "Services",
    "checks_cost": "Inspections and tests",
    "failures_cost": "Failures",
    "outages_cost": "Outages and downtime",
    "stock_cost": "Holding parts",
}
_SPELLS_A_YEAR = 24
_MOST_KINDS = 500  # of unit whose lives are simulated one by one
_MOST_ALIKE = 1_000  # units worked out at once, which bounds the memory


class Budget:
    """`costs` holds, for each cause, the expected cost in each step of time."""

    @collection_paused()
    def __init__(
        self,
        inputs: CalendarInputs,
        diagram: Diagram,
        plan: Plan,
        units: list[Unit],
        schedule: Schedule,
    ) -> None:
        self._inputs, self._diagram, self._plan, self._schedule = inputs, diagram, plan, schedule
        kinds = [
            kind[start : start + _MOST_ALIKE]
            for kind in alike(units)
            for start in range(0, len(kind), _MOST_ALIKE)
        ]
        self._steps = inputs.years * steps_a_year(len(units), inputs.years)
        self._step = inputs.horizon / self._steps
        self._edges = np.linspace(0, inputs.horizon, self._steps + 1)
        self._kinds = list(zip(kinds, expected(kinds, schedule, self._edges), strict=True))
        self.costs = {cause: np.zeros(self._steps) for cause in CAUSES}
        for kind, mean in self._kinds:
            self._add_own_costs(kind, mean.failures, mean.services, mean.inspections)
        if schedule.keeps_dates:
            self._add_stops()
        if inputs.system.outage_cost or inputs.system.downtime_cost:
            is_plain = inputs.system.is_plain
            self.costs["outages_cost"] += (
                self._breakdowns() if is_plain else self._long_run_losses()
            )

    @cached_property
    def by_step(self) -> Array:
        return np.sum(list(self.costs.values()), axis=0)

    @property
    def present_value(self) -> float:
        years = (self._edges[:-1] + self._step / 2) / YEAR
        return float(self.by_step @ (1 + self._inputs.discount_rate) ** -years)

    def yearly(self, series: Array) -> Array:
        return series.reshape(self._inputs.years, -1).sum(axis=1)

    def table(self) -> pd.DataFrame:
        failures = self.yearly(np.sum([mean.failures for _, mean in self._kinds], axis=0))
        services = self.yearly(np.sum([mean.services for _, mean in self._kinds], axis=0))
        low, high = self._range(failures.sum() + services.sum())
        columns = {"year": np.arange(self._inputs.years) + 1, "failures": failures}
        columns |= {"services": services, "cost": self.yearly(self.by_step)}
        columns |= {"cost_p10": low, "cost_p90": high}
        return pd.DataFrame(columns | {name: self.yearly(c) for name, c in self.costs.items()})

    def _own_prices(self, unit: Unit) -> tuple[float, float]:
        """Of a service and of its stoppage, less what a stop pays for all its jobs together."""
        if unit.is_serviced and self._schedule.keeps_dates:
            return unit.part.pm_cost - (self._inputs.setup_cost or 0), 0.0
        return unit.part.pm_cost, unit.stoppage_cost

    def _add_own_costs(
        self, units: list[Unit], failures: Array, services: Array, inspections: Array
    ) -> None:
        part, (service, stoppage) = units[0].part, self._own_prices(units[0])
        self.costs["services_cost"] += service * services
        self.costs["outages_cost"] += stoppage * services
        self.costs["failures_cost"] += part.failure_cost * failures
        if part.inspection_cost:
            self.costs["checks_cost"] += part.inspection_cost * inspections
        if part.test_cost:
            tests = np.concatenate([self._schedule.of(unit, "test") for unit in units])
            test_costs = Events(tests, np.full(len(tests), part.test_cost))
            self.costs["checks_cost"] += test_costs.by_step(self._step, self._steps)
        if part.holding_cost_rate:
            held = part.holding_cost_rate * len(units) / self._units_of[units[0].component]
            self.costs["stock_cost"] += held * self._step * self._inputs.day

    @cached_property
    def _units_of(self) -> dict[str, int]:
        return dict(zip(self._diagram.components, self._diagram.units.tolist(), strict=True))

    def _add_stops(self) -> None:
        chances = {
            (unit, day): chance
            for _, mean in self._kinds
            for unit, held in mean.held.items()
            for day, chance in zip(whole_days(self._schedule.of(unit)).tolist(), held, strict=True)
        }
        for day, units in self._schedule.stops().items():
            held = np.array([chances[unit, day] for unit in units]).clip(0, 1)
            setup = (self._inputs.setup_cost or 0) * (1 - np.prod(1 - held))
            step = day * self._steps // self._inputs.horizon
            self.costs["services_cost"][step] += setup
            self.costs["outages_cost"][step] += stop_cost(self._inputs, day, units, held) - setup

    def _breakdowns(self) -> Array:
        """The plant's losses to failures, through the diagram, a backup being in service or not."""
        rows = {name: row for row, name in enumerate(self._diagram.components)}
        failures, failed, services, serviced = np.zeros((4, len(rows), self._steps))
        for (unit, *_), mean in self._kinds:
            row, share = rows[unit.component], 1 / self._units_of[unit.component]
            failures[row] += share * mean.failures
            failed[row] += share * self._down(mean.failures, unit.repair_days)
            if unit.days_out and not unit.place.is_vital:
                services[row] += share * mean.services
                serviced[row] += share * self._down(mean.services, np.array([unit.days_out]))
        # Averaged over a few weeks, so that twins who take turns are not seen as out together.
        spell = self._steps // (self._inputs.years * _SPELLS_A_YEAR)
        serviced = uniform_filter1d(serviced, spell, axis=1).clip(0, 1)
        down = (failed + serviced).clip(0, 1)
        both = self._diagram.state(1 - down, down)
        planned = self._diagram.state(1 - serviced, serviced)
        outages = (both.slopes * failures + (both.slopes - planned.slopes) * services).sum(axis=0)
        system, length = self._inputs.system, self._step * self._inputs.day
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

    def _long_run_losses(self) -> float:
        """For each step, the full model's losses, less those to services, which have dates."""
        planned = 0.0
        for units, mean in self._kinds:
            unit, services = units[0], float(mean.services.mean())
            if unit.care.task == "age" and unit.stoppage_cost:
                once = Age(unit.part.model_copy(update={"pm_cost": 1.0, "failure_cost": 0.0}))
                each = once.rates(np.array([unit.care.interval]))[2, 0]
                services = len(units) * each * unit.ageing * self._step
            planned += unit.stoppage_cost * services
        return max(self._plan.losses * self._inputs.day * self._step - planned, 0.0)

    def _range(self, renewals: float) -> Array:
        """What the simulation leaves out, such as tests and shared set-ups, counts at its mean."""
        runs = spread.runs_for(int(self._diagram.units.sum()), renewals)
        costs, steady = np.zeros((runs, self._inputs.years)), self.by_step.copy()
        rng = np.random.default_rng(self._inputs.seed)
        for units, mean in self._kinds:
            unit, service = units[0], sum(self._own_prices(units[0]))
            if len(self._kinds) > _MOST_KINDS or not spread.can_follow(units, mean):
                spread.add_counts(costs, unit, mean, service, rng)
            else:
                spread.add_lives(costs, units, self._schedule, service, rng)
            steady -= mean.failures * spread.failure_price(unit, unit.repair_days.mean())
            steady -= service * mean.services + (unit.part.inspection_cost or 0) * mean.inspections
        costs += self.yearly(steady).round(6)
        return np.quantile(costs, [0.1, 0.9], axis=0, method="inverted_cdf").clip(0)
