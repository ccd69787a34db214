"""The best setting for each component: search a grid, then polish the best few plans."""

from dataclasses import replace

import numpy as np
from scipy import optimize

from analytics.compute.arrays import Array, Indices
from analytics.optimise.grid_search import GridSearch
from analytics.optimise.line import zoom
from analytics.optimise.problem import TIE, Problem, best_of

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


_STEP = 1e-5
_MARGIN = 1e-10


def polish(problem: Problem, start: Array, rows: Indices) -> Array:
    """Move the settings of `rows`. The result may be worse, or over the ceiling: check it."""
    local = _Local(problem, start, rows)
    is_bound = 0 < problem.ceiling < np.inf
    constraint = {"type": "ineq", "fun": local.room, "jac": local.room_gradient}
    point = optimize.minimize(
        local.cost,
        local.origin,
        jac=True,
        method="SLSQP",
        bounds=optimize.Bounds(local.low, local.high),
        constraints=[constraint] if is_bound else [],
        options={"ftol": 1e-10, "maxiter": 80},
    ).x
    for _ in range(4 if is_bound else 0):  # SLSQP may stop a hair over the ceiling
        if (room := local.room(point)) > -_MARGIN / 2:
            break
        slope = local.room_gradient(point)
        slope = slope * np.where(slope > 0, point < local.high, point > local.low)
        point = (point - room * slope / max(slope @ slope, 1e-300)).clip(local.low, local.high)
    return local.settings(point) if np.isfinite(point).all() else start


class _Local:
    """Cost and room under the ceiling, scaled so that SLSQP sees a curvature near 1."""

    def __init__(self, problem: Problem, start: Array, rows: Indices) -> None:
        self._problem, self._start, self._rows = problem, start, rows
        self._curves = problem.tabulate(start[:, None])
        grid = problem.grid[rows]
        self._least, self._most = grid[:, 0], np.where(np.isfinite(grid), grid, 0).max(axis=1)
        self._cost_unit = max(float(problem.score(self._curves)[0][0]), 1e-300)
        self._stretch = np.sqrt(self._bend().clip(1e-4))
        self.origin, self.low, self.high = (
            np.log(settings / start[rows]) * self._stretch
            for settings in (start[rows], self._least, self._most)
        )
        self._seen = b""

    def _bend(self) -> Array:
        """How sharply each component's own cost bends or climbs near the start."""
        reach = np.minimum(1e-3, np.log(self._most / self._least) / 4).clip(1e-12)
        middle = self._start[self._rows].clip(
            self._least * np.exp(reach), self._most / np.exp(reach)
        )
        around = middle[:, None] * np.exp(np.outer(reach, [-1, 0, 1]))
        before, at, after = self._problem.curves(self._rows, around)[2].T
        bend = np.maximum(
            np.abs(before - 2 * at + after) / reach**2, np.abs(after - before) / reach
        )
        return self._problem.diagram.units[self._rows] * bend / self._cost_unit

    def settings(self, point: Array) -> Array:
        settings = self._start.copy()
        moved = settings[self._rows] * np.exp(point / self._stretch)
        # Land exactly on a bound, so that a cap of 500 reads 500.
        moved = np.where(moved > self._most * (1 - 1e-12), self._most, moved)
        settings[self._rows] = np.where(moved < self._least * (1 + 1e-12), self._least, moved)
        return settings

    def cost(self, point: Array) -> tuple[float, Array]:
        self._visit(point)
        return self._cost / self._cost_unit, self._cost_slope / self._cost_unit

    def room(self, point: Array) -> float:
        self._visit(point)
        return 1 - _MARGIN - self._loss / self._problem.ceiling

    def room_gradient(self, point: Array) -> Array:
        self._visit(point)
        return -self._loss_slope / self._problem.ceiling

    def _visit(self, point: Array) -> None:
        if point.tobytes() == self._seen:
            return
        self._seen, rows = point.tobytes(), self._rows
        near = self.settings(point)[rows, None] * np.exp([0, -_STEP, _STEP])
        # Never look across a bound: the curves may jump there.
        near = near.clip(self._least[:, None], self._most[:, None])
        curves = self._problem.curves(rows, near)
        self._curves[:, rows, 0] = curves[..., 0]
        span = np.log(near[:, 2] / near[:, 1]).clip(1e-300) * self._stretch
        _, down, cost, stops = (curves[..., 2] - curves[..., 1]) / span
        tangent = self._problem.tangent(self._curves)
        self._cost, self._loss = float(tangent.cost[0]), float(tangent.loss[0])
        self._loss_slope = tangent.loss_by_down[rows, 0] * down
        self._cost_slope = (
            self._problem.diagram.units[rows] * cost
            + tangent.cost_by_down[rows, 0] * down
            + tangent.cost_by_stops[rows, 0] * stops
        )
