"""What one unit, or one part of a plant, does in the long run, however that was worked out."""

from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Array


class Levels(NamedTuple):
    """The shares of full output that something can carry, and a row of chances for each."""

    outputs: Array
    chances: Array

    @classmethod
    def either(cls, capacity: float, up: Array, down: Array) -> "Levels":
        return cls(np.array([0.0, min(capacity, 1.0)]), np.array([down, up]))

    def nearer_best(self, share: Array | float) -> "Levels":
        """With only `share` of its shortfall left. That may be an array, giving a column each."""
        is_best = np.arange(len(self.outputs)) == self.outputs.argmax()
        chances = np.multiply.outer(self.chances, share) + np.multiply.outer(is_best, 1 - share)
        return Levels(self.outputs, chances)

    @property
    def up(self) -> Array:
        return self.chances[self.outputs > 0].sum(axis=0)

    @property
    def down(self) -> Array:
        return self.chances[self.outputs == 0].sum(axis=0)

    @property
    def lost(self) -> Array:
        return (1 - self.outputs) @ self.chances


class LongRun(NamedTuple):
    """Rates are for each unit of time. Arrays have a row for each component, over all its units.

    `time_down` and `blame` have a column for each cause. A unit is to blame for the output that
    restoring it alone would bring back; where several would, they share it. `noise` has a row for
    each simulated run: how far its downtime, outages, cost and lost output lie from the means.
    `stockouts` are the failures that find no part on the shelf.
    """

    levels: Levels
    failures: Array
    costs: Array
    unplanned_outages: Array
    planned_outages: Array
    time_down: Array
    blame: Array
    stockouts: Array
    noise: Array | None = None
