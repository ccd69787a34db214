"""What a life fit found, in a manager's words."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from analytics.failure_data.estimate import Seen, life_and_evidence
from analytics.failure_data.fitting.families import FITTED, FamilyName
from analytics.failure_data.fitting.fit import Fit
from analytics.failure_data.fitting.likelihood import weighted
from analytics.failure_data.fitting.plausible import PLAUSIBLE_AICC, is_close
from analytics.failure_data.inputs import LifeFitInputs
from analytics.failure_data.renewal_age import FARTHEST
from analytics.failure_data.verdict import FEW, TOO_FEW, Verdict, Wear
from analytics.units import Units, counted, number, percent

_SAME_SHAPE = 0.05


def no_fit(scenario: LifeFitInputs, failures: float) -> str:
    if failures:
        return "These records are too few, too alike or too extreme to fit any pattern of life."
    records, shape = scenario.records, scenario.shape or 1
    oldest = records.time.max()
    spans = (records.time / oldest) ** shape - (records.entry / oldest) ** shape
    exposure = weighted(spans, records.count) / -math.log1p(-scenario.confidence)
    least = oldest * np.power(exposure, 1 / shape) * math.gamma(1 + 1 / shape)
    pattern = "if it fails at random" if shape == 1 else f"with a shape of {number(shape)}"
    return (
        f"With no failures there are too few to tell how long it lasts, but {pattern} its mean "
        f"life is at least {scenario.labels.time(least)}, with {percent(scenario.confidence)} "
        "confidence."
    )


def summary(scenario: LifeFitInputs, metrics: Mapping[str, Any], verdict: Verdict) -> str:
    units, failures, family = scenario.labels, metrics["failures"], verdict.in_use.family
    if not verdict.has_mean:
        return _without_mean(scenario, verdict, is_advised="interval" in metrics)
    likely = time_range(units, verdict.mean_low, verdict.mean_high)
    mean = f"{units.time(metrics['mean_life'])} on average (likely {likely})"
    source = f"By {'an' if family.name == 'exponential' else 'a'} {family.title} fit"
    if scenario.shape is not None and family.name == "weibull":
        source += f" of the given shape, {number(scenario.shape)},"
    if scenario.measured == "repair":
        return f"{source} to {counted(failures, 'repair')}, a repair takes {mean}."
    found = f"{source} to {counted(failures, 'failure')}, it lasts {mean}"
    if "interval" not in metrics:
        return f"{found}{_wear(scenario, failures, verdict)}."
    if metrics["interval"] == math.inf:
        return f"{found}{_never(scenario, failures, verdict)}."
    saving = number(100 * (1 - metrics["cost_rate"] / metrics["baseline_cost_rate"]), 2)
    advice = f"renew it at {units.time(metrics['interval'])}"
    if verdict.wear is Wear.CLEAR:
        return f"{found} and wears out; {advice}, which should save {saving}% of its cost."
    return (
        f"{found} and may wear out; {advice} as a precaution, which on balance saves {saving}% "
        "of its cost."
    )


def time_range(units: Units, low: float | None, high: float | None) -> str:
    """An upper end that is out of all proportion to the lower tells a reader nothing."""
    if high is None or high == math.inf or (low and high > 100 * low):
        return f"{units.time(low or 0)} or more"
    return units.time_range(low or 0, high)


def cautions(
    scenario: LifeFitInputs,
    metrics: Mapping[str, Any],
    verdict: Verdict,
    fits: list[Fit],
    unfitted: list[FamilyName],
) -> list[str]:
    noun = "repair" if scenario.measured == "repair" else "failure"
    failures, in_use, found = metrics["failures"], verdict.in_use, []
    if scenario.shape is not None and in_use.family.name == "weibull":
        if 2 * (max(f.log_likelihood for f in fits) - in_use.log_likelihood) > PLAUSIBLE_AICC:
            found.append(
                f"The records speak against a shape of {number(scenario.shape)}. Leave it out to "
                "see the pattern that they show."
            )
    elif failures < TOO_FEW:
        found.append(
            f"With {counted(failures, noun)} there are too few to tell one pattern from another. "
            "Treat these figures as a rough guess."
        )
    elif failures < FEW:
        found.append(
            f"With only {failures} {noun}s the pattern is uncertain: go by the ranges, "
            "not the single figures."
        )
    if scenario.measured == "life" and TOO_FEW <= failures < FEW and not scenario.insisted_on:
        found += _about_tempering(scenario, in_use)
    if np.isfinite(scenario.records.limit).any():
        found.append(
            "Units that outlived their limit are not on record. The fit allows for them, but only "
            "its pattern tells how many they are."
        )
    oldest = scenario.labels.time(verdict.oldest)
    if not verdict.has_mean:
        found.append(f"The fits say nothing of ages beyond {oldest}: do not plan with their means.")
    elif verdict.oldest < in_use.quantile(0.5)[0]:
        found.append(
            f"The records reach only {oldest}, by when under half have "
            "ended. Beyond that, the mean included, the figures rest on the pattern alone."
        )
    if verdict.fits_poorly and verdict.has_mean:
        found.append(
            "The fit strays from the records by more than chance would, so its ranges are too "
            "narrow. If the records mix kinds of unit or of failure, fit each kind on its own."
        )
    if unfitted:
        titles = ", ".join(FITTED[name].title for name in unfitted)
        found.append(
            f"Not fitted: {titles}. The search did not converge on usable parameters, as happens "
            "when the times are too few, too alike or too spread."
        )
    if scenario.use and not is_close(in_use, fits[0], scenario.records.count.sum()):
        found.append(f"The {fits[0].family.title} fit ranks above the one in use.")
    if (scenario.pm_cost is None) != (scenario.failure_cost is None):
        found.append(
            "Give both the service cost and the failure cost to get the best age to renew."
        )
    return found


def _about_tempering(scenario: LifeFitInputs, in_use: Fit) -> list[str]:
    """A plant plans with a milder shape than the best fit's, and the two must not seem to clash."""
    if in_use.family.name != "weibull":
        return []
    planned = life_and_evidence(Seen.of(scenario.records), in_use.family)["life"].get("shape", 1)
    if abs(planned / in_use.slope[0] - 1) < _SAME_SHAPE:
        return []
    return [
        f"The best fit has a shape of {number(in_use.slope[0])}, but so few failures tend to "
        f"overstate it: plan with a shape of {number(planned)}, as a plant made from them does."
    ]


