"""The lives behind a job, the back-test, and each asset's downtime."""

import math
from collections.abc import Mapping
from typing import Any, cast

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from analytics import Result
from analytics.analyses import downtime
from analytics.analyses.programme import KEEP, life_curves
from analytics.model import SystemScenario
from analytics.units import Kind, number, percent
from dashboard.charts.common import style
from dashboard.charts.life_fit import band

MOST_ROWS = 12
_MOST_LIVES = 3
_ROOM_FOR_LABELS = {"l": 10, "r": 30, "t": 10, "b": 10}
_BAND = "rgba(47, 129, 224, 0.18)"


def evidence_charts(result: Result) -> dict[str, Figure]:
    """For a report: the lives behind the chief changes, then the back-test and the downtime."""
    found, tables = {}, result.tables
    if "programme" in tables:
        jobs = tables["programme"]
        changes = jobs[(jobs["change"] != KEEP) & (jobs["component"] != "")]
        for job in changes.head(_MOST_LIVES).to_dict("records"):
            found[f"The lives behind “{job['job']}” for {job['class']}"] = lives(result, job)
    if "backtest" in tables:
        found["Back-test: forecast, and what happened"] = backtest(tables["backtest"])
    if "downtime" in tables and tables["downtime"].iloc[:, 2:].any(axis=None):
        found["Hours down a year, for each asset"] = hours_down(tables["downtime"])
    return found


def lives(result: Result, job: Mapping[Any, Any]) -> Figure:
    """`job` is a row of the programme. Ages are on the meter, where there is one."""
    scenario = cast(SystemScenario, result.scenario)
    marks = {"Today": job["interval_today"], "Advised": job.get("advised", job["interval"])}
    marks = {name: age for name, age in marks.items() if not math.isnan(age)}
    if len(set(marks.values())) < len(marks):
        del marks["Advised"]
    curves = life_curves(scenario.system, job["component"], list(marks.values()))
    meter = scenario.system.components[job["component"]].meter
    scale, reach = meter.usual if meter else 1, curves.table["age"].max()
    top = 1.08 * float(curves.table[["high", "fitted"]].to_numpy().max()) or 1
    top = top if curves.counts else min(top, 1.02)

    traces = []
    if curves.covered:
        seen = [0, scale * min(curves.covered, reach)]
        traces.append(band(seen, seen, [0, 0], [top, top], "Ages that the records cover"))
    modes = curves.table.groupby("component", sort=False)
    for series, (name, own) in enumerate(modes):
        ages = scale * own["age"].to_numpy()
        if (own["high"] > own["low"]).any():
            plausible = band(ages, ages, own["low"], own["high"], "Plausible (8 in 10)")
            traces.append(plausible | {"fillcolor": _BAND, "showlegend": not series})
        label = str(name) if modes.ngroups > 1 else "Best estimate"
        traces.append(style.line(ages, own["fitted"].to_numpy(), label, 2 * series))
    looks = {"Today": (style.GREY, "dash"), "Advised": (style.ORANGE, "solid")}
    for name, age in marks.items():
        look = {"color": looks[name][0], "dash": looks[name][1], "width": 2.5}
        by_then = float(f"{curves.at(age):.2g}")
        label = f"{name}: " + (
            f"{number(by_then)} failures" if curves.counts else f"{percent(by_then)} fail first"
        )
        traces.append(style.line([scale * age] * 2, [0, top], label, line=look, hoverinfo="x"))

    title = "Time since it was renewed"
    x = style.titled_axis(title, Kind.TIME, scenario.labels)
    if meter:
        x = {"title": {"text": style.text(f"Use since it was renewed ({meter.unit or 'meter'})")}}
    x |= style.digits(Kind.NUMBER) | {"range": [0, scale * reach]}
    y: dict[str, Any] = {"title": {"text": "Failures of one asset by then"}, "hoverformat": ".2~r"}
    if not curves.counts:
        y = {"title": {"text": "Share that has failed by then"}, "tickformat": ".3~%"}
        y["hoverformat"] = ".2~p"
    legend = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"}
    return style.chart(
        traces, x, y | {"range": [0, top]}, height=340, legend=legend, meta=style.ALONE
    )


def backtest(table: pd.DataFrame) -> Figure:
    """Misses first, then the most failures."""
    table = table.sort_values("missed", ascending=False, kind="stable").head(MOST_ROWS)
    table = table.reset_index(drop=True)
    gaps = np.full(len(table), np.nan)
    spans, rows = np.c_[table["low"], table["high"], gaps], np.c_[table.index, table.index, gaps]
    likely = {"color": "rgba(47, 129, 224, 0.3)", "width": 14}
    points = {"mode": "markers", "hoverinfo": "name+x", "cliponaxis": False}
    tick = {"symbol": "line-ns", "size": 16, "line": {"width": 3, "color": style.BLUE}}
    traces = [
        style.line(spans.ravel(), rows.ravel(), "Likely range", line=likely, hoverinfo="skip"),
        style.line(table["expected"].round(1), table.index.tolist(), "Forecast", marker=tick)
        | points,
    ]
    looks = {False: ("Happened", "circle", style.GREEN), True: ("Happened: a miss", "x", style.RED)}
    for is_miss, (name, symbol, colour) in looks.items():
        if len(own := table[table["missed"] == is_miss]):
            marker = {"symbol": symbol, "size": 11, "color": colour}
            traces.append(
                style.line(own["actual"], own.index.tolist(), name, marker=marker) | points
            )
    x = {"title": {"text": "Failures in the latest stretch of the records"}, "rangemode": "tozero"}
    y = style.named_rows(table["component"].tolist()) | {"zeroline": False}
    y |= {"autorange": False, "range": [len(table) - 0.5, -0.5]}
    return style.chart(traces, x, y, height=120 + 28 * max(len(table), 2), meta=style.ALONE)


def hours_down(table: pd.DataFrame) -> Figure:
    """The classes whose assets are down longest."""
    columns = [name for name in table.columns if name.endswith("hours")]
    table = table.nlargest(MOST_ROWS, columns[0])
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "name": downtime.COLUMNS[name].title,
            "x": table[name].tolist(),
            "y": list(range(len(table))),
            "marker": {"color": style.GREY if name == "today_hours" else style.BLUE},
            "texttemplate": "%{x:,.2~r}",
            "textposition": "outside",
            "cliponaxis": False,
            "hoverinfo": "skip",
        }
        for name in columns
    ]
    x = {"title": {"text": "Hours down a year, for each asset"}, "rangemode": "tozero"}
    height = 110 + (12 + 16 * len(bars)) * max(len(table), 3)
    return style.chart(
        bars, x, style.named_rows(table["class"].tolist()), height=height, margin=_ROOM_FOR_LABELS
    )
