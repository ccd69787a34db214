"""Downtime from new, and the parts that cause it."""

from plotly.graph_objects import Figure

from analytics import Result
from analytics.analyses.ranking import ranking
from analytics.engines import CAUSE_TITLES
from analytics.units import percent
from dashboard.charts.common import style
from dashboard.charts.programme import evidence_charts

_SHARES = (("downtime_share", style.BLUE, ""), ("cost_share", style.ORANGE, "/"))
_CAUSE_LOOKS = tuple(zip(style.COLOURS, ("", "/", "\\", ".", "x"), strict=False))


def charts(result: Result) -> dict[str, Figure]:
    if result.scenario.unknowns:
        return evidence_charts(result) | {"What hurts most": shares(result)}
    from_new = {"Chance of being down, from new": over_time(result)} if has_curve(result) else {}
    # A run that an earlier version saved has no shares.
    ranked = (
        {"What hurts most": shares(result)} if "cost_share" in result.tables["components"] else {}
    )
    by_cause = {"Downtime by cause": causes(result)} if has_causes(result) else {}
    return from_new | by_cause | ranked | {"Where outages begin": outage_shares(result)}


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


def shares(result: Result) -> Figure:
    """Each component's share of downtime, with its share of cost beneath."""
    table = ranking(result.tables["components"])
    table = table[table.index.isin([*table.index[:8], *table["cost_share"].nlargest(4).index])]
    x = style.axis(result.scenario, "downtime_share", "Share of the total")
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "hoverinfo": "skip",
            "y": list(range(len(table))),
            "x": table[name].tolist(),
            "name": result.scenario.measure(name).title,
            "text": [percent(round(share, 3)) for share in table[name]],
            "textposition": "outside",
            "cliponaxis": False,
            "marker": {"color": colour, "pattern": {"shape": hatching}},
        }
        for name, colour, hatching in _SHARES
    ]
    x["range"] = [0, 1.12 * max(*table["downtime_share"], *table["cost_share"], 0.1)]
    y = style.named_rows(table["component"].tolist())
    return style.chart(bars, x, y, height=120 + 44 * max(len(table), 3))


def has_causes(result: Result) -> bool:
    """Whether any downtime is put down to something other than repair."""
    table = result.tables["components"]
    return (
        "repair_share" in table
        and table["repair_share"].sum() < 0.999 * table["downtime_share"].sum()
    )


def causes(result: Result) -> Figure:
    """Each component's share of downtime, split by what it was waiting for."""
    table = ranking(result.tables["components"]).head(10)
    looks = zip(CAUSE_TITLES.items(), _CAUSE_LOOKS, strict=True)
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "y": list(range(len(table))),
            "x": table[f"{cause}_share"].tolist(),
            "name": title,
            "hovertemplate": "%{x:.1%}",
            "marker": {"color": colour, "pattern": {"shape": hatching}},
        }
        for (cause, title), (colour, hatching) in looks
        if table[f"{cause}_share"].any()
    ]
    what = "lost output" if "lost_output" in result.metrics else "downtime"
    x = style.axis(result.scenario, "downtime_share", f"Share of {what}")
    y = style.named_rows(table["component"].tolist())
    return style.chart(
        bars,
        x,
        y,
        height=140 + 44 * max(len(table), 3),
        barmode="stack",
        legend_traceorder="normal",
    )
