"""The work that one asset of a known site has, drawn at random. Days count from the opening."""

import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from analytics.records.synthetic.site import AssetClass, Clock, Job, Mode

DONE, CANCELLED = "Closed", "Cancelled"
_SPREAD = 0.35
"""Of the logarithm of a repair's length and cost."""
_DAYS_BEFORE = 1_000, 2_000
_CANCELLED_DAYS_BEFORE = 9


class Order(NamedTuple):
    day: float
    cause: Mode | Job
    hours: float
    cost: float
    status: str = DONE


def orders_on(
    kind: AssetClass, unit: int, days: float, cancelled: float, rng: np.random.Generator
) -> Iterator[Order]:
    """From years before the export opens, so that its first lives began out of sight."""
    for job in (job for job in kind.jobs if not job.renews):
        every = _interval(job, kind.uses[unit])
        first, own = rng.uniform(0, every), rng.spawn(1)[0]
        for day in _dates(job, first, every, own):
            if day >= days:
                break
            yield _order(day, job, own)
    for order in _Asset(kind, unit, rng).work_until(days):
        yield order
        if rng.random() < cancelled:
            yield Order(order.day - _CANCELLED_DAYS_BEFORE, order.cause, 0, 0, CANCELLED)


class _Asset:
    """It ages only while it runs. `_run` counts those days, and all but dates fall due by it."""

    def __init__(self, kind: AssetClass, unit: int, rng: np.random.Generator) -> None:
        self._modes, self._rng = kind.modes, rng
        self._use, self._pace = kind.uses[unit], kind.pace(unit)
        self._day, self._run = -rng.uniform(*_DAYS_BEFORE), 0.0
        self._jobs = [job for job in kind.jobs if job.renews]
        self._calendars = {
            n: _dates(job, self._day + rng.uniform(0, job.every), job.every, rng.spawn(1)[0])
            for n, job in enumerate(self._jobs)
            if job.clock in (Clock.DATE, Clock.CHANCE)
        }
        self._lives = [self._life(mode, 0) for mode in self._modes]
        self._due = [self._next(n) for n in range(len(self._jobs))]

    def work_until(self, end: float) -> Iterator[Order]:
        while True:
            waits = [fails_at - self._run for fails_at, _ in self._lives]
            waits += [
                max(due - (self._day if n in self._calendars else self._run), 0)
                for n, due in enumerate(self._due)
            ]
            wait = min(waits, default=math.inf)
            self._day, self._run = self._day + wait, self._run + wait
            if self._day >= end:
                return
            first, modes = waits.index(wait), len(self._modes)
            cause = self._modes[first] if first < modes else self._jobs[first - modes]
            yield (order := _order(self._day, cause, self._rng))
            self._day += order.hours / 24
            self._repair(first) if first < modes else self._renew(first - modes)

    def _repair(self, place: int) -> None:
        mode, (_, age) = self._modes[place], self._lives[place]
        self._lives[place] = self._life(mode, (1 - mode.restoration) * age)
        for n, job in enumerate(self._jobs):
            if job.restarts_after(mode):
                self._due[n] = self._next(n)

    def _renew(self, place: int) -> None:
        for n, mode in enumerate(self._modes):
            if mode.name in self._jobs[place].renews:
                self._lives[n] = self._life(mode, 0)
        self._due[place] = self._next(place)

    def _life(self, mode: Mode, age: float) -> tuple[float, float]:
        """When it will fail, and at what virtual age."""
        if age:
            hazard = mode.life.cumulative_hazard(age) + self._rng.exponential()
            last = float(mode.life.age_at(hazard))
        else:
            last = float(mode.life.sample(self._rng, 1)[0])
        return self._run + (last - age) / self._pace, last

    def _next(self, place: int) -> float:
        if place in self._calendars:
            return next(self._calendars[place])
        job = self._jobs[place]
        turns = self._rng.geometric(1 - job.skipped) if job.skipped else 1
        return self._run + _interval(job, self._use) * (turns - 1 + self._rng.normal(1, job.slip))


def _interval(job: Job, use: float) -> float:
    return job.every / use if job.clock is Clock.METER else job.every


def _dates(job: Job, first: float, every: float, rng: np.random.Generator) -> Iterator[float]:
    """A late job does not move the next one."""
    day, latest = min(first, 0), math.sqrt(6) * job.slip  # so that the gaps scatter by `slip`
    for turn in count():
        if job.clock is Clock.CHANCE:
            yield (day := day + rng.exponential(every))
        elif rng.random() >= job.skipped:
            yield first + every * (turn + rng.uniform(0, latest))


def _order(day: float, cause: Mode | Job, rng: np.random.Generator) -> Order:
    spread = cause.spread if isinstance(cause, Job) else _SPREAD
    hours, cost = rng.lognormal(-(spread**2) / 2, spread, 2).tolist()
    return Order(day, cause, cause.hours * hours, cause.cost * cost)
