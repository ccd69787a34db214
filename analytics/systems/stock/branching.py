"""Branch and bound on the full model, for a few components whose figures are exact.

A sketch takes components one at a time, so it can miss that stocking one branch of a redundant
plant makes parts for the other needless.
"""

import math

from analytics.compute import progress
from analytics.compute.arrays import Array
from analytics.systems.parts.evaluation import Evaluation
from analytics.systems.stock.plant import COST, LOSS, Stock, StockedPlant, with_level

MOST_COMPONENTS = 8
_MOST_TRIALS, _MOST_TRIALS_OF_ONE_CHAIN = 600, 80


class Branching:
    """Improves on `best`. Components yet to be settled have an `ample` stock, free of charge."""

    def __init__(
        self, plant: StockedPlant, charges: list[Array], goal: float, best: Stock, ample: Stock
    ) -> None:
        self._plant, self._charges, self._goal, self.best = plant, charges, goal, best
        self._budget = _MOST_TRIALS_OF_ONE_CHAIN if plant.is_one_part else _MOST_TRIALS
        self._trials, self._record = 0, math.inf
        self._bare = self._own_costs(bare := (0,) * len(best), plant.rough(bare))
        self._try(best)
        self._branch(ample, 0, 0, self._try(ample))

    def _branch(self, stock: Stock, row: int, charged: float, floor: float) -> None:
        for level in reversed(range(stock[row] + 1)):
            charge = charged + self._charges[row][level]
            if charge + floor >= self._record:
                continue
            trial = with_level(stock, row, level)
            floor = self._try(trial)
            if charged + floor >= self._record:
                return
            if row + 1 < len(stock):
                self._branch(trial, row + 1, charge, floor)

    def _try(self, stock: Stock) -> float:
        """Keep it if it is the best yet. Returns the least running cost of it or any smaller."""
        if self._trials >= self._budget:
            return math.inf
        progress.report("Comparing stocks", self._trials, self._budget)
        found = self._plant.rough(stock)
        figures = self._plant.figures(stock, found)
        self._trials = self._budget if found.basis == "simulated" else self._trials + 1
        if found.basis == "simulated" or figures[LOSS] > self._goal:
            return math.inf
        total = figures[COST] + sum(c[level] for c, level in zip(self._charges, stock, strict=True))
        if total < self._record:
            self.best, self._record = stock, total
        # A unit that waits for a part cannot fail, so a bare shelf saves a little.
        return figures[COST] - max(self._own_costs(stock, found) - self._bare, 0)

    def _own_costs(self, stock: Stock, found: Evaluation) -> float:
        """Of failures, services and outages: all but holding and downtime."""
        plant = self._plant
        return plant.figures(stock, found)[COST] - plant.system.downtime_cost * found.lost
