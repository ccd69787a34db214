"""Every analysis by name, a line each. A module is imported only when it is asked for."""

from collections.abc import Mapping
from pkgutil import resolve_name
from typing import Any

from pydantic import ValidationError

from analytics.compute.gc_pause import collection_paused
from analytics.errors import ScenarioError, first_refusal, path_in, quoted, suggestion
from analytics.fields import input_at
from analytics.paths import value_at, with_value
from analytics.scenario import Scenario
from analytics.units import Kind, Units

ANALYSES = {
    "availability": "analytics.analyses.availability:Availability",
    "structure": "analytics.analyses.structure:Structure",
    "preventive": "analytics.analyses.preventive:Preventive",
    "investment": "analytics.analyses.investment:Investment",
    "stock": "analytics.analyses.stock:SpareStock",
    "simulation": "analytics.analyses.simulation:Simulation",
    "calendar": "analytics.analyses.calendar:Calendar",
    "spares": "analytics.analyses.spares:Spares",
    "shocks": "analytics.analyses.shocks:Shocks",
    "delayed-repair": "analytics.analyses.delayed_repair:DelayedRepair",
    "declining-output": "analytics.analyses.declining_output:DecliningOutput",
    "wear-out": "analytics.analyses.wear_out:WearOut",
    "life-fit": "analytics.failure_data.life_fit:LifeFit",
    "trend": "analytics.failure_data.trend:Trend",
}


def scenario_class(analysis: object) -> type[Scenario]:
    if not isinstance(analysis, str) or analysis not in ANALYSES:
        problem = "is required" if analysis is None else f"{quoted.repr(analysis)} is not known"
        raise ScenarioError(f"{problem}; {suggestion(analysis, ANALYSES)}", "analysis")
    return resolve_name(ANALYSES[analysis])


@collection_paused()
def validate(data: Scenario | Mapping[str, Any]) -> Scenario:
    """The scenario that `data` describes, or a `ScenarioError` that names the field at fault."""
    if isinstance(data, Scenario):
        return data
    if not isinstance(data, Mapping):
        raise ScenarioError('must be an object with an "analysis" key', "scenario")
    model = scenario_class(data.get("analysis"))
    try:
        return model.model_validate(data)
    except ValidationError as error:
        converted = _with_times_read(model, data, error)
        if converted is data:
            raise first_refusal(error, data) from None
    return validate(converted)


def _with_times_read(model: type[Scenario], data: Any, error: ValidationError) -> Any:
    """Convert times such as "6 weeks". Only a refusal looks for them, so numbers cost nothing."""
    units = Units(str(data.get("time_unit", "")))
    for detail in error.errors(include_url=False):
        path = path_in(data, detail["loc"])
        if detail["type"] != "float_parsing" or value_at(data, path) != detail["input"]:
            continue
        has_number = any(map(str.isdigit, detail["input"]))
        if has_number and input_at(model, path, data).kind is Kind.TIME:
            try:
                data = with_value(data, path, units.read_time(detail["input"]))
            except ValueError as fault:
                raise ScenarioError(f"{quoted.repr(detail['input'])} {fault}", *path) from None
    return data
