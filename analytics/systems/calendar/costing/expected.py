"""The expected failures, services and inspections in each step of time, with no sampling.

A unit is followed exactly along its listed jobs until it first fails. From then on it is one of a
spread of units born at different times, which the renewal equation carries forward.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from analytics.compute.arrays import Array
from analytics.systems.calendar.costing import cycles
from analytics.systems.calendar.costing.cycles import Cycle, Events
from analytics.systems.calendar.dating.jobs import Schedule
from analytics.systems.calendar.inputs import YEAR
from analytics.systems.calendar.units import Unit

_MOST_CELLS = 1_000_000
_DAMPING = 1e-9
_MOST_INSPECTIONS, _MOST_FINDS = 400, 30


@dataclass
class Expected:
    """For some like units together. `held` is, for each, the chance of each listed service.

    It is filled only where services keep their dates.
    """

    failures: Array
    services: Array
    inspections: Array
    held: dict[Unit, Array] = field(default_factory=dict)


def steps_a_year(units: int, years: int) -> int:
    """A step is a day, unless the plant is large. Errors of rounding then cancel among units."""
    return next((n for n in (YEAR, 73) if units * years * n <= _MOST_CELLS), 24)


def follows_dates(unit: Unit, schedule: Schedule) -> bool:
    return unit.is_serviced and (schedule.keeps_dates or unit.care.task != "age")


def skipped_below(unit: Unit) -> float:
    """The age under which a listed service is left out."""
    return unit.interval / 2 if unit.care.task == "age" else 0.0


def expected(units: list[Unit], schedule: Schedule, edges: Array) -> Expected:
    unit, step, steps = units[0], float(edges[1]), len(edges) - 1
    if unit.care.task == "minimal-repair":
        return _patched(units, schedule, edges)
    on_dates = follows_dates(unit, schedule)
    firsts = [_until_renewed_off_plan(each, schedule.of(each), edges) for each in units]
    new = cycles.from_new(unit, edges, on_dates=on_dates)
    delays = unit.repair_days
    repair = Events(delays, np.full(len(delays), 1 / len(delays))).by_lag(step, steps)
    failures = np.array([first.failures.by_step(step, steps) for first in firsts])
    if on_dates:
        held = {each: first.services.chances for each, first in zip(units, firsts, strict=True)}
        lives = new.failures.by_lag(step, steps)
        failures = _on_dates(held, schedule, failures, lives, repair, step)
        return _with_services(failures, held, schedule, step)

    def total(events: Iterable[Events]) -> Array:
        return sum((each.by_step(step, steps) for each in events), np.zeros(steps))

    lags = [events.by_lag(step, steps) for events in (*new, new.services.later(unit.days_out))]
    first_failures, restarts = failures.sum(axis=0), np.zeros(steps)
    services, inspections = [f.services for f in firsts], [f.inspections for f in firsts]
    if unit.care.task == "inspect":
        finds = [_after_finds(unit, first.services, new) for first in firsts]
        services = [each.services for each in finds]
        inspections += [each.inspections for each in finds]
        first_failures += _convolved(total(each.followed for each in finds), lags[0])
        restarts = total(each.left for each in finds)
    later = _renewed(first_failures, restarts, repair, *lags)
    return Expected(
        first_failures + later[0], total(services) + later[1], total(inspections) + later[2]
    )


class _Finds(NamedTuple):
    """Of the renewals that the `services` bring, some are `followed` here and the rest `left`."""

    services: Events
    inspections: Events
    followed: Events
    left: Events


def _after_finds(unit: Unit, found: Events, new: Cycle) -> _Finds:
    """From one find to the next, dates stay exact. Steps would blur those at a year's end."""
    count, services, inspections = len(found.times), [found], [cycles.NOTHING]
    can_follow = count <= _MOST_INSPECTIONS and len(new.services.times)
    while can_follow and len(services) < _MOST_FINDS and found.chances.sum() > 1e-4:
        times = found.times + unit.days_out + unit.interval
        inspections.append(Events(times, _convolved(found.chances, new.inspections.chances)))
        chances = _convolved(found.chances, new.services.chances)
        found = Events(times, chances * (times <= services[0].times[-1] + unit.interval))
        services.append(found)
    followed = cycles.joined(services[:-1]).later(unit.days_out)
    return _Finds(
        cycles.joined(services), cycles.joined(inspections), followed, found.later(unit.days_out)
    )


