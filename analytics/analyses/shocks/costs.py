"""What shocks cost when the whole system is replaced at an interval.

With N shocks so far, a component has been replaced N div k times and carries N mod k shocks.
Over its first two lives these are summed from Poisson tails, which keeps the digits of tiny
values. Later they are a few damped waves about their long-run values.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from analytics.compute.arrays import Array

_FADED = 40.0  # a wave that has shrunk by exp(−40) is lost in rounding


class Part(NamedTuple):
    rate: float
    shocks_to_replace: int
    cost_per_shock: float
    replacement_cost: float

    @property
    def never_cost_rate(self) -> float:
        rate, k, per_shock, replacement = self
        return rate * replacement / k + per_shock * (k - 1) / 2

    @property
    def settling_time(self) -> float:
        """When the slowest wave has faded. With one shock to replace there are no waves."""
        k = self.shocks_to_replace
        return _FADED / (2 * math.sin(math.pi / k) ** 2 * self.rate) if k > 1 else 0.0

    def history(self, intervals: Array) -> tuple[Array, Array]:
        """The mean number of replacements in each interval, and the mean shocks carried."""
        k, shocks = self.shocks_to_replace, self.rate * intervals
        replacements = (shocks - (k - 1) / 2) / k
        carried = (k - 1) / 2 - (k * k - 1) / (12 * shocks)
        early = (shocks < 2 * k) & (k > 1)
        if early.any():
            replacements[early], carried[early] = _from_tails(k, shocks[early])
        if (waving := ~early & (intervals < self.settling_time)).any():
            extra_replacements, extra_carried = _waves(k, shocks[waving])
            replacements[waving] += extra_replacements
            carried[waving] += extra_carried
        return replacements, carried

    def cost_rate(self, intervals: Array) -> Array:
        replacements, carried = self.history(intervals)
        return self.replacement_cost * replacements / intervals + self.cost_per_shock * carried

    def cost_rate_bounds(self, intervals: Array) -> tuple[Array, Array]:
        """The paper's theorem 1. The lower bound falls without limit as replacements get rare."""
        replacements, _ = self.history(intervals)
        carrying = self.cost_per_shock * (self.shocks_to_replace - 1) / 2
        upper = self.replacement_cost * replacements / intervals + carrying
        return (upper - carrying / replacements if carrying else upper), upper

    def most_saved(self, intervals: Array) -> Array:
        """A ceiling on what starting new saves, over any interval at least this long."""
        rate, k, per_shock, replacement = self
        sine = math.sin(math.pi / k)
        swing = 1 / np.expm1(2 * sine**2 * rate * intervals)
        left_over = np.minimum((k - 1) / 2 + swing / sine, k - 1)
        spared = np.minimum((k * k - 1) / 6 + swing / sine**2, k * k / 4)
        return replacement * left_over / k + per_shock * spared / (2 * rate)


def _from_tails(k: int, shocks: Array) -> tuple[Array, Array]:
    counts = np.arange(k, 2 * k + 10 * math.sqrt(2 * k) + 20, k)[:, None]
    reached, passed = special.gammainc(counts, shocks), special.gammainc(counts + 1, shocks)
    return reached.sum(axis=0), shocks / 2 - k * (reached - counts * passed / shocks).sum(axis=0)


def _waves(k: int, shocks: Array) -> tuple[Array, Array]:
    """The Fourier terms of N mod k. A harmonic stands for its conjugate too."""
    harmonics = np.arange(1, k // 2 + 1)
    turns = np.expm1(2j * np.pi * harmonics / k)
    alive = -turns.real * shocks.min() < _FADED
    harmonics, turns = harmonics[alive], turns[alive]
    exponents = np.outer(shocks, turns)
    waves = np.exp(exponents, out=np.zeros_like(exponents), where=exponents.real > -_FADED)
    waves *= np.where(2 * harmonics == k, 1, 2)
    replacements = -(waves / turns.conj()).real.sum(axis=1) / k
    return replacements, (waves.real / np.abs(turns) ** 2).sum(axis=1) / shocks
