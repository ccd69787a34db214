"""Runs in batches, each with its own random stream, within a budget of events.

The batches depend on the scenario alone, so the numbers do not depend on who works them out.
"""

import math
from copy import deepcopy
from typing import NamedTuple

import numpy as np

from analytics.compute import progress
from analytics.compute.parallel import in_parallel
from analytics.engines.simulation.coupling import Start
from analytics.engines.simulation.records import (
    CHANGE,
    ENTRY,
    NONE,
    PERIODS_A_YEAR,
    POINT,
    RUN,
    SERVICES,
    TALLY,
    UNIT,
    Extras,
    Records,
    World,
)
from analytics.engines.simulation.setup import Setup
from analytics.engines.simulation.tree import Tree
from analytics.errors import ScenarioError
from analytics.units import number

MAX_EVENTS = 1_000_000_000
MIN_RUNS = 2
TIMELINE_CHANGES = 500
_SLACK = 2  # the estimate is rough, and a batch's count is random
_SMALLEST_BATCH = 25_000
# The draws pooled in all, and for one source. Deep pools give rival plans the same draws.
_INDEPENDENT_POOLS, _COUPLED_POOLS = (16_384, 128), (65_536, 4_096)
_SHALLOWEST_POOL = 8
_SUMMED = ("levels", "time_down", "blame", "curve", "books")


class Batch(NamedTuple):
    """All that a worker needs."""

    seed: int
    stream: int
    runs: int
    allowance: float
    schedule: int
    crews: int
    horizon: float
    sources: Records
    parts: Records
    tree: Tree
    extras: Extras | None
    depth: int


class Sample(NamedTuple):
    """Totals for each run and for each component, and the first run's changes of state."""

    runs: Records
    tallies: Records
    changes: Records
    events: int
    extras: Extras | None


def sample(
    setup: Setup,
    *,
    horizon: float,
    runs: int,
    seed: int,
    start: Start,
    coupled: bool = False,
    repaired: bool = True,
    points: int = 0,
    years: int = 0,
    batches: int = 0,
) -> Sample:
    """`coupled` asks for that loop's fuller tallies, and `points` for its curve over time.

    With `years`, which the horizon holds, it keeps books.
    """
    events = (
        _events_within_budget(setup, horizon, runs, start == "settled")
        if repaired
        else 3.0 * runs * setup.diagram.units.sum()
    )
    sources, parts, tree, extras = setup.as_records(
        start=start, coupled=coupled or setup.is_coupled or start == "today"
    )
    if extras and not coupled:
        extras = extras._replace(blame=extras.blame[:0])  # which is slow to work out
    if extras and points:
        step = horizon / (points - 1) * (1 - 1e-12)  # so that the horizon is past the last point
        extras = extras._replace(curve=np.zeros(points + 1, POINT), curve_step=step)
    if extras and years:
        books = np.zeros((years * PERIODS_A_YEAR, SERVICES + 1))
        extras = extras._replace(books=books, period=horizon / len(books))
    # Longer work gets both more batches and longer ones.
    count = min(runs, batches or math.ceil(math.sqrt(events / _SMALLEST_BATCH)))
    if extras and 1 < count < runs:
        count += count % 2  # which keeps two cores busy to the end
    sizes = np.diff(runs * np.arange(count + 1) // count).tolist()
    pooled, deepest = _COUPLED_POOLS if extras else _INDEPENDENT_POOLS
    depth = min(max(pooled // len(sources), _SHALLOWEST_POOL), deepest)
    crews = (setup.equipment.crews or len(tree.parts)) * repaired
    # A whole number of hours would have the loops compiled a second time.
    rules = setup.schedule, crews, float(horizon), sources, parts, tree, extras, depth
    work = [
        Batch(seed, stream, size, _SLACK * MAX_EVENTS * size / runs, *rules)
        for stream, size in enumerate(sizes)
    ]

    totals, changes, by_year, events = [], [], [], 0
    tallies = np.zeros(len(parts) + 1, TALLY)
    summed = deepcopy(extras)
    progress.report("Simulating", 0, count)
    for done, found in enumerate(in_parallel(run_batch, work, threads=True), 1):
        if found.events == NONE:
            reason = f"takes more work than the limit of {MAX_EVENTS:,} simulated events"
            raise ScenarioError(f"{reason}; shorten it, or make fewer runs", "horizon")
        totals.append(found.runs)
        changes.append(found.changes)
        tallies.view(float)[:] += found.tallies.view(float)
        events += found.events
        by_year += [found.extras.by_year] if found.extras else []
        for name in _SUMMED if summed else ():
            getattr(summed, name).view(float)[:] += getattr(found.extras, name).view(float)
        progress.report("Simulating", done, count)
    if summed:
        summed = summed._replace(by_year=np.vstack(by_year))
    return Sample(np.concatenate(totals), tallies, changes[0], events, summed)


def run_batch(batch: Batch) -> Sample:
    from analytics.engines.simulation.kernel.loops import play_coupled, play_independent

    stream = np.random.SeedSequence(batch.seed, spawn_key=(batch.stream,))
    rng, world = np.random.Generator(np.random.SFC64(stream)), _world(batch)
    if extras := deepcopy(batch.extras):
        years = len(extras.books) // PERIODS_A_YEAR
        extras = extras._replace(by_year=np.zeros((batch.runs, years)))
        events, recorded = play_coupled(rng, world, extras, batch.horizon, batch.allowance)
    else:
        events, recorded = play_independent(rng, world, batch.horizon, batch.allowance)
    return Sample(world.runs, world.tallies, world.changes[:recorded], events, extras)


def _world(batch: Batch) -> World:
    tree, count = batch.tree, len(batch.tree.leaves)
    units = np.zeros(count + 1 + len(batch.parts) * bool(batch.extras), UNIT)
    units["part"][:count] = tree.parts
    # A power of two, so that every climb is as long as the last.
    width = 1 << math.ceil(math.log2(count + (len(batch.extras.orders) if batch.extras else 0)))
    contest = np.zeros(2 * width, ENTRY)
    contest["time"], contest["unit"][width:] = math.inf, np.arange(width)
    return World(
        schedule=batch.schedule,
        crews=batch.crews,
        sources=batch.sources.copy(),  # it counts down its pools of draws in here
        pools=np.empty((len(batch.sources), batch.depth)),
        parts=batch.parts,
        all_up=tree.nodes,
        nodes=tree.nodes.copy(),
        tests=tree.tests,
        leaves=tree.leaves.astype(np.uint32),
        units=units,
        contest=contest,
        runs=np.zeros(batch.runs, RUN),
        tallies=np.zeros(len(batch.parts) + 1, TALLY),
        changes=np.zeros(TIMELINE_CHANGES if batch.stream == 0 else 0, CHANGE),
    )


def _events_within_budget(setup: Setup, horizon: float, runs: int, settled: bool) -> float:
    to_start, pace = setup.workload(math.inf if settled else horizon, settled=settled)
    each = to_start + pace * horizon
    if runs * each <= MAX_EVENTS:
        return runs * each
    excess = f"brings about {number(float(f'{runs * each:.2g}'))} events"
    excess += f", over the limit of {MAX_EVENTS:,}"
    if MIN_RUNS * each <= MAX_EVENTS:
        advice = f"make at most {int(MAX_EVENTS / each):,} runs, or shorten the horizon"
        raise ScenarioError(f"{excess}; {advice}", "runs")
    if MIN_RUNS * to_start > MAX_EVENTS:
        raise ScenarioError(f"settling {excess}; start from new", "start")
    raise ScenarioError(f"{excess}; shorten it", "horizon")
