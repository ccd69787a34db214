"""How the cost of a fixed plan moves with its components' lives.

At the fitted lives it has the full model's figures, however those were found. Other lives change
each unit's failures and services in proportion, and the diagram turns that into the plant's losses.
So it is exact for independent units serviced by age, and needs no simulation for any.
"""

from collections.abc import Sequence

import numpy as np

from analytics.compute.arrays import Array
from analytics.systems.planning.explaining.saving.lives import Lives, work_rates
from analytics.systems.planning.long_run import Plant
from analytics.systems.planning.policies import NEVER


class Response:
    """Arrays have an entry a component, and are for one of its units unless they say otherwise."""

    def __init__(self, plant: Plant, plan: Array) -> None:
        self.plant, self.plan, self.parts = plant, plan, plant.components
        self.tasks = np.where(np.isfinite(plan), plant.tasks, "none").tolist()
        self.outcome = plant.evaluate(plan)
        self.findings = plant.findings(plan)
        table, self._units = plant.unit_table(plan), plant.diagram.units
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
        self._state = plant.diagram.state(1 - self._down, self._down)
        self._lost = self.findings.metrics.get("lost_output", float(self.outcome.down))
        self._outages = self._state.slopes * self._stops(self._failures, self._services)

    def by_component(self) -> Array:
        """The cost of all its units, with their share of the plant's outages and downtime."""
        system = self.plant.system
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
        own_costs = self._units @ (self._prices[..., None] * work).sum(axis=0)
        down = self._failure_times[:, None] * failures + self._service_times[:, None] * services
        down = (down + (self._down - down[:, 0])[:, None]).clip(0, 1)
        system, state = self.plant.system, self.plant.diagram.state(1 - down, down)
        outages = (state.slopes * self._stops(failures, services)).sum(axis=0)
        lost = self._losses_per_down() @ down if system.has_capacities else state.down
        costs = own_costs + system.downtime_cost * (self._lost * _ratio(lost, lost[0])).clip(0, 1)
        costs += system.outage_cost * float(self.outcome.outages) * _ratio(outages, outages[0])
        return float(self.outcome.cost) + costs - costs[0]

    def margins(self) -> tuple[Array, Array]:
        """What one more failure, and one more service, of every unit adds: money, and time down."""
        system, slopes = self.plant.system, self._state.slopes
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
        if task != "inspect":
            return work_rates(part, lives, task, self.plan[row : row + 1])[..., 0]
        renewals = work_rates(part, lives, "none", np.array([NEVER]))[0, :, 0]
        missed = min(self._failures[row] / renewals[0], 1)
        return np.array([missed * renewals, (1 - missed) * renewals])

    def _stops(self, failures: Array, services: Array) -> Array:
        return failures + (services.T * (self._service_times > 0)).T

    def _losses_per_down(self) -> Array:
        """Output is lost in step with each unit's time down, where units share the load."""
        return self._lost * _ratio(self.downtime_shares, self._down)


def _ratio(top: Array, bottom: Array, otherwise: float = 0.0) -> Array:
    return np.where(bottom > 1e-200, top / np.maximum(bottom, 1e-200), otherwise)
