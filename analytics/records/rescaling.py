"""A system's plain data in another unit of time.

>>> rescaled({"jobs": [{"interval": 2, "cost": 50}], "other_work_cost": 48}, 24)
{'jobs': [{'interval': 48.0, 'cost': 50}], 'other_work_cost': 2.0}
"""

from collections.abc import Mapping
from typing import Any

from analytics.failure_data.estimate import rounded
from analytics.failure_data.into_system import converted
from analytics.fields import Model, inputs_of
from analytics.model import Component, CostGap, Evidence, Meter, RecurringJob, System
from analytics.model.editing.cells import read_distribution
from analytics.units import Kind

_INNER: dict[str, type[Model]] = {"evidence": Evidence, "meter": Meter, "cost_gap": CostGap}
_INNER |= {"jobs": RecurringJob}
_POWERS = {Kind.TIME: 1, Kind.MONEY_RATE: -1, Kind.RATE: -1}


def rescaled(data: Mapping[str, Any], factor: float, model: type[Model] = System) -> dict[str, Any]:
    """`factor` of the new unit make one of the old."""

    def scaled(key: str, value: Any) -> Any:
        if isinstance(value, list):
            return [scaled(key, entry) for entry in value]
        if key in _INNER:
            return rescaled(value, factor, _INNER[key])
        if key == "components" and model is System:
            return {name: rescaled(part, factor, Component) for name, part in value.items()}
        if key == "since":
            return {tag: rounded(time * factor) for tag, time in value.items()}
        if isinstance(value, dict):
            known = model is Component and read_distribution(value)
            return converted(known, factor) if known else value
        power = _POWERS.get(inputs_of(model)[key].kind)
        return rounded(value * factor**power) if power and value else value

    return {key: value if factor == 1 else scaled(key, value) for key, value in data.items()}
