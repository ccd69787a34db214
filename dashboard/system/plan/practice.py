"""The plan beside today's practice, on the plan and calendar tabs."""

import math
from collections.abc import Callable
from functools import partial

import streamlit as st

from analytics import Result
from analytics.analyses import saving
from analytics.units import Kind, number
from analytics.wording.decisions import has_cost_gap, takes_no_time
from dashboard.outputs import backtest
from dashboard.outputs.figures import Figure, figure
from dashboard.outputs.markup import escape
from dashboard.outputs.table import show_table
from dashboard.system import undrawn

_COLUMNS = (
    "component",
    "today_interval",
    "task",
    "interval",
    "test_interval",
    "saving_rate",
    "regret_rate",
)


def saving_figure(result: Result) -> Figure:
    if has_cost_gap(result):
        return Figure("Saving", "not stated", "the figures do not match the books")
    if not (result.metrics["today_cost_rate"] or result.metrics["saving_rate"]):
        return Figure("Saving", "not known", "no costs are given")
    if not result.metrics["saving_rate"] and _is_left_out(result):
        return Figure("Saving", "not stated", "the records do not support one")
    likely = saving.likely_ends(result.scenario.labels, result.metrics)
    amount, per, period = saving.about(
        result.scenario.labels, result.metrics["saving_rate"]
    ).partition(" per ")
    likely = likely.removesuffix(per + period)
    what = "Saving, as fitted," if saving.is_beyond_its_range(result.metrics) else "Saving"
    return Figure(
        f"{what}{per}{period}",
        amount,
        f"likely {likely}" if likely else "against today",
        help="Against today's practice, in the long run. Given how little the records say, it has "
        "8 chances in 10 of lying in the likely range.",
    )


def against_today(result: Result, metric: str) -> Figure:
    if metric == "availability" and result.scenario.unknowns:
        return undrawn.downtime_figure(result)
    if metric == "cost_rate" and not (result.metrics[metric] or result.metrics["today_cost_rate"]):
        return Figure("Cost", "not known", "no costs are given")
    if metric == "availability" and takes_no_time(result):
        return Figure("Availability", "not known", "no repair times are given")
    if metric == "cost_rate" and _is_left_out(result):
        return in_round_figures(result, metric)._replace(change="if the fitted lives hold")
    shown = figure(result, metric, result.metrics[f"today_{metric}"], "today")
    return shown._replace(value=in_round_figures(result, metric).value)


def in_round_figures(result: Result, metric: str) -> Figure:
    """A cost that rests on a site's records supports three digits."""
    shown, kind = figure(result, metric), result.scenario.measure(metric).kind
    if "programme" not in result.tables or kind not in (Kind.MONEY, Kind.MONEY_RATE):
        return shown
    factor, said = result.scenario.labels.suiting(kind)
    return shown._replace(value=said.money(float(f"{factor * result.metrics[metric]:.3g}")))


def _is_left_out(result: Result) -> bool:
    """Whether some of the fall in cost is too doubtful to count as a saving."""
    cost, today, saved = (
        result.metrics[n] for n in ("cost_rate", "today_cost_rate", "saving_rate")
    )
    return "programme" in result.tables and not math.isclose(cost + saved, today, rel_tol=1e-3)


def backtest_figure(result: Result) -> list[Figure]:
    if (table := result.tables.get("backtest")) is None:
        return []
    return [
        Figure(
            backtest.TITLE,
            "Missed" if table["missed"].any() else "Held",
            f"{number(table['expected'].sum(), 2)} forecast, {table['actual'].sum():,.0f} came",
            help="The failures in the latest stretch of the records, forecast without it.",
        )
    ]


def evidence_tabs(result: Result) -> dict[str, Callable[[], None]]:
    tabs = {
        "backtest": (backtest.TITLE, backtest.show_backtest),
        "downtime": ("Downtime", undrawn.show_downtime),
    }
    return {title: partial(show, result) for n, (title, show) in tabs.items() if n in result.tables}


def show_weakest_records(result: Result) -> None:
    """A programme's reasons say for each job what more would settle it."""
    if (
        "today" in result.tables
        and "programme" not in result.tables
        and (advice := saving.records_sentence(result.scenario.labels, result.tables["today"]))
    ):
        st.caption(escape(advice))


def today_tab(result: Result) -> dict[str, Callable[[], None]]:
    is_known = "today" in result.tables and not has_cost_gap(result)
    is_known &= bool(result.metrics.get("today_cost_rate") or result.metrics.get("cost_rate"))
    return {"Against today": partial(_show, result)} if is_known else {}


def _show(result: Result) -> None:
    units, metrics = result.scenario.labels, result.metrics
    today, planned = (saving.about(units, metrics[m]) for m in ("today_cost_rate", "cost_rate"))
    text = f"In the long run, today's practice costs {today} and this plan {planned}."
    if 0.005 < (chance := metrics.get("loss_chance", 0)) < 0.995:
        text += f" The chance that the plan is the dearer is about {number(100 * chance, 1)}%."
    if _is_left_out(result):
        text += " The saving leaves out what missed the back-test or has no failure cost."
    st.markdown(escape(text))
    table = result.shown.tables["today"].sort_values("saving_rate", ascending=False, kind="stable")
    columns = [name for name in _COLUMNS if name in table]
    show_table(table, result.scenario, columns)
    st.caption("Each part's saving includes its share of the plant's outages and downtime.")
