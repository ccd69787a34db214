"""Simulation in the system view: a tab of its own, and a check under any calculated plan."""

import pandas as pd
import streamlit as st

from analytics import Result
from analytics.running import recall
from analytics.systems.simulation.check import CONFIDENCE, check, first_settings, plan_settings
from analytics.units import Kind, number, percent
from dashboard.chart_view import show_chart
from dashboard.charts import simulation as charts
from dashboard.draft import Draft
from dashboard.editor import edit_table
from dashboard.figures import Figure, figure
from dashboard.form import Form
from dashboard.frame import Frame, side_question, working
from dashboard.markup import escape
from dashboard.table_view import show_table

_POLICIES = {
    "none": "Never: run to failure",
    "age": "At a set age",
    "block": "By the calendar",
    "minimal-repair": "Patch failures, renew later",
}
_SCHEDULES = {"staggered": "Each unit on its own dates", "together": "One shutdown for all"}
_STARTS = {"settled": "After years of running", "new": "All new"}
_VERDICTS = {"agrees": "Agrees", "differs": "Differs", "too rare": "Too rare to tell"}


def render(frame: Frame) -> None:
    """How bad can a year be, for the system in the draft?"""
    draft = frame.draft
    is_open = draft.get("analysis") == "simulation"
    draft.ask("simulation", {} if is_open else first_settings(draft.data))
    layout = frame.layout()
    with layout.inputs:
        _plan_inputs(frame.form)
        _run_inputs(frame.form)
    result = frame.answer()
    frame.headline(result, _figures(result))
    with layout.body:
        show_chart(charts.spread(result, "downtime"), "simulation")
        st.caption("One run in ten is better than the good run, and one in ten worse than the bad.")
        frame.details(
            result,
            {
                "Cost": lambda: show_chart(charts.spread(result, "cost"), "simulation-cost"),
                "Causes": lambda: _show_causes(result),
                "One run": lambda: _show_timeline(result),
            },
        )


def check_by_simulation(frame: Frame, plan: Result) -> None:
    """A `preventive` or `availability` result beside a simulation of it."""
    with working():
        found = check(plan)
    alert, icon = {
        "agrees": (st.success, "check_circle"),
        "differs": (st.warning, "warning"),
        "too rare": (st.info, "info"),
    }[found.verdict]
    alert(escape(found.summary), icon=f":material/{icon}:")
    scenario, rows = found.simulation.scenario, []
    for metric, calculated, simulated, margin, verdict in found.comparisons:
        measure = scenario.measure(metric)
        shown = [scenario.labels.show(measure, value) for value in (calculated, simulated)]
        within = _plus_or_minus(found.simulation, metric, margin)
        rows.append([measure.title, shown[0], f"{shown[1]} {within}", _VERDICTS[verdict]])
    table = pd.DataFrame(rows, columns=["Figure", "Calculated", "Simulated", "Verdict"])
    st.table(table.map(escape), hide_index=True)
    inputs = scenario.to_dict()
    st.caption(
        escape(
            f"{inputs['runs']:,} runs of {scenario.labels.time(inputs['horizon'])}. The "
            "calculation is for the long run, so each starts with units at a mix of ages, not all "
            f"new. Chance alone stays within the ± margin {percent(CONFIDENCE)} of the time."
        )
    )


def _plan_inputs(form: Form) -> None:
    draft = form.draft
    policy = form.choice("policy", options=_POLICIES, title="When to service", menu=True)
    if policy == "block" and not isinstance(draft.get("interval"), dict):
        form.choice("schedule", options=_SCHEDULES)
    else:
        _forget(form, "schedule")
    if policy == "none":
        _forget(form, "interval")
    elif isinstance(draft.get("interval"), dict):
        _edit_intervals(form)
    else:
        form.number("interval", blank="Never")
    if st.button("Use the service plan", help="Take the policy and intervals worked out for it."):
        with side_question(), working():
            _take_service_plan(draft)
    form.number("crews", blank="No limit")


def _forget(form: Form, name: str) -> None:
    """An input that is hidden must not act."""
    form.draft.set((name,), None)


def _edit_intervals(form: Form) -> None:
    draft = form.draft
    names, given = list(draft.get("system", "components")), draft.get("interval")
    edited = edit_table(
        form.key("intervals", hash(tuple(names))),
        lambda: pd.DataFrame(
            {"component": names, "interval": pd.Series([given.get(n) for n in names], dtype=float)}
        ),
        disabled=["component"],
        placeholder="never",
        column_config={
            "component": st.column_config.TextColumn("Component", width="small"),
            "interval": st.column_config.NumberColumn(
                draft.labels.label("Interval", Kind.TIME), format="%.4g"
            ),
        },
    )
    draft.set(("interval",), edited.set_index("component")["interval"].dropna().to_dict())
    form.slot("interval", title="Service interval")
    if st.button("One interval for all"):
        draft.replace({key: value for key, value in draft.data.items() if key != "interval"})
        st.rerun()


def _take_service_plan(draft: Draft) -> None:
    plan = recall(draft.settings_of("preventive", {}) | {"system": draft.get("system")})
    kept = {key: value for key, value in draft.data.items() if key not in ("interval", "schedule")}
    draft.replace(kept | plan_settings(plan))
    st.rerun()


def _run_inputs(form: Form) -> None:
    form.number("horizon")
    form.choice("start", options=_STARTS)
    with st.expander("Precision"):
        form.number("runs")
        form.number("seed")
    form.units()


def _figures(result: Result) -> list[Figure]:
    found = result.metrics
    figures = []
    for metric in ("availability", "cost_rate"):
        error = _plus_or_minus(result, metric, 2 * found[f"{metric}_se"])
        shown = figure(result, metric)
        explanation = f"{shown.help} The true figure is within the ± margin about 19 times in 20."
        figures.append(shown._replace(change=error, help=explanation))
    if not found["unavailability"] and found["availability_se"]:
        figures[0] = figures[0]._replace(value="No downtime seen", change="only a bound")
    for name in ("downtime", "cost"):
        typical = f"typically {result.show(f'{name}_p50')}"
        figures.append(figure(result, f"{name}_p90")._replace(change=typical))
    return figures


def _plus_or_minus(result: Result, metric: str, margin: float) -> str:
    kind, rounded = result.scenario.measure(metric).kind, float(f"{margin:.2g}")
    if kind is Kind.SHARE:
        return f"± {number(100 * rounded)} points"
    return (
        f"± {result.scenario.labels.money(rounded) if kind is Kind.MONEY_RATE else number(rounded)}"
    )


def _show_causes(result: Result) -> None:
    table = result.tables["components"].sort_values("outages", ascending=False, kind="stable")
    if table["outages"].any():
        show_chart(charts.causes(result), "simulation-causes")
    show_table(table, result.scenario)
    st.caption(
        "Averages for one run. A shutdown of everything at once is put down to no component."
    )


def _show_timeline(result: Result) -> None:
    show_chart(charts.timeline(result), "simulation-timeline")
    end, units = result.tables["timeline"]["time"].iloc[-1], result.scenario.labels
    cut = f", as far as {units.time(end)}" if end < result.scenario.to_dict()["horizon"] else ""
    st.caption(escape(f"The first of the runs{cut}. Drag across the chart to look closer."))
