"""Which intervals a search may advise. The best plan without these rules can be absurd."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analytics.compute.arrays import Array, Mask
from analytics.model.component import Component
from analytics.model.questions import SearchScenario
from analytics.model.tasks import MainTask
from analytics.units import Units

MOST_LIVES = 20
AT_A_BOUND = 1.02
_LEAST_SHARE = 1e-6  # of a mean life: where a search starts if repair and service take no time


@dataclass(frozen=True)
class Bounds:
    """An entry a component. One whose `shortest` is infinite gets no planned renewal."""

    tasks: Sequence[MainTask]
    shortest: Array
    longest: Array
    allows_never: bool
    wears: Mask
    """Its task can help: its hazard rises at some age, or it is inspected for a warning."""
    is_unpriced: Mask
    """Its service has no cost, and no time that counts against it."""
    is_shortest_given: bool

    @property
    def is_inspected(self) -> Mask:
        return np.array([task.inspects for task in self.tasks])

    @property
    def has_task(self) -> Mask:
        return np.array([not task.is_idle for task in self.tasks])

    @property
    def has_choice(self) -> Mask:
        return np.isfinite(self.shortest) & ((self.shortest < self.longest) | self.allows_never)

    def nonstop(self, plan: Array) -> Mask:
        """The components that `plan` services as often as a repair and a service fit in."""
        is_shortest = self.has_choice & ~self.is_inspected & (plan <= self.shortest * AT_A_BOUND)
        return is_shortest & (not self.is_shortest_given)

    def admits(self, plans: Array) -> Mask:
        """For each interval of `plans`, which has a row a component."""
        within = (self.shortest <= plans.T) & (self.longest >= plans.T)
        return np.where(np.isinf(plans.T), self.allows_never | np.isinf(self.shortest), within).T


def bounds_of(inputs: SearchScenario, tasks: Sequence[MainTask], *, common: bool) -> Bounds:
    has_task = np.array([not task.is_idle for task in tasks])
    lives = np.array([task.mean_life for task in tasks])
    wears = np.array([task.can_help for task in tasks])
    is_unpriced = np.array([_is_unpriced(inputs, task.component) for task in tasks])
    is_worth_planning = wears & ~is_unpriced
    shortest = np.array([task.shortest for task in tasks]) * has_task
    if common and (inspected := [row for row, task in enumerate(tasks) if task.inspects]):
        # One round of inspections for all must be able to catch the shortest warning.
        shortest[inspected] = shortest[inspected].min()
    if inputs.min_interval is not None:
        shortest[:] = inputs.min_interval
    least = _LEAST_SHARE * np.minimum(lives, inputs.max_interval or np.inf)
    if common:
        shortest[:], least[:] = shortest.max(), least.min()
        lives[:] = _common_life(tasks, lives, is_worth_planning)
        is_worth_planning = has_task & is_worth_planning.any()
    shortest = np.where(is_worth_planning, np.maximum(shortest, least), np.inf)
    about = wears, is_unpriced, inputs.min_interval is not None
    if inputs.max_interval:
        # A rule that demands service is obeyed, and no more than obeyed where service is no use.
        longest = np.full(len(lives), inputs.max_interval)
        shortest = np.where(has_task, np.minimum(shortest, longest), np.inf)
        return Bounds(tasks, shortest, longest, False, *about)
    longest = MOST_LIVES * lives
    shortest[shortest > longest] = np.inf
    return Bounds(tasks, shortest, longest, True, *about)


def _is_unpriced(inputs: SearchScenario, part: Component) -> bool:
    """A service time that costs nothing would be weighed against a failure that costs money."""
    system = inputs.system
    time_counts = inputs.min_availability or system.downtime_cost or system.outage_cost
    return not (part.pm_cost or (part.pm_downtime and (time_counts or not part.failure_cost)))


def _common_life(tasks: Sequence[MainTask], lives: Array, is_worth_planning: Mask) -> float:
    """The mean life that bounds one interval for all.

    A short-lived part is renewed by its own failures, so it need not hurry the rest. A patched one
    is not, and if its hazard falls with age the model would have it grow better without end.
    """
    improves = [task.leaves_wear and task.life.ageing in ("falling", "humped") for task in tasks]
    longest = lives.max(where=is_worth_planning, initial=lives.min())
    return float(lives.min(where=improves, initial=longest))


_YEARS = (*range(2, 11), 12, 15, 20, 25, 30, 40, 50)
_WITHIN_A_YEAR = {
    "week": (7, 7 / 365),
    "two weeks": (14, 14 / 365),
    "month": (30, 1 / 12),
    "quarter": (91, 1 / 4),
    "half year": (182, 1 / 2),
    "year": (365, 1),
}
"""In whole days, and as a share of a year for plants that count in months or years."""


def practical_intervals(units: Units) -> dict[float, str]:
    """Each with the words that follow "every". There are none if the unit of time is not known.

    >>> practical_intervals(Units("day"))[14]
    'two weeks'
    """
    if not (year := units.per_year):
        return {}
    shares = {
        name: share if year <= 12 else days / 365 for name, (days, share) in _WITHIN_A_YEAR.items()
    }
    shares |= {f"{years} years": years for years in _YEARS}
    return {float(f"{share * year:.6g}"): name for name, share in shares.items()}
