"""Failures so far against age: a curve that bends upwards means that they come faster."""

import numpy as np
from plotly.graph_objects import Figure

from analytics import Result
from dashboard.charts.common import style
from dashboard.charts.life_fit import band


def charts(result: Result) -> dict[str, Figure]:
    return {"Failures so far": failures_so_far(result)} if len(result.tables["curve"]) else {}


def failures_so_far(result: Result) -> Figure:
    curve = result.tables["curve"]
    ages, mean, fitted = (
        np.append(0, curve[name]) for name in ("time", "mean_failures", "power_law")
    )
    traces = [
        band(curve["time"], curve["time"], curve["low"], curve["high"], "Likely range"),
        style.level(ages[[0, -1]], mean[[0, -1]], "A steady rate"),
        style.line(ages, mean, "Records", line={"color": style.RED, "width": 2, "shape": "hv"}),
    ]
    if result.metrics["shape"] is not None:
        traces.append(style.line(ages, fitted, "Power-law fit"))
    x, y = (style.axis(result.scenario, name) for name in ("time", "mean_failures"))
    return style.chart(traces, x, y)
