"""The last columns of our own sheet, which hold what a row cannot say: the diagram and the jobs."""

import json
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, ValidationError

from analytics.errors import ScenarioError, first_refusal
from analytics.failure_data.into_system import conversion
from analytics.fields import Model, MoneyRate
from analytics.model import CostGap, Evidence, Meter, RecurringJob
from analytics.model.editing.outline import SystemData
from analytics.records.rescaling import rescaled
from analytics.records.sheets.groups import Group, diagram_of, groups_in
from analytics.records.tables import Table
from analytics.units import Units

_DIAGRAM = ("structure", "subsystems", "assets")
_PIECE = 30_000
_BACKTEST = "backtest_"


class _Practice(Model):
    """Those of a system's fields that say what its site does, in the unit of time that they had."""

    time_unit: str = ""
    jobs: list[RecurringJob] | None = None
    other_work_cost: MoneyRate | None = None
    cost_gap: CostGap | None = None
    diagram_assumed: bool | None = None
    caveats: list[Annotated[str, Field(max_length=1_000)]] | None = None


def diagram_cells(system: SystemData, groups: dict[str, Group], assets: list[str]) -> list[str]:
    """None if the rows say all."""
    drawn = {key: system[key] for key in _DIAGRAM if system.get(key)}
    by_rows = diagram_of(list(system["components"]), groups, assets)
    return _in_pieces(drawn, len(system["components"])) if groups and drawn != by_rows else []


def job_cells(system: SystemData, units: Units) -> list[str]:
    own = {key: system[key] for key in _Practice.model_fields if system.get(key) is not None}
    return (
        _in_pieces(own | {"time_unit": units.time_unit}, len(system["components"])) if own else []
    )


def _in_pieces(data: Mapping[str, Any], rows: int) -> list[str]:
    """A piece for each row, as a workbook's cell holds only so much."""
    text = json.dumps(data, separators=(",", ":")).replace(" ", "\\u0020")
    size = max(_PIECE, -(-len(text) // rows))
    return [f"<{text[start : start + size]}>" for start in range(0, len(text), size)]


def _joined(table: Table, position: int | None) -> str:
    return "" if position is None else "".join(piece[1:-1] for piece in table.texts(position))


def read_diagram(table: Table, position: int | None, notes: list[str]) -> SystemData | None:
    text = _joined(table, position)
    try:
        drawn = json.loads(text)
        drawn = {key: drawn[key] for key in _DIAGRAM if key in drawn}
        groups_in(drawn)
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        notes += ["The exact diagram cannot be read, so the quantities are used."] if text else []
        return None
    return drawn


def read_jobs(table: Table, position: int | None, units: Units, notes: list[str]) -> SystemData:
    if not (text := _joined(table, position)):
        return {}
    try:
        _Practice.model_validate(data := json.loads(text))
    except (ValueError, RecursionError):
        notes.append("The exact jobs cannot be read, so no recurring job is loaded.")
        return {}
    factor = conversion(data.pop("time_unit", "") or units.time_unit, units.time_unit) or 1
    return rescaled({key: value for key, value in data.items() if value is not None}, factor)


def evidence_figures(evidence: Mapping[str, Any]) -> dict[str, float]:
    """Flat, and with 1 for a yes."""
    flat = {**evidence, **{_BACKTEST + k: v for k, v in evidence.get("backtest", {}).items()}}
    return {key: value + 0 for key, value in flat.items() if isinstance(value, int | float)}


def read_fit(given: Mapping[str, Any], factor: float) -> dict[str, Any]:
    """A row's evidence and meter. The evidence lapses by itself if the row's life was changed."""
    found = {}
    for key, model in (("evidence", Evidence), ("meter", Meter)):
        if not (figures := dict(given.get(f"exact_{key}") or {})):
            continue
        tested = [name for name in figures if name.startswith(_BACKTEST)]
        test = {name.removeprefix(_BACKTEST): figures.pop(name) for name in tested}
        figures |= {"backtest": test} if test else {}
        figures |= {flag: bool(figures[flag]) for flag in figures.keys() & {"is_mixed"}}
        test |= {flag: bool(test[flag]) for flag in test.keys() & {"missed"}}
        figures |= {
            k: factor * figures[k] for k in figures.keys() & {"watched", "mean_life", "covered"}
        }
        figures |= {k: figures[k] / factor for k in figures.keys() & {"usual"}}
        try:
            found[key] = model.model_validate(figures).model_dump(exclude_none=True)
        except ValidationError as error:
            raise ScenarioError(str(first_refusal(error, figures)), f"exact_{key}") from None
    return found
