"""One family fitted by maximum likelihood, with the region of parameters that the data allow.

The range of any quantity over the edge of that region is its confidence interval.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
from pydantic import ValidationError
from scipy import special

from analytics.compute.arrays import Array
from analytics.distributions import FAMILIES, Continuous
from analytics.failure_data.fitting.families import Family
from analytics.failure_data.fitting.likelihood import Sample
from analytics.failure_data.fitting.peak_search import (
    Height,
    Peak,
    climb,
    compass,
    contour,
    local_shape,
)
from analytics.failure_data.fitting.weibull_peak import weibull_peak

MAX_TRACED_ROWS, MAX_TRACED_FAILURES = 2_000, 500
"""Above both, the region is taken from the curvature at the peak instead of being traced."""
_RAYS = 64
_LEAST_SLOPE = 1e-6
_FLAT = 100
"""A standard error of this many times the slope means a ridge or a plateau, not a peak."""


@dataclass(frozen=True)
class Fit:
    """Arrays hold the estimate first, and then the values round the edge of the region."""

    family: Family
    log_likelihood: float
    is_traced: bool
    unit: float
    peak: Peak
    height: Height
    """The log-likelihood as traced, on the scale of `peak`."""
    slope: Array
    offset: Array

    def at(self, points: Array) -> Self:
        """With its arrays at other points, a row each."""
        return replace(self, slope=points[:, 0], offset=points[:, 1])

    def out_to(self, score: float, rays: int = _RAYS) -> Self:
        """With the edge of its region this many standard errors from the peak."""
        floor = np.array([_LEAST_SLOPE * self.peak.point[0], self.family.least_offset])
        if self.is_traced:
            edge = contour(self.height, self.peak, score, rays, floor)
        else:
            edge = np.maximum(_wald_edge(self.peak, score, rays), floor)
        return self.at(np.vstack([self.peak.point, edge]))

    @property
    def best(self) -> Self:
        """With the estimate alone."""
        return self.at(self.peak.point[None])

    @property
    def method(self) -> str:
        return "likelihood ratio" if self.is_traced else "Wald"

    @property
    def parameters(self) -> dict[str, Array]:
        return self.family.parameters(self.slope, self.offset, self.unit)

    @property
    def mean(self) -> Array:
        return self.unit * self.family.mean(self.slope, self.offset)

    def quantile(self, share: Array | float) -> Array:
        """With a row for each share, if there are several."""
        shares = np.asarray(share)[..., None]
        return self.unit * self.family.quantile(self.slope, self.offset, shares)

    def log_survival(self, ages: Array) -> Array:
        """With a row for each life."""
        return self.family.log_survival(self.slope[:, None], self.offset[:, None], ages / self.unit)

    def aicc(self, units: float) -> float:
        """Akaike's criterion, corrected for small samples. Infinite if there are too few."""
        free = self.family.free
        spare = units - free - 1
        return -2 * self.log_likelihood + 2 * free * units / spare if spare > 0 else np.inf

    def distribution(self) -> Continuous:
        estimates = {name: float(values[0]) for name, values in self.parameters.items()}
        return FAMILIES[self.family.name].model_validate(estimates)


def with_limits(values: Array) -> tuple[Array, Array, Array]:
    """The estimate and the confidence limits of one of a fit's quantities."""
    return values[..., 0], np.fmin.reduce(values, axis=-1), np.fmax.reduce(values, axis=-1)


def fit(family: Family, sample: Sample, confidence: float) -> Fit | None:
    """None if the likelihood has no peak, or none that a scenario could hold."""
    peak = find_peak(family, sample)
    if peak is None:
        return None
    is_traced = sample.rows <= MAX_TRACED_ROWS or sample.failures <= MAX_TRACED_FAILURES
    height = _traced_height(family, sample, peak) if is_traced else partial(_wald_height, peak)
    in_own_unit = float(peak.height - sample.exact.units.sum() * np.log(sample.unit))
    found = Fit(family, in_own_unit, is_traced, sample.unit, peak, height, *peak.point[:, None])
    try:
        found.distribution()
    except ValidationError:
        return None
    return found.out_to(float(special.ndtri((1 + confidence) / 2)))


def find_peak(family: Family, sample: Sample) -> Peak | None:
    has_short_cut = family.name == "weibull" and family.free == 2
    peak = (has_short_cut and weibull_peak(sample)) or search_peak(family, sample)
    if peak is None:
        return None
    slope, offset = peak.point
    errors = np.linalg.norm(peak.axes, axis=1) / [slope, 1 + abs(offset)]
    return peak if (errors < _FLAT).all() else None


def search_peak(family: Family, sample: Sample) -> Peak | None:
    """Climb from the exponential fit, or for a long table from the peak of a thinned one."""
    height = partial(sample.log_likelihood, family)
    slope = family.first_slope
    offset = max(sample.log_exposure(slope) - np.log(sample.failures), slope * np.log(1e-12))
    is_normal = family.least_offset == 0
    start = np.array([np.exp(-offset), 1.0] if is_normal else [slope, offset])
    axes = np.diag([start[0], 1.0])[:, -family.free :] / np.sqrt(sample.failures)
    if sample.rows > 5 * MAX_TRACED_ROWS:
        rough = search_peak(family, sample.thinned(MAX_TRACED_ROWS))
        if rough is None:
            return None
        start, axes = rough.point, rough.axes
    if is_normal and (centred := _peak_at_zero_mean(family, sample, start[0])):
        return centred
    peak = climb(height, start, axes)
    return peak if peak and peak.point[1] >= family.least_offset else None


def _peak_at_zero_mean(family: Family, sample: Sample, slope: float) -> Peak | None:
    """A normal's mean may not be negative, so widely spread lives are best fitted by zero."""
    height = partial(sample.log_likelihood, family)
    axes = np.diag([slope, 1.0]) / np.sqrt(sample.failures)
    peak = climb(height, np.array([slope, 0.0]), axes[:, :1])
    if peak is None or np.diff(height(peak.point + np.array([[0, -1e-4], [0, 1e-4]]))) > 0:
        return None
    shape = local_shape(height, peak.point, np.c_[peak.axes, axes[:, 1]], peak.height)
    return peak._replace(axes=shape[1]) if shape else None


def _traced_height(family: Family, sample: Sample, peak: Peak) -> Height:
    """A long table's survivors are thinned, which barely changes the fall from the peak."""
    if sample.rows <= MAX_TRACED_ROWS:
        return partial(sample.log_likelihood, family)
    thinned = partial(sample.thinned(MAX_TRACED_FAILURES).log_likelihood, family)
    shift = peak.height - thinned(peak.point[None])[0]
    return lambda points: thinned(points) + shift


def _wald_height(peak: Peak, points: Array) -> Array:
    errors = (points - peak.point) @ np.linalg.pinv(peak.axes).T
    return peak.height - (errors**2).sum(axis=1) / 2


def _wald_edge(peak: Peak, score: float, rays: int) -> Array:
    """An ellipse in the logarithm of the slope and in the location, offset / slope."""
    slope, offset = peak.point
    relative, shift = (score * compass(peak.axes, rays) / slope).T
    slopes = slope * np.exp(relative)
    return np.c_[slopes, slopes * (offset / slope * (1 - relative) + shift)]
