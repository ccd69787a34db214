"""Profit, and the drift of run and repair times, as a unit is repaired again and again."""

from typing import Any

from plotly.graph_objects import Figure

from analytics import Result
from dashboard.charts.common import style


def charts(result: Result) -> dict[str, Figure]:
    return {
        "Profit by repairs allowed": profit(result),
        "How runs and repairs drift": drift(result),
        "The threshold for one more repair": threshold(result),
    }


def profit(result: Result) -> Figure:
    table, scenario = result.tables["by_repairs"], result.scenario
    best, highest = result.metrics["max_repairs"], result.metrics["profit_rate"]
    traces = [_points(result, "profit_rate", "Profit")]
    if best is None:
        traces.append(style.level(table["repairs"].iloc[[0, -1]], [highest] * 2, "No limit"))
    else:
        traces.append(style.recommended(best, highest, "Best"))
    x = style.axis(scenario, "repairs", "Repairs allowed before replacing")
    return style.chart(traces, x, style.axis(scenario, "profit_rate"))


def drift(result: Result) -> Figure:
    table, scenario = result.tables["by_repairs"], result.scenario
    repairs = table["mean_repair_time"].where(table["repairs"] > 0)
    traces = [
        _points(result, "mean_run_time", "Run that follows"),
        _points(result, "mean_repair_time", "Repair", 1) | {"y": repairs},
    ]
    # Repairs that grow without limit would flatten the runs to nothing.
    is_steep = repairs.max() > 30 * max(table["mean_run_time"].max(), repairs.min())
    scale = {"type": "log", "tickformat": ".3~g"} if is_steep else {"rangemode": "tozero"}
    return style.chart(
        traces,
        style.axis(scenario, "repairs", "Repair number"),
        style.axis(scenario, "mean_run_time", "Mean time", **scale),
        hovermode="x unified",
        height=320,
    )


def threshold(result: Result) -> Figure:
    ends, scenario = result.tables["by_repairs"]["repairs"].iloc[[0, -1]], result.scenario
    traces = [_points(result, "threshold", "Threshold")]
    if (level := result.metrics["break_even_threshold"]) is not None:
        traces.append(style.level(ends, [level] * 2, "Break-even"))
    x = style.axis(scenario, "repairs", "Repairs so far")
    return style.chart(traces, x, style.axis(scenario, "threshold"), height=320)


def _points(result: Result, column: str, name: str, series: int = 0) -> dict[str, Any]:
    table = result.tables["by_repairs"]
    mode = "lines+markers" if len(table) <= 50 else "lines"
    return style.line(table["repairs"], table[column], name, series, mode=mode)
