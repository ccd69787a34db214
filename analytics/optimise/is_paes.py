"""IS-PAES, the Inverted Shrinkable Pareto Archived Evolution Strategy.

After Hernández Aguirre, Botello Rionda, Lizárraga Lizárraga and Coello Coello, as chapter 8 of
Muñiz Sánchez's thesis describes it. Points lie in the unit cube, a row each.
"""

from collections.abc import Callable

import numpy as np

from analytics.compute import progress
from analytics.compute.arrays import Array, Indices
from analytics.errors import ScenarioError
from analytics.optimise.problem import Problem, best_of, non_dominated

MAX_DIMENSIONS = 100
_OFFSPRING, _ARCHIVE, _CELLS = 120, 120, 50
_SHRINK_EVERY, _SHRINK_TO = 10, 0.9

Evaluate = Callable[[Array], tuple[Array, Array]]


def evolve_settings(problem: Problem, seed: int, *, whole_front: bool = False) -> Array:
    """The best settings found, or with `whole_front` a column for each point of the front."""
    rows = np.flatnonzero(problem.grid[:, 0] < problem.grid[:, -1])

    def settings(points: Array) -> Array:
        chosen = np.repeat(problem.grid[:, -1:], len(points), axis=1)
        for row, shares in zip(rows, points.T, strict=True):
            chosen[row] = along(problem.grid[row], shares)
        return chosen

    def evaluate(points: Array) -> tuple[Array, Array]:
        return problem.score(problem.tabulate(settings(points)))

    found = settings(evolve(evaluate, len(rows), None if whole_front else problem.ceiling, seed))
    return found if whole_front else found[:, 0]


def along(grid: Array, shares: Array) -> Array:
    """Values between the points of a sorted grid. The last tenth stands for its last point."""
    finite = np.unique(grid[np.isfinite(grid)])
    between = np.interp(shares, np.linspace(0, 0.9, len(finite)), finite)
    return np.where(shares > 0.9, grid[-1], between)


def evolve(evaluate: Evaluate, dimensions: int, ceiling: float | None, seed: int) -> Array:
    """The best point within `ceiling`, as one row; with no ceiling, the front of cost and loss."""
    if dimensions > MAX_DIMENSIONS:
        raise ScenarioError(f"is-paes can set at most {MAX_DIMENSIONS} components", "solver")
    random = np.random.default_rng(seed)
    generations = (60 + 25 * min(dimensions, 30)) * (2 if ceiling is None else 1)
    points = np.vstack(
        [random.random((_OFFSPRING, dimensions)), np.eye(2, 1) + np.zeros(dimensions)]
    )
    steps = np.full_like(points, 0.2)
    scores = np.array(evaluate(points)).T
    low, high = np.zeros(dimensions), np.ones(dimensions)
    for generation in range(generations + 1):
        progress.report("Evolving", generation, generations)
        kept = _archive(scores, ceiling)
        points, steps, scores = points[kept], steps[kept], scores[kept]
        if ceiling is not None and generation % _SHRINK_EVERY == _SHRINK_EVERY - 1:
            low, high = _shrunk(points, low, high)
        if generation < generations:
            parents = _parents(scores, ceiling, random)
            young, young_steps = _offspring(points[parents], steps[parents], low, high, random)
            points, steps = np.vstack([points, young]), np.vstack([steps, young_steps])
            scores = np.vstack([scores, np.array(evaluate(young)).T])
    if ceiling is None:
        return points[_best_in_cells(scores, _CELLS)]
    return points[[best_of(scores[:, 0], scores[:, 1], ceiling)]]


def _archive(scores: Array, ceiling: float | None) -> Indices:
    """The non-dominated points, cheapest last. The constraint is the second objective.

    Under a ceiling only those nearest to it are kept. Otherwise each cell of a grid that spans the
    front keeps one.
    """
    front = non_dominated(scores[:, 0], scores[:, 1])
    if ceiling is not None:
        best = int(best_of(scores[front, 0], scores[front, 1], ceiling))
        return front[max(0, best - _ARCHIVE // 8) : best + _ARCHIVE // 8]
    return front if len(front) <= _ARCHIVE else front[_best_in_cells(scores[front], _ARCHIVE)]


def _best_in_cells(front: Array, divisions: int) -> Indices:
    """The front's ends, and from each cell the point furthest below the front's slope there."""
    _, first, cell = np.unique(-_cells(front, divisions), return_index=True, return_inverse=True)
    marks = front[np.r_[first[0], first, -1, -1]]
    rise, fall = np.abs(marks[3:] - marks[:-3])[cell].T
    order = np.lexsort((front[:, 0] * fall + front[:, 1] * rise, cell))
    return np.union1d(order[np.searchsorted(cell[order], np.unique(cell))], [0, len(front) - 1])


def _cells(front: Array, divisions: int) -> Indices:
    """Cell numbers that fall along the front. Only the occupied cells ever exist."""
    shares = (front - front.min(axis=0)) / np.ptp(front, axis=0).clip(1e-300)
    return (shares * divisions / 2).astype(np.intp) @ np.array([1, -1])


def _parents(scores: Array, ceiling: float | None, random: np.random.Generator) -> Indices:
    """Two neighbours on the front for each child; on a whole front, from the emptier cells."""
    _, cell, crowd = np.unique(_cells(scores, _CELLS), return_inverse=True, return_counts=True)
    weights = 1 / crowd[cell] if ceiling is None else np.ones(len(scores))
    first = random.choice(len(scores), _OFFSPRING, p=weights / weights.sum())
    return np.array([first, (first + random.integers(-8, 9, _OFFSPRING)).clip(0, len(scores) - 1)])


def _offspring(
    parents: Array, steps: Array, low: Array, high: Array, random: np.random.Generator
) -> tuple[Array, Array]:
    """Recombine, then mutate a few coordinates by steps that are themselves mutated."""
    shape = parents[0].shape
    blend = random.uniform(-0.5, 1, (len(parents[0]), 1)) * (random.random(shape) < 0.7)
    young = parents[0] + blend * (parents[1] - parents[0])
    moves = random.random(shape) < max(0.1, 1.5 / max(1, shape[1]))
    sizes = np.sqrt(steps[0] * steps[1]) * np.exp(0.7 * random.standard_normal(shape) * moves)
    sizes = sizes.clip(1e-5, 0.5)
    young = (young + moves * sizes * random.standard_normal(shape)).clip(low, high)
    # A rare jump anywhere lets one component leave a flat tail that the box has closed round.
    jumps = random.random(shape) < 0.2 / max(1, shape[1])
    return np.where(jumps, random.random(shape), young), np.where(jumps, 0.05, sizes)


def _shrunk(points: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """A box round the archive, which lies about the feasible edge, and never much smaller."""
    least, most = points.min(axis=0), points.max(axis=0)
    margin = np.maximum(_SHRINK_TO * (high - low) - (most - least), 0.4 * (most - least)) / 2
    return (least - margin.clip(1e-3)).clip(0), (most + margin.clip(1e-3)).clip(None, 1)
