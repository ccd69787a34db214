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
_LATTICE, _REACH = 16, 4.0
"""Points a side, and how many standard errors they span from the peak."""
_NEGLIGIBLE = 1e-5


class WeightedLives(NamedTuple):
    """One family's lives, as the arrays of a fit, and how much each counts."""

    lives: Fit
    weights: Array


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
    """Each family counts by its Akaike weight, and the Weibull also wins a near tie."""
    support = [
        found.log_likelihood - found.family.free + (found.family.name == "weibull") * CLOSE_AICC / 2
        for found in fits
    ]
    shares = special.softmax(support)
    return [
        _lattice(found, share)
        for found, share in zip(fits, shares, strict=True)
        if share > _NEGLIGIBLE
    ]


def _lattice(found: Fit, share: float) -> WeightedLives:
    """The posterior under the usual prior for a location and a spread, 1 / slope² here.

    Its mean shape lies below the peak's, which offsets the upward bias of a small sample.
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
        return WeightedLives(found.at(peak.point[None]), np.array([share]))
    return WeightedLives(found.at(points[kept]), share * weights[kept] / weights[kept].sum())
