"""How far a year's cost can stray, from a seeded simulation of the units' own lives."""

import numpy as np

from analytics.analyses.calendar.dating import Schedule, whole_days
from analytics.analyses.calendar.inputs import YEAR
from analytics.compute.arrays import Array
from analytics.engines.renewal.dated import Expected, follows_dates, skipped_below
from analytics.model.timetable import HAIR, Unit

_MOST_LIVES, _FEWEST_RUNS, _MOST_RUNS = 2_000_000, 200, 10_000
_BUSY = 300  # lives of one unit, beyond which a year's failures are drawn as one count


def runs_for(units: int, renewals: float) -> int:
    return int(np.clip(_MOST_LIVES / (units + renewals), _FEWEST_RUNS, _MOST_RUNS))


def failure_price(unit: Unit, days_down: Array | float) -> Array | float:
    """With what the plant loses for this failure alone."""
    lost = unit.downtime_cost * unit.place.loss * days_down
    return unit.part.failure_cost + unit.outage_cost * unit.place.is_vital + lost


def can_follow(units: list[Unit], mean: Expected) -> bool:
    lives = (mean.failures.sum() + mean.services.sum()) / len(units)
    return lives <= _BUSY and units[0].care.task != "minimal-repair"


def add_counts(
    costs: Array, unit: Unit, mean: Expected, service_price: float, rng: np.random.Generator
) -> None:
    """As `add_lives`, but with a year's failures as one Poisson count, and the rest at its mean."""
    years = costs.shape[1]
    planned = service_price * mean.services + (unit.part.inspection_cost or 0) * mean.inspections
    failures = mean.failures.reshape(years, -1).sum(axis=1).clip(0, 1e15)
    costs += planned.reshape(years, -1).sum(axis=1)
    costs += rng.poisson(failures, costs.shape) * failure_price(unit, unit.repair_days.mean())


def add_lives(
    costs: Array,
    units: list[Unit],
    schedule: Schedule,
    service_price: float,
    rng: np.random.Generator,
) -> None:
    """Add like units' failures, services and inspections to `costs`: runs by years."""
    unit, (runs, years) = units[0], costs.shape
    repairs, inspection_price = unit.repair_days, unit.part.inspection_cost or 0

    def charge(which: Array, times: Array, price: Array | float) -> None:
        counts = which & (times < years * YEAR - HAIR)
        cells = run[counts] * years + whole_days(times[counts]) // YEAR
        prices = np.broadcast_to(price, counts.shape)[counts]
        costs[:] += np.bincount(cells, prices, costs.size).reshape(costs.shape)

    dates = _Dates(units, schedule, years * YEAR)
    owner, run = np.divmod(np.arange(len(units) * runs), runs)
    ages = np.array([each.age for each in units])
    born, met = -ages[owner], unit.hazard_by(ages)[owner]
    is_on_plan = np.full(len(run), True)
    while len(run):
        fails = born + unit.age_at(met + rng.standard_exponential(len(run)))
        if unit.care.task == "inspect":
            first = np.array([each.first_inspection for each in units])[owner]
            first = np.where(born > 0, 1, first)
            service = _found(unit, born, fails, first, rng)
            for year in range(years):
                ends = np.minimum(service + 2 * HAIR, fails).clip(None, (year + 1) * YEAR)
                last = np.ceil((ends - HAIR - born) / unit.interval)
                since = np.maximum(np.ceil((year * YEAR - HAIR - born) / unit.interval), first)
                costs[:, year] += inspection_price * np.bincount(run, (last - since).clip(0), runs)
        elif follows_dates(unit, schedule):
            service = dates.next(owner, born + skipped_below(unit) * ~is_on_plan)
        elif unit.is_serviced:
            service = np.where(is_on_plan, dates.next(owner, born), born + unit.interval)
        else:
            service = np.full(len(run), np.inf)
        has_failed, repair = fails < service, rng.choice(repairs, len(run))
        charge(has_failed, fails, failure_price(unit, repair))
        charge(~has_failed, service, service_price)
        born = np.where(has_failed, fails + repair, service + unit.days_out) + HAIR
        goes_on = born < years * YEAR
        is_on_plan = (is_on_plan & ~has_failed)[goes_on]
        owner, run, born = owner[goes_on], run[goes_on], born[goes_on]
        met = np.zeros(len(run))


def _found(unit: Unit, born: Array, fails: Array, first: Array, rng: np.random.Generator) -> Array:
    """When an inspection would find the fault, if the unit lasted that long."""
    shows = fails - born - (unit.part.warning_time or 0) / unit.ageing
    misses = rng.geometric(unit.part.detection or 1, len(born)) - 1
    return born + unit.interval * (np.maximum(np.ceil(shows / unit.interval), first) + misses)


class _Dates:
    """Several units' listed services on one line, so that one search serves them all."""

    def __init__(self, units: list[Unit], schedule: Schedule, horizon: int) -> None:
        self._horizon = horizon
        own = [np.append(schedule.of(unit), horizon) for unit in units]
        self._times = np.concatenate(own)
        self._line = np.concatenate([times + 2 * horizon * n for n, times in enumerate(own)])

    def next(self, owner: Array, after: Array) -> Array:
        """The horizon, where a unit has no more."""
        later = after + 1e-5 * (after > 0)  # far along the line, a hair would be lost
        marks = later.clip(0, self._horizon) + 2 * self._horizon * owner
        return self._times[np.searchsorted(self._line, marks)]
