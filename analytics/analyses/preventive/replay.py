"""A `preventive` result's plan as inputs, for whatever is to follow that very plan."""

from typing import Any, cast

from analytics.model.questions import PlanInputs
from analytics.model.system import System
from analytics.result import Result


def system_of(result: Result) -> System:
    """The plant, with the test intervals that the plan chose."""
    return cast(PlanInputs, result.scenario).system.tested_every(tests_of(result))


def tests_of(result: Result) -> dict[str, float]:
    """The plan's test intervals, by component."""
    table = result.tables.get("intervals")
    if table is None or "test_interval" not in table:
        return {}
    tested = table.dropna(subset="test_interval")
    return dict(zip(tested["component"], tested["test_interval"].tolist(), strict=True))


def as_given(result: Result, column: str = "interval") -> dict[str, Any]:
    """The result's inputs, with the plan that it found put in as one to evaluate."""
    inputs, table = result.scenario.to_dict(), result.tables["intervals"]
    serviced = table.dropna(subset="interval").set_index("component")
    each = serviced[column].to_dict()
    inputs |= {"system": system_of(result).model_dump(exclude_none=True), "interval": each}
    if each and "interval" in result.metrics:
        inputs["interval"] = next(iter(each.values()))
    else:
        inputs["schedule"] = "staggered"
    if inputs["policy"] == "mixed":
        inputs["tasks"] = table.set_index("component")["task"].to_dict()
    return inputs
