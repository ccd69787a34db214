"""Running time, for assets that are used at different and changing paces.

>>> clock = Clock.of([0, 0], [10, 20], [10, 10], [1, 0.5], [0.5, 1])
>>> clock.between(np.array([0, 0, 1]), np.array([5, 20, 5]), np.array([20, 30, 20])).tolist()
[10.0, 5.0, 15.0]
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from analytics.compute.arrays import Array, Indices

_APART = 1e10  # seconds, more than any records span: so one sorted axis serves for all the assets


class Clock(NamedTuple):
    """The time `run` by each of some `knots`, and each asset's `pace` outside its own."""

    knots: Array
    run: Array
    first: Array
    last: Array
    pace: Array

    @classmethod
    def of(
        cls,
        assets: ArrayLike,
        ends: ArrayLike,
        times: ArrayLike,
        paces: ArrayLike,
        usual: ArrayLike,
    ) -> Self:
        """From steps in order of asset and time, each asset's following on from one another."""
        assets, ends, times = np.asarray(assets), np.asarray(ends, float), np.asarray(times, float)
        pace, gains = np.asarray(usual, float), times * np.asarray(paces)
        starts = np.flatnonzero(np.diff(assets, prepend=-1))
        first, last = np.zeros((2, len(pace)))
        first[assets[starts]], last[assets] = (ends - times)[starts], ends
        knots = np.insert(ends, starts, first[assets[starts]])
        knots += _APART * np.insert(assets, starts, assets[starts])
        return cls(knots, np.insert(gains, starts, 0).cumsum(), first, last, pace)

    def between(self, assets: Indices, start: Array, end: Array) -> Array:
        return self._at(assets, end) - self._at(assets, start)

    def _at(self, assets: Indices, moments: Array) -> Array:
        read = np.clip(moments, self.first[assets], self.last[assets])
        within = np.interp(read + _APART * assets, self.knots, self.run)
        return within + (moments - read) * self.pace[assets]
