"""What a maintenance policy does to one unit in the long run, by the renewal-reward theorem.

An interval of infinity means "never": the unit runs to failure and is then renewed.
"""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from analytics.compute.arrays import Array
from analytics.systems.model.component import Component

NEVER = np.inf


class Rates(NamedTuple):
    """A unit's shares of time up and down, and its cost, stops and failures per unit of time.

    `stops` counts the times it goes down: failures, and services that take time.
    """

    up: Array
    down: Array
    cost: Array
    stops: Array
    failures: Array


class Cycle(NamedTuple):
    """Expected totals from one renewal to the next. A service that finds it up interrupts it."""

    failures: Array
    services: Array
    interruptions: Array
    time_up: Array
    time_down: Array
    inspections: Array | float = 0.0


class Policy(ABC):
    """One component under one policy, at any interval."""

    task: ClassVar[str]

    def __init__(self, component: Component) -> None:
        self.component = component
        self.life = component.life
        self._mean_repair = component.mean_repair
        self._to_failure = np.array([1, 0, 0, self.life.mean_time, self._mean_repair, 0])

    @abstractmethod
    def _cycle(self, interval: Array) -> Cycle:
        """The cycle at finite intervals."""

    @abstractmethod
    def _telling_intervals(self) -> Array:
        """Intervals close enough together to show every dip in this policy's curves."""

    @property
    def corners(self) -> Array:
        """The intervals at which its curves bend sharply, where the best one often lies."""
        return np.empty(0)

    def rates(self, interval: Array) -> Array:
        """The fields of `Rates`, stacked."""
        finite = np.isfinite(interval)
        cycle = np.empty((len(Cycle._fields), *interval.shape))
        cycle.T[...] = self._to_failure
        if finite.any():
            for field, values in zip(cycle, self._cycle(interval[finite]), strict=True):
                field[finite] = values
        failures, services, interruptions, up, down, inspections = cycle / (cycle[3] + cycle[4])
        cost = self.component.failure_cost * failures + self.component.pm_cost * services
        cost += (self.component.inspection_cost or 0) * inspections
        stops = failures + interruptions * (self.component.pm_downtime > 0)
        return np.array([up, down, cost, stops, failures])

    def candidates(self) -> Array:
        """A sorted grid to search."""
        mean = self.life.mean_time
        telling = self._telling_intervals()
        # A life that ends abruptly is best renewed just before it does.
        kinks = np.resize([*self.life.kinks, mean], 2) * (1 - 1e-9)
        grid = np.concatenate([telling, mean * _SHARES_OF_MEAN, kinks])
        return np.sort(grid.clip(mean * _SHARES_OF_MEAN[0], mean * 1e9))


_SHARES_OF_MEAN = np.concatenate([np.geomspace(1e-6, 0.03, 24), np.geomspace(0.04, 4, 40)])
HAZARD_LEVELS = np.concatenate([np.geomspace(1e-9, 0.01, 22), np.geomspace(0.013, 36, 62)])


class Age(Policy):
    """Renew at a set age, or on failure if that comes first."""

    task = "age"

    def _cycle(self, interval: Array) -> Cycle:
        hazard = self.life.cumulative_hazard(interval)
        failed, survived = -np.expm1(-hazard), np.exp(-hazard)
        down = self._mean_repair * failed + self.component.pm_downtime * survived
        return Cycle(failed, survived, survived, self.life.limited_mean(interval), down)

    def _telling_intervals(self) -> Array:
        return self.life.age_at(HAZARD_LEVELS)


class RunToFailure(Age):
    """Leave the unit alone, whatever the interval of the rest."""

    task = "none"

    def rates(self, interval: Array) -> Array:
        return super().rates(np.full_like(interval, NEVER))


class MinimalRepair(Policy):
    """Patch each failure without making the unit younger, and renew after a set running time."""

    task = "minimal-repair"

    def _cycle(self, interval: Array) -> Cycle:
        # Past a life's last possible age, failures come without end.
        failures = self.life.cumulative_hazard(interval).clip(None, 1e100)
        down = self.component.pm_downtime + self._mean_repair * failures
        once = np.ones_like(interval)
        return Cycle(failures, once, once, interval, down)

    def _telling_intervals(self) -> Array:
        return self.life.age_at(np.concatenate([HAZARD_LEVELS, np.geomspace(45, 1e8, 40)]))
