"""Which units are to blame, and how long the system lasts without repair."""

from typing import cast

from plotly.graph_objects import Figure

from analytics import Result
from analytics.analyses.structure import Structure
from analytics.model.diagram.importance import by_place
from dashboard.charts.common import style


def charts(result: Result) -> dict[str, Figure]:
    return {"The units most to blame": ranking(result), "Chance of lasting": reliability(result)}


def ranking(result: Result, measure: str = "criticality") -> Figure:
    table = by_place(result.tables["importance"]).nlargest(12, measure)
    within = table["subsystem"].str.rpartition(" › ")[2]
    is_ambiguous = table["component"].duplicated(keep=False) & (within != "")
    names = table["component"].where(~is_ambiguous, table["component"] + " in " + within)
    x = style.axis(result.scenario, measure)
    return style.ranking(names.tolist(), table[measure].tolist(), x)


def reliability(result: Result) -> Figure:
    scenario, curve = cast(Structure, result.scenario), result.tables["curve"]
    traces = [
        style.line(curve["time"].to_numpy(), curve["reliability"].to_numpy(), "Without repair"),
        style.recommended(scenario.time, result.metrics["reliability"], "The time you asked about"),
    ]
    y = style.axis(scenario, "reliability", range=[0, 1.02])
    return style.chart(traces, style.axis(scenario, "time"), y)
