"""How a figure moves with the inputs: a line, a heat map or a tornado."""

from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from analytics import Point, Result, Sweep, Tornado
from analytics.sweeps.readout import show_value
from analytics.sweeps.values import change_in
from analytics.sweeps.variables import Variable
from analytics.units import Kind, Measure, Units, number, percent
from dashboard.charts.common import style

MAX_BARS = 12

_MAX_LABELLED_CELLS = 49
_MAX_TICKS = 11
_SIDES = (
    ("lower", -0.19, style.BLUE, "", "triangle-down"),
    ("higher", 0.19, style.ORANGE, "/", "triangle-up"),
)
_SHADES = [[0, "#eef5fd"], [1, "#6aa9ee"]]


def line(sweep: Sweep, name: str, now: Result) -> Figure:
    """A point with no number, such as "never", leaves a gap and a cross on the top edge."""
    [(variable, values)], figures = sweep.axes, sweep.figures
    x, found = _positions(values), [figures.of(point) for point in sweep.points]
    y = [_height(point.get(name)) for point in found]
    shown = [style.text(figures.show(name, point)) for point in found]
    hover = {"hovertext": shown, "hovertemplate": "%{x}: %{hovertext}<extra></extra>"}
    title = figures.measures[name].title
    traces = [
        style.line(x, np.array(y, float), title, mode="lines+markers", showlegend=False) | hover
    ]
    for reason in dict.fromkeys(t for t, height in zip(shown, y, strict=True) if height is None):
        at = [place for place, text in zip(x, shown, strict=True) if text == reason]
        marks = {"x": at, "y": [0.97] * len(at), "yaxis": "y2", "name": reason.capitalize()}
        symbol = "x" if reason == "no answer" else "triangle-up"
        look = {"mode": "markers", "marker": {"symbol": symbol, "size": 9, "color": style.GREY}}
        traces.append({"type": "scatter", "hoverinfo": "x+name"} | marks | look)
    here, height = _now(variable, values), _height(figures.of(Point({}, now)).get(name))
    if here is not None and height is not None:
        ring = {"symbol": "circle-open", "size": 18, "color": style.ORANGE, "line": {"width": 3}}
        traces.append(style.recommended(here, height, "Now", marker=ring, hoverinfo="skip"))
    units = sweep.scenario.labels
    return style.chart(
        traces,
        _input_axis(variable, values, units),
        _axis(figures.measures[name], units),
        yaxis2={"overlaying": "y", "range": [0, 1], "visible": False},
        showlegend=True,
    )


def heat_map(sweep: Sweep, name: str) -> Figure:
    """The first input runs across. A cell with no number says why, if there is room."""
    (across, xs), (up, ys) = sweep.axes
    figures, units = sweep.figures, sweep.scenario.labels
    measure, x, y = figures.measures[name], _positions(xs), _positions(ys)
    rows = [list(map(figures.of, sweep.points[row :: len(ys)])) for row in range(len(ys))]
    z = [[_height(cell.get(name)) for cell in row] for row in rows]
    sizes = [abs(v) for row in z for v in row if v] or [0]
    factor, said = units.suiting(measure.kind, float(np.median(sizes)))
    z = [[v and factor * v for v in row] for row in z]
    shown = [[style.text(figures.show(name, cell)) for cell in row] for row in rows]
    scale = _axis(measure, said)
    cells = {
        "type": "heatmap",
        "x": x,
        "y": y,
        "z": z,
        "xgap": 1,
        "ygap": 1,
        "showscale": len(sweep.points) > _MAX_LABELLED_CELLS,
        "colorscale": _SHADES,
        "colorbar": scale | {"title": {"text": ""}, "thickness": 12},
        "hovertext": shown,
        "hovertemplate": "%{x}, %{y}: %{hovertext}<extra></extra>",
    }
    if len(sweep.points) <= _MAX_LABELLED_CELLS:
        digits = [
            [
                text if v is None or name in cell.texts else _digits(measure, v)
                for v, text, cell in zip(*row, strict=True)
            ]
            for row in zip(z, shown, rows, strict=True)
        ]
        cells |= {"text": digits, "texttemplate": "%{text}", "textfont": {"color": "#111"}}
    x_axis, y_axis = (
        _input_axis(variable, values, units)
        | {"showgrid": False, "zeroline": False}
        | ({"tickvals": _positions(values)} if len(values) <= _MAX_TICKS else {})
        for variable, values in sweep.axes
    )
    # Just above the spot, so as not to hide the number there.
    now = {"x": _now(across, xs), "y": _now(up, ys), "text": "Now", "yshift": 18}
    look = {"showarrow": False, "bgcolor": style.ORANGE, "font": {"color": "#111", "size": 11}}
    notes = [] if None in now.values() else [now | look]
    heading = {
        "title": scale["title"] | {"font": {"size": 14}},
        "margin": {"t": 40, "b": 10, "l": 10, "r": 10},
    }
    # A cell with no number is a hole, and its dark text needs a light ground on any page.
    ground = {"plot_bgcolor": "#d9dce1"} if any(None in row for row in z) else {}
    return style.chart([cells], x_axis, y_axis, height=440, annotations=notes, **heading, **ground)


