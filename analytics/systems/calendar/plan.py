"""The tasks and intervals that a calendar dates: those of `preventive` for the same inputs."""

import json
import math
from functools import lru_cache
from typing import NamedTuple

from analytics.compute.arrays import Array
from analytics.scenario import compact_json
from analytics.systems.planning.advice import advise
from analytics.systems.planning.explaining.cautions import plan_cautions
from analytics.systems.planning.inputs import PlanInputs
from analytics.systems.planning.long_run import Plant
from analytics.systems.planning.search.problem import is_within
from analytics.systems.preventive import Preventive
from analytics.units import percent


class Care(NamedTuple):
    """What the plan does for one component, in the scenario's unit of time."""

    task: str
    interval: float
    test_interval: float | None


class Plan(NamedTuple):
    """`losses` is the long-run cost rate of outages and downtime, where units are coupled."""

    care: dict[str, Care]
    losses: float


class Plans(NamedTuple):
    """Under `idle` all runs to failure. Tests go on, as nothing else would find a hidden one."""

    advised: Plan
    idle: Plan
    warnings: list[str]


def plans_for(inputs: PlanInputs) -> Plans:
    """Ages, tags and dates do not change a plan, so editing them repeats no search."""
    shared = PlanInputs.model_fields.keys() - {"analysis", "name"}
    unused = {"system": {"components": {"__all__": {"ages", "tags"}}}}
    return searched(
        compact_json(inputs.model_dump(include=shared, exclude=unused, exclude_none=True))
    )


@lru_cache(maxsize=8)
def searched(question: str) -> Plans:
    inputs = Preventive.model_validate(json.loads(question))
    as_it_is = inputs.plant()
    advice = advise(inputs, as_it_is)
    plant, outcome = advice.plant, advice.outcome
    warnings = [*plant.warnings, *plant.findings(advice.plan).warnings]
    warnings += plan_cautions(inputs, plant, advice)
    if not is_within(outcome.up, outcome.down, inputs.min_availability):
        target, reached = percent(inputs.min_availability or 0), percent(float(outcome.up))
        warnings.insert(0, f"This plan misses the target of {target}: it gives {reached}.")
    return Plans(_plan(plant, advice.plan), _plan(as_it_is, as_it_is.never()), warnings)


def _plan(plant: Plant, intervals: Array) -> Plan:
    rows = plant.diagram.components, plant.tasks, intervals.tolist(), plant.components
    care = {
        name: Care(task if math.isfinite(interval) else "none", interval, part.test_interval)
        for name, task, interval, part in zip(*rows, strict=True)
    }
    system = plant.system
    if system.is_plain or not (system.outage_cost or system.downtime_cost):
        return Plan(care, 0.0)
    outcome = plant.evaluate(intervals)
    lost = plant.findings(intervals).metrics.get("lost_output", float(outcome.down))
    return Plan(care, system.outage_cost * float(outcome.outages) + system.downtime_cost * lost)
