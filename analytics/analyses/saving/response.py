"""How the cost of a fixed plan moves with its components' lives.

At the fitted lives it has the full model's figures, however those were found. Other lives change
each unit's failures and services in proportion, and the diagram turns that into the plant's losses.
So it is exact for independent units serviced by age, and needs no simulation for any.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analytics.analyses.saving.lives import (
    Lives,
    lattice,
    plausible_lives,
    work_rates,
)
from analytics.analyses.saving.prices import price_shifts
from analytics.compute.arrays import Array
from analytics.engines import Assessment
from analytics.model import MAIN_TASKS, SearchScenario
from analytics.model.tasks import NEVER, Age, RunToFailure
from analytics.optimise.bounds import bounds_of


class Response:
    """Arrays have an entry a component, and are for one of its units unless they say otherwise."""

    def __init__(self, found: Assessment) -> None:
        self.found, self.intervals, self.parts = found, found.intervals, found.components
        self.tasks = [MAIN_TASKS[t](part) for t, part in zip(found.tasks, self.parts, strict=True)]
        self.outcome = found.outcome
        table, self._units = found.unit_table(), found.diagram.units
        self._own_costs = table["cost_rate"].to_numpy()
        self.downtime_shares = table["downtime_share"].to_numpy()
        self._failures = table["failure_rate"].to_numpy() / self._units
        self._down = 1 - table["unit_availability"].to_numpy()
        self._prices = np.transpose([(part.failure_cost, part.pm_cost) for part in self.parts])
        self._service_times = np.array([part.pm_downtime for part in self.parts])
        fitted = [Lives(part.life, np.ones((1, 1))) for part in self.parts]
        alone = np.transpose([self._alone(row, own)[:, 0] for row, own in enumerate(fitted)])
        # A unit that waits on standby, or for a part, runs less than its formula has it.
        self.paces = _ratio(self._failures, alone[0], 1).clip(0, 1)
        self._services = self.paces * alone[1]
        unplanned = (self._down - self._services * self._service_times).clip(0)
        repairs = np.array([part.mean_repair for part in self.parts])
        self._failure_times = np.where(unplanned > 0, _ratio(unplanned, self._failures), repairs)
        self._state = found.diagram.state(1 - self._down, self._down)
        self._lost = found.lost
        self._outages = self._state.slopes * self._stops(self._failures, self._services)

    def by_component(self) -> Array:
        """The cost of all its units, with their share of the plant's outages and downtime."""
        system = self.found.system
        outages = _ratio(self._outages, self._outages.sum()) * float(self.outcome.outages)
        lost = self.downtime_shares * self._lost
        return self._own_costs + system.outage_cost * outages + system.downtime_cost * lost

    def work(self, row: int, lives: Lives) -> Array:
        """A unit's failures and services, with a column for each of `lives`."""
        alone = self._alone(row, lives)
        scales = _ratio(np.array([self._failures[row], self._services[row]]), alone[:, 0], 1)
        return scales[:, None] * alone

    def costs(self, lives: Sequence[Lives]) -> Array:
        """The plant's cost in each case, which takes the same row of every component's lives."""
        cases = max(len(own.stretches) for own in lives)
        work = np.repeat(np.array([self._failures, self._services])[..., None], cases, axis=2)
        for row, own in enumerate(lives):
            if len(own.stretches) > 1:
                work[:, row] = self.work(row, own)
        failures, services = work
        named = zip(self.found.diagram.components, self.parts, strict=True)
        shifts = np.stack([price_shifts(name, part, cases) for name, part in named], axis=1)
        own_costs = self._units @ ((self._prices[..., None] + shifts) * work).sum(axis=0)
        down = self._failure_times[:, None] * failures + self._service_times[:, None] * services
        down = (down + (self._down - down[:, 0])[:, None]).clip(0, 1)
        system, state = self.found.system, self.found.diagram.state(1 - down, down)
        outages = (state.slopes * self._stops(failures, services)).sum(axis=0)
        lost = self._losses_per_down() @ down if system.has_capacities else state.down
        costs = own_costs + system.downtime_cost * (self._lost * _ratio(lost, lost[0])).clip(0, 1)
        costs += system.outage_cost * float(self.outcome.outages) * _ratio(outages, outages[0])
        return float(self.outcome.cost) + costs - costs[0]

    def margins(self) -> tuple[Array, Array]:
        """What one more failure, and one more service, of every unit adds: money, and time down."""
        system, slopes = self.found.system, self._state.slopes
        times = np.array([self._failure_times, self._service_times])
        down = slopes * _ratio(self.outcome.down, self._state.down, 1) * times
        lost = self._losses_per_down() * times if system.has_capacities else down
        outages = slopes * _ratio(self.outcome.outages, self._outages.sum(), 1)
        outages = outages * np.array([np.ones(len(slopes)), self._service_times > 0])
        own = self._units * self._prices
        return own + system.outage_cost * outages + system.downtime_cost * lost, down

    def _alone(self, row: int, lives: Lives) -> Array:
        """By formula. Inspections are taken to catch the same share of failures in any life."""
        part, task = self.parts[row], self.tasks[row]
        if not task.inspects:
            return work_rates(part, lives, type(task), self.intervals[row : row + 1])[..., 0]
        renewals = work_rates(part, lives, RunToFailure, np.array([NEVER]))[0, :, 0]
        missed = min(self._failures[row] / renewals[0], 1)
        return np.array([missed * renewals, (1 - missed) * renewals])

    def _stops(self, failures: Array, services: Array) -> Array:
        return failures + (services.T * (self._service_times > 0)).T

    def _losses_per_down(self) -> Array:
        """Output is lost in step with each unit's time down, where units share the load."""
        return self._lost * _ratio(self.downtime_shares, self._down)


