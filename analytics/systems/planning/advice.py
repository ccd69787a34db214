"""The plan to advise: the cheapest that reaches the target, or else comes nearest."""

from dataclasses import dataclass

import numpy as np

from analytics.compute.arrays import Array
from analytics.systems.planning import intervals
from analytics.systems.planning.bounds import Bounds, bounds_of
from analytics.systems.planning.inputs import PlanInputs
from analytics.systems.planning.long_run import Outcome, Plant
from analytics.systems.planning.policies import NEVER
from analytics.systems.planning.search.problem import ceiling_for, loss_of

NEAR_THE_LEAST = 1e-3
"""The last of the downtime that can be cut is the dearest by far, so this share is left."""


@dataclass(frozen=True)
class Advice:
    """`ceiling` is the loss that the plan was held to, and `cheapest` the best with no target."""

    plan: Array
    outcome: Outcome
    bounds: Bounds
    ceiling: float
    cheapest: Outcome | None = None


def advise(inputs: PlanInputs, plant: Plant) -> Advice:
    """A plan that the user gives stands as it is."""
    names, given = plant.diagram.components, inputs.interval
    bounds = bounds_of(inputs, inputs.system.in_use(plant.diagram), common=inputs.is_common)
    ceiling = ceiling_for(inputs.min_availability)
    if given is not None:
        each = given if isinstance(given, dict) else dict.fromkeys(names, given)
        plan = np.array([each.get(name) or NEVER for name in names])
        return Advice(plan, plant.evaluate(plan), bounds, ceiling)

    grid = intervals.candidate_grid(plant, bounds)

    def search(ceiling: float, seed: int | None = None) -> tuple[Array, Outcome]:
        def on(plant: Plant, ceiling: float) -> Array:
            if inputs.is_common:
                return np.full(len(grid), intervals.best_common(plant, grid, ceiling, seed))
            return intervals.best_each(plant, grid, ceiling, seed)

        plan = grid[:, -1]
        if bounds.has_choice.any():
            plan = plant.best(on, bounds, ceiling, common=inputs.is_common)
        return plan, plant.evaluate(plan)

    def search_again(ceiling: float, seed: int | None = None) -> tuple[Array, Outcome]:
        """The plan in hand keeps to the ceiling, so it stands if this search falls short."""
        found, its_outcome = search(ceiling, seed)
        return (found, its_outcome) if its_outcome.keeps_to(ceiling) else (plan, outcome)

    plan, outcome = search(np.inf)
    cheapest = outcome
    if not outcome.keeps_to(ceiling):
        plan, outcome = search(ceiling)
    if not outcome.keeps_to(ceiling):  # so this is the most available plan
        spare = min(NEAR_THE_LEAST * (1 - 1e-9) * outcome.down, outcome.up)
        ceiling = float(loss_of(outcome.up - spare, outcome.down + spare))
        if plant.findings(plan).basis != "simulated":  # whose noise is larger than that share
            plan, outcome = search_again(ceiling)
    if inputs.solver == "is-paes":
        plan, outcome = search_again(ceiling, inputs.seed)
    return Advice(plan, outcome, bounds, ceiling, cheapest)
