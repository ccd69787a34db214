"""The time until a shop with exponential lives and repairs runs out of spares.

The number of broken machines is a birth–death chain. The time to stop is the sum of independent
climbs from i broken to i + 1. Every recurrence here adds positive terms, as logarithms or as
shares of the mean, so nothing cancels or overflows however rare a shortage is.

>>> round(Chain(failure_rate=5, repair_rate=8, spares=2, repairers=1).mean, 9)
1.752
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analytics.compute.arrays import Array

# Abate and Whitt's Euler inversion errs by about exp(−damping), and rounds by exp(damping / 2).
_DAMPING = 24.0
_EULER_WEIGHTS = np.array([math.comb(16, i) for i in range(17)]) / 2**16


def log_climb_times(
    failure_rate: float, repair_rate: float, spares: int, crews: ArrayLike
) -> Array:
    """The log mean time from i broken to i + 1, a row for each i and a column for each crew."""
    busy = np.minimum.outer(np.arange(1, spares + 1), np.asarray(crews))
    log_odds = np.log(busy * (repair_rate / failure_rate))
    climbs = np.zeros((spares + 1, *busy.shape[1:]))
    for broken, odds in enumerate(log_odds):
        climbs[broken + 1] = np.logaddexp(0, odds + climbs[broken])
    return climbs - math.log(failure_rate)


def from_log(value: float) -> float:
    """Infinite where a float cannot hold it."""
    with np.errstate(over="ignore"):
        return float(np.exp(value))


@dataclass(frozen=True)
class Chain:
    """`failure_rate` is the whole shop's, and `repair_rate` one repairer's."""

    failure_rate: float
    repair_rate: float
    spares: int
    repairers: int

    @property
    def mean(self) -> float:
        return from_log(self._log_mean)

    @property
    def sd(self) -> float:
        return from_log(self._log_mean + math.log(self._relative_variance) / 2)

    def survival(self, times: ArrayLike) -> Array:
        """The chance of no stop by each time, by inverting the Laplace transform."""
        with np.errstate(all="ignore"):
            scaled = np.exp(np.log(np.atleast_1d(times)) - self._log_mean).clip(1e-30, 1e4)
            terms = np.arange(40 + 3 * math.isqrt(self.spares))
            shift = self._tilt(scaled) + _DAMPING / (2 * scaled)
            points = shift[:, None] + 1j * np.pi * terms / scaled[:, None]
            density, survival, _ = self._transforms(points)
            # Invert whichever tail is the smaller, so that it keeps its digits.
            is_early = scaled < 1
            series = np.where(is_early[:, None], density / points, survival).real * (-1.0) ** terms
            series[:, 0] /= 2
            total = series.cumsum(axis=1)[:, -len(_EULER_WEIGHTS) :] @ _EULER_WEIGHTS
            tail = np.exp(shift * scaled + np.log(total.clip(0) / scaled))
        return np.where(is_early, 1 - tail, tail).clip(0, 1)

    @cached_property
    def _log_climbs(self) -> Array:
        return log_climb_times(self.failure_rate, self.repair_rate, self.spares, self.repairers)

    @cached_property
    def _log_mean(self) -> float:
        return float(np.logaddexp.reduce(self._log_climbs))

    @cached_property
    def _climbs(self) -> list[tuple[float, float]]:
        """Each climb's share of the mean, and the part of it that is spent at its own level."""
        shares = np.exp(self._log_climbs - self._log_mean)
        direct = np.exp(-self._log_climbs - math.log(self.failure_rate))
        return list(zip(shares.tolist(), direct.tolist(), strict=True))

    @cached_property
    def _relative_variance(self) -> float:
        """The variance over the squared mean. `excess` is a climb's E[T²] / (2 E[T])."""
        excess = variance = 0.0
        for share, direct in self._climbs:
            excess = share + (1 - direct) * excess
            variance += share * (2 * excess - share)
        return variance

    def _transforms(self, points: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        """Of the density and of the survival, with the mean as the unit of time.

        The third array tells whether each point lies to the right of every pole, if it is real.
        """
        density, survival = np.ones_like(points), np.zeros_like(points)
        previous, converges = np.zeros_like(points), np.full(points.shape, True)
        for share, direct in self._climbs:
            lag = direct + (1 - direct) * previous
            climb = 1 / (1 + share * points * lag)
            previous = lag * climb
            survival += share * density * previous
            density *= climb
            converges &= climb.real > 0
        return density, survival, converges

    def _tilt(self, scaled: Array) -> Array:
        """Where Chernoff's bound is tightest: inverting from there keeps a far tail's digits."""
        candidates = np.linspace(0, -1 / self._relative_variance, 500, endpoint=False)
        density, _, converges = self._transforms(candidates)
        log_density = np.where(converges & (density < 1e280), np.log(density), np.inf)
        return candidates[(np.outer(scaled, candidates) + log_density).argmin(axis=1)]
