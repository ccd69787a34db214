"""Histories of units whose running time matters: those repaired in part, or used more or less."""

from functools import cached_property

import numpy as np

from analytics.compute.arrays import Array
from analytics.distributions import Continuous
from analytics.engines.renewal.history import UnitHistory
from analytics.model.timetable import repair_times
from analytics.model.use import Uses
from analytics.model.virtual_age import failure_rate, mean_failures

_LIVES = np.r_[0, np.geomspace(1e-9, 0.05, 300), np.geomspace(0.0505, 1e4, 2_000)]
_REPAIR_QUANTILES = 16


class PartialRepairHistory(UnitHistory):
    """M is exact in running time. The calendar is that plus the mean time spent in repair.

    That holds while repairs are short beside the time between failures, and in the long run.
    """

    is_accurate = True

    def __init__(self, life: Continuous, repair: Continuous, restoration: float) -> None:
        super().__init__(life, repair)
        self._cycle = 1 / failure_rate(life, restoration) + repair.mean_time
        self._long_run_down = repair.mean_time / self._cycle
        self._restoration = restoration
        running = life.mean_time * _LIVES
        in_repair = repair.mean_time * self._in_running(running).clip(None, 1e100)
        self.knots, self.breaks = running + in_repair, np.zeros(0)
        self._log_running = np.log(running[1:])

    def _in_running(self, running: Array) -> Array:
        return mean_failures(self._life, self._restoration, running)

    def _failures(self, time: Array) -> Array:
        logs = np.interp(np.log(time.clip(1e-300)), np.log(self.knots[1:]), self._log_running)
        return self._in_running(np.minimum(np.exp(logs), time)).clip(None, 1e100)

    def _down(self, time: Array) -> Array:
        return np.interp(time, self.knots, self._down_at_knots)

    @cached_property
    def _down_at_knots(self) -> Array:
        """It is down if it has failed within the length of a repair."""
        if not self._repair.mean_time:
            return np.zeros(len(self.knots))
        repairs = repair_times(self._repair).reshape(_REPAIR_QUANTILES, -1).mean(axis=1)
        before = self._failures((self.knots - repairs[:, None]).clip(0))
        return self._failures(self.knots) - before.mean(axis=0)


class MeanHistory(UnitHistory):
    """The mean over units that differ in use: each runs through one history at its own speed.

    Repairs take as long whatever the use. `usual` must reach as far as the busiest unit gets.
    """

    def __init__(self, usual: UnitHistory, uses: Uses) -> None:
        self._usual, self._uses, self.is_accurate = usual, uses, usual.is_accurate
        repair = usual._repair.mean_time
        rates = uses.factors / (usual._cycle - repair + uses.factors * repair)
        self._cycle = 1 / float(uses.shares @ rates)
        self._long_run_down = repair / self._cycle

        # Far enough for the busiest to go on until the least used has reached the last knot.
        reach = usual.knots[-1] * 2 * uses.factors.max() / uses.factors.min()
        self._usual_times = np.r_[usual.knots, usual.knots[-1] * (1 + 1e-12), reach]
        self._in_repair = in_repair = usual.time_down(self._usual_times)
        self._own_times = (self._usual_times - in_repair) / uses.factors[:, None] + in_repair
        every = np.unique(self._own_times[:, :-1])
        self.knots = np.union1d(every[:: len(uses.factors)], every[-1:])
        self.breaks = np.zeros(0)
        self._table_bytes = self._own_times.nbytes

    def time_down(self, time: Array) -> Array:
        within = np.minimum(time, self.knots[-1])
        each = np.stack([np.interp(within, own, self._in_repair) for own in self._own_times], -1)
        return each @ self._uses.shares + (time - within) * self._long_run_down

    def _as_usual(self, time: Array) -> Array:
        """With a last axis for the uses: when a unit at the usual use has run for as long."""
        return np.stack([np.interp(time, own, self._usual_times) for own in self._own_times], -1)

    def _failures(self, time: Array) -> Array:
        return self._usual.failures(self._as_usual(time)) @ self._uses.shares

    def _down(self, time: Array) -> Array:
        down = self._usual.down(self._as_usual(time))
        return down / (down + (1 - down) / self._uses.factors) @ self._uses.shares
