"""Cost and availability against the service interval."""

from typing import Any, cast

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from analytics import Result
from analytics.systems.preventive import Preventive
from analytics.units import MANY_NINES
from dashboard.charts import style


def charts(result: Result) -> dict[str, Figure]:
    return {"Cost and availability against the interval": against_interval(result)}


def against_interval(result: Result) -> Figure:
    scenario, metrics = cast(Preventive, result.scenario), result.metrics
    curve, target = result.tables["curve"], scenario.min_availability
    x, costs = curve["interval"].to_numpy(), curve["cost_rate"].to_numpy()
    marks = [metrics["cost_rate"], metrics["baseline_cost_rate"]]
    top = 1.3 * max(*marks, costs.min())
    cost_axis = style.axis(scenario, "cost_rate", range=[0.85 * min(*marks, costs.min()), top or 1])
    # Start a little before the cost curve comes into view.
    shortest = min(x[costs <= top][0], *result.tables["intervals"]["interval"].dropna(), x[-1]) / 2

    ups = np.array([metrics["availability"], metrics["baseline_availability"], target or np.nan])
    if 0 < metrics["unavailability"] < MANY_NINES:
        # Nines cannot be told apart on an availability axis, so show what they leave.
        scale, lower_axis = style.downtime_scale(scenario, metrics["unavailability"])
        lower, levels = scale * curve["unavailability"].to_numpy(), scale * (1 - ups)
        levels[0], shortest = scale * metrics["unavailability"], 0
        lower_axis |= {"type": "log", "nticks": 5}
        if costs.min() > 0:
            cost_axis |= style.log_scale(0.5 * min(*marks, costs.min()), max(top, costs.max()))
    else:
        lower, levels = curve["availability"].to_numpy(), ups
        margin, most = max(0.6 * (1 - np.nanmin(ups)), 1e-3), max(np.nanmax(ups), lower.max())
        span = [max(0, np.nanmin(ups) - margin), min(1.001, most + margin / 4)]
        lower_axis = style.axis(scenario, "availability", range=span)

    traces = []
    for y_axis, values, (chosen, never) in (("y", costs, marks), ("y2", lower, levels[:2])):
        panel = [
            style.line(x, values, "One common interval"),
            style.level(x[[0, -1]], [never] * 2, "Never service"),
            _recommendation(result, x[-1], chosen),
        ]
        traces += [trace | {"yaxis": y_axis, "showlegend": y_axis == "y"} for trace in panel]
    if target and target < 1:
        look = {"color": style.RED, "dash": "dot", "width": 1.5}
        traces.append(style.level(x[[0, -1]], [levels[2]] * 2, "Target", yaxis="y2", line=look))
    return style.chart(
        traces,
        style.axis(scenario, "interval", anchor="y2") | style.log_scale(max(x[0], shortest), x[-1]),
        cost_axis | {"domain": [0.52, 1]},
        yaxis2=lower_axis | {"domain": [0, 0.44], "automargin": True},
        shapes=_out_of_bounds(curve),
        height=440,
        hovermode="x",
    )


def _recommendation(result: Result, far_right: float, value: float) -> dict[str, Any]:
    scenario, plan = cast(Preventive, result.scenario), result.tables["intervals"]
    plan = plan.dropna(subset="interval")
    name = "Your plan" if scenario.interval is not None else "Recommended"
    name = (
        name
        if result.metrics["feasible"] or scenario.interval is not None
        else "Nearest the target"
    )
    if plan.empty:
        return style.recommended(far_right, value, f"{name}: never", hoverinfo="y")
    plan = plan.head(30)
    intervals = plan.get("rounded_interval", plan["interval"]).to_numpy()
    if scenario.is_common:
        return style.recommended(intervals[0], value, name)
    return style.recommended(0, 0, f"{name}: an interval each") | {
        "x": intervals,
        "y": [value] * len(plan),
        "text": [style.text(component) for component in plan["component"]],
        "mode": "markers+lines",
        "line": {"color": style.ORANGE, "width": 1.5},
    }


def _out_of_bounds(curve: pd.DataFrame) -> list[dict[str, Any]]:
    """Shade the common intervals that miss the target or lie outside those allowed."""
    x, missed = curve["interval"].to_numpy(), ~curve["feasible"].to_numpy()
    edges = np.flatnonzero(np.diff(np.r_[False, missed, False])).reshape(-1, 2)
    look = {"type": "rect", "y0": 0, "y1": 1, "layer": "below"}
    look |= {"fillcolor": style.SHADE, "line": {"width": 0}, "name": "Common interval ruled out"}
    return [
        look
        | {"x0": x[max(start - 1, 0)], "x1": x[min(end, len(x) - 1)], "yref": f"{panel} domain"}
        | {"showlegend": (i, panel) == (0, "y")}
        for i, (start, end) in enumerate(edges)
        for panel in ("y", "y2")
    ]
