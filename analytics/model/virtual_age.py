"""How often a unit fails when each repair takes away a share of its virtual age (Kijima II).

The age v grows with running time, and at the hazard h(v) jumps to (1 - restoration) v. So the mean
number of failures f(v, t) in a time t from age v obeys the backward equation

    df/dt = df/dv + h(v) (1 + f((1 - restoration) v) - f(v)).

On a grid of ages that is a linear system, which a matrix exponential carries through time.

>>> from analytics.distributions import Weibull
>>> life = Weibull(shape=2, scale=100)
>>> [round(float(mean_failures(life, share, 300)), 1) for share in (0, 0.5, 1)]
[9.0, 4.4, 3.0]
"""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from analytics.compute.arrays import Array
from analytics.distributions import Continuous, Weibull

LEAST_RESTORATION = 0.001
"""Stands in for any less in the long run, since with none a wearing unit fails ever faster."""
SPREADS = 0.02, 1_000.0
"""The range of a life's standard deviation over its mean that the grid can follow."""

_FIRST_HAZARD = 1e-3  # below it a second failure is too rare to count
_OLDEST = 1e20  # median lives
_AGES_PER_E_FOLD, _AGES_PER_SPREAD, _EVEN_AGES, _MOST_AGES = 3, 10, 60, 360
_STEPS_PER_DOUBLING = 32
_SETTLED = 16  # times the oldest age on the grid
_UPWIND = np.array([3, -30, -20, 60, -15, 2]) / 60  # a fifth-order slope, from 2 below to 3 above


def mean_failures(life: Continuous, restoration: float, times: ArrayLike) -> Array:
    """M(t), from new: the renewal function at restoration 1, and the cumulative hazard at 0."""
    times = np.asarray(times, dtype=float)
    if restoration == 0:
        return life.cumulative_hazard(times)
    chain, scale = _chain(life, restoration)
    return chain.mean_failures(times / scale)


def failure_rate(life: Continuous, restoration: float) -> float:
    """Failures per unit of running time, in the long run with no overhaul."""
    chain, scale = _chain(life, max(restoration, LEAST_RESTORATION))
    return chain.rate / scale


def _chain(life: Continuous, restoration: float) -> tuple["_AgeChain", float]:
    """Weibull lives of one shape share a chain, on a clock that the second value scales."""
    if isinstance(life, Weibull):
        return weibull_chain(life.shape, restoration), life.scale
    return _any_chain(life, restoration), 1.0


