"""Pairs of spares and repairers: how long each lasts, and the cheapest that will do."""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analytics import progress
from analytics.assets.spares_exact import from_log, log_climb_times
from analytics.assets.spares_simulation import EVENT_BUDGET, Sample, Shop, simulate

MAX_SPARES = 1_000
_RUNS_PER_PAIR = 4_000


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

    def exceeds(self, other: "Estimate") -> bool:
        """By more than sampling or rounding could explain."""
        noise = 2 * math.hypot(self.error, other.error) + 1e-9 * other.mean
        return self.mean > other.value + noise


class ExactMeans:
    def __init__(self, failure_rate: float, repair_rate: float) -> None:
        self._rates = failure_rate, repair_rate
        self._log_means = np.empty((0, 0))

    def estimate(self, pair: Pair, target: float = math.inf) -> Estimate:
        spares, repairers = pair.useful
        if spares >= len(self._log_means):
            size = min(2 * spares + 16, max(spares, MAX_SPARES + 8))
            climbs = log_climb_times(*self._rates, size, np.arange(1, size + 1))
            self._log_means = np.logaddexp.accumulate(climbs)
        return Estimate(from_log(self._log_means[spares, repairers - 1]))


class SimulatedMeans:
    """Each pair is simulated once, on a small budget, and all of them within a common one."""

    def __init__(self, shop: Shop, seed: int, known: dict[Pair, Sample]) -> None:
        self._shop, self._seed = shop, seed
        self._known = {pair.useful: Estimate.of(sample) for pair, sample in known.items()}
        self._events_left = 3.0 * EVENT_BUDGET

    def estimate(self, pair: Pair, target: float = math.inf) -> Estimate:
        """With a `target`, it is enough to learn that the mean is well above it."""
        pair = pair.useful
        if pair not in self._known:
            self._known[pair] = self._simulate(pair, target)
        return self._known[pair]

    def _simulate(self, pair: Pair, target: float) -> Estimate:
        # Neither a spare nor a repairer ever brings a stop forward.
        smaller = [
            estimate
            for other, estimate in self._known.items()
            if other.spares <= pair.spares and other.repairers <= pair.repairers
        ]
        floor = max((estimate.mean for estimate in smaller), default=0.0)
        is_search = target < math.inf
        is_settled = any(e.is_floor and (e.mean >= target or not is_search) for e in smaller)
        if is_settled or self._events_left <= 0:
            return Estimate(floor, is_floor=True)
        shop = self._shop._replace(**pair._asdict())
        budget = EVENT_BUDGET / (5 if is_search else 25)
        with progress.watch(None):
            sample = simulate(shop, _RUNS_PER_PAIR, self._seed, budget, enough=2 * target)
        self._events_left -= sample.events
        if sample.cut_short:
            return Estimate(max(floor, sample.mean), is_floor=True)
        return Estimate.of(sample)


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
