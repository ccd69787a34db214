"""What a life fit found, in a manager's words."""

import math
from collections.abc import Mapping
from typing import Any

from analytics.failure_data.fitting.families import FITTED, FamilyName
from analytics.failure_data.fitting.fit import Fit, with_limits
from analytics.failure_data.fitting.likelihood import weighted
from analytics.failure_data.inputs import LifeFitInputs
from analytics.units import Units, counted, number, percent

TOO_FEW, FEW = 5, 15
"""Failures below which the pattern cannot be told, and below which it is rough."""


def no_fit(scenario: LifeFitInputs, failures: float) -> str:
    if failures:
        return "These records are too few, too alike or too extreme to fit any pattern of life."
    records = scenario.records
    exposure = float(weighted(records.time - records.entry, records.count))
    least = scenario.labels.time(exposure / -math.log1p(-scenario.confidence))
    return (
        "With no failures there are too few to tell how long it lasts, but if it fails at random "
        f"its mean life is at least {least}, with {percent(scenario.confidence)} confidence."
    )


def summary(
    scenario: LifeFitInputs, metrics: Mapping[str, Any], chosen: Fit, fits: list[Fit]
) -> str:
    units, failures = scenario.labels, metrics["failures"]
    likely = time_range(units, metrics["mean_life_low"], metrics["mean_life_high"])
    mean = f"{units.time(metrics['mean_life'])} on average (likely {likely})"
    source = (
        f"By {'an' if chosen.family.name == 'exponential' else 'a'} {chosen.family.title} fit to"
    )
    if scenario.measured == "repair":
        return f"{source} {counted(failures, 'repair')}, a repair takes {mean}."
    found = f"{source} {counted(failures, 'failure')}, it lasts {mean}{_wear(failures, fits)}"
    return f"{found}; {_advice(units, metrics)}." if "interval" in metrics else f"{found}."


def time_range(units: Units, low: float | None, high: float | None) -> str:
    if high is None or high == math.inf:
        return f"{units.time(low or 0)} or more"
    return f"{number(low or 0)} to {units.time(high)}"


def cautions(
    scenario: LifeFitInputs,
    metrics: Mapping[str, Any],
    chosen: Fit,
    fits: list[Fit],
    unfitted: list[FamilyName],
) -> list[str]:
    noun = "repair" if scenario.measured == "repair" else "failure"
    failures, found = metrics["failures"], []
    if failures < TOO_FEW:
        found.append(
            f"With {counted(failures, noun)} there are too few to tell one pattern from another. "
            "Treat these figures as a rough guess."
        )
    elif failures < FEW:
        found.append(
            f"With only {failures} {noun}s the pattern is uncertain: go by the ranges, "
            "not the single figures."
        )
    if (oldest := scenario.records.time.max()) < chosen.quantile(0.5)[0]:
        found.append(
            f"The records reach only {scenario.labels.time(oldest)}, by when under half have "
            "ended. Beyond that, the mean included, the figures rest on the pattern alone."
        )
    if unfitted:
        titles = ", ".join(FITTED[name].title for name in unfitted)
        found.append(
            f"Not fitted: {titles}. The search did not converge on usable parameters, as happens "
            "when the times are too few or too alike."
        )
    if scenario.use and chosen is not fits[0]:
        found.append(f"The {fits[0].family.title} fit ranks above the one in use.")
    if (scenario.pm_cost is None) != (scenario.failure_cost is None):
        found.append(
            "Give both the service cost and the failure cost to get the best age to renew."
        )
    return found


def _wear(failures: int, fits: list[Fit]) -> str:
    """By whether the range of a Weibull or gamma shape lies clear of 1."""
    if failures < TOO_FEW:
        return ", but that is too few to tell whether it wears out"
    shapes = [fit.parameters["shape"] for fit in fits if "shape" in fit.parameters]
    if not shapes:
        return ""
    _, low, high = with_limits(shapes[0])
    if low > 1:
        return " and wears out"
    return " and tends to fail early" if high < 1 else " with no clear sign of wearing out"


def _advice(units: Units, metrics: Mapping[str, Any]) -> str:
    low, share = metrics["interval_low"], metrics["extra_cost_share"]
    risk = f", which may cost {extra_cost(share)} more than the best plan" * bool(share < math.inf)
    if metrics["interval"] == math.inf:
        return "run it to failure" + (risk if low < math.inf else "")
    best = time_range(units, low, metrics["interval_high"])
    return f"renew it at {units.time(metrics['interval'])} (the best age is likely {best}){risk}"


def extra_cost(share: float) -> str:
    return f"up to {number(max(100 * share, 0.1), 2)}%"
