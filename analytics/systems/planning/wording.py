"""A service plan in a sentence or two."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from analytics.systems.planning.blame import chief_causes, limit_sentence
from analytics.systems.planning.inputs import PlanInputs
from analytics.systems.planning.leeway import ALL_DIGITS, SLACK
from analytics.units import Units, listed, number, percent


def plan_summary(
    scenario: PlanInputs,
    metrics: Mapping[str, Any],
    tables: Mapping[str, pd.DataFrame],
    *,
    is_nonstop: bool,
) -> str:
    plan = tables["intervals"]
    cost = scenario.labels.money_rate(metrics["cost_rate"])
    availability = percent(metrics["availability"])
    target = percent(scenario.min_availability or 0)
    action = _action(scenario, plan)
    if not metrics["feasible"] and availability == target:
        availability = f"just under {availability}"
    if scenario.interval is not None:
        verdict = "" if metrics["feasible"] else f", which misses the {target} target"
        return f"If you {action}, it costs {cost} at {availability} availability{verdict}."
    if not metrics["feasible"]:
        means = "with one common interval" if scenario.is_common else "by servicing"
        best = f"about the most you can get is {availability}, at {cost}, if you {action}"
        if is_nonstop:  # which is no advice
            best = f"even if you {action}, at {cost}, you get {availability}"
        return f"{target} is out of reach {means}: {best}.{_limit(scenario, plan)}"
    baseline = metrics["baseline_cost_rate"]
    change = metrics["cost_rate"] / baseline - 1 if baseline else 0
    against = f", {number(100 * abs(change), 2)}% {'more' if change > 0 else 'less'} than never"
    ending = f"{against} servicing" if abs(change) > 1e-4 else ""
    return (
        f"{action[0].upper()}{action[1:]}: {cost} at {availability} availability{ending}."
        f"{_leeway(scenario, tables['leeway'])}"
    )


def interval_text(units: Units, interval: float) -> str:
    """A rounded interval, in full."""
    return "never" if math.isnan(interval) else units.time(interval, ALL_DIGITS)


def _span(units: Units, low: float, high: float) -> str:
    if math.isnan(high):
        return f"{interval_text(units, low)} or more"
    longest = interval_text(units, high)
    return longest if low == high else f"{number(low, ALL_DIGITS)} to {longest}"


def _action(scenario: PlanInputs, plan: pd.DataFrame) -> str:
    serviced = plan[plan["interval"].notna()]
    if serviced.empty:
        return "never service it, only repair it when it fails"
    if "rounded_interval" in serviced:
        shown = serviced["rounded_interval"]
    else:  # the user's own figures
        shown = serviced["interval"].map(lambda interval: float(f"{interval:.6g}"))
    every = f"every {_span(scenario.labels, shown.min(), shown.max())}"
    if scenario.schedule == "together":
        return f"shut down for service {every}"
    if scenario.schedule == "spread":
        return f"service each unit {every}, with like units taking turns"
    if len(serviced) < len(plan):
        few = listed(serviced["component"].tolist()) if len(serviced) <= 2 else None
        return (
            f"service only {few or f'{len(serviced):,} of the {len(plan):,} components'}, {every}"
        )
    return f"service {'it' if len(plan) == 1 else 'each component'} {every}"


def _limit(scenario: PlanInputs, plan: pd.DataFrame) -> str:
    names, share = chief_causes(plan.set_index("component")["downtime_share"])
    shutdown = 1 - plan["downtime_share"].sum()
    if scenario.schedule == "together" and shutdown > share:
        names, share = ["the shutdown itself", *names], shutdown + share
    return limit_sentence(names, share)


def _leeway(scenario: PlanInputs, ranges: pd.DataFrame) -> str:
    """For an interval each, that of the component which has least."""
    if ranges.empty:
        return ""
    widths = (ranges["interval_high"] / ranges["interval_low"]).fillna(math.inf)
    name, low, high = ranges.iloc[widths.argmin()]
    span = _span(scenario.labels, low, high)
    where = f"anywhere from {span}" if low < high else f"{'only ' * bool(low == high)}at {span}"
    if not scenario.is_common and len(ranges) > 1:
        where = f"with {name}, which has the least leeway, {where}"
    met = " and the target is met" * bool(scenario.min_availability)
    return f" The cost stays within {percent(SLACK)}{met} {where}."
