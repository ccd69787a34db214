"""The compiled event loop. Importing this imports Numba.

Numba's cache notices changes to this file only. So all compiled code stays here, and whoever
renumbers a constant in `records` must edit this file too.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.random import Generator

from analytics.compute.arrays import Array
from analytics.systems.simulation.records import (
    BLOCK,
    BLOCK_TOGETHER,
    EXPONENTIAL,
    FIXED,
    GAMMA,
    LOGNORMAL,
    MINIMAL_REPAIR,
    NONE,
    UNIFORM,
    WEIBULL,
    Records,
    World,
)

Function = TypeVar("Function", bound=Callable[..., Any])

# A unit's next event. The first two start it running, and the last three are a service falling due.
_REPAIRED, _RENEWED, _FAILS, _STOPS_RUNNING, _STOPS_IN_REPAIR, _STOPS_WAITING = range(6)
_STEPS_PER_EVENT = 8  # this many steps through the diagram take about as long as an event


def _compiled(*, inline: bool = False) -> Callable[[Function], Function]:
    def compile_lazily(function: Function) -> Function:
        options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "forceinline": inline}
        # Nothing here allocates, so the steps can pass arrays around without counting references.
        options["_nrt"] = False
        try:
            return cast(Function, numba.njit(cache=True, **options)(function))
        except RuntimeError:  # no folder can hold the cache
            return cast(Function, numba.njit(**options)(function))

    return compile_lazily


@_compiled()
def _refill(rng: Generator, source: Any, pool: Array) -> None:
    """Draw many times at once: a tight loop is several times quicker than a draw at each event."""
    family, shape = source.family, source.shape
    if family == FIXED:
        pool[:] = 0.0
    elif family == UNIFORM:
        for i in range(len(pool)):
            pool[i] = rng.random()
    elif family == EXPONENTIAL:
        for i in range(len(pool)):
            pool[i] = rng.standard_exponential()
    elif family == WEIBULL:
        for i in range(len(pool)):
            pool[i] = rng.standard_exponential() ** (1 / shape)
    elif family == GAMMA and shape in (2.0, 3.0, 4.0):
        pool[:] = 0.0
        for _ in range(int(shape)):
            for i in range(len(pool)):
                pool[i] += rng.standard_exponential()
    elif family == GAMMA:
        for i in range(len(pool)):
            pool[i] = rng.standard_gamma(shape)
    elif family == LOGNORMAL:
        for i in range(len(pool)):
            pool[i] = math.exp(shape * rng.standard_normal())
    else:
        for i in range(len(pool)):
            pool[i] = _normal_beyond(rng, shape)
    source.in_pool = len(pool)


@_compiled()
def _next_failure(rng: Generator, life: Any, offset: float, scale: float, age: float) -> float:
    """The age at which a unit fails again, if it was patched up at `age`."""
    if life.family == FIXED:
        return age
    least = (age - offset) / scale
    if life.family == UNIFORM:
        drawn = least + (1 - least) * rng.random()
    elif life.family == EXPONENTIAL:
        drawn = least + rng.standard_exponential()
    elif life.family == WEIBULL:
        drawn = (least**life.shape + rng.standard_exponential()) ** (1 / life.shape)
    elif life.family == GAMMA:
        drawn = _gamma_beyond(rng, life.shape, least)
    elif life.family == LOGNORMAL:
        drawn = math.exp(life.shape * _normal_beyond(rng, np.log(least) / life.shape))
    else:
        drawn = _normal_beyond(rng, least)
    return max(offset + scale * drawn, age)


@_compiled()
def _normal_beyond(rng: Generator, least: float) -> float:
    """A standard normal above `least`, by rejection: from an exponential, in the upper tail."""
    while least <= 0:
        drawn = rng.standard_normal()
        if drawn >= least:
            return drawn
    rate = (least + math.hypot(least, 2)) / 2
    while True:
        excess = rng.standard_exponential() / rate
        if rng.standard_exponential() >= (excess - 1 / rate) ** 2 / 2:
            return least + excess


@_compiled()
def _gamma_beyond(rng: Generator, shape: float, least: float) -> float:
    """A standard gamma above `least`, by rejection: from an exponential, in the upper tail."""
    while least <= shape + math.sqrt(shape):
        drawn = rng.standard_gamma(shape)
        if drawn >= least:
            return drawn
    rise = max(shape - 1, 0.0) / least
    while True:
        excess = rng.standard_exponential() / (1 - rise)
        if rng.standard_exponential() >= rise * excess - (shape - 1) * math.log1p(excess / least):
            return least + excess


@_compiled(inline=True)
def _schedule(contest: Records, unit: int, time: float) -> tuple[float, int]:
    """Set a unit's next event, and return the soonest of all with its unit.

    Entry i holds the sooner of entries 2i and 2i + 1, and the second half holds the units. Unlike
    a heap's, this climb has no branch for the processor to guess wrong. Here and elsewhere, an
    unsigned index spares Numba its test for a negative one.
    """
    one, place = np.uint64(1), np.uint64(len(contest) // 2 + unit)
    contest[place].time, winner = time, float(unit)
    while place > one:
        rival_time, rival = contest[place ^ one].time, contest[place ^ one].unit
        winner = rival if rival_time < time else winner
        time = min(time, rival_time)
        place >>= one
        contest[place].time, contest[place].unit = time, winner
    return time, int(winner)


@_compiled(inline=True)
def _climb(nodes: Records, tests: Records, leaf: int, up: bool) -> tuple[bool, int]:
    """Pass a unit's change upwards. Returns whether it reached the top, and the steps taken."""
    child, steps = nodes[np.uint32(leaf)], 0
    while True:
        child.up = up
        if child.parent == NONE:
            return True, steps
        parent = nodes[np.uint32(child.parent)]
        steps += 1
        if parent.first_child == NONE:
            parent.spare += 2 * up - 1
            if parent.spare != up - 1:
                return False, steps
        elif child.asked == NONE:
            return False, steps
        else:
            # Move the path onto the other branch, only as far as where the two meet again.
            old, new = tests[child.asked].then[1 - up], tests[child.asked].then[int(up)]
            while old != new and max(old, new) > 1:
                steps += 1
                if tests[old].variable <= tests[new].variable:
                    other = nodes[parent.first_child + tests[old].variable]
                    other.asked, old = NONE, tests[old].then[other.up]
                else:
                    other = nodes[parent.first_child + tests[new].variable]
                    other.asked, new = new, tests[new].then[other.up]
            if old == new:
                return False, steps
        child = parent


