"""Runs in batches, each with its own random stream, within a budget of events.

The batches depend on the scenario alone, so the numbers do not depend on who works them out.
"""

import math
from typing import NamedTuple

import numpy as np

from analytics.compute import progress
from analytics.compute.parallel import in_parallel
from analytics.errors import ScenarioError
from analytics.systems.simulation.plan import Plan
from analytics.systems.simulation.records import (
    CHANGE,
    ENTRY,
    NONE,
    RUN,
    TALLY,
    UNIT,
    Records,
    World,
)
from analytics.systems.simulation.tree import Tree, expand
from analytics.units import number

MAX_EVENTS = 1_000_000_000
MIN_RUNS = 2
TIMELINE_CHANGES = 500
_SLACK = 2  # the estimate is rough, and a batch's count is random
_SMALLEST_BATCH = 25_000
_POOLED_DRAWS, _SHALLOWEST_POOL, _DEEPEST_POOL = 16_384, 8, 128


class Batch(NamedTuple):
    """All that a worker needs."""

    seed: int
    stream: int
    runs: int
    allowance: float
    policy: int
    crews: int
    horizon: float
    sources: Records
    parts: Records
    tree: Tree


class Sample(NamedTuple):
    """Totals for each run and for each component, and the first run's changes of state."""

    runs: Records
    tallies: Records
    changes: Records
    events: int


def sample(
    plan: Plan, *, horizon: float, runs: int, seed: int, crews: int | None, settled: bool
) -> Sample:
    events = _events_within_budget(plan, horizon, runs, settled)
    sources, parts = plan.sources_and_parts(settled=settled)
    tree = expand(plan.diagram)
    # Longer work gets both more batches and longer ones.
    count = min(runs, math.ceil(math.sqrt(events / _SMALLEST_BATCH)))
    sizes = np.diff(runs * np.arange(count + 1) // count).tolist()
    rules = plan.policy, crews or len(tree.parts), horizon, sources, parts, tree
    batches = [
        Batch(seed, stream, size, _SLACK * MAX_EVENTS * size / runs, *rules)
        for stream, size in enumerate(sizes)
    ]

    totals, changes, events = [], [], 0
    tallies = np.zeros(len(parts) + 1, TALLY)
    progress.report("Simulating", 0, count)
    for done, found in enumerate(in_parallel(run_batch, batches, threads=True), 1):
        if found.events == NONE:
            reason = f"takes more work than the limit of {MAX_EVENTS:,} simulated events"
            raise ScenarioError(f"{reason}; shorten it, or make fewer runs", "horizon")
        totals.append(found.runs)
        changes.append(found.changes)
        tallies.view(float)[:] += found.tallies.view(float)
        events += found.events
        progress.report("Simulating", done, count)
    return Sample(np.concatenate(totals), tallies, changes[0], events)


def run_batch(batch: Batch) -> Sample:
    from analytics.systems.simulation.kernel import simulate

    stream = np.random.SeedSequence(batch.seed, spawn_key=(batch.stream,))
    rng, world = np.random.Generator(np.random.SFC64(stream)), _world(batch)
    events, recorded = simulate(rng, world, batch.horizon, batch.allowance)
    return Sample(world.runs, world.tallies, world.changes[:recorded], events)


def _world(batch: Batch) -> World:
    tree, count = batch.tree, len(batch.tree.leaves)
    depth = min(max(_POOLED_DRAWS // len(batch.sources), _SHALLOWEST_POOL), _DEEPEST_POOL)
    units = np.zeros(count + 1, UNIT)
    units["part"][:count] = tree.parts
    width = 1 << math.ceil(math.log2(count))  # so that every climb is as long as the last
    contest = np.zeros(2 * width, ENTRY)
    contest["time"], contest["unit"][width:] = math.inf, np.arange(width)
    return World(
        policy=batch.policy,
        crews=batch.crews,
        sources=batch.sources.copy(),  # it counts down its pools of draws in here
        pools=np.empty((len(batch.sources), depth)),
        parts=batch.parts,
        all_up=tree.nodes,
        nodes=tree.nodes.copy(),
        tests=tree.tests,
        leaves=tree.leaves,
        units=units,
        contest=contest,
        runs=np.zeros(batch.runs, RUN),
        tallies=np.zeros(len(batch.parts) + 1, TALLY),
        changes=np.zeros(TIMELINE_CHANGES if batch.stream == 0 else 0, CHANGE),
    )


def _events_within_budget(plan: Plan, horizon: float, runs: int, settled: bool) -> float:
    to_start, pace = plan.workload(math.inf if settled else horizon, settled=settled)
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
