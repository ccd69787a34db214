"""What can be done to a component. A task owns its words, its cycle, its bounds and its due dates.

Code elsewhere asks a task what it does, and never compares its name. Long-run rates come from the
renewal-reward theorem. An interval of infinity means "never": the unit runs to failure.

>>> pump = Component(life={"dist": "fixed", "value": 10}, pm_cost=4, failure_cost=50)
>>> Rates(*Age(pump).rates(np.array([8, NEVER]))).cost.tolist()
[0.5, 5.0]
"""

import math
from abc import ABC, abstractmethod
from typing import ClassVar, Literal, NamedTuple, Protocol

import numpy as np

from analytics.compute.arrays import Array
from analytics.model.component import Component
from analytics.model.inspection import InspectionSums
from analytics.model.use import uses_of
from analytics.model.virtual_age import mean_failures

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


_NO_CORNERS = np.empty(0)
_SHARES_OF_MEAN = np.concatenate([np.geomspace(1e-6, 0.03, 24), np.geomspace(0.04, 4, 40)])
_HAZARD_LEVELS = np.concatenate([np.geomspace(1e-9, 0.01, 22), np.geomspace(0.013, 36, 62)])
_SHARES_OF_A_LIFE = np.array([0.03, 0.1, 0.22, 0.4, 0.7, 1.2, 2.5, 20])
_SHARES_OF_A_WARNING = np.array([1 / 20, 1 / 8, 1 / 5, 1 / 4, 1 / 3, 1 / 2, 1, 2, 6])
# A regular life gives a dip just before each of its first few multiples.
_MULTIPLES_OF_A_LIFE = np.r_[np.linspace(0.55, 8, 60), np.geomspace(9, 1e4, 20)]
_LIVES_TO_SETTLE = 10
_MOST_IN_A_WARNING = 20
_ON_TIME = 1e-9  # of an interval, so that rounding never puts a job off by a whole one


class Task(ABC):
    """One kind of planned work on one component, at any interval."""

    name: ClassVar[str]
    title: ClassVar[str]
    verb: ClassVar[str]
    work: ClassVar[str]
    """What a calendar calls one job of it."""
    price_field: ClassVar[str | None] = None
    """The component's field with the cost of one job."""
    needs: ClassVar[str | None] = None
    """A field that the component must have."""
    renews: ClassVar = False
    """Whether each job leaves the unit as new."""
    on_dates: ClassVar = False
    """Whether its interval is of calendar time, and not of running time."""

    def __init__(self, component: Component) -> None:
        self.component = component

    @classmethod
    def suits(cls, component: Component) -> bool:
        return cls.needs is None or bool(getattr(component, cls.needs))

    @classmethod
    def verb_for(cls, component: Component) -> str:
        return cls.verb

    @classmethod
    def title_for(cls, component: Component) -> str:
        return cls.title.replace("Service", cls.verb_for(component).capitalize())

    @property
    def price(self) -> float:
        return (self.price_field and getattr(self.component, self.price_field)) or 0.0

    @abstractmethod
    def due_in(self, age: float, interval: float) -> float:
        """The time until the next job on a unit of this age. Below zero, it is overdue."""


class Test(Task):
    """Look for a hidden failure."""

    name, title, verb, work = "test", "Test", "test", "test"
    price_field, needs, on_dates = "test_cost", "test_interval", True

    def due_in(self, age: float, interval: float) -> float:
        return (self.component.test_offset or 0) % interval or interval


class Routine(Task):
    """Work that renews nothing, such as a greasing round. Its job gives its cost."""

    name, title, verb, work = "routine", "Routine work", "attend to", "routine"
    on_dates = True

    def due_in(self, age: float, interval: float) -> float:
        return interval


