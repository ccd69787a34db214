"""Holding cost against availability, from an empty shelf, one added part at a time."""

import heapq

import numpy as np
import pandas as pd

from analytics.compute import progress
from analytics.compute.arrays import Array, Mask
from analytics.engines import LOSS
from analytics.engines.stocked import Stock, StockEvaluator
from analytics.optimise.problem import NEAR_THE_LEAST
from analytics.optimise.settling import Sums, weighed

MAX_ROWS = 20_000
_ALL_MEASURED, _SOME_MEASURED = 40, 8


def front(plant: StockEvaluator, sums: Sums, best: Stock) -> pd.DataFrame:
    rows, levels, harms = _path(plant, sums, best)
    losses, is_estimated = _measured(plant, sums, best, rows, harms)
    return pd.DataFrame(
        {
            "holding_cost_rate": np.r_[0, plant.prices[rows].cumsum()],
            "availability": np.exp(-losses),
            "unavailability": -np.expm1(-losses),
            "parts": np.arange(len(losses)),
            "component": ["", *(plant.names[row] for row in rows)],
            "stock": [0, *levels],
            "estimated": is_estimated,
        }
    )


def _path(plant: StockEvaluator, sums: Sums, best: Stock) -> tuple[list[int], list[int], Array]:
    """Whose part comes next, its stock by then, and the harm left. Best value comes first."""
    curves = [np.minimum.accumulate(table[LOSS]) - table[LOSS].min() for table in sums.tables]
    # Those with no price are added as if they were the cheapest of the rest.
    prices = np.where(plant.prices, plant.prices, min(plant.prices[plant.prices > 0], default=1))

    def offer(row: int, level: int) -> list[tuple[float, int, int]]:
        """A part that does little by itself counts for the run of parts that it begins."""
        gains = curves[row][level] - curves[row][level + 1 :]
        if not len(gains):
            return []
        return [(-(gains / np.arange(1, len(gains) + 1)).max() / prices[row], row, level + 1)]

    offers = sorted(each for row in range(len(curves)) for each in offer(row, 0))
    rows, levels, harms = list[int](), list[int](), [sum(curve[0] for curve in curves)]
    flat = max(NEAR_THE_LEAST * sums.least_loss, 1e-6 * harms[0])
    while offers and len(rows) < MAX_ROWS and (harms[-1] > flat or len(rows) <= sum(best)):
        _, row, level = heapq.heappop(offers)
        rows.append(row)
        levels.append(level)
        harms.append(harms[-1] - curves[row][level - 1] + curves[row][level])
        for each in offer(row, level):
            heapq.heappush(offers, each)
    return rows, levels, np.clip(harms, 1e-300, None)


def _measured(
    plant: StockEvaluator, sums: Sums, best: Stock, rows: list[int], harms: Array
) -> tuple[Array, Mask]:
    """The loss at each point, and whether it is estimated: the sums, bent to the full model."""
    chosen, least = plant.sharp(best), max(sums.least_loss, 0)
    is_short = len(harms) <= _ALL_MEASURED and not chosen.is_simulated
    spaced = np.linspace(0, len(rows), len(harms) if is_short else _SOME_MEASURED).round()
    points = sorted({*spaced.astype(int).tolist(), min(sum(best), len(rows))})
    ratios, known = [], {}
    for done, point in enumerate(points):
        progress.report("Drawing the curve", done, len(points))
        stock = tuple(np.bincount(rows[:point], minlength=len(best)).tolist())
        found = chosen if stock == best else plant.rough(stock)
        loss, error = plant.figures(stock, found)[LOSS], found.noise_against(chosen)[LOSS]
        harm = weighed(harms[point], loss - least, error)
        ratios.append(np.clip(harm / harms[point], 0.01, 100))
        if not error:
            known[point] = loss
    steps = np.arange(len(harms))
    losses = least + harms * np.exp(np.interp(steps, points, np.log(ratios)))
    # No estimate may rise, or pass a figure that is known.
    for point, loss in known.items():
        losses[:point], losses[point:] = losses[:point].clip(loss), losses[point:].clip(0, loss)
    losses = np.minimum.accumulate(losses)
    losses[list(known)] = list(known.values())
    return losses, ~np.isin(steps, list(known))
