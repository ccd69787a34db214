"""Cost and availability against the service interval."""

from typing import Any, cast

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from analytics import Result
from analytics.systems.preventive import Preventive
from dashboard.charts import style

_CLOSE_TO_ONE = 1e-3


def charts(result: Result) -> dict[str, Figure]:
    return {"Cost and availability against the interval": against_interval(result)}


def against_interval(result: Result) -> Figure:
    scenario, metrics = cast(Preventive, result.scenario), result.metrics
    curve, target = result.tables["curve"], scenario.min_availability
    x = curve["interval"].to_numpy()
    # Nines cannot be told apart on an availability axis, so show what they leave.
    by_downtime = 0 < curve["unavailability"].min() < _CLOSE_TO_ONE
    lower = "unavailability" if by_downtime else "availability"
    never_up = metrics["baseline_availability"]
    levels = {
        "cost_rate": metrics["baseline_cost_rate"],
        lower: 1 - never_up if by_downtime else never_up,
    }
    traces = []
    for name, y_axis in (("cost_rate", "y"), (lower, "y2")):
        panel = [
            style.line(x, curve[name].to_numpy(), "One common interval"),
            style.level(x[[0, -1]], [levels[name]] * 2, "Never service"),
            *_recommendation(result, x, metrics[name]),
        ]
        traces += [t | {"yaxis": y_axis, "showlegend": y_axis == "y"} for t in panel]
    if target and target < 1:
        goal = [1 - target if by_downtime else target] * 2
        look = {"color": style.RED, "dash": "dot", "width": 1.5}
        traces.append(style.level(x[[0, -1]], goal, "Target", yaxis="y2", line=look))

    costs = [metrics["cost_rate"], metrics["baseline_cost_rate"], curve["cost_rate"].min()]
    cost_range = [0.85 * min(costs), 1.3 * max(costs)] if max(costs) else None
    # Start a little before the cost curve comes into view.
    visible = x[curve["cost_rate"] <= 1.3 * max(costs)]
    shortest = min(visible[0], *result.tables["intervals"]["interval"].dropna(), x[-1])
    ups = [metrics["availability"], never_up, curve["availability"].max(), target or never_up]
    margin = max(0.6 * (1 - min(ups)), 1e-3)
    up_axis: dict[str, Any] = {
        "range": [max(0, min(ups) - margin), min(1.001, max(ups) + margin / 4)]
    }
    if by_downtime:
        up_axis = {"type": "log", "dtick": 1, "tickformat": ".1~p", "hoverformat": ".3~p"}
    return style.chart(
        traces,
        style.axis(
            scenario, "interval", anchor="y2", **style.log_scale(max(x[0], shortest / 2), x[-1])
        ),
        style.axis(scenario, "cost_rate", domain=[0.5, 1], range=cost_range),
        yaxis2=style.axis(scenario, lower, domain=[0, 0.43], automargin=True, **up_axis),
        shapes=_out_of_bounds(curve),
        height=440,
        hovermode="x",
    )


def _recommendation(result: Result, x: Any, value: float) -> list[dict[str, Any]]:
    scenario, plan = cast(Preventive, result.scenario), result.tables["intervals"].dropna()
    name = "Your plan" if scenario.interval is not None else "Recommended"
    name = name if result.metrics["feasible"] or scenario.interval is not None else "Most available"
    if plan.empty:
        return [style.recommended(x[-1], value, f"{name}: never", hoverinfo="y")]
    if scenario.is_common:
        return [style.recommended(result.metrics["interval"], value, name)]
    plan = plan.head(30)
    stars = style.recommended(0, 0, f"{name}: an interval each") | {
        "x": plan["interval"].to_numpy(),
        "y": [value] * len(plan),
        "text": [style.text(component) for component in plan["component"]],
        "mode": "markers+lines",
        "line": {"color": style.ORANGE, "width": 1.5},
    }
    return [stars]


def _out_of_bounds(curve: pd.DataFrame) -> list[dict[str, Any]]:
    """Shade the common intervals that miss the target or pass the longest allowed."""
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
