"""What happens to units that depend on one another: through standby, parts, crews or rest."""

import math
from typing import Any

from numpy.random import Generator

from analytics.engines.simulation.kernel.books import book
from analytics.engines.simulation.kernel.compiling import step
from analytics.engines.simulation.kernel.dates import head_for_date, keep_date
from analytics.engines.simulation.kernel.draws import next_failure
from analytics.engines.simulation.kernel.inspections import age_when_found
from analytics.engines.simulation.kernel.logic import as_index, climb, schedule
from analytics.engines.simulation.kernel.standby import cover, is_running, keep_pace, must_wait
from analytics.engines.simulation.kernel.steps import (
    begin,
    comes_back,
    free_crew,
    is_serviced,
    repair_in_part,
    set_running,
)
from analytics.engines.simulation.kernel.waiting import (
    close_spell,
    hide,
    is_working,
    note_failure,
    report,
    takes_part,
)
from analytics.engines.simulation.records import (
    FAILS,
    FOUND,
    NONE,
    NORMAL,
    RENEWED,
    REPAIRED,
    SERVICES,
    SERVICES_COST,
    SPREAD,
    STOPS_IN_REPAIR,
    STOPS_RUNNING,
    STOPS_WITHOUT_PART,
    TOGETHER,
    Extras,
    World,
)


@step
def begin_coupled(rng: Generator, world: World, extras: Extras, run: Any) -> None:
    begin(rng, world, run)
    count = len(world.leaves)
    run.output, run.first_outage = 1.0, math.inf
    run.test_shift = rng.random() * extras.test_spread
    for row in range(len(extras.rules)):
        rules, ring = extras.rules[row], world.units[count + 1 + row]
        rules.on_shelf, rules.on_order, rules.surplus = rules.stock, 0, 0
        ring.ahead = ring.behind = count + 1 + row
    for slot in range(len(extras.orders)):
        extras.orders[slot].spare_slot = slot
        schedule(world.contest, count + slot, math.inf)
    for stop in range(len(extras.is_stop_paid)):
        extras.is_stop_paid[stop] = False
    for number in range(len(extras.members)):
        member = extras.members[number]
        group = extras.groups[member.group]
        member.is_running = number - group.first_member < group.running
        member.ready_since = -math.inf
    for index in range(count):
        unit, state = world.units[index], extras.states[index]
        state.pace, state.since, state.is_overdue, state.was_hidden = 1.0, 0.0, False, False
        state.has_failed = state.awaits_part = state.has_part = False
        state.is_listed, state.next_date = state.first_date != NONE, state.first_date
        state.is_first_life = state.first_inspection > 0
        now, part = unit.fails_at - unit.age, world.parts[unit.part]
        state.born = now
        if state.first_age > 0:
            _age_to(rng, world, unit, state.first_age)
            if world.schedule != TOGETHER:
                unit.stop = max(part.interval - state.first_age, 0.0)
        if world.schedule == SPREAD:
            unit.stop = now + state.turn * (part.interval + part.pm_downtime)
        if state.is_listed:
            unit.stop = extras.dates[state.next_date].time
        _run_on(rng, world, extras, index, state.first_age, now)
        keep_pace(world, extras, run, index, now)


@step
def _age_to(rng: Generator, world: World, unit: Any, age: float) -> None:
    """Draw a new unit's first failure after this much running."""
    part = world.parts[unit.part]
    if 0 < part.leaves < 1:  # its virtual age depends on the failures on the way
        unit.undone = max(age - part.memory, 0.0)
        ahead = unit.age - min(age, part.memory)
        unit.age += unit.undone
        while ahead <= 0:
            ahead += repair_in_part(rng, world, unit)
        unit.age = age + ahead
    else:
        life = world.sources[part.life]
        least = age if life.family == NORMAL else max(age, part.life_offset)
        unit.age = next_failure(rng, life, part.life_offset, part.life_scale, least)


@step
def _run_on(
    rng: Generator, world: World, extras: Extras, index: int, age: float, now: float
) -> None:
    """A unit of this age, whose life is drawn, heads for its failure or its service."""
    unit, state = world.units[index], extras.states[index]
    rules, interval = extras.rules[unit.part], world.parts[unit.part].interval
    if rules.warning_time:
        due = state.first_inspection if state.is_first_life else math.floor(age / interval) + 1.0
        unit.stop = max(now - age + age_when_found(rng, rules, interval, due, unit.age), now)
    schedule(world.contest, index, set_running(unit, now, unit.age - age))


@step
def _serve(rng: Generator, world: World, extras: Extras, run: Any, index: int, now: float) -> bool:
    """A service falls due, and is done unless it must wait. Returns whether it is over at once."""
    unit, state = world.units[index], extras.states[index]
    rules, part = extras.rules[unit.part], world.parts[unit.part]
    if unit.event == STOPS_RUNNING:
        # Parts for other services are ordered ahead, but nobody knows when a fault will show.
        if rules.warning_time and not state.has_part:
            state.has_part = takes_part(rng, world, extras, index, now)
            state.awaits_part = not state.has_part
        if state.awaits_part or must_wait(world, extras, index):
            state.is_overdue, state.interval_left = not state.awaits_part, math.inf
            unit.stop, unit.event = math.inf, FAILS
            schedule(world.contest, index, unit.fails_at)
            return False
    if unit.event == STOPS_WITHOUT_PART:
        rules.surplus += 1
    schedule(world.contest, index, is_serviced(world, run, unit, now))
    book(extras, run, SERVICES, 1.0 * (rules.strikes == 0), now, now)
    book(extras, run, SERVICES_COST, part.pm_cost, now, now)
    is_in_shutdown = state.is_listed and keep_date(extras, run, state, now)
    return is_in_shutdown or part.pm_downtime == 0


@step
def unit_event(
    rng: Generator, world: World, extras: Extras, run: Any, index: int, now: float
) -> int:
    """The unit's next event, and all that follows at once. Returns the steps taken."""
    unit, state = world.units[index], extras.states[index]
    event = unit.event
    close_spell(world, extras, run, index, now)
    if event == FAILS:
        note_failure(world, extras, run, unit, now)
    if event == FAILS and extras.rules[unit.part].test_interval and not is_running(extras, index):
        hide(world, extras, run, index, now)
    elif event in (FAILS, FOUND):
        report(rng, world, extras, run, index, now)
    # A service that takes no time is over before anything can take the unit's place.
    if event <= RENEWED or (event > FOUND and _serve(rng, world, extras, run, index, now)):
        state.pace = 1.0
        state.was_hidden = state.has_part = state.is_first_life = False
        schedule(world.contest, index, comes_back(rng, world, unit, now))
        if extras.rules[unit.part].warning_time:
            _run_on(rng, world, extras, index, 0.0, now)
        if state.is_listed:
            head_for_date(world, extras, index, event == REPAIRED, now)
    if event in (REPAIRED, STOPS_IN_REPAIR):
        waited = as_index(world.units[len(world.leaves)].behind)
        if waited < len(world.leaves):
            close_spell(world, extras, run, waited, now)
        free_crew(rng, world, run, now)

    up, steps = is_working(unit.event), 0
    if world.nodes[world.leaves[index]].up != up:
        steps = climb(world.nodes, world.tests, world.leaves[index], up)[1]
    for i in range(state.first_holder, state.end_holder):
        group = extras.groups[extras.members[extras.holders[i]].group]
        cover(rng, world, extras, run, group, not up, now)
        steps += group.end_member - group.first_member
    if extras.rests or state.use != 1:
        keep_pace(world, extras, run, index, now)
    return steps
