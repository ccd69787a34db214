"""One family fitted by maximum likelihood, with the region of parameters that the data allow.

The range of any quantity over the edge of that region is its confidence interval.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from pydantic import ValidationError
from scipy import special

from analytics.compute.arrays import Array
from analytics.distributions import FAMILIES, Continuous
from analytics.failure_data.fitting.families import Family
from analytics.failure_data.fitting.likelihood import Sample
from analytics.failure_data.fitting.peak_search import Peak, climb, compass, contour, local_shape
from analytics.failure_data.fitting.weibull_peak import weibull_peak
from analytics.fields import inputs_of

MAX_TRACED_ROWS = 2_000
"""Above this, the region is taken from the curvature at the peak instead of being traced."""
_RAYS = 64
_LEAST_SLOPE = 1e-6
_FLAT = 100
"""A standard error of this many times the slope means a ridge or a plateau, not a peak."""


@dataclass(frozen=True)
class Fit:
    """Arrays hold the estimate first, and then the values round the edge of the region."""

    family: Family
    log_likelihood: float
    method: str
    unit: float
    slope: Array
    offset: Array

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

    def aicc(self, units: float) -> float:
        """Akaike's criterion, corrected for small samples. Infinite if there are too few."""
        free = self.family.free
        spare = units - free - 1
        return -2 * self.log_likelihood + 2 * free * units / spare if spare > 0 else np.inf

    def distribution(self) -> Continuous:
        estimates = {name: float(values[0]) for name, values in self.parameters.items()}
        return FAMILIES[self.family.name].model_validate(estimates)

    def plausible_distributions(self) -> Iterator[Continuous]:
        """Those round the edge of the region, kept within what a scenario may hold."""
        model = FAMILIES[self.family.name]
        columns = {}
        for name, values in self.parameters.items():
            bounds = inputs_of(model)[name].bounds
            columns[name] = values[1:].clip(bounds["ge"], bounds["le"]).tolist()
        for row in zip(*columns.values(), strict=True):
            yield model.model_validate(dict(zip(columns, row, strict=True)))


def with_limits(values: Array) -> tuple[Array, Array, Array]:
    """The estimate and the confidence limits of one of a fit's quantities."""
    return values[..., 0], np.fmin.reduce(values, axis=-1), np.fmax.reduce(values, axis=-1)


def fit(family: Family, sample: Sample, confidence: float) -> Fit | None:
    """None if the likelihood has no peak, or none that a scenario could hold."""
    peak = find_peak(family, sample)
    if peak is None:
        return None
    score = float(special.ndtri((1 + confidence) / 2))
    floor = np.array([_LEAST_SLOPE * peak.point[0], family.least_offset])
    if sample.rows <= MAX_TRACED_ROWS:
        height = partial(sample.log_likelihood, family)
        method, edge = "likelihood ratio", contour(height, peak, score, _RAYS, floor)
    else:
        method, edge = "Wald", np.maximum(_wald_edge(peak, score), floor)
    in_own_unit = peak.height - sample.exact.units.sum() * np.log(sample.unit)
    slope, offset = np.vstack([peak.point, edge]).T
    found = Fit(family, float(in_own_unit), method, sample.unit, slope, offset)
    try:
        found.distribution()
    except ValidationError:
        return None
    return found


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


def _wald_edge(peak: Peak, score: float) -> Array:
    """An ellipse in the logarithm of the slope and in the location, offset / slope."""
    slope, offset = peak.point
    relative, shift = (score * compass(peak.axes, _RAYS) / slope).T
    slopes = slope * np.exp(relative)
    return np.c_[slopes, slopes * (offset / slope * (1 - relative) + shift)]
