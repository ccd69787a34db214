"""Life and repair times. Every function takes a time or an array, and holds in the far tails.

>>> life = Weibull(shape=2, scale=100)
>>> round(float(life.survival(100)), 4), round(float(life.mean_residual_life(1e6)), 4)
(0.3679, 0.005)
"""

from typing import Annotated

from pydantic import AfterValidator, Field

from analytics.distributions.base import Continuous
from analytics.distributions.bounded import Fixed, Uniform
from analytics.distributions.gamma_family import Exponential, Gamma, Weibull
from analytics.distributions.normal_family import Lognormal, Normal
from analytics.fields import SMALLEST

__all__ = [
    "FAMILIES",
    "Continuous",
    "Distribution",
    "Exponential",
    "Fixed",
    "Gamma",
    "Life",
    "Lognormal",
    "Normal",
    "Uniform",
    "Weibull",
]

FAMILIES: dict[str, type[Continuous]] = {
    "exponential": Exponential,
    "weibull": Weibull,
    "gamma": Gamma,
    "lognormal": Lognormal,
    "normal": Normal,
    "uniform": Uniform,
    "fixed": Fixed,
}


def _lasts(life: Continuous) -> Continuous:
    if life.mean_time < SMALLEST / 2:
        raise ValueError("a life must last longer than 0")
    return life


Distribution = Annotated[
    Exponential | Weibull | Gamma | Lognormal | Normal | Uniform | Fixed,
    Field(discriminator="dist"),
]
Life = Annotated[Distribution, AfterValidator(_lasts)]