class _AgeChain:
    def __init__(self, life: Continuous, restoration: float) -> None:
        self._life, self._restoration = life, restoration
        self._young = float(life.age_at(_FIRST_HAZARD / 10))
        self._median = float(life.age_at(math.log(2)))
        self._regular_ages = _AGES_PER_SPREAD * self._median / life.sd_time
        self._oldest = self._oldest_age()

    def _oldest_age(self) -> float:
        """One that is hardly ever reached, even from where a repair at that age leaves a unit."""
        life = self._life
        ages = self._median * np.exp(np.geomspace(1e-3, math.log(_OLDEST), 1_000))
        with np.errstate(all="ignore"):
            hazards = life.cumulative_hazard(ages)
            undone = hazards - life.cumulative_hazard(ages * (1 - self._restoration))
            is_beyond = ~(undone < 2) & ~(undone * np.sqrt(hazards) < 60)
        return float(ages[is_beyond.argmax() if is_beyond.any() else -1])

    def _position(self, ages: Array) -> Array:
        """Rises evenly along the grid.

        That is geometric while young, even when old, and closer within a regular life.
        """
        geometric = _AGES_PER_E_FOLD * np.log1p(ages / self._young)
        within_life = self._regular_ages * ages / (ages + self._median)
        return geometric + within_life + _EVEN_AGES * ages / self._oldest

    def _speed(self, ages: Array) -> Array:
        """The slope of the position."""
        within_life = self._regular_ages * self._median / (ages + self._median) ** 2
        return _AGES_PER_E_FOLD / (ages + self._young) + within_life + _EVEN_AGES / self._oldest

    def _ages_at(self, positions: Array) -> Array:
        known = np.r_[0, np.geomspace(self._young / 100, self._oldest, 1_000)]
        ages = np.interp(positions, self._position(known), known)
        for _ in range(3):
            ages -= (self._position(ages) - positions) / self._speed(ages)
        return ages

    def _generator(self) -> Array:
        """The equation's right side. Its last column holds the hazards, and its last row is 0."""
        last = float(self._position(np.array(self._oldest)))
        count = min(math.ceil(last), _MOST_AGES)
        positions, step = np.linspace(0, last, count, retstep=True)
        ages, rows = self._ages_at(positions), np.arange(count)
        matrix = np.zeros((count + 1, count + 1))

        for offset, weight in enumerate(_UPWIND, -2):
            matrix[rows[2:-3], rows[2:-3] + offset] = weight
        matrix[0, :3] = -3 / 2, 2, -1 / 2
        for row in (1, count - 3):
            matrix[row, row - 1 : row + 3] = -1 / 3, -1 / 2, 1, -1 / 6
        matrix[count - 2, count - 2 : count] = -1, 1
        matrix[:count] *= (self._speed(ages) / step)[:, None]

        # A falling hazard is infinite at age 0.
        hazards = self._life.hazard(np.maximum(ages, ages[1] / 4))
        landings = self._position(ages * (1 - self._restoration)) / step
        first = (np.floor(landings).astype(int) - 1).clip(0, count - 4)
        for offset, weights in enumerate(_lagrange(landings - first, np.arange(4.0))):
            matrix[rows, first + offset] += hazards * weights
        matrix[rows, rows] -= hazards
        matrix[:count, count] = hazards
        return matrix

    @cached_property
    def rate(self) -> float:
        """In the long run f(v, t) = rate × t + g(v), with g(0) = 0."""
        matrix = self._generator()[:-1]
        matrix[:, 0] = -1 / self._oldest
        matrix /= np.abs(matrix).max(axis=1, keepdims=True)
        return float(np.linalg.solve(matrix[:, :-1], -matrix[:, -1])[0]) / self._oldest

    @cached_property
    def _history(self) -> tuple[Array, Array]:
        """Times, and M at each. The step doubles as time does."""
        step = float(self._life.age_at(_FIRST_HAZARD)) / _STEPS_PER_DOUBLING
        change = _exponential_less_one(self._generator() * step)
        state = np.zeros(len(change))
        state[0] = 1
        times, counts = [0.0], [0.0]
        while times[-1] < _SETTLED * self._oldest:
            for _ in range(_STEPS_PER_DOUBLING * (2 if len(times) == 1 else 1)):
                state += state @ change
                times.append(times[-1] + step)
                counts.append(state[-1])
            change, step = _doubled(change), 2 * step
        return np.array(times[_STEPS_PER_DOUBLING:]), np.array(counts[_STEPS_PER_DOUBLING:])

    @cached_property
    def _curve(self) -> Callable[[Array], Array]:
        """Log M by log time. It is smooth, so that a search for the best interval meets no kink."""
        from scipy.interpolate import CubicSpline  # slow to load, and few plants need it

        times, counts = self._history
        # The grid is too coarse for the first few failures in a thousand, which are first failures.
        early = self._life.cumulative_hazard(times).clip(None, 1e100)
        trust = np.clip(np.log(early / _FIRST_HAZARD) / math.log(5), 0, 1)
        blend = np.maximum(trust * counts + (1 - trust) * early, -np.expm1(-early))
        logs = np.log(np.maximum.accumulate(blend))
        curve: Callable[[Array], Array] = CubicSpline(np.log(times), logs)
        return curve

    def mean_failures(self, times: Array) -> Array:
        known, _ = self._history
        within = np.exp(self._curve(np.log(times.clip(known[0], known[-1]))))
        early = self._life.cumulative_hazard(np.minimum(times, known[0]))
        return np.where(times < known[0], early, within + self.rate * (times - known[-1]).clip(0))


