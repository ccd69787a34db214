"""The best service intervals by the formulas: one for all, or one for each component."""

import numpy as np

from analytics.compute.arrays import Array, Indices
from analytics.engines import Formulas, loss_of
from analytics.model.tasks import NEVER
from analytics.optimise.allocation import allocate, descend
from analytics.optimise.bounds import Bounds
from analytics.optimise.is_paes import along, evolve, evolve_settings
from analytics.optimise.line import search_line
from analytics.optimise.problem import Problem

_COMMON_POINTS, _FILLING_POINTS = 400, 12
_MANY_CHOICES = 300


def candidate_grid(formulas: Formulas, bounds: Bounds, *, coarse: bool = False) -> Array:
    """A row of intervals for each component, ending in the longest allowed or in "never"."""
    found = [
        (rows, _within(telling, bounds.shortest[rows, None], bounds.longest[rows, None]))
        for rows, telling in formulas.tasks.candidates(coarse=coarse)
    ]
    width = max(own.shape[1] for _, own in found)
    grid = np.full((len(formulas.tasks), width + bounds.allows_never), NEVER)
    for rows, own in found:
        padding = width - own.shape[1]
        grid[rows, :padding], grid[rows, padding:width] = own[:, :1], own
    return grid


def _within(telling: Array, low: Array, high: Array) -> Array:
    """Sorted rows. Those out of bounds, and a few more, are spread evenly from `low` to `high`."""
    telling = np.c_[telling, np.zeros((len(telling), _FILLING_POINTS))]
    is_filling = (telling <= low) | (telling >= high)
    counts = is_filling.sum(axis=1)
    rows = np.repeat(np.arange(len(telling)), counts)
    shares = (np.arange(len(rows)) - (counts.cumsum() - counts)[rows]) / (counts - 1)[rows]
    low, high = low[rows, 0], np.maximum(low, high)[rows, 0]
    ratio = np.divide(high, low, out=np.ones_like(low), where=low < high)
    telling[is_filling] = np.where(shares < 1, low * ratio**shares, high)
    return np.sort(telling, axis=1)


def best_common(
    formulas: Formulas, bounds: Bounds, ceiling: float, seed: int | None = None
) -> float:
    """With a `seed`, IS-PAES does the search."""

    def evaluate(intervals: Array) -> tuple[Array, Array]:
        outcome = formulas.evaluate_common(intervals)
        return outcome.cost, loss_of(outcome.up, outcome.down)

    line = common_grid(formulas, candidate_grid(formulas, bounds)[formulas.has_task])
    if seed is None:
        return search_line(evaluate, line, ceiling)
    best = evolve(lambda points: evaluate(along(line, points[:, 0])), 1, ceiling, seed)
    return float(along(line, best[0])[0])


def common_grid(formulas: Formulas, grid: Array) -> Array:
    """Every component's candidates, thinned evenly, but with corners and the ends of lives kept."""
    every = np.unique(grid)
    picks = np.linspace(0, len(every) - 1, _COMMON_POINTS).round().astype(int)
    kinks = np.unique([kink for task in formulas.tasks for kink in task.life.kinks])
    before_kinks = every[(np.searchsorted(every, kinks * (1 - 1e-10)) - 1).clip(0)]
    ends = every[-2:]
    corners = np.intersect1d(every, np.concatenate([task.corners for task in formulas.tasks]))
    kept = np.r_[before_kinks[:_COMMON_POINTS], corners[:_COMMON_POINTS]]
    return np.unique(np.r_[every[picks], kept, ends])


def best_each(formulas: Formulas, bounds: Bounds, ceiling: float, seed: int | None = None) -> Array:
    """With a `seed`, IS-PAES does the search."""
    is_large_and_free = ceiling == np.inf and bounds.has_choice.sum() > _MANY_CHOICES
    if is_large_and_free and seed is None and all(task.has_one_dip for task in formulas.tasks):
        return descend(problem_of(formulas, candidate_grid(formulas, bounds, coarse=True), ceiling))
    problem = problem_of(formulas, candidate_grid(formulas, bounds), ceiling)
    return allocate(problem) if seed is None else evolve_settings(problem, seed)


def problem_of(formulas: Formulas, grid: Array, ceiling: float) -> Problem:
    def curves(rows: Indices, intervals: Array) -> Array:
        return formulas.tasks.rates(rows, intervals)[:4]

    costs = formulas.system.outage_cost, formulas.system.downtime_cost
    corners = {row: task.corners for row, task in enumerate(formulas.tasks) if len(task.corners)}
    return Problem(formulas.diagram, curves, grid, ceiling, *costs, corners)


def best_intervals(
    formulas: Formulas, bounds: Bounds, ceiling: float, seed: int | None, *, common: bool
) -> Array:
    if common:
        return np.where(formulas.has_task, best_common(formulas, bounds, ceiling, seed), NEVER)
    return best_each(formulas, bounds, ceiling, seed)
