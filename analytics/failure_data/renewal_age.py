"""When to renew a part whose life is uncertain: the age with the least expected cost."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array
from analytics.failure_data.fitting.fit import Fit
from analytics.failure_data.fitting.plausible import WeightedLives

LEAST_SAVING = 0.01
"""A smaller share of the cost is not worth a plan."""
FARTHEST = 20
"""No age is advised beyond this many times the oldest in the records."""
_EARLIEST = 1e-3
"""Nor below this share of a typical failure's age."""
_SHARES_FAILED = -np.expm1(-np.geomspace(1e-5, 8, 50))
_AGES, _CHART_POINTS = 160, 60


class Decision(NamedTuple):
    """The extra cost is what `interval` may cost above the best, were the true life known."""

    interval: float
    interval_low: float
    interval_high: float
    cost_rate: float
    baseline_cost_rate: float
    extra_cost_rate: float
    extra_cost_share: float


class Renewal(NamedTuple):
    """Renewal at a set age, or on failure if that comes first."""

    pm_cost: float
    failure_cost: float

    def decide(
        self,
        in_use: Fit,
        believed: list[WeightedLives],
        possible: list[WeightedLives],
        oldest: float,
        confidence: float,
    ) -> tuple[Decision, pd.DataFrame]:
        """The best age over the `believed` lives, and its risks over all the `possible` ones."""
        ages = _ages_to_try(in_use, oldest)
        costs, weights = self._costs(possible, ages), _weights(possible)
        expected = _weights(believed) @ (
            costs if believed is possible else self._costs(believed, ages)
        )
        chosen = self._choice(expected)
        if 0 < chosen < len(ages):  # move the chosen age off the grid, to the true minimum
            near = slice(chosen - 1, chosen + 2)
            blend = _parabolas_foot(ages[near], expected[near])
            for values in (ages, expected, costs):
                values[..., chosen] = values[..., near] @ blend
        own_best, tails = _best_places(costs), [(1 - confidence) / 2, (1 + confidence) / 2]
        least, intervals = costs.min(axis=1), np.append(ages, np.inf)
        extra = costs[:, chosen] - least
        low, high = _quantile(own_best, weights, tails)
        decision = Decision(
            interval=intervals[chosen],
            interval_low=intervals[min(low, chosen)],
            interval_high=intervals[max(high, chosen)],
            cost_rate=expected[chosen],
            baseline_cost_rate=expected[-1],
            extra_cost_rate=float(_quantile(extra, weights, confidence)),
            extra_cost_share=float(
                _quantile(np.where(extra > 0, extra / least, 0), weights, confidence)
            ),
        )
        span = min(decision.interval if chosen < len(ages) else in_use.mean[0], ages[-1])
        shown = np.searchsorted(ages, np.linspace(span / 4, 3 * span, _CHART_POINTS))
        shown = np.unique(shown.clip(None, len(ages) - 1))
        low, high = _quantile(costs[:, shown], weights, tails)
        curve = {"interval": ages[shown], "cost_rate": expected[shown], "low": low, "high": high}
        return decision, pd.DataFrame(curve)

    def _choice(self, expected: Array) -> int:
        """A free service would be done without end, and the last age tried is no optimum."""
        best, never = int(_best_places(expected[None])[0]), len(expected) - 1
        return best if self.pm_cost and best < never - 1 else never

    def _costs(self, families: list[WeightedLives], ages: Array) -> Array:
        """A row for each life, with its cost rate at each age and lastly if never renewed."""
        rows = []
        for lives, _ in families:
            failed = -np.expm1(lives.log_survival(ages))
            running = 1 - (failed + np.c_[np.zeros(len(failed)), failed[:, :-1]]) / 2
            time_run = (running * np.diff(ages, prepend=0)).cumsum(axis=1)
            spent = self.pm_cost * (1 - failed) + self.failure_cost * failed
            mean = np.fmax(lives.mean, time_run[:, -1])
            rows.append(np.c_[spent / time_run, self.failure_cost / mean])
        return np.vstack(rows)


def _ages_to_try(in_use: Fit, oldest: float) -> Array:
    """Evenly spread in ratio, and closer where a sharply ending life has its failures."""
    first, last = _EARLIEST * in_use.unit, FARTHEST * oldest
    telling = in_use.best.quantile(_SHARES_FAILED)[:, 0]
    return np.union1d(
        np.geomspace(first, last, _AGES), telling[(first < telling) & (telling < last)]
    )


def _best_places(costs: Array) -> Array:
    """For each row, the place of the least cost, or the last if that saves too little."""
    pays = costs.min(axis=1) < (1 - LEAST_SAVING) * costs[:, -1]
    return np.where(pays, costs.argmin(axis=1), costs.shape[1] - 1)


def _parabolas_foot(ages: Array, costs: Array) -> Array:
    """Weights that interpolate at the lowest point of the parabola through three costs."""
    steps = (ages - ages[1]) / (ages[2] - ages[0])
    inverse = np.linalg.inv(np.vander(steps))
    curvature, slope, _ = inverse @ costs
    foot = np.clip(-slope / (2 * curvature), steps[0], steps[2]) if curvature > 0 else 0.0
    return np.array([foot**2, foot, 1]) @ inverse


def _weights(families: list[WeightedLives]) -> Array:
    return np.concatenate([family.weights for family in families])


def _quantile(values: Array, weights: Array, levels: float | list[float]) -> Array:
    return np.quantile(values, levels, axis=0, weights=weights, method="inverted_cdf")