_any_chain = lru_cache(maxsize=256)(_AgeChain)


@lru_cache(maxsize=2048)
def weibull_chain(shape: float, restoration: float) -> _AgeChain:
    return _AgeChain(Weibull.model_construct(shape=shape, scale=1.0), restoration)


def _lagrange(at: Array, nodes: Array) -> list[Array]:
    """Each node's weight in the polynomial through them all."""
    return [
        np.prod([(at - other) / (node - other) for other in np.delete(nodes, i)], axis=0)
        for i, node in enumerate(nodes)
    ]


def _exponential_less_one(matrix: Array) -> Array:
    """exp(matrix) - I. Beside the I, the slow changes at old ages would be rounded away."""
    halvings = max(math.ceil(math.log2(np.abs(matrix).sum(axis=1).max() * 16)), 0)
    small = matrix / 2.0**halvings
    square = small @ small
    change = small + square / 2 + square @ small / 6
    for _ in range(halvings):
        change = _doubled(change)
    return change


def _doubled(change: Array) -> Array:
    change = 2 * change + change @ change
    change[np.abs(change) < 1e-100] = 0  # subnormal numbers are slow
    rows = np.arange(len(change) - 1)
    change[rows, rows] -= change[:-1, :-1].sum(axis=1)  # or rounding would leak probability
    return change


_SHAPE_STEP = 0.12
_SHAPE_RANGE = 0.1, 50.0
_REACH = math.asinh(80)
_TABLE_INTERVALS = np.exp(np.sinh(np.linspace(-_REACH, _REACH, 1536)))


def weibull_failure_rates(shapes: ArrayLike, restoration: float, intervals: ArrayLike) -> Array:
    """M(τ) / τ at scale 1, for arrays that broadcast. An infinite τ gives the long-run rate.

    It reads tables that are made once for each restoration, and only near the shapes asked for.
    """
    shapes = np.clip(np.asarray(shapes, dtype=float), *_SHAPE_RANGE)
    size = len(_TABLE_INTERVALS)
    logs = np.log(np.clip(np.asarray(intervals, dtype=float), *_TABLE_INTERVALS[[0, -1]]))
    places = (np.arcsinh(logs) + _REACH) * ((size - 1) / (2 * _REACH))
    columns = np.minimum(places.astype(int), size - 2)
    beyond = places - columns

    nearest = np.rint(np.log(shapes) / _SHAPE_STEP).astype(int)
    rungs = np.unique(np.unique(nearest)[:, None] + np.arange(-1, 2))
    table = np.concatenate([_log_rates(rung, restoration) for rung in rungs.tolist()])
    cells = (np.searchsorted(rungs, nearest) - 1) * size + columns
    # In the shape itself and not its logarithm, since early on log M is the shape times log τ.
    weights = _lagrange(
        shapes * np.exp(-_SHAPE_STEP * nearest), np.exp(_SHAPE_STEP * np.arange(-1, 2))
    )
    total = np.zeros(cells.shape)
    for row, weight in enumerate(weights):
        low, high = table[row * size :].take(cells), table[row * size + 1 :].take(cells)
        total += weight * (low + beyond * (high - low))
    if restoration == 0:
        total = np.where(np.isfinite(intervals), (shapes - 1) * logs, total)
    return np.exp(total.clip(None, 700))


@lru_cache(maxsize=4096)
def _log_rates(rung: int, restoration: float) -> Array:
    shape = math.exp(rung * _SHAPE_STEP)
    chain = weibull_chain(shape, restoration or LEAST_RESTORATION)
    rates = (shape - 1) * np.log(_TABLE_INTERVALS)
    later = shape * np.log(_TABLE_INTERVALS) > math.log(_FIRST_HAZARD)
    rates[later] = np.log(chain.mean_failures(_TABLE_INTERVALS[later]) / _TABLE_INTERVALS[later])
    return rates