def _without_mean(scenario: LifeFitInputs, verdict: Verdict, *, is_advised: bool) -> str:
    share = f"{percent(verdict.share_failed)} by {scenario.labels.time(verdict.oldest)}"
    if scenario.measured == "repair":
        return f"Too few repairs have finished, {share}, to tell how long one takes on average."
    if not verdict.is_dying_away:
        found = f"Only a small share has failed so far, {share}, so the mean life cannot be told"
        return found + "; plan no renewals yet" * is_advised + "."
    some = "a small share ever seems" if verdict.share_failed < 0.3 else "some ever seem"
    found = (
        f"Only {some} to fail, {share}, and failures are dying away, so no mean life can be told"
    )
    return found + "; run it to failure, as a new one is likelier to fail" * is_advised + "."


def _wear(scenario: LifeFitInputs, failures: int, verdict: Verdict) -> str:
    if scenario.shape == 1:
        return " and fails at random"
    return {
        Wear.UNTOLD: ", but that is too few to tell whether it wears out" * (failures < TOO_FEW),
        Wear.EARLY: " and tends to fail early",
        Wear.UNCLEAR: " with no clear sign of wearing out",
        Wear.CLEAR: " and wears out",
    }[verdict.wear]


def _never(scenario: LifeFitInputs, failures: int, verdict: Verdict) -> str:
    """Where the verdict would lead one to expect an age, the reason that there is none."""
    wear = _wear(scenario, failures, verdict)
    if scenario.pm_cost == 0:
        return f"{wear}; give a service cost above 0 to get an age at which to renew it"
    if verdict.wear is Wear.CLEAR and FARTHEST * verdict.oldest < verdict.in_use.mean[0]:
        return f"{wear}; plan no renewals yet, as they would fall far beyond the ages on record"
    if verdict.in_use.family.name == scenario.use == "exponential":
        return "; that pattern does not age, so run it to failure"
    if verdict.wear is Wear.CLEAR:
        return (
            "; it weakens with age, but at these costs renewing does not pay, so run it to failure"
        )
    if failures < TOO_FEW and verdict.wear is Wear.UNTOLD:
        return ", but that is too few to tell a pattern; run it to failure for now"
    if verdict.wear is Wear.UNTOLD and verdict.in_use.family.free == 1 < len(scenario.to_fit):
        return ", but these times show no pattern; give a known shape to get an age to renew it at"
    return f"{wear}; run it to failure"


def extra_cost(share: float) -> str:
    return f"up to {number(max(100 * share, 0.1), 2)}%" if share <= 1 else "over 100%"
