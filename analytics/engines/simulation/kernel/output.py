"""How much the plant carries, and which units are to blame for the rest."""

import math
from typing import Any

from numpy.random import Generator

from analytics.engines.simulation.kernel.compiling import step
from analytics.engines.simulation.kernel.logic import climb
from analytics.engines.simulation.kernel.waiting import cause_of
from analytics.engines.simulation.records import (
    Extras,
    World,
)
from analytics.model.equipment import UNDETECTED

_UNITS_A_LOOK = 8


@step
def carried(world: World, extras: Extras) -> float:
    """The share of full output, with the units as the diagram has them."""
    if not world.nodes[0].up or len(extras.junctions) == 0:
        return float(world.nodes[0].up)
    flow = 0.0
    for number in range(len(extras.junctions)):
        junction = extras.junctions[number]
        least, total, working = 1.0, 0.0, 0
        for i in range(junction.first_input, junction.end_input):
            source = extras.inputs[i]
            flow = extras.flows[source]
            if source < len(world.leaves):
                flow *= world.nodes[world.leaves[source]].up
            working += flow > 0
            least, total = min(least, flow), total + flow * (working <= junction.running)
        flow = least if junction.is_series else total * (working >= junction.k)
        extras.flows[len(world.leaves) + number] = flow
    return flow if flow < 1 - 1e-12 else 1.0


@step
def count_loss(rng: Generator, world: World, extras: Extras, run: Any, length: float) -> None:
    """The plant has been short of full output for `length`."""
    run.lost += length * (1 - run.output)
    level = extras.levels[math.ceil(run.output * (len(extras.levels) - 1))]
    level.time += length
    level.output += length * run.output
    if len(extras.blame) > 0:
        _lay_blame(rng, world, extras, run, length)


@step
def _lay_blame(rng: Generator, world: World, extras: Extras, run: Any, length: float) -> None:
    # Trying every unit is slow in a large plant, so there it is done on a sample of occasions.
    one_in = 1 + len(world.leaves) // _UNITS_A_LOOK
    if one_in > 1 and rng.random() * one_in >= 1:
        return
    gains = 0.0
    for index in range(len(world.leaves)):
        state, leaf = extras.states[index], world.leaves[index]
        state.gain = 0.0
        if not world.nodes[leaf].up:
            climb(world.nodes, world.tests, leaf, True)
            state.gain = carried(world, extras) - run.output
            climb(world.nodes, world.tests, leaf, False)
            gains += state.gain
    for index in range(len(world.leaves)):
        unit, gain = world.units[index], extras.states[index].gain
        if gain > 0:
            share = gain * min(1.0, (1 - run.output) / gains)
            # A failure that only a demand brought to light does its harm for having been hidden.
            cause = UNDETECTED if extras.states[index].was_hidden else cause_of(unit.event)
            extras.blame[unit.part, cause] += one_in * length * share
