"""A plan among its neighbours: other intervals for all or for one part, and other targets."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array
from analytics.engines import Evaluator, Outcome, is_within
from analytics.model import MAIN_TASKS, MIXED, Plan
from analytics.model.questions import SearchScenario
from analytics.model.tasks import NEVER, MainTask
from analytics.optimise.grid_search import GridSearch
from analytics.optimise.intervals import candidate_grid, problem_of
from analytics.optimise.menu import Menu
from analytics.optimise.plans import Solution
from analytics.optimise.problem import non_dominated

_POINTS, _PRICES = 160, 40
_FEWEST_POINTS, _CURVE_WORK = 32, 320_000
_MOST_COMPONENTS = 300


def common_curve(inputs: SearchScenario, evaluator: Evaluator, solution: Solution) -> pd.DataFrame:
    """Cost and availability against one common interval, across the range that matters."""
    bounds = solution.bounds
    points = _points(inputs, bounds.tasks, solution.found.intervals)
    outcome = evaluator.along(solution.plan, solution.tasks, bounds.has_task, points)
    return _curve(inputs, points, outcome)


def own_curves(inputs: SearchScenario, evaluator: Evaluator, plan: Plan, name: str) -> pd.DataFrame:
    """The whole plant against one component's interval, for each task that is open to it."""
    tasks, row = list(plan.tasks_of(evaluator.names)), evaluator.names.index(name)
    own = [tasks[row]] if name in plan.main_jobs else []
    curves, moves = [], np.arange(len(tasks)) == row
    for task in dict.fromkeys([*inputs.tasks_open_to(name), *own]):
        tasks[row] = task
        kind = MAIN_TASKS[task](inputs.system.components[name])
        points = _points(inputs, [kind], plan.intervals_of([name]))
        outcome = evaluator.along(plan, tasks, moves, points)
        curves.append(_curve(inputs, points, outcome).assign(task=task))
    return pd.concat(curves, ignore_index=True)


def front(inputs: SearchScenario, evaluator: Evaluator, solution: Solution) -> pd.DataFrame:
    """The advised plan, and others that none beats on both cost and availability.

    With capacities and no target, output counts in place of availability.
    """
    own = solution.found.metrics()
    plans = [found.metrics() for found in evaluator.tried()] or _priced(inputs, evaluator, solution)
    table = pd.DataFrame([own, *plans])
    table = table.filter(["cost_rate", "availability", "unavailability", "lost_output"])
    is_output = "lost_output" in own and not inputs.min_availability
    cost, loss = table[["cost_rate", "lost_output" if is_output else "unavailability"]].to_numpy().T
    # A plan that seems to beat the advised one owes that to sampling error.
    rows = np.r_[0, np.flatnonzero((cost > cost[0]) | (loss > loss[0]))]
    return table.iloc[rows[non_dominated(cost[rows], loss[rows])]].reset_index(drop=True)


def _priced(
    inputs: SearchScenario, evaluator: Evaluator, solution: Solution
) -> list[dict[str, float]]:
    if len(solution.found.intervals) > _MOST_COMPONENTS:
        return []
    if inputs.allowed_intervals or inputs.policy == MIXED:
        problem = Menu(inputs, evaluator, solution.plan.without_tasks()).problem(np.inf)
    else:
        formulas = evaluator.formulas(solution.plan, solution.tasks)
        problem = problem_of(formulas, candidate_grid(formulas, solution.bounds), np.inf)
    return [
        {"cost_rate": cost, "availability": np.exp(-loss), "unavailability": -np.expm1(-loss)}
        for cost, loss in zip(*GridSearch(problem).trade_off(_PRICES), strict=True)
    ]


def _points(inputs: SearchScenario, tasks: Sequence[MainTask], intervals: Array) -> Array:
    corners = np.concatenate([task.corners for task in tasks])
    lives = [task.mean_life for task in tasks]
    chosen = intervals[np.isfinite(intervals)]
    landmarks = np.r_[min(lives) / 2, float(np.median(lives)) / 4, min(lives) * 2, chosen]
    if len(corners):
        landmarks = np.r_[5 * corners.min(), corners.max(), chosen]
    low, high = landmarks.min() / 5, landmarks.max() * 8
    # Reach down to where the services themselves take up much of the time.
    if service := max(task.component.pm_downtime for task in tasks):
        low = min(low, max(30 * service, low / 1e3))
    if inputs.max_interval and not inputs.is_given:
        high = min(high, inputs.max_interval * 2)
        low = min(low, high / 50)
    corners = np.unique(corners[(low < corners) & (corners < high)])[-_POINTS:]
    count = (
        _POINTS if inputs.is_common else np.clip(_CURVE_WORK // len(tasks), _FEWEST_POINTS, _POINTS)
    )
    return np.union1d(np.geomspace(low, high, count), np.r_[chosen[:1], corners])


def _curve(inputs: SearchScenario, points: Array, outcome: Outcome) -> pd.DataFrame:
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
