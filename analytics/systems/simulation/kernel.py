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

from analytics.arrays import Array, Indices
from analytics.systems.simulation.records import (
    BLOCK,
    BLOCK_TOGETHER,
    ENTRY,
    EXPONENTIAL,
    FIXED,
    GAMMA,
    LOGNORMAL,
    MINIMAL_REPAIR,
    NONE,
    UNIFORM,
    UNIT,
    WEIBULL,
    Records,
)

Function = TypeVar("Function", bound=Callable[..., Any])

# A unit's next event. The first two start it running, and the last three are a service falling due.
_REPAIRED, _RENEWED, _FAILS, _STOPS_RUNNING, _STOPS_IN_REPAIR, _STOPS_WAITING = range(6)
_POOLED_DRAWS, _SHALLOWEST_POOL, _DEEPEST_POOL = 16_384, 8, 128
_STEPS_PER_EVENT = 8  # this many steps through the diagram take about as long as an event


def _compiled(*, inline: bool = False) -> Callable[[Function], Function]:
    def compile_lazily(function: Function) -> Function:
        options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "forceinline": inline}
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


@_compiled()
def simulate(
    rng: Generator,
    policy: int,
    crews: int,
    horizon: float,
    allowance: float,
    sources: Records,
    parts: Records,
    all_up: Records,
    tests: Records,
    leaves: Indices,
    part_of: Indices,
    runs: Records,
    tallies: Records,
    changes: Records,
) -> tuple[int, int]:
    """Fill `runs` and `tallies`, and `changes` for the first run as far as it has room.

    Returns the number of events, or NONE once they pass `allowance`, and the number of changes.
    Whatever happens before time 0 settles the system and is not counted.
    """
    count = len(leaves)
    depth = min(max(_POOLED_DRAWS // len(sources), _SHALLOWEST_POOL), _DEEPEST_POOL)
    pools = np.empty((len(sources), depth))
    units = np.zeros(count + 1, UNIT)
    queue = units[count]  # a ring, through this spare record, of the units that wait for a crew
    width = 1 << math.ceil(math.log2(count))  # so that every climb is as long as the last
    contest = np.zeros(2 * width, ENTRY)
    for i in range(width):
        contest[width + i].time, contest[width + i].unit = math.inf, i
    nodes = np.empty_like(all_up)
    by_calendar = policy in (BLOCK, BLOCK_TOGETHER)
    events = steps = recorded = 0

    def draw(row: int, offset: float, scale: float) -> float:
        source = sources[row]
        if source.in_pool == 0:
            _refill(rng, source, pools[row])
        source.in_pool -= 1
        return max(offset + scale * pools[row, source.in_pool], 0.0)

    def set_running(unit: Any, now: float, life: float) -> float:
        unit.event = _FAILS if now + life <= unit.stop else _STOPS_RUNNING
        return min(now + life, unit.stop)

    def start_repair(unit: Any, now: float) -> float:
        part = parts[unit.part]
        done = now + draw(part.repair, part.repair_offset, part.repair_scale)
        unit.event = _REPAIRED if done < unit.stop else _STOPS_IN_REPAIR
        return min(done, unit.stop)

    def leave_queue(unit: Any) -> None:
        units[unit.ahead].behind, units[unit.behind].ahead = unit.behind, unit.ahead

    for run in range(len(runs)):
        for i in range(len(nodes)):
            nodes[i] = all_up[i]
        queue.ahead = queue.behind = count
        phase = rng.random()
        for index in range(count):
            unit, part = units[index], parts[part_of[index]]
            if part.spread > 0 and policy != BLOCK_TOGETHER:
                phase = rng.random()
            now = 0.0 - (part.settling + phase * part.spread)
            first_stop = part.interval * (1 - rng.random() if policy == BLOCK else 1)
            unit.part, unit.stop = part_of[index], now + first_stop
            unit.age = draw(part.life, part.life_offset, part.life_scale)
            contest[width + index].time = set_running(unit, now, unit.age)
        for i in range(width - 1, 0, -1):
            contest[i] = contest[2 * i + (contest[2 * i + 1].time < contest[2 * i].time)]
        events += count
        now, index = contest[1].time, int(contest[1].unit)
        free_crews, cost, downtime, outages = crews, 0.0, 0.0, 0.0
        down_since, culprit = math.inf, tallies[0]

        while now < horizon:
            events += 1
            if events + steps // _STEPS_PER_EVENT > allowance:
                return NONE, 0
            unit = units[np.uint32(index)]
            part, tally, event = parts[unit.part], tallies[unit.part], unit.event
            counts = 1.0 if now >= 0 else 0.0

            if event == _FAILS:
                tally.failures += counts
                cost += counts * part.failure_cost
                if not by_calendar:
                    unit.stop = math.inf
                if free_crews > 0:
                    free_crews -= 1
                    due = start_repair(unit, now)
                else:
                    unit.ahead, unit.behind = queue.ahead, count
                    units[queue.ahead].behind = queue.ahead = index
                    due, unit.event = unit.stop, _STOPS_WAITING
            elif event <= _RENEWED:
                if policy == MINIMAL_REPAIR and event == _REPAIRED and part.interval < math.inf:
                    unit.stop = now + max(part.interval - unit.age, 0.0)
                    source = sources[part.life]
                    age = _next_failure(rng, source, part.life_offset, part.life_scale, unit.age)
                    life, unit.age = age - unit.age, age
                else:
                    if event == _RENEWED or not by_calendar:
                        unit.stop = now + part.interval
                    life = unit.age = draw(part.life, part.life_offset, part.life_scale)
                due = set_running(unit, now, life)
            else:
                tally.services += counts
                cost += counts * part.pm_cost
                if event == _STOPS_WAITING:
                    leave_queue(unit)
                due, unit.event = now + part.pm_downtime, _RENEWED

            if event in (_REPAIRED, _STOPS_IN_REPAIR):
                if queue.behind == count:
                    free_crews += 1
                else:
                    waited = int(np.int64(queue.behind))
                    leave_queue(units[waited])
                    _schedule(contest, waited, start_repair(units[waited], now))

            leaf, when = leaves[np.uint32(index)], now
            now, index = _schedule(contest, index, due)

            # A failure always takes a unit down, but a service only if it takes time.
            up = event <= _RENEWED
            is_unchanged = nodes[np.uint32(leaf)].up == up
            if is_unchanged or (event == _STOPS_RUNNING and part.pm_downtime == 0):
                continue
            reached_top, taken = _climb(nodes, tests, leaf, up)
            steps += taken
            if not reached_top:
                continue

            when = max(when, 0.0)
            if up:
                downtime += when - down_since
                culprit.downtime += when - down_since
                down_since = math.inf
            else:
                outages += counts
                down_since = when
                culprit = tallies[-1] if policy == BLOCK_TOGETHER and event != _FAILS else tally
                culprit.failure_outages += counts * (event == _FAILS)
                culprit.service_outages += counts * (event != _FAILS)
            if run == 0 and recorded < len(changes):
                change = changes[recorded]
                change.time, change.up, change.failed = when, up, event == _FAILS
                change.part = unit.part
                # Of the changes while settling, only an outage still under way is kept.
                recorded = recorded + 1 if counts else 1 - up

        if down_since < horizon:
            downtime += horizon - down_since
            culprit.downtime += horizon - down_since
        runs[run].own_cost, runs[run].downtime, runs[run].outages = cost, downtime, outages
    return events, recorded
