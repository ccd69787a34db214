"""The best setting for each component, when the diagram ties their settings together.

Put a price on loss and each component can choose alone, from a grid that shows all its dips. A
ladder of prices gives plans from the cheapest to the most available. Trading between components
then finds the plans that no price selects, and the best few are polished.
"""

from dataclasses import replace

import numpy as np

from analytics.arrays import Array, Indices
from analytics.systems.search.line import zoom
from analytics.systems.search.polish import polish
from analytics.systems.search.problem import TIE, Problem, best_of

_MAX_POLISHED = 60
_CELLS_AT_ONCE = 1_000_000
_TRADE_WORK = 3_000_000


def allocate(problem: Problem) -> Array:
    """The cheapest settings within the ceiling, or the most available if none is."""
    search = _GridSearch(problem)
    if search.score(search.safest[:, None])[1][0] > problem.ceiling:
        safest = _most_available(search)
        if problem.score(problem.tabulate(safest[:, None]))[1][0] > problem.ceiling:
            return safest
        search = _GridSearch(replace(problem, grid=np.sort(np.c_[problem.grid, safest], axis=1)))

    plans = search.shortlist()
    if len(search.free) > _MAX_POLISHED:
        for _ in range(2):
            search = _GridSearch(replace(problem, grid=zoom(search.grid, plans[0], reach=3)))
            plans = search.shortlist(known=np.full(len(search.grid), search.grid.shape[1] // 2))
        return search.settings(plans[0])

    finalists = []
    for start in map(search.settings, plans):
        if len(rows := search.free[np.isfinite(start[search.free])]):
            finalists.append(polish(problem, start, rows))
        finalists.append(start)
    settings = np.array(finalists[::-1]).T
    return settings[:, best_of(*problem.score(problem.tabulate(settings)), problem.ceiling)]


def _most_available(search: "_GridSearch") -> Array:
    """No unit can harm the system by working, so each simply minimises its own downtime."""
    for _ in range(4):
        search = _GridSearch(replace(search.problem, grid=zoom(search.grid, search.safest)))
    return search.settings(search.safest)


class _GridSearch:
    """A plan here is an index into the grid for each component, and many plans are columns."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.grid = problem, problem.grid
        self._table = problem.tabulate(self.grid)
        self._rows = np.arange(len(self.grid))
        _, down, cost, stops = self._table
        down = down * problem.diagram.relevant[:, None]
        self.safest = best_of(cost, down, -1)
        self._cheapest = best_of(down, cost, -1)
        # Where one setting is best in every respect, there is nothing to choose.
        respects = np.array([cost, stops] if problem.outage_cost else [cost])
        at_safest = respects[:, self._rows, self.safest]
        self.free = np.flatnonzero((at_safest > respects.min(axis=2) * (1 + TIE)).any(axis=0))
        self._random = np.random.default_rng(0)

    def settings(self, plan: Indices) -> Array:
        return self.grid[self._rows, plan]

    def score(self, plans: Indices) -> tuple[Array, Array]:
        return self.problem.score(self._table[:, self._rows[:, None], plans])

    def shortlist(self, known: Indices | None = None) -> list[Indices]:
        """The best plan on the grid, then any rivals in other dips that polishing might favour."""
        if not len(self.free):
            return [self.safest]
        plans = self._priced_plans(self.safest if known is None else known)
        scan_work = len(self.free) * self.grid.shape[1] * self.problem.diagram.work
        if count := min(8, _TRADE_WORK // scan_work):
            plans = np.c_[plans, self._trade(self._near_ceiling(plans, count))]
        cost, loss = self.score(plans)
        order = np.argsort(np.where(loss <= self.problem.ceiling, cost, np.inf), kind="stable")
        rivals = (loss <= self.problem.ceiling) & (cost <= 1.01 * cost[order[0]])
        return self._unlike(plans[:, order[: max(1, rivals.sum())]], 4)

    def _priced_plans(self, known: Indices) -> Indices:
        """Plans that minimise cost + price × loss, at prices that close in on the ceiling."""
        starts = np.c_[self.safest, self.safest]
        starts[self.free, 1] = self._cheapest[self.free]
        cost, loss = self.score(starts)
        scale = max(cost[0], 1e-100) / max(min(loss[1], self.problem.ceiling), loss[0], 1e-100)
        prices = scale * np.r_[0, np.geomspace(1e-5, 1e5, 15)]
        found = [starts, known[:, None]]
        for _ in range(3):
            plans = self._settle(np.tile(starts, len(prices)), np.repeat(prices, starts.shape[1]))
            found.append(plans)
            cost, loss = self.score(plans)
            best = int(best_of(cost[::-1], loss[::-1], self.problem.ceiling))
            column = len(cost) - 1 - best
            rung = column // starts.shape[1]
            if prices[rung] == 0:
                break
            starts = plans[:, [column, max(0, column - starts.shape[1])]]
            prices = np.linspace(prices[max(0, rung - 1)], prices[rung], 12)
        return np.hstack(found)

    def _settle(self, plans: Indices, prices: Array) -> Indices:
        """Let components answer each other's choices. Some wait their turn, or twins would flap."""
        plans = plans.copy()
        units = self.problem.diagram.units[:, None] * np.ones(len(prices))
        chunks = 1 + len(self.free) * self.grid.shape[1] * len(prices) // _CELLS_AT_ONCE
        for share_moving in (0.5, 0.5, 0.7, 0.7, 1):
            tangent = self.problem.tangent(self._table[:, self._rows[:, None], plans])
            by_down = prices * tangent.loss_by_down + tangent.cost_by_down
            weights = np.stack([by_down, units, tangent.cost_by_stops], axis=2)
            for rows in np.array_split(self.free, chunks):
                priced = weights[rows] @ self._table[1:, rows].transpose(1, 0, 2)
                least = priced.min(axis=2, keepdims=True)
                is_best = priced <= least + TIE * np.abs(least)
                choice = self.grid.shape[1] - 1 - is_best[..., ::-1].argmax(axis=2)
                moving = self._random.random(choice.shape) < share_moving
                plans[rows] = np.where(moving, choice, plans[rows])
        return plans

    def _near_ceiling(self, plans: Indices, count: int) -> Indices:
        """Unlike plans, by turns the cheapest within the ceiling and the nearest beyond it."""
        cost, loss = self.score(plans)
        within = loss <= self.problem.ceiling
        rank = np.empty(len(cost))
        rank[within] = np.argsort(np.argsort(cost[within]))
        rank[~within] = np.argsort(np.argsort(loss[~within])) + 0.5
        return np.array(self._unlike(plans[:, np.argsort(rank, kind="stable")], count)).T

    def _trade(self, plans: Indices) -> Indices:
        """From each plan, let each component in turn take its best setting given all the others."""
        size, free = self.grid.shape[1], len(self.free)
        trials = np.repeat(plans, free * size, axis=1).reshape(len(plans), -1, free, size)
        for turn, row in enumerate(self.free):
            trials[row, :, turn] = np.arange(size)
        cost, loss = (a.reshape(-1, size) for a in self.score(trials.reshape(len(plans), -1)))
        best = best_of(cost, loss, self.problem.ceiling)
        return trials.reshape(len(plans), -1, size)[:, np.arange(len(best)), best]

    def _unlike(self, plans: Indices, count: int) -> list[Indices]:
        """The first few plans that lie in different dips."""
        kept: list[Indices] = []
        while plans.size and len(kept) < count:
            kept.append(plans[:, 0])
            plans = plans[:, np.abs(plans - plans[:, :1]).max(axis=0) > self.grid.shape[1] // 20]
        return kept
