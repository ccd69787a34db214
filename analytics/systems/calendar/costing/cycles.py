"""How one life of a unit ends: the chance of a failure or a service at each moment."""

import math
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from analytics.compute.arrays import Array
from analytics.systems.calendar.units import HAIR, Unit

_HAZARDS = np.geomspace(1e-4, 25, 300)
_SMOOTH = 20  # a life that wears out over more steps than this needs no finer mesh


class Events(NamedTuple):
    times: Array
    chances: Array

    def by_step(self, step: float, steps: int) -> Array:
        """Summed over the step that each falls in."""
        if not len(self.times):
            return np.zeros(steps)
        cells = ((self.times + HAIR) / step).clip(0, steps).astype(int)
        return np.bincount(cells, self.chances, steps + 1)[:steps].astype(float)

    def by_lag(self, step: float, steps: int) -> Array:
        """Shared between the two nearest whole numbers of steps, which keeps the mean time."""
        if not len(self.times):
            return np.zeros(steps)
        rest, whole = np.modf(np.minimum(self.times / step, steps))
        below, above = whole.astype(int), self.chances * rest
        shares = np.bincount(below, self.chances - above, steps + 1)[:steps]
        shares[1:] += np.bincount(below, above, steps + 1)[: steps - 1]
        return np.asarray(shares, float)

    def later(self, delay: float) -> "Events":
        return Events(self.times + delay, self.chances)


NOTHING = Events(np.zeros(0), np.zeros(0))


def joined(events: list[Events]) -> Events:
    return Events(*map(np.concatenate, zip(NOTHING, *events, strict=True)))


class Cycle(NamedTuple):
    failures: Events
    services: Events = NOTHING
    inspections: Events = NOTHING


def from_new(unit: Unit, edges: Array, *, on_dates: bool) -> Cycle:
    """With `on_dates`, services come from the calendar and not from the unit's age."""
    mesh = edges
    if (
        unit.part.life.sd_time < _SMOOTH * edges[1] * unit.ageing
        or unit.part.life.ageing != "rising"
    ):
        mesh = np.union1d(edges, unit.age_at(_HAZARDS).clip(0, edges[-1]))
    if unit.care.task == "inspect":
        return inspected(unit, 0.0, 1, mesh)
    limit = math.inf if on_dates else unit.interval
    mesh = np.minimum(mesh[: mesh.searchsorted(limit) + 1], limit)
    sound = np.exp(-unit.hazard_by(mesh))
    failures = Events((mesh[1:] + mesh[:-1]) / 2, sound[:-1] - sound[1:])
    return Cycle(failures, Events(mesh[-1:], sound[-1:]) if limit <= edges[-1] else NOTHING)


def inspected(unit: Unit, age: float, first: int, edges: Array) -> Cycle:
    """From `age`, with inspections from the `first` multiple of the interval on."""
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
