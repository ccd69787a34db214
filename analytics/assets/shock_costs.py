"""What shocks cost when the whole system is replaced at an interval, and the best interval.

With N shocks so far, a component has been replaced N div k times and carries N mod k shocks.
Over its first two lives these are summed from Poisson tails, which keeps the digits of tiny
values. Later they are a few damped waves about their long-run values.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from analytics.arrays import Array

_FADED = 40.0  # a wave that has shrunk by exp(−40) is lost in rounding
_LEAST_SAVING = 1e-12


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


def best_interval(parts: Sequence[Part], system_cost: float) -> float:
    """The global minimum of the cost rate, or infinity if nothing beats never replacing."""
    # The others add the same to every interval's cost, which would only blur the comparison.
    parts = [part for part in parts if part.shocks_to_replace > 1 and part.never_cost_rate]
    never = sum(part.never_cost_rate for part in parts)
    # Below this range the replacement alone costs more than never. Above it the curve is monotone.
    if not parts or (low := system_cost / never) >= (high := max(p.settling_time for p in parts)):
        return math.inf
    intervals, costs = _survey(parts, system_cost, low, high)
    padded = np.concatenate([[np.inf], costs, [np.inf]])
    dips = np.flatnonzero((costs <= padded[:-2]) & (costs <= padded[2:]))
    dips = dips[np.argsort(costs[dips])[:16]]
    brackets = intervals[np.clip(dips[:, None] + [-1, 0, 1], 0, len(intervals) - 1)]
    interval, cost = _polish(parts, system_cost, brackets)
    return interval if cost < never * (1 - _LEAST_SAVING) else math.inf


def _survey(parts: list[Part], system_cost: float, low: float, high: float) -> tuple[Array, Array]:
    """Branch and bound: halve each span until it cannot win, or is too short to hide a dip."""
    edges = np.geomspace(low, high, 2 + int(2 * (math.log(high) - math.log(low))))
    starts, ends = edges[:-1], edges[1:]
    best = sum(part.never_cost_rate for part in parts)
    seen = [np.array([[high], _cost_rate(parts, system_cost, edges[-1:])])]
    while starts.size:
        costs, finest = system_cost / starts, 0.05 * starts
        floors = system_cost / np.array([starts, ends])
        for part in parts:
            own = part.cost_rate(starts)
            costs = costs + own
            # Both floors are linear in 1 / interval, so their sum is least at an end of the span.
            spent = np.array([own, own * starts / ends])
            settled = part.never_cost_rate - part.most_saved(starts) / np.array([starts, ends])
            floors += np.where(spent.sum(axis=0) > settled.sum(axis=0), spent, settled)
            # No feature is much narrower than the spread in the time of the latest shock.
            grain = np.where(starts < part.settling_time, np.sqrt(starts / part.rate) / 4, np.inf)
            finest = np.minimum(finest, grain)
        seen.append(np.array([starts, costs]))
        best = min(best, costs.min())
        split = (floors.min(axis=0) < best * (1 - _LEAST_SAVING)) & (ends - starts > finest)
        starts, ends = starts[split], ends[split]
        middles = (starts + ends) / 2
        starts, ends = np.concatenate([starts, middles]), np.concatenate([middles, ends])
    intervals, costs = np.concatenate(seen, axis=1)
    intervals, first = np.unique(intervals, return_index=True)
    return intervals, costs[first]


def _polish(parts: list[Part], system_cost: float, brackets: Array) -> tuple[float, float]:
    """Zoom in on every dip at once. A bracket is a row: its left, lowest and right points."""
    for _ in range(8):
        left, middle, right = brackets.T
        halves = np.linspace(left, middle, 8, endpoint=False), np.linspace(middle, right, 9)
        grid = np.concatenate(halves).T
        costs = _cost_rate(parts, system_cost, grid.ravel()).reshape(grid.shape)
        around = costs.argmin(axis=1).clip(1, 15)[:, None] + [-1, 0, 1]
        brackets = np.take_along_axis(grid, around, axis=1)
    return float(grid.flat[costs.argmin()]), float(costs.min())


def _cost_rate(parts: list[Part], system_cost: float, intervals: Array) -> Array:
    return sum((part.cost_rate(intervals) for part in parts), system_cost / intervals)
