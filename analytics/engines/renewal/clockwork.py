"""The renewal equations for a life of fixed length and a random repair.

The n-th failure comes n lives and n − 1 repairs after the start, so only sums of repairs are
random. Each sum gets a lattice of its own size, however short repairs are beside the life.
"""

import math
from collections.abc import Callable

import numpy as np

from analytics.compute.arrays import Array
from analytics.distributions import Continuous, Fixed
from analytics.engines.renewal.history import UnitHistory
from analytics.engines.renewal.lattice import Transform, lattice_masses

_MAX_CYCLES = 200
_STEPS = 2**14
_POINTS = np.arange(_STEPS + 1.0)
_LEVELS = np.r_[1e-7, 1e-5, 1e-3, np.linspace(0.01, 0.99, 25), 1 - np.geomspace(4e-3, 1e-8, 12)]


class ClockworkHistory(UnitHistory):
    def __init__(self, life: Continuous, repair: Continuous, horizon: float) -> None:
        super().__init__(life, repair)
        end = min(horizon, _MAX_CYCLES * self._cycle)
        self._sums: list[Callable[[Array], Array]] = [Fixed(value=0).cdf]
        knots, quantiles = [np.linspace(0, end, 200)], np.zeros(1)
        while (start := len(self._sums) * life.mean_time) + quantiles[0] <= end * (1 + 1e-12):
            if len(self._sums) > 2 * _MAX_CYCLES:
                end = min(end, start + quantiles[0])
                break
            knots.append(start + quantiles)
            cdf, quantiles = self._sum_of_repairs(len(self._sums), max(end - start, 1e-9 * end))
            self._sums.append(cdf)
            knots.append(start + quantiles)
        times = np.concatenate(knots)
        times = np.r_[times, life.mean_time * (1 - 1e-10)]
        self.knots = self.breaks = np.union1d(times[times < end], [end])
        self._table_bytes = len(self._sums) * _POINTS.nbytes
        self.is_accurate = not end < horizon < np.inf

    def _down(self, time: Array) -> Array:
        return self._count(time, repaired=False) - self._count(time, repaired=True)

    def _failures(self, time: Array) -> Array:
        return self._count(time, repaired=False)

    def _count(self, time: Array, *, repaired: bool) -> Array:
        """The expected failures, or completed repairs, by each time."""
        count, time = np.zeros_like(time), time * (1 + 1e-13)  # a jump counts despite rounding
        for lives in range(1, min(len(self._sums), int(time.max() / self._life.mean_time) + 1)):
            slack = time - lives * self._life.mean_time
            count += np.where(slack < 0, 0, self._sums[lives - 1 + repaired](slack.clip(0)))
        return count

    def _sum_of_repairs(self, count: int, room: float) -> tuple[Callable[[Array], Array], Array]:
        """The distribution function of `count` repairs up to `room`, and some quantiles."""
        repair = self._repair
        if count == 1:
            return repair.cdf, repair.quantile(_LEVELS)
        spread = 8 * repair.sd_time * math.sqrt(count) + float(repair.age_at(20))
        step = min(room, count * repair.mean_time + spread) / _STEPS
        transform = Transform(_STEPS + 1)
        masses = transform.back(transform.forward(lattice_masses(repair, step, _STEPS)) ** count)
        cdf = masses.cumsum() - masses / 2
        cdf[0] = 0
        quantiles: Array = step * np.interp(_LEVELS, cdf, _POINTS, right=np.inf)
        return lambda time: np.interp(time / step, _POINTS, cdf), quantiles
