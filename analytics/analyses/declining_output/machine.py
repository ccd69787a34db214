"""A machine whose failures destroy some of its producing elements."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analytics.compute.arrays import Array
from analytics.distributions import Continuous


@dataclass(frozen=True)
class Machine:
    """The solvers work with the *shortfall*: how far a profit rate is below `full_rate`.

    It is a ratio of sums of positive terms, so it keeps its digits even when it is tiny.
    """

    life: Continuous
    units: int
    loss_probability: float
    unit_profit: float
    repair_cost: float
    replacement_cost: float

    @property
    def full_rate(self) -> float:
        return self.unit_profit * self.units

    @property
    def never_improves(self) -> bool:
        """Whether age never makes failures rarer, so that one failure ahead is all that counts."""
        return self.life.ageing in ("rising", "constant")

    @property
    def never_replace_shortfall(self) -> float:
        """In the long run no element is left, if any can be lost, and only repairs remain."""
        if math.isinf(self.life.cumulative_hazard(max(self.life.kinks, default=0))):
            return math.inf  # it cannot run past its longest life
        repairs = self.repair_cost and self.repair_cost * float(self.life.hazard(math.inf))
        return repairs + (self.full_rate if self.loss_probability else 0)

    def share_lost(self, failures: ArrayLike) -> Array:
        """The chance that an element is gone after a positive number of failures."""
        return -np.expm1(np.multiply(failures, np.log1p(-self.loss_probability)))
