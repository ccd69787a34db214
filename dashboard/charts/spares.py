"""Charts of the time until a shop runs out of spares."""

from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from analytics import Result
from analytics.units import Kind
from dashboard.charts.common import style

_SHOPS = {
    "survival": "Today",
    "extra_spare_survival": "One more spare",
    "extra_repairer_survival": "One more repairer",
}


def charts(result: Result) -> dict[str, Figure]:
    found = {"Mean time to a stop, by spares and repairers": options(result)}
    if len(result.tables["curve"]):
        found = {"Chance of no stop": survival(result)} | found
    if "histogram" in result.tables:
        found["Simulated times to a stop"] = histogram(result)
        found["The simulated mean as runs add up"] = running_mean(result)
    return found


def survival(result: Result) -> Figure:
    curve, scenario = result.tables["curve"], result.scenario
    traces = [
        style.line(curve["time"], curve[column], name, series)
        for series, (column, name) in enumerate(_SHOPS.items())
        if column in curve
    ]
    is_spare = result.metrics["spare_helps_more"]
    better = "extra_spare_survival" if is_spare else "extra_repairer_survival"
    if is_spare is not None and better in curve:
        widest = curve.iloc[(curve[better] - curve["survival"]).to_numpy().argmax()]
        traces.append(
            style.recommended(widest["time"], widest[better], "Helps more", hoverinfo="skip")
        )
    time = scenario.to_dict().get("time")
    if time is not None and time <= curve["time"].max():
        traces.append(style.level([time, time], [0, 1], "Time to get through", hoverinfo="skip"))
    return style.chart(
        traces,
        _time_axis(result, "Time from a fresh start", curve["time"].max()),
        style.axis(scenario, "survival", range=[0, 1.02]),
        hovermode="x unified",
        height=340,
    )


def options(result: Result) -> Figure:
    """A grid of figures. Shading is by rank, as neighbours can differ a thousandfold."""
    table, scenario = result.tables["options"], result.scenario.to_dict()
    cheapest = result.metrics.get("cheapest_spares"), result.metrics.get("cheapest_repairers")
    notes = {"today": (scenario["spares"], scenario["repairers"]), "★ cheapest": cheapest}

    def said(time: float) -> str:
        factor, units = result.scenario.labels.suiting(Kind.TIME, time)
        count = factor * time
        return style.text(units.time(count) if count < 1e6 else f"{count:.1e} {units.plural}")

    def cell(row: dict[Any, Any]) -> str:
        figure = "endless"
        if not np.isnan(row["mean_time"]):
            figure = said(row["mean_time"])
        elif "mean_time_floor" in row:
            figure = f"over {said(row['mean_time_floor'])}"
        marks = [note for note, pair in notes.items() if pair == (row["spares"], row["repairers"])]
        return f"<b>{figure}<br>{', '.join(marks)}</b>" if marks else figure

    grid = table.assign(
        text=[cell(row) for row in table.to_dict("records")],
        shade=table["mean_time"].rank(method="dense", na_option="bottom"),
    ).pivot(index="spares", columns="repairers")
    trace = {
        "type": "heatmap",
        "x": grid["text"].columns.astype(str).tolist(),
        "y": grid.index.astype(str).tolist(),
        "z": grid["shade"].to_numpy().tolist(),
        "text": grid["text"].to_numpy().tolist(),
        "texttemplate": "%{text}",
        "textfont": {"color": "#1b1f24", "size": 13},
        "hovertemplate": "Spares: %{y}<br>Repairers: %{x}<br>%{text}<extra></extra>",
        "colorscale": [[0, "#eef5fd"], [1, "#7db2ee"]],
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    x, y = (
        {"title": {"text": title}, "type": "category", "showgrid": False}
        for title in ("Repairers", "Spares")
    )
    return style.chart([trace], x, y)


def histogram(result: Result) -> Figure:
    table = result.tables["histogram"]
    bars = {"type": "bar", "x": table["time"], "y": table["share"], "name": "Simulated"}
    traces = [bars | {"marker": {"color": style.BLUE}}]
    if "exact_share" in table:
        traces.append(style.line(table["time"], table["exact_share"], "Exact", 1))
    return style.chart(
        traces,
        _time_axis(result, "Time to a stop", table["time"].max()),
        style.axis(result.scenario, "share"),
        bargap=0.05,
        height=300,
    )


def running_mean(result: Result) -> Figure:
    table, scenario = result.tables["running_mean"], result.scenario
    runs, edge = table["runs"], {"width": 0}
    traces = [
        style.line(runs, table["low"], "95% interval", line=edge, showlegend=False),
        style.line(
            runs, table["high"], "95% interval", line=edge, fill="tonexty", fillcolor=style.SHADE
        ),
        style.line(runs, table["simulated_mean_time"], "Simulated"),
    ]
    if result.basis == "exact":
        traces.append(style.line(runs.iloc[[0, -1]], [result.metrics["mean_time"]] * 2, "Exact", 1))
    return style.chart(
        traces,
        style.axis(scenario, "runs", "Runs so far", type="log", dtick=1),
        style.axis(scenario, "mean_time", "Mean time"),
        hovermode="x unified",
        height=300,
    )


def _time_axis(result: Result, title: str, longest: float) -> dict[str, Any]:
    digits = {} if 1e-4 < longest < 1e9 else {"tickformat": ".3~e", "hoverformat": ".3~e"}
    return style.axis(result.scenario, "time", title, **digits)
