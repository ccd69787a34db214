"""What happens to any unit, and to the system. A step returns the time of its unit's next event."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from analytics.engines.simulation.kernel.compiling import routine, step
from analytics.engines.simulation.kernel.draws import draw, next_failure
from analytics.engines.simulation.kernel.logic import as_index, schedule
from analytics.engines.simulation.records import (
    BLOCK,
    FAILS,
    RENEWED,
    REPAIRED,
    STAGGERED,
    STOPS_IN_REPAIR,
    STOPS_RUNNING,
    STOPS_WAITING,
    STOPS_WITHOUT_PART,
    TOGETHER,
    Records,
    World,
)


@routine
def begin(rng: Generator, world: World, run: Any) -> None:
    """Every unit is new and running, at time 0 or at the start of its settling."""
    count, contest = len(world.leaves), world.contest
    for i in range(len(world.nodes)):
        world.nodes[i] = world.all_up[i]
    world.units[count].ahead = world.units[count].behind = count
    run.free_crews, run.down_since = world.crews, math.inf
    phase = rng.random()
    for index in range(count):
        unit = world.units[index]
        part = world.parts[unit.part]
        if part.spread > 0 and world.schedule == STAGGERED:
            phase = rng.random()
        now = 0.0 - (part.settling + phase * part.spread)
        is_at_random = part.policy == BLOCK and world.schedule == STAGGERED
        unit.stop = now + part.interval * (1 - rng.random() if is_at_random else 1)
        unit.age = draw(rng, world, part.life, part.life_offset, part.life_scale)
        unit.undone = 0.0
        contest[len(contest) // 2 + index].time = set_running(unit, now, unit.age)
    for i in range(len(contest) // 2 - 1, 0, -1):
        contest[i] = contest[2 * i + (contest[2 * i + 1].time < contest[2 * i].time)]


@step
def set_running(unit: Any, now: float, life: float) -> float:
    unit.fails_at = now + life
    unit.event = FAILS if unit.fails_at <= unit.stop else STOPS_RUNNING
    return min(unit.fails_at, unit.stop)


@step
def start_repair(rng: Generator, world: World, unit: Any, now: float) -> float:
    part = world.parts[unit.part]
    done = now + draw(rng, world, part.repair, part.repair_offset, part.repair_scale)
    unit.event = REPAIRED if done < unit.stop else STOPS_IN_REPAIR
    return min(done, unit.stop)


@step
def is_dated(world: World, unit: Any) -> bool:
    """Whether services fall on set dates, whatever the unit has been through."""
    return world.parts[unit.part].policy == BLOCK


@step
def count_failure(world: World, run: Any, unit: Any, now: float) -> None:
    counts = 1.0 if now >= 0 else 0.0
    world.tallies[unit.part].failures += counts
    run.own_cost += counts * world.parts[unit.part].failure_cost


@step
def call_crew(rng: Generator, world: World, run: Any, index: int, now: float) -> float:
    unit = world.units[np.uint32(index)]
    if not is_dated(world, unit):
        unit.stop = math.inf
    if run.free_crews > 0:
        run.free_crews -= 1
        return start_repair(rng, world, unit, now)
    join_queue(world.units, len(world.leaves), index)
    unit.event = STOPS_WAITING
    return unit.stop


@step
def join_queue(units: Records, ring: int, index: int) -> None:
    units[index].ahead, units[index].behind = units[ring].ahead, ring
    units[units[ring].ahead].behind = units[ring].ahead = index


@step
def leave_queue(units: Records, unit: Any) -> None:
    units[unit.ahead].behind, units[unit.behind].ahead = unit.behind, unit.ahead


@step
def free_crew(rng: Generator, world: World, run: Any, now: float) -> None:
    """The crew takes the unit that has waited longest, if there is one."""
    count = len(world.leaves)
    waited = as_index(world.units[count].behind)
    if waited == count:
        run.free_crews += 1
    else:
        leave_queue(world.units, world.units[waited])
        schedule(world.contest, waited, start_repair(rng, world, world.units[waited], now))


@step
def comes_back(rng: Generator, world: World, unit: Any, now: float) -> float:
    """From a repair or a service: as new, unless the repair left some wear."""
    part = world.parts[unit.part]
    if part.leaves > 0 and unit.event == REPAIRED:
        if not is_dated(world, unit):
            unit.stop = now + max(part.interval - unit.age, 0.0)
        life = repair_in_part(rng, world, unit)
    else:
        if unit.event == RENEWED or not is_dated(world, unit):
            unit.stop = now + part.interval
        life = unit.age = draw(rng, world, part.life, part.life_offset, part.life_scale)
        unit.undone = 0.0
    return set_running(unit, now, life)


@step
def repair_in_part(rng: Generator, world: World, unit: Any) -> float:
    """Moves its `age` on from this failure to the next, and returns the running time between."""
    part, failed_at = world.parts[unit.part], unit.age
    virtual = max(failed_at - unit.undone, 0.0) * part.leaves
    unit.undone = failed_at - virtual
    source = world.sources[part.life]
    next_virtual = next_failure(rng, source, part.life_offset, part.life_scale, virtual)
    unit.age = unit.undone + next_virtual
    return next_virtual - virtual


@step
def is_serviced(world: World, run: Any, unit: Any, now: float) -> float:
    part, counts = world.parts[unit.part], 1.0 if now >= 0 else 0.0
    world.tallies[unit.part].services += counts
    run.own_cost += counts * part.pm_cost
    if unit.event in (STOPS_WAITING, STOPS_WITHOUT_PART):
        leave_queue(world.units, unit)
    unit.event = RENEWED
    return now + part.pm_downtime


@step
def system_stops(world: World, run: Any, part: int, failed: bool, now: float) -> None:
    counts = 1.0 if now >= 0 else 0.0
    run.outages += counts
    run.down_since = max(now, 0.0)
    run.culprit = len(world.parts) if world.schedule == TOGETHER and not failed else part
    world.tallies[run.culprit].failure_outages += counts * failed
    world.tallies[run.culprit].service_outages += counts * (not failed)


@step
def system_resumes(world: World, run: Any, now: float) -> None:
    length = max(now, 0.0) - run.down_since
    run.downtime += length
    world.tallies[run.culprit].downtime += length
    run.down_since = math.inf


@step
def note_change(changes: Records, recorded: int, now: float, event: int, part: int) -> int:
    change, up = changes[recorded], event <= RENEWED
    change.time, change.up, change.failed, change.part = max(now, 0.0), up, event == FAILS, part
    # Of the changes while settling, only an outage still under way is kept.
    return recorded + 1 if now >= 0 else 1 - up
