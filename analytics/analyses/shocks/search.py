"""The best interval for a cost curve that may dip many times."""

import math
from collections.abc import Sequence

import numpy as np

from analytics.analyses.shocks.costs import Part
from analytics.compute import progress
from analytics.compute.arrays import Array

_LEAST_SAVING = 1e-12
_ZOOMS = 8


def best_interval(parts: Sequence[Part], system_cost: float) -> float:
    """The global minimum of the cost rate, or infinity if nothing beats never replacing."""
    # The others add the same to every interval's cost, which would only blur the comparison.
    parts = [part for part in parts if part.shocks_to_replace > 1 and part.never_cost_rate]
    never = sum(part.never_cost_rate for part in parts)
    # Below this range the replacement alone costs more than never. Above it the curve is monotone.
    if not parts or (low := system_cost / never) >= (high := max(p.settling_time for p in parts)):
        return math.inf
    intervals, costs = _survey(parts, system_cost, low, high)
    padded = np.concatenate([[np.inf], costs, [np.inf]])
    dips = np.flatnonzero((costs <= padded[:-2]) & (costs <= padded[2:]))
    dips = dips[np.argsort(costs[dips])[:16]]
    brackets = intervals[np.clip(dips[:, None] + [-1, 0, 1], 0, len(intervals) - 1)]
    interval, cost = _polish(parts, system_cost, brackets)
    return interval if cost < never * (1 - _LEAST_SAVING) else math.inf


def _survey(parts: list[Part], system_cost: float, low: float, high: float) -> tuple[Array, Array]:
    """Branch and bound: halve each span until it cannot win, or is too short to hide a dip."""
    edges = np.geomspace(low, high, 2 + int(2 * (math.log(high) - math.log(low))))
    starts, ends = edges[:-1], edges[1:]
    best = sum(part.never_cost_rate for part in parts)
    seen = [np.array([[high], _cost_rate(parts, system_cost, edges[-1:])])]
    while starts.size:
        costs, finest = system_cost / starts, 0.05 * starts
        floors = system_cost / np.array([starts, ends])
        for done, part in enumerate(parts):
            progress.report(f"Searching the intervals, pass {len(seen)}", done, len(parts))
            own = part.cost_rate(starts)
            costs = costs + own
            # Both floors are linear in 1 / interval, so their sum is least at an end of the span.
            spent = np.array([own, own * starts / ends])
            settled = part.never_cost_rate - part.most_saved(starts) / np.array([starts, ends])
            floors += np.where(spent.sum(axis=0) > settled.sum(axis=0), spent, settled)
            # No feature is much narrower than the spread in the time of the latest shock.
            grain = np.where(starts < part.settling_time, np.sqrt(starts / part.rate) / 4, np.inf)
            finest = np.minimum(finest, grain)
        seen.append(np.array([starts, costs]))
        best = min(best, costs.min())
        split = (floors.min(axis=0) < best * (1 - _LEAST_SAVING)) & (ends - starts > finest)
        starts, ends = starts[split], ends[split]
        middles = (starts + ends) / 2
        starts, ends = np.concatenate([starts, middles]), np.concatenate([middles, ends])
    intervals, costs = np.concatenate(seen, axis=1)
    intervals, first = np.unique(intervals, return_index=True)
    return intervals, costs[first]


def _polish(parts: list[Part], system_cost: float, brackets: Array) -> tuple[float, float]:
    """Zoom in on every dip at once. A bracket is a row: its left, lowest and right points."""
    for done in range(_ZOOMS):
        progress.report("Closing in on the best interval", done, _ZOOMS)
        left, middle, right = brackets.T
        halves = np.linspace(left, middle, 8, endpoint=False), np.linspace(middle, right, 9)
        grid = np.concatenate(halves).T
        costs = _cost_rate(parts, system_cost, grid.ravel()).reshape(grid.shape)
        around = costs.argmin(axis=1).clip(1, 15)[:, None] + [-1, 0, 1]
        brackets = np.take_along_axis(grid, around, axis=1)
    return float(grid.flat[costs.argmin()]), float(costs.min())


def _cost_rate(parts: list[Part], system_cost: float, intervals: Array) -> Array:
    return sum((part.cost_rate(intervals) for part in parts), system_cost / intervals)
