"""The tasks and intervals that a calendar dates: the answer of `preventive` to the same inputs."""

import json
import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from analytics.result import Answer, table_rows
from analytics.scenario import compact_json
from analytics.systems.availability import Availability
from analytics.systems.model.system import SystemScenario
from analytics.systems.planning.inputs import PlanInputs
from analytics.systems.preventive import Preventive


class Care(NamedTuple):
    """What the plan does for one component, in the scenario's unit of time."""

    task: str = "none"
    interval: float = math.inf
    test_interval: float | None = None


class Plan(NamedTuple):
    care: dict[str, Care]
    long_run: Mapping[str, Any]
    warnings: list[str]


def plan_of(inputs: PlanInputs) -> Plan:
    answer = _answer(Preventive, inputs)
    care = {}
    for row in table_rows(answer.tables["intervals"]):
        name, interval = row["component"], row["interval"]
        task = row.get("task", inputs.policy) if interval else "none"
        tested = row.get("test_interval") or inputs.system.components[name].test_interval
        care[name] = Care(task, interval or math.inf, tested)
    missed = [] if answer.metrics["feasible"] else [f"min_availability: {answer.summary}"]
    return Plan(care, answer.metrics, [*missed, *answer.warnings])


def no_plan(inputs: PlanInputs, components: list[str]) -> Plan:
    """Every unit runs to failure. Tests go on, since nothing else would find a hidden one."""
    system = inputs.system
    care = {name: Care(test_interval=system.components[name].test_interval) for name in components}
    is_needed = not system.is_plain and (system.outage_cost or system.downtime_cost)
    return Plan(care, _answer(Availability, inputs).metrics if is_needed else {}, [])


def _answer(model: type[SystemScenario], inputs: PlanInputs) -> Answer:
    """Ages, tags and dates do not change a plan, so editing them repeats no search."""
    shared = model.model_fields.keys() & PlanInputs.model_fields.keys() - {"analysis", "name"}
    unused = {"system": {"components": {"__all__": {"ages", "tags"}}}}
    data = inputs.model_dump(include=shared, exclude=unused, exclude_none=True)
    return _solved(model, compact_json(data))


@lru_cache(maxsize=8)
def _solved(model: type[SystemScenario], question: str) -> Answer:
    return model.model_validate(json.loads(question)).solve()
