"""A sweep or a tornado in words and rows of text, the same on a page and in a terminal."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from analytics.sweeps.grid import Sweep
from analytics.sweeps.sensitivity import Tornado
from analytics.sweeps.variables import Variable
from analytics.units import Kind, Units, counted, percent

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
    figures, swings = tornado.figures, tornado.telling_swings(name)
    now = figures.show(name, figures.of(tornado.points[0]))
    opening, change = f"{figures.measures[name].title}: {now}.", percent(tornado.change)
    if not swings:
        return f"{opening} It stays so when any one of these inputs moves by {change}."
    (variable, *sides), units = swings[0], tornado.scenario.labels
    ends = [
        f"{figures.show(name, figures.of(point))}"
        f" at {show_value(variable, point.values[variable.path], units)}"
        for point in sides
        if name in figures.of(point)
    ]
    return f"{opening} It hangs most on “{variable.title}”: {', '.join(ends)}."


def notes(study: Sweep | Tornado) -> list[str]:
    """Why points were refused, what to mind in the others, and whether they were saved."""
    total = counted(len(study.points), "case")
    refusals = Counter(point.error for point in study.points if point.error)
    warnings = Counter(w for point in study.points if point.result for w in point.result.warnings)
    found = []
    for label, counts in (("No answer", refusals), ("Warning", warnings)):
        common = counts.most_common(_MAX_NOTES)
        found += [f"{label} at {count:,} of {total}: {text}" for text, count in common]
        if len(counts) > _MAX_NOTES:
            found[-1] += f" ({counted(len(counts) - _MAX_NOTES, 'other message')} not shown)"
    figures = study.figures
    for name, measure in figures.measures.items():
        if measure.kind is Kind.FLAG and measure.better == "higher":
            misses = [p.result for p in study.points if figures.of(p).get(name) is False]
            if misses and (first := misses[0]):
                count = f"{measure.title}: no, at {len(misses):,} of {total}."
                found.append(f"{count} In the first: {first.summary}")
    if any(point.result and point.result.basis == "simulated" for point in study.points):
        found.append("These answers are simulated, so a small difference may be only chance.")
    return found + study.warnings


def show_value(variable: Variable, value: Any, units: Units) -> str:
    """An input's value with its unit. One that no scenario could hold is shown as it came."""
    try:
        return units.show(variable.measure, value)
    except OverflowError:
        return str(value)[:20] + "…"
