"""Each physical unit with its plan, on the calendar's clock.

A unit that waits on standby ages slowly, so its age, interval and warning time are stretched into
calendar days here, and nothing else need know.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from analytics.analyses.calendar.inputs import CalendarInputs
from analytics.analyses.calendar.plan import Care, Plan
from analytics.compute.arrays import Array
from analytics.compute.gc_pause import collection_paused
from analytics.distributions import Continuous
from analytics.model.ages import ages_of, names_of
from analytics.model.component import Component
from analytics.model.diagram import Diagram
from analytics.model.places import Place, places_in

HAIR = 2e-10
"""Of a day: keeps rounding errors from putting a job on the day before."""
_SHARES = (np.arange(64) + 0.5) / 64
_SHUFFLED = _SHARES[np.arange(64) * 27 % 64]  # so that a wait is independent of a repair


@dataclass(frozen=True, eq=False)
class Unit:
    """`running_time`, `day` and `repair_times` are in the scenario's unit, and all else in days.

    `outage_cost` and `downtime_cost` are the plant's. `done` counts the jobs marked so, by task.
    """

    name: str
    component: str
    part: Component
    place: Place
    care: Care
    running_time: float
    is_age_assumed: bool
    done: Counter[str]
    day: float
    outage_cost: float
    downtime_cost: float
    repair_times: Array

    @cached_property
    def ageing(self) -> float:
        """The running time that a calendar day adds."""
        return self.day * self.place.pace

    @cached_property
    def age(self) -> float:
        return self.running_time / self.ageing

    @cached_property
    def interval(self) -> float:
        return self.care.interval / self.ageing

    @cached_property
    def is_serviced(self) -> bool:
        return self.care.task in ("age", "block", "minimal-repair")

    @cached_property
    def days_out(self) -> float:
        """For a service."""
        return self.part.pm_downtime / self.day

    @property
    def stops_plant(self) -> bool:
        return self.place.is_vital and self.days_out > 0

    @property
    def is_overdue(self) -> bool:
        return self.is_serviced and self.age > self.interval + HAIR

    @property
    def first_due(self) -> float:
        return max(self.interval - self.age, 0.0)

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
        return (self.repair_times + _SHUFFLED * (self.care.test_interval or 0)) / self.day

    def hazard_by(self, age: ArrayLike) -> Array:
        """The cumulative hazard, kept finite so that differences of it are."""
        return np.minimum(self.part.life.cumulative_hazard(np.multiply(age, self.ageing)), 1e12)

    def age_at(self, hazard: ArrayLike) -> Array:
        return self.part.life.age_at(hazard) / self.ageing

    @property
    def first_inspection(self) -> int:
        """Inspections fall at whole multiples of the interval. This is the next multiple."""
        multiple = max(math.ceil((self.age - HAIR) / self.interval), 1)
        return multiple + self.done["inspection"]

    def under(self, care: Care) -> Self:
        return replace(self, care=care)


def _repair_times(repair: Continuous | None) -> Array:
    if not (repair and repair.mean_time):
        return np.zeros(len(_SHARES))
    times = repair.quantile(_SHARES)
    times[-1] += len(times) * (repair.mean_time - times.mean())  # what the tail adds to the mean
    return times.clip(0)


@collection_paused()
def units_of(inputs: CalendarInputs, diagram: Diagram, plan: Plan) -> list[Unit]:
    system, units = inputs.system, []
    ages, names = ages_of(system, diagram), names_of(system, diagram)
    places = places_in(system, diagram)
    done: dict[str, Counter[str]] = defaultdict(Counter)
    for job in inputs.done or ():
        done[job.unit][job.task] += 1
    day = inputs.day
    costs = system.outage_cost, system.downtime_cost * day
    for component in diagram.components:
        part, care = system.components[component], plan.care[component]
        cycle = part.life.mean_time if care.task in ("none", "inspect") else care.interval
        spread = min(cycle, part.life.mean_time) * (inputs.unknown_ages == "spread")
        repairs = _repair_times(part.repair)
        each = zip(names[component], ages[component], places[component], strict=True)
        for number, (name, given, place) in enumerate(each):
            known = 0.0 if done[name]["service"] else given
            age = spread * (number + 0.5) / len(names[component]) if known is None else known
            state = age, known is None, done[name]
            units.append(Unit(name, component, part, place, care, *state, day, *costs, repairs))
    return units


def alike(units: list[Unit]) -> list[list[Unit]]:
    """Units that differ only in age and dates, so that they can be worked out together."""
    kinds: dict[tuple[str, float, float], list[Unit]] = {}
    for unit in units:
        kinds.setdefault((unit.component, unit.place.pace, unit.place.loss), []).append(unit)
    return list(kinds.values())
