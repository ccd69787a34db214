"""Times across the whole round of tests. Units tested on the same dates are down together."""

import math
from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Array
from analytics.compute.quadrature import gauss_rule
from analytics.systems.renewal.hidden import TestCycle

MAX_DATES = 3_000
NO_COMMON_CYCLE = (
    f"test_interval: the tests do not repeat together within {MAX_DATES:,} dates, so the figures "
    "are averaged over a sample of times and may be off by 1%. Round the intervals to avoid this."
)
_SAMPLED_TIMES = 50_000
# Repairs begin at a test, so most happens just after one.
_SHARES_OF_A_GAP = np.array([0, 1e-5, 1e-4, 6e-4, 3e-3, 0.01, 0.03, 0.08, 0.2, 0.4, 0.7])


class Round(NamedTuple):
    times: Array
    weights: Array
    is_whole: bool


def round_of(tests: Collection[tuple[TestCycle, float]]) -> Round:
    """For these cycles, each with the offset of its dates."""
    if not tests:
        return Round(np.zeros(1), np.ones(1), True)
    intervals = {cycle.interval for cycle, _ in tests}
    length = _common_cycle(intervals)
    schedules = {(cycle.interval, offset % cycle.interval) for cycle, offset in tests}
    if sum(length / interval for interval, _ in schedules) > MAX_DATES:
        shares = np.arange(1, _SAMPLED_TIMES + 1) * (math.sqrt(5) - 1) / 2 % 1
        weights = np.full(_SAMPLED_TIMES, 1 / _SAMPLED_TIMES)
        return Round(shares * min(length, 1e3 * max(intervals)), weights, False)

    def every(interval: float, offset: float) -> Array:
        return offset % interval + interval * np.arange(round(length / interval))

    dates = np.unique(np.concatenate([every(*schedule) for schedule in schedules]))
    gaps = np.diff(dates, append=dates[0] + length)
    kinks = {(c.interval, offset + kink) for c, offset in tests for kink in c.kinks[::2].tolist()}
    edges = np.r_[(dates + np.outer(_SHARES_OF_A_GAP, gaps)).ravel(), *(every(*k) for k in kinks)]
    edges = np.unique(np.r_[0, edges % length, length])
    times, weights = gauss_rule(edges[:-1], edges[1:])
    return Round(times.ravel(), weights.ravel() / length, True)


def _common_cycle(intervals: set[float]) -> float:
    shortest, multiple = min(intervals), 1
    for interval in intervals:
        ratio = Fraction(interval / shortest).limit_denominator(MAX_DATES)
        multiple = math.lcm(multiple, ratio.numerator)
        if multiple > 10**9 or not math.isclose(ratio, interval / shortest, rel_tol=1e-9):
            return math.inf
    return shortest * multiple
