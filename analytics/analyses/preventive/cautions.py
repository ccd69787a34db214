"""What to mind in a plan: missing figures, the limits that it leans on, and its target's price."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from analytics.analyses.preventive.leeway import rounded
from analytics.analyses.preventive.wording import interval_text
from analytics.compute.arrays import Mask
from analytics.engines.blame import backed_up
from analytics.engines.formulas import Plant
from analytics.errors import ScenarioError
from analytics.model.questions import PlanInputs
from analytics.optimise.bounds import AT_A_BOUND, MOST_LIVES
from analytics.optimise.plans import Advice, advise
from analytics.optimise.problem import is_within
from analytics.units import listed, number, percent

MUCH_DEARER = 2.0


def plan_cautions(inputs: PlanInputs, plant: Plant, advice: Advice) -> list[str]:
    rules = _given if inputs.interval is not None else _advised
    names = np.array(plant.diagram.components)
    found = [
        text.replace("{}", listed(names[is_meant].tolist()), 1)
        for is_meant, text in rules(inputs, plant, advice)
        if is_meant.any()
    ]
    return [*found, *_price_of_target(inputs, advice)]


def is_much_dearer(advice: Advice) -> bool:
    cheapest = advice.cheapest
    return cheapest is not None and bool(advice.outcome.cost > MUCH_DEARER * cheapest.cost)


def _given(inputs: PlanInputs, plant: Plant, advice: Advice) -> Iterator[tuple[Mask, str]]:
    if inputs.policy == "inspect" and isinstance(inputs.interval, dict):
        is_listed = np.array([bool(inputs.interval.get(n)) for n in plant.diagram.components])
        yield (
            is_listed & ~plant.has_task,
            "Give a warning time for {}: with none, it is left alone.",
        )
    if longest := inputs.max_interval:
        limit = inputs.labels.time(longest)
        yield advice.plan > longest, f"This plan leaves {{}} longer than the {limit} allowed."
    if shortest := inputs.min_interval:
        limit = inputs.labels.time(shortest)
        yield advice.plan < shortest, f"This plan services {{}} sooner than the {limit} allowed."


def _advised(inputs: PlanInputs, plant: Plant, advice: Advice) -> Iterator[tuple[Mask, str]]:
    plan, bounds, system = advice.plan, advice.bounds, inputs.system
    parts = system.in_use(plant.diagram)
    is_serviced, is_chosen = np.isfinite(plan), np.isfinite(plan) & bounds.has_choice
    ask = "Give a service cost or a service time for {}: with neither, "
    is_blank = bounds.is_unpriced & bounds.wears
    yield is_blank & ~is_serviced, f"{ask}no service can be planned, though it may well pay."
    yield is_blank & is_serviced, f"{ask}this plan counts that service as free and instant."

    stops_are_free = not (system.outage_cost or system.downtime_cost)
    fails_free = np.array([stops_are_free and not part.failure_cost for part in parts])
    yield (
        fails_free & ((bounds.wears & ~is_blank) | (advice.outcome.cost == 0)),
        "Give a failure cost for {}: with none, a service has no money to save.",
    )

    if inputs.min_availability or system.downtime_cost:
        yield (
            np.array([part.repair is None for part in parts]),
            "Give a repair time for {}: with none, a repair counts as instant.",
        )

    yield from _about_inspections(inputs, plant, advice)

    is_free = np.array([not part.pm_cost for part in parts]) & bounds.wears & ~is_blank
    yield (
        is_free & is_chosen,
        "Give a service cost for {}: with none, the plan services more often than would pay.",
    )
    nonstop = "The plan services {} almost without a break, which no plant could keep to."
    if inputs.policy == "block" and any(part.pm_downtime < part.mean_repair for part in parts):
        nonstop += " It counts on each service to end any repair in progress."
    yield (
        bounds.nonstop(plan),
        f"{nonstop} Check the service times and the target, or set a shortest interval.",
    )

    lives = np.array([part.life.mean_time for part in parts])
    is_endless = is_chosen & (plan * AT_A_BOUND >= MOST_LIVES * lives)
    yield (
        is_endless & (inputs.policy == "minimal-repair"),
        f"The plan patches {{}} for {MOST_LIVES} mean lives or more, so read the interval as “keep "
        "patching”. Its cost rests on ages that few records reach.",
    )


def _about_inspections(
    inputs: PlanInputs, plant: Plant, advice: Advice
) -> Iterator[tuple[Mask, str]]:
    parts, bounds, is_idle = plant.components, advice.bounds, np.isinf(advice.plan)
    is_inspected = bounds.is_inspected & ~is_idle
    yield (
        is_inspected & [part.inspection_cost is None for part in parts],
        "Give an inspection cost for {}: with none, this plan counts inspections as free.",
    )
    yield (
        is_inspected & [(part.warning_time or 0) >= part.life.mean_time for part in parts],
        "Check the warning time of {}: it is longer than a mean life, so even a new unit shows it.",
    )
    is_settled = np.array([name in (inputs.tasks or {}) for name in plant.diagram.components])
    yield (
        is_settled & plant.has_task & is_idle & ~bounds.is_unpriced,
        "The task set for {} pays at no interval that is allowed, so the plan has none. Give an "
        "interval, or a longest one allowed, to have it done anyway.",
    )
    yield (
        ~plant.has_task & (inputs.policy == "inspect") & [p.life.ageing == "rising" for p in parts],
        "With no warning time, {} cannot be inspected. The mixed policy could service it by age.",
    )
    given = [inputs.system.components[name].test_interval for name in plant.diagram.components]
    yield (
        np.array(
            [p.test_interval != t and not p.test_cost for p, t in zip(parts, given, strict=True)]
        ),
        "Give a test cost for {}: with none, the plan tests as often as is allowed.",
    )


def _price_of_target(inputs: PlanInputs, advice: Advice) -> Iterator[str]:
    if advice.cheapest is None or not is_much_dearer(advice):
        return
    cost, least = float(advice.outcome.cost), float(advice.cheapest.cost)
    dearer = f"{number(cost / least, 2)} times dearer" if least else "dearer"
    yield (
        f"Aiming for {percent(inputs.min_availability or 0)} makes the plan {dearer}. With no "
        f"target, the cheapest plan costs {inputs.labels.money_rate(least)} and gives "
        f"{percent(float(advice.cheapest.up))} availability."
    )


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
                shown = rounded(plant.near(advice.plan), advice, common=True)[0]
            if np.isfinite(shown):
                return (
                    " On set dates with the “spread” schedule they take turns, and reach the "
                    f"target: every {interval_text(inputs, shown)} gives "
                    f"{percent(float(up))} at {inputs.labels.money_rate(float(cost))}."
                )
    return ""
