"""Charts are plotted in the scenario's own units, then turned here into those that people say."""

from typing import Any, NamedTuple

import numpy as np

from analytics.units import Kind, Units

Trace = dict[str, Any]
Layout = dict[str, Any]


class Quantity(NamedTuple):
    """What an axis shows."""

    title: str
    kind: Kind
    units: Units


def reach(traces: list[Trace], name: str, axis: dict[str, Any]) -> float:
    """The size of the figures in view along the axis called `name`, such as "y2"."""
    if ends := axis.get("range"):
        return 10 ** np.mean(ends) if axis.get("type") == "log" else max(map(abs, ends))
    plotted = [
        np.array(trace[key], float).ravel() for trace in traces for key in _along(trace, name)
    ]
    sizes = np.abs(np.concatenate([[0], *plotted]))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if not len(sizes):
        return 0
    return float(np.median(sizes) if axis.get("type") == "log" else sizes.max())


def stretched(
    traces: list[Trace], layout: Layout, name: str, factor: float
) -> tuple[list[Trace], Layout]:
    """Everything that lies along one axis, multiplied by `factor`."""

    def times(values: Any) -> Any:
        product = factor * np.array(values, float)
        return product if product.ndim else float(product)

    side, key = name[0], f"{name[0]}axis{name[1:]}"
    axis = dict(layout[key])
    if ends := axis.get("range"):
        is_log = axis.get("type") == "log"
        axis["range"] = (np.add(ends, np.log10(factor)) if is_log else times(ends)).tolist()
    if "tickvals" in axis:
        axis |= {"tickvals": times(axis["tickvals"]), "tickformat": ",.3~r"}
    marks = {
        kind: [
            mark | {at: times(mark[at]) for at in (side, f"{side}0", f"{side}1") if at in mark}
            if mark.get(f"{side}ref", side) == name
            else mark
            for mark in layout[kind]
        ]
        for kind in ("shapes", "annotations")
        if kind in layout
    }
    moved = [trace | {at: times(trace[at]) for at in _along(trace, name)} for trace in traces]
    return moved, layout | marks | {key: axis}


def _along(trace: Trace, name: str) -> list[str]:
    """The trace's keys that hold positions along an axis."""
    side = name[0]
    if trace.get(f"{side}axis", side) != name:
        return []
    rises_along = "x" if trace.get("orientation") == "h" else "y"
    return [key for key in (side, *["base"] * (side == rises_along)) if key in trace]