@_compiled(inline=True)
def _draw(rng: Generator, world: World, row: int, offset: float, scale: float) -> float:
    source = world.sources[row]
    if source.in_pool == 0:
        _refill(rng, source, world.pools[row])
    source.in_pool -= 1
    return max(offset + scale * world.pools[row, source.in_pool], 0.0)


@_compiled(inline=True)
def _set_running(unit: Any, now: float, life: float) -> float:
    unit.event = _FAILS if now + life <= unit.stop else _STOPS_RUNNING
    return min(now + life, unit.stop)


@_compiled(inline=True)
def _start_repair(rng: Generator, world: World, unit: Any, now: float) -> float:
    part = world.parts[unit.part]
    done = now + _draw(rng, world, part.repair, part.repair_offset, part.repair_scale)
    unit.event = _REPAIRED if done < unit.stop else _STOPS_IN_REPAIR
    return min(done, unit.stop)


@_compiled(inline=True)
def _leave_queue(units: Records, unit: Any) -> None:
    units[unit.ahead].behind, units[unit.behind].ahead = unit.behind, unit.ahead


@_compiled(inline=True)
def _free_crew(rng: Generator, world: World, run: Any, now: float) -> None:
    """The crew takes the unit that has waited longest, if there is one."""
    count = len(world.leaves)
    waited = int(np.int64(world.units[count].behind))
    if waited == count:
        run.free_crews += 1
    else:
        _leave_queue(world.units, world.units[waited])
        _schedule(world.contest, waited, _start_repair(rng, world, world.units[waited], now))


# A step for each kind of event. Each returns the time of its unit's next one.


@_compiled(inline=True)
def _fails(rng: Generator, world: World, run: Any, index: int, now: float) -> float:
    unit, counts = world.units[np.uint32(index)], 1.0 if now >= 0 else 0.0
    world.tallies[unit.part].failures += counts
    run.own_cost += counts * world.parts[unit.part].failure_cost
    if world.policy not in (BLOCK, BLOCK_TOGETHER):
        unit.stop = math.inf
    if run.free_crews > 0:
        run.free_crews -= 1
        return _start_repair(rng, world, unit, now)
    queue = world.units[len(world.leaves)]
    unit.ahead, unit.behind = queue.ahead, len(world.leaves)
    world.units[queue.ahead].behind = queue.ahead = index
    unit.event = _STOPS_WAITING
    return unit.stop


