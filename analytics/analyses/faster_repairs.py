"""Put an investment's repair times into the system."""

import math
from typing import Any, Literal

from scipy import optimize, special

from analytics.analyses.investment import Investment
from analytics.distributions import Continuous, Gamma, Lognormal, Normal, Uniform, Weibull
from analytics.errors import ScenarioError
from analytics.fields import SMALLEST
from analytics.result import Result

Hold = Literal["shape", "scale"]

_LOWEST_GAMMA_AT = 0.4616321449683623  # where Γ(1 + x) is least


def with_faster_repairs(result: Result, hold: Hold = "shape") -> dict[str, Any]:
    """The system's data with the new mean repair times.

    Holding the shape shrinks every repair in proportion. Holding the scale (a lognormal's median,
    a normal's spread, a uniform's shortest time) changes the other parameter instead.
    """
    assert isinstance(result.scenario, Investment)
    system = result.scenario.to_dict()["system"]
    for name, mean in result.tables["repairs"][["component", "mean_repair"]].to_numpy().tolist():
        repair = result.scenario.system.components[name].repair
        if repair is None or mean >= repair.mean_time:
            continue
        if mean < 1e3 * SMALLEST:
            del system["components"][name]["repair"]
            continue
        try:
            faster = repair.with_mean(mean) if hold == "shape" else _holding_scale(repair, mean)
        except ValueError:
            reason = f"cannot have a mean of {mean:.4g} with its {hold} held"
            raise ScenarioError(reason, "system", "components", name, "repair") from None
        system["components"][name]["repair"] = faster.model_dump(exclude_none=True)
    return system


def _holding_scale(repair: Continuous, mean: float) -> Continuous:
    match repair:
        case Gamma(scale=scale):
            return Gamma(shape=mean / scale, scale=scale)
        case Lognormal(log_mean=mu):
            return Lognormal(mu=mu, sigma=math.sqrt(2 * (math.log(mean) - mu)))
        case Uniform(low=low):
            return Uniform(low=low, high=2 * mean - low)
        case Weibull(shape=shape, scale=scale):
            ends = 1 / shape, _LOWEST_GAMMA_AT
            inverse = optimize.brentq(lambda x: scale * special.gamma(1 + x) / mean - 1, *ends)
            return Weibull(shape=1 / inverse, scale=scale)
        case Normal(sd=sd):
            share = optimize.brentq(lambda x: Normal(mean=x * mean, sd=sd).mean_time - mean, 0, 1)
            return Normal(mean=share * mean, sd=sd)
    return repair.with_mean(mean)
