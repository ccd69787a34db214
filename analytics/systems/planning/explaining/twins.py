"""Units that back each other up, which a staggered plan may have in service at once."""

from collections.abc import Callable
from typing import Any

import numpy as np

from analytics.errors import ScenarioError
from analytics.systems.planning.advice import Advice, advise
from analytics.systems.planning.blame import backed_up
from analytics.systems.planning.explaining import leeway
from analytics.systems.planning.explaining.cautions import is_much_dearer
from analytics.systems.planning.explaining.wording import interval_text
from analytics.systems.planning.inputs import PlanInputs
from analytics.systems.planning.long_run import Plant
from analytics.systems.planning.search.problem import is_within
from analytics.units import listed, percent

SPREAD: dict[str, Any] = {
    "policy": "block",
    "tasks": None,
    "schedule": "spread",
    "intervals": "common",
    "formula": "exact",
}


def twin_cautions(
    inputs: PlanInputs, plant: Plant, advice: Advice, spread_plant: Callable[[], Plant]
) -> list[str]:
    """On set dates a user expects twins to take turns; by age it matters only to a hard target."""
    if inputs.schedule != "staggered" or inputs.system.has_standby:  # whose members take turns
        return []
    if advice.bounds.is_inspected[np.isfinite(advice.plan)].any():  # served when a fault shows
        return []
    outcome, diagram = advice.outcome, plant.diagram
    is_met = is_within(outcome.up, outcome.down, inputs.min_availability)
    is_hard = not is_met or is_much_dearer(advice)
    if not is_hard and inputs.policy != "block":
        return []
    takes_time = np.array([part.pm_downtime > 0 for part in inputs.system.in_use(diagram)])
    is_partner = backed_up(diagram) & takes_time
    if not is_partner.any():
        return []
    if not is_met:
        of_others = plant.unit_table(advice.plan)["downtime_share"][~backed_up(diagram)].sum()
        is_hard = of_others * outcome.down <= 1 - (inputs.min_availability or 0)
    is_twin, pointer = is_partner & (diagram.units > 1), ""
    if is_hard and is_twin.any():
        pointer = _pointer(inputs, spread_plant, float(outcome.cost) if is_met else np.inf)
    is_meant = (is_partner & np.isfinite(advice.plan)) | (is_twin & bool(pointer))
    if diagram.units[is_meant].sum() < 2 or not (is_hard or inputs.policy == "block"):
        return []
    names = listed(np.array(diagram.components)[is_meant].tolist())
    return [
        f"Services are staggered at random, so units of {names} that back each other up can be in "
        f"service at once.{pointer}"
    ]


def _pointer(inputs: PlanInputs, spread_plant: Callable[[], Plant], cost_to_beat: float) -> str:
    """The spread schedule, if it reaches the target: at the user's interval, or at its best."""
    given = [inputs.interval] if isinstance(inputs.interval, float) else []
    try:
        plant = spread_plant()
    except ScenarioError:
        return ""
    for interval in (*given, None):
        advice = advise(
            inputs.model_copy(update=SPREAD | {"interval": interval, "solver": "auto"}), plant
        )
        cost, up, down, *_ = advice.outcome
        is_sound = interval or not advice.bounds.nonstop(advice.plan).any()
        if is_within(up, down, inputs.min_availability) and cost < cost_to_beat and is_sound:
            shown = advice.plan[0]
            if not (interval or inputs.allowed_intervals):
                shown = leeway.rounded(plant.near(advice.plan), advice, common=True)[0]
            if np.isfinite(shown):
                return (
                    " On set dates with the “spread” schedule they take turns, and reach the "
                    f"target: every {interval_text(inputs, shown)} gives "
                    f"{percent(float(up))} at {inputs.labels.money_rate(float(cost))}."
                )
    return ""
