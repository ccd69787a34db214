"""A plan among its neighbours: other intervals for all or for one part, and other targets."""

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Indices
from analytics.engines.formulas import Outcome, Plant
from analytics.model.questions import PlanInputs
from analytics.model.tasks import NEVER
from analytics.optimise.grid_search import GridSearch
from analytics.optimise.intervals import candidate_grid, problem_of
from analytics.optimise.menu import Menu
from analytics.optimise.plans import Advice
from analytics.optimise.problem import is_within, non_dominated

_POINTS, _PRICES = 160, 40
_FEWEST_POINTS, _CURVE_WORK = 32, 320_000
_MOST_COMPONENTS = 300


def common_curve(inputs: PlanInputs, plant: Plant, plan: Array) -> pd.DataFrame:
    """Cost and availability against one common interval, across the range that matters."""
    points = _points(inputs, plant, plan, np.arange(len(plan)))
    return _curve(inputs, points, plant.evaluate_common(points))


def own_curves(inputs: PlanInputs, plant: Plant, plan: Array, row: int) -> pd.DataFrame:
    """The whole plant against one component's interval, for each task that is open to it."""
    curves = []
    for task in inputs.tasks_open_to(plant.diagram.components[row]):
        other = plant.under([*plant.tasks[:row], task, *plant.tasks[row + 1 :]])
        points = _points(inputs, other, plan, np.array([row]))
        curves.append(_curve(inputs, points, other.along(plan, row, points)).assign(task=task))
    return pd.concat(curves, ignore_index=True)


def front(inputs: PlanInputs, advice: Advice) -> pd.DataFrame:
    """The advised plan, and others that none beats on both cost and availability.

    With capacities and no target, output counts in place of availability.
    """
    own = advice.outcome.metrics() | dict(advice.plant.findings(advice.plan).metrics)
    plans = advice.plant.tried() or _priced(inputs, advice)
    table = pd.DataFrame([own, *plans])
    table = table.filter(["cost_rate", "availability", "unavailability", "lost_output"])
    is_output = "lost_output" in own and not inputs.min_availability
    cost, loss = table[["cost_rate", "lost_output" if is_output else "unavailability"]].to_numpy().T
    # A plan that seems to beat the advised one owes that to sampling error.
    rows = np.r_[0, np.flatnonzero((cost > cost[0]) | (loss > loss[0]))]
    return table.iloc[rows[non_dominated(cost[rows], loss[rows])]].reset_index(drop=True)


def _priced(inputs: PlanInputs, advice: Advice) -> list[dict[str, float]]:
    plant = advice.plant
    if len(advice.plan) > _MOST_COMPONENTS:
        return []
    if inputs.allowed_intervals or inputs.policy == "mixed":
        problem = Menu(inputs, plant).problem(np.inf)
    else:
        problem = problem_of(plant, candidate_grid(plant, advice.bounds), np.inf)
    return [
        {"cost_rate": cost, "availability": np.exp(-loss), "unavailability": -np.expm1(-loss)}
        for cost, loss in zip(*GridSearch(problem).trade_off(_PRICES), strict=True)
    ]


def _points(inputs: PlanInputs, plant: Plant, plan: Array, rows: Indices) -> Array:
    policies = [plant.policies[row] for row in rows]
    corners = np.concatenate([policy.corners for policy in policies])
    lives = [policy.life.mean_time for policy in policies]
    chosen = plan[rows][np.isfinite(plan[rows])]
    landmarks = np.r_[min(lives) / 2, float(np.median(lives)) / 4, min(lives) * 2, chosen]
    if len(corners):
        landmarks = np.r_[5 * corners.min(), corners.max(), chosen]
    low, high = landmarks.min() / 5, landmarks.max() * 8
    # Reach down to where the services themselves take up much of the time.
    if service := max(policy.component.pm_downtime for policy in policies):
        low = min(low, max(30 * service, low / 1e3))
    if inputs.max_interval and inputs.interval is None:
        high = min(high, inputs.max_interval * 2)
        low = min(low, high / 50)
    corners = np.unique(corners[(low < corners) & (corners < high)])[-_POINTS:]
    count = (
        _POINTS if inputs.is_common else np.clip(_CURVE_WORK // len(rows), _FEWEST_POINTS, _POINTS)
    )
    return np.union1d(np.geomspace(low, high, count), np.r_[chosen[:1], corners])


def _curve(inputs: PlanInputs, points: Array, outcome: Outcome) -> pd.DataFrame:
    feasible = is_within(outcome.up, outcome.down, inputs.min_availability)
    shortest, longest = inputs.min_interval or 0, inputs.max_interval or NEVER
    return pd.DataFrame(
        {
            "interval": points,
            "cost_rate": outcome.cost,
            "availability": outcome.up,
            "unavailability": outcome.down,
            "outage_rate": outcome.outages,
            "feasible": feasible & (shortest <= points) & (points <= longest),
        }
    )