def _ratio(top: Array, bottom: Array, otherwise: float = 0.0) -> Array:
    return np.where(bottom > 1e-200, top / np.maximum(bottom, 1e-200), otherwise)


_LATTICE = 89, 55
_SHARES_OF_MEAN = np.geomspace(0.02, 3, 18)
_SHARES_OF_PLANNED = np.exp(np.outer([-1, 1], [0.03, 0.06, 0.1, 0.16, 0.25, 0.4]).ravel())


class _Options(NamedTuple):
    """A row a life, the fitted one first, and a column an option, the planned one first."""

    costs: Array
    down: Array


class Doubt(NamedTuple):
    """An entry a component: NaN without evidence, or without a price for a service.

    `regret` is the mean extra cost of what is best for the fitted life, over what is best for the
    true one. `flattery` is how much too cheap a choice looks on average, when it is judged by the
    very fit that it was chosen for.
    """

    regret: Array
    flattery: Array


def doubt_of(inputs: SearchScenario, planned: Response) -> Doubt:
    normals, (prices, down) = lattice(*_LATTICE), planned.margins()
    bounds = bounds_of(inputs, planned.tasks, common=False)
    options = {}
    for row, part in enumerate(planned.parts):
        if part.current_evidence and not bounds.is_unpriced[row]:
            work = _work(inputs, planned, row, plausible_lives(part, normals))
            costs, times = np.tensordot([prices[:, row], down[:, row]], work, 1)
            if planned.tasks[row].inspects:
                looks = planned.found.diagram.units[row] / planned.intervals[row]
                costs[:, 0] += (part.inspection_cost or 0) * looks
            options[row] = _Options(costs, times)
    price = _price_of_downtime(list(options.values())) if inputs.min_availability else 0.0
    regret, flattery = np.full((2, len(planned.parts)), np.nan)
    for row, own in options.items():
        costs = own.costs + price * own.down
        fitted, plausible = costs[0], costs[1:]
        regret[row] = (plausible[:, fitted.argmin()] - plausible.min(axis=1)).mean()
        flattery[row] = regret[row] + fitted[plausible.argmin(axis=1)].mean() - fitted.min()
    return Doubt(regret, flattery)


def _work(inputs: SearchScenario, planned: Response, row: int, lives: Lives) -> Array:
    """Failures and services, under the plan and at each interval that the rules leave open."""
    part, longest = planned.parts[row], inputs.max_interval or NEVER
    shortest = inputs.min_interval or part.mean_repair + part.pm_downtime
    grid = np.r_[part.life.mean_time * _SHARES_OF_MEAN, planned.intervals[row] * _SHARES_OF_PLANNED]
    intervals = np.array(inputs.allowed_intervals or grid)
    intervals = np.r_[intervals[(shortest <= intervals) & (intervals < longest)], longest]
    task = MAIN_TASKS.get(inputs.policy, Age)
    task = task if task.renews else Age
    others = planned.paces[row] * work_rates(part, lives, task, intervals)
    return np.concatenate([planned.work(row, lives)[..., None], others], axis=2)


def _price_of_downtime(options: list[_Options]) -> float:
    """What a target makes time down worth: the price at which the plan is nearest to the best."""
    fitted = [_Options(own.costs[0], own.down[0]) for own in options]
    cost, down = sum(own.costs[0] for own in fitted), sum(own.down[0] for own in fitted)
    if not down:
        return 0.0
    prices = np.r_[0, np.geomspace(1e-3, 1e3, 61) * cost / down]
    shortfalls = np.zeros(len(prices))
    for own in fitted:
        costs = own.costs + np.outer(prices, own.down)
        shortfalls += costs[:, 0] - costs.min(axis=1)
    return float(prices[shortfalls.argmin()])
