"""Runs and comparisons laid out as sheets, for Excel and CSV."""

import datetime
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from analytics import Result, Scenario
from analytics.history.comparison import Comparison
from analytics.records.tables import Money, Share, Sheet
from analytics.result import NOT_KNOWN, plain
from analytics.units import Kind, Measure, Units
from analytics.wording.inputs import Entries, every_input, unit_of, written
from analytics.wording.tables import table_title

_IN_WORDS = ("programme", "backtest")


def of_run(result: Result, name: str, note: str = "") -> list[Sheet]:
    """The answer with its single inputs first, then the result's tables and the inputs' tables."""
    scenario, units = result.scenario, result.scenario.labels
    settings, collections = every_input(scenario)
    rows: list[Sequence[Any]] = [
        ("Run", "Name", name, "", "name"),
        *([("Run", "Note", note, "", "note")] if note else []),
        ("Run", "Question", scenario.question),
        ("Run", "Answer", result.summary, "", "summary"),
        *(("Run", "Warning", warning) for warning in result.warnings),
        ("Run", "Basis", result.basis, "", "basis"),
        ("Run", "Run id", result.run_id, "", "run_id"),
    ]
    unknowns = scenario.unknowns
    for metric, value in result.metrics.items():
        value = NOT_KNOWN if metric in unknowns else value
        measure = scenario.measures[metric]
        unit = _unit(measure.kind, [units])
        rows.append(("Figure", measure.title, _figure(value, measure, units), unit, metric))
    for path, title, kind, value in settings:
        unit = _unit(kind, [units]) if isinstance(value, int | float) else ""
        rows.append(
            ("Input", title, _dated(_input(value, kind, units)), unit, ".".join(map(str, path)))
        )
    return [
        Sheet("Answer", ["Part", "Item", "Value", "Unit", "Key"], rows),
        *_tables(result),
        *(_entries(table, units) for table in collections),
    ]


def of_comparison(comparison: Comparison) -> list[Sheet]:
    """The runs side by side first, then each run's tables."""
    results = comparison.results
    units = [result.scenario.labels for result in results]
    others = [i for i in range(len(results)) if i != comparison.baseline]
    header = ["Part", "Item", "Unit", *comparison.headings]
    header += [f"{comparison.labels[i][0]}: {w}" for i in others for w in ("difference", "verdict")]
    rows: list[Sequence[Any]] = [
        ("Comparison", comparison.summary),
        *(("Caution", caution) for caution in comparison.cautions),
        ("Run", "Answer", "", *(result.summary for result in results)),
        ("Run", "Warnings", "", *(" ".join(result.warnings) for result in results)),
        ("Run", "Run id", "", *(result.run_id for result in results)),
    ]
    rows += [("Decision", row.title, "", *row.texts) for row in comparison.decisions]
    for _, measure, outcomes in comparison.metrics:
        cells = [o and _figure(o.value, measure, u) for o, u in zip(outcomes, units, strict=True)]
        for outcome, own in ((outcomes[i], units[i]) for i in others):
            gap = None if outcome is None else outcome.difference
            cells += [gap and _figure(gap, measure, own), outcome and outcome.verdict]
        rows.append(("Figure", measure.title, _unit(measure.kind, units), *cells))
    for row in comparison.inputs:
        cells = [_input(value, row.kind, u) for value, u in zip(row.values, units, strict=True)]
        rows.append(("Input", row.title, _unit(row.kind, units), *cells))
    tables = (
        table
        for label, result in zip(comparison.labels, results, strict=True)
        for table in _tables(result, f"{label[0]} ")
    )
    return [Sheet("Comparison", header, rows), *tables]


def _tables(result: Result, prefix: str = "") -> Iterator[Sheet]:
    """Figures stay as they are held, to calculate with. A programme is for reading, and leads."""
    worded = {name: result.shown.tables[name] for name in _IN_WORDS if name in result.tables}
    unknowns = result.scenario.unknowns
    for name in dict.fromkeys([*(n for n in worded if n == "programme"), *result.tables]):
        if name not in unknowns and name != "missing_costs":
            table = worded.get(name, result.tables[name])
            known = table.drop(columns=list(unknowns), errors="ignore")
            yield _table(known, result.scenario, prefix + table_title(name))


def _table(table: pd.DataFrame, scenario: Scenario, title: str) -> Sheet:
    measures = [scenario.measure(str(column)) for column in table.columns]
    units = scenario.labels

    def rows() -> Iterator[list[Any]]:
        for row in table.itertuples(index=False):
            cells = [_figure(plain(cell), m, units) for cell, m in zip(row, measures, strict=True)]
            yield [
                _dated(c) if n == "date" else c for n, c in zip(table.columns, cells, strict=True)
            ]

    header = [_heading(m.title, m.kind, units) for m in measures]
    return Sheet(title, header, rows())


def _entries(table: Entries, units: Units) -> Sheet:
    header = ["Entry", *(_heading(f.title, f.kind, units) for f in table.fields.values())]
    rows = ([_input(value, kind, units) for value, kind in row] for row in table.rows())
    return Sheet(f"{table.title} (input)", header, rows)


def _heading(title: str, kind: Kind, units: Units) -> str:
    return title if kind is Kind.SHARE else units.label(title, kind)


def _unit(kind: Kind, each_run: list[Units]) -> str:
    """One unit, or each run's in turn if they differ. A share is a fraction, and has none."""
    names = [unit_of(kind, units) for units in each_run if kind is not Kind.SHARE]
    return " / ".join(names if len(set(names)) > 1 else names[:1])


def _figure(value: Any, measure: Measure, units: Units) -> Any:
    if value is None:
        return None if measure.absent == "n/a" else measure.absent
    if not isinstance(value, int | float):
        return str(value)
    if measure.kind in (Kind.MONEY, Kind.MONEY_RATE):
        return Money(value, units.currency)
    return Share(value) if measure.kind is Kind.SHARE else value


def _dated(value: Any) -> Any:
    try:
        date = datetime.date.fromisoformat(value)
    except (TypeError, ValueError):
        return value
    return date if date.isoformat() == value else value


def _input(value: Any, kind: Kind, units: Units) -> Any:
    if value is None or isinstance(value, int | float):
        return _figure(value, Measure("", kind), units)
    return written(value, kind, units)
