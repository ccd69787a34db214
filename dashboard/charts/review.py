"""What happened: spend and failures by month, and each asset against its class."""

from typing import Any

import pandas as pd
from plotly.graph_objects import Figure

from analytics import Result
from analytics.units import Kind, Units
from dashboard.charts.common import style
from dashboard.charts.programme import evidence_charts

_MOST_ASSETS = 15
_SPENDS = {
    "failure_cost": ("Failures", style.RED),
    "planned_cost": ("Planned work", style.BLUE),
    "other_cost": ("Other work", style.GREY),
}


def charts(result: Result) -> dict[str, Figure]:
    months = by_month(result.tables["months"], result.scenario.currency)
    found = {"Spend and failures by month": months, "Assets that fail most": failures(result)}
    return found | evidence_charts(result)


def by_month(months: pd.DataFrame, currency: str) -> Figure:
    """One above the other, so that a gap or a late start in either is plain to see."""
    common: dict[str, Any] = {
        "type": "bar",
        "x": (months["month"] + "-01").tolist(),
        "xhoverformat": "%b %Y",
    }
    common |= {"xperiod": "M1", "xperiodalignment": "middle"}
    spends: list[dict[str, Any]] = [
        common | {"name": name, "y": months[column].tolist(), "marker": {"color": colour}}
        for column, (name, colour) in _SPENDS.items()
        if months[column].any()
    ]
    counts = common | {"name": "Number of failures", "y": months["failures"].tolist()}
    counts |= {"marker": {"color": style.RED}, "showlegend": False}
    count_axis = {"title": {"text": "Failures"}, "rangemode": "tozero", "automargin": True}
    count_axis |= {"dtick": 1} if months["failures"].max() < 4 else {}
    if not spends:
        return style.chart([counts], {"type": "date"}, count_axis, height=260)
    title = style.text(Units("", currency).label("Spend", Kind.MONEY))
    return style.chart(
        [*spends, counts | {"yaxis": "y2"}],
        {"type": "date", "anchor": "y2"},
        {
            "title": {"text": title},
            "domain": [0.38, 1],
            "tickformat": ",.3~s",
            "hoverformat": ",.0f",
        },
        yaxis2=count_axis | {"domain": [0, 0.3]},
        barmode="relative",
        height=330,
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
    )


def failures(result: Result) -> Figure:
    assets = result.tables["assets"].sort_values(["stands_out", "failures"], ascending=False)
    assets = assets.head(_MOST_ASSETS).reset_index(drop=True)
    looks = {True: ("Stands out", style.RED), False: ("Within chance", style.BLUE)}
    traces: list[dict[str, Any]] = [
        {"type": "bar", "orientation": "h", "name": name, "marker": {"color": colour}}
        | {"x": own["failures"].tolist(), "y": own.index.tolist(), "hoverinfo": "x"}
        for is_odd, (name, colour) in looks.items()
        if len(own := assets[assets["stands_out"] == is_odd])
    ]
    marker = {"symbol": "line-ns", "size": 20, "line": {"width": 3, "color": style.GREY}}
    usual = {"type": "scatter", "mode": "markers", "name": "Usual for its class", "marker": marker}
    usual |= {"x": assets["expected"].round(1).tolist(), "y": assets.index.tolist()}
    return style.chart(
        [*traces, usual | {"hoverinfo": "x"}],
        {"title": {"text": "Failures"}, "rangemode": "tozero"},
        style.named_rows(assets["asset"].tolist()),
        height=110 + 24 * max(len(assets), 4),
        barmode="overlay",
        showlegend=True,
    )
