"""Runs and comparisons as one HTML file that needs no network, and prints on A4 or Letter."""

import math
from collections.abc import Mapping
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
from analytics.history.comparison import Comparison
from analytics.result import BASES
from analytics.wording.inputs import every_input, written
from analytics.wording.tables import TextTable, plotted_tables, readable_tables
from dashboard.charts import charts_of
from dashboard.charts.diagram import diagram_svg
from dashboard.charts.overlay import overlaid

_MOST_COLUMNS = 10
_MAX_INPUT_ROWS = 200
_MAX_RESULT_ROWS = 60
_DRAWN = (("system", "structure"), ("system", "subsystems"))  # the diagram says these better


def of_run(result: Result, name: str, note: str = "", link: str | None = None) -> bytes:
    scenario = result.scenario
    system = scenario.to_dict().get("system")
    return _render(
        "run.html",
        charts_of(result),
        [result],
        title=name or scenario.question,
        note=note,
        link=link,
        result=result,
        figures=[
            (measure, result.show(metric))
            for metric, measure in scenario.metrics.items()
            if metric in result.metrics
        ],
        diagram=diagram_svg(system) if system else None,
        inputs=_input_tables(scenario),
        details=[
            part
            for table in readable_tables(result, _MAX_RESULT_ROWS)
            for part in _within_a_page(table)
        ],
        long_tables=[table.replace("_", " ") for table in plotted_tables(result)],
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
    for table in collections:
        shown = islice(table.rows(), _MAX_INPUT_ROWS)
        rows = [[written(value, kind, units) for value, kind in row] for row in shown]
        header = ["", *(field.title for field in table.fields.values())]
        tables.append(TextTable(table.title, header, rows, len(table.members) - len(rows)))
    return tables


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
    return parts