class MainTask(Task):
    """Decides how a unit's life ends, so a component has only one. Other tasks go beside it."""

    verb, work, price_field = "service", "service", "pm_cost"
    is_idle: ClassVar = False
    patches: ClassVar = False
    """Whether a repair leaves the unit as worn as it was."""
    inspects: ClassVar = False
    """Whether the unit is serviced only when a fault shows."""
    can_stack: ClassVar = False
    rung_shares: ClassVar = _SHARES_OF_A_LIFE
    """Of `span`: the few intervals to try where a fine grid would be too slow."""

    def __init__(self, component: Component) -> None:
        super().__init__(component)
        self.life = component.life
        self._mean_repair = component.mean_repair
        self._inspection_cost = component.inspection_cost or 0.0
        # In a stack these two are columns, and all false.
        self._is_partial = component.is_repaired_in_part and not self.patches
        self._has_uses = bool(component.relative_use)
        self._uses = uses_of(component)

    @classmethod
    def verb_for(cls, component: Component) -> str:
        return "overhaul" if cls.renews and component.is_repaired_in_part else cls.verb

    @classmethod
    def restoration_of(cls, component: Component) -> float:
        """The share of a unit's virtual age that a repair takes away, under this task."""
        return 0.0 if cls.patches else component.restored

    @property
    def leaves_wear(self) -> bool:
        """Whether a repair leaves some, so that a unit's age counts from its last service."""
        return self.patches or self._is_partial

    @property
    def stacks(self) -> bool:
        """Whether `rates` and `candidates` hold for it in a `stacked` list with one life family."""
        return self.can_stack and not (self.component.is_repaired_in_part or self._has_uses)

    def outlasts_a_failure(self) -> bool:
        """Whether its next job stays where it was when the unit fails."""
        return self.on_dates or self.leaves_wear

    def hazard_by(self, running: Array) -> Array:
        """The cumulative hazard. Where it `leaves_wear`, that is the mean number of failures."""
        if np.any(self._is_partial):
            return mean_failures(self.life, self.component.restored, running)
        return self.life.cumulative_hazard(running)

    def usual_ages(self, interval: float) -> float:
        """The running time over which to spread units whose ages are not known."""
        lives = _LIVES_TO_SETTLE if self._is_partial else 1
        if self.renews and self._is_partial:
            return interval
        return min(interval if self.renews else NEVER, lives * self.life.mean_time)

    def due_in(self, age: float, interval: float) -> float:
        return interval - age

    @property
    def can_help(self) -> bool:
        """Whether it can prevent any failure."""
        return self.life.ageing in ("rising", "humped")

    @property
    def shortest(self) -> float:
        """The shortest interval that a search may advise, unless the user sets another."""
        return self._mean_repair + self.component.pm_downtime

    @property
    def mean_life(self) -> float:
        """On the clock that its intervals follow."""
        return self.life.mean_time

    @property
    def span(self) -> float:
        """The time that sets the scale of its intervals."""
        return self.mean_life

    @abstractmethod
    def _cycle(self, interval: Array) -> Cycle:
        """The cycle at finite intervals."""

    @abstractmethod
    def _telling_intervals(self) -> Array:
        """Intervals close enough together to show every dip in this task's curves."""

    @property
    def corners(self) -> Array:
        """The intervals at which its curves bend sharply, where the best one often lies."""
        return _NO_CORNERS

    @property
    def has_one_dip(self) -> bool:
        """Whether its cost has at most one, and a smooth one, at any price for time down."""
        return False

    def rates(self, interval: Array) -> Array:
        """The fields of `Rates`, stacked. They are the means over units that differ in use."""
        cycle = self._cycle_or_to_failure(interval)
        if not np.any(self._has_uses):
            return self._rates_of(cycle)
        # A cycle on set dates is in calendar time already, and any other in running time.
        speeds = np.where(self.on_dates & np.isfinite(interval)[..., None], 1, self._uses.factors)
        each = Cycle(*(np.asarray(field)[..., None] for field in cycle))
        return self._rates_of(each._replace(time_up=each.time_up / speeds)) @ self._uses.shares

    def _rates_of(self, cycle: Cycle) -> Array:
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
        return Cycle(none + 1, none, none, none + self.component.mean_run, none + self._mean_repair)

    def _overhauled(self, interval: Array) -> Cycle:
        """Renewed after a set running time, whatever failed in between."""
        # Past a life's last possible age, failures come without end.
        failures = self.hazard_by(interval).clip(None, 1e100)
        down = self.component.pm_downtime + self._mean_repair * failures
        once = np.ones_like(interval)
        return Cycle(failures, once, once, interval, down)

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


class Age(MainTask):
    """Renew at a set age, or on failure if that comes first.

    Where a repair restores only in part, overhaul after a set running time, whatever has failed.
    """

    name, title = "age", "Service by age"
    renews = can_stack = True

    @property
    def has_one_dip(self) -> bool:
        return self.life.ageing != "humped" and not (self.life.kinks or self._is_partial)

    def _cycle(self, interval: Array) -> Cycle:
        if np.any(self._is_partial):
            return self._overhauled(interval)
        hazard = self.life.cumulative_hazard(interval)
        failed, survived = -np.expm1(-hazard), np.exp(-hazard)
        down = self._mean_repair * failed + self.component.pm_downtime * survived
        up = interval * survived + self.life.partial_mean(interval)
        return Cycle(failed, survived, survived, up, down)

    def _telling_intervals(self) -> Array:
        ages = self.life.age_at(_HAZARD_LEVELS)
        if np.any(self._is_partial):
            return np.r_[ages, self.life.mean_time * _MULTIPLES_OF_A_LIFE]
        return ages


