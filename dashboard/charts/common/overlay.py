"""The curves of several runs on shared axes, made from each run's own charts.

A panel's curve is its first bar series or coloured line. Grey lines are targets and baselines.
"""

import html
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from plotly.graph_objects import Figure

from analytics import Result
from analytics.history.comparison import Comparison
from dashboard.charts import charts_of
from dashboard.charts.common import style
from dashboard.charts.common.conversion import Trace

Axis = dict[str, Any]

_PATTERNS = ("", "/", ".", "x", "\\", "-")
_MAX_LEGEND_TEXT = 40


class _Curve(NamedTuple):
    """`series` names the trace if its panel has others. `stars` are its recommended points."""

    title: str
    series: str
    trace: Trace
    stars: list[Trace]
    x: Axis
    y: Axis


def overlaid(comparison: Comparison) -> dict[str, Figure]:
    """A chart for each curve that two or more of the runs have."""
    alike: dict[tuple[object, ...], dict[int, _Curve]] = {}
    for run, result in enumerate(comparison.results):
        for curve in _curves(result):
            # Axis titles carry the units, so runs in different units never share a chart.
            key = (curve.title, curve.trace["type"], _title(curve.x), _title(curve.y))
            alike.setdefault(key, {})[run] = curve
    charts: dict[str, Figure] = {}
    for curves in alike.values():
        first, *others = curves.values()
        if not others:
            continue
        title = first.title
        if first.series and all(other.series == first.series for other in others):
            title += f": {first.series}"
        if len(curves) < len(comparison.results):
            title += f" ({', '.join(comparison.labels[run][0] for run in curves)})"
        charts[title] = _chart(curves, comparison.labels)
    return charts


def _curves(result: Result) -> Iterator[_Curve]:
    for title, figure in charts_of(result).items():
        plotted, layout = style.as_plotted(figure)
        if layout.get("meta") == style.ALONE:
            continue
        panels: dict[tuple[str, str], list[Trace]] = {}
        for trace in plotted:
            panels.setdefault((trace.get("xaxis", "x"), trace.get("yaxis", "y")), []).append(trace)
        for sides, traces in panels.items():
            x, y = (layout.get(f"{side[0]}axis{side[1:]}", {}) for side in sides)
            if series := list(filter(_is_series, traces)):
                needs_name = len(panels) == 1 and len(series) > 1 and series[0]["type"] != "bar"
                yield _Curve(
                    f"{title}: {html.unescape(_title(y))}" if len(panels) > 1 else title,
                    html.unescape(series[0].get("name", "")) if needs_name else "",
                    series[0],
                    [t for t in traces if t.get("marker", {}).get("symbol") == "star"],
                    x,
                    y,
                )


def _is_series(trace: Trace) -> bool:
    line = trace.get("line", {})
    is_line = trace["type"] == "scatter" and trace.get("mode", "lines").startswith("lines")
    is_quiet = line.get("color") == style.GREY or line.get("width") == 0
    return trace["type"] == "bar" or (is_line and not is_quiet)


def _chart(curves: dict[int, _Curve], labels: list[str]) -> Figure:
    traces = []
    for run, curve in curves.items():
        label, letter = labels[run], labels[run][0]
        name = label if len(label) <= _MAX_LEGEND_TEXT else f"{label[: _MAX_LEGEND_TEXT - 1]}…"
        if curve.trace["type"] != "bar":
            trace = _line(curve, name, run)
        elif curve.trace.get("orientation") == "h":
            trace = _ranking(curve, name, run)
        else:
            trace = _outline(curve, name, run, like=next(iter(curves.values())))
        traces.append(trace | {"legendgroup": letter})
        for star in curve.stars:
            own = {"name": f"{letter}: {star['name']}", "legendgroup": letter, "showlegend": True}
            look = {"marker": star["marker"] | {"color": style.COLOURS[run]}, "mode": "markers"}
            traces.append(star | own | look | {"xaxis": "x", "yaxis": "y"})
    x, y = (_shared_axis([getattr(curve, side) for curve in curves.values()]) for side in "xy")
    rows = len({name for trace in traces if trace["type"] == "bar" for name in trace["y"]})
    if rows:
        y = {"type": "category", "autorange": "reversed"}
    return style.chart(traces, x, y, height=max(420, 120 + rows * (8 + 9 * len(curves))))


def _line(curve: _Curve, name: str, run: int) -> Trace:
    trace = style.line(curve.trace["x"], curve.trace["y"], name, run)
    trace["line"]["shape"] = curve.trace.get("line", {}).get("shape", "linear")
    return trace


def _outline(curve: _Curve, name: str, run: int, like: _Curve) -> Trace:
    """A histogram, unfilled. Wider bins hold more, so heights are for bins as wide as `like`'s."""
    width, wanted = _bin_width(curve), _bin_width(like)
    heights = np.asarray(curve.trace["y"]) * (wanted / width if width and wanted else 1)
    trace = style.line(curve.trace["x"], heights, name, run, mode="lines+markers")
    trace["line"]["shape"] = "hvh"
    return trace | {"marker": {"size": 4}}  # or a single bin would not show


def _bin_width(curve: _Curve) -> float:
    centres = np.asarray(curve.trace["x"])
    return float(centres[1] - centres[0]) if len(centres) > 1 and centres.dtype.kind == "f" else 0


def _ranking(curve: _Curve, name: str, run: int) -> Trace:
    """Each run ranks in its own order, so bars are matched by their labels."""
    ticks = _ticks(curve.y)
    seen: Counter[str] = Counter()
    rows = []
    for label in (ticks.get(row, row) for row in curve.trace["y"]):
        seen[label] += 1
        rows.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    marker = {"color": style.COLOURS[run], "pattern": {"shape": _PATTERNS[run]}}
    bars = {"type": "bar", "orientation": "h", "x": curve.trace["x"], "y": rows}
    return bars | {"name": style.text(name), "marker": marker}


def _shared_axis(axes: list[Axis]) -> Axis:
    """The settings that the axes agree on, and a range that shows what each of them showed."""
    shared = {
        key: value
        for key, value in axes[0].items()
        if key not in ("range", "domain", "anchor", "overlaying", "side")
        and all(repr(axis.get(key)) == repr(value) for axis in axes)  # arrays have no plain ==
    }
    if ticks := {value: label for axis in axes for value, label in _ticks(axis).items()}:
        shared |= {"tickvals": list(ticks), "ticktext": list(ticks.values())}
    ends = [end for axis in axes for end in axis.get("range") or [None]]
    if None not in ends and len({axis.get("type") for axis in axes}) == 1:
        shared["range"] = [min(ends), max(ends)]
    return shared


def _ticks(axis: Axis) -> dict[Any, str]:
    """The axis's own labels, if it has any."""
    return dict(zip(axis.get("tickvals", ()), axis.get("ticktext", ()), strict=False))


def _title(axis: Axis) -> str:
    return axis.get("title", {}).get("text", "")
