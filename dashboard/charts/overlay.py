"""The curves of several runs on shared axes, made from each run's own charts."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from plotly.graph_objects import Figure

from analytics import Result
from analytics.comparison import Comparison
from dashboard.charts import charts_of, style

Trace = dict[str, Any]

_PATTERNS = ("", "/", ".", "x", "\\", "-")
_MAX_LEGEND_TEXT = 40


class _Curve(NamedTuple):
    """A chart's main series, and its recommended point if it has one."""

    title: str
    trace: Trace
    stars: list[Trace]
    x: dict[str, Any]
    y: dict[str, Any]


def overlaid(comparison: Comparison) -> dict[str, Figure]:
    """A chart for each curve that two or more runs have. Axis titles carry units, and so runs in
    different units never share one."""
    alike: dict[tuple[object, ...], dict[int, _Curve]] = {}
    for run, result in enumerate(comparison.results):
        for curve in _curves(result):
            key = (curve.title, curve.trace["type"], _title(curve.x), _title(curve.y))
            alike.setdefault(key, {})[run] = curve
    charts: dict[str, Figure] = {}
    for curves in alike.values():
        if len(curves) > 1:
            first = curves.get(comparison.baseline) or next(iter(curves.values()))
            letters = ", ".join(comparison.labels[run][0] for run in curves)
            title = f"{first.title} ({letters})" if first.title in charts else first.title
            charts[title] = _chart(curves, comparison.labels)
    return charts


def _curves(result: Result) -> Iterator[_Curve]:
    for title, figure in charts_of(result).items():
        layout = figure.layout.to_plotly_json()
        traces = [trace.to_plotly_json() for trace in figure.data]
        traces = [t for t in traces if (t.get("xaxis", "x"), t.get("yaxis", "y")) == ("x", "y")]
        if main := next(filter(_is_series, traces), None):
            stars = [t for t in traces if t.get("marker", {}).get("symbol") == "star"]
            yield _Curve(title, main, stars, layout.get("xaxis", {}), layout.get("yaxis", {}))


def _is_series(trace: Trace) -> bool:
    """Not a target, a baseline or the edge of a band."""
    line = trace.get("line", {})
    is_line = trace["type"] == "scatter" and "lines" in trace.get("mode", "lines")
    is_quiet = line.get("color") == style.GREY or line.get("width") == 0
    return trace["type"] == "bar" or (is_line and not is_quiet)


def _chart(curves: dict[int, _Curve], labels: list[str]) -> Figure:
    traces = []
    for run, curve in curves.items():
        label, colour = labels[run], style.COLOURS[run]
        name = label if len(label) <= _MAX_LEGEND_TEXT else f"{label[: _MAX_LEGEND_TEXT - 1]}…"
        trace = style.line(curve.trace["x"], curve.trace["y"], name, run, legendgroup=label[0])
        if curve.trace["type"] == "bar":
            del trace["line"], trace["mode"]
            trace["marker"] = {"color": colour, "pattern": {"shape": _PATTERNS[run]}}
            trace |= {"type": "bar", "orientation": curve.trace.get("orientation", "v")}
        else:
            trace["line"]["shape"] = curve.trace.get("line", {}).get("shape", "linear")
        traces.append(trace)
        for star in curve.stars:
            look = {"marker": star["marker"] | {"color": colour}, "legendgroup": label[0]}
            traces.append(star | look | {"name": trace["name"], "showlegend": False})
    x, y = (_shared_axis([getattr(curve, side) for curve in curves.values()]) for side in "xy")
    return style.chart(traces, x, y, height=420, barmode="group")


def _shared_axis(axes: list[dict[str, Any]]) -> dict[str, Any]:
    """The first axis, widened to show what each of them showed."""
    per_run = ("range", "tickvals", "ticktext", "dtick", "categoryarray")
    shared = {key: value for key, value in axes[0].items() if key not in per_run}
    if all(axis.get("range") and axis.get("type") == shared.get("type") for axis in axes):
        ends = [end for axis in axes for end in axis["range"]]
        if None not in ends:
            is_reversed = ends[0] > ends[1]
            shared["range"] = sorted((min(ends), max(ends)), reverse=is_reversed)
    return shared


def _title(axis: dict[str, Any]) -> str:
    return axis.get("title", {}).get("text", "")
