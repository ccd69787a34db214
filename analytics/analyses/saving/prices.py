"""The mean costs that a component's records leave plausible, as they are means of a sample."""

import math
import zlib

import numpy as np
from scipy import special

from analytics.compute.arrays import Array
from analytics.model.component import Component

_UNMODELLED = 0.1
"""A doubt that more records do not narrow: of late and skipped jobs, and of the form of a life."""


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
        spread = 0 if error is None else min(math.hypot(error, _UNMODELLED), 1)
        shifts[row, 1:] = cost * np.expm1(spread * rng.permutation(normals))
    return shifts
