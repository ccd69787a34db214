"""Carries a unit's first failures forward, life after life. The last axis is of steps of time."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from analytics.compute.arrays import Array

_DAMPING = 1e-9


def renewed(failed: Array, restarts: Array, repair: Array, *lags: Array) -> Array:
    """Solve the renewal equation by transform. Damping keeps the far future from wrapping round.

    `lags` are from a birth to its failure, to any other events to count, and last to the next birth
    by way of a service. Returns each of those events but the last.
    """
    steps = failed.shape[-1]
    size = fft.next_fast_len(3 * steps, real=True)
    damping = _DAMPING ** (np.arange(steps) / size)
    failed, restarts, repair, *ends, back = (
        fft.rfft(series * damping, size) if series.any() else np.zeros(size // 2 + 1)
        for series in (failed, restarts, repair, *lags)
    )
    births = (failed * repair + restarts) / (1 - ends[0] * repair - back)
    events = np.zeros((len(ends), *lags[0].shape))
    for found, end in zip(events, ends, strict=True):
        if end.any():
            found[:] = fft.irfft(births * end, size)[..., :steps] / damping
    return events.clip(0)


class Dates(NamedTuple):
    """Services that keep their dates: a row for each unit, and all in steps.

    A row of `times` is filled up with the horizon. A unit younger than `skipped_below` is left out.
    """

    times: Array
    skipped_below: Array
    length: Array


def on_dates(
    dates: Dates, first_failures: Array, lives: Array, repair: Array
) -> tuple[Array, Array]:
    """All the failures, and the chance of each service for a unit that has failed before it.

    Between two services a unit runs to failure, so each such stretch is one convolution.
    """
    count, steps = lives.shape
    nothing, rows = np.zeros(steps), np.arange(count)[:, None]
    again = renewed(np.eye(1, steps)[0], nothing, repair, lives, nothing)[0]
    sound, longest_repair = (
        1 - lives.cumsum(axis=1),
        np.flatnonzero(repair.any(axis=0)).max(initial=0),
    )
    births, first, total = np.zeros((3, count, 3 * steps + 2))
    first[:, :steps] = first_failures
    ends = np.c_[np.rint(dates.times), np.full(count, steps)].astype(int)
    served, skipped = np.zeros(ends.shape), np.rint(dates.skipped_below).astype(int)
    start = oldest = np.zeros((count, 1), int)
    for number in np.flatnonzero(np.diff(ends, prepend=-1).any(axis=0)):
        end = ends[:, [number]]
        cells = oldest + np.arange((end - oldest).max() + longest_repair + 1)
        is_due, born = (start <= cells) & (cells < end), births[rows, cells]
        due = (first[rows, cells] + _convolved(born, lives)) * is_due
        due += _convolved(due, again) * is_due
        born += _convolved(due, repair)
        births[rows, cells] = born
        total[rows, cells] += due

        young = np.maximum(end - skipped, oldest)
        still_sound = sound[rows, (end - 1 - cells).clip(0)] * (cells < young)
        served[:, number] = (born * still_sound).sum(axis=1)
        # A birth counts as at the middle of its step.
        late, back = np.modf((end + dates.length - 0.5).clip(young, steps))
        births[rows, back.astype(int) + np.arange(2)] += served[:, [number]] * np.c_[1 - late, late]
        start, oldest = end, young
    return total[:, :steps], served[:, :-1]


def _convolved(series: Array, kernel: Array) -> Array:
    """As far as `series` goes. Both hold chances."""
    length = series.shape[-1]
    size = fft.next_fast_len(2 * length, real=True)
    product = np.fft.rfft(series, size) * np.fft.rfft(kernel[..., :length], size)
    return np.maximum(np.fft.irfft(product, size)[..., :length], 0)
