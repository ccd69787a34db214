"""What each further spare part buys."""

import math
from typing import Any, cast

import pandas as pd
from plotly.graph_objects import Figure

from analytics import Result
from analytics.analyses.stock import SpareStock
from dashboard.charts.common import style
from dashboard.charts.programme import evidence_charts

_MOST_MARKERS = 60


def charts(result: Result) -> dict[str, Figure]:
    if result.scenario.unknowns:
        return evidence_charts(result)
    return {"Stock against downtime": front(result)}


def front(result: Result) -> Figure:
    """Against the holding cost; or against the number of parts, while any has no price."""
    scenario, table = cast(SpareStock, result.scenario), result.tables["front"]
    metrics, stock = result.metrics, result.tables["stock"]
    money, today = "holding_cost_rate", metrics["baseline_holding_cost_rate"]
    x = style.axis(scenario, money)
    if stock["holding_cost"].isna().any():
        money, today = "parts", int(stock["stock_today"].sum())
        x = style.axis(scenario, money, dtick=math.ceil(len(table) / 12))
    scale, y = style.downtime_scale(scenario, table["unavailability"].max())
    down = scale * table["unavailability"].to_numpy()
    points: dict[str, Any] = {
        "mode": "lines+markers" if len(table) <= _MOST_MARKERS else "lines",
        "marker": {"size": 8},
        "text": _steps(table),
        "customdata": table["availability"].tolist(),
        "hovertemplate": "%{text}: %{customdata:.6~%} availability<extra></extra>",
    }
    traces = [style.line(table[money].to_numpy(), down, "One more part at a time", **points)]
    levels = [scale * metrics["unavailability"], scale * (1 - metrics["baseline_availability"])]
    ring = {"symbol": "circle-open", "size": 20, "color": style.GREY, "line": {"width": 3}}
    traces += [
        style.recommended(today, levels[1], "Today's stock", marker=ring, hoverinfo="skip"),
        style.recommended(metrics[money], levels[0], hoverinfo="skip"),
    ]
    if scenario.min_availability:
        levels.append(scale * (1 - scenario.min_availability))
        traces.append(style.level([0, max(table[money].max(), today)], levels[-1:] * 2, "Target"))
    low, high = min(down.min(), *levels), max(down.max(), *levels)
    # The first parts do so much that they would flatten the rest of the curve.
    if low > 0 and high > 8 * low:
        return style.chart(traces, x, y | style.log_scale(low / 1.3, high * 1.3))
    return style.chart(traces, x, y | {"rangemode": "tozero"})


def _steps(table: pd.DataFrame) -> list[str]:
    return [
        style.text(f"Spare {stock} for {name}") if stock else "No parts"
        for name, stock in zip(table["component"], table["stock"], strict=True)
    ]
