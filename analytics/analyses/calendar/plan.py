"""The plan that a calendar dates: that of `preventive` for the same inputs, with its saving."""

import json
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.analyses.preventive import Preventive
from analytics.analyses.preventive.planning import planned
from analytics.analyses.programme import Programme
from analytics.analyses.saving.comparison import Saving
from analytics.engines import is_within
from analytics.model import Plan, SearchScenario, System
from analytics.optimise.plans import evaluator_for
from analytics.units import percent


class InTheLongRun(NamedTuple):
    plan: Plan
    metrics: dict[str, float]
    saving: Saving | None
    programme: Programme | None
    warnings: list[str]


def plan_for(inputs: SearchScenario) -> InTheLongRun:
    """Ages and dates do not change a plan, so editing them repeats no search."""
    shared = SearchScenario.model_fields.keys() - {"analysis", "name"}
    names_tags = inputs.system.jobs or any(
        p.relative_use for p in inputs.system.components.values()
    )
    fields = {"ages"} if names_tags else {"ages", "tags"}
    unused = {"system": {"components": {"__all__": fields}, "jobs": {"__all__": {"since"}}}}
    return searched(inputs.model_dump_json(include=shared, exclude=unused, exclude_none=True))


@lru_cache(maxsize=8)
def searched(question: str) -> InTheLongRun:
    inputs = Preventive.model_validate(json.loads(question))
    solution, saving, programme, warnings = planned(inputs, evaluator_for(inputs))
    found = solution.found
    if not is_within(found.outcome.up, found.outcome.down, inputs.min_availability):
        target, reached = percent(inputs.min_availability or 0), percent(found.up)
        why = f": it gives {reached}." if inputs.system.is_drawn else "."
        warnings.insert(0, f"This plan misses the target of {target}{why}")
    metrics = {"cost_rate": found.cost, "availability": found.up}
    return InTheLongRun(found.plan, metrics, saving, programme, warnings)


def task_table(plan: Plan, system: System, names: list[str]) -> pd.DataFrame:
    """`system` has the plan's test intervals."""
    intervals = plan.intervals_of(names)
    table = pd.DataFrame({"component": names, "task": plan.tasks_of(names)})
    table["interval"] = np.where(np.isfinite(intervals), intervals, np.nan)
    tests = np.array([system.components[name].test_interval for name in names], dtype=float)
    return table if np.isnan(tests).all() else table.assign(test_interval=tests)
