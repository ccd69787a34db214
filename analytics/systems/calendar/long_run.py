"""The calendar's plan in the long run: its tasks, and its saving against today's practice."""

import json
from functools import lru_cache

import numpy as np
import pandas as pd

from analytics.systems.calendar.plan import Care, Plan
from analytics.systems.planning.explaining.saving.comparison import Saving
from analytics.systems.planning.inputs import PlanInputs
from analytics.systems.preventive import Preventive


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
