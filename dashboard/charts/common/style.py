"""One look for every chart. The colours suit light and dark pages and colour-blind readers."""

import html
import math
import textwrap
from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike
from plotly.graph_objects import Figure

from analytics import Scenario
from analytics.units import MANY_NINES, Kind, Units, downtime_units, percent
from analytics.units.typed import TIMED
from dashboard.charts.common.conversion import Layout, Quantity, Trace, reach, stretched

BLUE, ORANGE, GREEN, PINK, SKY, RED = (
    "#2f81e0",
    "#e08a00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
)
GREY, SHADE = "#8a9099", "rgba(138, 144, 153, 0.18)"
COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, RED)
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
ALONE = "alone"
"""As a chart's `meta`: no one curve sums it up, so it is not laid over other runs'."""
_TITLE_WIDTH = 56


def text(label: str) -> str:
    """Users' text for a title, a legend or a tick: Plotly reads tags, and TeX between dollars."""
    return html.escape(label, quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def axis(scenario: Scenario, name: str, title: str = "", **options: Any) -> dict[str, Any]:
    """An axis for a metric or a column, titled with its unit. Shares are plotted as fractions."""
    measure = scenario.measure(name)
    titled = titled_axis(title or measure.title, measure.kind, scenario.labels)
    return titled | digits(measure.kind) | options


def titled_axis(title: str, kind: Kind, units: Units) -> dict[str, Any]:
    """Plot along it in the scenario's own units: `chart` picks those to show, and converts."""
    shown: dict[str, Any] = {"text": wrapped(units.label(title, kind), _TITLE_WIDTH)}
    if units.converts and kind in TIMED:
        shown["of"] = Quantity(title, kind, units)
    return {"title": shown}


def wrapped(title: str, width: int) -> str:
    """At most two lines, broken after the owner's name if there is one."""
    lines = title.split(" › ", 1) if len(title) > width else [title]
    if max(map(len, lines)) > width:
        lines = textwrap.wrap(title, width, max_lines=2, placeholder="…")
    return "<br>".join(map(text, lines))


def digits(kind: Kind) -> dict[str, Any]:
    """How an axis writes its ticks and its hover labels."""
    if kind is Kind.FLAG:
        return {"tickvals": [0, 1], "ticktext": ["no", "yes"]}
    if kind is Kind.SHARE:
        return {"tickformat": ".9~%", "hoverformat": ".6~%"}
    return {"tickformat": ",.6~r", "hoverformat": ",.4~r"}


def line(x: ArrayLike, y: ArrayLike, name: str, series: int = 0, **options: Any) -> dict[str, Any]:
    """Each series has its own dash as well as its own colour."""
    look = {"color": COLOURS[series % 6], "dash": DASHES[series % 6], "width": 2.5}
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "y": y,
        "name": text(name),
        "line": look,
    } | options


def level(x: ArrayLike, y: ArrayLike, name: str, **options: Any) -> dict[str, Any]:
    """A quiet line for a baseline or a target."""
    return line(x, y, name, line={"color": GREY, "dash": "dash", "width": 1.5}) | options


def recommended(x: float, y: float, name: str = "Recommended", **options: Any) -> dict[str, Any]:
    marker = {"symbol": "star", "size": 17, "color": ORANGE, "line": {"width": 1, "color": "#444"}}
    trace = {"type": "scatter", "mode": "markers", "x": [x], "y": [y], "marker": marker}
    return trace | {"name": text(name), "cliponaxis": False} | options


def chart(
    traces: list[dict[str, Any]], x: dict[str, Any], y: dict[str, Any], **layout: Any
) -> Figure:
    """Plain dicts, unvalidated: Plotly's checks would take longer than most solvers do."""
    common = {
        "template": {},
        "height": 380,
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "xaxis": {"automargin": True} | x,
        "yaxis": {"automargin": True} | y,
    }
    plotted = traces, common | layout
    traces, layout = _as_said(*plotted)
    figure = Figure({"data": traces, "layout": layout}, _validate=False)
    figure._plotted = plotted
    return figure


def as_plotted(figure: Figure) -> tuple[list[Trace], Layout]:
    """What `chart` was given, in the scenario's own units."""
    return figure._plotted


def _as_said(traces: list[Trace], layout: Layout) -> tuple[list[Trace], Layout]:
    axes = [key for key in layout if key.startswith(("xaxis", "yaxis"))]
    for key in [key for key in axes if "of" in layout[key].get("title", ())]:
        name, (title, kind, units) = key[0] + key[5:], layout[key]["title"]["of"]
        # Half of it, so that an axis of years has more than one of them.
        factor, said = units.suiting(kind, reach(traces, name, layout[key]) / 2.001)
        own = titled_axis(title, kind, said)
        if kind is Kind.TIME and key == "xaxis":  # hover labels take the last tick's suffix
            own |= {"ticksuffix": f" {said.plural}", "showticksuffix": "last"}
        layout = layout | {key: layout[key] | own}
        if factor != 1:
            traces, layout = stretched(traces, layout, name, factor)
    return traces, layout


def downtime_scale(scenario: Scenario, typical: float) -> tuple[float, dict[str, Any]]:
    """A factor for unavailabilities and their axis: with many nines, time down a year."""
    if typical >= MANY_NINES or not scenario.labels.per_year:
        return 1, axis(
            scenario, "unavailability", "Time down", tickformat=".3~p", hoverformat=".4~p"
        )
    units = downtime_units(typical)
    title = {"text": f"Down ({units.plural} a year)"}
    return units.per_year or 1, {"title": title} | digits(Kind.NUMBER)


def log_scale(low: float, high: float) -> dict[str, Any]:
    """Options for a logarithmic axis with ticks that read as ordinary numbers."""
    decades = math.log10(high / low)
    ticks = {"dtick": "D2"} if 0.7 < decades < 3.2 else {"dtick": 1} if 3.2 <= decades < 8 else {}
    return {"type": "log", "range": [math.log10(low), math.log10(high)]} | ticks


def named_rows(names: Sequence[str]) -> dict[str, Any]:
    """An axis with a name at 0, 1, 2 and so on, from the top."""
    ticks = [text(name if len(name) <= 32 else f"{name[:31]}…") for name in names]
    rows = list(range(len(names)))
    return {"tickvals": rows, "ticktext": ticks, "autorange": "reversed", "showgrid": False}


def ranking(names: Sequence[str], shares: Sequence[float], x: dict[str, Any]) -> Figure:
    """Labelled bars, the first on top. Names may repeat."""
    rows = list(range(len(names)))
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": shares,
        "y": rows,
        "marker": {"color": BLUE},
        "text": [percent(share) for share in shares],
        "hoverinfo": "skip",
    }
    y = named_rows(names)
    return chart([bars], x, y, height=90 + 26 * max(len(rows), 4), showlegend=False)
