"""Which members of a standby group run, and so how fast each unit ages."""

import math
from typing import Any

from numpy.random import Generator

from analytics.engines.simulation.kernel.compiling import step
from analytics.engines.simulation.kernel.logic import as_index, climb, schedule
from analytics.engines.simulation.kernel.steps import is_dated, set_running
from analytics.engines.simulation.kernel.waiting import (
    cause_of,
    close_spell,
    is_working,
    note_failure,
    report,
    seems_sound,
    service_now,
)
from analytics.engines.simulation.records import (
    NONE,
    TOGETHER,
    Extras,
    World,
)
from analytics.model.equipment import (
    UNDETECTED,
)


@step
def keep_pace(world: World, extras: Extras, run: Any, index: int, now: float) -> None:
    """Stretch what is left of a working unit's life, and of its interval, to its present pace."""
    unit, state = world.units[index], extras.states[index]
    pace = state.use
    if state.member != NONE:
        member = extras.members[as_index(state.member)]
        pace *= max(extras.groups[member.group].ageing, 1.0 * member.is_running)
    if extras.rests and run.down_since < math.inf:
        pace = 0.0
    if (pace == state.pace) | (not is_working(unit.event)):
        return
    now = max(now, state.born)  # a long-lived partner begins to settle far sooner
    close_spell(world, extras, run, index, now)
    if state.pace > 0:
        state.life_left = (unit.fails_at - now) * state.pace
        state.interval_left = (unit.stop - now) * state.pace
    state.pace = pace
    if not (is_dated(world, unit) or state.is_listed):
        unit.stop = now + _stretched(state.interval_left, pace)
    schedule(world.contest, index, set_running(unit, now, _stretched(state.life_left, pace)))


@step
def _stretched(left: float, pace: float) -> float:
    return left / pace if left > 0 else 0.0


@step
def is_running(extras: Extras, index: int) -> bool:
    """Whether the unit is in a running member, where no failure stays hidden."""
    state = extras.states[index]
    for i in range(state.first_holder, state.end_holder):
        if extras.members[extras.holders[i]].is_running:
            return True
    return False


@step
def must_wait(world: World, extras: Extras, index: int) -> bool:
    """A service on a running member waits until another is ready."""
    number = extras.states[index].member
    if number == NONE or not extras.members[number].is_running or world.schedule == TOGETHER:
        return False
    group = extras.groups[extras.members[number].group]
    has_spares = group.end_member - group.first_member > group.running
    return has_spares and _next_in_line(extras, group) == NONE


@step
def _next_in_line(extras: Extras, group: Any) -> int:
    """The earliest entry that is ready, and among copies the one that has been so longest."""
    best, entry, since = NONE, NONE, math.inf
    for number in range(group.first_member, group.end_member):
        member = extras.members[number]
        is_ahead = ((best == NONE) | (member.entry == entry)) & (member.ready_since < since)
        if is_ahead & (not member.is_running):
            best, entry, since = as_index(number), member.entry, member.ready_since
    return best


@step
def _take_stock(world: World, extras: Extras, group: Any, now: float) -> tuple[int, int]:
    """Stop the members that are known to be down. Returns how many run, and the last of them."""
    running, last = 0, NONE
    for number in range(group.first_member, group.end_member):
        member, is_sound = extras.members[number], True
        for i in range(member.first_unit, member.end_unit):
            is_sound &= seems_sound(world.units[extras.member_units[i]].event)
        member.ready_since = min(member.ready_since, now) if is_sound else math.inf
        member.is_running &= is_sound
        running, last = running + member.is_running, as_index(number) if member.is_running else last
    return running, last


@step
def _fault_at_start(
    rng: Generator, world: World, extras: Extras, run: Any, member: Any, risk: float, now: float
) -> int:
    """The unit that keeps the member from starting, or NONE. A demand reveals a hidden failure."""
    for i in range(member.first_unit, member.end_unit):
        if cause_of(world.units[extras.member_units[i]].event) == UNDETECTED:
            return as_index(extras.member_units[i])
    if risk == 0 or rng.random() >= risk:
        return NONE
    index = as_index(extras.member_units[member.first_unit])
    unit, state = world.units[index], extras.states[index]
    close_spell(world, extras, run, index, now)
    life_left = (unit.fails_at - now) * state.pace if state.pace > 0 else state.life_left
    unit.age = max(unit.age - life_left, 0.0)  # for a patch, which carries on from this age
    note_failure(world, extras, run, unit, now)
    climb(world.nodes, world.tests, world.leaves[index], False)
    return index


@step
def cover(
    rng: Generator, world: World, extras: Extras, run: Any, group: Any, in_need: bool, now: float
) -> None:
    """Start members until the right ones run. Only one that starts `in_need` can fail to."""
    while True:
        running, last = _take_stock(world, extras, group, now)
        number = _next_in_line(extras, group)
        if number == NONE:
            break
        member, is_full = extras.members[number], running == group.running
        last_entry = extras.members[last].entry if running else NONE
        if is_full and member.entry >= last_entry:
            break
        risk = group.start_failure if in_need and not is_full else 0.0
        faulty = _fault_at_start(rng, world, extras, run, member, risk, now)
        if faulty != NONE:
            extras.states[faulty].was_hidden = cause_of(world.units[faulty].event) == UNDETECTED
            close_spell(world, extras, run, faulty, now)
            report(rng, world, extras, run, faulty, now)
            continue
        member.is_running = True
        if is_full:
            extras.members[last].is_running, extras.members[last].ready_since = False, now
        elif running + 1 == group.running and member.entry >= last_entry:
            break  # none that waits comes before the one that has just started
    first, end = extras.members[group.first_member], extras.members[group.end_member - 1]
    for i in range(first.first_unit, end.end_unit):
        index = as_index(extras.member_units[i])
        keep_pace(world, extras, run, index, now)
        state = extras.states[index]
        if state.is_overdue and not must_wait(world, extras, index):
            state.is_overdue = False
            service_now(world, extras, index, now)
