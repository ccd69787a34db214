"""What is known of one unit over time, however it was solved."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from analytics.compute.arrays import Array
from analytics.compute.budget import Budget
from analytics.compute.quadrature import integrate_between
from analytics.distributions import Continuous
from analytics.errors import ScenarioError

BYTES = Budget(1_200_000_000)
"""What the histories of one job may hold. The time that they take goes with it."""


def too_detailed() -> ScenarioError:
    return ScenarioError(
        f"following them all over time needs more than the budget of {BYTES.limit / 1e6:,.0f} MB, "
        "as their lives are so regular or their tests so many; shorten the time, give like "
        "components the same life, or simulate",
        "system",
        "components",
    )


class UnitHistory(ABC):
    """`knots` are times close enough to show every feature; past the last, the long run holds.

    `breaks` are the knots that cannot be thinned out, and `is_accurate` is false if the solver ran
    out of room before it reached its tolerance.
    """

    knots: Array
    breaks: Array
    is_accurate: bool
    _table_bytes = 0

    def __init__(self, life: Continuous, repair: Continuous) -> None:
        self._life, self._repair = life, repair
        self._cycle = life.mean_time + repair.mean_time
        self._long_run_down = repair.mean_time / self._cycle

    @abstractmethod
    def _down(self, time: Array) -> Array: ...

    @abstractmethod
    def _failures(self, time: Array) -> Array: ...

    @property
    def nbytes(self) -> int:
        return 2 * self.knots.nbytes + self._table_bytes

    def down(self, time: Array) -> Array:
        """The chance of being under repair at each time."""
        within = self._down(np.minimum(time, self.knots[-1])).clip(0, 1)
        return np.where(time > self.knots[-1], self._long_run_down, within)

    def failures(self, time: Array) -> Array:
        """The expected number of failures by each time."""
        within = np.minimum(time, self.knots[-1])
        return self._failures(within).clip(0) + (time - within) / self._cycle

    def time_down(self, time: Array) -> Array:
        """The expected time spent under repair by each time."""
        last = np.searchsorted(self.knots, time, side="right") - 1
        return self._time_down_at_knots[last] + integrate_between(self.down, self.knots[last], time)

    @cached_property
    def _time_down_at_knots(self) -> Array:
        return np.r_[0, integrate_between(self.down, self.knots[:-1], self.knots[1:]).cumsum()]
