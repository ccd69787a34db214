"""Gauss–Legendre quadrature that asks for all its points at once, as the diagram prefers."""

from collections.abc import Callable

import numpy as np

from analytics.compute.arrays import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_MAX_PANELS = 2_000


def gauss_rule(low: Array, high: Array) -> tuple[Array, Array]:
    """Points and weights for each panel from `low` to `high`, along a new last axis."""
    half = (high - low)[..., None] / 2
    return low[..., None] + half * (_NODES + 1), half * _WEIGHTS


def integrate_between(function: Callable[[Array], Array], low: Array, high: Array) -> Array:
    points, weights = gauss_rule(low, high)
    return (function(points) * weights).sum(axis=-1)


def integrate(function: Callable[[Array], Array], edges: Array, tolerance: float = 1e-9) -> float:
    """The integral of a positive function across `edges`, halving panels until they agree."""
    low, high = edges[:-1], edges[1:]
    rough, total = integrate_between(function, low, high), 0.0
    while 0 < len(low) <= max(_MAX_PANELS, len(edges)):
        middle = (low + high) / 2
        low, high = np.stack([low, middle]), np.stack([middle, high])
        halves = integrate_between(function, low, high)
        unsure = np.abs(halves.sum(axis=0) - rough) > tolerance * (total + halves.sum())
        total += halves[:, ~unsure].sum()
        low, high, rough = (values[:, unsure].ravel() for values in (low, high, halves))
    return float(total + rough.sum())
