"""Does a saving's likely range hold the true saving? Plants are fitted to simulated records."""

from typing import Any

import numpy as np
from scipy import optimize, special

import analytics
from analytics.distributions import Weibull

_PRICES = {"pm_cost": 1.0, "failure_cost": 8.0}
_FEWEST_FOR_A_SHAPE = 5


def range_holds(
    rng: np.random.Generator, shape: float, failures: int, today: float | None, parts: int = 1
) -> bool:
    """Lives have a scale of 1, and were serviced at the age `today` until so many had failed."""
    truth = Weibull(shape=shape, scale=1)
    components = {
        f"part {n}": _fitted(_ages_run(rng, truth, failures, today or np.inf), today or np.inf)
        | _PRICES
        | {"serviced_every": today}
        for n in range(parts)
    }
    system = {"components": components, "structure": {"series": list(components)}}
    question = {"analysis": "preventive", "policy": "mixed", "system": system}
    answer = analytics.run(question, remember=False)
    plan = answer.tables["today"]["interval"].fillna(np.inf)
    saving = sum(_cost(truth, today or np.inf) - _cost(truth, age) for age in plan)
    return bool(answer.metrics["saving_rate_p10"] <= saving <= answer.metrics["saving_rate_p90"])


def _cost(life: Weibull, age: float) -> float:
    failed = life.cdf(age)
    spent = _PRICES["failure_cost"] * failed + _PRICES["pm_cost"] * (1 - failed)
    return float(spent / life.limited_mean(age))


def _ages_run(rng: np.random.Generator, life: Weibull, failures: int, limit: float) -> np.ndarray:
    lives = life.sample(rng, int(10 * failures / life.cdf(limit)))
    return np.minimum(lives[: np.flatnonzero(lives < limit)[failures - 1] + 1], limit)


def _fitted(ages: np.ndarray, limit: float) -> dict[str, Any]:
    """By maximum likelihood, with errors from the observed information."""
    ended, count = ages[ages < limit], int((ages < limit).sum())
    evidence: dict[str, Any] = {"failures": count, "watched": ages.sum()}
    if count < _FEWEST_FOR_A_SHAPE:
        mean = ages.sum() / count
        evidence |= {"mean_life": mean, "scale_error": count**-0.5}
        return {"life": {"dist": "exponential", "mean": mean}, "evidence": evidence}
    logs = np.log(ages)

    def slope(shape: float) -> float:
        return 1 / shape + np.log(ended).mean() - special.softmax(shape * logs) @ logs

    shape = optimize.brentq(slope, 0.05, 900)
    life = Weibull(shape=shape, scale=((ages**shape).sum() / count) ** (1 / shape))
    hazards = life.cumulative_hazard(ages)
    mixed = -shape * hazards @ np.log(hazards)
    information = [[count * shape**2, mixed], [mixed, count + hazards @ np.log(hazards) ** 2]]
    covariance = np.linalg.inv(information)
    errors = np.sqrt(covariance.diagonal())
    evidence |= {"mean_life": life.mean_time, "scale_error": errors[0], "shape_error": errors[1]}
    evidence["correlation"] = covariance[0, 1] / errors.prod()
    return {"life": life.model_dump(), "evidence": evidence}
