"""A plan on the calendar's clock: every unit, and the days on which its jobs fall.

A unit that waits on standby or is little used ages slowly, so its age, interval and warning time
are stretched into calendar days here, and nothing else need know.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analytics.compute.arrays import Array, Indices
from analytics.distributions import Continuous
from analytics.model.component import Component
from analytics.model.diagram import Diagram
from analytics.model.jobs import Job
from analytics.model.places import Place
from analytics.model.plan import Plan
from analytics.model.system import System
from analytics.model.tasks import NEVER, MainTask, RunToFailure

YEAR = 365
HAIR = 2e-10
"""Of a day: keeps rounding errors from putting a job on the day before."""
_SHARES = (np.arange(64) + 0.5) / 64
_SHUFFLED = _SHARES[np.arange(64) * 27 % 64]  # so that a wait is independent of a repair
_NONE = np.zeros(0)


def whole_days(times: Array) -> Indices:
    return np.floor(times + HAIR).astype(int)


@dataclass(frozen=True, eq=False)
class Unit:
    """`every`, `running_time`, `day` and `repair_times` are in the scenario's unit, not in days.

    `every` is its task's interval, and `skipped` counts the inspections that are marked as done.
    `outage_cost` and `downtime_cost` are the plant's.
    """

    name: str
    component: str
    part: Component
    place: Place
    task: MainTask
    every: float
    running_time: float
    is_age_assumed: bool
    skipped: int
    day: float
    outage_cost: float
    downtime_cost: float
    repair_times: Array
    asset: str = ""
    since_job: float | None = None
    """The days since its job was done, if that keeps to its dates whatever fails."""

    @cached_property
    def ageing(self) -> float:
        """The running time that a calendar day adds."""
        return self.day * self.place.pace * self.place.use

    @cached_property
    def age(self) -> float:
        return self.running_time / self.ageing

    @cached_property
    def interval(self) -> float:
        return self.every / (self.day if self.task.on_dates else self.ageing)

    @cached_property
    def is_serviced(self) -> bool:
        return self.task.renews

    @cached_property
    def days_out(self) -> float:
        """For a service."""
        return self.part.pm_downtime / self.day

    @property
    def stops_plant(self) -> bool:
        return self.place.is_vital and self.days_out > 0

    @property
    def _waited(self) -> float:
        return self.age if self.since_job is None else self.since_job

    @property
    def is_overdue(self) -> bool:
        return self.is_serviced and self._waited > self.interval + HAIR

    @property
    def first_due(self) -> float:
        due = max(self.task.due_in(self._waited, self.interval), 0.0)
        return due + self.skipped * self.interval if self.skipped else due

    @property
    def too_young(self) -> float:
        """After a failure, the age under which a service that keeps its date is left out."""
        return 0.0 if self.task.outlasts_a_failure() else self.interval / 2

    def due_after(self, service: float) -> float:
        return service + self.days_out + self.interval

    @cached_property
    def stoppage_cost(self) -> float:
        """What the plant loses to a service of this unit alone."""
        lost = self.downtime_cost * self.place.loss * self.days_out
        return self.outage_cost * self.stops_plant + lost

    @cached_property
    def repair_days(self) -> Array:
        """Equally likely times from a failure until it is back, a wait for its test included."""
        return (self.repair_times + _SHUFFLED * (self.part.test_interval or 0)) / self.day

    def hazard_by(self, age: ArrayLike) -> Array:
        """As its task has it, kept finite so that differences of it are."""
        return np.minimum(self.task.hazard_by(np.multiply(age, self.ageing)), 1e12)

    def age_at(self, hazard: ArrayLike) -> Array:
        return self.part.life.age_at(hazard) / self.ageing


def repair_times(repair: Continuous | None) -> Array:
    if not (repair and repair.mean_time):
        return np.zeros(len(_SHARES))
    times = repair.quantile(_SHARES)
    times[-1] += len(times) * (repair.mean_time - times.mean())  # what the tail adds to the mean
    return times.clip(0)


def alike(units: list[Unit], band: float = 0.0) -> list[list[Unit]]:
    """Units that differ only in age and dates, so that they can be worked out together.

    With a `band`, their log use may differ by that much too.
    """
    kinds: dict[tuple[str, float, float, float], list[Unit]] = {}
    for unit in units:
        place = unit.place
        use = math.log(place.use) // band if band else place.use
        kinds.setdefault((unit.component, place.pace, place.loss, use), []).append(unit)
    return list(kinds.values())


class Round(NamedTuple):
    """The times of one job on one asset, or on the whole plant. `done` came before."""

    job: Job
    asset: str
    component: str
    times: Array
    price: float
    done: int


@dataclass(frozen=True, eq=False)
class Timetable:
    """Times are in days from the start, and `day` is one of them in the scenario's unit.

    `system` has the plan's test intervals and prices. With `keeps_dates`, a failure does not move a
    service. `idle_moves` are the dates that were to be moved, but have no job.
    """

    system: System
    diagram: Diagram
    plan: Plan
    units: list[Unit]
    day: float
    horizon: int
    setup_cost: float = 0.0
    shutdowns: Sequence[int] = ()
    services: dict[Unit, Array] = field(default_factory=dict)
    rounds: Sequence[Round] = ()
    keeps_dates: bool = False
    has_moves: bool = False
    idle_moves: Sequence[str] = ()

    def of(self, unit: Unit) -> Array:
        """The times of its services."""
        return self.services.get(unit, _NONE)

    def holds_dates(self, unit: Unit) -> bool:
        """Whether its services stay on their dates when it fails."""
        return unit.is_serviced and (self.keeps_dates or unit.task.outlasts_a_failure())

    def stops(self) -> dict[int, list[Unit]]:
        """The units serviced on each day that has any."""
        stops = defaultdict(list)
        for unit, times in self.services.items():
            for day in whole_days(times).tolist():
                stops[day].append(unit)
        return dict(sorted(stops.items()))

    def stop_cost(self, day: int, units: list[Unit], chances: Array) -> float:
        """The set-up and the plant's losses at one stop, each unit serviced with its chance."""
        cost = self.setup_cost * (1 - np.prod(1 - chances))
        if day in self.shutdowns:
            return float(cost)
        running = 1.0  # the chance that no longer job has stopped the plant
        for unit, chance in sorted(
            zip(units, chances.tolist(), strict=True),
            key=lambda job: (not job[0].stops_plant, -job[0].days_out),
        ):
            cost += running * chance * unit.stoppage_cost
            running *= 1 - chance * unit.stops_plant
        return float(cost)

    def neglected(self, system: System) -> "Timetable":
        """The same units in `system`, at the same ages, with no job as yet."""
        idle = {name: RunToFailure(part) for name, part in system.components.items()}
        units = [
            replace(
                u, part=idle[u.component].component, task=idle[u.component], every=NEVER, skipped=0
            )
            for u in self.units
        ]
        return Timetable(system, self.diagram, Plan(), units, self.day, self.horizon)
