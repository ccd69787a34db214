"""Take a good plan to the bottom of its dip by SLSQP, on the logarithms of its settings."""

import numpy as np
from scipy import optimize

from analytics.compute.arrays import Array, Indices
from analytics.systems.planning.search.problem import Problem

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
