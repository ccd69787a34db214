"""The cost of replacing a shocked system, by interval."""

from plotly.graph_objects import Figure

from analytics import Result
from dashboard.charts.common import style


def charts(result: Result) -> dict[str, Figure]:
    return {"Cost by replacement interval": cost(result)}


def cost(result: Result) -> Figure:
    curve, metrics, scenario = result.tables["curve"], result.metrics, result.scenario
    intervals, never = curve["interval"], metrics["never_cost_rate"]
    lowest, best = metrics["best_cost_rate"], metrics["best_interval"]
    traces = [
        style.line(intervals, curve["cost_rate"], "Exact cost"),
        style.line(intervals, curve["upper_bound"], "The paper's high estimate", 2),
        style.line(intervals, curve["lower_bound"], "The paper's low estimate", 3),
        style.level(intervals.iloc[[0, -1]], [never, never], "Never replace"),
    ]
    if best is not None:
        traces.append(style.recommended(best, lowest, "Best"))
    if metrics["interval"] != best:
        diamond = {"symbol": "diamond", "size": 12, "color": style.RED}
        tried = metrics["interval"], metrics["cost_rate"]
        traces.append(style.recommended(*tried, "Your interval", marker=diamond))
    # The cost and its lower bound run off to infinity at short intervals, so frame the dips.
    late = curve["cost_rate"][intervals >= (best or intervals.max() / 4)]
    top = max(never, late.max(), metrics["cost_rate"])
    room = max(top - lowest, 0.05 * top)
    return style.chart(
        traces,
        style.axis(scenario, "interval", rangemode="tozero"),
        style.axis(scenario, "cost_rate", range=[max(0, lowest - 0.8 * room), top + room]),
    )
