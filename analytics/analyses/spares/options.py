"""Pairs of spares and repairers: how long each lasts, and the cheapest that will do."""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analytics.analyses.spares.exact import from_log, log_climb_times
from analytics.analyses.spares.simulation import EVENT_BUDGET, Sample, Shop, simulate
from analytics.compute import progress

MAX_SPARES = 1_000


class Pair(NamedTuple):
    spares: int
    repairers: int

    @property
    def useful(self) -> "Pair":
        """While the shop runs, no more machines are broken than it has spares."""
        return Pair(self.spares, max(1, min(self)))


class Estimate(NamedTuple):
    """A mean time to stop. If `is_floor`, it is only known to be longer than this."""

    mean: float
    error: float = 0.0
    is_floor: bool = False

    @classmethod
    def of(cls, sample: Sample) -> "Estimate":
        return cls(sample.mean, sample.standard_error, sample.cut_short)

    @property
    def value(self) -> float:
        return math.inf if self.is_floor else self.mean

    def is_near(self, target: float) -> bool:
        """So near that sampling could have put it on the wrong side."""
        return not self.is_floor and abs(self.mean - target) < 2 * self.error

    def exceeds(self, other: "Estimate") -> bool:
        """By more than sampling or rounding could explain."""
        noise = 2 * math.hypot(self.error, other.error) + 1e-9 * other.mean
        return self.mean > other.value + noise


class ExactMeans:
    def __init__(self, failure_rate: float, repair_rate: float) -> None:
        self._rates = failure_rate, repair_rate
        self._log_means = np.empty((0, 0))

    def estimate(self, pair: Pair, target: float | None = None) -> Estimate:
        spares, repairers = pair.useful
        if spares >= len(self._log_means):
            size = min(2 * spares + 16, max(spares, MAX_SPARES + 8))
            climbs = log_climb_times(*self._rates, size, np.arange(1, size + 1))
            self._log_means = np.logaddexp.accumulate(climbs)
        return Estimate(from_log(self._log_means[spares, repairers - 1]))


class SimulatedMeans:
    """A quick look at each pair, and a longer one if a target hangs on it, all within a budget."""

    def __init__(self, shop: Shop, seed: int, known: dict[Pair, Sample]) -> None:
        self._shop, self._seed = shop, seed
        self._known = {pair.useful: Estimate.of(sample) for pair, sample in known.items()}
        self._final = set(self._known)
        self._events, self._budget = 0, 3 * EVENT_BUDGET

    def estimate(self, pair: Pair, target: float | None = None) -> Estimate:
        pair = pair.useful
        if pair not in self._known:
            self._known[pair] = self._inherited(pair)
            if not any(smaller.is_floor for smaller in self._smaller(pair)):
                self._simulate(pair, 4_000, EVENT_BUDGET / 25)
        if target and pair not in self._final:
            found = self._inherited(pair) if self._known[pair].is_floor else self._known[pair]
            self._known[pair] = found
            if found.is_floor and found.mean < target:
                self._simulate(pair, 100, EVENT_BUDGET / 2, enough=1.5 * target)
            if self._known[pair].is_near(target):
                self._simulate(pair, 20_000, EVENT_BUDGET / 5)
            self._final.add(pair)
        return self._known[pair]

    def _smaller(self, pair: Pair) -> list[Estimate]:
        return [
            estimate
            for other, estimate in self._known.items()
            if other != pair and other.spares <= pair.spares and other.repairers <= pair.repairers
        ]

    def _inherited(self, pair: Pair) -> Estimate:
        """Neither a spare nor a repairer ever brings a stop forward."""
        known = [*self._smaller(pair), self._known.get(pair, Estimate(0))]
        return Estimate(max(estimate.mean for estimate in known), is_floor=True)

    def _simulate(self, pair: Pair, runs: int, budget: float, enough: float = math.inf) -> None:
        if self._events >= self._budget:
            return
        progress.report("Trying other pairs", self._events, self._budget)
        shop = self._shop._replace(spares=pair.spares, repairers=pair.repairers)
        with progress.watch(None):
            sample = simulate(shop, runs, self._seed, budget, enough)
        self._events += int(sample.events)
        if not sample.cut_short or (
            self._known[pair].is_floor and sample.mean > self._known[pair].mean
        ):
            self._known[pair] = Estimate.of(sample)


def cheapest_pair(meets: Callable[[Pair], bool], cost: Callable[[Pair], float]) -> Pair | None:
    """Start from the fewest spares that could do, then trade repairers for spares."""

    def fewest_spares(repairers: int, low: int, high: int) -> int:
        return _first(lambda spares: meets(Pair(spares, repairers)), low, high)

    spares = fewest_spares(MAX_SPARES, 0, MAX_SPARES)
    if spares > MAX_SPARES:
        return None
    best = Pair(spares, _first(lambda crew: meets(Pair(spares, crew)), 1, spares - 1))
    for repairers in range(best.repairers - 1, 0, -1):
        dearer = (
            n for n in range(spares, MAX_SPARES + 1) if cost(Pair(n, repairers)) >= cost(best)
        )
        too_many = next(dearer, MAX_SPARES + 1)
        spares = fewest_spares(repairers, spares, too_many - 1)
        if spares < too_many:
            best = Pair(spares, repairers)
    return best


def _first(holds: Callable[[int], bool], low: int, high: int) -> int:
    """The least number that holds, else one past the range. Small ones are cheaper to try."""
    stride = 1
    while low <= high:
        probe = min(low + stride - 1, high)
        if holds(probe):
            return low + bisect_left(range(low, probe), True, key=holds)
        low, stride = probe + 1, 2 * stride
    return low
