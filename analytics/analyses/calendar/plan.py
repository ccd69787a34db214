"""The tasks and intervals that a calendar dates: those of `preventive` for the same inputs."""

import json
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.analyses.preventive.cautions import plan_cautions
from analytics.analyses.preventive.scenario import Preventive
from analytics.analyses.saving.comparison import Saving
from analytics.compute.arrays import Array
from analytics.engines.formulas import Plant
from analytics.model.questions import PlanInputs
from analytics.optimise.plans import advise
from analytics.optimise.problem import is_within
from analytics.scenario import compact_json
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


def task_table(plan: Plan) -> pd.DataFrame:
    table = pd.DataFrame(list(plan.care.values())).astype({"test_interval": float})
    table.insert(0, "component", list(plan.care))
    table["interval"] = table["interval"].replace(np.inf, np.nan)
    return table if table["test_interval"].notna().any() else table.drop(columns="test_interval")


def saving_for(inputs: PlanInputs, plan: Plan) -> tuple[dict[str, float], Saving]:
    """With the plan's own cost and availability. Editing ages or dates repeats no work."""
    shared = PlanInputs.model_fields.keys() - {"analysis", "name"}
    unused = {"system": {"components": {"__all__": {"ages", "tags"}}}}
    question = inputs.model_dump_json(include=shared, exclude=unused, exclude_none=True)
    return _saving(question, tuple(plan.care.values()))


@lru_cache(maxsize=8)
def _saving(question: str, care: tuple[Care, ...]) -> tuple[dict[str, float], Saving]:
    inputs = Preventive.model_validate(json.loads(question))
    as_it_is = inputs.plant()
    tasks = [
        usual if own.task == "none" else own.task
        for own, usual in zip(care, as_it_is.tasks, strict=True)
    ]
    tests = {row: own.test_interval for row, own in enumerate(care) if own.test_interval}
    plant, plan = as_it_is.under(tasks, tests), np.array([own.interval for own in care])
    outcome = plant.evaluate(plan)
    figures = {"cost_rate": float(outcome.cost), "availability": float(outcome.up)}
    return figures, inputs.saving(as_it_is, plant, plan)
