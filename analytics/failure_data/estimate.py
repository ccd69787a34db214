"""The figures that a plant plans with, from what the records show of one component."""

import math
from typing import Any, NamedTuple, Self

import numpy as np

from analytics.compute.arrays import Array, Mask
from analytics.distributions import Continuous, Exponential, Fixed, Lognormal
from analytics.failure_data.fitting.families import FITTED, Family, KnownShape
from analytics.failure_data.fitting.fit import Fit, fit
from analytics.failure_data.fitting.kaplan_meier import kaplan_meier
from analytics.failure_data.fitting.likelihood import Sample
from analytics.failure_data.fitting.plausible import weighted_lives
from analytics.failure_data.into_system import converted
from analytics.failure_data.records import Records
from analytics.failure_data.verdict import TOO_FEW

SLIGHT_WEAR = 1.2
"""A Weibull shape below this wears too little to plan by."""

_CONFIDENCE, _STANDARD_ERRORS = 0.95, 1.96
_LEAST_SERVICES = 2
_ABOUT = 0.35
"""Services show a practice if most come within this share of one age."""
_LEEWAY = 1.25
"""How far a fitted mean may stray from the time between failures, besides chance."""
_OUT_OF_SIGHT = 100
"""A mean this many times the oldest age in the records is no estimate at all."""


class Seen(NamedTuple):
    """`failures` and `watched` may go beyond `lives`, as some failures come at an unknown age."""

    lives: Records
    failures: int
    watched: float
    is_serviced: bool = False
    is_counted: bool = False
    """Whether units were watched throughout, so that a fit must agree with their failure rate."""

    @classmethod
    def of(cls, lives: Records) -> Self:
        """Where the lives are all that is known."""
        middle = np.where(np.isnan(lives.since), lives.time, (lives.since + lives.time) / 2)
        watched = float(lives.count @ (middle - lives.entry))
        return cls(lives, int(lives.count @ lives.failed), watched)

    def scaled(self, factor: float) -> Self:
        """In another unit of time."""
        return self._replace(lives=self.lives.scaled(factor), watched=self.watched * factor)


def life_and_evidence(seen: Seen, family: Family) -> dict[str, Any]:
    """A constant rate, unless there are failures enough to show a pattern that explains them.

    With no failures, it is as if the first were about to come.
    """
    count = max(seen.failures, 1)
    life: Continuous = Exponential(mean=seen.watched / count)
    errors = {"scale_error": count**-0.5}
    aged = float((seen.lives.count * seen.lives.failed).sum())
    least = 1 if isinstance(family, KnownShape) else TOO_FEW
    if aged >= least and family.name != "exponential":
        with np.errstate(all="ignore"):
            found = _fitted(Sample.of(seen.lives), family)
        if found and _is_credible(found[0], seen):
            life, errors = found
    figures = {"watched": seen.watched, "mean_life": life.mean_time} | errors
    evidence = {"failures": seen.failures} | {name: rounded(v) for name, v in figures.items()}
    return {"life": converted(life, 1), "evidence": evidence}


def _fitted(sample: Sample, family: Family) -> tuple[Continuous, dict[str, float]] | None:
    if not (found := fit(family, sample, _CONFIDENCE)):
        return None
    if family is FITTED["weibull"]:
        return _tempered(found, sample)
    error = 1 / (found.family.first_slope * math.sqrt(sample.failures))
    return found.distribution(), {"scale_error": error}


def _tempered(weibull: Fit, sample: Sample) -> tuple[Continuous, dict[str, float]] | None:
    """The shape that the weighted lives average, as a few failures overstate the wear.

    A constant rate is among those lives, so a shape that chance could explain moves towards 1.
    If it then shows next to no wear, the constant rate is better, as every failure counts for it.
    """
    constant = fit(FITTED["exponential"], sample, _CONFIDENCE)
    believed = weighted_lives([weibull, *filter(None, [constant])])
    shape = math.exp(sum(float(weights @ np.log(lives.slope)) for lives, weights in believed))
    if not (refitted := fit(KnownShape(shape), sample, _CONFIDENCE)):
        return None
    lives, weights = believed[0]
    spread = np.cov([lives.offset / lives.slope, np.log(lives.slope)], aweights=weights, ddof=0)
    scale_error, shape_error = np.sqrt(np.diag(spread)).tolist()
    if not (0 < scale_error < 100 and 0 < shape_error < 100):
        return None
    if shape < SLIGHT_WEAR and not is_clear(shape, shape_error):
        return None
    correlation = float(np.clip(spread[0, 1] / (scale_error * shape_error), -1, 1))
    errors = {"scale_error": scale_error, "shape_error": shape_error, "correlation": correlation}
    return refitted.distribution(), errors


def is_clear(shape: float, error: float) -> bool:
    """Whether chance could hardly have taken a shape this far from 1."""
    return abs(math.log(shape)) > _STANDARD_ERRORS * error


def wears(life: Continuous | None) -> bool:
    return life is not None and life.ageing in ("rising", "humped")


def _is_credible(life: Continuous, seen: Seen) -> bool:
    """Lives of known age are the short ones if few units failed twice, and then mislead.

    Only services that forestall failures can put the time between them above the mean life.
    """
    if life.mean_time > _OUT_OF_SIGHT * seen.lives.time.max():
        return False
    ratio = life.mean_time * seen.failures / seen.watched
    room = _LEEWAY * math.exp(2 / math.sqrt(seen.failures))
    is_forestalled = seen.is_serviced and wears(life)
    return not seen.is_counted or (ratio < room and (is_forestalled or ratio > 1 / room))


def repair_time(times: Array) -> dict[str, Any]:
    """With their mean, which is what downtime rests on, and their spread once it shows."""
    mean, spread = float(np.mean(times)), float(np.log(times).std())
    if len(times) < TOO_FEW:
        return converted(Exponential(mean=mean), 1)
    return converted(Lognormal.from_mean(mean, spread) if spread > 1e-3 else Fixed(value=mean), 1)


def service_interval(runs: Array, is_serviced: Mask, follows_service: Mask) -> float | None:
    """The age by which half the units are serviced. A failure cuts a run short, and is no service.

    Runs that began with a service are used if there are enough: under a fixed calendar, one that
    began with a repair is shorter than the interval.

    >>> runs = np.array([30.0] * 5 + [100.0] * 3)
    >>> service_interval(runs, runs > 50, runs > 0), service_interval(runs, runs < 0, runs > 0)
    (100.0, None)
    """
    for chosen in (follows_service, np.ones(len(runs), bool)):
        lengths, are_services = runs[chosen], is_serviced[chosen]
        if are_services.sum() >= _LEAST_SERVICES:
            ages, shares = kaplan_meier(Sample.of(Records.of(lengths, failed=are_services)))
            if shares[-1] < 0.5:
                return None
            usual = float(ages[shares >= 0.5][0])
            near = (are_services & (np.abs(lengths / usual - 1) < _ABOUT)).sum()
            overrun = (lengths > (1 + _ABOUT) * usual).sum()
            is_kept_to = near >= max(_LEAST_SERVICES, are_services.sum() / 2, overrun)
            return usual if is_kept_to else None
    return None


def rounded(value: float) -> float:
    return float(f"{value:.6g}")
