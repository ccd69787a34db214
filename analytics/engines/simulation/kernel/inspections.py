"""Inspections are not events. The one that will find a fault is drawn along with the life."""

import math
from typing import Any

from numpy.random import Generator

from analytics.engines.simulation.kernel.books import book, period_of
from analytics.engines.simulation.kernel.compiling import step
from analytics.engines.simulation.records import CHECKS_COST, Extras, World

_ON_TIME = 1e-6  # of an interval, so that rounding never loses the inspection that ends a life


@step
def age_when_found(
    rng: Generator, rules: Any, interval: float, next_due: float, life: float
) -> float:
    """The age of the inspection that finds the fault, or infinity if the unit fails first.

    Inspections fall at whole multiples of the interval, from the `next_due` one on.
    """
    first = max(math.ceil((life - rules.warning_time) / interval), next_due)
    misses = 0.0
    if rules.detection < 1:
        misses = rng.standard_exponential() // -math.log1p(-rules.detection)
    found = (first + misses) * interval
    return found if found < life else math.inf


@step
def count_inspections(world: World, extras: Extras, run: Any, index: int, now: float) -> None:
    """Those of a working unit since its state or pace last changed."""
    unit, state = world.units[index], extras.states[index]
    if now <= state.since or state.pace <= 0:
        return
    interval, price = world.parts[unit.part].interval, extras.rules[unit.part].inspection_cost
    rate = state.pace / interval
    due = unit.age / interval - (unit.fails_at - now) * rate + _ON_TIME
    before = math.floor(due - (now - state.since) * rate)
    if state.is_first_life:  # in which a calendar says which are still to be made
        before = max(before if state.since > 0 else 0, int(state.first_inspection) - 1)
    made = max(math.floor(due) - before, 0)
    world.tallies[unit.part].inspections += made
    run.own_cost += made * price
    if len(extras.books) > 0:
        for period in range(period_of(extras, state.since), period_of(extras, now) + 1):
            start, end = period * extras.period, (period + 1) * extras.period
            by_end = math.floor(min(due - (now - end) * rate - 2 * _ON_TIME, due))
            book(extras, run, CHECKS_COST, max(by_end - before, 0) * price, start, start)
            before = max(by_end, before)
