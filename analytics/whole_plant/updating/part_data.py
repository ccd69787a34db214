"""Reading and comparing components as plain data, which a user may have left half finished."""

import math
from collections.abc import Mapping
from typing import Any

from analytics.errors import ScenarioError
from analytics.failure_data.into_system import conversion, converted
from analytics.fields import Model, inputs_of
from analytics.model.component import Component, Evidence
from analytics.model.editing.cells import read_distribution
from analytics.units import Kind, Units
from analytics.whole_plant.figures import rounded

Part = dict[str, Any]


def parts_in(scenario: Mapping[str, Any], units: Units) -> dict[str, Part]:
    """An import's components, in the unit of time that the plant has now."""
    own = scenario.get("time_unit", "")
    if not (factor := conversion(own, units.time_unit)):
        reason = f"is {units.singular}, but the records' times are in {Units(own).plural}"
        raise ScenarioError(reason, "time_unit")
    parts = scenario["system"]["components"]
    return {name: part if factor == 1 else _scaled(part, factor) for name, part in parts.items()}


def _scaled(data: Part, factor: float, model: type[Model] = Component) -> Part:
    def scaled(key: str, value: Any) -> Any:
        kind = inputs_of(model)[key].kind
        if isinstance(value, list):
            return [scaled(key, entry) for entry in value]
        if known := read_distribution(value):
            return converted(known, factor)
        if key == "evidence":
            return _scaled(value, factor, Evidence)
        power = {Kind.TIME: 1, Kind.MONEY_RATE: -1}.get(kind)
        return rounded(value * factor**power) if power and value else value

    return {key: scaled(key, value) for key, value in data.items()}


def ages_by_tag(part: Part) -> dict[str, float | None]:
    tags = part.get("tags", [])
    return dict(zip(tags, part.get("ages") or [None] * len(tags), strict=True))


def watched(part: Part) -> float:
    return float(part.get("evidence", {}).get("watched", 0))


def failures(part: Part) -> int:
    return int(part.get("evidence", {}).get("failures", 0))


def size_of(value: Any) -> float:
    """A figure, or a distribution's mean."""
    known = read_distribution(value)
    return known.mean_time if known else value if isinstance(value, int | float) else 0.0


def is_same(one: Any, other: Any) -> bool:
    """But for the digits that a conversion or a spreadsheet may blur."""
    if isinstance(one, dict) and isinstance(other, dict):
        keys = one.keys() | other.keys()
        return all(is_same(one.get(key), other.get(key)) for key in keys)
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=1e-4)
    return bool(one == other)
