"""Random lives, repairs and lead times."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from analytics.compute.arrays import Array
from analytics.engines.simulation.kernel.compiling import routine, step
from analytics.engines.simulation.records import (
    EXPONENTIAL,
    FIXED,
    GAMMA,
    LOGNORMAL,
    UNIFORM,
    WEIBULL,
    World,
)


@step
def draw(rng: Generator, world: World, row: int, offset: float, scale: float) -> float:
    source = world.sources[row]
    if source.in_pool == 0:
        refill(rng, source, world.pools[row])
    source.in_pool -= 1
    return max(offset + scale * world.pools[row, source.in_pool], 0.0)


@routine
def refill(rng: Generator, source: Any, pool: Array) -> None:
    """Draw many times at once: a tight loop is several times quicker than a draw at each event."""
    family, shape = source.family, source.shape
    if family == FIXED:
        pool[:] = 0.0
    elif family == UNIFORM:
        for i in range(len(pool)):
            pool[i] = rng.random()
    elif family == EXPONENTIAL:
        for i in range(len(pool)):
            pool[i] = rng.standard_exponential()
    elif family == WEIBULL:
        for i in range(len(pool)):
            pool[i] = rng.standard_exponential() ** (1 / shape)
    elif family == GAMMA and shape in (2.0, 3.0, 4.0):
        pool[:] = 0.0
        for _ in range(int(shape)):
            for i in range(len(pool)):
                pool[i] += rng.standard_exponential()
    elif family == GAMMA:
        for i in range(len(pool)):
            pool[i] = rng.standard_gamma(shape)
    elif family == LOGNORMAL:
        for i in range(len(pool)):
            pool[i] = math.exp(shape * rng.standard_normal())
    else:
        for i in range(len(pool)):
            pool[i] = _normal_beyond(rng, shape)
    source.in_pool = len(pool)


@routine
def next_failure(rng: Generator, life: Any, offset: float, scale: float, age: float) -> float:
    """The age at which a unit fails again, if it was patched up at `age`."""
    if life.family == FIXED:
        return age
    least = (age - offset) / scale
    if life.family == UNIFORM:
        drawn = least + (1 - least) * rng.random()
    elif life.family == EXPONENTIAL:
        drawn = least + rng.standard_exponential()
    elif life.family == WEIBULL:
        drawn = (least**life.shape + rng.standard_exponential()) ** (1 / life.shape)
    elif life.family == GAMMA:
        drawn = _gamma_beyond(rng, life.shape, least)
    elif life.family == LOGNORMAL:
        drawn = math.exp(life.shape * _normal_beyond(rng, np.log(least) / life.shape))
    else:
        drawn = _normal_beyond(rng, least)
    return max(offset + scale * drawn, age)


@routine
def _normal_beyond(rng: Generator, least: float) -> float:
    """A standard normal above `least`, by rejection: from an exponential, in the upper tail."""
    while least <= 0:
        drawn = rng.standard_normal()
        if drawn >= least:
            return drawn
    rate = (least + math.hypot(least, 2)) / 2
    while True:
        excess = rng.standard_exponential() / rate
        if rng.standard_exponential() >= (excess - 1 / rate) ** 2 / 2:
            return least + excess


@routine
def _gamma_beyond(rng: Generator, shape: float, least: float) -> float:
    """A standard gamma above `least`, by rejection: from an exponential, in the upper tail."""
    while least <= shape + math.sqrt(shape):
        drawn = rng.standard_gamma(shape)
        if drawn >= least:
            return drawn
    rise = max(shape - 1, 0.0) / least
    while True:
        excess = rng.standard_exponential() / (1 - rise)
        if rng.standard_exponential() >= rise * excess - (shape - 1) * math.log1p(excess / least):
            return least + excess
