"""A plan as a planner reads it: the part, its task, how often, when next, and what it saves."""

import math

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array
from analytics.model.component import Component
from analytics.model.questions import PlanInputs
from analytics.optimise.plans import Advice
from analytics.optimise.refining import MOST_MOVERS
from analytics.scenario import Answer
from analytics.units import Kind, Measure

TASK_NAMES = {
    "none": "Repair when it fails",
    "age": "Service by age",
    "inspect": "Inspect",
    "block": "Service on set dates",
    "minimal-repair": "Patch, and renew",
}
COLUMNS = {
    "task": Measure("Task", Kind.TEXT),
    "test_interval": Measure("Tested every", Kind.TIME, help="For hidden failures.", absent=""),
    "test_saving": Measure(
        "New tests save", Kind.MONEY_RATE, help="Against the test interval given.", absent=""
    ),
    "next_due": Measure(
        "Next due in",
        Kind.TIME,
        help="The running time until the first of its units is due, from their ages. Below zero, "
        "it is overdue.",
        absent="",
    ),
    "saving": Measure(
        "The task saves",
        Kind.MONEY_RATE,
        help="What the plan would cost more without this task. Below zero, the task is there for "
        "the target or for a rule.",
        absent="",
    ),
}


def work_table(inputs: PlanInputs, advice: Advice) -> pd.DataFrame:
    """The table `intervals`. Columns about tests and ages come only with such components."""
    plant, plan, parts = advice.plant, advice.plan, advice.plant.components
    table = plant.unit_table(plan)
    table.insert(1, "interval", np.where(np.isfinite(plan), plan, np.nan))
    table["task"] = np.where(np.isfinite(plan), plant.tasks, "none")
    if any(part.test_interval for part in parts):
        table["test_interval"] = np.array([part.test_interval for part in parts], dtype=float)
        table["test_saving"] = _test_savings(inputs, advice)
    if any(part.ages for part in parts):
        table["next_due"] = list(map(_next_due, parts, table["task"], plan))
    return table.assign(saving=plant.savings(plan))


def with_tasks_named(answer: Answer) -> Answer:
    """For a reader, in the tables that give each component's task and interval."""
    named = {
        name: table.assign(task=table["task"].map(TASK_NAMES))
        for name, table in answer.tables.items()
        if {"task", "interval"} <= set(table.columns)
    }
    return Answer(summary=answer.summary, metrics=answer.metrics, tables=answer.tables | named)


def _test_savings(inputs: PlanInputs, advice: Advice) -> Array:
    plant, savings = advice.plant, np.full(len(advice.plan), np.nan)
    pairs = enumerate(zip(inputs.system.in_use(plant.diagram), plant.components, strict=True))
    changed = [
        (row, given)
        for row, (before, after) in pairs
        if (given := before.test_interval) and given != after.test_interval
    ]
    for row, given in changed[:MOST_MOVERS]:
        as_given = plant.under(plant.tasks, {row: given}).evaluate(advice.plan)
        savings[row] = as_given.cost - advice.outcome.cost
    return savings


def _next_due(component: Component, task: str, interval: float) -> float:
    """Inspections so far are taken to have been made on time."""
    ages = [age for age in component.ages or () if age is not None]
    if task == "none" or not ages:
        return math.nan
    return interval - max(age % interval if task == "inspect" else age for age in ages)
