"""A service plan in a sentence, and the cautions that go with it."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from analytics.compute.arrays import Array
from analytics.systems.planning.inputs import PlanInputs
from analytics.units import listed, number, percent


def plan_summary(scenario: PlanInputs, metrics: Mapping[str, Any], plan: pd.DataFrame) -> str:
    cost = scenario.labels.money_rate(metrics["cost_rate"])
    availability = percent(metrics["availability"])
    target = percent(scenario.min_availability or 0)
    action = _action(scenario, plan)
    if scenario.interval is not None:
        verdict = "" if metrics["feasible"] else f", which misses the {target} target"
        return f"If you {action}, it costs {cost} at {availability} availability{verdict}."
    if not metrics["feasible"]:
        means = "with one common interval" if scenario.is_common else "by servicing"
        return (
            f"{target} is out of reach {means}: the most you can get is {availability}, "
            f"at {cost}, if you {action}."
        )
    baseline = metrics["baseline_cost_rate"]
    change = metrics["cost_rate"] / baseline - 1 if baseline else 0
    against = f", {number(100 * abs(change), 2)}% {'more' if change > 0 else 'less'} than never"
    ending = f"{against} servicing" if abs(change) > 1e-4 else ""
    return f"{action[0].upper()}{action[1:]}: {cost} at {availability} availability{ending}."


def plan_warnings(scenario: PlanInputs, plan: pd.DataFrame, grid: Array) -> list[str]:
    """Say so when the best plan exploits the model instead of describing sensible work."""
    if scenario.interval is not None:
        return []
    components = [scenario.system.components[name] for name in plan["component"]]
    service_time = [component.pm_downtime for component in components]
    is_parked = plan["interval"] < service_time
    shortest = grid[:, 0].min() if scenario.is_common else grid[:, 0]
    is_constant = (plan["interval"] <= shortest * 1.001) & ~is_parked
    is_endless = plan["interval"] > [1e3 * c.life.mean_time for c in components]
    if scenario.is_common:
        is_endless &= bool(is_endless.all())
    cautions = [
        (
            is_parked,
            "The plan keeps {} in service longer than in use, because that costs less than "
            "running. Raise the target, or give downtime a cost.",
        ),
        (
            is_constant,
            "More frequent service of {} is always better, as it costs next to nothing. Give it a "
            "service cost or a service time.",
        ),
        (
            is_endless & (scenario.policy == "minimal-repair"),
            "Patching {} is cheaper the longer it goes on, so read its interval as "
            "“keep patching”.",
        ),
    ]
    return [text.format(listed(plan["component"][m].tolist())) for m, text in cautions if m.any()]


def _action(scenario: PlanInputs, plan: pd.DataFrame) -> str:
    serviced = plan[plan["interval"].notna()]
    if serviced.empty:
        return "never service it, only repair it when it fails"
    shortest, longest = serviced["interval"].min(), serviced["interval"].max()
    every = f"every {scenario.labels.time(longest)}"
    if not math.isclose(shortest, longest, rel_tol=1e-3):
        every = f"every {number(shortest)} to {scenario.labels.time(longest)}"
    if scenario.schedule == "together":
        return f"shut down for service {every}"
    if len(serviced) < len(plan):
        few = listed(serviced["component"].tolist()) if len(serviced) <= 2 else None
        return (
            f"service only {few or f'{len(serviced):,} of the {len(plan):,} components'}, {every}"
        )
    return f"service {'it' if len(plan) == 1 else 'each component'} {every}"
