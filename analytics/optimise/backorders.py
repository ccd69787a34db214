"""A quick, smooth stand-in for the full model: the harm done by waiting for each kind of part.

The parts on order are about Poisson (Palm's theorem), which gives each curve its shape. The full
model gives its height, and so allows for wear, redundancy, crews and capacity.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np
from scipy.special import gammainc

from analytics.compute import progress
from analytics.compute.arrays import Array
from analytics.engines.coupled.evaluation import Evaluation
from analytics.model.component import MAX_STOCK
from analytics.model.equipment import WAITING_FOR_PART
from analytics.optimise.shelves import COST, LOSS, Stock, StockedPlant, noise_between, with_level

_RUNGS = (0.5, 0.15, 0.02, 2e-3, 1e-4)  # the chances of finding no part, at the stocks surveyed
_HARDLY_EVER = 1e-9
_NEGLIGIBLE_SHARE = 0.01
_STOCKOUTS_TO_BELIEVE = 3
_MOST_PROBED = {"exact": 30, "numerical": 30, "simulated": 6}


@dataclass(frozen=True)
class Sketch:
    """Each of `harms` has a row for each figure and a column for each stock, and ends at 0.

    `base` holds the figures if no repair ever waited, and `on_order` the mean parts on their way.
    """

    harms: list[Array]
    base: Array
    on_order: Array

    def figures(self, stock: Stock) -> Array:
        return self.base + sum(
            harm[:, min(level, harm.shape[1] - 1)]
            for harm, level in zip(self.harms, stock, strict=True)
        )

    def through(self, stock: Stock, figures: Array) -> Self:
        return replace(self, base=self.base + figures - self.figures(stock))


def stockout_chances(on_order: float) -> Array:
    """For each stock, up to the one that hardly ever runs out, if the orders are Poisson."""
    most = min(MAX_STOCK, math.ceil(on_order + 7 * math.sqrt(on_order) + 10))
    chances = np.r_[1.0, gammainc(np.arange(1, most + 1), on_order)] * (on_order > 0)
    return chances[: np.count_nonzero(chances > _HARDLY_EVER) + 1]


def surveyed(plant: StockedPlant) -> Sketch:
    """Raise all stocks together, rung by rung, and see how much is blamed on waiting for each."""
    levels, on_order = np.zeros(len(plant.names), int), np.zeros(len(plant.names))
    rungs = []
    for done, chance in enumerate([*_RUNGS, 0]):
        progress.report("Trying stocks", done, len(_RUNGS) + 1)
        stock = tuple(levels.tolist())
        found = plant.rough(stock)
        waiting = plant.column(found, "time_down")[:, WAITING_FOR_PART] / plant.units
        failures = plant.column(found, "failures") / (1 - waiting).clip(1e-9)
        on_order, followed = failures * plant.lead_times, found.times_followed()
        times = np.array([followed.get(name, 1e100) for name in plant.names])
        harms = _harms(plant, found, waiting, times)
        rungs.append((levels.copy(), harms, failures * times))
        matters = (harms[:, LOSS] > _NEGLIGIBLE_SHARE * found.loss / len(harms)) | (levels == 0)
        if not chance or not matters.any():
            break
        for row in np.flatnonzero(matters):
            chances = stockout_chances(on_order[row])
            rung = max(levels[row] + 1, np.count_nonzero(chances > chance))
            levels[row] = min(rung, len(chances) - 1)
    by_component = zip(*(np.swapaxes(each, 0, 1) for each in zip(*rungs, strict=True)), strict=True)
    worth = np.array([[plant.system.downtime_cost * (1 - found.lost)], [1]])
    curves = [worth * _curve(mean, *own) for mean, own in zip(on_order, by_component, strict=True)]
    return Sketch(curves, np.zeros(2), on_order).through(stock, plant.figures(stock, found))


def _harms(plant: StockedPlant, found: Evaluation, waiting: Array, times: Array) -> Array:
    """What waiting for each part takes from ln output and from ln availability.

    Importance misses that units run short together. Blame sees that, but needs many stockouts,
    as a large plant is looked at only now and then, and blames nobody while it is doubly down.
    """
    least = plant.units * np.log1p(plant.importances(found) * waiting)
    wholes = -np.log1p(-np.minimum([found.lost, found.down], 1 - 1e-16))
    blamed = np.outer(plant.column(found, "blame")[:, WAITING_FOR_PART], wholes)
    seen = plant.column(found, "stockouts") * times * max(found.up, 1e-50)
    trust = seen / (seen + _STOCKOUTS_TO_BELIEVE * plant.equipment.layout.units)
    return least[:, None] + trust[:, None] * (blamed - least[:, None]).clip(0)


def _curve(on_order: float, levels: Array, harms: Array, failures_seen: Array) -> Array:
    """Poisson back-orders, bent to pass through the harm measured at each of `levels`."""
    chances = stockout_chances(on_order)
    back_orders = np.r_[chances[:0:-1].cumsum()[::-1], 0]
    known: dict[int, Array] = {}
    for level, harm, seen in zip(levels.tolist(), harms, failures_seen, strict=True):
        if level < len(chances) - 1:
            ratio = harm / back_orders[level]
            # Where few stockouts were to be expected, seeing none says little.
            if below := [lower for lower in known if lower < level]:
                doubt = _STOCKOUTS_TO_BELIEVE / (_STOCKOUTS_TO_BELIEVE + seen * chances[level])
                ratio += doubt * (known[max(below)] - ratio)
            known[level] = ratio
    if not known:
        return np.zeros((2, len(chances)))
    logs = np.log(np.clip([known[level] for level in sorted(known)], 1e-300, None)).T
    ratios = np.exp([np.interp(np.arange(len(chances)), sorted(known), row) for row in logs])
    return np.maximum.accumulate((ratios * back_orders)[:, ::-1], axis=1)[:, ::-1]


def probed(sketch: Sketch, plant: StockedPlant, stock: Stock) -> Sketch:
    """Corrected near `stock`, by changing the components that matter most one at a time."""
    found, harms = plant.rough(stock), list(sketch.harms)
    at_stake = [harm[LOSS, max(level - 1, 0)] for harm, level in zip(harms, stock, strict=True)]
    rows = np.argsort(np.negative(at_stake), kind="stable")[: _MOST_PROBED[found.basis]].tolist()
    for done, row in enumerate(rows):
        progress.report("Comparing stocks", done, len(rows))
        levels = range(max(stock[row] - 2, 0), min(stock[row] + 2, harms[row].shape[1]))
        trials = {level: with_level(stock, row, level) for level in levels}
        outcomes = {level: plant.rough(trial) for level, trial in trials.items()}
        figures = {level: plant.figures(trials[level], outcomes[level]) for level in levels}
        steps = {
            low: (figures[low] - figures[high], noise_between(outcomes[low], outcomes[high]))
            for low, high in pairwise(levels)
        }
        harms[row] = _corrected(harms[row], steps)
    return replace(sketch, harms=harms).through(stock, plant.figures(stock, found))


def _corrected(harm: Array, steps: dict[int, tuple[Array, Array]]) -> Array:
    """`steps` has what the part after each level was measured to gain, and the errors of that."""
    gains = -np.diff(harm)
    for level, (measured, error) in steps.items():
        sketched = gains[:, level].copy()
        gain = weighed(sketched, measured, error)
        factor = np.divide(gain, sketched, out=np.ones(2), where=sketched > 0).clip(0.01, 100)
        gains[:, level if level > min(steps) else 0 :] *= factor[:, None]
        gains[:, level] = gain[COST], max(gain[LOSS], 0)
    return np.c_[gains[:, ::-1].cumsum(axis=1)[:, ::-1], np.zeros(2)]


def weighed(sketched: Array, measured: Array, error: Array) -> Array:
    """By inverse variance, where the sketch may be out by its own size: noise is not followed."""
    spread = np.maximum(sketched**2, measured**2 - (3 * error) ** 2)
    doubt = error**2 / np.maximum(error**2 + spread, 1e-300)
    return measured + doubt * (sketched - measured)
