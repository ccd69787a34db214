"""What each component's decision is expected to lose, for want of better records.

A life can be very uncertain and not matter: if the same task is best whichever it is, there is no
regret. Each decision is weighed alone, with the rest of the plan as it is.
"""

from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Array
from analytics.systems.planning.choosing.bounds import bounds_of
from analytics.systems.planning.explaining.saving.lives import (
    Lives,
    lattice,
    plausible_lives,
    work_rates,
)
from analytics.systems.planning.explaining.saving.response import Response
from analytics.systems.planning.inputs import PlanInputs
from analytics.systems.planning.policies import NEVER

_LATTICE = 89, 55
_SHARES_OF_MEAN = np.geomspace(0.02, 3, 18)
_SHARES_OF_PLANNED = np.exp(np.outer([-1, 1], [0.03, 0.06, 0.1, 0.16, 0.25, 0.4]).ravel())


class _Options(NamedTuple):
    """A row a life, the fitted one first, and a column an option, the planned one first."""

    costs: Array
    down: Array


class Doubt(NamedTuple):
    """An entry a component: NaN without evidence, or without a price for a service.

    `regret` is the mean extra cost of what is best for the fitted life, over what is best for the
    true one. `flattery` is how much too cheap a choice looks on average, when it is judged by the
    very fit that it was chosen for.
    """

    regret: Array
    flattery: Array


def doubt_of(inputs: PlanInputs, planned: Response) -> Doubt:
    normals, (prices, down) = lattice(*_LATTICE), planned.margins()
    bounds = bounds_of(inputs, planned.parts, planned.tasks, common=False)
    options = {}
    for row, part in enumerate(planned.parts):
        if part.current_evidence and not bounds.is_unpriced[row]:
            work = _work(inputs, planned, row, plausible_lives(part, normals))
            costs, times = np.tensordot([prices[:, row], down[:, row]], work, 1)
            if planned.tasks[row] == "inspect":
                looks = planned.plant.diagram.units[row] / planned.plan[row]
                costs[:, 0] += (part.inspection_cost or 0) * looks
            options[row] = _Options(costs, times)
    price = _price_of_downtime(list(options.values())) if inputs.min_availability else 0.0
    regret, flattery = np.full((2, len(planned.parts)), np.nan)
    for row, own in options.items():
        costs = own.costs + price * own.down
        fitted, plausible = costs[0], costs[1:]
        regret[row] = (plausible[:, fitted.argmin()] - plausible.min(axis=1)).mean()
        flattery[row] = regret[row] + fitted[plausible.argmin(axis=1)].mean() - fitted.min()
    return Doubt(regret, flattery)


def _work(inputs: PlanInputs, planned: Response, row: int, lives: Lives) -> Array:
    """Failures and services, under the plan and at each interval that the rules leave open."""
    part, longest = planned.parts[row], inputs.max_interval or NEVER
    shortest = inputs.min_interval or part.mean_repair + part.pm_downtime
    grid = np.r_[part.life.mean_time * _SHARES_OF_MEAN, planned.plan[row] * _SHARES_OF_PLANNED]
    intervals = np.array(inputs.allowed_intervals or grid)
    intervals = np.r_[intervals[(shortest <= intervals) & (intervals < longest)], longest]
    task = inputs.policy if inputs.policy in ("block", "minimal-repair") else "age"
    others = planned.paces[row] * work_rates(part, lives, task, intervals)
    return np.concatenate([planned.work(row, lives)[..., None], others], axis=2)


def _price_of_downtime(options: list[_Options]) -> float:
    """What a target makes time down worth: the price at which the plan is nearest to the best."""
    fitted = [_Options(own.costs[0], own.down[0]) for own in options]
    cost, down = sum(own.costs[0] for own in fitted), sum(own.down[0] for own in fitted)
    if not down:
        return 0.0
    prices = np.r_[0, np.geomspace(1e-3, 1e3, 61) * cost / down]
    shortfalls = np.zeros(len(prices))
    for own in fitted:
        costs = own.costs + np.outer(prices, own.down)
        shortfalls += costs[:, 0] - costs.min(axis=1)
    return float(prices[shortfalls.argmin()])
