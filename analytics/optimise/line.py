"""The best value of one positive variable, however many dips its cost has.

A grid finds every dip, and each is then narrowed by finer grids, all in one batch. Nothing depends
on the scale of the variable, and neither a flat tail nor a kink can mislead it.
"""

from collections.abc import Callable

import numpy as np

from analytics.compute.arrays import Array, Indices
from analytics.optimise.problem import best_of

Evaluate = Callable[[Array], tuple[Array, Array]]
"""Values in; their costs and losses out."""

_DIPS, _ROUNDS = 4, 6
_STEPS = np.linspace(0, 1, 17)


def search_line(evaluate: Evaluate, grid: Array, ceiling: float) -> float:
    """The best value in the span of the sorted `grid`, whose last entry may be infinite."""
    finite = grid[np.isfinite(grid)]
    cost, loss = evaluate(finite)
    best = np.union1d(
        _dips(np.where(loss <= ceiling, cost, np.inf)),
        # The ceiling may be met, or come closest, between two points of the grid.
        _dips(np.where(loss > ceiling, loss, -np.inf)),
    )
    points = np.tile(finite, (len(best), 1))
    for _ in range(_ROUNDS if len(best) else 0):
        points = zoom(points, best)
        cost, loss = (values.reshape(points.shape) for values in evaluate(points.ravel()))
        best = best_of(cost, loss, ceiling)
    finalists = np.append(np.sort(points[np.arange(len(best)), best]), grid[-1])
    return float(finalists[best_of(*evaluate(finalists), ceiling)])


def zoom(grid: Array, chosen: Indices, reach: int = 1) -> Array:
    """For each row, a finer grid that has the chosen point in its middle. Infinity stays."""
    rows = np.arange(len(grid))
    centre = grid[rows, chosen][:, None]
    last = np.isfinite(grid).sum(axis=1) - 1
    low = grid[rows, np.maximum(chosen - reach, 0)][:, None]
    high = grid[rows, np.minimum(chosen + reach, last)][:, None]
    with np.errstate(invalid="ignore"):
        sides = [centre + (low - centre) * _STEPS[:0:-1], centre + (high - centre) * _STEPS]
    return np.where(np.isfinite(centre), np.hstack(sides).clip(low, high), centre)


def _dips(values: Array) -> Indices:
    """The lowest few finite local minima."""
    padded = np.pad(values, 1, constant_values=np.inf)
    found = np.flatnonzero(np.isfinite(values) & (values < padded[:-2]) & (values <= padded[2:]))
    return found[np.argsort(values[found], kind="stable")[:_DIPS]]
