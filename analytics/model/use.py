"""How much each of a component's units is used, as a multiple of the use that its life is for.

>>> from analytics.distributions import Exponential
>>> fan = Component(life=Exponential(mean=9), tags=list("abcd"), relative_use={"a": 3})
>>> [figures.tolist() for figures in uses_of(fan)]
[[1.0, 3.0], [0.75, 0.25]]
"""

from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Array
from analytics.model.component import Component

_FEW = 8


class Uses(NamedTuple):
    """Each factor, and the share of the units that have it."""

    factors: Array
    shares: Array


_ALL_AVERAGE = Uses(np.ones(1), np.ones(1))


def use_by_unit(part: Component, units: int) -> list[float]:
    """From the left. A unit with no tag, or with no factor for it, has 1."""
    if not part.relative_use:
        return [1.0] * units
    factors = [part.relative_use.get(tag, 1.0) for tag in (part.tags or ())[:units]]
    return factors + [1.0] * (units - len(factors))


def uses_of(part: Component, band: float = 0.1) -> Uses:
    """If there are more than a few, those within a `band` of log use are taken at their mean."""
    if not (part.relative_use and part.tags):
        return _ALL_AVERAGE
    each = np.array(use_by_unit(part, len(part.tags)))
    factors, counts = np.unique(each, return_counts=True)
    if len(factors) > _FEW:
        _, bands, counts = np.unique(np.log(each) // band, return_inverse=True, return_counts=True)
        factors = np.bincount(bands, each) / counts
    return Uses(factors, counts / len(each))
