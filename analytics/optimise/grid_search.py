"""The best plans whose settings all lie on a grid.

Put a price on loss and each component can choose alone, from a grid that shows all its dips. A
ladder of prices gives plans from the cheapest to the most available. Trading between components
then finds the plans that no price selects.
"""

from functools import cached_property

import numpy as np

from analytics.compute.arrays import Array, Indices
from analytics.optimise.problem import TIE, Problem, best_of, non_dominated

_CELLS_AT_ONCE = 100_000
_TRADE_WORK = 3_000_000


class GridSearch:
    """A plan here is an index into the grid for each component, and many plans are columns."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.grid = problem, problem.grid
        self._table = np.ascontiguousarray(problem.tabulate(self.grid))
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
        return self.problem.score(self._curves_of(plans))

    def shortlist(self, known: Indices | None = None) -> list[Indices]:
        """The best plan on the grid, then any rivals in other dips that polishing might favour.

        Given a `known` good plan to improve on, the price is found more precisely.
        """
        if not len(self.free):
            return [self.safest]
        count = min(8, self._affordable_trades())
        start, rounds = (self.safest, 3) if known is None else (known, 6)
        if count or self.problem.ceiling < np.inf:
            plans = self._priced_plans(start, rounds)
        else:  # a price on loss would only give trades more places to start from
            plans = np.c_[start, self._settle(self._extremes(), np.zeros(2))]
        if count:
            plans = np.c_[
                plans, self._trade(self._near_ceiling(plans, count), self.problem.ceiling)
            ]
        cost, loss = self.score(plans)
        order = np.argsort(np.where(loss <= self.problem.ceiling, cost, np.inf), kind="stable")
        rivals = (loss <= self.problem.ceiling) & (cost <= 1.01 * cost[order[0]])
        return self._unlike(plans[:, order[: max(1, rivals.sum())]], 4)

    def front(self, points: int) -> Array:
        """The settings of efficient plans, a column each, about evenly spread in loss."""
        plans = self._across_prices(np.geomspace(1e-9, 1e4, 6 * points))
        cost, loss = self.score(plans)
        ceilings = np.linspace(loss[0], loss[1], points)
        # Where no price selects a plan, trade from the priced plans on either side of the gap.
        gaps = np.setdiff1d(ceilings, ceilings[np.searchsorted(ceilings, loss).clip(0, points - 1)])
        for ceiling in gaps[: 2 * self._affordable_trades() if len(self.free) else 0]:
            beyond = np.where(loss > ceiling, loss, np.inf).argmin()
            traded = self._trade(plans[:, np.r_[best_of(cost, loss, ceiling), beyond]], ceiling)
            plans = np.c_[plans, traded[:, best_of(*self.score(traded), ceiling)]]
        cost, loss = self.score(plans)
        chosen = np.unique([best_of(cost, loss, ceiling) for ceiling in ceilings])
        chosen = chosen[non_dominated(cost[chosen], loss[chosen])]
        return self.grid[self._rows[:, None], plans[:, chosen]]

    def trade_off(self, prices: int) -> tuple[Array, Array]:
        """The cost and loss of the plans that so many prices select: a quick sketch of `front`."""
        return self.score(self._across_prices(np.r_[0, np.geomspace(1e-5, 1e2, prices)]))

    def _across_prices(self, shares: Array) -> Indices:
        """The two extremes, then the best plan at each of these shares of a typical price."""
        plans = self._extremes()
        cost, loss = self.score(plans)
        if not (len(self.free) and loss[1] > loss[0]):
            return plans
        prices = cost[0] / (loss[1] - loss[0]) * shares
        return np.c_[plans, self._settle(np.repeat(plans[:, 1:], len(prices), axis=1), prices)]

    def _extremes(self) -> Indices:
        """The most available plan, and the one in which each component spends least."""
        plans = np.c_[self.safest, self.safest]
        plans[self.free, 1] = self._cheapest[self.free]
        return plans

    def _affordable_trades(self) -> int:
        return _TRADE_WORK // (len(self.free) * self.grid.shape[1] * self.problem.diagram.work)

    def _priced_plans(self, known: Indices, rounds: int) -> Indices:
        """Plans that minimise cost + price × loss, at prices that close in on the ceiling."""
        starts = self._extremes()
        cost, loss = self.score(starts)
        scale = max(cost[0], 1e-100) / max(min(loss[1], self.problem.ceiling), loss[0], 1e-100)
        prices = scale * np.r_[0, np.geomspace(1e-5, 1e5, 15)]
        found = [starts, known[:, None]]
        for _ in range(rounds):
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
        # Like components all change their minds at one price, so also let only some of them.
        changed = np.cumsum(starts[:, 0] != starts[:, 1])[:, None]
        is_changed = changed <= np.unique(np.linspace(0, changed[-1, 0], 32).astype(int))
        return np.hstack([*found, np.where(is_changed, starts[:, 1:], starts[:, :1])])

    def _settle(self, plans: Indices, prices: Array) -> Indices:
        """Let components answer each other's choices. Some wait their turn, or twins would flap."""
        plans = plans.copy()
        units = self.problem.diagram.units[:, None] * np.ones(len(prices))
        for share_moving in (0.5, 0.5, 0.7, 0.7, 1):
            tangent = self.problem.tangent(self._curves_of(plans))
            by_down = prices * tangent.loss_by_down + tangent.cost_by_down
            weights = np.stack([by_down, units, tangent.cost_by_stops], axis=2)
            choice = self._best_answers(weights)
            moving = self._random.random(choice.shape) < share_moving
            plans[self.free] = np.where(moving, choice, plans[self.free])
        return plans

    def _best_answers(self, weights: Array) -> Indices:
        """For each free row and each plan, the setting whose weighted curves add up to least."""
        choice = np.empty((len(self.free), weights.shape[1]), np.intp)
        size = 1 + _CELLS_AT_ONCE // (weights.shape[1] * self.grid.shape[1])
        for start in range(0, len(choice), size):
            rows = self.free[start : start + size]
            priced = weights[rows] @ self._from_the_end[rows]
            best = priced.argmin(axis=2, keepdims=True)
            least = np.take_along_axis(priced, best, axis=2)
            best[priced[..., :1] <= least + TIE * np.abs(least)] = 0  # "never" wins a tie
            choice[start : start + size] = self.grid.shape[1] - 1 - best[..., 0]
        return choice

    @cached_property
    def _from_the_end(self) -> Array:
        """By row: its down, cost and stops, from the last setting to the first."""
        return np.ascontiguousarray(self._table[1:, :, ::-1].transpose(1, 0, 2))

    def _curves_of(self, plans: Indices) -> Array:
        cells = plans + self.grid.shape[1] * self._rows[:, None]
        return self._table.reshape(len(self._table), -1).take(cells, axis=1)

    def _near_ceiling(self, plans: Indices, count: int) -> Indices:
        """Unlike plans, by turns the cheapest within the ceiling and the nearest beyond it."""
        cost, loss = self.score(plans)
        within = loss <= self.problem.ceiling
        rank = np.empty(len(cost))
        rank[within] = np.argsort(np.argsort(cost[within]))
        rank[~within] = np.argsort(np.argsort(loss[~within])) + 0.5
        return np.array(self._unlike(plans[:, np.argsort(rank, kind="stable")], count)).T

    def _trade(self, plans: Indices, ceiling: float) -> Indices:
        """From each plan, let each component in turn take its best setting given all the others."""
        grid = self.grid[self.free]
        is_distinct = grid != np.c_[grid[:, 1:], np.zeros(len(grid))]  # a short row is padded
        is_tried = np.broadcast_to(is_distinct, (plans.shape[1], *is_distinct.shape))
        cost, loss = np.full((2, *is_tried.shape), np.inf)
        cost[is_tried], loss[is_tried] = self.score(self._changed(plans, *np.nonzero(is_tried)))
        best = best_of(cost, loss, ceiling)
        which, turns = np.indices(best.shape).reshape(2, -1)
        return self._changed(plans, which, turns, best.ravel())

    def _changed(self, plans: Indices, which: Indices, turns: Indices, to: Indices) -> Indices:
        """Copies of some of the plans, each with another setting for one of the free rows."""
        changed = plans[:, which]
        changed[self.free[turns], np.arange(len(which))] = to
        return changed

    def _unlike(self, plans: Indices, count: int) -> list[Indices]:
        """The first few plans that lie in different dips."""
        kept: list[Indices] = []
        while plans.size and len(kept) < count:
            kept.append(plans[:, 0])
            plans = plans[:, np.abs(plans - plans[:, :1]).max(axis=0) > self.grid.shape[1] // 20]
        return kept
