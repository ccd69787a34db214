"""Do failures sit later in their histories than they should? Two scores, each about normal.

In both, `ages` is sorted within each asset, and `asset` gives each failure's place in `ends`.
"""

import numpy as np
from scipy import special

from analytics.compute.arrays import Array, Indices


def laplace_score(ages: Array, asset: Indices, ends: Array) -> float | None:
    """Against failures at random. None if no failure can be counted."""
    is_last = np.diff(asset, append=-1) != 0
    free = ~(is_last & (ages == ends[asset]))
    spans = ends[asset][free]
    if not len(spans):
        return None
    return float((ages[free] - spans / 2).sum() / np.sqrt((spans**2).sum() / 12))


def renewal_score(ages: Array, asset: Indices) -> float | None:
    """Against repairs that are as good as new. None if no asset has failed twice.

    An asset's times between failures are then as likely in any order, whatever their pattern
    and however the assets differ. The score is positive if the short ones come last.
    """
    gaps = ages - previous_ages(ages, asset)
    gaps, asset = gaps[gaps > 0], asset[gaps > 0]  # two at once are one stop
    _, first, own, counts = np.unique(
        asset, return_index=True, return_inverse=True, return_counts=True
    )
    if counts.max(initial=0) < 2:
        return None
    excess = gaps / (np.bincount(own, gaps) / counts)[own] - 1
    excess[np.abs(excess) < 1e-9] = 0  # rounding must not put equal times in order
    size = counts[own]
    earliness = (size - 1) / 2 - (np.arange(len(gaps)) - first[own])
    variance = (excess**2 * size * (size + 1.0) / 12).sum()
    return float((earliness * excess).sum() / np.sqrt(variance)) if variance else 0.0


def chance_under_renewal(renewal: float, laplace: float) -> float:
    """Two-sided. The renewal score sees only whole times between failures, so Laplace's checks it.

    Shortening times are no trend if a long quiet spell followed. Lengthening ones must show in both
    scores, as records that begin part-way through a life make the first time short.
    """
    if renewal * laplace <= 0:
        return 1.0
    return float(2 * special.ndtr(-renewal if renewal > 0 else max(renewal, laplace)))


def previous_ages(ages: Array, asset: Indices) -> Array:
    """The age at the same asset's failure before, or 0."""
    return np.where(np.diff(asset, prepend=-1) == 0, np.roll(ages, 1), 0)
