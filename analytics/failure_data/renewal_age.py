"""When to renew a part, and how far the uncertainty of its fitted life moves that answer."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array
from analytics.distributions import Continuous
from analytics.systems.model.system import Component
from analytics.systems.planning.policies import NEVER, Age, Rates
from analytics.systems.planning.search.line import search_line, zoom
from analytics.systems.planning.search.problem import best_of


class Decision(NamedTuple):
    """The extra cost is the most that `interval` costs above the best, by any plausible life."""

    interval: float
    interval_low: float
    interval_high: float
    cost_rate: float
    baseline_cost_rate: float
    extra_cost_rate: float
    extra_cost_share: float


def decide(
    life: Continuous, plausible: Iterable[Continuous], pm_cost: float, failure_cost: float
) -> tuple[Decision, pd.DataFrame]:
    """Renewal at a set age, and its cost against that age with the range over `plausible`."""

    def policy_for(life: Any) -> Age:
        return Age(Component.model_construct(life=life, pm_cost=pm_cost, failure_cost=failure_cost))

    policy = policy_for(life)
    grid = np.append(policy.candidates(), NEVER)
    interval = search_line(lambda ages: (_cost(policy, ages), np.zeros_like(ages)), grid, np.inf)
    span = min(interval, life.mean_time)
    ages = np.linspace(span / 4, max(3 * span, 1.2 * np.nan_to_num(interval, posinf=0)), 60)
    asked = np.append(ages, [NEVER, interval])
    costs, intervals, extra, share = [_cost(policy, asked)], [interval], 0.0, 0.0
    for rival in map(policy_for, plausible):
        best, least = _rough_optimum(rival)
        costs.append(_cost(rival, asked))
        intervals.append(best)
        extra, share = max(extra, costs[-1][-1] - least), max(share, costs[-1][-1] / least - 1)
    low, high = np.nanmin(costs, axis=0), np.nanmax(costs, axis=0)
    curve = {"interval": asked, "cost_rate": costs[0], "low": low, "high": high}
    baseline, cost = costs[0][-2:]
    decision = Decision(interval, min(intervals), max(intervals), cost, baseline, extra, share)
    return decision, pd.DataFrame(curve).head(len(ages))


def _cost(policy: Age, intervals: Array) -> Array:
    return Rates(*policy.rates(intervals)).cost


def _rough_optimum(policy: Age) -> tuple[float, float]:
    """The best interval to within a percent, which is ample for the end of a range."""
    grid = np.append(policy.candidates(), NEVER)[None]
    for is_fine in (False, True):
        costs = _cost(policy, grid[0])[None]
        best = best_of(costs, np.zeros_like(costs), np.inf)
        grid = grid if is_fine else zoom(grid, best)
    return float(grid[0, best[0]]), float(costs[0, best[0]])
