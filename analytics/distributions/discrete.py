"""Times that take a whole number of steps."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from analytics.compute.arrays import Array
from analytics.errors import ScenarioError
from analytics.fields import Model, NonNegative
from analytics.units import Kind

_MAX_RANGE = 100_000

Steps = Annotated[int, Field(ge=0, le=10**9), Kind.TIME]


class DiscreteUniform(Model):
    dist: Literal["discrete-uniform"] = "discrete-uniform"
    low: Steps = Field(title="Shortest", description="Each whole number from here is as likely.")
    high: Steps = Field(title="Longest", description="No time is longer than this.")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.high < self.low:
            raise ScenarioError(f"must be at least low ({self.low}), not {self.high}", "high")
        if self.high - self.low > _MAX_RANGE:
            advice = "for a wider range use the uniform distribution"
            raise ScenarioError(f"may be at most {_MAX_RANGE:,} above low; {advice}", "high")
        return self

    def outcomes(self) -> tuple[Array, Array]:
        """The possible times in rising order, and the chance of each."""
        times = np.arange(self.low, self.high + 1, dtype=float)
        return times, np.full_like(times, 1 / len(times))


class Discrete(Model):
    dist: Literal["discrete"] = "discrete"
    values: list[Steps] = Field(
        min_length=1, max_length=10_000, title="Time", description="The times that can occur."
    )
    weights: list[NonNegative] = Field(
        max_length=10_000,
        title="Weight",
        description="How often each time occurs: counts, shares or percentages.",
    )

    @model_validator(mode="after")
    def _weighted(self) -> Self:
        if len(self.weights) != len(self.values):
            counts = f"{len(self.values)}, not {len(self.weights)}"
            raise ScenarioError(f"needs one entry for each value: {counts}", "weights")
        if not any(self.weights):
            raise ScenarioError("must not all be 0", "weights")
        return self

    def outcomes(self) -> tuple[Array, Array]:
        """The possible times in rising order, and the chance of each."""
        times, position = np.unique(np.array(self.values, dtype=float), return_inverse=True)
        weights = np.bincount(position, self.weights)
        return times[weights > 0], weights[weights > 0] / weights.sum()
