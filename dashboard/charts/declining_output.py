"""The repair-or-replace boundary over age, with sample histories."""

from typing import Any, cast

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from analytics import Result
from analytics.analyses.declining_output import DecliningOutput
from dashboard.charts.common.style import GREY, RED, SHADE, axis, chart, line, recommended

_PAPER_RULES = {
    "paper_min_elements": ("The paper's formula", 2),
    "printed_min_elements": ("The paper's rule as printed", 3),
}


def charts(result: Result) -> dict[str, Figure]:
    figures = {"Repair or replace, by age and working parts left": boundary(result)}
    if _PAPER_RULES.keys() & set(result.tables["rule"]):
        figures["The paper's rule beside the best one"] = beside_paper(result)
    return figures


def boundary(result: Result) -> Figure:
    scenario, paths = cast(DecliningOutput, result.scenario), result.tables["paths"]
    ends = paths[paths["action"] == "replace"]
    traces = [
        *_best_rule(result),
        _histories(paths),
        line(ends["age"], ends["elements"], "Replaced", mode="markers")
        | {"marker": {"symbol": "x", "size": 10, "color": RED}},
    ]
    shown = [paths["elements"].min(), result.tables["rule"]["min_elements"].min()]
    if scenario.age is not None and scenario.elements is not None:
        traces.append(recommended(scenario.age, scenario.elements, "Your machine"))
        shown.append(scenario.elements)
    return _over_age(result, traces, np.nanmin(shown))


def beside_paper(result: Result) -> Figure:
    rule = result.tables["rule"]
    traces = _best_rule(result) + [
        line(rule["age"], _edge(result, column), name, series)
        for column, (name, series) in _PAPER_RULES.items()
        if column in rule
    ]
    return _over_age(result, traces, rule.drop(columns="age").min().min())


def _best_rule(result: Result) -> list[dict[str, Any]]:
    ages, edge = result.tables["rule"]["age"], _edge(result, "min_elements")
    zone = {"fill": "tozeroy", "fillcolor": SHADE, "hoverinfo": "skip", "mode": "none"}
    fewest = result.tables["rule"]["min_elements"]
    labels = [f"Repair with {n:,.0f} or more" if n >= 0 else "Always replace" for n in fewest]
    return [
        line(ages, edge.clip(0), "Replace in this zone") | zone,
        line(ages, edge, "Repair above this line", hovertext=labels, hoverinfo="x+text"),
    ]


def _edge(result: Result, column: str) -> "pd.Series[float]":
    """Drawn between whole numbers, so that no machine sits on the line itself."""
    units = cast(DecliningOutput, result.scenario).units
    return result.tables["rule"][column].fillna(units + 1) - 0.5


def _histories(paths: pd.DataFrame) -> dict[str, Any]:
    """One trace, broken between machines."""
    starts = np.flatnonzero(paths["failure"] == 0)[1:]
    ages, elements = (
        np.insert(paths[name].to_numpy(float), starts, np.nan) for name in ("age", "elements")
    )
    look = {"color": GREY, "width": 1.2, "shape": "hv"}
    marker = {"size": 4, "color": GREY}
    return line(ages, elements, "Sample machines", mode="lines+markers", line=look, marker=marker)


def _over_age(result: Result, traces: list[dict[str, Any]], fewest: float) -> Figure:
    scenario = cast(DecliningOutput, result.scenario)
    fewest = np.fmin(fewest, scenario.units)
    margin = max(1, 0.1 * (scenario.units - fewest))
    span = [max(fewest - 2 * margin, -0.7), scenario.units + margin]
    whole = {"dtick": 1} if span[1] - span[0] < 8 else {}
    return chart(traces, axis(scenario, "age"), axis(scenario, "elements", range=span) | whole)
