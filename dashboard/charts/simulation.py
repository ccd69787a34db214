"""Charts of a simulation: the spread between runs, the causes of downtime, and one run."""

from typing import Any

from plotly.graph_objects import Figure

from analytics import Result
from dashboard.charts.common import style
from dashboard.charts.programme import evidence_charts

_MOST_COMPONENTS = 12
_CHANGES_IN_VIEW = 60
_MARKS = {10: "Good run", 50: "Typical run", 90: "Bad run"}


def charts(result: Result) -> dict[str, Figure]:
    """Those that have something to show."""
    if result.scenario.unknowns:
        costs = {"Cost in a run": spread(result, "cost")} if varies(result, "cost") else {}
        return costs | evidence_charts(result)
    found = {}
    for name in ("downtime", "cost"):
        if varies(result, name):
            found[f"{name.capitalize()} in a run"] = spread(result, name)
    if result.tables["components"]["outages"].any():
        found["Outages by cause"] = causes(result)
    return found | {"The first run": timeline(result)}


def varies(result: Result, name: str) -> bool:
    return len(result.tables[f"{name}_histogram"]) > 1


def spread(result: Result, name: str) -> Figure:
    """The histogram of `cost` or `downtime`, with the 10th, 50th and 90th percentiles."""
    scenario, table = result.scenario, result.tables[f"{name}_histogram"]
    low, high = table[f"{name}_from"].to_numpy(), table[f"{name}_to"].to_numpy()
    bars: dict[str, Any] = {
        "type": "bar",
        "x": (low + high) / 2,
        "y": table["share"].to_numpy(),
        "marker": {"color": style.BLUE, "opacity": 0.7},
        "showlegend": False,
        "hovertemplate": "%{y:.3~%} of runs, near %{x}<extra></extra>",
    }
    top = 1.05 * table["share"].max()
    marks = []
    for series, (percentile, label) in enumerate(_MARKS.items(), 1):
        metric = f"{name}_p{percentile}"
        at = [result.metrics[metric]] * 2
        label += f": {result.show(metric)}"
        marks.append(style.line(at, [0, top], label, series, hoverinfo="name"))
    x = style.axis(scenario, f"{name}_from", f"{name.capitalize()} in a run")
    return style.chart([bars, *marks], x, style.axis(scenario, "share"), bargap=0.05)


def causes(result: Result) -> Figure:
    """The components that took the system down most often."""
    table = result.tables["components"]
    worst = table[table["outages"] > 0].nlargest(_MOST_COMPONENTS, "outages")
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": worst["outages"].to_numpy(),
        "y": [style.text(name) for name in worst["component"]],
        "marker": {"color": style.BLUE},
        "hovertemplate": "%{y}: %{x}<extra></extra>",
    }
    x = style.axis(result.scenario, "outages", "Outages caused in a run", rangemode="nonnegative")
    y = {"type": "category", "autorange": "reversed"}
    return style.chart([bars], x, y, height=110 + 26 * len(worst))


def timeline(result: Result) -> Figure:
    """Each outage has a marker, or one too short for a pixel would not show."""
    table = result.tables["timeline"]
    look = {"color": style.BLUE, "width": 1, "shape": "hv"}
    state = table["time"].to_numpy(), table["up"].to_numpy(dtype=int)
    traces = [style.line(*state, "State", line=look, showlegend=False, hoverinfo="skip")]
    outages = table[table["up"].shift(fill_value=False) & ~table["up"]]
    for cause, symbol, colour in (("failure", "x", style.RED), ("service", "circle", style.GREEN)):
        begun = outages[outages["cause"] == cause]
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": cause.capitalize(),
                "x": begun["time"].to_numpy(),
                "y": [0] * len(begun),
                "text": [style.text(name or "Everything") for name in begun["component"]],
                "marker": {"symbol": symbol, "color": colour, "size": 7},
                "hovertemplate": "%{text} at %{x}",
            }
        )
    end = table["time"].head(_CHANGES_IN_VIEW).iloc[-1]
    x = style.axis(result.scenario, "time", range=[0, 1.01 * end])
    y = {"tickvals": [0, 1], "ticktext": ["Down", "Up"], "range": [-0.2, 1.2], "fixedrange": True}
    return style.chart(traces, x, y, height=240, showlegend=True, dragmode="pan")
