"""The five families in the form that suits fitting, for many parameter values at once.

Each has a `slope` and an `offset`, as a line on its probability paper does: a Weibull's
ln(−ln R) is slope × ln t − offset. In these the log-likelihood is concave, or nearly so.
Times are in units of a typical life, so that nothing depends on the user's unit.
"""

from abc import ABC, abstractmethod
from typing import Literal

import numpy as np
from scipy import special

from analytics.compute.arrays import Array

FamilyName = Literal["exponential", "weibull", "gamma", "lognormal", "normal"]

_LOG_ROOT_TWO_PI = np.log(2 * np.pi) / 2


class Family(ABC):
    name: FamilyName
    title: str
    free = 2
    """How many parameters are fitted."""
    first_slope = 1.0
    """Where a search starts, and stays if only the offset is free."""
    least_offset = -np.inf

    @abstractmethod
    def log_density(self, slope: Array, offset: Array, time: Array) -> Array: ...

    @abstractmethod
    def log_survival(self, slope: Array, offset: Array, time: Array) -> Array: ...

    @abstractmethod
    def quantile(self, slope: Array, offset: Array, share: Array) -> Array: ...

    @abstractmethod
    def mean(self, slope: Array, offset: Array) -> Array: ...

    @abstractmethod
    def parameters(self, slope: Array, offset: Array, unit: float) -> dict[str, Array]:
        """As a scenario gives them, where `unit` is the typical life."""


class _Weibull(Family):
    name: FamilyName = "weibull"
    title = "Weibull"

    def log_density(self, slope: Array, offset: Array, time: Array) -> Array:
        log_time = np.log(time)
        score = slope * log_time - offset
        return np.log(slope) - log_time + score - np.exp(score)

    def log_survival(self, slope: Array, offset: Array, time: Array) -> Array:
        return -np.exp(slope * np.log(time) - offset)

    def quantile(self, slope: Array, offset: Array, share: Array) -> Array:
        return np.exp((np.log(-np.log1p(-share)) + offset) / slope)

    def mean(self, slope: Array, offset: Array) -> Array:
        return np.exp(offset / slope + special.gammaln(1 + 1 / slope))

    def parameters(self, slope: Array, offset: Array, unit: float) -> dict[str, Array]:
        return {"shape": slope, "scale": unit * np.exp(offset / slope)}


class _Exponential(_Weibull):
    name, title, free = "exponential", "exponential", 1

    def parameters(self, slope: Array, offset: Array, unit: float) -> dict[str, Array]:
        return {"mean": unit * np.exp(offset)}


class KnownShape(_Weibull):
    """A Weibull whose shape comes from experience, so that only its scale is fitted."""

    free = 1

    def __init__(self, shape: float) -> None:
        self.first_slope = shape


class _Gamma(Family):
    """The slope is the shape, and the offset is the shape times the logarithm of the mean."""

    name, title = "gamma", "gamma"

    def log_density(self, slope: Array, offset: Array, time: Array) -> Array:
        log_time = np.log(time)
        log_ratio = log_time - offset / slope
        constant = slope * (np.log(slope) - 1) - special.gammaln(slope)
        return constant + slope * (log_ratio - np.expm1(log_ratio)) - log_time

    def log_survival(self, slope: Array, offset: Array, time: Array) -> Array:
        shape, x = np.broadcast_arrays(slope, time * slope / self.mean(slope, offset))
        late = x > shape
        result = np.empty(x.shape)
        result[~late] = np.log1p(-special.gammainc(shape[~late], x[~late]))
        result[late] = np.log(special.gammaincc(shape[late], x[late]))
        far = result < -700  # R underflows here, and its leading term is close
        shape, x = shape[far], x[far]
        result[far] = shape * np.log(x) - x - special.gammaln(shape) - np.log(x + 1 - shape)
        return result

    def quantile(self, slope: Array, offset: Array, share: Array) -> Array:
        return special.gammaincinv(slope, share) * self.mean(slope, offset) / slope

    def mean(self, slope: Array, offset: Array) -> Array:
        return np.exp(offset / slope)

    def parameters(self, slope: Array, offset: Array, unit: float) -> dict[str, Array]:
        return {"shape": slope, "scale": unit * self.mean(slope, offset) / slope}


class _Lognormal(Family):
    name, title = "lognormal", "lognormal"

    def log_density(self, slope: Array, offset: Array, time: Array) -> Array:
        log_time = np.log(time)
        return np.log(slope) - _LOG_ROOT_TWO_PI - log_time - (slope * log_time - offset) ** 2 / 2

    def log_survival(self, slope: Array, offset: Array, time: Array) -> Array:
        return special.log_ndtr(offset - slope * np.log(time))

    def quantile(self, slope: Array, offset: Array, share: Array) -> Array:
        return np.exp((special.ndtri(share) + offset) / slope)

    def mean(self, slope: Array, offset: Array) -> Array:
        return np.exp((offset + 0.5 / slope) / slope)

    def parameters(self, slope: Array, offset: Array, unit: float) -> dict[str, Array]:
        return {"mu": offset / slope + np.log(unit), "sigma": 1 / slope}


class _Normal(Family):
    """Truncated at zero, as every normal time in a scenario is."""

    name, title, least_offset = "normal", "normal", 0.0

    def log_density(self, slope: Array, offset: Array, time: Array) -> Array:
        constant = np.log(slope) - _LOG_ROOT_TWO_PI - special.log_ndtr(offset)
        return constant - (slope * time - offset) ** 2 / 2

    def log_survival(self, slope: Array, offset: Array, time: Array) -> Array:
        return special.log_ndtr(offset - slope * time) - special.log_ndtr(offset)

    def quantile(self, slope: Array, offset: Array, share: Array) -> Array:
        return (offset - special.ndtri_exp(np.log1p(-share) + special.log_ndtr(offset))) / slope

    def mean(self, slope: Array, offset: Array) -> Array:
        shift = np.exp(-(offset**2) / 2 - _LOG_ROOT_TWO_PI - special.log_ndtr(offset))
        return (offset + shift) / slope

    def parameters(self, slope: Array, offset: Array, unit: float) -> dict[str, Array]:
        return {"mean": unit * offset / slope, "sd": unit / slope}


FITTED: dict[FamilyName, Family] = {
    family.name: family
    for family in (_Exponential(), _Weibull(), _Gamma(), _Lognormal(), _Normal())
}
