"""What an asset's jobs truly cost a day in the long run, by a simulation that uses no engine.

Each draw is stratified, so that a few thousand cycles give a rate to a few parts in a thousand.
Time under repair is left out.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

import numpy as np
from scipy.special import ndtri

from analytics.compute.arrays import Array
from analytics.distributions import Continuous
from analytics.records.synthetic import AssetClass, Clock, Job, Mode

_CYCLES = 4_000
_SETTLING, _SETTLED = 60, 40
_SHARES_OF_A_LIFE = np.geomspace(0.08, 12, 36)


def cost_of(kind: AssetClass, unit: int, jobs: Sequence[Job]) -> float:
    """Where two jobs renew one mode, both are paid for, and only the better one counts."""
    timed = [_in_days(job, kind.uses[unit]) for job in jobs]
    pace, cost = kind.pace(unit), 0.0
    for job in timed:
        restarts = [mode for mode in kind.modes if job.restarts_after(mode)]
        share = 1 if job.clock is Clock.CHANCE else 1 - job.skipped
        cost += job.cost * (rates(restarts[0], pace, job)[1] if restarts else share / job.every)
    for mode in kind.modes:
        own = [rates(mode, pace, job)[0] for job in timed if mode.name in job.renews]
        cost += mode.cost * (min(own) if own else pace * _unserviced(mode.life, mode.restoration))
    return cost


def least_cost_of(kind: AssetClass, unit: int, service_costs: Mapping[str, float]) -> float:
    """If the lives were known: each renewal at its best for this asset, dropped, or added."""
    jobs, renewed = list(kind.jobs), {name for job in kind.jobs for name in job.renews}
    others = [mode.name for mode in kind.modes if mode.name not in renewed]
    cost = today = cost_of(kind, unit, jobs)
    for job in [*jobs, *(added_job(kind, [name], service_costs) for name in others)]:
        rest = [other for other in jobs if other is not job]
        if job.renews:
            options = ([*rest, *own] for own in _options(kind, unit, job))
            cost += min(today, *(cost_of(kind, unit, option) for option in options)) - today
    return cost


def added_job(kind: AssetClass, modes: Sequence[str], service_costs: Mapping[str, float]) -> Job:
    """It would be kept to no better than the site's other jobs."""
    cost = sum(service_costs[name] for name in modes)
    return kind.jobs[0]._replace(cost=cost, renews=tuple(modes))


def _options(kind: AssetClass, unit: int, job: Job) -> Iterator[list[Job]]:
    life = min(mode.life.mean_time for mode in kind.modes if mode.name in job.renews)
    yield []
    for share in _SHARES_OF_A_LIFE.tolist():
        yield [job._replace(every=share * life / kind.pace(unit), clock=Clock.AGE)]


def _in_days(job: Job, use: float) -> Job:
    return job._replace(every=job.every / use) if job.clock is Clock.METER else job


def rates(mode: Mode, pace: float, job: Job) -> tuple[float, float]:
    """A mode's failures a day, and how often the job that renews it is done."""
    timing = round(job.every * pace, 6), job.slip, job.skipped
    failures, done = _cycles(mode.life, mode.restoration, *timing, job.restarts_after(mode))
    return pace * failures, pace * done


@cache
def _cycles(
    life: Continuous, restoration: float, every: float, slip: float, skipped: float, restarts: bool
) -> tuple[float, float]:
    turns = np.floor(np.log(_even(0)) / np.log(skipped)) if skipped else 0
    ends = every * (1 + turns + slip * ndtri(_even(1)))
    if restarts:
        cycle = float(life.limited_mean(ends).mean())
        return float(life.cdf(ends).mean()) / cycle, float(life.survival(ends).mean()) / cycle
    # The first failure is counted by its chance, and the others given that it came.
    chances = life.cdf(ends)
    last = life.quantile(chances * _even(2))
    left, failures, draw = ends - last, chances.sum(), 3
    alive = np.arange(_CYCLES)
    while len(alive):
        age, last = _next_failure(life, restoration, last, _even(draw)[alive])
        left = left - (last - age)
        alive, left, last = (own[left > 0] for own in (alive, left, last))
        failures, draw = failures + chances[alive].sum(), draw + 1
    return float(failures / ends.sum()), float(1 / ends.mean())


@cache
def _unserviced(life: Continuous, restoration: float) -> float:
    if restoration == 1:
        return 1 / life.mean_time
    last, gaps = np.zeros(_CYCLES), []
    for draw in range(_SETTLING + _SETTLED):
        age, last = _next_failure(life, restoration, last, _even(draw))
        gaps.append((last - age).mean())
    return float(1 / np.mean(gaps[_SETTLING:]))


def _next_failure(
    life: Continuous, restoration: float, last: Array, chances: Array
) -> tuple[Array, Array]:
    """The virtual ages after a repair, and at the failure that follows."""
    age = (1 - restoration) * last
    return age, life.age_at(life.cumulative_hazard(age) - np.log(chances))


@cache
def _even(draw: int) -> Array:
    return (np.random.default_rng(draw).permutation(_CYCLES) + 0.5) / _CYCLES
