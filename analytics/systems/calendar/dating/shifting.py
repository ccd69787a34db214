"""What it costs to service a unit before or after it is due."""

import math
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from analytics.compute.arrays import Array
from analytics.systems.calendar.units import HAIR, Unit


class Due(NamedTuple):
    """A unit's next service. It was last known to be sound on day `since`, at `age`."""

    unit: Unit
    day: int
    since: float
    age: float

    @classmethod
    def first(cls, unit: Unit) -> Self:
        return cls(unit, math.floor(unit.first_due + HAIR), 0.0, unit.age)

    @classmethod
    def after(cls, unit: Unit, service: float) -> Self:
        return cls(unit, math.floor(unit.due_after(service) + HAIR), service + unit.days_out, 0.0)

    @property
    def earliest(self) -> int:
        """Any sooner, the unit would be skipped as too young."""
        wait = max(self.unit.interval / 2 - self.age, 0)
        return min(math.ceil(self.since + wait - HAIR), self.day)

    def day_aged(self, age: float) -> float:
        return self.since + age - self.age

    def shift_costs(self, first: int, last: int) -> Array:
        """For each day from `first` to `last`: the change in [cp R + cf F − φ ∫R] / R(age)."""
        low, high = min(first, self.day), max(last, self.day)
        ages = np.maximum(np.arange(low - 1.0, high + 1) + (self.age - self.since), self.age)
        ages[0] = self.age
        hazards = self.unit.hazard_by(ages)
        ages, hazards = ages[1:], hazards[1:] - hazards[0]
        service, failure, rate = _prices(self.unit)
        if self.unit.care.task == "minimal-repair":
            costs = failure * hazards - rate * ages
        else:
            sound = np.exp(-hazards)
            costs = (service - failure + rate / 2) * sound - rate * sound.cumsum()
        return costs[first - low : last - low + 1] - costs[self.day - low]

    def shift_cost(self, day: int) -> float:
        return 0.0 if day == self.day else float(self.shift_costs(day, day)[0])


@lru_cache(maxsize=16_384)
def _prices(unit: Unit) -> tuple[float, float, float]:
    """Of a service, of a failure, and of a day in the long run, each with the plant's losses."""
    part, place = unit.part, unit.place
    repair = part.mean_repair / unit.day
    lost = max(place.loss, place.importance) * unit.downtime_cost * repair
    failure = part.failure_cost + place.importance * unit.outage_cost + lost
    service = part.pm_cost + unit.stoppage_cost
    hazard = float(unit.hazard_by(unit.interval))
    if unit.care.task == "minimal-repair":
        failures, services, running = hazard, 1.0, unit.interval
    else:
        failures, services = -math.expm1(-hazard), math.exp(-hazard)
        running = float(part.life.limited_mean(unit.care.interval)) / unit.ageing
    length = running + failures * repair + services * unit.days_out
    return service, failure, (failure * failures + service * services) / length
