"""Every life that the records leave plausible, across the families.

A few failures fit several families equally well, and each with a wide range of parameters. Ranges
and advice that rest on the best fit alone are therefore too sure of themselves.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from analytics.compute.arrays import Array
from analytics.failure_data.fitting.fit import Fit

CLOSE_AICC = 2.0
"""Fits within this of the best are about as well supported."""
PLAUSIBLE_AICC = 6.0
"""A fit further behind than this has under a twentieth of the support of the best."""
USUAL_SHAPE, _SHAPE_SPREAD = 2.0, 1.0
"""Before any records, a Weibull shape is taken as lognormal with this median and sigma."""
_LATTICE, _REACH = 16, 4.0
"""Points a side, and how many standard errors they span from the peak."""
_NEGLIGIBLE = 1e-5


class WeightedLives(NamedTuple):
    """One family's lives, as the arrays of a fit, and how much each counts."""

    lives: Fit
    weights: Array


def is_close(found: Fit, best: Fit, units: float) -> bool:
    """AICc is infinite with too few units, but fits with as many parameters still compare."""
    if found.family.free == best.family.free:
        return 2 * (best.log_likelihood - found.log_likelihood) <= CLOSE_AICC
    return found.aicc(units) - best.aicc(units) <= CLOSE_AICC


def plausible(fits: list[Fit]) -> list[Fit]:
    """The exponential is left to the Weibull, which holds it, where that was fitted."""
    rivals = [found for found in fits if found.family.free == 2] or fits
    best = max(found.log_likelihood for found in rivals)
    return [found for found in rivals if 2 * (best - found.log_likelihood) <= PLAUSIBLE_AICC]


def widened(found: Fit, failures: float, confidence: float) -> Fit:
    """With a region that allows for a spread judged from few failures, as Student's t does.

    The likelihood ratio for the mean of n normal values is n ln(1 + t² / (n − 1)).
    """
    if found.family.free == 1 or not found.is_traced:
        return found
    count = max(failures, 2)
    student = special.stdtrit(count - 1, (1 + confidence) / 2)
    return found.out_to(float(np.sqrt(count * np.log1p(student**2 / (count - 1)))))


def weighted_lives(fits: list[Fit]) -> list[WeightedLives]:
    """The posterior. A family counts by its Akaike weight, but a Weibull wins a near tie."""
    favoured = np.array([found.family.name in ("weibull", "exponential") for found in fits])
    support = [
        found.log_likelihood - found.family.free for found in fits
    ] + favoured * CLOSE_AICC / 2
    families = [
        _lattice(found, share)
        for found, share in zip(fits, special.softmax(support), strict=True)
        if share > _NEGLIGIBLE
    ]
    tempered = [weights * _usualness(lives) for lives, weights in families]
    total = sum(map(np.sum, tempered))
    return [WeightedLives(f.lives, w / total) for f, w in zip(families, tempered, strict=True)]


def _usualness(lives: Fit) -> Array:
    """By the shape of the Weibull that spreads as widely: a few close failures are often luck."""
    hazards = np.array([0.1, 1.0])
    early, late = lives.quantile(-np.expm1(-hazards))
    shape = np.log(hazards[1] / hazards[0]) / np.log(late / early)
    return np.fmax(np.exp(-((np.log(shape / USUAL_SHAPE) / _SHAPE_SPREAD) ** 2) / 2), 1e-12)


def _lattice(found: Fit, share: float) -> WeightedLives:
    """Weighted by likelihood, and evenly in location and in ln spread, which is 1 / slope² here.

    The mean shape then lies below the peak's, which offsets the upward bias of a small sample.
    """
    peak, edge = found.peak, found.out_to(_REACH, rays=16)
    errors = np.linalg.pinv(peak.axes) @ (np.c_[edge.slope, edge.offset] - peak.point).T
    middles = (np.arange(_LATTICE) + 0.5) / _LATTICE
    sides = [side.min() + np.ptp(side) * middles for side in errors]
    steps = np.column_stack([side.ravel() for side in np.meshgrid(*sides)])
    points = peak.point + steps @ peak.axes.T
    points = points[(points[:, 0] > 0) & (points[:, 1] >= found.family.least_offset)]
    weights = (
        special.softmax(found.height(points) - 2 * np.log(points[:, 0])) if len(points) else []
    )
    kept = np.flatnonzero(np.greater(weights, _NEGLIGIBLE))
    if not len(kept):
        return WeightedLives(found.best, np.array([share]))
    return WeightedLives(found.at(points[kept]), share * weights[kept] / weights[kept].sum())
