"""Inspections are not events. The one that will find a fault is drawn along with the life."""

import math
from typing import Any

from numpy.random import Generator

from analytics.engines.simulation.kernel.compiling import step
from analytics.engines.simulation.records import Extras, World

_ON_TIME = 1e-6  # of an interval, so that rounding never loses the inspection that ends a life


@step
def age_when_found(rng: Generator, rules: Any, interval: float, age: float, life: float) -> float:
    """The age of the inspection that finds the fault, or infinity if the unit fails first."""
    first = max(math.ceil((life - rules.warning_time) / interval), math.floor(age / interval) + 1)
    misses = 0.0
    if rules.detection < 1:
        misses = rng.standard_exponential() // -math.log1p(-rules.detection)
    found = (first + misses) * interval
    return found if found < life else math.inf


@step
def count_inspections(world: World, extras: Extras, run: Any, index: int, now: float) -> None:
    """Those of a working unit since its state or pace last changed."""
    unit, state = world.units[index], extras.states[index]
    if now > state.since and state.pace > 0:
        interval = world.parts[unit.part].interval
        done = (unit.age - (unit.fails_at - now) * state.pace) / interval + _ON_TIME
        made = math.floor(done) - math.floor(done - (now - state.since) * state.pace / interval)
        world.tallies[unit.part].inspections += made
        run.own_cost += made * extras.rules[unit.part].inspection_cost
