"""A unit's life as stages: its first run, and then a repair and a run for each failure."""

from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Array


class Stages(NamedTuple):
    """For each n: the mean n-th repair, the mean run after it and that run's chance of a wreck."""

    repair: Array
    run: Array
    wreck: Array

    @property
    def reached(self) -> Array:
        return np.concatenate([[1], (1 - self.wreck[:-1]).cumprod()])

    @property
    def totals(self) -> tuple[Array, Array]:
        """A unit's mean time running and in repair, for each limit on its repairs."""
        return (self.reached * self.run).cumsum(), (self.reached * self.repair).cumsum()

    @property
    def thresholds(self) -> Array:
        """One fewer than the stages, as each looks a repair ahead."""
        (running, mending), repair, run = self.totals, self.repair[1:], self.run[1:]
        return (repair * running[:-1] - run * mending[:-1]) / (run + repair)

    def has_settled(self, final: "Stages") -> bool:
        """Whether the times have stopped drifting, having reached those of the final stage."""
        return np.allclose(np.array(self)[:2, -1:], np.array(final)[:2], rtol=1e-10, atol=0)

    def endless_cycle(self, final: "Stages") -> tuple[float, float, float]:
        """Time up, time down and replacements, in proportion, if the final stage recurs."""
        running, mending = self.totals
        onward = self.reached[-1] * (1 - self.wreck[-1])
        if not onward:
            return running[-1], mending[-1], 1.0
        repair, run, wreck = (values[0] for values in final)
        share = wreck / (wreck + onward)
        repeats = onward / (wreck + onward)
        return share * running[-1] + repeats * run, share * mending[-1] + repeats * repair, share
