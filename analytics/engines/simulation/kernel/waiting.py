"""A failed unit waits for a test to find it, then for a spare part, and then for a crew."""

import math
from typing import Any

from numpy.random import Generator

from analytics.engines.simulation.kernel.books import book
from analytics.engines.simulation.kernel.compiling import step
from analytics.engines.simulation.kernel.draws import draw
from analytics.engines.simulation.kernel.inspections import count_inspections
from analytics.engines.simulation.kernel.logic import as_index, schedule
from analytics.engines.simulation.kernel.steps import (
    call_crew,
    count_failure,
    is_dated,
    join_queue,
    leave_queue,
)
from analytics.engines.simulation.records import (
    FAILS,
    FAILURES,
    FAILURES_COST,
    FOUND,
    NONE,
    RENEWED,
    REPAIRED,
    STOPS_HIDDEN,
    STOPS_IN_REPAIR,
    STOPS_RUNNING,
    STOPS_WAITING,
    STOPS_WITHOUT_PART,
    Extras,
    World,
)
from analytics.model.equipment import (
    PLANNED,
    REPAIR,
    UNDETECTED,
    WAITING_FOR_CREW,
    WAITING_FOR_PART,
)

_WORKING = 1 << FAILS | 1 << STOPS_RUNNING
_SEEMS_SOUND = _WORKING | 1 << FOUND | 1 << STOPS_HIDDEN


@step
def is_working(event: int) -> bool:
    """Of a unit with this next event. A set of bits leaves the processor no branch to guess."""
    return _WORKING >> event & 1 == 1


@step
def seems_sound(event: int) -> bool:
    """It works, or its failure is still hidden."""
    return _SEEMS_SOUND >> event & 1 == 1


@step
def cause_of(event: int) -> int:
    """Why a unit with this next event is down, or NONE."""
    if is_working(event):
        return NONE
    if event in (REPAIRED, STOPS_IN_REPAIR):
        return REPAIR
    if event in (FOUND, STOPS_HIDDEN):
        return UNDETECTED
    if event == RENEWED:
        return PLANNED
    return WAITING_FOR_CREW if event == STOPS_WAITING else WAITING_FOR_PART


@step
def close_spell(world: World, extras: Extras, run: Any, index: int, now: float) -> None:
    """Count the unit's time in its present state, which is about to change."""
    unit, state = world.units[index], extras.states[index]
    cause = cause_of(unit.event)
    if cause != NONE:
        extras.time_down[unit.part, cause] += max(now, 0.0) - state.since
    elif extras.rules[unit.part].warning_time:
        count_inspections(world, extras, run, index, now)
    state.since = max(now, 0.0)


@step
def note_failure(world: World, extras: Extras, run: Any, unit: Any, now: float) -> None:
    count_failure(world, run, unit, now)
    book(extras, run, FAILURES, 1.0 * max(extras.rules[unit.part].strikes, 1), now, now)
    book(extras, run, FAILURES_COST, world.parts[unit.part].failure_cost, now, now)
    if len(extras.curve) > 0:
        extras.curve[math.ceil(now / extras.curve_step)].failures += 1


@step
def hide(world: World, extras: Extras, run: Any, index: int, now: float) -> None:
    unit = world.units[index]
    rules = extras.rules[unit.part]
    found = now + (rules.test_offset + run.test_shift - now) % rules.test_interval
    unit.event = FOUND if found <= unit.stop else STOPS_HIDDEN
    schedule(world.contest, index, min(found, unit.stop))


@step
def report(rng: Generator, world: World, extras: Extras, run: Any, index: int, now: float) -> None:
    """The failure is known, so it calls for a part, unless an inspection has done so already."""
    unit, state = world.units[index], extras.states[index]
    if state.is_overdue or not is_dated(world, unit):
        unit.stop = now if is_dated(world, unit) else math.inf
    state.is_overdue = False
    is_waiting, state.awaits_part = state.awaits_part, False
    if is_waiting or not (state.has_part or takes_part(rng, world, extras, index, now)):
        unit.event = STOPS_WITHOUT_PART
        schedule(world.contest, index, unit.stop)
    else:
        schedule(world.contest, index, call_crew(rng, world, run, index, now))


@step
def takes_part(rng: Generator, world: World, extras: Extras, index: int, now: float) -> bool:
    """Order a part, and take one from the shelf. If that is bare, join the queue for one."""
    row = world.units[index].part
    rules, counts = extras.rules[row], 1.0 if now >= 0 else 0.0
    if rules.lead == NONE:
        return True
    _order(rng, world, extras, rules, now)
    world.tallies[row].demands += counts
    if rules.on_shelf == 0:
        world.tallies[row].stockouts += counts
        join_queue(world.units, len(world.leaves) + 1 + row, index)
        return False
    rules.on_shelf -= 1
    return True


@step
def _order(rng: Generator, world: World, extras: Extras, rules: Any, now: float) -> None:
    if rules.surplus > 0:  # ordered for a unit that a service has since renewed
        rules.surplus -= 1
        return
    slot = extras.orders[rules.first_order + rules.on_order].spare_slot
    rules.on_order += 1
    lead = draw(rng, world, rules.lead, rules.lead_offset, rules.lead_scale)
    schedule(world.contest, len(world.leaves) + slot, now + lead)


@step
def part_arrives(
    rng: Generator, world: World, extras: Extras, run: Any, slot: int, now: float
) -> None:
    row, count = extras.orders[slot].part, len(world.leaves)
    rules = extras.rules[row]
    rules.on_order -= 1
    extras.orders[rules.first_order + rules.on_order].spare_slot = slot
    schedule(world.contest, count + slot, math.inf)
    waited = as_index(world.units[count + 1 + row].behind)
    if waited >= count:
        rules.on_shelf += 1
        return
    # A unit that has failed comes before one that runs on with a fault.
    failed = waited
    while failed < count and extras.states[failed].awaits_part:
        failed = as_index(world.units[failed].behind)
    waited = failed if failed < count else waited
    unit, state = world.units[waited], extras.states[waited]
    close_spell(world, extras, run, waited, now)
    leave_queue(world.units, unit)
    if not state.awaits_part:
        schedule(world.contest, waited, call_crew(rng, world, run, waited, now))
        return
    state.awaits_part, state.has_part = False, True
    if is_working(unit.event):
        service_now(world, extras, waited, now)


@step
def service_now(world: World, extras: Extras, index: int, now: float) -> None:
    """For a service that was put off."""
    extras.states[index].interval_left = 0.0
    world.units[index].stop, world.units[index].event = now, STOPS_RUNNING
    schedule(world.contest, index, now)
