"""Availability over time from new, by the alternating renewal equations.

>>> from analytics.distributions import Exponential
>>> history = unit_history(Exponential(mean=9), Exponential(mean=1), horizon=2)
>>> round(float(history.down(np.array(2.0))), 5)  # (1 − exp(−2 / 0.9)) / 10
0.08916
"""

from functools import lru_cache

import numpy as np

from analytics.distributions import Continuous, Fixed
from analytics.engines.renewal.clockwork import ClockworkHistory
from analytics.engines.renewal.history import BYTES, UnitHistory, too_detailed
from analytics.engines.renewal.lattice import LatticeHistory
from analytics.engines.renewal.periodic import PeriodicHistory
from analytics.engines.renewal.running import PartialRepairHistory


def unit_history(
    life: Continuous, repair: Continuous | None, horizon: float = np.inf, restoration: float = 1.0
) -> UnitHistory:
    """One unit's history up to `horizon`, or until it has settled into its long run."""
    history = _solved(life, repair, horizon, restoration)
    if not BYTES.spend(history.nbytes, once_for=(life, repair, horizon, restoration)):
        raise too_detailed()
    return history


@lru_cache(maxsize=128)
def _solved(
    life: Continuous, repair: Continuous | None, horizon: float, restoration: float
) -> UnitHistory:
    repair = repair or Fixed(value=0)
    if restoration < 1:
        return PartialRepairHistory(life, repair, restoration)
    if not isinstance(life, Fixed):
        return LatticeHistory(life, repair, horizon)
    solver = PeriodicHistory if isinstance(repair, Fixed) else ClockworkHistory
    return solver(life, repair, horizon)
