"""What to mind in a plan: missing figures, the limits that it leans on, and its target's price."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from analytics.analyses.preventive.leeway import rounded
from analytics.analyses.preventive.wording import interval_text
from analytics.compute.arrays import Mask
from analytics.engines import Evaluator, is_within
from analytics.engines.blame import backed_up
from analytics.errors import ScenarioError
from analytics.model import MAIN_TASKS, MIXED
from analytics.model.questions import SearchScenario
from analytics.optimise.bounds import AT_A_BOUND, MOST_LIVES
from analytics.optimise.plans import Solution, best_plan
from analytics.units import listed, number, percent

MUCH_DEARER = 2.0
_COSTS_NOTHING = "Give a service cost for {}: with none, this plan counts those jobs as free."


def plan_cautions(inputs: SearchScenario, solution: Solution) -> list[str]:
    rules = _given if inputs.is_given else _advised
    names = np.array(solution.found.diagram.components)
    found = [
        text.replace("{}", listed(names[is_meant].tolist()), 1)
        for is_meant, text in rules(inputs, solution)
        if is_meant.any()
    ]
    found += _patched_instead(solution)
    if inputs.formula == "classical" and solution.found.is_simulated and _has_set_dates(solution):
        found.append(
            "formula: the simulated sections follow the exact rules, not the classical formula."
        )
    return [
        *inputs.system.warnings(solution.found.diagram),
        *solution.found.warnings(),
        *found,
        *_price_of_target(inputs, solution),
    ]


def _patched_instead(solution: Solution) -> Iterator[str]:
    found = solution.found
    rows = zip(found.diagram.components, found.tasks, found.components, strict=True)
    if names := [n for n, task, part in rows if MAIN_TASKS[task].patches and part.restoration]:
        yield f"restoration: this plan only patches {listed(names)}, so repairs restore nothing."


def _only_inspects(inputs: SearchScenario) -> bool:
    return inputs.policy != MIXED and MAIN_TASKS[inputs.policy].inspects


def _has_set_dates(solution: Solution) -> bool:
    return any(task.on_dates for task in solution.bounds.tasks)


def is_much_dearer(solution: Solution) -> bool:
    cheapest = solution.cheapest
    return cheapest is not None and bool(solution.found.outcome.cost > MUCH_DEARER * cheapest.cost)


def _given(inputs: SearchScenario, solution: Solution) -> Iterator[tuple[Mask, str]]:
    if _only_inspects(inputs) and isinstance(inputs.interval, dict):
        is_listed = np.array(
            [bool(inputs.interval.get(n)) for n in solution.found.diagram.components]
        )
        yield (
            is_listed & ~solution.bounds.has_task,
            "Give a warning time for {}: with none, it is left alone.",
        )
    if longest := inputs.max_interval:
        parts, is_planned = solution.found.components, np.isfinite(solution.found.intervals)
        yield is_planned & [not (p.pm_cost or p.serviced_every) for p in parts], _COSTS_NOTHING
        limit = inputs.labels.time(longest)
        yield (
            solution.found.intervals > longest,
            f"This plan leaves {{}} longer than the {limit} allowed.",
        )
    if shortest := inputs.min_interval:
        limit = inputs.labels.time(shortest)
        yield (
            solution.found.intervals < shortest,
            f"This plan services {{}} sooner than the {limit} allowed.",
        )


def _advised(inputs: SearchScenario, solution: Solution) -> Iterator[tuple[Mask, str]]:
    plan, bounds, system = solution.found.intervals, solution.bounds, inputs.system
    parts = system.in_use(solution.found.diagram)
    is_serviced, is_chosen = np.isfinite(plan), np.isfinite(plan) & bounds.has_choice
    ask = "Give a service cost or a service time for {}: with neither, "
    is_blank, is_timed = (
        bounds.is_unpriced & bounds.wears,
        np.array([p.pm_downtime > 0 for p in parts]),
    )
    unplanned = "no service can be planned, though it may well pay."
    yield is_blank & ~is_serviced & ~is_timed, ask + unplanned
    yield (
        is_blank & ~is_serviced & is_timed,
        f"Give a service cost for {{}}: with none, {unplanned}",
    )
    is_free = is_serviced & np.array([not part.pm_cost for part in parts])
    yield is_free & ~is_timed, f"{ask}this plan counts that service as free and instant."
    yield is_free & is_timed & (is_blank | ~is_chosen | ~bounds.wears), _COSTS_NOTHING

    stops_are_free = not (system.outage_cost or system.downtime_cost)
    fails_free = np.array([stops_are_free and not part.failure_cost for part in parts])
    yield (
        fails_free & ((bounds.wears & ~is_blank) | (solution.found.outcome.cost == 0)),
        "Give a failure cost for {}: with none, a service has no money to save.",
    )

    if inputs.min_availability or system.downtime_cost:
        yield (
            np.array([part.repair is None for part in parts]),
            "Give a repair time for {}: with none, a repair counts as instant.",
        )

    yield from _about_inspections(inputs, solution)

    yield (
        is_free & bounds.wears & ~is_blank & is_chosen,
        "Give a service cost for {}: with none, the plan services more often than would pay.",
    )
    nonstop = "The plan services {} almost without a break, which no plant could keep to."
    if bounds.tasks[0].on_dates and any(part.pm_downtime < part.mean_repair for part in parts):
        nonstop += " It counts on each service to end any repair in progress."
    yield (
        bounds.nonstop(plan),
        f"{nonstop} Check the service times and the target, or set a shortest interval.",
    )

    lives = np.array([part.life.mean_time for part in parts])
    is_endless = is_chosen & (plan * AT_A_BOUND >= MOST_LIVES * lives)
    yield (
        is_endless & [task.patches for task in bounds.tasks],
        f"The plan patches {{}} for {MOST_LIVES} mean lives or more, so read the interval as “keep "
        "patching”. Its cost rests on ages that few records reach.",
    )


def _about_inspections(inputs: SearchScenario, solution: Solution) -> Iterator[tuple[Mask, str]]:
    parts, bounds, is_idle = (
        solution.found.components,
        solution.bounds,
        np.isinf(solution.found.intervals),
    )
    is_inspected = bounds.is_inspected & ~is_idle
    yield (
        is_inspected & [part.inspection_cost is None for part in parts],
        "Give an inspection cost for {}: with none, this plan counts inspections as free.",
    )
    yield (
        is_inspected & [(part.warning_time or 0) >= part.life.mean_time for part in parts],
        "Check the warning time of {}: it is longer than a mean life, so even a new unit shows it.",
    )
    is_settled = np.array(
        [name in (inputs.tasks or {}) for name in solution.found.diagram.components]
    )
    yield (
        is_settled & solution.bounds.has_task & is_idle & ~bounds.is_unpriced,
        "The task set for {} pays at no interval that is allowed, so the plan has none. Give an "
        "interval, or a longest one allowed, to have it done anyway.",
    )
    yield (
        ~solution.bounds.has_task
        & _only_inspects(inputs)
        & [p.life.ageing == "rising" for p in parts],
        "With no warning time, {} cannot be inspected. The mixed policy could service it by age.",
    )
    given = [
        inputs.system.components[name].test_interval for name in solution.found.diagram.components
    ]
    yield (
        np.array(
            [p.test_interval != t and not p.test_cost for p, t in zip(parts, given, strict=True)]
        ),
        "Give a test cost for {}: with none, the plan tests as often as is allowed.",
    )


def _price_of_target(inputs: SearchScenario, solution: Solution) -> Iterator[str]:
    if solution.cheapest is None or not is_much_dearer(solution):
        return
    cost, least = float(solution.found.outcome.cost), float(solution.cheapest.cost)
    dearer = f"{number(cost / least, 2)} times dearer" if least else "dearer"
    yield (
        f"Aiming for {percent(inputs.min_availability or 0)} makes the plan {dearer}. With no "
        f"target, the cheapest plan costs {inputs.labels.money_rate(least)} and gives "
        f"{percent(float(solution.cheapest.up))} availability."
    )


SPREAD: dict[str, Any] = {
    "policy": "block",
    "tasks": None,
    "schedule": "spread",
    "intervals": "common",
    "formula": "exact",
}


def twin_cautions(inputs: SearchScenario, evaluator: Evaluator, solution: Solution) -> list[str]:
    """On set dates a user expects twins to take turns; by age it matters only to a hard target."""
    if (
        solution.plan.schedule != "staggered" or inputs.system.has_standby
    ):  # whose members take turns
        return []
    if solution.bounds.is_inspected[
        np.isfinite(solution.found.intervals)
    ].any():  # served when a fault shows
        return []
    outcome, diagram = solution.found.outcome, solution.found.diagram
    is_met = is_within(outcome.up, outcome.down, inputs.min_availability)
    is_hard = not is_met or is_much_dearer(solution)
    if not is_hard and not _has_set_dates(solution):
        return []
    takes_time = np.array([part.pm_downtime > 0 for part in inputs.system.in_use(diagram)])
    is_partner = backed_up(diagram) & takes_time
    if not is_partner.any():
        return []
    if not is_met:
        of_others = solution.found.unit_table()["downtime_share"][~backed_up(diagram)].sum()
        is_hard = of_others * outcome.down <= 1 - (inputs.min_availability or 0)
    is_twin, pointer = is_partner & (diagram.units > 1), ""
    if is_hard and is_twin.any():
        pointer = _pointer(inputs, evaluator, float(outcome.cost) if is_met else np.inf)
    is_meant = (is_partner & np.isfinite(solution.found.intervals)) | (is_twin & bool(pointer))
    if diagram.units[is_meant].sum() < 2 or not (is_hard or _has_set_dates(solution)):
        return []
    names = listed(np.array(diagram.components)[is_meant].tolist())
    return [
        f"Services are staggered at random, so units of {names} that back each other up can be in "
        f"service at once.{pointer}"
    ]


def _pointer(inputs: SearchScenario, evaluator: Evaluator, cost_to_beat: float) -> str:
    """The spread schedule, if it reaches the target: at the user's interval, or at its best."""
    given = [inputs.interval] if isinstance(inputs.interval, float) else []
    for interval in (*given, None):
        changes = SPREAD | {"plan": None, "interval": interval, "solver": "auto"}
        try:
            solution = best_plan(inputs.model_copy(update=changes), evaluator)
        except ScenarioError:
            return ""
        cost, up, down, *_ = solution.found.outcome
        is_sound = interval or not solution.bounds.nonstop(solution.found.intervals).any()
        if is_within(up, down, inputs.min_availability) and cost < cost_to_beat and is_sound:
            shown = solution.found.intervals[0]
            if not (interval or inputs.allowed_intervals):
                shown = rounded(solution, common=True)[0]
            if np.isfinite(shown):
                return (
                    " On set dates with the “spread” schedule they take turns, and reach the "
                    f"target: every {interval_text(inputs, shown)} gives "
                    f"{percent(float(up))} at {inputs.labels.money_rate(float(cost))}."
                )
    return ""
