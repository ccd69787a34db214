"""How much a repair restores: a Weibull life under Kijima's type II, by maximum likelihood.

The records are spells of running, in order. One that takes the virtual age from a to b adds
log h(b) if it ends in a failure, less H(b) - H(a). The best scale has a closed form, and the
likelihood is then concave in the shape, which leaves a search over the restoration alone.

>>> virtual_ages([10, 6, 4, 9], [True, False, True, True], [True, False, False, True], 0.5).tolist()
[0.0, 5.0, 11.0, 0.0]
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dtbtrs
from scipy.optimize import minimize_scalar

from analytics.compute.arrays import Array

_FEWEST_FAILURES = 3
_LEAST_SHAPE, _MOST_SHAPE = 0.05, 50.0
# The likelihood can have several peaks, and narrow ones near either end.
_TRIED = (1.0, 0.98, 0.9, 0.75, 0.6, 0.45, 0.3, 0.2, 0.1, 0.05, 0.02, 0.005, 0.0)


class RestorationFit(NamedTuple):
    """The errors are of the logarithms, with the restoration held where it is."""

    shape: float
    scale: float
    restoration: float
    log_likelihood: float
    renewal_log_likelihood: float
    scale_error: float
    shape_error: float
    correlation: float


def virtual_ages(
    gaps: ArrayLike, failed: ArrayLike, starts_new: ArrayLike, restoration: float
) -> Array:
    """The virtual age at the start of each spell. The first starts as new."""
    gaps = np.asarray(gaps, dtype=float)
    if len(gaps) < 2:
        return np.zeros(len(gaps))
    kept = np.where(np.asarray(failed, dtype=bool)[:-1], 1.0 - restoration, 1.0)
    kept[np.asarray(starts_new, dtype=bool)[1:]] = 0
    # next = kept × (age + gap) is a system with two diagonals.
    bands = np.ones((2, len(gaps)), order="F")
    bands[1, :-1] = -kept
    ages: Array = dtbtrs(bands, np.r_[0.0, kept * gaps[:-1]], uplo="L", diag="U")[0]
    return ages


def fit_restoration(
    gaps: ArrayLike, failed: ArrayLike, starts_new: ArrayLike, restoration: float | None = None
) -> RestorationFit | None:
    """With `restoration` given, only the life is fitted. None if the records cannot settle one.

    A failure after no running at all is taken as part of the one before, and is left out.
    """
    spells = _Spells(gaps, failed, starts_new)
    if spells.failures < _FEWEST_FAILURES:
        return None
    renewal = spells.peak(1.0, shape=1.0)
    if restoration is None:
        best = _best_peak(spells, renewal)
    else:
        best = renewal if restoration == 1 else spells.peak(restoration, renewal.shape)
    if not (_LEAST_SHAPE < best.shape < _MOST_SHAPE and best.spread > 0):
        return None
    shape_variance = 1 / (spells.failures * best.spread * best.shape**2)
    log_scale = math.log(best.exposure / spells.failures) / best.shape + best.log_oldest
    lever = best.centre + 1 / best.shape + best.log_oldest - log_scale
    scale_variance = 1 / (spells.failures * best.shape**2) + lever**2 * shape_variance
    return RestorationFit(
        shape=best.shape,
        scale=math.exp(log_scale),
        restoration=best.restoration,
        log_likelihood=best.log_likelihood,
        renewal_log_likelihood=renewal.log_likelihood,
        scale_error=math.sqrt(scale_variance),
        shape_error=math.sqrt(shape_variance),
        correlation=lever * math.sqrt(shape_variance / scale_variance),
    )


class _Peak(NamedTuple):
    """The best life at one restoration, with ages as shares of the oldest.

    `exposure` sums the cumulative hazard run through. `centre` and `spread` are the mean and the
    variance of log age, weighted by it.
    """

    log_likelihood: float
    restoration: float
    shape: float
    log_oldest: float
    exposure: float
    centre: float
    spread: float


class _Spells:
    def __init__(self, gaps: ArrayLike, failed: ArrayLike, starts_new: ArrayLike) -> None:
        self._gaps = np.asarray(gaps, dtype=float)
        self._ran = self._gaps > 0
        self._failed = np.asarray(failed, dtype=bool) & self._ran
        self._starts_new = np.asarray(starts_new, dtype=bool)
        self.failures = int(self._failed.sum())

    def peak(self, restoration: float, shape: float) -> _Peak:
        """By Newton's method, from this shape."""
        starts = virtual_ages(self._gaps, self._failed, self._starts_new, restoration)
        ends = starts + self._gaps
        oldest, count = ends.max(), self.failures
        at_failure = float(np.log(ends[self._failed] / oldest).mean())
        worn = starts[self._ran & (starts > oldest * 1e-300)]
        logs = np.log(np.concatenate([ends[self._ran], worn]) / oldest)
        signs = np.ones(len(logs))
        signs[len(logs) - len(worn) :] = -1
        for _ in range(100):
            hazards = signs * np.exp(shape * logs)
            exposure = float(hazards.sum())
            hazards *= logs
            mean = float(hazards.sum()) / exposure
            centre = mean - 1 / shape
            spread = float((hazards * logs).sum()) / exposure - mean**2 + 1 / shape**2
            step = (at_failure - centre) / max(spread, 1e-12)
            better = min(max(shape + step, shape / 2, _LEAST_SHAPE), 2 * shape, _MOST_SHAPE)
            if abs(better - shape) < 1e-7 * shape:
                break
            shape = better
        each = math.log(shape * count / (exposure * oldest)) + (shape - 1) * at_failure - 1
        return _Peak(count * each, restoration, shape, math.log(oldest), exposure, centre, spread)


def _best_peak(spells: _Spells, renewal: _Peak) -> _Peak:
    peaks = [renewal]

    def shortfall(restoration: float) -> float:
        peaks.append(spells.peak(float(restoration), peaks[-1].shape))
        return -peaks[-1].log_likelihood

    for restoration in _TRIED[1:]:
        shortfall(restoration)
    top = peaks.index(max(peaks))
    bounds = _TRIED[min(top + 1, len(_TRIED) - 1)], _TRIED[max(top - 1, 0)]
    minimize_scalar(shortfall, bounds=bounds, method="bounded", options={"xatol": 1e-5})
    best = max(peaks)
    # Records in which no repair is followed by more running say nothing against renewal.
    return best if best.log_likelihood > renewal.log_likelihood + 1e-7 else renewal
