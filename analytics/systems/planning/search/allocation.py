"""The best setting for each component: search a grid, then polish the best few plans."""

from dataclasses import replace

import numpy as np

from analytics.compute.arrays import Array
from analytics.systems.planning.search.grid_search import GridSearch
from analytics.systems.planning.search.line import zoom
from analytics.systems.planning.search.polish import polish
from analytics.systems.planning.search.problem import Problem, best_of

_MAX_POLISHED, _MAX_WITH_CORNERS = 60, 6


def allocate(problem: Problem) -> Array:
    """The cheapest settings within the ceiling, or the most available if none is."""
    search = GridSearch(problem)
    if search.score(search.safest[:, None])[1][0] > problem.ceiling:
        safest = _most_available(search)
        if problem.score(problem.tabulate(safest[:, None]))[1][0] > problem.ceiling:
            return safest
        search = GridSearch(replace(problem, grid=np.sort(np.c_[problem.grid, safest], axis=1)))

    plans = search.shortlist()
    starts = [search.settings(plan) for plan in plans]
    # Even a component with nothing to trade off lies only near its best, on a grid.
    movable = [
        np.flatnonzero(np.isfinite(s) & (problem.grid[:, 0] < problem.grid[:, -1])) for s in starts
    ]
    if max(map(len, movable)) > _MAX_POLISHED:
        for _ in range(2):
            search = GridSearch(replace(problem, grid=zoom(search.grid, plans[0], reach=3)))
            plans = search.shortlist(known=np.full(len(search.grid), search.grid.shape[1] // 2))
        return search.settings(plans[0])

    finalists = []
    for start, rows in zip(starts, movable, strict=True):
        if len(rows) > _MAX_WITH_CORNERS:  # one on a corner seldom leaves it, and is slow to ask
            rows = rows[[start[row] not in problem.corners.get(row, ()) for row in rows.tolist()]]
        if len(rows):
            finalists.append(polish(_between_corners(problem, start), start, rows))
        finalists.append(start)
    settings = np.array(finalists[::-1]).T
    return settings[:, best_of(*problem.score(problem.tabulate(settings)), problem.ceiling)]


def _between_corners(problem: Problem, start: Array) -> Problem:
    """Slopes mislead across a corner, so each setting keeps to the smooth stretch from its last."""
    grid = problem.grid.copy()
    for row, corners in problem.corners.items():
        edges = np.r_[0, corners, np.inf]
        at = np.searchsorted(edges, start[row], side="right").clip(1, len(corners) + 1)
        grid[row] = grid[row].clip(edges[at - 1], edges[at])
    return replace(problem, grid=grid)


def _most_available(search: GridSearch) -> Array:
    """No unit can harm the system by working, so each simply minimises its own downtime."""
    for _ in range(4):
        search = GridSearch(replace(search.problem, grid=zoom(search.grid, search.safest)))
    return search.settings(search.safest)
