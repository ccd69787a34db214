"""What the fits come to: the one to use, whether it wears out, and how long it lasts."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Self

import numpy as np
import pandas as pd

from analytics.failure_data.fitting.fit import Fit, with_limits
from analytics.failure_data.fitting.likelihood import Sample, weighted
from analytics.failure_data.fitting.plausible import is_close, plausible, widened
from analytics.failure_data.inputs import LifeFitInputs

TOO_FEW, FEW = 5, 15
"""Failures below which the pattern cannot be told, and below which it is rough."""
_OUT_OF_SIGHT = 1_000
"""A figure this many times the oldest age in the records is no estimate at all."""
_MISSING_FAILURES = 6
"""A true fit expects this many after the last failure in about one sample of 400."""
_MOST_FAILED = 0.8
_LEAST_MISFIT, _CHANCE_MISFIT = 0.05, 1.4
"""As shares of all that failed; the second is divided by √failures, as in Kolmogorov's test."""


class Wear(Enum):
    UNTOLD = auto()
    """Too few failures, or no family with a shape."""
    EARLY = auto()
    UNCLEAR = auto()
    CLEAR = auto()


@dataclass(frozen=True)
class Verdict:
    in_use: Fit
    wear: Wear
    mean_low: float
    mean_high: float
    oldest: float
    share_failed: float
    has_mean: bool
    is_dying_away: bool
    """Failures have all but stopped while many units run on."""
    fits_poorly: bool

    @classmethod
    def of(
        cls, scenario: LifeFitInputs, sample: Sample, fits: list[Fit], observed: pd.DataFrame
    ) -> Self:
        """`fits` is ranked, and not empty."""
        in_use, oldest = _preferred(scenario, fits), float(scenario.records.time.max())
        share_failed = float(observed["share"].max())
        is_shape_given = scenario.shape is not None and in_use.family.name == "weibull"
        rivals = [] if is_shape_given else [f for f in plausible(fits) if f is not in_use]
        spanned = [in_use, *rivals]
        means = [widened(found, sample.failures, scenario.confidence).mean for found in spanned]
        _, low, high = map(float, with_limits(np.concatenate(means)))
        can_tell = is_shape_given or sample.failures >= TOO_FEW
        wear = _wear(fits, sample.failures, scenario.confidence) if can_tell else Wear.UNTOLD
        is_far = in_use.family.free == 2 and in_use.mean[0] > _OUT_OF_SIGHT * oldest
        is_dying_away = (
            share_failed <= _MOST_FAILED
            and sample.failures >= TOO_FEW
            and not scenario.insisted_on
            and _expected_after_last_failure(in_use, sample) > _MISSING_FAILURES
        ) or (is_far and wear is Wear.EARLY)
        has_mean = not (is_far or is_dying_away)
        if not has_mean:
            low = min(low, (1 - share_failed) * oldest)
        if not has_mean or high > max(_OUT_OF_SIGHT * oldest, 100 * in_use.mean[0]):
            high = np.inf
        found = cls(
            in_use=in_use,
            wear=wear,
            mean_low=low,
            mean_high=high,
            oldest=oldest,
            share_failed=share_failed,
            has_mean=has_mean,
            is_dying_away=is_dying_away,
            fits_poorly=_fits_poorly(in_use, sample, observed),
        )
        return found.with_ageing(scenario, fits) if wear in (Wear.EARLY, Wear.CLEAR) else found

    def with_ageing(self, scenario: LifeFitInputs, fits: list[Fit]) -> Self:
        """An exponential fit has no ageing, so it gives way to a finding that rests on some."""
        if self.in_use.family.name != "exponential" or scenario.insisted_on:
            return self
        in_use = _preferred(scenario, [f for f in fits if f is not self.in_use] or fits)
        return replace(self, in_use=in_use)

    @property
    def life(self) -> dict[str, float | None]:
        """As metrics."""
        b10 = float(self.in_use.quantile(0.1)[0])
        has_b10 = self.has_mean or self.share_failed >= 0.1
        return {
            "mean_life": self.in_use.mean[0] if self.has_mean else None,
            "mean_life_low": self.mean_low,
            "mean_life_high": self.mean_high,
            "b10_life": b10 if has_b10 else None,
        }


def _preferred(scenario: LifeFitInputs, fits: list[Fit]) -> Fit:
    named = {found.family.name: found for found in fits}
    if scenario.insisted_on in named:
        return named[scenario.insisted_on]
    weibull, units = named.get("weibull"), scenario.records.count.sum()
    if weibull and is_close(weibull, fits[0], units):
        return weibull
    return fits[0]


def _wear(fits: list[Fit], failures: float, confidence: float) -> Wear:
    """By whether the range of the Weibull shape, or else the gamma's, lies clear of 1."""
    shaped = [found for name in ("weibull", "gamma") for found in fits if found.family.name == name]
    if not shaped:
        return Wear.UNTOLD
    _, low, high = with_limits(widened(shaped[0], failures, confidence).slope)
    return Wear.CLEAR if low > 1 else Wear.EARLY if high < 1 else Wear.UNCLEAR


def _fits_poorly(found: Fit, sample: Sample, observed: pd.DataFrame) -> bool:
    """Kaplan–Meier is too noisy to judge by at its far end, with truncation, or with intervals."""
    if len(sample.entered.time) or len(sample.last_working) or len(sample.limited_from):
        return False
    time, share, middle = (observed[name].to_numpy() for name in ("time", "share", "position"))
    fitted = -np.expm1(found.best.log_survival(time)[0])
    misfit = (np.abs(fitted - middle) - (share - middle))[share <= _MOST_FAILED * share[-1]]
    allowed = max(_LEAST_MISFIT, _CHANCE_MISFIT / np.sqrt(sample.failures))
    return bool((misfit > allowed * share[-1]).any())


def _expected_after_last_failure(found: Fit, sample: Sample) -> float:
    """How many failures the fit expects in the running that followed, which had none."""
    last = max(sample.exact.time.max(initial=0), sample.found_failed.time.max(initial=0))
    expected = 0.0
    for sign, (time, units) in ((1, sample.survived), (-1, sample.entered)):
        later = np.flatnonzero(time > last)
        hazard = -found.best.log_survival(np.append(last, time[later]) * sample.unit)[0]
        expected += sign * float(weighted(hazard[1:] - hazard[0], units[later]))
    return expected
