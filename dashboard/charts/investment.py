"""The least that each level of availability costs."""

from typing import Any, cast

from plotly.graph_objects import Figure

from analytics import Result
from analytics.analyses.investment import Investment
from dashboard.charts.common import style


def charts(result: Result) -> dict[str, Figure]:
    if result.scenario.unknowns:
        return {}
    return {"Investment against unavailability": front(result)}


def front(result: Result) -> Figure:
    """The first trace's points carry their availability, so that a click can be acted on."""
    scenario, table = cast(Investment, result.scenario), result.tables["front"]
    cost, metrics = table["cost"].to_numpy(), result.metrics
    points: dict[str, Any] = {
        "mode": "lines+markers",
        "marker": {"size": 8},
        "customdata": table["availability"].tolist(),
        "hovertemplate": "%{x} buys %{customdata:.6~%} availability<extra></extra>",
    }
    name = "Recommended" if metrics["feasible"] else "Most available"
    scale, y = style.downtime_scale(scenario, table["unavailability"].max())
    down, target = (
        scale * table["unavailability"].to_numpy(),
        scale * (1 - scenario.min_availability),
    )
    traces = [
        style.line(cost, down, "Cheapest for each level", **points),
        style.level([0, cost.max()], [target] * 2, "Target"),
        style.recommended(
            metrics["cost"], scale * metrics["unavailability"], name, hoverinfo="skip"
        ),
    ]
    return style.chart(traces, style.axis(scenario, "cost"), y | {"rangemode": "tozero"})
