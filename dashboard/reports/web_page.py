"""Runs and comparisons as one HTML file that needs no network, and prints on A4 or Letter."""

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from itertools import islice
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markdown_it import MarkdownIt
from plotly.graph_objects import Figure
from plotly.io import to_json
from plotly.offline import get_plotlyjs

from analytics import Result, Scenario
from analytics.fields import inputs_of
from analytics.history.comparison import Comparison
from analytics.result import BASES
from analytics.wording.inputs import Entries, every_input, written
from analytics.wording.tables import TextTable, plotted_tables, readable_tables
from dashboard.charts import charts_of
from dashboard.charts.common.overlay import overlaid
from dashboard.charts.diagram import diagram_svg
from dashboard.reports.assumptions import assumptions_of
from dashboard.reports.brief import brief_of

_MOST_COLUMNS = 10
_MOST_WARNINGS, _MOST_BESIDE_A_PROGRAMME = 3, 6  # on the first page
_MAX_INPUT_ROWS = 200
_MAX_RESULT_ROWS = 60
_DRAWN = (("system", "structure"), ("system", "subsystems"))  # the diagram says these better


def of_run(result: Result, name: str, note: str = "", link: str | None = None) -> bytes:
    scenario = result.scenario
    system = scenario.to_dict().get("system")
    caveats = (system or {}).get("caveats", ())
    result = replace(result, warnings=list(dict.fromkeys([*caveats, *result.warnings])))
    brief, unknowns = brief_of(result), scenario.unknowns
    return _render(
        "run.html",
        charts_of(result),
        [result],
        title=name or scenario.question,
        note=note,
        link=link,
        result=result,
        brief=brief,
        assumptions=assumptions_of(result),
        most_warnings=_MOST_BESIDE_A_PROGRAMME if brief.programme else _MOST_WARNINGS,
        day=f"{datetime.now(UTC):%d %b %Y}".lstrip("0"),
        figures=[
            (measure, result.show(metric))
            for metric, measure in scenario.measures.items()
            if metric in result.metrics and metric not in unknowns
        ],
        diagram=diagram_svg(system) if system else None,
        inputs=_input_tables(scenario),
        details=[
            part
            for table in readable_tables(result, _MAX_RESULT_ROWS)
            for part in _within_a_page(_without_blanks(table))
        ],
        long_tables=[
            table.replace("_", " ") for table in plotted_tables(result) if table not in unknowns
        ],
    )


def of_comparison(comparison: Comparison, link: str | None = None) -> bytes:
    """It lists the baseline's inputs in full, so that every run can be made again from it."""
    results = comparison.results
    diagrams: dict[str, list[str]] = {}
    for label, result in zip(comparison.labels, results, strict=True):
        if system := result.scenario.to_dict().get("system"):
            diagrams.setdefault(diagram_svg(system), []).append(label[0])
    return _render(
        "comparison.html",
        overlaid(comparison),
        list(results),
        title=f"Comparison of {len(results)} runs",
        link=link,
        comparison=comparison,
        diagrams=diagrams,
        inputs=_input_tables(results[comparison.baseline].scenario),
    )


def _render(
    template: str, charts: Mapping[str, Figure], results: list[Result], **content: Any
) -> bytes:
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    page = _templates().get_template(template)
    return page.render(
        charts={title: to_json(figure, validate=False) for title, figure in charts.items()},
        plotly=get_plotlyjs() if charts else "",
        methods={r.scenario.question: markdown.render(r.scenario.method) for r in results},
        bases=BASES,
        run_ids=[result.run_id for result in results],
        made=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        version=metadata.version("overhaul"),
        **content,
    ).encode(errors="replace")


@cache
def _templates() -> Environment:
    loader = FileSystemLoader(Path(__file__).parent)
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)


def _input_tables(scenario: Scenario) -> list[TextTable]:
    units = scenario.labels
    settings, collections = every_input(scenario)
    single = [[s.title, written(s.value, s.kind, units)] for s in settings if s.path not in _DRAWN]
    tables = [TextTable("", ["Input", "Value"], single)]
    for table in (part for whole in collections for part in _unnested(whole)):
        shown = islice(table.rows(), _MAX_INPUT_ROWS)
        rows = [[written(value, kind, units) for value, kind in row] for row in shown]
        header = ["", *(field.title for field in table.fields.values())]
        tables.append(TextTable(table.title, header, rows, len(table.members) - len(rows)))
    return tables


def _unnested(table: Entries) -> list[Entries]:
    """A field that is itself a set of figures would fill a tall cell, so it gets its own table."""
    title, fields, members = table
    if not isinstance(members, Mapping):
        return [table]
    nested = [n for n, f in fields.items() if len(f.models) == 1 and not f.is_collection]
    tables = [Entries(title, {n: f for n, f in fields.items() if n not in nested}, members)]
    for name in nested:
        if given := {key: own for key, m in members.items() if (own := getattr(m, name))}:
            tables.append(Entries(fields[name].title, inputs_of(fields[name].models[0]), given))
    return tables


def _without_blanks(table: TextTable) -> TextTable:
    """A column that is empty, or "no" all the way down a long table, is not worth paper."""
    columns = list(zip(table.header, *table.rows, strict=True))
    blanks = {"", "no"} if table.left_out else {""}
    kept = [columns[0], *(cells for cells in columns[1:] if not set(cells[1:]) <= blanks)]
    header, *rows = map(list, zip(*kept, strict=True))
    return table._replace(header=header, rows=rows)


def _within_a_page(table: TextTable) -> list[TextTable]:
    """A table with too many columns for paper goes on below, with its first column again."""
    count = math.ceil((len(table.header) - 1) / (_MOST_COLUMNS - 1)) or 1
    width = math.ceil((len(table.header) - 1) / count) or 1
    parts = []
    for start in range(1, 1 + count * width, width):
        header, *rows = (
            [row[0], *row[start : start + width]] for row in (table.header, *table.rows)
        )
        parts.append(table._replace(title=table.title * (start == 1), header=header, rows=rows))
    return [*(part._replace(left_out=0) for part in parts[:-1]), parts[-1]]
