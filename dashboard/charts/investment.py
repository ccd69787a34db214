"""The least that each level of availability costs."""

from typing import Any, cast

from plotly.graph_objects import Figure

from analytics import Result
from analytics.systems.investment import Investment
from dashboard.charts import style


def charts(result: Result) -> dict[str, Figure]:
    return {"Investment against unavailability": front(result)}


def front(result: Result) -> Figure:
    """The first trace has a point for each row of the front, so that a click can be traced back."""
    scenario, table = cast(Investment, result.scenario), result.tables["front"]
    cost, metrics = table["cost"].to_numpy(), result.metrics
    points: dict[str, Any] = {
        "mode": "lines+markers",
        "marker": {"size": 8},
        "customdata": table["availability"].tolist(),
        "hovertemplate": "%{x} buys %{customdata:.6~%} availability<extra></extra>",
    }
    name = "Recommended" if metrics["feasible"] else "Most available"
    traces = [
        style.line(cost, table["unavailability"].to_numpy(), "Cheapest for each level", **points),
        style.level([0, cost.max()], [1 - scenario.min_availability] * 2, "Target"),
        style.recommended(metrics["cost"], metrics["unavailability"], name, hoverinfo="skip"),
    ]
    y = style.axis(scenario, "unavailability", tickformat=".3~p", rangemode="tozero")
    return style.chart(traces, style.axis(scenario, "cost"), y)
