"""A result as a record of the run log, and back."""

import json
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import pandas as pd
from pydantic_core import to_json

from analytics.catalogue import ANALYSES, scenario_class, validate
from analytics.result import Result, plain
from analytics.scenario import compact_json
from analytics.units import Kind
from cache.records import Record
from cache.sql.schema import METRICS, Shapes

_PLAN = "plan_json"  # kept with the tables, but with no shape, so that it makes no view
_TYPE_OF_KIND = {Kind.FLAG: "BOOLEAN", Kind.COUNT: "BIGINT"}
_TYPE_OF_DTYPE = {"b": "BOOLEAN", "i": "BIGINT", "u": "BIGINT", "f": "DOUBLE"}


def to_record(result: Result) -> Record:
    shape = {METRICS: {name: _sql_type([value]) for name, value in result.metrics.items()}}
    tables = {}
    for name, table in result.tables.items():
        columns = {str(column): cells for column, cells in table.items()}
        tables[name] = {column: cells.tolist() for column, cells in columns.items()}
        shape[name] = {
            column: _TYPE_OF_DTYPE.get(cells.dtype.kind) or _sql_type(tables[name][column])
            for column, cells in columns.items()
        }
    if result.plan:
        tables[_PLAN] = {"plan": [result.plan.model_dump_json(exclude_none=True)]}
    return {
        "name": result.scenario.name,
        "analysis": result.scenario.analysis,
        "summary": result.summary,
        "scenario": compact_json(result.scenario.to_dict()),
        "metrics": _json(result.metrics),
        "tables": _json(tables),
        "shape": _json(shape),
        "warnings": result.warnings,
        "basis": result.basis,
    }


def from_record(record: Record) -> Result:
    from analytics.model import Plan

    shape, tables = json.loads(record["shape"]), json.loads(record["tables"])
    plan = tables.pop(_PLAN, None)
    return Result(
        run_id=record["id"],
        scenario=validate(json.loads(record["scenario"])),
        summary=record["summary"],
        metrics=json.loads(record["metrics"]),
        tables={
            name: pd.DataFrame({c: _column(cells, shape[name][c]) for c, cells in columns.items()})
            for name, columns in tables.items()
        },
        warnings=record["warnings"],
        basis=record["basis"],
        plan=plan and Plan.model_validate_json(plan["plan"][0]),
    )


def declared_shapes() -> Shapes:
    """The metrics of every analysis. This imports them all, so it is not for every save."""
    shapes = {}
    for analysis in ANALYSES:
        metrics = scenario_class(analysis).metrics
        types = {name: _TYPE_OF_KIND.get(m.kind, "DOUBLE") for name, m in metrics.items()}
        shapes[analysis] = {METRICS: types}
    return shapes


def _json(data: object) -> str:
    """Several times quicker than the standard library at numbers, but it cannot nest deeply."""
    return to_json(data, inf_nan_mode="null", fallback=plain_or_text).decode()


def plain_or_text(value: Any) -> Any:
    simple = plain(value)
    return str(value) if simple is value else simple


def _sql_type(cells: Iterable[Any]) -> str | None:
    """The narrowest type that holds the cells, or None if there is nothing to tell by."""
    values = [value for value in map(plain, cells) if value is not None]
    if not values:
        return None
    if all(isinstance(value, bool) for value in values):
        return "BOOLEAN"
    if all(isinstance(value, int) and abs(value) < 2**53 for value in values):
        return "BIGINT"
    return "DOUBLE" if all(isinstance(value, int | float) for value in values) else "VARCHAR"


def _column(cells: list[Any], sql_type: str | None) -> "pd.Series[Any]":
    if sql_type == "DOUBLE":
        with suppress(OverflowError):
            return pd.Series(cells, dtype=float)
    if sql_type == "BIGINT" and None in cells:
        return pd.Series(cells, dtype="Int64")
    return pd.Series(cells)
