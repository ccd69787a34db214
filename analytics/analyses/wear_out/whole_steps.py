"""Sums over the whole steps of a time that has drifted, however many steps it spans.

A time is rounded up to a whole number of steps. It drifts by having its survival function S
raised to a `power`, or by being divided by a `speed`: its survival becomes S(j × speed) ^ power.
"""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field, TypeAdapter, ValidationError

from analytics.compute.arrays import Array
from analytics.distributions import (
    Continuous,
    Exponential,
    Fixed,
    Gamma,
    Lognormal,
    Normal,
    Uniform,
    Weibull,
)
from analytics.distributions.discrete import Discrete, DiscreteUniform

StepTime = Annotated[
    DiscreteUniform
    | Discrete
    | Exponential
    | Weibull
    | Gamma
    | Lognormal
    | Normal
    | Uniform
    | Fixed,
    Field(discriminator="dist"),
]

_LONGEST = 1e100
_NUDGE = 1 + 1e-13  # so that 9 / 0.9 rounds up to 10 steps, not 11
_LEVELS = np.concatenate(
    [np.geomspace(1e-12, 0.5, 60, endpoint=False), np.geomspace(0.5, 700, 100)]
)


class Stepped(NamedTuple):
    """`later_steps(powers, speeds, decay)` is Σ survival(j) × exp(−decay × (j − 1)) from j = 1."""

    chance_above_zero: float
    later_steps: Callable[[Array, Array, float], Array]
    terms: int
    """How many terms each sum takes, as a measure of work."""

    @property
    def mean(self) -> float:
        return self.chance_above_zero + float(self.later_steps(np.ones(1), np.ones(1), 0)[0])


def in_steps(time: Continuous | Discrete | DiscreteUniform) -> Stepped:
    if isinstance(time, Fixed):
        times, chances = np.array([time.value]), np.ones(1)
    elif isinstance(time, Continuous):
        return Stepped(1.0, partial(_sum_smooth, time), 10 * len(_LEVELS))
    else:
        times, chances = time.outcomes()
    reached = chances[::-1].cumsum()[::-1]
    reached /= reached[0]
    above_zero = float(reached[times > 0].max(initial=0))
    return Stepped(above_zero, partial(_sum_stairs, times, reached), len(times))


def with_same_mean(data: Any, dist: str) -> dict[str, Any]:
    """A `discrete-uniform`, `discrete` or `exponential` time to start editing from."""
    try:
        steps = in_steps(TypeAdapter(StepTime).validate_python(data)).mean
    except ValidationError:
        steps = 10
    mean = round(float(np.clip(steps, 2, 10**8)))
    reach = min(mean // 2, 10_000)
    forms: dict[str, dict[str, Any]] = {
        "discrete-uniform": {"low": mean - reach, "high": mean + reach},
        "discrete": {"values": [mean - reach, mean, mean + reach], "weights": [1, 2, 1]},
        "exponential": {"mean": mean},
    }
    return {"dist": dist} | forms[dist]


def _sum_stairs(times: Array, reached: Array, powers: Array, speeds: Array, decay: float) -> Array:
    """Survival is flat between one possible time and the next: a geometric series for each."""
    steps = (np.ceil(times / (speeds[:, None] * _NUDGE)) - 1).clip(0, _LONGEST)
    totals = np.expm1(-decay * steps) / np.expm1(-decay) if decay else steps
    return (reached ** powers[:, None] * np.diff(totals, prepend=0)).sum(axis=1)


def _sum_smooth(time: Continuous, powers: Array, speeds: Array, decay: float) -> Array:
    """Cut the steps into blocks over which the terms change little, and sum each by Gauss's rule.

    The three-point rule for sums is exact for blocks of up to three steps, so it stays right
    where survival falls within a step or two.
    """
    powers, speeds = powers[:, None], speeds[:, None] * _NUDGE
    ages = np.nan_to_num(time.age_at(_LEVELS / powers), nan=np.inf, posinf=np.inf) / speeds
    end = np.minimum(ages[:, -1:], _LEVELS[-1] / decay if decay else np.inf).clip(1, _LONGEST) + 1
    cuts = [ages, np.array(time.kinks) / speeds, end ** np.linspace(0, 1, 200)]
    if decay:
        cuts.append(np.broadcast_to(_LEVELS[50:] / decay, (len(end), len(_LEVELS) - 50)))
    edges = np.sort(np.ceil(np.hstack(cuts).clip(1, end)))
    row, column = np.nonzero(np.diff(edges))
    first, size = edges[row, column], edges[row, column + 1] - edges[row, column]
    reach = np.sqrt(((3 * size**2 - 7) / 20).clip(0.25)) * (size > 1)
    outer = size / 24 * ((size**2 - 1) / reach.clip(0.5) ** 2)
    steps = first + (size - 1) / 2 + np.array([[-1], [0], [1]]) * reach
    hazards = powers[row, 0] * time.cumulative_hazard(steps * speeds[row, 0])
    before, middle, after = np.exp(-hazards - decay * (steps - 1))
    blocks = outer * (before + after) + (size - 2 * outer) * middle
    return np.bincount(row, blocks, len(end)).astype(float)
