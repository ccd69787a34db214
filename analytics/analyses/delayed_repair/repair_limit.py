"""Model II: the repair service closes after a set number of repairs.

Raising the limit from k to k + 1 changes one decision: failure k + 1 is repaired, not postponed.
Tag each repair with a factor z, and the gains for every k are the coefficients of one polynomial.
It is evaluated round the unit circle by a small matrix exponential, and a Fourier transform reads
them off, so thousands of limits cost little more than ten.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from analytics.analyses.delayed_repair.unit import LOST, POSTPONED, REPAIRING, RUNNING, TILL, Unit
from analytics.compute import progress
from analytics.compute.arrays import Array

_NEGLIGIBLE = 1e-10


class Limits(NamedTuple):
    """The outcome of each limit from 0, up to one so high that it is never reached."""

    earnings: Array
    loss_chance: Array
    least_chance: float
    """A smaller chance is lost in the transform's rounding, and is given as 0."""

    def profits(self, replacement_cost: float) -> Array:
        return self.earnings - replacement_cost * self.loss_chance

    def best(self, replacement_cost: float) -> int | None:
        """None if no limit earns measurably more than having none."""
        profits = self.profits(replacement_cost)
        noise = _NEGLIGIBLE * abs(self.earnings).max() + replacement_cost * self.least_chance
        if profits[0] >= profits.max():
            return 0
        return int(profits.argmax()) if profits.max() > profits[-1] + noise else None

    def best_profit(self, replacement_cost: float) -> float:
        limit = self.best(replacement_cost)
        return self.profits(replacement_cost)[-1 if limit is None else limit]


def limits_of(unit: Unit) -> Limits:
    failures = unit.failures_per_period
    count = fft.next_fast_len(math.ceil(failures + 9 * math.sqrt(failures)) + 24, real=True)
    gains = fft.irfft(_tagged_gains(unit, np.exp(-2j * np.pi * fft.rfftfreq(count))), count)
    never_repair = unit.outlook(np.array([unit.period]))[RUNNING, :, 0]
    earnings = never_repair[0] + np.cumsum([0, *gains[0, :-1]])
    loss_chance = -np.cumsum(gains[1, ::-1])[::-1]
    least = 1e-15 * count * never_repair[1]
    return Limits(earnings, np.where(loss_chance < least, 0, loss_chance.clip(0, 1)), least)


def _tagged_gains(unit: Unit, tags: Array) -> Array:
    """Square the block matrix [[open service, failure], [0, closed service]] up the ladder."""
    failure_rate, repair_rate = unit.failure_rates[0], unit.repair_rate
    step, closed = unit.ladder[0]
    cycle = np.zeros((2, 2, 1, len(tags)), complex)  # between running and repair, less identity
    cycle[0, 0], cycle[0, 1, 0] = -failure_rate * step, failure_rate * step * tags
    cycle[1, 0], cycle[1, 1] = repair_rate * step, -repair_rate * step
    gains = np.zeros((2, len(closed), len(tags)), complex)
    gains[0, REPAIRING], gains[0, POSTPONED] = failure_rate * step, -failure_rate * step
    for done, (_, closed) in enumerate(unit.ladder[:-1]):
        progress.report("Pricing every repair limit", done, len(unit.ladder))
        after = (closed.T @ gains.view(float)).view(complex)
        gains = 2 * gains + cycle[:, 0] * gains[0] + cycle[:, 1] * gains[1] + after
        cycle = 2 * cycle + cycle[:, :1] * cycle[0] + cycle[:, 1:] * cycle[1]
    return gains[0, [TILL, LOST]]
