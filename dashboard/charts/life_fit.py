"""The fits on probability paper, the share failed by age, and the cost of renewing."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from plotly.graph_objects import Figure

from analytics import Result
from analytics.compute.arrays import Array
from analytics.failure_data.fitting.families import FITTED
from analytics.failure_data.life_fit import LifeFit, fit_in_use
from analytics.units import percent
from dashboard.charts.common import style

_TICKS = np.array(
    [1e-12, 1e-9, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99]
)
_FARTHEST = 100
"""A flat line would otherwise stretch the axis until the records were a speck."""


def charts(result: Result) -> dict[str, Figure]:
    if "lines" not in result.tables:
        return {}
    found = {"Probability plot": probability_plot(result), "Share by age": share_by_age(result)}
    return found | ({"Cost by renewal age": costs(result)} if "costs" in result.tables else {})


def probability_plot(result: Result) -> Figure:
    """Weibull paper: a Weibull life is a straight line, and its shape is the slope."""
    lines, observed = _lines(result), result.tables["observed"]
    traces = [_range(result, lines[0], _on_paper(lines[0]["share"]))]
    for series, line in enumerate(lines):
        trace = _fit_line(line, _on_paper(line["share"]), series)
        traces.append(trace | _hover(line["share"]) | {"visible": series < 3 or "legendonly"})
    points = {"mode": "markers", "marker": {"color": style.RED, "size": 7, "opacity": 0.8}}
    position = observed["position"]
    traces.append(
        style.line(observed["time"], _on_paper(position), "Records (Kaplan–Meier)")
        | points
        | _hover(position)
    )
    seen = observed["time"]
    reach = lines[0]["time"].clip(seen.min() / _FARTHEST, seen.max() * _FARTHEST)
    times = np.log10(np.append(seen, reach))
    x = style.axis(result.scenario, "time", _age_title(result), type="log")
    x |= {"range": [times.min() - 0.05, times.max() + 0.1]}
    x |= {"dtick": "D2"} if np.ptp(times) > 0.7 and np.ptp(times) < 3 else {"nticks": 7}
    y = {"title": {"text": _share_title(result)}, "zeroline": False, "tickvals": _on_paper(_TICKS)}
    return style.chart(traces, x, y | {"ticktext": list(map(percent, _TICKS))}, height=430)


def share_by_age(result: Result) -> Figure:
    line, observed = _lines(result)[0], result.tables["observed"]
    steps = {"color": style.RED, "width": 1.5, "shape": "hv"}
    times, shares = (np.append(0, observed[name]) for name in ("time", "share"))
    traces = [
        _range(result, line, line["share"].to_numpy()),
        _fit_line(line, line["share"], 0),
        style.line(times, shares, "Records (Kaplan–Meier)", line=steps),
    ]
    x = style.axis(result.scenario, "time", _age_title(result), range=[0, 1.3 * times.max()])
    y = style.axis(result.scenario, "share", _share_title(result), rangemode="tozero")
    return style.chart(traces, x, y)


def costs(result: Result) -> Figure:
    table, metrics = result.tables["costs"], result.metrics
    ages, baseline = table["interval"].to_numpy(), metrics["baseline_cost_rate"]
    traces = [
        band(ages, ages, table["low"], table["high"], "Likely range"),
        style.line(ages, table["cost_rate"], "Renew at this age"),
        style.level(ages[[0, -1]], np.array([baseline] * 2), "Run to failure"),
    ]
    if (interval := metrics["interval"]) is not None:
        traces.append(style.recommended(interval, metrics["cost_rate"] or 0))
    y = style.axis(result.scenario, "cost_rate", rangemode="tozero")
    return style.chart(traces, style.axis(result.scenario, "interval"), y)


def band(
    x: ArrayLike, x_back: ArrayLike, y: ArrayLike, y_back: ArrayLike, name: str
) -> dict[str, Any]:
    """The shaded area between two curves."""
    outline = np.append(x, np.flip(np.asarray(x_back))), np.append(y, np.flip(np.asarray(y_back)))
    shading = {"fill": "toself", "fillcolor": style.SHADE, "hoverinfo": "skip"}
    return style.line(*outline, name, line={"width": 0}) | shading


def _lines(result: Result) -> list[pd.DataFrame]:
    """Each fit's line, best first but for the one in use, which leads."""
    in_use = getattr(fit_in_use(result), "dist", None)
    groups = result.tables["lines"].groupby("dist", sort=False)
    return [line for name, line in sorted(groups, key=lambda group: group[0] != in_use)]


def _fit_line(line: pd.DataFrame, y: ArrayLike, series: int) -> dict[str, Any]:
    name = FITTED[line["dist"].iloc[0]].title.capitalize()
    trace = style.line(line["time"], y, name if series else f"{name} (in use)", series)
    trace["line"]["width"] = 1.5 if series else 3
    return trace


def _range(result: Result, line: pd.DataFrame, y: Array) -> dict[str, Any]:
    assert isinstance(result.scenario, LifeFit)
    low, high = (line[side].clip(1e-300, 1e300) for side in ("low", "high"))
    return band(low, high, y, y, f"{percent(result.scenario.confidence)} range")


def _on_paper(share: ArrayLike) -> Array:
    return np.log(-np.log1p(-np.asarray(share)))


def _hover(share: ArrayLike) -> dict[str, Any]:
    return {"customdata": share, "hovertemplate": "%{customdata:.3~%} by %{x}"}


def _is_repair(result: Result) -> bool:
    return isinstance(result.scenario, LifeFit) and result.scenario.measured == "repair"


def _age_title(result: Result) -> str:
    return "Repair time" if _is_repair(result) else "Age"


def _share_title(result: Result) -> str:
    return "Repairs finished by then" if _is_repair(result) else "Failed by this age"
