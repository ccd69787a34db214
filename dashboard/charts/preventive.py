"""A plan among others: against the service interval, or its cost against its availability."""

from typing import Any, cast

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from analytics import Result
from analytics.analyses.preventive import Preventive
from analytics.model import TASKS
from analytics.units import MANY_NINES
from dashboard.charts.common import style
from dashboard.charts.programme import evidence_charts

_DEAREST_SHOWN = 2
_TARGET = {"color": style.RED, "dash": "dot", "width": 1.5}


def charts(result: Result) -> dict[str, Figure]:
    if cast(Preventive, result.scenario).is_programme or result.scenario.unknowns:
        return evidence_charts(result)
    is_common = "interval" in result.metrics
    title = (
        "Cost and availability against the interval" if is_common else "Cost against availability"
    )
    return {title: main_chart(result)} | evidence_charts(result)


def main_chart(result: Result) -> Figure:
    return (against_interval if "interval" in result.metrics else against_availability)(result)


def against_availability(result: Result) -> Figure:
    """With capacities and no target, against the output lost. A stored result may have no front."""
    scenario, metrics = cast(Preventive, result.scenario), result.metrics
    target, costs = scenario.min_availability, [metrics["cost_rate"], metrics["baseline_cost_rate"]]
    name, scale, offset = "availability", 1.0, 0.0
    if "baseline_lost_output" in metrics and not target:
        name = "lost_output"
    x_axis = style.axis(scenario, name)
    if name == "availability" and 0 < metrics["unavailability"] < MANY_NINES:
        factor, x_axis = style.downtime_scale(scenario, metrics["unavailability"])
        scale, offset = -factor, factor

    def placed(share: Any) -> Any:
        return offset + scale * share

    traces = []
    if (front := result.tables.get("front")) is not None and len(front) > 1:
        front = front[front["cost_rate"] <= _DEAREST_SHOWN * max(costs)]
        x, y = placed(front[name].to_numpy()), front["cost_rate"].to_numpy()
        traces.append(style.line(x, y, "Other good plans"))
        if scenario.allowed_intervals or result.basis == "simulated":
            traces[-1]["mode"] = "lines+markers"
    if target and target < 1:
        shown = np.r_[costs, traces[0]["y"] if traces else []]
        span = [0.97 * shown.min(), 1.03 * shown.max() or 1]
        traces.append(style.level([placed(target)] * 2, span, "Target", line=_TARGET))
    idle = style.recommended(placed(metrics[f"baseline_{name}"]), costs[1], "Never service")
    traces.append(idle | {"marker": {"symbol": "square", "size": 11, "color": style.GREY}})
    if (today := metrics.get(f"today_{name}")) is not None:
        practice = style.recommended(placed(today), metrics["today_cost_rate"], "Today's practice")
        traces.append(practice | {"marker": {"symbol": "circle", "size": 11, "color": style.RED}})
    traces.append(style.recommended(placed(metrics[name]), costs[0], _plan_name(result)))
    y_axis = style.axis(scenario, "cost_rate")
    if np.allclose(np.hstack([trace["y"] for trace in traces]), costs[0]):  # one plan, and no rival
        y_axis["range"] = [0, 2 * costs[0] or 1]
    if np.ptp(np.hstack([trace["x"] for trace in traces])) == 0:
        x_axis["tickvals"] = [placed(metrics[name])]
    return style.chart(traces, x_axis, y_axis, height=340)


def own_curve(result: Result, component: str, curves: pd.DataFrame) -> Figure:
    """The whole plant's cost against one component's interval, with a line for each task."""
    scenario, cost = result.scenario, result.metrics["cost_rate"]
    row = result.tables["intervals"].set_index("component").to_dict("index")[component]
    traces = [
        style.line(
            own["interval"].to_numpy(), own["cost_rate"].to_numpy(), TASKS[str(task)].title, i
        )
        for i, (task, own) in enumerate(curves.groupby("task"))
    ]
    ends = curves["interval"].agg(["min", "max"]).tolist()
    idle = cost if row["task"] == "none" else cost + row["saving"]
    if np.isfinite(idle):
        traces.append(style.level(ends, [idle] * 2, TASKS["none"].title))
    if row["task"] != "none":
        traces.append(style.recommended(row["interval"], cost, _plan_name(result)))
    low, high = min(curves["cost_rate"].min(), cost, idle), max(cost, idle)
    room = max(high - low, 0.02 * high) or 1
    return style.chart(
        traces,
        style.axis(scenario, "interval", f"Interval of {component}") | style.log_scale(*ends),
        style.axis(scenario, "cost_rate", range=[low - 0.15 * room, high + 0.6 * room]),
        height=320,
        showlegend=True,
    )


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
        traces.append(style.level(x[[0, -1]], [levels[2]] * 2, "Target", yaxis="y2", line=_TARGET))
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
    plan, name = result.tables["intervals"], _plan_name(result)
    if result.metrics["interval"] is None:
        return style.recommended(far_right, value, f"{name}: never", hoverinfo="y")
    return style.recommended(plan.get("rounded_interval", plan["interval"]).min(), value, name)


def _plan_name(result: Result) -> str:
    if cast(Preventive, result.scenario).is_given:
        return "Your plan"
    return "Recommended" if result.metrics["feasible"] else "Nearest the target"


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
