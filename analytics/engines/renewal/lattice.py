"""The renewal equations for any life with a density, solved on lattices by FFT.

Each time is shared between its two nearest lattice points so that its mean is kept. That makes the
error second order even where the hazard is infinite or the repair is far shorter than a step. Each
lattice serves only the last seven eighths of its span, and a finer one serves the start.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.interpolate import Akima1DInterpolator

from analytics.compute.arrays import Array
from analytics.compute.quadrature import integrate_between
from analytics.distributions import Continuous, Fixed, Uniform
from analytics.engines.renewal.history import UnitHistory

_RATIO = 8
_MIN_STEPS, _MAX_STEPS = 512, 2**16
_TOLERANCE = 3e-5
_MAX_CYCLES = 1e6
_DAMPING = 25.0
_GRADED = np.r_[0, np.geomspace(1e-9, 1, 31)]


def lattice_masses(time: Continuous, step: float, steps: int) -> Array:
    """The chance at 0, step, …, steps × step of `time` rounded at random to keep its mean."""
    mean_cdf = np.diff(time.shortfall_mean(step * np.arange(steps + 2))) / step
    return np.diff(mean_cdf, prepend=0)


class Transform:
    """A damped FFT for sequences of one length: what wraps round from beyond them is negligible."""

    def __init__(self, length: int) -> None:
        self._size = fft.next_fast_len(4 * (length - 1), real=True)
        self._damping = np.exp(-_DAMPING * np.arange(length) / self._size)

    def forward(self, sequences: Array) -> Array:
        return fft.rfft(sequences * self._damping, self._size)

    def back(self, spectra: Array) -> Array:
        return fft.irfft(spectra, self._size)[..., : len(self._damping)] / self._damping


class _Level(NamedTuple):
    """The first failure is known exactly, so `later_failures` leaves it out."""

    times: Array
    down: Array
    later_failures: Array
    is_accurate: bool


class LatticeHistory(UnitHistory):
    def __init__(self, life: Continuous, repair: Continuous, horizon: float) -> None:
        super().__init__(life, repair)
        # These make the chance of being in the first repair jump or bend, so it is kept exact.
        self._is_first_exact = isinstance(life, Uniform) or isinstance(repair, Fixed)
        levels: list[_Level] = []
        for span in self._spans(horizon):
            levels.append(self._level(span, whole=not levels))
            if is_settled := self._is_settled(levels[-1]):
                break
        times, down, later = (
            np.concatenate(parts) for parts in list(zip(*levels, strict=True))[:3]
        )
        down[0] = later[0] = 0
        self._end = times[-1]
        self._smooth_down = Akima1DInterpolator(times / self._end, down, method="makima")
        self._smooth_later = Akima1DInterpolator(times / self._end, later, method="makima")
        self._table_bytes = 2 * (self._smooth_down.c.nbytes + times.nbytes)
        self.is_accurate = all(level.is_accurate for level in levels) and (
            is_settled or not self._end < horizon < np.inf
        )
        self.breaks = self._breaks()
        self.knots = np.union1d(times, self.breaks)

    def _down(self, time: Array) -> Array:
        first = self._first_down(time) if self._is_first_exact else 0
        return first + self._smooth_down(time / self._end)

    def _failures(self, time: Array) -> Array:
        return self._life.cdf(time) + self._smooth_later(time / self._end).clip(0)

    def _first_down(self, time: Array) -> Array:
        life, repair = self._life, self._repair
        if isinstance(life, Uniform):
            since = repair.limited_mean(np.subtract.outer(time, [life.low, life.high]).clip(0))
            return (since[..., 0] - since[..., 1]) / (life.high - life.low)
        earlier = life.cumulative_hazard((time - repair.mean_time).clip(0))
        return np.nan_to_num(np.exp(-earlier) * -np.expm1(earlier - life.cumulative_hazard(time)))

    def _spans(self, horizon: float) -> list[float]:
        """Rising by `_RATIO` to the horizon, from one whose first step holds nothing of weight."""
        scale = min(horizon, self._life.mean_time)
        negligible = float(self._life.quantile(1e-6 * self._life.cdf(scale)))
        first_step = min(
            1e-5 * scale, max(negligible, 1e-3 * self._repair.mean_time, 1e-18 * scale)
        )
        spans = [min(horizon, _MAX_CYCLES * self._cycle)]
        while spans[-1] > first_step * 2 * _MIN_STEPS:
            spans.append(spans[-1] / _RATIO)
        return spans[::-1]

    def _level(self, span: float, *, whole: bool) -> _Level:
        """Halve the step until two lattices agree, then extrapolate from both."""
        steps = _MIN_STEPS
        # Too coarse a lattice would smooth a sharp life's waves away, and agree with itself.
        while steps < _MAX_STEPS / 2 and span / steps > self._life.sd_time / 2:
            steps *= 2
        coarse = self._solve(span, steps)
        while True:
            fine = self._solve(span, 2 * steps)
            times = np.linspace(0, span, steps + 1)
            correction = (fine[:, ::2] - coarse) / 3
            values = fine[:, ::2] + correction
            used = slice(steps // _RATIO + 1, None)
            error = self._error(times[used], values[:, used], correction[:, used])
            if error <= _TOLERANCE or 2 * steps >= _MAX_STEPS:
                kept = slice(None) if whole else used
                return _Level(
                    times[kept], values[0, kept], values[1, kept], error <= 3 * _TOLERANCE
                )
            coarse, steps = fine, 2 * steps

    def _error(self, times: Array, values: Array, correction: Array) -> float:
        """The relative error on average, or at the end if that is worse."""
        first_down = self._first_down(times) if self._is_first_exact else 0 * times
        size = np.abs(values + np.array([first_down, self._life.cdf(times)]))
        size = size + 1e-6 * size.max(axis=1, keepdims=True) + 1e-300
        on_average = np.abs(correction).sum(axis=1) / size.sum(axis=1)
        return float(max(on_average.max(), np.abs(correction / size)[:, -1].max()))

    def _solve(self, span: float, steps: int) -> Array:
        step, transform = span / steps, Transform(steps + 1)
        masses = [lattice_masses(time, step, steps) for time in (self._life, self._repair)]
        life, repair, lasting = transform.forward(np.array([*masses, self._lasting(step, steps)]))
        later = life * life * repair / (1 - life * repair)
        counted = later if self._is_first_exact else later + life
        down, failures = transform.back(np.array([counted * lasting, later]))
        return np.array([down, failures.cumsum() - failures / 2])

    def _lasting(self, step: float, steps: int) -> Array:
        """The chance that a repair outlasts each lattice time, averaged between its neighbours."""
        limited = self._repair.limited_mean(step / 2 * np.arange(2 * steps + 3))
        by_cell = (limited[:-1:2] + 4 * limited[1::2] + limited[2::2]) / 6
        # A short repair does all its bending in the first cell, and a bounded one at its kinks.
        for cell in {0, *(int(kink / step) for kink in self._repair.kinks)}:
            if cell > steps:
                continue
            kinks = np.clip(self._repair.kinks, cell * step, (cell + 1) * step)
            edges = np.union1d(step * (cell + _GRADED), kinks)
            pieces = integrate_between(self._repair.limited_mean, edges[:-1], edges[1:])
            by_cell[cell] = pieces.sum() / step
        return np.diff(by_cell, prepend=0) / step

    def _is_settled(self, level: _Level) -> bool:
        if level.times[0] < self._cycle or self._life.survival(level.times[0]) > 1e-7:
            return False
        late = slice(len(level.times) // 2, None)
        pace = np.diff(level.later_failures[late]) / np.diff(level.times[late]) * self._cycle
        is_steady = np.allclose(level.down[late], self._long_run_down, rtol=1e-6, atol=0)
        return is_steady and np.allclose(pace, 1, rtol=1e-6, atol=0)

    def _breaks(self) -> Array:
        after = self._repair.mean_time * np.r_[0, np.geomspace(1e-4, 1e3, 57)]
        sharp = [*self._life.kinks, *self._repair.kinks]
        sharp += [a + b for a in self._life.kinks for b in self._repair.kinks]
        times = np.add.outer(np.array(sharp), after).ravel()
        return np.unique(times[times < self._end])