def tornado(study: Tornado, name: str) -> Figure:
    """Bars run from the present value. One that cannot be drawn is replaced by words."""
    figures, units = study.figures, study.scenario.labels
    swings = study.telling_swings(name)[:MAX_BARS]
    base = _height(figures.of(study.points[0]).get(name))
    traces: list[dict[str, Any]] = []
    notes = []
    for direction, offset, colour, hatching, symbol in _SIDES:
        points = [swing.low if direction == "lower" else swing.high for swing in swings]
        found = [figures.of(point) for point in points]
        ends = [_height(point.get(name)) for point in found]
        rows = [row + offset for row in range(len(swings))]
        shown = [style.text(figures.show(name, point)) for point in found]
        inputs = (
            style.text(show_value(swing.variable, point.values[swing.variable.path], units))
            for swing, point in zip(swings, points, strict=True)
        )
        common = {
            "name": f"Input {percent(study.change)} {direction}",
            "y": rows,
            "hovertext": [f"At {at}: {text}" for at, text in zip(inputs, shown, strict=True)],
            "hoverinfo": "text",
        }
        if base is None:
            marker = {"color": colour, "size": 11, "symbol": symbol}
            traces.append(
                common | {"type": "scatter", "mode": "markers", "x": ends, "marker": marker}
            )
            continue
        traces.append(
            common
            | {"type": "bar", "orientation": "h", "base": base, "width": 0.36}
            | {"x": [None if end is None else end - base for end in ends]}
            | {"marker": {"color": colour, "pattern": {"shape": hatching, "fillmode": "overlay"}}}
        )
        notes += [
            {"x": base, "y": row, "text": f" {direction}: {text}", "xanchor": "left"}
            for row, end, text in zip(rows, ends, shown, strict=True)
            if end is None
        ]
    labels = {
        "tickvals": list(range(len(swings))),
        "ticktext": [style.wrapped(swing.variable.title, 26) for swing in swings],
        "range": [len(swings) - 0.5, -0.5],
        "showgrid": False,
        "zeroline": False,
    }
    present = {"type": "line", "x0": base, "x1": base, "y0": 0, "y1": 1, "yref": "paper"}
    return style.chart(
        traces,
        _axis(figures.measures[name], units) | {"showgrid": True},
        labels,
        height=130 + 38 * len(swings),
        barmode="overlay",
        shapes=[] if base is None else [present | {"line": {"color": style.GREY, "width": 1.5}}],
        annotations=[note | {"showarrow": False, "font": {"size": 11}} for note in notes],
    )


def _axis(measure: Measure, units: Units) -> dict[str, Any]:
    return style.titled_axis(measure.title, measure.kind, units) | style.digits(measure.kind)


def _input_axis(variable: Variable, values: list[Any], units: Units) -> dict[str, Any]:
    if change_in(values[0]) is None:
        whole = {"tickvals": values} if variable.is_whole and len(values) <= _MAX_TICKS else {}
        return _axis(variable.measure, units) | whole
    return _axis(Measure(f"{variable.title}: change", Kind.SHARE), units) | {"tickformat": "+~%"}


def _positions(values: list[Any]) -> list[float]:
    return [value if (change := change_in(value)) is None else change for value in values]


def _now(variable: Variable, values: list[Any]) -> float | None:
    """Where the scenario as it is lies on an input's axis, if within it."""
    here, ends = variable.value if change_in(values[0]) is None else 0.0, _positions(values)
    return here if here is not None and min(ends) <= here <= max(ends) else None


def _height(value: float | None) -> float | None:
    return None if value is None else float(value)


def _digits(measure: Measure, value: float) -> str:
    if measure.kind is Kind.FLAG:
        return "yes" if value else "no"
    return percent(value) if measure.kind is Kind.SHARE else number(value)
