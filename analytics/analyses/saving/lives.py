"""The lives that a component's records leave plausible, and what a task does with each."""

import math
import zlib
from typing import NamedTuple

import numpy as np
from scipy import special

from analytics.compute.arrays import Array
from analytics.distributions import Continuous, Exponential, Weibull
from analytics.model.component import Component, Evidence
from analytics.model.tasks import MainTask
from analytics.model.use import uses_of
from analytics.model.virtual_age import failure_rate, mean_failures, weibull_failure_rates

FEW_FAILURES = 5
"""Fewer than this say nothing of wear."""
_UNTESTED_SHAPE = math.log(1.5), 0.5  # so 8 in 10 lie between 0.8 and 2.8
_RENEWED_SHAPE = math.log(2.7), 0.45  # as a site seldom renews what does not wear
_FORESTALLED_SHAPE = math.log(3.3), 0.4  # as a job lets fewest through where wear is sharp
_USE_BAND = 0.3  # coarse, as other lives count only in proportion to the fitted one
_SHAPES = 0.05, 1_000
_FURTHEST = 12.0  # in the logarithm of the scale, so that no doubt overflows


class Lives(NamedTuple):
    """The `fitted` life stretched in time, and with other `shapes` if it is a Weibull.

    Each array is a column, with a row a life. The first life is the fitted one.
    """

    fitted: Continuous
    stretches: Array
    shapes: Array | None = None

    @property
    def means(self) -> Array:
        if self.shapes is None:
            return self.stretches * self.fitted.mean_time
        return self._scales * special.gamma(1 + 1 / self.shapes)

    def by_age(self, ages: Array) -> tuple[Array, Array]:
        """The cumulative hazard and the mean time run, with a column for each of `ages`."""
        if self.shapes is None:
            own = ages / self.stretches
            hazard = self.fitted.cumulative_hazard(own)
            return hazard, self.stretches * self.fitted.limited_mean(own)
        with np.errstate(over="ignore"):
            hazard = (ages / self._scales) ** self.shapes
        run = self.means * special.gammainc(1 / self.shapes, hazard)
        return hazard, np.where(hazard < 1e-12, ages, run)

    def failure_rates(self, restoration: float, intervals: Array) -> Array:
        """In running time, if it is overhauled at each of `intervals` and repaired in part."""
        if isinstance(self.fitted, Weibull | Exponential):
            scales, shape = self._scales, np.full((1, 1), _as_weibull(self.fitted)[0])
            shapes = shape if self.shapes is None else self.shapes
            return weibull_failure_rates(shapes, restoration, intervals / scales) / scales
        is_set = np.isfinite(intervals)
        own = np.where(is_set, intervals, self.fitted.mean_time) / self.stretches
        rates = mean_failures(self.fitted, restoration, own) / own
        return np.where(is_set, rates, failure_rate(self.fitted, restoration)) / self.stretches

    @property
    def _scales(self) -> Array:
        return self.stretches * _as_weibull(self.fitted)[1]


def lattice(points: int, step: int) -> Array:
    """Pairs of standard normal values, evenly spread if the two are Fibonacci neighbours."""
    ranks = np.arange(points)
    return special.ndtri((np.array([ranks, ranks * step % points]) + 0.5) / points)


def plausible_lives(part: Component, normals: Array) -> Lives:
    """A life for each pair of `normals`, after the fitted one. Without evidence, only that one.

    Records pin down the hazard at about the ages that they saw, so a Weibull turns about that age.
    """
    life, evidence = part.life, part.current_evidence
    if evidence is None:
        return Lives(life, np.ones((1, 1)))
    for_shape, for_level = np.c_[np.zeros(2), normals][..., None]
    shift, shape_error = _shape_doubt(
        life, evidence, bool(part.serviced_every and evidence.covered)
    )
    if not shape_error:
        return Lives(life, _stretches(evidence.scale_error * for_level))
    shape, scale = _as_weibull(life)
    correlation = evidence.correlation or 0.0
    pivot = correlation * evidence.scale_error / shape_error
    if isinstance(life, Exponential) and part.serviced_every:
        pivot = min(math.log(part.serviced_every / scale), 0)
    level_error = evidence.scale_error * math.sqrt(1 - correlation**2)
    if isinstance(life, Weibull):  # the errors are themselves estimates, as in Student's t
        widening = math.sqrt(1 + 2 / max(evidence.failures, 1))
        shape_error, level_error = widening * shape_error, widening * level_error
    shapes = (shape * _stretches(shift + shape_error * for_shape)).clip(*_SHAPES)
    shapes[0] = shape
    log_hazard = shape * (pivot - level_error * for_level)
    return Lives(life, _stretches(pivot - log_hazard / shapes), shapes)


