"""The lognormal distribution, and the normal truncated at zero."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import special

from analytics.compute.arrays import Array, Mask
from analytics.distributions.base import Ageing, Continuous
from analytics.errors import ScenarioError
from analytics.fields import Delay, Duration
from analytics.units import Kind

_MIN_SIGMA, _MAX_SIGMA = 1e-4, 10


class Lognormal(Continuous):
    default_form = 0.8

    dist: Literal["lognormal"] = "lognormal"
    mu: float | None = Field(
        None, ge=-70, le=70, title="Mu", description="The mean of the time's logarithm."
    )
    sigma: float | None = Field(
        None,
        ge=_MIN_SIGMA,
        le=_MAX_SIGMA,
        title="Sigma",
        description="The standard deviation of the time's logarithm.",
    )
    median: Duration | None = Field(None, title="Median", description="Half take less than this.")
    error_factor: float | None = Field(
        None,
        gt=1,
        title="Error factor",
        description="Most times lie between the median divided and multiplied by this.",
    )
    coverage: Annotated[float, Field(ge=0.01, lt=1), Kind.SHARE] | None = Field(
        None, title="Coverage", description="The share within the error factor; 90% if left out."
    )

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = {name for name, value in vars(self).items() if value is not None} - {"dist"}
        if given != {"mu", "sigma"} and given - {"coverage"} != {"median", "error_factor"}:
            raise ValueError("give either mu and sigma, or median and error_factor")
        if not _MIN_SIGMA <= self.log_sd <= _MAX_SIGMA:
            limits = f"{_MIN_SIGMA} to {_MAX_SIGMA}"
            raise ScenarioError(f"gives a sigma of {self.log_sd:.3g}, not {limits}", "error_factor")
        return self

    @classmethod
    def from_mean(cls, mean: float, form: float | None = None) -> Self:
        sigma = cls.default_form if form is None else form
        standard = cls(mu=0, sigma=sigma)
        return cls(mu=math.log(mean / standard.mean_time) if mean > 0 else -math.inf, sigma=sigma)

    @property
    def log_mean(self) -> float:
        return math.log(self.median or math.nan) if self.mu is None else self.mu

    @property
    def log_sd(self) -> float:
        if self.sigma is not None:
            return self.sigma
        score = float(special.ndtri((1 + (self.coverage or 0.9)) / 2))
        return math.log(self.error_factor or math.nan) / score

    @property
    def form(self) -> float:
        return self.log_sd

    @property
    def mean_time(self) -> float:
        return math.exp(self.log_mean + self.log_sd**2 / 2)

    @property
    def sd_time(self) -> float:
        return self.mean_time * math.sqrt(math.expm1(self.log_sd**2))

    @property
    def ageing(self) -> Ageing:
        return "humped"

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        return rng.lognormal(self.log_mean, self.log_sd, size)

    def _score(self, time: Array) -> Array:
        return (np.log(time) - self.log_mean) / self.log_sd

    def _cumulative_hazard(self, time: Array) -> Array:
        return 0.0 - special.log_ndtr(-self._score(time))

    def _hazard(self, time: Array) -> Array:
        hazard = 1 / (_mills_ratio(self._score(time)) * self.log_sd * time)
        return np.where((time > 0) & np.isfinite(time), hazard, 0.0)

    def _partial_mean(self, time: Array) -> Array:
        return self.mean_time * special.ndtr(self._score(time) - self.log_sd)

    def _residual_life(self, time: Array) -> Array:
        z = self._score(time)
        early = self.mean_time * special.ndtr(self.log_sd - z) / special.ndtr(-z) - time
        late = time * (_mills_ratio(z - self.log_sd) / _mills_ratio(z) - 1)
        return np.where(z < 0, early, late)

    def _age_at(self, cumulative_hazard: Array) -> Array:
        return np.exp(self.log_mean - self.log_sd * special.ndtri_exp(-cumulative_hazard))


class Normal(Continuous):
    default_form = 0.25

    dist: Literal["normal"] = "normal"
    mean: Delay = Field(title="Mean", description="The centre, before negative times are cut off.")
    sd: Duration = Field(title="Standard deviation", description="The spread about the mean.")

    @classmethod
    def from_mean(cls, mean: float, form: float | None = None) -> Self:
        spread = cls.default_form if form is None else form
        standard = cls(mean=0, sd=1) if spread == math.inf else cls(mean=1, sd=spread)
        factor = mean / standard.mean_time
        return cls(mean=standard.mean * factor, sd=standard.sd * factor)

    @property
    def form(self) -> float:
        return self.sd / self.mean if self.mean else math.inf

    @property
    def mean_time(self) -> float:
        return self.mean + self.sd * self._hazard_at_cut

    @property
    def sd_time(self) -> float:
        return self.sd * math.sqrt(1 - self._hazard_at_cut * (self._hazard_at_cut - self._cut))

    @property
    def ageing(self) -> Ageing:
        return "rising"

    @property
    def _cut(self) -> float:
        """The standard score of time zero."""
        return -self.mean / self.sd

    @property
    def _hazard_at_cut(self) -> float:
        return 1 / float(_mills_ratio(np.array(self._cut)))

    def _cumulative_hazard(self, time: Array) -> Array:
        total = special.log_ndtr(-self._cut) - special.log_ndtr((self.mean - time) / self.sd)
        return np.where(self._is_tiny(time), time * self._hazard(time / 2), total)

    def _hazard(self, time: Array) -> Array:
        return 1 / (_mills_ratio((time - self.mean) / self.sd) * self.sd)

    def _partial_mean(self, time: Array) -> Array:
        failed = self.cdf(time)
        fall = self._hazard_at_cut - self.sd * self.density(time)
        return np.where(self._is_tiny(time), failed * time / 2, self.mean * failed + self.sd * fall)

    def _residual_life(self, time: Array) -> Array:
        z = (time - self.mean) / self.sd
        far = 1 / (z + 2 / (z + 3 / (z + 4 / z)))  # Laplace's continued fraction
        return self.sd * np.where(z < 100, 1 / _mills_ratio(z) - z, far)

    def _age_at(self, cumulative_hazard: Array) -> Array:
        score = -special.ndtri_exp(special.log_ndtr(-self._cut) - cumulative_hazard)
        linear = cumulative_hazard * self.sd / self._hazard_at_cut
        return np.where(self._is_tiny(1e3 * linear), linear, (self.mean + self.sd * score).clip(0))

    def _is_tiny(self, time: Array) -> Mask:
        """So near zero that subtracting normal tails would lose digits."""
        return time * (1 - self._cut) < 1e-5 * self.sd


def _mills_ratio(score: Array) -> Array:
    """The standard normal's survival over its density."""
    return math.sqrt(math.pi / 2) * special.erfcx(score / math.sqrt(2))