def _renewed(failed: Array, restarts: Array, repair: Array, *lags: Array) -> Array:
    """Solve the renewal equation by transform. Damping keeps the far future from wrapping round.

    `lags` are from a birth to each kind of event in a `Cycle`, and then to the end of a service.
    """
    series, steps = np.array([failed, restarts, repair, *lags]), len(failed)
    size, damping = _damping(steps)
    happens = series.any(axis=1)  # most do not, and need no transform
    spectra = np.zeros((len(series), size // 2 + 1), complex)
    spectra[happens] = np.fft.rfft(series[happens] * damping, size)
    (failed, restarts, repair), ends, back = spectra[:3], spectra[3:6], spectra[6]
    births = (failed * repair + restarts) / (1 - ends[0] * repair - back)
    events = np.zeros((len(ends), steps))
    events[happens[3:6]] = np.fft.irfft(births * ends[happens[3:6]], size)[:, :steps] / damping
    return np.maximum(events, 0)


@cache
def _damping(steps: int) -> tuple[int, Array]:
    """The length of a transform, and the weight of each step."""
    size = fft.next_fast_len(3 * steps, real=True)
    return size, _DAMPING ** (np.arange(steps) / size)


def _hazard_along(unit: Unit, services: Array, times: Array) -> Array:
    """The hazard met by each of `times`, if the unit keeps to its services."""
    if not len(services):
        hazards = unit.hazard_by(unit.age + times)
        return hazards - hazards[0]
    births = np.concatenate([[-unit.age], services + unit.days_out])
    spell = np.searchsorted(services, times)
    ages = np.concatenate([[unit.age], services - births[:-1], times - births[spell]]).clip(0)
    hazards = unit.hazard_by(ages)
    before = np.concatenate([[0], hazards[1 : len(births)].cumsum()]) - hazards[0]
    return before[spell] + hazards[len(births) :]


def _until_renewed_off_plan(unit: Unit, services: Array, edges: Array) -> Cycle:
    if unit.care.task == "inspect":
        return cycles.inspected(unit, unit.age, unit.first_inspection, edges)
    sound = np.exp(-_hazard_along(unit, services, np.concatenate([edges, services])))
    failures = Events(edges[:-1], sound[: len(edges) - 1] - sound[1 : len(edges)])
    return Cycle(failures, Events(services, sound[len(edges) :]))


def _patched(units: list[Unit], schedule: Schedule, edges: Array) -> Expected:
    step, repair = float(edges[1]), units[0].repair_days.mean()
    hazards = np.diff([_hazard_along(unit, schedule.of(unit), edges) for unit in units])
    failures = (hazards / (1 + hazards * repair / step)).sum(axis=0)
    held = {unit: np.ones(len(schedule.of(unit))) for unit in units}
    return _with_services(failures, held, schedule, step)


def _with_services(
    failures: Array, held: dict[Unit, Array], schedule: Schedule, step: float
) -> Expected:
    times = np.concatenate([schedule.of(unit) for unit in held])
    services = Events(times, np.concatenate(list(held.values()))).by_step(step, len(failures))
    return Expected(failures, services, np.zeros(len(failures)), held)


def _on_dates(
    held: dict[Unit, Array],
    schedule: Schedule,
    first_failures: Array,
    lives: Array,
    repair: Array,
    step: float,
) -> Array:
    """All the failures, where services keep their dates. Adds to the chances in `held`.

    Between two services a unit runs to failure, so each such stretch is one convolution.
    """
    steps, nothing = len(lives), np.zeros(len(lives))
    impulse = np.eye(1, steps)[0]
    again = _renewed(impulse, nothing, repair, lives, nothing, nothing, nothing)[0]
    repair = repair[: np.flatnonzero(repair).max(initial=0) + 1]
    sound, total = 1 - lives.cumsum(), np.zeros(steps)
    for (unit, chances), failures in zip(held.items(), first_failures, strict=True):
        births = np.zeros(steps + len(repair) + 1)
        ends = np.rint(schedule.of(unit) / step).astype(int).tolist()
        start = oldest = 0
        for number, end in enumerate([*ends, steps]):
            if end > start:
                due = failures[start:end] + _convolved(births[oldest:end], lives)[start - oldest :]
                due += _convolved(due, again)
                births[start : end + len(repair) - 1] += np.convolve(due, repair)
                total[start:end] += due
            if number < len(ends):
                young = max(end - round(skipped_below(unit) / step), oldest)
                served = births[oldest:young] @ sound[end - young : end - oldest][::-1]
                chances[number] = chances[number] + served if skipped_below(unit) else 1.0
                # A birth counts as at the middle of its step.
                back = max(end + unit.days_out / step - 0.5, young)
                if back < steps:
                    births[math.floor(back) : math.floor(back) + 2] += served * _shares(back % 1)
                start, oldest = end, young
    return total


def _shares(fraction: float) -> Array:
    return np.array([1 - fraction, fraction])


def _convolved(series: Array, kernel: Array) -> Array:
    return np.convolve(series, kernel[: len(series)])[: len(series)]
