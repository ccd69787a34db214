"""A fixed life and a fixed repair, which repeat exactly."""

import numpy as np

from analytics.compute.arrays import Array
from analytics.distributions import Continuous
from analytics.engines.renewal.history import UnitHistory

_MAX_CYCLES = 2_500


class PeriodicHistory(UnitHistory):
    def __init__(self, life: Continuous, repair: Continuous, horizon: float) -> None:
        super().__init__(life, repair)
        end = min(horizon, _MAX_CYCLES * self._cycle)
        mended = self._cycle * np.arange(int(end / self._cycle) + 2)
        jumps = np.r_[mended, mended + life.mean_time]
        times = np.r_[jumps, jumps * (1 - 1e-12), np.linspace(0, end, 200)]
        self.knots = self.breaks = np.union1d(times[times < end], [end])
        self.is_accurate = not end < horizon < np.inf

    def _down(self, time: Array) -> Array:
        return self._failures(time) - self._cycles(time)

    def _failures(self, time: Array) -> Array:
        return self._cycles(time + self._repair.mean_time)

    def _cycles(self, time: Array) -> Array:
        return np.floor(time / self._cycle * (1 + 1e-14))  # a jump counts despite rounding
