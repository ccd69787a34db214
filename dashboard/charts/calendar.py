"""A calendar's stops by unit, its budget by year, and the units most at risk."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from analytics import Result
from analytics.analyses.calendar import COST_CAUSES, YEAR, Calendar
from dashboard.charts.common import style
from dashboard.charts.programme import evidence_charts

MOST_UNITS = 30
_MOST_MARKS = 6_000
_FEW_ROUTINE_JOBS = 100
_LOOKS = {
    "Test": {"symbol": "line-ns", "size": 9, "line": {"width": 1.5, "color": style.GREY}},
    "Routine": {"symbol": "line-ns", "size": 6, "line": {"width": 1, "color": style.SKY}},
    "Inspection": {"symbol": "line-ns", "size": 9, "line": {"width": 1.5, "color": style.GREEN}},
    "Service": {"symbol": "square", "size": 10, "color": style.BLUE},
    "Overdue service": {"symbol": "diamond", "size": 12, "color": style.RED},
}
_COLOURS = (style.BLUE, style.GREEN, style.ORANGE, style.PINK, style.SKY, style.GREY)


def charts(result: Result) -> dict[str, Figure]:
    stops = {"Stops by unit": timeline(result)} if len(result.tables["jobs"]) else {}
    costs = {"Budget by year": budget(result)} if result.metrics["total_cost"] else {}
    return evidence_charts(result) | stops | costs | {"Most likely to fail": risks(result)}


def chief_tasks(jobs: pd.DataFrame) -> list[str]:
    """Routine work would drown the rest, so it is shown only where there is little or no other."""
    tasks, is_routine = jobs["task"].unique().tolist(), jobs["task"] == "routine"
    if is_routine.all() or is_routine.sum() <= _FEW_ROUTINE_JOBS:
        return tasks
    return [task for task in tasks if task != "routine"]


def timeline(result: Result, tasks: Sequence[str] = ()) -> Figure:
    """The units whose work comes first, those with services before the rest."""
    inputs, jobs = cast(Calendar, result.scenario), result.tables["jobs"]
    jobs = jobs[jobs["task"].isin(tasks or chief_tasks(jobs))]
    services_first = jobs.sort_values("task", key=lambda task: task != "service", kind="stable")
    chosen = services_first.drop_duplicates("unit").head(MOST_UNITS)
    names = chosen.sort_values("component", kind="stable")["unit"].tolist()
    jobs = jobs[jobs["unit"].isin(names)].head(_MOST_MARKS)
    kinds = jobs["task"].str.capitalize().mask(jobs["overdue"], "Overdue service")
    traces: list[dict[str, Any]] = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": kind,
            "x": own["date"].tolist(),
            "y": [names.index(unit) for unit in own["unit"]],
            "text": [style.text(unit) for unit in own["unit"]],
            "hovertemplate": "%{text}<br>%{x|%-d %b %Y}",
            "marker": look,
            "cliponaxis": False,
        }
        for kind, look in _LOOKS.items()
        if len(own := jobs[kinds == kind])
    ]
    if inputs.shutdowns:
        shutdowns = {
            "type": "scatter",
            "mode": "lines",
            "name": "Shutdown",
            "x": [x for date in inputs.shutdowns for x in (date, date, None)],
            "y": [-0.5, len(names) - 0.5, None] * len(inputs.shutdowns),
            "line": {"color": style.SHADE, "width": 8},
            "hoverinfo": "skip",
        }
        traces.insert(0, shutdowns)
    ends = (np.datetime64(inputs.start) + np.array([-3 * inputs.years, inputs.horizon])).astype(str)
    x = {"type": "date", "range": ends.tolist(), "showgrid": True}
    y = style.named_rows(names) | {"showgrid": True, "zeroline": False}
    return style.chart(traces, x, y, height=110 + 22 * max(len(names), 4), showlegend=True)


def budget(result: Result) -> Figure:
    inputs, table = cast(Calendar, result.scenario), result.tables["budget"]
    starts = np.datetime64(inputs.start) + YEAR * np.arange(inputs.years)
    years = table["year"].tolist()
    traces: list[dict[str, Any]] = [
        {"type": "bar", "name": title, "x": years, "y": table[name], "marker": {"color": colour}}
        for (name, title), colour in zip(COST_CAUSES.items(), _COLOURS, strict=True)
        if name in table and table[name].any()
    ]
    likely = {
        "type": "scatter",
        "mode": "lines+markers",
        "name": "Likely range (8 years in 10)",
        "x": [x for year in years for x in (year, year, None)],
        "y": [y for row in table.itertuples() for y in (row.cost_p10, row.cost_p90, None)],
        "line": {"color": "#666", "width": 1.5},
        "marker": {"symbol": "line-ew", "size": 12, "line": {"width": 1.5, "color": "#666"}},
    }
    traces += [likely, style.level(years, table["baseline_cost"], "With no service")]
    every = slice(None, None, 1 + inputs.years // 12)
    x = {"title": {"text": "Year from"}, "tickvals": years[every]}
    x["ticktext"] = [f"{start:%b %Y}" for start in starts[every].tolist()]
    y = style.axis(inputs, "cost", rangemode="tozero")
    legend = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"}
    return style.chart(traces, x, y, barmode="stack", bargap=0.45, legend=legend)


def risks(result: Result) -> Figure:
    table = result.tables["risks"].head(12)
    title = "Chance of failing within a year, if left alone"
    x = style.axis(result.scenario, "failure_chance", title)
    return style.ranking(table["unit"].tolist(), table["failure_chance"].tolist(), x)
