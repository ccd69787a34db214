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
    time = curve["time"].to_numpy()
    traces = [
        style.line(time, curve["point_unavailability"].to_numpy(), "At that moment"),
        style.line(time, curve["average_unavailability"].to_numpy(), "On average so far", 2),
        style.level(time[[0, -1]], [result.metrics["unavailability"]] * 2, "In the long run"),
    ]
    digits = {"tickformat": ".3~p", "hoverformat": ".4~p", "rangemode": "tozero"}
    y = style.axis(result.scenario, "unavailability", "Chance of being down", **digits)
    return style.chart(traces, style.axis(result.scenario, "time"), y, hovermode="x")


def outage_shares(result: Result) -> Figure:
    table = result.tables["components"].nlargest(12, "outage_share")
    x = style.axis(result.scenario, "outage_share")
    return style.ranking(table["component"].tolist(), table["outage_share"].tolist(), x)
