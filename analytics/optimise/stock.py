"""The cheapest stock within a ceiling on the loss: chosen on a sketch, checked in full."""

import math

import numpy as np

from analytics.compute import progress
from analytics.compute.arrays import Array
from analytics.engines.coupled.evaluation import Evaluation
from analytics.optimise.backorders import probed, stockout_chances, surveyed
from analytics.optimise.plans import NEAR_THE_LEAST
from analytics.optimise.shelves import COST, LOSS, Stock, StockedPlant, with_level

NEXT_TO_NOTHING = 0.01
"""With no holding cost, parts are added until waiting causes this share of the downtime..."""
SELDOM = 1e-3
"""...or a failure finds no part this seldom."""

_ROUNDS, _CHECKS = 4, 8
_MOST_KEPT = 2_000


class Search:
    """Finds `best`, and leaves a `sketch` that passes through it."""

    def __init__(self, plant: StockedPlant, ceiling: float) -> None:
        self._plant, self._ceiling = plant, ceiling
        survey = self.sketch = surveyed(plant)
        self._charges = [self._charge(row) for row in range(len(plant.names))]
        stock, seen = self._cheapest(), set[Stock]()
        while stock not in seen and len(seen) < _ROUNDS:
            seen.add(stock)
            self.sketch = probed(survey, plant, stock)
            stock = self._cheapest()
        self.best = self._improved(self._checked(stock))
        if self.best not in seen:
            self.sketch = probed(survey, plant, self.best)
        self._measure(self.best)

    @property
    def _goal(self) -> float:
        """The ceiling; or, if that is out of reach, a little above the least loss."""
        least = max(self.sketch.base[LOSS], 0)
        return self._ceiling if least < self._ceiling else least * (1 + NEAR_THE_LEAST) + 1e-9

    def _charge(self, row: int) -> Array:
        """For holding each stock. Parts that have no price are held to what is enough."""
        plant, harm = self._plant, self.sketch.harms[row]
        levels = np.arange(harm.shape[1])
        if plant.prices[row]:
            return plant.prices[row] * levels
        slight = NEXT_TO_NOTHING * self.sketch.base[LOSS] / np.count_nonzero(plant.prices == 0)
        enough = np.count_nonzero(
            (harm[LOSS] > max(slight, 0)) & (stockout_chances(self.sketch.on_order[row]) > SELDOM)
        )
        scale = abs(self.sketch.base[COST]) + plant.system.downtime_cost + plant.prices.sum() or 1
        is_for_the_target = self._ceiling < math.inf and not plant.system.downtime_cost
        excess = (levels - enough).clip(0) if is_for_the_target else abs(levels - enough)
        return scale * (1e3 * excess + 1e-6 * levels)

    def _total(self, stock: Stock, figures: Array) -> float:
        charges = zip(self._charges, stock, strict=True)
        return figures[COST] + sum(charge[level] for charge, level in charges)

    def _cheapest(self, margin: float = 0) -> Stock:
        harms = self.sketch.harms
        costs = [harm[COST] + charge for harm, charge in zip(harms, self._charges, strict=True)]
        room = self._goal - self.sketch.base[LOSS]
        return cheapest_within(costs, [harm[LOSS] for harm in harms], max(room - margin, room / 2))

    def _measure(self, stock: Stock) -> Array:
        figures = self._plant.figures(stock, self._plant.sharp(stock))
        self.sketch = self.sketch.through(stock, figures)
        return figures

    def _checked(self, stock: Stock) -> Stock:
        """Measure the choice in full and choose again, until the choice stands."""
        losses: dict[Stock, float] = {}
        margin = 0.0
        while stock not in losses and len(losses) < _CHECKS:
            progress.report("Checking the choice", len(losses), len(losses) + 2)
            losses[stock] = self._measure(stock)[LOSS]
            if len(losses) > 2:
                margin += max(losses[stock] - self._goal, 0)
            stock = self._cheapest(margin)
        within = [tried for tried, loss in losses.items() if loss <= self._ceiling]
        return min(within, key=lambda s: self._total(s, self.sketch.figures(s)), default=stock)

    def _improved(self, stock: Stock) -> Stock:
        plant = self._plant
        if len(stock) > MOST_COMPONENTS or plant.rough(stock).basis == "simulated":
            return stock
        ample = tuple(
            min(max(level + 1, int((chances > SELDOM).sum())), len(chances) - 1)
            for level, chances in zip(
                stock, map(stockout_chances, self.sketch.on_order), strict=True
            )
        )
        if (found := plant.rough(ample)).basis == "simulated":
            return stock
        self.sketch = self.sketch.through(ample, plant.figures(ample, found))
        return Branching(plant, self._charges, self._goal, stock, ample).best


def cheapest_within(costs: list[Array], losses: list[Array], room: float) -> Stock:
    """A level from each list, for the least cost with losses that add up to `room` at most.

    Kettelle's method: take in one list at a time, keeping the sums that no other beats on both.
    """
    free = [int(cost.argmin()) for cost in costs]
    if sum(loss[level] for loss, level in zip(losses, free, strict=True)) <= room:
        return tuple(free)
    spent, lost, trail = np.zeros(1), np.zeros(1), []
    for cost, loss, first in zip(costs, losses, free, strict=True):
        spent = np.add.outer(spent, cost[first:]).ravel()
        lost = np.add.outer(lost, loss[first:]).ravel()
        kept = np.flatnonzero(lost <= max(room, 0))
        kept = kept[np.lexsort((spent[kept], lost[kept]))]
        kept = kept[np.r_[True, spent[kept][1:] < np.minimum.accumulate(spent[kept])[:-1]]]
        if len(kept) > _MOST_KEPT:
            kept = kept[np.linspace(0, len(kept) - 1, _MOST_KEPT).astype(int)]
        spent, lost = spent[kept], lost[kept]
        trail.append(np.divmod(kept, len(cost) - first))
    place, levels = -1, []
    for (places, steps), first in zip(reversed(trail), reversed(free), strict=True):
        levels.append(first + int(steps[place]))
        place = places[place]
    return tuple(reversed(levels))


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
