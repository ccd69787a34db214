"""The mean costs that a component's records leave plausible, as they are means of a sample."""

import zlib

import numpy as np
from scipy import special

from analytics.compute.arrays import Array
from analytics.model.component import Component


def price_shifts(name: str, part: Component, cases: int) -> Array:
    """What to add to its costs of a failure and of a service: a row each, and a column a case.

    The first case is the fitted one, as in `Lives`.
    """
    shifts, evidence = np.zeros((2, cases)), part.current_evidence
    if evidence is None or cases == 1:
        return shifts
    rng = np.random.default_rng([zlib.crc32(name.encode(errors="replace")), 1])
    normals = special.ndtri((np.arange(cases - 1) + 0.5) / (cases - 1))
    given = (part.failure_cost, evidence.cost_error), (part.pm_cost, evidence.pm_cost_error)
    for row, (cost, error) in enumerate(given):
        shifts[row, 1:] = cost * np.expm1(min(error or 0, 1) * rng.permutation(normals))
    return shifts
