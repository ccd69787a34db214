"""The best service intervals for a plant: one for all, or one for each component."""

import numpy as np

from analytics.arrays import Array
from analytics.systems.plans import Plant
from analytics.systems.policies import NEVER
from analytics.systems.search.allocation import allocate
from analytics.systems.search.line import search_line
from analytics.systems.search.problem import Problem, loss_of

_COMMON_POINTS = 400


def candidate_grid(plant: Plant, max_interval: float | None) -> Array:
    """A row of intervals for each component, ending in the longest allowed or in "never"."""
    grid = np.array([policy.candidates() for policy in plant.policies])
    grid = np.c_[grid, np.full(len(grid), NEVER)]
    if max_interval is None:
        return grid
    below_cap = np.tile(max_interval * np.geomspace(1e-3, 0.95, 24), (len(grid), 1))
    return np.sort(np.c_[grid.clip(None, max_interval), below_cap], axis=1)


def best_common(plant: Plant, grid: Array, ceiling: float) -> float:
    def evaluate(intervals: Array) -> tuple[Array, Array]:
        outcome = plant.evaluate_common(intervals)
        return outcome.cost, loss_of(outcome.up, outcome.down)

    return search_line(evaluate, common_grid(plant, grid), ceiling)


def common_grid(plant: Plant, grid: Array) -> Array:
    """Every component's candidates, thinned evenly, but with the abrupt ends of lives kept."""
    every = np.unique(grid)
    picks = np.linspace(0, len(every) - 1, _COMMON_POINTS).round().astype(int)
    kinks = np.unique([kink for policy in plant.policies for kink in policy.life.kinks])
    before_kinks = every[(np.searchsorted(every, kinks * (1 - 1e-10)) - 1).clip(0)]
    ends = every[-2:]
    return np.unique(np.r_[every[picks], before_kinks[:_COMMON_POINTS], ends])


def interval_problem(plant: Plant, grid: Array, ceiling: float) -> Problem:
    def curves(row: int, intervals: Array) -> Array:
        return plant.policies[row].rates(intervals)[:4]

    system = plant.system
    return Problem(plant.diagram, curves, grid, ceiling, system.outage_cost, system.downtime_cost)


def best_each(plant: Plant, grid: Array, ceiling: float) -> Array:
    return allocate(interval_problem(plant, grid, ceiling))