@_compiled(inline=True)
def _comes_back(rng: Generator, world: World, unit: Any, now: float) -> float:
    """From a repair or a service: as new, unless it was only patched."""
    part = world.parts[unit.part]
    if world.policy == MINIMAL_REPAIR and unit.event == _REPAIRED and part.interval < math.inf:
        unit.stop = now + max(part.interval - unit.age, 0.0)
        source = world.sources[part.life]
        age = _next_failure(rng, source, part.life_offset, part.life_scale, unit.age)
        life, unit.age = age - unit.age, age
    else:
        if unit.event == _RENEWED or world.policy not in (BLOCK, BLOCK_TOGETHER):
            unit.stop = now + part.interval
        life = unit.age = _draw(rng, world, part.life, part.life_offset, part.life_scale)
    return _set_running(unit, now, life)


@_compiled(inline=True)
def _is_serviced(world: World, run: Any, unit: Any, now: float) -> float:
    part, counts = world.parts[unit.part], 1.0 if now >= 0 else 0.0
    world.tallies[unit.part].services += counts
    run.own_cost += counts * part.pm_cost
    if unit.event == _STOPS_WAITING:
        _leave_queue(world.units, unit)
    unit.event = _RENEWED
    return now + part.pm_downtime


@_compiled(inline=True)
def _system_stops(world: World, run: Any, part: int, failed: bool, now: float) -> None:
    counts = 1.0 if now >= 0 else 0.0
    run.outages += counts
    run.down_since = max(now, 0.0)
    run.culprit = len(world.parts) if world.policy == BLOCK_TOGETHER and not failed else part
    world.tallies[run.culprit].failure_outages += counts * failed
    world.tallies[run.culprit].service_outages += counts * (not failed)


@_compiled(inline=True)
def _system_resumes(world: World, run: Any, now: float) -> None:
    length = max(now, 0.0) - run.down_since
    run.downtime += length
    world.tallies[run.culprit].downtime += length
    run.down_since = math.inf


@_compiled(inline=True)
def _note_change(changes: Records, recorded: int, now: float, event: int, part: int) -> int:
    change, up = changes[recorded], event <= _RENEWED
    change.time, change.up, change.failed, change.part = max(now, 0.0), up, event == _FAILS, part
    # Of the changes while settling, only an outage still under way is kept.
    return recorded + 1 if now >= 0 else 1 - up


@_compiled()
def _begin(rng: Generator, world: World, run: Any) -> None:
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
        if part.spread > 0 and world.policy != BLOCK_TOGETHER:
            phase = rng.random()
        now = 0.0 - (part.settling + phase * part.spread)
        unit.stop = now + part.interval * (1 - rng.random() if world.policy == BLOCK else 1)
        unit.age = _draw(rng, world, part.life, part.life_offset, part.life_scale)
        contest[len(contest) // 2 + index].time = _set_running(unit, now, unit.age)
    for i in range(len(contest) // 2 - 1, 0, -1):
        contest[i] = contest[2 * i + (contest[2 * i + 1].time < contest[2 * i].time)]


@_compiled()
def simulate(rng: Generator, world: World, horizon: float, allowance: float) -> tuple[int, int]:
    """Fill the world's `runs` and `tallies`, and `changes` for the first run while it has room.

    Returns the number of events, or NONE once they pass `allowance`, and the number of changes.
    Whatever happens before time 0 settles the system and is not counted.
    """
    events = steps = recorded = 0
    for number in range(len(world.runs)):
        run = world.runs[number]
        _begin(rng, world, run)
        events += len(world.leaves)
        soonest, index = world.contest[1].time, int(world.contest[1].unit)
        while soonest < horizon:
            events += 1
            if events + steps // _STEPS_PER_EVENT > allowance:
                return NONE, 0
            now, unit, leaf = soonest, world.units[np.uint32(index)], world.leaves[np.uint32(index)]
            event = unit.event
            if event == _FAILS:
                due = _fails(rng, world, run, index, now)
            elif event <= _RENEWED:
                due = _comes_back(rng, world, unit, now)
            else:
                due = _is_serviced(world, run, unit, now)
            if event in (_REPAIRED, _STOPS_IN_REPAIR):
                _free_crew(rng, world, run, now)
            soonest, index = _schedule(world.contest, index, due)

            # A failure always takes a unit down, but a service only if it takes time.
            up = event <= _RENEWED
            if world.nodes[np.uint32(leaf)].up == up or (
                event == _STOPS_RUNNING and world.parts[unit.part].pm_downtime == 0
            ):
                continue
            reached_top, taken = _climb(world.nodes, world.tests, leaf, up)
            steps += taken
            if not reached_top:
                continue
            if up:
                _system_resumes(world, run, now)
            else:
                _system_stops(world, run, unit.part, event == _FAILS, now)
            if number == 0 and recorded < len(world.changes):
                recorded = _note_change(world.changes, recorded, now, event, unit.part)
        if run.down_since < horizon:
            _system_resumes(world, run, horizon)
    return events, recorded