def shuffled_lives(name: str, part: Component, normals: Array) -> Lives:
    """Each component takes the same even spread of errors, in an order that its name decides."""
    rng = np.random.default_rng(zlib.crc32(name.encode(errors="replace")))
    return plausible_lives(part, rng.permutation(normals, axis=1))


def work_rates(part: Component, lives: Lives, task: type[MainTask], intervals: Array) -> Array:
    """One unit's failures and services in a unit of time: a row a life, and a column an interval.

    On set dates, a life that is no Weibull is taken to fail as often as by age.
    """
    by_age = None if task.on_dates else _cycle(part, lives, task, intervals)
    rates = []
    for use, share in zip(*uses_of(part, _USE_BAND), strict=True):
        failures, services, run = by_age or _cycle(part, lives, task, intervals * use)
        length = run / use + part.mean_repair * failures + part.pm_downtime * services
        if task.on_dates:
            services = length / (intervals + part.pm_downtime)
        rates.append(np.array([failures, services]) * (share / length))
    return sum(rates[1:], rates[0])


def _cycle(
    part: Component, lives: Lives, task: type[MainTask], intervals: Array
) -> tuple[Array, Array, Array]:
    """Its failures, services and running time. With no interval, it runs to the next failure."""
    is_planned, means = np.isfinite(intervals), lives.means
    if part.is_repaired_in_part:
        means = 1 / lives.failure_rates(part.restored, np.array([np.inf])).clip(1e-100)
    if not is_planned.any():
        none = np.zeros((len(means), len(intervals)))
        return none + 1, none, none + means
    ages = np.where(is_planned, intervals, part.life.mean_time)
    is_tabled = task.on_dates and isinstance(lives.fitted, Weibull | Exponential)
    if (restoration := task.restoration_of(part)) == 1 and not is_tabled:
        hazard, run = lives.by_age(ages)
        failures, services = -np.expm1(-hazard), np.exp(-hazard)
    else:
        counts = (
            ages * lives.failure_rates(restoration, ages) if restoration else lives.by_age(ages)[0]
        )
        failures, services, run = counts.clip(None, 1e100), np.ones_like(counts), ages
    return (
        np.where(is_planned, failures, 1),
        services * is_planned,
        np.where(is_planned, run, means),
    )


def _shape_doubt(life: Continuous, evidence: Evidence, is_renewed: bool) -> tuple[float, float]:
    """The mean and standard deviation of ln(true shape / fitted shape)."""
    error = (evidence.shape_error or 0) * isinstance(life, Weibull)
    if isinstance(life, Exponential):  # which may hide some wear
        if evidence.failures < FEW_FAILURES:
            return _FORESTALLED_SHAPE if is_renewed else _UNTESTED_SHAPE
        error = 1 / math.sqrt(evidence.failures)
    if not (is_renewed and error):
        return -(error**2) * isinstance(life, Weibull), error  # a small sample overstates the shape
    # The job hides the wear that it was set for, and the fit leans towards a constant rate.
    usual, spread = _RENEWED_SHAPE
    weight = error**2 / (error**2 + spread**2)
    return weight * (usual - math.log(_as_weibull(life)[0])), error


def _as_weibull(life: Continuous) -> tuple[float, float]:
    return (life.shape, life.scale) if isinstance(life, Weibull) else (1.0, life.mean_time)


def _stretches(logarithms: Array) -> Array:
    return np.exp(logarithms.clip(-_FURTHEST, _FURTHEST))
