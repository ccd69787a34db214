"""The cheapest stock of spare parts within a ceiling on the loss."""

import math

import numpy as np

from analytics.compute import progress
from analytics.compute.arrays import Array
from analytics.engines import (
    COST,
    LOSS,
    Assessment,
    Stock,
    StockEvaluator,
    stockout_chances,
    surveyed,
)
from analytics.optimise.problem import NEAR_THE_LEAST
from analytics.optimise.settling import SlowChoice, Sums, settle

NEXT_TO_NOTHING = 0.01
"""With no holding cost, parts are added until waiting causes this share of the downtime..."""
SELDOM = 1e-3
"""...or a call for a part finds none this seldom."""
_ROUNDS, _MOST_PROBED, _MOST_PROBED_IF_NOISY = 4, 30, 6
_MOST_TO_BRANCH, _MOST_TRIALS, _MOST_TRIALS_OF_ONE_CHAIN = 8, 600, 80


def best_stock(plant: StockEvaluator, ceiling: float) -> tuple[Stock, Sums]:
    """With what each component's stock adds to the figures near it."""
    survey = surveyed(plant)

    def listed(stock: Stock) -> Stock:
        return tuple(min(n, h.shape[1] - 1) for n, h in zip(stock, survey.harms, strict=True))

    def nearby(stock: Stock) -> dict[int, range]:
        """For the components that have most at stake."""
        at_stake = [h[LOSS, max(n - 1, 0)] for h, n in zip(survey.harms, stock, strict=True)]
        most = _MOST_PROBED_IF_NOISY if plant.rough(stock).is_simulated else _MOST_PROBED
        return {
            row: range(max(stock[row] - 2, 0), min(stock[row] + 2, survey.harms[row].shape[1]))
            for row in np.argsort(np.negative(at_stake), kind="stable")[:most].tolist()
        }

    expected = Sums(survey.harms, np.zeros(2)).through(listed(survey.stock), survey.figures)
    chances = [stockout_chances(on_order) for on_order in survey.on_order]
    charges = [_charge(plant, expected, row, own, ceiling) for row, own in enumerate(chances)]
    model = SlowChoice(plant.rough, plant.sharp, nearby, charges, plant.figures, NEAR_THE_LEAST)
    best, sums = settle(model, expected, model.cheapest(expected, ceiling), ceiling, _ROUNDS)

    if len(best) <= _MOST_TO_BRANCH and not plant.rough(best).is_simulated:
        enough = [int((own > SELDOM).sum()) for own in chances]
        ample = listed(tuple(max(n + 1, least) for n, least in zip(best, enough, strict=True)))
        if not (found := plant.rough(ample)).is_simulated:
            goal = model.goal(sums.through(ample, plant.figures(ample, found)), ceiling)
            best = _Branching(plant, charges, goal, best, ample).best
    return best, sums.through(best, plant.figures(best, plant.sharp(best)))


def _charge(plant: StockEvaluator, sums: Sums, row: int, chances: Array, ceiling: float) -> Array:
    """For holding each stock. Parts that have no price are held to what is enough."""
    levels = np.arange(len(chances))
    if plant.prices[row]:
        return plant.prices[row] * levels
    slight = NEXT_TO_NOTHING * sums.base[LOSS] / np.count_nonzero(plant.prices == 0)
    enough = np.count_nonzero((sums.tables[row][LOSS] > max(slight, 0)) & (chances > SELDOM))
    scale = abs(sums.base[COST]) + plant.system.downtime_cost + plant.prices.sum() or 1
    is_for_the_target = ceiling < math.inf and not plant.system.downtime_cost
    excess = (levels - enough).clip(0) if is_for_the_target else abs(levels - enough)
    return scale * (1e3 * excess + 1e-6 * levels)


class _Branching:
    """Branch and bound on exact figures, which improves on `best`.

    Sums take components one at a time, so they can miss that stocking one branch of a redundant
    plant makes parts for the other needless. Those yet to be settled have an `ample` stock, free.
    """

    def __init__(
        self, plant: StockEvaluator, charges: list[Array], goal: float, best: Stock, ample: Stock
    ) -> None:
        self._plant, self._charges, self._goal, self.best = plant, charges, goal, best
        self._budget = _MOST_TRIALS_OF_ONE_CHAIN if plant.is_one_section else _MOST_TRIALS
        self._trials, self._record = 0, math.inf
        self._bare = self._own_costs(bare := (0,) * len(best), plant.rough(bare))
        self._try(best)
        self._branch(ample, 0, 0, self._try(ample))

    def _branch(self, stock: Stock, row: int, charged: float, floor: float) -> None:
        for level in reversed(range(stock[row] + 1)):
            charge = charged + self._charges[row][level]
            if charge + floor >= self._record:
                continue
            trial = (*stock[:row], level, *stock[row + 1 :])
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
        self._trials = self._budget if found.is_simulated else self._trials + 1
        if found.is_simulated or figures[LOSS] > self._goal:
            return math.inf
        total = figures[COST] + sum(c[level] for c, level in zip(self._charges, stock, strict=True))
        if total < self._record:
            self.best, self._record = stock, total
        # A unit that waits for a part cannot fail, so a bare shelf saves a little.
        return figures[COST] - max(self._own_costs(stock, found) - self._bare, 0)

    def _own_costs(self, stock: Stock, found: Assessment) -> float:
        """Of failures, services and outages: all but holding and downtime."""
        plant = self._plant
        return plant.figures(stock, found)[COST] - plant.system.downtime_cost * found.lost
