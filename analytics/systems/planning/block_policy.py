"""Block replacement: renew on failure, and every interval on set dates."""

import numpy as np

from analytics.compute.arrays import Array
from analytics.systems.model.component import Component
from analytics.systems.model.system import System
from analytics.systems.planning.blame import downtime_shares
from analytics.systems.planning.long_run import Outcome, Plant
from analytics.systems.planning.policies import HAZARD_LEVELS, Cycle, Policy, Rates
from analytics.systems.planning.together import Policies
from analytics.systems.renewal.history import History
from analytics.systems.renewal.system_history import INACCURATE, SystemHistory, histories_of


class Block(Policy):
    """The classical formula charges each failure a whole repair, even one cut short by a stop."""

    task = "block"

    def __init__(self, component: Component, history: History, *, classical: bool) -> None:
        super().__init__(component)
        self.history, self._classical = history, classical

    def _cycle(self, interval: Array) -> Cycle:
        failures = self.history.failures(interval)
        down = self._mean_repair * failures if self._classical else self.history.time_down(interval)
        down = np.minimum(down, interval)
        found_up = 1 - self.history.down(interval)
        once = np.ones_like(interval)
        return Cycle(failures, once, found_up, interval - down, self.component.pm_downtime + down)

    def _telling_intervals(self) -> Array:
        # A regular life gives a dip just before each of its first few multiples.
        cycles = np.r_[np.linspace(0.55, 8, 60), np.geomspace(9, 1e4, 20)]
        return np.r_[
            self.life.age_at(HAZARD_LEVELS), (self.life.mean_time + self._mean_repair) * cycles
        ]


class StaggeredPlant(Plant):
    """Units keep dates of their own, so the diagram applies to their averages."""

    def __init__(self, system: System, *, classical: bool = False) -> None:
        super().__init__(system)
        components = system.in_use(self.diagram)
        self.histories = histories_of(components)
        self.policies = Policies(
            Block(component, history, classical=classical)
            for component, history in zip(components, self.histories, strict=True)
        )
        if not all(history.is_accurate for history in self.histories):
            self.warnings.append(INACCURATE)


class OneCyclePlant(StaggeredPlant):
    """All units keep to one cycle, which lasts the interval plus the longest service time."""

    def __init__(self, system: System) -> None:
        super().__init__(system)
        self._stop = max(policy.component.pm_downtime for policy in self.policies)
        self._long_run = self.outcome(super().rates(self.never()))

    def evaluate(self, intervals: Array) -> Outcome:
        outcome = self.evaluate_common(intervals[0].ravel())
        return Outcome(*np.reshape(outcome, (len(outcome), *intervals.shape[1:])))

    def savings(self, intervals: Array) -> Array:
        """No component can be left out of the cycle."""
        return np.full(len(intervals), np.nan)


class ShutdownPlant(OneCyclePlant):
    """Everything stops at once for the longest service time, and starts again as new."""

    def __init__(self, system: System) -> None:
        super().__init__(system)
        components = system.in_use(self.diagram)
        # Every unit is down for as long as the slowest takes.
        for policy in self.policies:
            policy.component = policy.component.model_copy(update={"pm_downtime": self._stop})
        self._service_costs = np.array([[component.pm_cost] for component in components])
        self._failure_costs = np.array([[component.failure_cost] for component in components])
        self._settled = max(history.knots[-1] for history in self.histories)
        self._history = SystemHistory(self.diagram, self.histories, self._settled)

    def _downtime_shares(self, intervals: Array, rates: Rates) -> Array:
        """The shutdown itself is put down to no component."""
        stopped = self._stop / (intervals[0] + self._stop)
        failed = ((rates.down - stopped) / max(1 - stopped, 1e-300)).clip(0, 1)
        down = float(self.evaluate(intervals).down)
        unplanned = max(0, 1 - stopped / down) if down else 0
        return unplanned * downtime_shares(self.diagram, 1 - failed, failed)

    def evaluate_common(self, intervals: Array) -> Outcome:
        is_never, long_run = np.isinf(intervals), self._long_run
        interval = np.where(is_never, self._settled, intervals)
        early = np.minimum(interval, self._settled)
        late = np.outer([long_run.up, long_run.down, long_run.outages], interval - early)
        time_up, time_down, unplanned = self._history.totals(early) + late
        found_up = self._history.chances(interval)[0]
        length = interval + self._stop
        costs = self._service_costs + self._failure_costs * self._history.unit_failures(interval)
        outages = (unplanned + found_up * (self._stop > 0)) / length
        down = (time_down + self._stop) / length
        cost = self.cost(costs / length, outages, down)
        planned = np.array([cost, time_up / length, down, outages, unplanned / length])
        return Outcome(*np.where(is_never, np.array(long_run)[:, None], planned))
