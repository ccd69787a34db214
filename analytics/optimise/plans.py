"""The plan to advise: the cheapest that reaches the target, or else comes nearest."""

from dataclasses import dataclass, replace

import numpy as np

from analytics.compute.arrays import Array
from analytics.engines.formulas import Outcome, Plant
from analytics.model.equipment import Service
from analytics.model.questions import PlanInputs
from analytics.model.tasks import NEVER
from analytics.optimise import intervals
from analytics.optimise.bounds import Bounds, bounds_of
from analytics.optimise.menu import Menu
from analytics.optimise.problem import best_of, ceiling_for, loss_of

NEAR_THE_LEAST = 1e-3
"""The last of the downtime that can be cut is the dearest by far, so this share is left."""


@dataclass(frozen=True)
class Advice:
    """`plant` has the plan's tasks and test intervals.

    `ceiling` is the loss that the plan was held to, and `cheapest` the best with no target.
    """

    plant: Plant
    plan: Array
    outcome: Outcome
    bounds: Bounds
    ceiling: float
    cheapest: Outcome | None = None


def advise(inputs: PlanInputs, plant: Plant) -> Advice:
    """A plan that the user gives stands as it is."""
    ceiling = ceiling_for(inputs.min_availability)
    if inputs.interval is not None:
        return _given(inputs, plant, ceiling)
    has_menu = inputs.allowed_intervals or inputs.policy == "mixed"
    menu = Menu(inputs, plant) if has_menu else None

    def search(ceiling: float, seed: int | None = None) -> Advice:
        if menu and inputs.allowed_intervals:
            tasks, plan, tests = menu.best(ceiling)[0]
            return _advice(inputs, plant.under(tasks, tests), plan, ceiling)
        if not (menu and menu.has_rival_tasks):
            return _best_intervals(inputs, plant, ceiling, seed)
        rivals = dict.fromkeys(choice.tasks for choice in menu.best(ceiling))
        found = [_best_intervals(inputs, plant.under(tasks), ceiling, seed) for tasks in rivals]
        cost, up, down = np.transpose([advice.outcome[:3] for advice in found])
        return found[best_of(cost, loss_of(up, down), ceiling)]

    def search_again(ceiling: float, seed: int | None = None) -> Advice:
        """The plan in hand keeps to the ceiling, so it stands if this search falls short."""
        found = search(ceiling, seed)
        return found if found.outcome.keeps_to(ceiling) else advice

    advice = cheapest = search(np.inf)
    if not advice.outcome.keeps_to(ceiling):
        advice = search(ceiling)
    if not (outcome := advice.outcome).keeps_to(ceiling):  # so this is the most available plan
        spare = min(NEAR_THE_LEAST * (1 - 1e-9) * outcome.down, outcome.up)
        ceiling = float(loss_of(outcome.up - spare, outcome.down + spare))
        # A simulation's noise is larger than that share.
        if advice.plant.findings(advice.plan).basis != "simulated":
            advice = search_again(ceiling)
    if inputs.solver == "is-paes" and not inputs.allowed_intervals:
        advice = search_again(ceiling, inputs.seed)
    return replace(advice, ceiling=ceiling, cheapest=cheapest.outcome)


def _given(inputs: PlanInputs, plant: Plant, ceiling: float) -> Advice:
    names = plant.diagram.components
    service = Service.given(inputs.system, inputs.policy, inputs.interval, tasks=inputs.tasks)
    if inputs.policy == "mixed":
        plant = plant.under([(inputs.tasks or {}).get(name, "age") for name in names])
    plan = np.array([service.intervals.get(name, NEVER) for name in names])
    return _advice(inputs, plant, plan, ceiling)


def _best_intervals(inputs: PlanInputs, plant: Plant, ceiling: float, seed: int | None) -> Advice:
    """For the tasks that the plant has."""
    bounds = bounds_of(inputs, plant.components, plant.tasks, common=inputs.is_common)

    def on(plant: Plant, ceiling: float) -> Array:
        if inputs.is_common:
            best = intervals.best_common(plant, bounds, ceiling, seed)
            return np.where(plant.has_task, best, NEVER)
        return intervals.best_each(plant, bounds, ceiling, seed)

    plan = plant.never() if bounds.allows_never else np.maximum(bounds.shortest, bounds.longest)
    if bounds.has_choice.any():
        plan = plant.best(on, bounds, ceiling, common=inputs.is_common)
    return Advice(plant, plan, plant.evaluate(plan), bounds, ceiling)


def _advice(inputs: PlanInputs, plant: Plant, plan: Array, ceiling: float) -> Advice:
    bounds = bounds_of(inputs, plant.components, plant.tasks, common=inputs.is_common)
    return Advice(plant, plan, plant.evaluate(plan), bounds, ceiling)