class RunToFailure(Age):
    """Leave the unit alone, whatever the interval of the rest."""

    name, title = "none", "Repair when it fails"
    renews, is_idle = False, True

    @property
    def can_help(self) -> bool:
        return False

    def _cycle(self, interval: Array) -> Cycle:
        return self._to_failure(interval)


class MinimalRepair(MainTask):
    """Patch each failure without making the unit younger, and renew after a set running time."""

    name, title = "minimal-repair", "Patch, and renew"
    renews = can_stack = patches = True

    def _cycle(self, interval: Array) -> Cycle:
        return self._overhauled(interval)

    def _telling_intervals(self) -> Array:
        return self.life.age_at(np.concatenate([_HAZARD_LEVELS, np.geomspace(45, 1e8, 40)]))


class FromNew(Protocol):
    """A unit that is repaired whenever it fails, at times from new."""

    def failures(self, time: Array) -> Array: ...
    def down(self, time: Array) -> Array: ...
    def time_down(self, time: Array) -> Array: ...


class Block(MainTask):
    """Renew on failure, and every interval on set dates. Its cycle needs the unit's `history`.

    The classical formula charges each failure a whole repair, even one cut short by a stop.
    """

    name, title = "block", "Service on set dates"
    renews = on_dates = True

    def __init__(
        self, component: Component, history: FromNew | None = None, *, classical: bool = False
    ) -> None:
        super().__init__(component)
        self._history, self._classical = history, classical

    def _cycle(self, interval: Array) -> Cycle:
        assert self._history
        failures = self._history.failures(interval)
        down = (
            self._mean_repair * failures if self._classical else self._history.time_down(interval)
        )
        down = np.minimum(down, interval)
        found_up = 1 - self._history.down(interval)
        once = np.ones_like(interval)
        return Cycle(failures, once, found_up, interval - down, self.component.pm_downtime + down)

    def _telling_intervals(self) -> Array:
        cycles = (self.life.mean_time + self._mean_repair) * _MULTIPLES_OF_A_LIFE
        return np.r_[self.life.age_at(_HAZARD_LEVELS), cycles] / self._mean_use

    @property
    def mean_life(self) -> float:
        return self.life.mean_time / self._mean_use

    @property
    def _mean_use(self) -> float:
        return float(self._uses.factors @ self._uses.shares)


class Inspect(MainTask):
    """Look for the warning of a failure each interval of running, and service if it shows."""

    name, title, verb, work = "inspect", "Inspect", "inspect", "inspection"
    price_field, needs, inspects = "inspection_cost", "warning_time", True
    rung_shares = _SHARES_OF_A_WARNING

    def __init__(self, component: Component) -> None:
        super().__init__(component)
        self._sums = InspectionSums(component)
        self._warning = self._sums.warning

    def due_in(self, age: float, interval: float) -> float:
        """Those so far are taken to have been made on time."""
        return max(max(math.ceil(age / interval - _ON_TIME), 1) * interval - age, 0.0)

    @property
    def can_help(self) -> bool:
        return True

    @property
    def shortest(self) -> float:
        return self._warning / _MOST_IN_A_WARNING

    @property
    def span(self) -> float:
        return self._warning

    @property
    def corners(self) -> Array:
        return self._warning / np.arange(_MOST_IN_A_WARNING, 0, -1)

    def candidates(self) -> Array:
        return np.union1d(self.corners, self._telling_intervals())

    def _telling_intervals(self) -> Array:
        between = self._warning / np.array([4.5, 3.5, 2.7, 2.3, 1.8, 1.6, 1.4, 1.25, 1.1])
        # One that wears out may repay a look or two late in life, however short the warning.
        late = self.life.age_at(np.geomspace(0.01, 8, 16))
        return np.r_[between, np.geomspace(1.05 * self._warning, late[-1], 14), late]

    def _cycle(self, interval: Array) -> Cycle:
        made, found, life_lost = self._sums.at(interval)
        found = found.clip(0, 1)
        down = self._mean_repair * (1 - found) + self.component.pm_downtime * found
        return Cycle(1 - found, found, found, self.life.mean_time - life_lost, down, made)


MAIN_TASKS: dict[str, type[MainTask]] = {
    task.name: task for task in (RunToFailure, Age, Block, MinimalRepair, Inspect)
}
TASKS: dict[str, type[Task]] = {**MAIN_TASKS, Test.name: Test, Routine.name: Routine}
MIXED_TASKS = (Age, Inspect)
"""Those among which the mixed policy chooses, besides none."""
TaskName = Literal["age", "block", "minimal-repair", "inspect", "test", "routine"]
