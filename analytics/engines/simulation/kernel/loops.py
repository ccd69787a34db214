"""The event loops.

Each fills the world's `runs` and `tallies`, and `changes`
for the first run while it has room.
Each returns the number of events, or NONE once they pass `allowance`, and the number of changes.
Whatever happens before time 0 settles the system and is not counted.
"""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from analytics.engines.simulation.kernel.books import book
from analytics.engines.simulation.kernel.compiling import entry_point, step
from analytics.engines.simulation.kernel.coupled import begin_coupled, unit_event
from analytics.engines.simulation.kernel.draws import refill
from analytics.engines.simulation.kernel.logic import as_index, climb, schedule
from analytics.engines.simulation.kernel.output import carried, count_loss
from analytics.engines.simulation.kernel.standby import keep_pace
from analytics.engines.simulation.kernel.steps import (
    begin,
    call_crew,
    comes_back,
    count_failure,
    free_crew,
    is_serviced,
    note_change,
    system_resumes,
    system_stops,
)
from analytics.engines.simulation.kernel.waiting import close_spell, part_arrives
from analytics.engines.simulation.records import (
    FAILS,
    NONE,
    OUTAGES_COST,
    RENEWED,
    REPAIRED,
    STOPS_IN_REPAIR,
    STOPS_RUNNING,
    Extras,
    World,
)

STEPS_PER_EVENT = 8  # this many steps through the diagram take about as long as an event


@entry_point
def play_independent(
    rng: Generator, world: World, horizon: float, allowance: float
) -> tuple[int, int]:
    events = steps = recorded = 0
    for number in range(len(world.runs)):
        run = world.runs[number]
        begin(rng, world, run)
        events += len(world.leaves)
        soonest, index = world.contest[1].time, int(world.contest[1].unit)
        while soonest < horizon:
            events += 1
            if events + steps // STEPS_PER_EVENT > allowance:
                return NONE, 0
            now, unit, leaf = soonest, world.units[np.uint32(index)], world.leaves[np.uint32(index)]
            event = unit.event
            if event == FAILS:
                count_failure(world, run, unit, now)
                due = call_crew(rng, world, run, index, now)
            elif event <= RENEWED:
                due = comes_back(rng, world, unit, now)
            else:
                due = is_serviced(world, run, unit, now)
            if event in (REPAIRED, STOPS_IN_REPAIR):
                free_crew(rng, world, run, now)
            soonest, index = schedule(world.contest, index, due)

            # A failure always takes a unit down, but a service only if it takes time.
            up = event <= RENEWED
            if world.nodes[np.uint32(leaf)].up == up or (
                event == STOPS_RUNNING and world.parts[unit.part].pm_downtime == 0
            ):
                continue
            reached_top, taken = climb(world.nodes, world.tests, leaf, up)
            steps += taken
            if not reached_top:
                continue
            if up:
                system_resumes(world, run, now)
            else:
                system_stops(world, run, unit.part, event == FAILS, now)
            if number == 0 and recorded < len(world.changes):
                recorded = note_change(world.changes, recorded, now, event, unit.part)
        if run.down_since < horizon:
            system_resumes(world, run, horizon)
    return events, recorded


@entry_point
def play_coupled(
    rng: Generator, world: World, extras: Extras, horizon: float, allowance: float
) -> tuple[int, int]:
    events = steps = recorded = 0
    count = len(world.leaves)
    for row in range(len(world.sources)):  # in a set order, so that rival plans get the same draws
        refill(rng, world.sources[row], world.pools[row])
    for number in range(len(world.runs)):
        run, before = world.runs[number], 0.0
        run.number = number
        begin_coupled(rng, world, extras, run)
        events += count + len(extras.orders)
        while True:
            now, index = min(world.contest[1].time, horizon), as_index(world.contest[1].unit)
            if now > before:
                if run.output < 1:
                    count_loss(rng, world, extras, run, now - before)
                    lost = extras.downtime_cost * (1 - run.output) * (now - before)
                    book(extras, run, OUTAGES_COST, lost, before, now)
                if len(extras.curve) > 0:
                    _draw_curve(extras, run, before, now)
                before = now
            if now == horizon:
                break
            events += 1
            if events + steps // STEPS_PER_EVENT > allowance:
                return NONE, 0
            if index >= count:
                part_arrives(rng, world, extras, run, index - count, now)
                continue
            event, part = world.units[index].event, world.units[index].part
            steps += unit_event(rng, world, extras, run, index, now) + len(extras.inputs)
            run.output = carried(world, extras)

            up = world.nodes[0].up == 1
            if up == (run.down_since == math.inf):
                continue
            if up:
                system_resumes(world, run, now)
            else:
                system_stops(world, run, part, event == FAILS, now)
                book(extras, run, OUTAGES_COST, extras.outage_cost, now, now)
                run.first_outage = min(run.first_outage, now)
            if number == 0 and recorded < len(world.changes):
                recorded = note_change(world.changes, recorded, now, RENEWED if up else event, part)
            for other in range(count if extras.rests else 0):
                keep_pace(world, extras, run, other, now)
                steps += 1
        if run.down_since < horizon:
            system_resumes(world, run, horizon)
        for index in range(count):
            close_spell(world, extras, run, index, horizon)
    return events, recorded


@step
def _draw_curve(extras: Extras, run: Any, start: float, end: float) -> None:
    """Mark the points after `start`, up to `end`, if they find the system down."""
    if run.output == 0:
        extras.curve[math.floor(start / extras.curve_step) + 1].down += 1
        extras.curve[math.floor(end / extras.curve_step) + 1].down -= 1
