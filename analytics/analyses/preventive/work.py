"""A plan as a planner reads it: the part, its task, how often, when next, and what it saves."""

import math

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array
from analytics.engines import MOST_MOVERS, Assessment, Evaluator
from analytics.model import TASKS, System
from analytics.model.tasks import MainTask, Test
from analytics.optimise.plans import Solution
from analytics.scenario import Answer
from analytics.units import Kind, Measure

COLUMNS = {
    "task": Measure("Task", Kind.TEXT),
    "interval": Measure("Interval", Kind.TIME, absent="never"),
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


def work_table(evaluator: Evaluator, solution: Solution) -> pd.DataFrame:
    """The table `intervals`. Columns about tests and ages come only with such components."""
    found = solution.found
    table, intervals, parts = found.unit_table(), found.intervals, found.components
    table.insert(1, "interval", np.where(np.isfinite(intervals), intervals, np.nan))
    table["task"] = found.tasks
    if any(part.test_interval for part in parts):
        table["test_interval"] = np.array([part.test_interval for part in parts], dtype=float)
        table["test_saving"] = _test_savings(evaluator, found)
    if any(part.ages for part in parts):
        table["next_due"] = list(map(_next_due, solution.bounds.tasks, intervals.tolist()))
    return table.assign(saving=evaluator.savings(found))


def with_tasks_named(answer: Answer, system: System) -> Answer:
    """For a reader, in the tables that give each component's task and interval."""
    named = {
        name: _named(table, system)
        for name, table in answer.tables.items()
        if {"task", "interval"} <= set(table.columns)
    }
    return Answer(summary=answer.summary, metrics=answer.metrics, tables=answer.tables | named)


def _named(table: pd.DataFrame, system: System) -> pd.DataFrame:
    """A component that is only tested has that for its task: it is not left alone."""
    parts = [system.components.get(name) for name in table.get("component", [""] * len(table))]
    tasks = zip(map(TASKS.__getitem__, table["task"]), parts, strict=True)
    table = table.assign(task=[task.title_for(p) if p else task.title for task, p in tasks])
    if "test_interval" not in table:
        return table
    is_tested = table["interval"].isna() & table["test_interval"].notna()
    table.loc[is_tested, "task"] = Test.title
    for column in {"interval", "rounded_interval"} & set(table.columns):
        table.loc[is_tested, column] = table["test_interval"]
    if "today_interval" in table:
        today = table["component"].map(lambda name: system.components[name].test_interval)
        table.loc[is_tested & table["today_interval"].isna(), "today_interval"] = today.astype(
            float
        )
    if "test_saving" in table:
        table.loc[is_tested, "saving"] = table["test_saving"]
        table.loc[is_tested, "test_saving"] = np.nan
    table.loc[is_tested, "test_interval"] = np.nan
    has_more = table["test_interval"].notna().any()
    return (
        table if has_more else table.drop(columns=["test_interval", "test_saving"], errors="ignore")
    )


def _test_savings(evaluator: Evaluator, found: Assessment) -> Array:
    savings = np.full(len(evaluator.names), np.nan)
    changed = [
        (row, name, given)
        for row, name in enumerate(evaluator.names)
        if (given := evaluator.system.components[name].test_interval)
        and given != found.system.components[name].test_interval
    ]
    for row, name, given in changed[:MOST_MOVERS]:
        as_given = evaluator.evaluate(found.plan.with_tests({name: given}))
        savings[row] = as_given.cost - evaluator.evaluate(found.plan).cost
    return savings


def _next_due(task: MainTask, interval: float) -> float:
    ages = [age for age in task.component.ages or () if age is not None]
    if math.isinf(interval) or not ages:
        return math.nan
    return min(task.due_in(age, interval) for age in ages)
