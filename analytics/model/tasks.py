"""What a maintenance policy does to one unit in the long run, by the renewal-reward theorem.

An interval of infinity means "never": the unit runs to failure and is then renewed.
"""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from analytics.compute.arrays import Array
from analytics.model.component import Component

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
    stacks: ClassVar = False
    """Whether `rates` and `candidates` hold for a `stacked` list of these, with one life family."""

    def __init__(self, component: Component) -> None:
        self.component = component
        self.life = component.life
        self._mean_repair = component.mean_repair
        self._inspection_cost = component.inspection_cost or 0.0

    @abstractmethod
    def _cycle(self, interval: Array) -> Cycle:
        """The cycle at finite intervals."""

    @abstractmethod
    def _telling_intervals(self) -> Array:
        """Intervals close enough together to show every dip in this policy's curves."""

    @property
    def corners(self) -> Array:
        """The intervals at which its curves bend sharply, where the best one often lies."""
        return _NO_CORNERS

    @property
    def has_one_dip(self) -> bool:
        """Whether its cost has at most one, and a smooth one, at any price for time down."""
        return False

    def rates(self, interval: Array) -> Array:
        """The fields of `Rates`, stacked."""
        cycle = self._cycle_or_to_failure(interval)
        length, part = cycle.time_up + cycle.time_down, self.component
        failures, services, interruptions, up, down, inspections = (f / length for f in cycle)
        cost = part.failure_cost * failures + part.pm_cost * services
        cost += self._inspection_cost * inspections
        stops = failures + interruptions * (part.pm_downtime > 0)
        return np.array([up, down, cost, stops, failures])

    def _cycle_or_to_failure(self, interval: Array) -> Cycle:
        is_set = np.isfinite(interval)
        if is_set.all():
            return self._cycle(interval)
        if not is_set.any():
            return self._to_failure(interval)
        planned = self._cycle(np.where(is_set, interval, interval.min()))
        either = zip(planned, self._to_failure(interval), strict=True)
        return Cycle(*(np.where(is_set, *fields) for fields in either))

    def _to_failure(self, interval: Array) -> Cycle:
        none = np.zeros(interval.shape)
        return Cycle(none + 1, none, none, none + self.life.mean_time, none + self._mean_repair)

    def candidates(self) -> Array:
        """A grid to search, in no order."""
        mean = self.life.mean_time
        # A life that ends abruptly is best renewed just before it does.
        kinks = np.multiply(self._two_kinks, 1 - 1e-9)
        grid = np.concatenate([self._telling_intervals(), mean * _SHARES_OF_MEAN, kinks], axis=-1)
        return grid.clip(mean * _SHARES_OF_MEAN[0], mean * 1e9)

    @property
    def _two_kinks(self) -> tuple[float, ...]:
        """The mean life stands in for any that it lacks."""
        return (self.life.kinks + (self.life.mean_time,) * 2)[:2]


_NO_CORNERS = np.empty(0)
_SHARES_OF_MEAN = np.concatenate([np.geomspace(1e-6, 0.03, 24), np.geomspace(0.04, 4, 40)])
HAZARD_LEVELS = np.concatenate([np.geomspace(1e-9, 0.01, 22), np.geomspace(0.013, 36, 62)])


class Age(Policy):
    """Renew at a set age, or on failure if that comes first."""

    task, stacks = "age", True

    @property
    def has_one_dip(self) -> bool:
        return self.life.ageing != "humped" and not self.life.kinks

    def _cycle(self, interval: Array) -> Cycle:
        hazard = self.life.cumulative_hazard(interval)
        failed, survived = -np.expm1(-hazard), np.exp(-hazard)
        down = self._mean_repair * failed + self.component.pm_downtime * survived
        up = interval * survived + self.life.partial_mean(interval)
        return Cycle(failed, survived, survived, up, down)

    def _telling_intervals(self) -> Array:
        return self.life.age_at(HAZARD_LEVELS)


class RunToFailure(Age):
    """Leave the unit alone, whatever the interval of the rest."""

    task = "none"

    def _cycle(self, interval: Array) -> Cycle:
        return self._to_failure(interval)


class MinimalRepair(Policy):
    """Patch each failure without making the unit younger, and renew after a set running time."""

    task, stacks = "minimal-repair", True

    def _cycle(self, interval: Array) -> Cycle:
        # Past a life's last possible age, failures come without end.
        failures = self.life.cumulative_hazard(interval).clip(None, 1e100)
        down = self.component.pm_downtime + self._mean_repair * failures
        once = np.ones_like(interval)
        return Cycle(failures, once, once, interval, down)

    def _telling_intervals(self) -> Array:
        return self.life.age_at(np.concatenate([HAZARD_LEVELS, np.geomspace(45, 1e8, 40)]))
