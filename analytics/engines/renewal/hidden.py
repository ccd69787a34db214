"""A unit whose failures stay hidden until a test.

It starts afresh at each test that finds it failed: a repair, then a life, then the wait for a test.
So its state depends only on the tests since then, and on the time since the last of them.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.interpolate import PchipInterpolator

from analytics.compute.arrays import Array
from analytics.compute.quadrature import gauss_rule
from analytics.distributions import Continuous, Fixed
from analytics.engines.renewal.history import BYTES, UnitHistory, too_detailed

_FEWEST_TESTS, _MOST_TESTS = 48, 2_000
_PHASES = np.union1d(np.geomspace(1e-7, 1, 80), np.linspace(0, 1, 49))
_REPAIR_HAZARDS = np.r_[0, np.geomspace(0.004, 30, 12)]


class TestCycle:
    """The long run, by the time since the last test. `phases` are close enough to draw it."""

    def __init__(self, life: Continuous, repair: Continuous, interval: float) -> None:
        self.life, self.repair, self.interval = life, repair, interval
        kinks = np.mod([*life.kinks, *repair.kinks], interval)
        self.kinks = np.outer(kinks, [1 - 1e-9, 1 + 1e-9]).ravel().clip(0, interval)
        self.phases = np.union1d(_PHASES * interval, self.kinks)
        reach = float(life.age_at(25) + repair.age_at(25)) / interval + 1
        # Once the tests are close beside the spread of lives, failures fall evenly between them.
        is_smooth = life.sd_time > 4 * interval and repair.age_at(15) < _FEWEST_TESTS * interval
        tests = math.ceil(min(reach, _FEWEST_TESTS if is_smooth else _MOST_TESTS))
        ended, repairing = self.after_detection(tests)
        share, lasts = self.phases / interval, 1 - ended[-1, -1]
        slope = (ended[-1, -1] - ended[-1, 0]) * (lasts > 1e-9)
        failed = (
            (ended - ended[:, :1]).sum(axis=0) + lasts * share + slope * share * (1 - share) / 2
        )
        self._failed = PchipInterpolator(self.phases, failed)
        self._repairing = PchipInterpolator(self.phases, repairing.sum(axis=0))
        self.undetected = float(self._failed.integrate(0, interval))
        self.length = life.mean_time + repair.mean_time + self.undetected

    def down(self, phase: Array) -> Array:
        chance = (self._failed(phase) + self._repairing(phase)) * self.interval / self.length
        return chance.clip(0, 1)

    def failure_rate(self, phase: Array) -> Array:
        return self._failed(phase, 1) * self.interval / self.length

    def after_detection(self, tests: int) -> tuple[Array, Array]:
        """The chances of having failed again, and of still being in repair: a row for each test."""
        times = self.interval * np.arange(tests)[:, None] + self.phases
        repairs, weights = np.array([self.repair.mean_time]), np.ones(1)
        if not isinstance(self.repair, Fixed):
            hazards, weights = map(np.ravel, gauss_rule(_REPAIR_HAZARDS[:-1], _REPAIR_HAZARDS[1:]))
            repairs, weights = self.repair.age_at(hazards), weights * np.exp(-hazards)
        ended = np.zeros_like(times)
        for repair, weight in zip(repairs, weights / weights.sum(), strict=True):
            ended += weight * self.life.cdf((times - repair).clip(0))
        return ended, self.repair.survival(times)


@lru_cache(maxsize=256)
def cycle_of_tests(life: Continuous, repair: Continuous | None, interval: float) -> TestCycle:
    return TestCycle(life, repair or Fixed(value=0), interval)


class HiddenHistory(UnitHistory):
    """From new. Row k of a table covers the time up to the k-th test, and the last row repeats."""

    def __init__(self, cycle: TestCycle, offset: float, horizon: float) -> None:
        super().__init__(cycle.life, cycle.repair)
        interval, phases = cycle.interval, cycle.phases
        self._interval, self._start = interval, -(-offset % interval)
        needed = math.ceil((horizon - self._start) / interval) + 1
        tests = min(needed, _MOST_TESTS)
        ended, repairing = cycle.after_detection(tests)
        first = cycle.life.cdf(
            (self._start + interval * np.arange(tests)[:, None] + phases).clip(0)
        )
        failed, again = first - first[:, :1], ended - ended[:, :1]
        down = failed.copy()
        for test in range(1, tests):
            found = failed[test - 1, -1]
            failed[test:] += found * again[:-test]
            down[test:] += found * (again[:-test] + repairing[:-test])
        self._tables = [PchipInterpolator(phases, table, axis=1) for table in (down, failed)]
        self._found = np.r_[0, failed[:, -1].cumsum()]
        self.is_accurate = needed == tests or (
            needed < 10 * tests and np.allclose(down[-1], down[tests // 2], rtol=1e-5)
        )
        dates = self._start + interval * np.arange(min(needed, 10 * tests))
        marks = np.r_[phases[::8], cycle.kinks, interval * (1 - 1e-9)]
        self.breaks = np.unique(
            np.r_[0, np.add.outer(dates, marks).ravel().clip(0, horizon), horizon]
        )
        self.knots = self.breaks
        self._table_bytes = 2 * self._tables[0].c.nbytes
        if not BYTES.spend(self.nbytes):
            raise too_detailed()

    def _down(self, time: Array) -> Array:
        return self._looked_up(self._tables[0], time)[1]

    def _failures(self, time: Array) -> Array:
        tests, since = self._looked_up(self._tables[1], time)
        rows = np.minimum(tests, len(self._found) - 1)
        return self._found[rows] + (tests - rows) * (self._found[-1] - self._found[-2]) + since

    def _looked_up(self, table: PchipInterpolator, time: Array) -> tuple[np.ndarray, Array]:
        """On the date of a test, it has not yet been made."""
        tests = (np.ceil((time - self._start) / self._interval) - 1).clip(0).astype(int)
        phase = time - self._start - tests * self._interval
        piece = (np.searchsorted(table.x, phase) - 1).clip(0, len(table.x) - 2)
        powers = table.c[:, piece, np.minimum(tests, table.c.shape[2] - 1)]
        return tests, np.polynomial.polynomial.polyval(phase - table.x[piece], powers[::-1], False)
