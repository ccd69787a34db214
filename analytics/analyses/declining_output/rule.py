"""The best repair-or-replace rule, and the profit rate that it earns."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from analytics.analyses.declining_output.grid import (
    Grid,
    coarse_grid,
    refined,
    shortfall_by_age_alone,
)
from analytics.analyses.declining_output.induction import Cycle, induct
from analytics.analyses.declining_output.machine import Machine
from analytics.compute.arrays import Array, Mask

_WORTH_REPLACING = 1 - 1e-6  # a smaller gain over never replacing is lost in the grid
_MAX_CELLS = 1_500_000


@dataclass(frozen=True)
class Rule:
    """`cycle` is None if it is best never to replace."""

    machine: Machine
    grid: Grid
    shortfall: float
    cycle: Cycle | None
    prospects: Array
    """What the failures after the next one add to a repair's worth, by elements lost and age."""

    @property
    def profit_rate(self) -> float:
        return self.machine.full_rate - self.shortfall

    def repair_gain(self, age: ArrayLike, elements: ArrayLike) -> Array:
        """How much more repairing at this failure earns than replacing does."""
        machine, wear = self.machine, self.grid.wear
        lost = machine.units - np.asarray(elements)
        margin = self.shortfall - machine.unit_profit * lost
        gain = margin * machine.life.mean_residual_life(age) - machine.repair_cost
        position = np.interp(machine.life.cumulative_hazard(age), wear, np.arange(len(wear)))
        cell = np.minimum(position.astype(int), len(wear) - 2)
        row, share = np.minimum(lost, len(self.prospects) - 1), position - cell
        later = (1 - share) * self.prospects[row, cell] + share * self.prospects[row, cell + 1]
        return gain + np.where(gain > 0 if machine.never_improves else margin > 0, later, 0)

    def repairs(self, age: ArrayLike, elements: ArrayLike) -> Mask:
        if self.cycle:
            return self.repair_gain(age, elements) > 0
        # Where none is ever lost, a machine that somehow lacks one would lack it for good.
        is_short = self.machine.unit_profit * (self.machine.units - np.asarray(elements)) > 0
        stuck = is_short & (self.machine.loss_probability == 0)
        return np.broadcast_arrays(~stuck, age)[0]

    def boundary(self, ages: Array) -> Array:
        """The fewest elements worth repairing at each age; NaN if no number is."""
        units = self.machine.units
        worth = self.repairs(ages, np.arange(units + 1)[:, None]).sum(axis=0)
        return np.where(worth > 0, units + 1 - worth, np.nan)


def best_rule(machine: Machine) -> Rule:
    """Dinkelbach's method: the best rule against a rate earns a better rate, until they agree."""
    grid, never = coarse_grid(machine.life), machine.never_replace_shortfall
    shortfall = min(shortfall_by_age_alone(machine, grid), _WORTH_REPLACING * never)
    counts = machine.units + 1 - fewest_to_keep(machine, shortfall)
    grid = refined(machine, grid, shortfall, int(np.clip(_MAX_CELLS / counts, 600, 1_200)))
    for _ in range(50):
        decide = partial(_repair_pays, machine, shortfall)
        fewest = fewest_to_keep(machine, shortfall)
        cycle, prospects = induct(machine, grid, fewest, decide, shortfall)
        if cycle.shortfall >= _WORTH_REPLACING * never:
            return Rule(machine, grid, never, None, np.empty(0))
        previous, shortfall = shortfall, cycle.shortfall
        if math.isclose(previous, shortfall, rel_tol=1e-6):
            break
    return Rule(machine, grid, shortfall, cycle, prospects)


def fewest_to_keep(machine: Machine, shortfall: float) -> int:
    """With fewer elements it earns below the long-run rate even while it runs."""
    if shortfall >= machine.full_rate:
        return 0
    return machine.units - math.floor(shortfall / machine.unit_profit)


def _repair_pays(machine: Machine, shortfall: float, elements: int, totals: Array) -> Mask:
    time, idle, repairs = totals
    costs = machine.unit_profit * idle + machine.repair_cost * repairs
    return shortfall * time > (1 + 1e-12) * costs
