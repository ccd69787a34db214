"""What every distribution offers, derived from the few functions that each family supplies."""

from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from analytics.compute.arrays import Array
from analytics.fields import Model

Ageing = Literal["rising", "constant", "falling", "humped"]


class Continuous(Model):
    """A time that is never negative. R is its survival function, and H = −ln R.

    A family's H, its inverse and its partial mean broadcast over its parameters, so that what rests
    on them also holds for a `stacked` list of its members.
    """

    default_form: ClassVar[float | None] = None
    """A typical value of `form`, for the families that have one."""

    dist: str

    @classmethod
    @abstractmethod
    def from_mean(cls, mean: float, form: float | None = None) -> Self:
        """The member of this family with that mean and `form`."""

    @property
    @abstractmethod
    def mean_time(self) -> float: ...

    @property
    @abstractmethod
    def sd_time(self) -> float: ...

    @property
    @abstractmethod
    def ageing(self) -> Ageing:
        """How the hazard moves with age."""

    @property
    def form(self) -> float | None:
        """The parameter that a change of time unit leaves alone, such as a Weibull's shape."""
        return None

    @property
    def kinks(self) -> tuple[float, ...]:
        """The positive times at which R jumps or bends sharply."""
        return ()

    def with_mean(self, mean: float) -> Self:
        """The same form, stretched or shrunk in time."""
        return self.from_mean(mean, self.form)

    def cumulative_hazard(self, time: ArrayLike) -> Array:
        return _apply(self._cumulative_hazard, time)

    def survival(self, time: ArrayLike) -> Array:
        return np.exp(-self.cumulative_hazard(time))

    def cdf(self, time: ArrayLike) -> Array:
        return -np.expm1(-self.cumulative_hazard(time))

    def hazard(self, time: ArrayLike) -> Array:
        return _apply(self._hazard, time)

    def density(self, time: ArrayLike) -> Array:
        return _apply(lambda t: _where_alive(self.survival(t), self._hazard(t)), time)

    def partial_mean(self, time: ArrayLike) -> Array:
        """E[X; X ≤ t]."""
        return _apply(self._partial_mean, time)

    def limited_mean(self, time: ArrayLike) -> Array:
        """E[min(X, t)], the integral of R from 0 to t."""
        return _apply(lambda t: _where_alive(self.survival(t), t) + self._partial_mean(t), time)

    def shortfall_mean(self, time: ArrayLike) -> Array:
        """E[max(t − X, 0)], the integral of 1 − R from 0 to t."""
        return _apply(lambda t: t * self.cdf(t) - self._partial_mean(t), time)

    def mean_residual_life(self, time: ArrayLike) -> Array:
        """E[X − t | X > t]."""
        return _apply(self._residual_life, time)

    def age_at(self, cumulative_hazard: ArrayLike) -> Array:
        """The inverse of H. Unlike a quantile, it reaches far into both tails."""
        return _apply(self._age_at, cumulative_hazard)

    def quantile(self, probability: ArrayLike) -> Array:
        return _apply(lambda p: self._age_at(-np.log1p(-p)), probability)

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        return self.age_at(rng.standard_exponential(size))

    @abstractmethod
    def _cumulative_hazard(self, time: Array) -> Array: ...

    @abstractmethod
    def _hazard(self, time: Array) -> Array: ...

    @abstractmethod
    def _partial_mean(self, time: Array) -> Array: ...

    @abstractmethod
    def _residual_life(self, time: Array) -> Array: ...

    @abstractmethod
    def _age_at(self, cumulative_hazard: Array) -> Array: ...


def _apply(function: Callable[[Array], Array], values: ArrayLike) -> Array:
    """Families see at least one dimension, so that they can patch their tails by mask."""
    array = np.asarray(values, dtype=float)
    with np.errstate(all="ignore"):
        return function(array) if array.ndim else function(array[None]).reshape(())


def _where_alive(survival: Array, factor: Array) -> Array:
    return np.where(survival > 0, survival * factor, 0.0)
