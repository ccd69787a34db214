"""The best setting for each component: search a grid, then polish the best few plans."""

from dataclasses import replace

import numpy as np

from analytics.compute.arrays import Array
from analytics.systems.planning.search.grid_search import GridSearch
from analytics.systems.planning.search.line import zoom
from analytics.systems.planning.search.polish import polish
from analytics.systems.planning.search.problem import Problem, best_of

_MAX_POLISHED, _MAX_OFF_CORNERS = 60, 6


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
        # A slope says little at a corner, so settings that lie on one are also held there.
        smooth = rows[[start[row] not in problem.corners.get(row, ()) for row in rows]]
        if len(smooth):
            finalists.append(polish(problem, start, smooth))
        if len(smooth) < len(rows) <= _MAX_OFF_CORNERS:
            finalists.append(polish(problem, start, rows))
        finalists.append(start)
    settings = np.array(finalists[::-1]).T
    return settings[:, best_of(*problem.score(problem.tabulate(settings)), problem.ceiling)]


def _most_available(search: GridSearch) -> Array:
    """No unit can harm the system by working, so each simply minimises its own downtime."""
    for _ in range(4):
        search = GridSearch(replace(search.problem, grid=zoom(search.grid, search.safest)))
    return search.settings(search.safest)
