"""The peak of a log-likelihood in two parameters, and the contour around it."""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Array

Height = Callable[[Array], Array]
"""Points in, a row each; their log-likelihoods out."""

_STEPS = 100
_ROUNDING = float(np.finfo(float).eps)
_FARTHEST = 1e4


class Peak(NamedTuple):
    """Each column of `axes` is one standard error long: the covariance is axes × axesᵀ."""

    point: Array
    axes: Array
    height: float


def climb(height: Height, start: Array, axes: Array) -> Peak | None:
    """Newton's method along the columns of `axes`. None unless it ends on a true peak."""
    point, level = start, float(height(start[None])[0])
    for _ in range(_STEPS):
        if not np.isfinite(level):
            return None
        shape = local_shape(height, point, axes, level)
        if shape is None:
            axes = axes / 30
            continue
        gradient, axes, is_settled = shape
        step = axes @ gradient
        if is_settled and gradient @ gradient < 1e-9 + 1e3 * _ROUNDING * abs(level):
            return Peak(point + step, axes, level)
        for share in 0.25 ** np.arange(16):
            reached = float(height((point + share * step)[None])[0])
            if reached > level:
                point, level = point + share * step, reached
                break
    return None


def local_shape(
    height: Height, point: Array, axes: Array, level: float
) -> tuple[Array, Array, bool] | None:
    """By central differences: the gradient along better axes, those axes, and whether the
    surface is concave here with the old axes about right. None if they reach too far."""
    size = axes.shape[1]
    nudge = max(1e-3, 100 * np.sqrt(_ROUNDING * abs(level)))
    stencil = np.array(list(product((-1, 0, 1), repeat=size)))
    around = height(point + nudge * stencil @ axes.T).reshape((3,) * size) - level
    if not np.isfinite(around).all():
        return None
    lines = np.array([around] if size == 1 else [around[:, 1], around[1]])
    gradient = (lines[:, 2] - lines[:, 0]) / (2 * nudge)
    curvature = np.diag(2 * lines[:, 1] - lines[:, 0] - lines[:, 2]) / nudge**2
    if size == 2:
        twist = around[0, 2] + around[2, 0] - around[0, 0] - around[2, 2]
        curvature[0, 1] = curvature[1, 0] = twist / (4 * nudge**2)
    values, directions = np.linalg.eigh(curvature)
    rescale = directions / np.sqrt(np.abs(values).clip(1e-2))
    return gradient @ rescale, axes @ rescale, bool(((values > 0.5) & (values < 2)).all())


def compass(axes: Array, rays: int) -> Array:
    """Steps of one standard error in evenly spread directions, a row each."""
    if axes.shape[1] == 1:
        return np.array([[-1.0], [1.0]]) @ axes.T
    angles = np.linspace(0, 2 * np.pi, rays, endpoint=False)
    return np.c_[np.cos(angles), np.sin(angles)] @ axes.T


def contour(height: Height, peak: Peak, score: float, rays: int, floor: Array) -> Array:
    """Where each ray falls score²/2 below the peak. A ray that meets `floor` slides along it."""
    directions = compass(peak.axes, rays)
    reach = np.full(len(directions), score)
    inside, outside = np.zeros_like(reach), np.full_like(reach, _FARTHEST)
    pending = np.arange(len(reach))
    for attempt in range(40):
        points = np.maximum(peak.point + reach[pending, None] * directions[pending], floor)
        ratio = np.sqrt(2 * (peak.height - height(points)).clip(1e-12)) / score
        unsettled = np.abs(ratio - 1) > 1e-4
        pending, ratio = pending[unsettled], ratio[unsettled]
        if not len(pending):
            break
        inside[pending[ratio < 1]] = reach[pending[ratio < 1]]
        outside[pending[ratio > 1]] = reach[pending[ratio > 1]]
        low, high = inside[pending], outside[pending]
        # The root of the fall is nearly proportional to the distance. Bisect where it is not.
        guess = reach[pending] / ratio
        is_useful = (low < guess) & (guess < high) & (attempt < 8)
        reach[pending] = np.where(is_useful, guess, np.minimum((low + high) / 2, 4 * low + score))
    return np.maximum(peak.point + reach[:, None] * directions, floor)
