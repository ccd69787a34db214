"""How one life of a unit ends: the chance of a failure or a service at each moment."""

import math
from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Array
from analytics.compute.stacking import stacked
from analytics.systems.calendar.units import HAIR, Unit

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


def inspected(unit: Unit, age: float, first: int, edges: Array) -> Cycle:
    """From `age`, with inspections from the `first` multiple of the interval on."""
    from scipy.signal import lfilter  # it takes a second to load, which every start would pay

    interval, miss = unit.interval, 1 - (unit.part.detection or 1)
    warning = (unit.part.warning_time or 0) / unit.ageing
    times = interval * np.arange(first, max((age + edges[-1]) // interval + 1, first)) - age
    mesh = np.unique(np.concatenate([edges, times, times + warning]).clip(0))
    chances = -np.diff(np.exp(unit.hazard_by(age) - unit.hazard_by(age + mesh)))
    ends = (mesh[1:] + mesh[:-1]) / 2
    # A life that would end then meets its fault at these inspections, the second not included.
    meets, leaves = np.searchsorted(times, ends - warning), np.searchsorted(times, ends)
    failures = chances * miss ** (leaves - meets)
    arriving = np.bincount(meets, chances, len(times) + 1)[:-1]
    failed = np.bincount(leaves, failures, len(times) + 1)[:-1]
    if not len(times):
        return Cycle(Events(ends, failures))
    found = (1 - miss) * lfilter([1.0], [1.0, -miss], arriving - failed).clip(0)
    held = 1 - failed.cumsum() - found.cumsum() + found
    return Cycle(Events(ends, failures), Events(times, found), Events(times, held))
