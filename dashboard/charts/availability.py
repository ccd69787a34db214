"""Downtime from new, and where outages begin."""

from plotly.graph_objects import Figure

from analytics import Result
from dashboard.charts import style


def charts(result: Result) -> dict[str, Figure]:
    from_new = {"Chance of being down, from new": over_time(result)} if has_curve(result) else {}
    return from_new | {"Where outages begin": outage_shares(result)}


def has_curve(result: Result) -> bool:
    return not result.tables["curve"].empty


def over_time(result: Result) -> Figure:
    curve = result.tables["curve"]
    time, long_run = curve["time"].to_numpy(), result.metrics["unavailability"]
    scale, y = style.downtime_scale(result.scenario, long_run)
    traces = [
        style.line(time, scale * curve["point_unavailability"].to_numpy(), "At that moment"),
        style.line(time, scale * curve["average_unavailability"].to_numpy(), "Average so far", 2),
        style.level(time[[0, -1]], [scale * long_run] * 2, "In the long run"),
    ]
    x = style.axis(result.scenario, "time")
    return style.chart(traces, x, y | {"rangemode": "tozero"}, hovermode="x")


def outage_shares(result: Result) -> Figure:
    table = result.tables["components"].nlargest(12, "outage_share")
    x = style.axis(result.scenario, "outage_share")
    return style.ranking(table["component"].tolist(), table["outage_share"].tolist(), x)
