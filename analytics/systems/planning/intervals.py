"""The best service intervals for a plant: one for all, or one for each component."""

import numpy as np

from analytics.compute.arrays import Array
from analytics.systems.planning.long_run import Plant
from analytics.systems.planning.policies import NEVER
from analytics.systems.planning.search.allocation import allocate
from analytics.systems.planning.search.is_paes import along, evolve, evolve_settings
from analytics.systems.planning.search.line import search_line
from analytics.systems.planning.search.problem import Problem, loss_of

_COMMON_POINTS = 400


def candidate_grid(plant: Plant, max_interval: float | None) -> Array:
    """A row of intervals for each component, ending in the longest allowed or in "never"."""
    grid = np.array([policy.candidates() for policy in plant.policies])
    grid = np.c_[grid, np.full(len(grid), NEVER)]
    if max_interval is None:
        return grid
    below_cap = np.tile(max_interval * np.geomspace(1e-3, 0.95, 24), (len(grid), 1))
    return np.sort(np.c_[grid.clip(None, max_interval), below_cap], axis=1)


def best_common(plant: Plant, grid: Array, ceiling: float, seed: int | None = None) -> float:
    """With a `seed`, IS-PAES does the search."""

    def evaluate(intervals: Array) -> tuple[Array, Array]:
        outcome = plant.evaluate_common(intervals)
        return outcome.cost, loss_of(outcome.up, outcome.down)

    line = common_grid(plant, grid)
    if seed is None:
        return search_line(evaluate, line, ceiling)
    best = evolve(lambda points: evaluate(along(line, points[:, 0])), 1, ceiling, seed)
    return float(along(line, best[0])[0])


def common_grid(plant: Plant, grid: Array) -> Array:
    """Every component's candidates, thinned evenly, but with the abrupt ends of lives kept."""
    every = np.unique(grid)
    picks = np.linspace(0, len(every) - 1, _COMMON_POINTS).round().astype(int)
    kinks = np.unique([kink for policy in plant.policies for kink in policy.life.kinks])
    before_kinks = every[(np.searchsorted(every, kinks * (1 - 1e-10)) - 1).clip(0)]
    ends = every[-2:]
    return np.unique(np.r_[every[picks], before_kinks[:_COMMON_POINTS], ends])


def best_each(plant: Plant, grid: Array, ceiling: float, seed: int | None = None) -> Array:
    """With a `seed`, IS-PAES does the search."""

    def curves(row: int, intervals: Array) -> Array:
        return plant.policies[row].rates(intervals)[:4]

    costs = plant.system.outage_cost, plant.system.downtime_cost
    problem = Problem(plant.diagram, curves, grid, ceiling, *costs)
    return allocate(problem) if seed is None else evolve_settings(problem, seed)
