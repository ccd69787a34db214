"""How much better wear explains some failures than a constant rate does, on a given clock.

>>> rng = np.random.default_rng(1)
>>> failures = Moments(np.zeros(60, int), np.cumsum(100 * rng.weibull(3, 60)))
>>> weekly, ends = Moments(np.zeros(700, int), np.arange(700) * 7.0), failures.times[-1:]
>>> wear_shown(failures, [], ends) > 20 > wear_shown(failures, [weekly], ends)
True
"""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Array, Indices, Mask

CLEAR = 4.0
"""A gain in log-likelihood that chance gives about one time in two hundred."""
_SHAPES = np.array([1, 1.2, 1.45, 1.75, 2.1, 2.6, 3.2, 4, 5.5])[:, None]
_FEWEST = 3
_MOST_EVENTS, _MOST_PAIRED = 40_000, 6


class Moments(NamedTuple):
    """When something happened, and to which asset."""

    assets: Indices
    times: Array

    def only(self, chosen: Mask) -> "Moments":
        return Moments(self.assets[chosen], self.times[chosen])


def wear_shown(failures: Moments, renewals: Sequence[Moments], ends: Array) -> float:
    """In log-likelihood, with repairs that renew or only patch. `ends` has an entry an asset.

    Only time since a known renewal counts. The gain over a constant rate on that same time makes
    two clocks comparable, though they start at different moments.
    """
    assets, times = map(np.concatenate, zip(failures, *renewals, strict=True))
    watched = np.unique(assets)
    kinds = np.repeat(
        [0, 1, 2], [len(failures.times), len(times) - len(failures.times), len(watched)]
    )
    assets, times = np.r_[assets, watched], np.r_[times, ends[watched]]
    order = np.lexsort((kinds, times, assets))[:_MOST_EVENTS]
    assets, times, kinds = assets[order], times[order], kinds[order]
    starts = [kinds < 2, kinds == 1] if renewals else [kinds < 2]
    return max(_gain(assets, times, kinds == 0, is_start) for is_start in starts)


def of_one_wear(
    failures: Moments, labels: Sequence[str], renewals: Sequence[Moments], ends: Array
) -> list[tuple[str, ...]]:
    """Groups of labels, the commonest first, whose wear shows clearly better when they are one.

    Codes may name symptoms, and people use several words, so that each repair renews the same part.
    """
    modes = np.array(labels, object)

    @cache
    def shown(group: tuple[str, ...]) -> float:
        own = failures.only(np.isin(modes, group))
        return max(wear_shown(own, clock, ends) for clock in ([], renewals))

    def gain(*groups: tuple[str, ...]) -> float:
        return shown(sum(groups, ())) - CLEAR - 1.25 * sum(map(shown, groups))

    groups: list[tuple[str, ...]] = [(label,) for label, _ in Counter(labels).most_common()]
    if gain(*groups) > 0.25 * sum(map(shown, groups)):
        return [sum(groups, ())]
    groups = groups[:_MOST_PAIRED]
    while (
        len(groups) > 1
        and gain(*(best := max(combinations(groups, 2), key=lambda g: gain(*g)))) > 0
    ):
        groups = [best[0] + best[1], *(group for group in groups if group not in best)]
    return [group for group in groups if len(group) > 1]


def _gain(assets: Indices, times: Array, is_failure: Mask, is_start: Mask) -> float:
    born = np.maximum.accumulate(np.where(is_start, np.arange(len(times)), -1))[:-1]
    is_seen = (born >= 0) & (assets[born] == assets[1:]) & (times[1:] > times[:-1])
    entry, age = (own[is_seen] - times[born[is_seen]] for own in (times[:-1], times[1:]))
    failed = is_failure[1:][is_seen]
    if (count := failed.sum()) < _FEWEST:
        return 0.0
    entry, age = entry / age.max(), age / age.max()
    exposure = (age**_SHAPES - entry**_SHAPES).sum(axis=1, keepdims=True)
    likelihood = count * np.log(_SHAPES / exposure) + (_SHAPES - 1) * np.log(age[failed]).sum()
    return float(likelihood.max() - likelihood[0, 0])
