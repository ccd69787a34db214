"""The cheapest plan for very many components, each with one smooth dip, when there is no ceiling.

A single dip lies beside the best point of any grid, so a coarse one will do. From there, every
component takes Newton steps at once, on the logarithm of its setting.
"""

import numpy as np

from analytics.compute.arrays import Array
from analytics.systems.planning.search.grid_search import GridSearch
from analytics.systems.planning.search.problem import TIE, Problem

_NEARBY = 1e-4 * np.array([-1, 0, 1])
_LONGEST_STEPS = 0.4 * 0.6 ** np.arange(12)  # ever shorter, so that twins cannot keep flapping


def descend(problem: Problem) -> Array:
    search = GridSearch(problem)
    settings = search.settings(search.shortlist()[0])
    least = problem.grid[:, 0]
    most = np.where(np.isfinite(problem.grid), problem.grid, 0).max(axis=1)
    rows = np.flatnonzero(np.isfinite(settings) & (least < most))
    curves, visited, costs = problem.tabulate(settings[:, None]), [], []
    for longest in _LONGEST_STEPS:
        nearby = problem.curves(rows, np.outer(settings[rows], np.exp(_NEARBY)))
        curves[:, rows, 0] = nearby[..., 1]
        tangent = problem.tangent(curves)
        visited.append(settings.copy())
        costs.append(tangent.cost[0])
        if len(costs) > 1 and abs(costs[-1] - costs[-2]) <= TIE * costs[-1]:
            break
        _, down, cost, stops = nearby
        through_system = tangent.cost_by_down[rows] * down + tangent.cost_by_stops[rows] * stops
        steps = _newton_steps(problem.diagram.units[rows, None] * cost + through_system)
        moved = settings[rows] * np.exp(steps.clip(-longest, longest))
        settings[rows] = moved.clip(least[rows], most[rows])
    return visited[np.argmin(costs)]


def _newton_steps(nearby: Array) -> Array:
    """Downhill even where the curve bends the wrong way, as it does in a flat tail."""
    before, at, after = nearby.T
    bend = np.abs(before - 2 * at + after).clip(1e-15 * np.abs(at) + 1e-300)
    return _NEARBY[-1] * (before - after) / (2 * bend)
