"""A sweep or a tornado in words and rows of text, the same on a page and in a terminal."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from analytics.sweeps.grid import Sweep
from analytics.sweeps.sensitivity import Tornado
from analytics.sweeps.variables import Variable
from analytics.units import Units, counted, percent

Rows = tuple[list[str], list[list[str]]]

_MAX_NOTES = 3


def grid_rows(sweep: Sweep, names: Sequence[str]) -> Rows:
    """A header, and a row for each point: its inputs, then the named figures."""
    figures, units = sweep.figures, sweep.scenario.labels
    variables = [variable for variable, _ in sweep.axes]
    header = [v.title for v in variables] + [figures.measures[name].title for name in names]
    rows = []
    for point in sweep.points:
        found = figures.of(point)
        inputs = [show_value(v, point.values[v.path], units) for v in variables]
        rows.append(inputs + [figures.show(name, found) for name in names])
    return header, rows


def tornado_rows(tornado: Tornado, name: str) -> Rows:
    """A header, and two rows for each input, from the one that moves the figure most."""
    figures, units = tornado.figures, tornado.scenario.labels
    header = ["Input", "Moved to", figures.measures[name].title, "Recommendation"]
    rows = [
        [
            variable.title,
            show_value(variable, point.values[variable.path], units),
            figures.show(name, figures.of(point)),
            figures.advice(tornado.points[0], point),
        ]
        for variable, *sides in tornado.swings(name)
        for point in sides
    ]
    width = len(header) if figures.decisions else -1
    return header[:width], [row[:width] for row in rows]


def tornado_summary(tornado: Tornado, name: str) -> str:
    figures, (variable, *sides) = tornado.figures, tornado.swings(name)[0]
    base, low, high = map(figures.of, (tornado.points[0], *sides))
    opening = f"{figures.measures[name].title} is {figures.show(name, base)}"
    change = percent(tornado.change)
    if not figures.moves(name, tornado.points):
        return f"{opening}, and stays so when any one of these inputs moves by {change}."
    ends = [
        f"{figures.show(name, side)} when that is {direction}"
        for side, direction in ((low, "lower"), (high, "higher"))
        if name in side
    ]
    return f"{opening}, and hangs most on “{variable.title}”: {', '.join(ends)}."


def notes(study: Sweep | Tornado) -> list[str]:
    """Why points were refused, what the others warn of, and whether they were saved."""
    total = counted(len(study.points), "point")
    refusals = Counter(point.error for point in study.points if point.error)
    warnings = Counter(w for point in study.points if point.result for w in point.result.warnings)
    found = []
    for label, counts in (("No answer", refusals), ("Warning", warnings)):
        common = counts.most_common(_MAX_NOTES)
        found += [f"{label} at {count:,} of {total}: {text}" for text, count in common]
        if len(counts) > _MAX_NOTES:
            found[-1] += f" ({counted(len(counts) - _MAX_NOTES, 'other message')} not shown)"
    return found + study.warnings


def show_value(variable: Variable, value: Any, units: Units) -> str:
    """An input's value with its unit. One that no scenario could hold is shown as it came."""
    try:
        return units.show(variable.measure, value)
    except OverflowError:
        return str(value)[:20] + "…"
