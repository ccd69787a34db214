"""The unit once its repair service has closed: a Markov chain that only moves forward."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytics.compute.arrays import Array, Mask

# The states, in order: under repair, a state for each failure rate, lost, and one that stands
# still so that money can be read off the same matrix exponential.
REPAIRING, RUNNING, POSTPONED, LOST, TILL = 0, 1, 2, -2, -1


@dataclass(frozen=True)
class Unit:
    """An *outlook* has the shape (state, 2, time left).

    For each state it holds the earnings still to come, before any replacement, and the chance of
    losing the unit. Profit is linear in the replacement cost, so one outlook serves every cost.
    """

    period: float
    failure_rates: list[float]
    repair_rate: float
    revenue_rate: float
    repair_cost_rate: float

    @property
    def failures_per_period(self) -> float:
        """About how many there are if every one is repaired."""
        return self.period / (1 / self.failure_rates[0] + 1 / self.repair_rate)

    @cached_property
    def ladder(self) -> list[tuple[float, Array]]:
        """Steps that double up to the period, each with its matrix exponential less the identity.

        This is scaling and squaring with every rung kept, so any time is a sum of rungs. Leaving
        out the identity keeps slow rates exact beside fast ones, and equal rates need no care.
        """
        rates = np.array([self.repair_rate, *self.failure_rates, 0, 0])
        generator = np.diag(-rates) + np.diag(rates[:-1], 1)
        generator[REPAIRING, TILL] = -self.repair_cost_rate
        generator[RUNNING:LOST, TILL] = self.revenue_rate
        step = self.period / 2 ** (40 + max(0, math.ceil(math.log2(rates.max() * self.period))))
        rungs = [(step, generator * step)]
        while step < self.period:
            step, change = 2 * step, rungs[-1][1]
            rungs.append((step, 2 * change + change @ change))
        return rungs

    def outlook(self, time_left: Array) -> Array:
        outlook = np.zeros((len(self.failure_rates) + 3, 2, len(time_left)))
        outlook[TILL, 0] = outlook[LOST, 1] = 1
        rest = time_left.copy()
        for step, advanced in self._descend(outlook):
            fits = rest >= step
            np.copyto(outlook, advanced, where=fits)
            rest[fits] -= step
        return outlook

    def bisect(self, low: Array, high: Array, is_past: Callable[[Array], Mask]) -> Array:
        """The time left, between each `low` and `high`, at which the outlook turns `is_past`."""
        outlook, found = self.outlook(low), low.copy()
        for step, advanced in self._descend(outlook):
            fits = (found + step < high) & ~is_past(advanced)
            np.copyto(outlook, advanced, where=fits)
            found[fits] += step
        return found

    def _descend(self, outlook: Array) -> Iterator[tuple[float, Array]]:
        """Each step, longest first, with what `outlook` as it then stands would become."""
        for step, change in reversed(self.ladder):
            yield step, outlook + (change @ outlook.reshape(len(change), -1)).reshape(outlook.shape)


def repair_pays(outlook: Array, replacement_cost: Array | float) -> Mask:
    """Whether one last repair beats postponing the failure, by more than rounding."""
    (earned, risk), (earned_instead, risk_instead) = outlook[REPAIRING], outlook[POSTPONED]
    gain = earned - earned_instead - replacement_cost * (risk - risk_instead)
    return gain > 1e-13 * (abs(earned) + earned_instead + replacement_cost * risk_instead)
