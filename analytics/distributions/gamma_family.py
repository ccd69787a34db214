"""The exponential, Weibull and gamma distributions, all built on the incomplete gamma function."""

import math
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator
from scipy import special

from analytics.compute.arrays import Array, Mask
from analytics.distributions.base import Ageing, Continuous
from analytics.fields import Duration, Rate

_SHAPE_HELP = "Above 1 it wears out, at 1 it fails at random, and below 1 it fails early."


class Exponential(Continuous):
    dist: Literal["exponential"] = "exponential"
    rate: Rate | None = Field(None, title="Rate", description="One over the mean.")
    mean: Duration | None = Field(None, title="Mean", description="The average time.")

    @model_validator(mode="after")
    def _one_parameter(self) -> Self:
        if (self.rate is None) == (self.mean is None):
            raise ValueError("give exactly one of rate and mean")
        return self

    @classmethod
    def from_mean(cls, mean: float, form: float | None = None) -> Self:
        return cls(mean=mean)

    @property
    def mean_time(self) -> float:
        return self.mean or 1 / (self.rate or math.nan)

    @property
    def sd_time(self) -> float:
        return self.mean_time

    @property
    def ageing(self) -> Ageing:
        return "constant"

    def limited_mean(self, time: ArrayLike) -> Array:
        return self.mean_time * self.cdf(time)

    def _cumulative_hazard(self, time: Array) -> Array:
        return time / self.mean_time

    def _hazard(self, time: Array) -> Array:
        return np.full_like(time, 1 / self.mean_time)

    def _partial_mean(self, time: Array) -> Array:
        return self.mean_time * special.gammainc(2, time / self.mean_time)

    def _residual_life(self, time: Array) -> Array:
        return np.full_like(time, self.mean_time)

    def _age_at(self, cumulative_hazard: Array) -> Array:
        return cumulative_hazard * self.mean_time


class _ShapeAndScale(Continuous):
    default_form = 2.0

    shape: float
    scale: float

    @classmethod
    def from_mean(cls, mean: float, form: float | None = None) -> Self:
        shape = cls.default_form if form is None else form
        standard = cls.model_validate({"shape": shape, "scale": 1})
        return cls.model_validate({"shape": shape, "scale": mean / standard.mean_time})

    @property
    def form(self) -> float:
        return self.shape

    @property
    def ageing(self) -> Ageing:
        return "rising" if self.shape > 1 else "falling" if self.shape < 1 else "constant"


class Weibull(_ShapeAndScale):
    dist: Literal["weibull"] = "weibull"
    shape: float = Field(ge=0.05, le=1_000, title="Shape", description=_SHAPE_HELP)
    scale: Duration = Field(title="Scale", description="The time by which 63% have ended.")

    @property
    def mean_time(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)

    @property
    def sd_time(self) -> float:
        log_ratio = math.lgamma(1 + 2 / self.shape) - 2 * math.lgamma(1 + 1 / self.shape)
        return self.mean_time * math.sqrt(math.expm1(log_ratio))

    def _cumulative_hazard(self, time: Array) -> Array:
        return (time / self.scale) ** self.shape

    def _hazard(self, time: Array) -> Array:
        return self.shape / self.scale * (time / self.scale) ** (self.shape - 1)

    def _partial_mean(self, time: Array) -> Array:
        return self.mean_time * special.gammainc(1 + 1 / self.shape, self._cumulative_hazard(time))

    def _residual_life(self, time: Array) -> Array:
        order, x = 1 / self.shape, self._cumulative_hazard(time)
        life = self.mean_time * special.gammaincc(order, x) * np.exp(x)
        life[x < 1e-200] = self.mean_time - time[x < 1e-200]  # a steep shape underflows x
        if (far := _in_tail(order, x)).any():
            life[far] = order * time[far] / (x[far] + 1 - order - _tail_fraction(order, x[far]))
        return life

    def _age_at(self, cumulative_hazard: Array) -> Array:
        return self.scale * cumulative_hazard ** (1 / self.shape)


class Gamma(_ShapeAndScale):
    dist: Literal["gamma"] = "gamma"
    shape: float = Field(ge=0.01, le=100_000, title="Shape", description=_SHAPE_HELP)
    scale: Duration = Field(title="Scale", description="The mean divided by the shape.")

    @property
    def mean_time(self) -> float:
        return self.shape * self.scale

    @property
    def sd_time(self) -> float:
        return math.sqrt(self.shape) * self.scale

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        return rng.gamma(self.shape, self.scale, size)

    def _cumulative_hazard(self, time: Array) -> Array:
        return _gamma_cumulative_hazard(*np.broadcast_arrays(self.shape, time / self.scale))

    def _hazard(self, time: Array) -> Array:
        return _gamma_hazard(*np.broadcast_arrays(self.shape, time / self.scale)) / self.scale

    def _partial_mean(self, time: Array) -> Array:
        return self.mean_time * special.gammainc(self.shape + 1, time / self.scale)

    def _residual_life(self, time: Array) -> Array:
        x = time / self.scale
        life = self.shape - x + np.where(x > 0, time * self._hazard(time), 0)
        if (far := _in_tail(self.shape, x)).any():
            life[far] = 1 - _tail_fraction(self.shape, x[far])
        return life * self.scale

    def _age_at(self, cumulative_hazard: Array) -> Array:
        return _gamma_age_at(*np.broadcast_arrays(self.shape, cumulative_hazard)) * self.scale


def _gamma_cumulative_hazard(shape: Array, x: Array) -> Array:
    """Here and below, the scale is 1 and there is a shape for each x."""
    total = -np.log1p(-special.gammainc(shape, x))
    late = total > 1
    total[late] = -np.log(special.gammaincc(shape[late], x[late]))
    if (far := (total > 600) & np.isfinite(x)).any():
        total[far] = np.log(_tail_hazard(shape[far], x[far])) - _log_density(shape[far], x[far])
    return total


def _gamma_hazard(shape: Array, x: Array) -> Array:
    hazard = np.exp(_log_density(shape, x)) / special.gammaincc(shape, x)
    if (far := _in_tail(shape, x)).any():
        hazard[far] = _tail_hazard(shape[far], x[far])
    return hazard


def _gamma_age_at(shape: Array, total: Array) -> Array:
    x, early = np.empty(total.shape), total < 1
    x[early] = special.gammaincinv(shape[early], -np.expm1(-total[early]))
    x[~early] = special.gammainccinv(shape[~early], np.exp(-total[~early].clip(0, 600)))
    if (far := total > 600).any():
        for _ in range(8):  # R underflows here, but H is nearly straight: Newton's method
            gap = total[far] - _gamma_cumulative_hazard(shape[far], x[far])
            x[far] += np.nan_to_num(gap / _gamma_hazard(shape[far], x[far]), posinf=np.inf)
    return x


def _log_density(shape: Array, x: Array) -> Array:
    return special.xlogy(shape - 1, x) - x - special.gammaln(shape)


def _tail_hazard(shape: Array, x: Array) -> Array:
    return 1 + (1 - shape - _tail_fraction(shape, x)) / x


def _in_tail(order: Array | float, x: Array) -> Mask:
    return x > order + 12 * np.sqrt(order) + 60


def _tail_fraction(order: Array | float, x: Array) -> Array:
    """T in Legendre's continued fraction Γ(a, x) = e⁻ˣ xᵃ / (x + 1 − a − T)."""
    fraction = np.zeros_like(x)
    for n in range(20, 0, -1):
        fraction = n * (n - order) / (x + 2 * n + 1 - order - fraction)
    return fraction
