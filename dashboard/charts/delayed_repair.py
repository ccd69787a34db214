"""Profit and risk against the cutoff, the repair limit and the replacement cost."""

from typing import Any, cast

from plotly.graph_objects import Figure

from analytics import Result
from analytics.analyses.delayed_repair import DelayedRepair
from dashboard.charts.common.style import axis, chart, level, line, recommended

_CUTOFF = "Cutoff: when repairs stop"


def charts(result: Result) -> dict[str, Figure]:
    return {
        "Profit by cutoff": profit_by_cutoff(result),
        "Profit by repair limit": profit_by_repairs(result),
        "Chance of losing the unit, by cutoff": loss_by_cutoff(result),
        "Chance of losing the unit, by repair limit": loss_by_repairs(result),
        "Best cutoff by replacement cost": cutoff_by_cost(result),
        "Best profit by replacement cost": profit_by_cost(result),
    }


def profit_by_cutoff(result: Result) -> Figure:
    table, metrics, scenario = result.tables["by_cutoff"], result.metrics, result.scenario
    span = table["cutoff"].iloc[[0, -1]]
    traces = [
        line(table["cutoff"], table["profit"], "With this cutoff"),
        _always(result, span),
        recommended(metrics["cutoff"], metrics["cutoff_profit"], "Best cutoff"),
    ]
    return chart(traces, axis(scenario, "cutoff", _CUTOFF), axis(scenario, "profit"))


def profit_by_repairs(result: Result) -> Figure:
    table, metrics, scenario = result.tables["by_repairs"], result.metrics, result.scenario
    span = table["repairs"].iloc[[0, -1]]
    traces = [
        line(table["repairs"], table["profit"], "With this limit", mode="lines+markers"),
        line(span, [metrics["cutoff_profit"]] * 2, "With the best cutoff", 2),
        _always(result, span),
        *_best_limit(result, "max_repairs_profit"),
    ]
    return chart(traces, axis(scenario, "repairs"), axis(scenario, "profit"))


def loss_by_cutoff(result: Result) -> Figure:
    table, metrics, scenario = result.tables["by_cutoff"], result.metrics, result.scenario
    traces = [
        line(table["cutoff"], table["loss_chance"], "With this cutoff"),
        recommended(metrics["cutoff"], metrics["cutoff_loss_chance"], "Best cutoff"),
    ]
    return chart(traces, axis(scenario, "cutoff", _CUTOFF), axis(scenario, "loss_chance"))


def loss_by_repairs(result: Result) -> Figure:
    table, scenario = result.tables["by_repairs"], result.scenario
    traces = [
        line(table["repairs"], table["loss_chance"], "With this limit", mode="lines+markers"),
        *_best_limit(result, "max_repairs_loss_chance"),
    ]
    return chart(traces, axis(scenario, "repairs"), axis(scenario, "loss_chance"))


def cutoff_by_cost(result: Result) -> Figure:
    table, scenario = result.tables["by_replacement_cost"], result.scenario
    traces = [
        line(table["replacement_cost"], table["cutoff"], "Best cutoff"),
        _today(result, "cutoff"),
    ]
    return chart(traces, axis(scenario, "replacement_cost"), axis(scenario, "cutoff"))


def profit_by_cost(result: Result) -> Figure:
    table, scenario = result.tables["by_replacement_cost"], result.scenario
    costs, best, never = table["replacement_cost"], table["cutoff_profit"], "never_repair_profit"
    always = result.metrics["always_repair_profit"]
    # Never repairing falls without end, and would flatten the curves that matter.
    in_view = table[never] >= always - (best.max() - always) / 3
    traces = [
        line(costs, best, "Best cutoff"),
        line(costs, table["max_repairs_profit"], "Best repair limit", 2),
        line(costs, table[never].where(in_view), "Never repair", 3),
        _always(result, costs.iloc[[0, -1]]),
        _today(result, "cutoff_profit"),
    ]
    return chart(traces, axis(scenario, "replacement_cost"), axis(scenario, "profit"))


def _always(result: Result, span: Any) -> dict[str, Any]:
    return level(span, [result.metrics["always_repair_profit"]] * 2, "Always repair")


def _best_limit(result: Result, metric: str) -> list[dict[str, Any]]:
    limit = result.metrics["max_repairs"]
    return [] if limit is None else [recommended(limit, result.metrics[metric], "Best limit")]


def _today(result: Result, metric: str) -> dict[str, Any]:
    cost = cast(DelayedRepair, result.scenario).replacement_cost
    return recommended(cost, result.metrics[metric], "Your cost")
