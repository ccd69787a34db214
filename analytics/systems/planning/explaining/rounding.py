"""What it costs to keep to the intervals allowed."""

from analytics.systems.planning.advice import Advice, advise
from analytics.systems.planning.inputs import PlanInputs
from analytics.systems.planning.search.problem import is_within
from analytics.units import Kind, Measure, percent

METRICS = {
    "unrounded_cost_rate": Measure(
        "Cost with any interval", Kind.MONEY_RATE, "lower", "With the same target and tests."
    ),
    "rounding_cost_rate": Measure(
        "Cost of rounding",
        Kind.MONEY_RATE,
        "lower",
        "What keeping to the intervals allowed adds to the best plan with any interval.",
    ),
}


def price(inputs: PlanInputs, advice: Advice) -> tuple[dict[str, float], list[str]]:
    """Metrics and warnings. Plans that miss the target are not alike, so have no price."""
    unrounded = inputs.model_copy(update={"allowed_intervals": None, "solver": "auto"})
    tasks = [inputs.tasks_open_to(name)[0] for name in advice.plant.diagram.components]
    free, own = advise(unrounded, advice.plant.under(tasks)).outcome, advice.outcome
    is_free_met, is_met = (is_within(o.up, o.down, inputs.min_availability) for o in (free, own))
    if is_met:
        least = float(min(free.cost, own.cost) if is_free_met else own.cost)
        return {"unrounded_cost_rate": least, "rounding_cost_rate": float(own.cost) - least}, []
    missed = (
        "Only the intervals allowed keep the target out of reach: with any interval, a plan gives "
        f"{percent(float(free.up))} at {inputs.labels.money_rate(float(free.cost))}."
    )
    return {}, [missed] if is_free_met else []
