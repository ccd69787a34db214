"""Times with a last possible value: uniform and fixed."""

import math
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from analytics.compute.arrays import Array
from analytics.distributions.base import Ageing, Continuous
from analytics.errors import ScenarioError
from analytics.fields import Delay, Duration


class Uniform(Continuous):
    default_form = 0.5

    dist: Literal["uniform"] = "uniform"
    low: Delay = Field(title="Shortest", description="No time is shorter than this.")
    high: Duration = Field(title="Longest", description="No time is longer than this.")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.high <= self.low:
            raise ScenarioError(f"must be above low ({self.low:g}), not {self.high:g}", "high")
        return self

    @classmethod
    def from_mean(cls, mean: float, form: float | None = None) -> Self:
        reach = cls.default_form if form is None else form
        return cls(low=mean * (1 - reach), high=mean * (1 + reach))

    @property
    def form(self) -> float:
        return (self.high - self.low) / (self.high + self.low)

    @property
    def mean_time(self) -> float:
        return (self.low + self.high) / 2

    @property
    def sd_time(self) -> float:
        return (self.high - self.low) / math.sqrt(12)

    @property
    def ageing(self) -> Ageing:
        return "rising"

    @property
    def kinks(self) -> tuple[float, ...]:
        return (self.low, self.high) if self.low else (self.high,)

    def _cumulative_hazard(self, time: Array) -> Array:
        inside = time.clip(self.low, self.high)
        return np.log1p((inside - self.low) / (self.high - inside))

    def _hazard(self, time: Array) -> Array:
        return np.where(time < self.low, 0.0, 1 / (self.high - time.clip(None, self.high)))

    def _partial_mean(self, time: Array) -> Array:
        return self.cdf(time) * (self.low + time.clip(self.low, self.high)) / 2

    def _residual_life(self, time: Array) -> Array:
        return np.where(time < self.low, self.mean_time - time, (self.high - time).clip(0) / 2)

    def _age_at(self, cumulative_hazard: Array) -> Array:
        return self.low - (self.high - self.low) * np.expm1(-cumulative_hazard)


class Fixed(Continuous):
    dist: Literal["fixed"] = "fixed"
    value: Delay = Field(title="Time", description="It always takes exactly this long.")

    @classmethod
    def from_mean(cls, mean: float, form: float | None = None) -> Self:
        return cls(value=mean)

    @property
    def mean_time(self) -> float:
        return self.value

    @property
    def sd_time(self) -> float:
        return 0.0

    @property
    def ageing(self) -> Ageing:
        return "rising"

    @property
    def kinks(self) -> tuple[float, ...]:
        return (self.value,) if self.value else ()

    def _cumulative_hazard(self, time: Array) -> Array:
        return np.where(time < self.value, 0.0, np.inf)

    def _hazard(self, time: Array) -> Array:
        return self._cumulative_hazard(time)

    def _partial_mean(self, time: Array) -> Array:
        return np.where(time < self.value, 0.0, self.value)

    def _residual_life(self, time: Array) -> Array:
        return (self.value - time).clip(0)

    def _age_at(self, cumulative_hazard: Array) -> Array:
        return self.value + np.zeros_like(cumulative_hazard)
