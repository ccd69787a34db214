"""The best service intervals for a plant: one for all, or one for each component."""

import numpy as np

from analytics.compute.arrays import Array
from analytics.systems.planning.choosing.bounds import Bounds
from analytics.systems.planning.long_run import Plant
from analytics.systems.planning.policies import NEVER
from analytics.systems.planning.search.allocation import allocate
from analytics.systems.planning.search.is_paes import along, evolve, evolve_settings
from analytics.systems.planning.search.line import search_line
from analytics.systems.planning.search.problem import Problem, loss_of

_COMMON_POINTS, _FILLING_POINTS = 400, 12


def candidate_grid(plant: Plant, bounds: Bounds) -> Array:
    """A row of intervals for each component, ending in the longest allowed or in "never"."""
    rows = []
    for policy, low, high in zip(plant.policies, bounds.shortest, bounds.longest, strict=True):
        telling = policy.candidates()
        size = len(telling) + _FILLING_POINTS
        inside = telling[(low < telling) & (telling < high)]
        filling = np.geomspace(low, high, size - len(inside)) if low < high else np.full(size, low)
        rows.append(np.sort(np.r_[inside, filling.clip(low, max(low, high))]))
    width = max(map(len, rows))
    grid = np.array([row[np.arange(len(row) - width, len(row)).clip(0)] for row in rows])
    return np.c_[grid, np.full(len(rows), NEVER)] if bounds.allows_never else grid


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
    """Every component's candidates, thinned evenly, but with corners and the ends of lives kept."""
    every = np.unique(grid)
    picks = np.linspace(0, len(every) - 1, _COMMON_POINTS).round().astype(int)
    kinks = np.unique([kink for policy in plant.policies for kink in policy.life.kinks])
    before_kinks = every[(np.searchsorted(every, kinks * (1 - 1e-10)) - 1).clip(0)]
    ends = every[-2:]
    corners = np.intersect1d(every, np.concatenate([p.corners for p in plant.policies]))
    kept = np.r_[before_kinks[:_COMMON_POINTS], corners[:_COMMON_POINTS]]
    return np.unique(np.r_[every[picks], kept, ends])


def best_each(plant: Plant, grid: Array, ceiling: float, seed: int | None = None) -> Array:
    """With a `seed`, IS-PAES does the search."""
    problem = problem_of(plant, grid, ceiling)
    return allocate(problem) if seed is None else evolve_settings(problem, seed)


def problem_of(plant: Plant, grid: Array, ceiling: float) -> Problem:
    def curves(row: int, intervals: Array) -> Array:
        return plant.policies[row].rates(intervals)[:4]

    costs = plant.system.outage_cost, plant.system.downtime_cost
    corners = {row: p.corners for row, p in enumerate(plant.policies) if len(p.corners)}
    return Problem(plant.diagram, curves, grid, ceiling, *costs, corners)
