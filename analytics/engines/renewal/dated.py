"""The expected failures, services and inspections in each step of time, with no sampling.

A unit is followed exactly along its listed jobs until it first fails. From then on it is one of a
spread of units born at different times, which the renewal equation carries forward. Where a repair
leaves wear, its failures are those expected by its running time since the last service.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analytics.compute import progress
from analytics.compute.arrays import Array
from analytics.compute.stacking import stacked
from analytics.engines.renewal import transforms
from analytics.model.inspection import ends_of_life
from analytics.model.timetable import HAIR, YEAR, Timetable, Unit

_HAZARDS = np.geomspace(1e-4, 25, 300)
_SMOOTH = 20  # a life that wears out over more steps than this needs no finer mesh


class Events(NamedTuple):
    """Along the last axis, of one unit or of a row each for several."""

    times: Array
    chances: Array

    def by_step(self, step: float, steps: int) -> Array:
        """Summed over the step that each falls in."""
        return _summed((self.times + HAIR) / step, self.chances, steps)

    def by_lag(self, step: float, steps: int) -> Array:
        """Shared between the two nearest whole numbers of steps, which keeps the mean time."""
        rest, whole = np.modf(self.times / step)
        above = self.chances * rest
        return _summed(whole, self.chances - above, steps) + _summed(whole + 1, above, steps)

    def later(self, delay: float) -> "Events":
        return Events(self.times + delay, self.chances)


def _summed(places: Array, chances: Array, steps: int) -> Array:
    """By the whole part of their places, without those that lie beyond the last step."""
    if not places.size:
        return np.zeros((*places.shape[:-1], steps))
    cells = places.clip(0, steps).astype(int).reshape(-1, places.shape[-1])
    cells += (steps + 1) * np.arange(len(cells))[:, None]
    sums = np.bincount(cells.ravel(), chances.ravel(), len(cells) * (steps + 1))
    return np.asarray(sums, float).reshape(*places.shape[:-1], -1)[..., :steps]


NOTHING = Events(np.zeros(0), np.zeros(0))


def joined(events: list[Events]) -> Events:
    return Events(*map(np.concatenate, zip(NOTHING, *events, strict=True)))


class Cycle(NamedTuple):
    failures: Events
    services: Events = NOTHING
    inspections: Events = NOTHING


def needs_fine_mesh(unit: Unit, step: float) -> bool:
    life = unit.part.life
    return life.sd_time < _SMOOTH * step * unit.ageing or life.ageing != "rising"


def mesh_for(units: list[Unit], edges: Array) -> Array:
    """A row of ages for each. Their lives are of one family, and all need a fine mesh or none."""
    mesh = np.tile(edges, (len(units), 1))
    if needs_fine_mesh(units[0], edges[1]):
        return np.sort(np.c_[mesh, stacked(units).age_at(_HAZARDS).clip(0, edges[-1])])
    return mesh


def from_new(units: list[Unit], edges: Array, *, on_dates: bool) -> Cycle:
    """A row for each. With `on_dates`, services come from the calendar and not from its age."""
    each = stacked(units)
    limit = math.inf if on_dates else each.interval
    mesh = np.minimum(mesh_for(units, edges), limit)
    sound = np.exp(-each.hazard_by(mesh))
    failures = Events((mesh[:, 1:] + mesh[:, :-1]) / 2, -np.diff(sound))
    return Cycle(failures, Events(mesh[:, -1:], sound[:, -1:] * (limit <= edges[-1])))


def inspected(unit: Unit, age: float, first: float, edges: Array) -> Cycle:
    """From `age`, with inspections from the day `first` on."""
    warning = (unit.part.warning_time or 0) / unit.ageing
    times = first + unit.interval * np.arange(max((edges[-1] - first) // unit.interval + 1, 0))
    mesh = np.unique(np.concatenate([edges, times, times + warning]).clip(0))
    chances = -np.diff(np.exp(unit.hazard_by(age) - unit.hazard_by(age + mesh)))
    ends = (mesh[1:] + mesh[:-1]) / 2
    failures, found, held = ends_of_life(unit.part, times, warning, ends, chances)
    return Cycle(Events(ends, failures), Events(times, found), Events(times, held))


_MOST_CELLS, _CELLS_AT_ONCE = 1_000_000, 20_000
_MOST_INSPECTIONS, _MOST_FINDS = 400, 30

Alike = list[Unit]
"""Units that differ only in age and dates."""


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


def expected(kinds: list[Alike], timetable: Timetable, edges: Array) -> list[Expected]:
    found: dict[Unit, Expected] = {}
    for batch in _batches(kinds, timetable, edges):
        progress.report("Working out the budget", len(found), len(kinds))
        models = [kind[0] for kind in batch]
        if models[0].task.inspects:
            found.update(zip(models, (_inspected(kind, edges) for kind in batch), strict=True))
        else:
            found.update(zip(models, _together(batch, timetable, edges), strict=True))
    return [found[kind[0]] for kind in kinds]


def _batches(kinds: list[Alike], timetable: Timetable, edges: Array) -> Iterator[list[Alike]]:
    """Kinds with one task, one family of lives and about as many services."""
    similar: dict[object, list[Alike]] = defaultdict(list)
    for kind in kinds:
        unit, services = kind[0], len(timetable.of(kind[0])).bit_length()
        is_fine = needs_fine_mesh(unit, edges[1])
        family = unit.component if unit.part.is_repaired_in_part else None, unit.part.life.dist
        similar[unit.task.name, family, is_fine, services].append(kind)
    for own in similar.values():
        size = 1 + _CELLS_AT_ONCE // (len(edges) * max(map(len, own)))
        yield from (own[start : start + size] for start in range(0, len(own), size))


def _together(kinds: list[Alike], timetable: Timetable, edges: Array) -> list[Expected]:
    """Arrays have a row for each unit, until they are added up by kind."""
    step, steps = float(edges[1]), len(edges) - 1
    units, models = [unit for kind in kinds for unit in kind], [kind[0] for kind in kinds]
    sizes = np.array([len(kind) for kind in kinds])
    each, on_dates = stacked(units), timetable.holds_dates(units[0])
    listed = _listed(units, timetable, edges[-1])
    at_edges, at_services = _hazard_along(each, _hazards(units[0], each), listed.times, edges)
    failures, held = -np.diff(np.exp(-at_edges)), listed.chances * np.exp(-at_services)

    if units[0].task.leaves_wear:
        hazards, repair = np.diff(at_edges), each.repair_days.mean(axis=1, keepdims=True)
        failures = hazards / (1 + hazards * repair / step)
    elif on_dates:
        lives = from_new(models, edges, on_dates=True).failures.by_lag(step, steps)
        lives, repair = (a.repeat(sizes, axis=0) for a in (lives, _repairs(stacked(models), edges)))
        skipped = np.array([[unit.too_young] for unit in units])
        dates = transforms.Dates(
            listed.times / step, skipped / step, np.divide(each.days_out, step)
        )
        failures, served = transforms.on_dates(dates, failures, lives, repair)
        held += listed.chances * served
    if not units[0].too_young:  # so every listed service is done
        held = listed.chances

    services = Events(listed.times, held).by_step(step, steps)
    totals = np.add.reduceat([failures, services, 0 * services], sizes.cumsum() - sizes, axis=1)
    if not (on_dates or units[0].task.leaves_wear):
        new = from_new(models, edges, on_dates=False)
        totals += _later(stacked(models), new, totals[0], np.zeros(steps), edges)
    chances = {unit: own[: len(timetable.of(unit))] for unit, own in zip(units, held, strict=True)}
    return [
        Expected(failed, served, inspected, {unit: chances[unit] for unit in kind if on_dates})
        for kind, failed, served, inspected in zip(kinds, *totals, strict=True)
    ]


def _listed(units: list[Unit], timetable: Timetable, horizon: float) -> Events:
    """A row of services for each unit, filled up with some of no chance at the horizon."""
    own = [timetable.of(unit) for unit in units]
    counts = np.array([len(times) for times in own])
    is_listed = np.arange(counts.max()) < counts[:, None]
    times = np.full(is_listed.shape, horizon)
    times[is_listed] = np.concatenate(own)
    return Events(times, is_listed.astype(float))


def _hazards(first: Unit, each: Unit) -> Callable[[ArrayLike], Array]:
    """By age, a row a unit. Partial repairs do not stack, so such units are of one component."""
    if not first.part.is_repaired_in_part:
        return each.hazard_by
    return lambda ages: first.hazard_by(np.multiply(ages, each.ageing / first.ageing))


def _hazard_along(
    each: Unit, hazard_by: Callable[[ArrayLike], Array], services: Array, edges: Array
) -> tuple[Array, Array]:
    """The hazard met by each edge, and by each service, if the units keep to their services."""
    births = np.c_[-each.age, services + each.days_out]
    in_spells = hazard_by((services - births[:, :-1]).clip(0))
    before = np.c_[np.zeros(len(births)), in_spells.cumsum(axis=1)] - hazard_by(each.age)
    passed = Events(edges.searchsorted(services, "right").astype(float), np.ones(services.shape))
    spells = passed.by_step(1, len(edges)).cumsum(axis=1).astype(int)
    born, met = (np.take_along_axis(by_spell, spells, axis=1) for by_spell in (births, before))
    return met + hazard_by((edges - born).clip(0)), before[:, 1:]


def _repairs(unit: Unit, edges: Array) -> Array:
    days = unit.repair_days
    return Events(days, np.full(days.shape, 1 / days.shape[-1])).by_lag(edges[1], len(edges) - 1)


def _later(unit: Unit, new: Cycle, failed: Array, restarts: Array, edges: Array) -> Array:
    """The failures, services and inspections of the lives that follow the first."""
    events = *new, new.services.later(unit.days_out)
    lags = (each.by_lag(edges[1], len(edges) - 1) for each in events)
    return transforms.renewed(failed, restarts, _repairs(unit, edges), *lags)


def _inspected(units: Alike, edges: Array) -> Expected:
    unit, step, steps = units[0], float(edges[1]), len(edges) - 1

    def total(events: Iterable[Events]) -> Array:
        return joined(list(events)).by_step(step, steps)

    firsts = [inspected(each, each.age, each.first_due, edges) for each in units]
    new = inspected(unit, 0.0, unit.interval, mesh_for([unit], edges)[0])
    finds = [_after_finds(unit, first.services, new) for first in firsts]
    failures = total(first.failures for first in firsts)
    failures += _convolved(total(each.followed for each in finds), new.failures.by_lag(step, steps))
    services = total(each.services for each in finds)
    inspections = total(
        [each.inspections for each in firsts] + [each.inspections for each in finds]
    )
    later = _later(unit, new, failures, total(each.left for each in finds), edges)
    return Expected(failures + later[0], services + later[1], inspections + later[2])


class _Finds(NamedTuple):
    """Of the renewals that the `services` bring, some are `followed` here and the rest `left`."""

    services: Events
    inspections: Events
    followed: Events
    left: Events


def _after_finds(unit: Unit, found: Events, new: Cycle) -> _Finds:
    """From one find to the next, dates stay exact. Steps would blur those at a year's end."""
    count, services, inspections = len(found.times), [found], [NOTHING]
    can_follow = count <= _MOST_INSPECTIONS and len(new.services.times)
    while can_follow and len(services) < _MOST_FINDS and found.chances.sum() > 1e-4:
        times = found.times + unit.days_out + unit.interval
        inspections.append(Events(times, _convolved(found.chances, new.inspections.chances)))
        chances = _convolved(found.chances, new.services.chances)
        found = Events(times, chances * (times <= services[0].times[-1] + unit.interval))
        services.append(found)
    followed = joined(services[:-1]).later(unit.days_out)
    return _Finds(joined(services), joined(inspections), followed, found.later(unit.days_out))


def _convolved(series: Array, kernel: Array) -> Array:
    return np.convolve(series, kernel[: len(series)])[: len(series)]
