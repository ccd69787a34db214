"""A history that another solver has worked out at a set of times."""

import numpy as np

from analytics.compute.arrays import Array
from analytics.engines.renewal.history import UnitHistory


class TabulatedHistory(UnitHistory):
    """Straight between its times, which must reach as far as anyone will ask."""

    is_accurate = True

    def __init__(self, times: Array, down: Array, failures: Array) -> None:
        self.knots = self.breaks = times
        self._down_at, self._failures_by = down, failures
        self._cycle, self._long_run_down = np.inf, down[-1]

    def _down(self, time: Array) -> Array:
        return np.interp(time, self.knots, self._down_at)

    def _failures(self, time: Array) -> Array:
        return np.interp(time, self.knots, self._failures_by)
