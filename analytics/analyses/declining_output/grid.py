"""The ages at which the induction is worked out.

They are spaced by *wear*: the cumulative hazard, or the failures expected by that age. On that
clock failures come at rate one, whatever the life distribution.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from analytics.analyses.declining_output.machine import Machine
from analytics.compute.arrays import Array
from analytics.distributions import Continuous

_OLDEST = 1e150  # leaves room to multiply by money


class Grid(NamedTuple):
    wear: Array
    age: Array
    next_run: Array
    """The mean time to the next failure."""

    @classmethod
    def at(cls, life: Continuous, wear: Array) -> Self:
        age = life.age_at(wear)
        next_run = life.mean_residual_life(age).clip(0)
        usable = (age < _OLDEST) & np.isfinite(next_run)
        return cls(wear[usable], age[usable], next_run[usable])


def coarse_grid(life: Continuous) -> Grid:
    """From new to a million million failures."""
    return Grid.at(life, np.append(0, np.geomspace(1e-8, 1e12, 400)))


def shortfall_by_age_alone(machine: Machine, grid: Grid) -> float:
    """Replace at the first failure past the best age: a rule nearly as good as the best one."""
    lost = -np.expm1(-machine.loss_probability * grid.wear)
    idle = np.append(0, np.cumsum(np.diff(grid.age) * (lost[1:] + lost[:-1]) / 2))
    output_lost = machine.full_rate * (idle + lost * grid.next_run)
    costs = output_lost + machine.repair_cost * grid.wear + machine.replacement_cost
    return float((costs / (grid.age + grid.next_run)).min())


def refined(machine: Machine, grid: Grid, shortfall: float, points: int) -> Grid:
    """Add `points` over the wear that a machine can reach before it is replaced."""
    units, wear = machine.units, grid.wear[1:]
    longest_run_ahead = np.maximum.accumulate(grid.next_run[:0:-1])[::-1]
    margin = shortfall - machine.repair_cost / longest_run_ahead
    affordable = np.nan_to_num(margin / machine.unit_profit).clip(0, units).astype(int)
    intact = np.exp(-wear * machine.share_lost(units))
    in_service = np.maximum(special.bdtr(affordable, units, machine.share_lost(wear)), intact)
    time_spent = np.where(margin > 0, in_service * wear * grid.next_run[1:], 0)
    typical = wear[time_spent > 1e-7 * time_spent.max()].max(initial=0)
    last_repair = 1.2 * wear[margin > 0].max(initial=0)
    reach = min(1.1 * typical + 5 * math.sqrt(typical), last_repair)
    return Grid.at(machine.life, np.union1d(grid.wear, reach * np.linspace(0, 1, points) ** 2))
