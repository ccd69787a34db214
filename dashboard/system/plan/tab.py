"""When do we service it?"""

from dataclasses import replace
from typing import cast

import pandas as pd
import streamlit as st

from analytics import Result
from analytics.analyses.preventive import Preventive, alternatives
from analytics.model import MIXED, TASKS
from analytics.model.editing.settings import within
from analytics.units import Kind, Measure, percent
from analytics.wording.decisions import takes_no_time
from dashboard.charts.preventive import main_chart, own_curve
from dashboard.inputs.form import Form
from dashboard.outputs.chart import show_chart
from dashboard.outputs.figures import Figure, figure
from dashboard.outputs.markup import escape
from dashboard.outputs.table import show_measured
from dashboard.page.draft import Draft
from dashboard.page.frame import Frame
from dashboard.page.waiting import side_question, working
from dashboard.system import repairs_tab, undrawn
from dashboard.system.crews import crew_tab
from dashboard.system.headline import show_headline
from dashboard.system.plan import practice
from dashboard.system.plan.current import plan_settings
from dashboard.system.plan.inputs import (
    POLICIES,
    allowed_input,
    has_jobs,
    jobs_input,
    schedule_input,
    tasks_input,
    tests_input,
)
from dashboard.system.plan.programme import show_programme
from dashboard.system.plan.work_list import show_work
from dashboard.system.simulation_tab import show_check
from dashboard.system.study import Study, outage_inputs, solver_inputs

_INTERVALS = {"per-component": "One for each component", "common": "One for everything"}
_OF_ONE_POLICY = ("interval", "schedule", "formula")


def render(frame: Frame, study: Study) -> None:
    frame.draft.ask("preventive", plan_settings(frame.draft, study))
    frame.draft.data = within(frame.draft.data, frame.draft.get("system", "components") or {})
    layout = frame.layout()
    with layout.inputs:
        _inputs(frame.form)
    if has_jobs(frame.draft):
        with layout.body:
            jobs_input(frame.form, "Find the best plan")
    result = frame.answer()
    show_headline(frame, layout, result, _figures(result))
    if not (result.metrics["feasible"] or result.scenario.unknowns):
        layout.headline.button(
            "See what faster repairs would buy",
            icon=":material/arrow_forward:",
            on_click=repairs_tab.ask,
            args=(frame.draft, study),
        )
    with layout.body:
        if cast(Preventive, result.scenario).is_programme:
            show_programme(frame.draft, result)
            tabs = practice.evidence_tabs(result) | practice.today_tab(result)
            with layout.inputs:
                _offer_by_hand(frame.draft, result)
        else:
            show_work(result)
            practice.show_weakest_records(result)
            _chart(frame.draft, result)
            tabs = {
                **practice.today_tab(result),
                "Intervals": lambda: _plan(frame.draft, result),
            }
            if not result.scenario.unknowns:  # its verdict weighs availability
                tabs["Compare policies"] = lambda: _policies(result)
            tabs |= practice.evidence_tabs(result)
        tabs |= study.extra_tabs(result) | crew_tab(result)
        if not result.scenario.unknowns:
            tabs["Check by simulation"] = lambda: show_check(result)
        frame.details(result, tabs, study.published)


def _inputs(form: Form) -> None:
    draft = form.draft
    if draft.get("min_availability") or not undrawn.is_undrawn(draft):
        form.number("min_availability", blank="No target")
    if has_jobs(draft):
        outage_inputs(form)
        form.units()
        return
    has_own_jobs = draft.get("system", "jobs") is not None
    if has_own_jobs and draft.get("policy") == MIXED and draft.get("interval") is None:
        _programme_inputs(form)
        return
    if has_own_jobs:
        kept = {name: value for name, value in draft.data.items() if name not in _OF_ONE_POLICY}
        st.button("Back to the programme", on_click=draft.replace, args=(kept | {"policy": MIXED},))
    policy = form.choice("policy", options=POLICIES, menu=True)
    is_block, is_common = policy == "block", False
    if policy in ("inspect", "mixed"):
        st.caption("To inspect a part, give its warning time in the table of components.")
    if policy != "mixed" or draft.get("interval"):
        kind = form.choice("intervals", options=_INTERVALS)
        given = form.number("interval", title="Or try one interval", blank="Find the best")
        is_common = given is not None or kind == "common"
    is_given = draft.get("interval") is not None
    if policy == "mixed":
        with st.expander("Set tasks yourself", expanded=bool(draft.get("tasks"))):
            tasks_input(form, TASKS["age"].title if is_given else "The best")
        form.slot("tasks", title="Tasks")
    else:
        draft.set(("tasks",), None)
    if not is_given:
        allowed_input(form)
        tests_input(form)
    schedule_input(form, applies=is_block and is_common)
    form.number("min_interval", blank="A repair plus a service")
    form.number("max_interval", blank="No limit")
    with st.expander("Outage costs and solver"):
        outage_inputs(form)
        if is_block and draft.get("schedule") in (None, "staggered"):
            form.choice("formula", options={"exact": "Exact", "classical": "Classical"})
        else:
            draft.set(("formula",), None)
        solver_inputs(form)
    form.units()


def _programme_inputs(form: Form) -> None:
    """A programme has no policy to pick and no search to tune, and its intervals are practical."""
    draft = form.draft
    st.caption("A job changes only where the records make that likely to pay, at 8 chances in 10.")
    form.number("min_interval", blank="No limit")
    form.number("max_interval", blank="No limit")
    if draft.get("allowed_intervals"):
        allowed_input(form)
    tests_input(form)
    with st.expander("Set tasks yourself", expanded=bool(draft.get("tasks"))):
        tasks_input(form, "As advised")
    form.slot("tasks", title="Tasks")
    with st.expander("Outage costs"):
        if undrawn.is_undrawn(draft):
            st.caption("Draw the diagram first, or these are charged whenever any asset stops.")
        outage_inputs(form)
    form.units()


def _figures(result: Result) -> list[Figure]:
    metrics = result.metrics
    names = "cost_rate", "availability", "lost_output" if "output" in metrics else "outage_rate"
    if result.scenario.unknowns and "saving_rate" in metrics:
        cost = practice.against_today(result, "cost_rate")
        shown = [practice.saving_figure(result), cost, undrawn.downtime_figure(result)]
        return shown + practice.backtest_figure(result)
    if "saving_rate" in metrics:
        return [practice.saving_figure(result), *(practice.against_today(result, n) for n in names)]
    changes = [figure(result, name, metrics[f"baseline_{name}"], "no service") for name in names]
    if "rounding_cost_rate" in metrics:
        return [*changes, figure(result, "rounding_cost_rate")]
    return [figure(result, "interval"), *changes] if "interval" in metrics else changes


def _chart(draft: Draft, result: Result) -> None:
    if not result.scenario.unknowns and ("interval" in result.metrics or not takes_no_time(result)):
        show_chart(main_chart(result), "plan")
    if "interval" in result.metrics:
        return
    scenario, plan = cast(Preventive, result.scenario), result.tables["intervals"]
    names = plan.sort_values("saving", ascending=False, kind="stable")["component"]
    name = st.selectbox(
        "One part's own curve",
        [name for name in names if scenario.tasks_open_to(name) != ("none",)],
        index=None,
        placeholder="Choose a part",
        help="The whole plant's cost as this part's interval changes, with the rest as planned.",
        key=draft.key("own curve"),
    )
    if name is not None:
        with side_question():
            with working():
                curves = _own_curves(result, result.run_id, name)
            show_chart(own_curve(result, name, curves), "own curve")


@st.cache_data(max_entries=32, show_spinner=False)
def _own_curves(_result: Result, run_id: str, component: str) -> pd.DataFrame:
    return cast(Preventive, _result.scenario).own_curves(_result, component)


def _plan(draft: Draft, result: Result) -> None:
    with working():
        others = alternatives.by_intervals(result)
    _show_alternatives(result, others)
    plans = {
        name: other for name, other in others.results.items() if name != alternatives.RUN_TO_FAILURE
    }
    _show_intervals(result, plans)
    if not has_jobs(draft):
        _offer_by_hand(draft, result)


def _offer_by_hand(draft: Draft, result: Result) -> None:
    jobs = cast(Preventive, result.scenario).rounded_plan(result).jobs
    plan = {"jobs": [job.model_dump(exclude_none=True) for job in jobs]}
    changed = {k: v for k, v in draft.data.items() if k != "interval"} | {"plan": plan}
    st.button("Adjust these intervals by hand", on_click=draft.replace, args=(changed,))


def _show_intervals(result: Result, plans: dict[str, Result]) -> None:
    """The page's own plan comes first, with how far each of its intervals can move."""
    exact, own = result.tables["intervals"], result.shown.tables["intervals"]
    is_advised = "rounded_interval" in exact
    name = "Advised" if is_advised else "Your plan"
    table = own[["component", "units", "task"]].assign(**{name: own["interval"]})
    table = table.loc[exact["interval"].sort_values(kind="stable").index]
    measures = {column: result.scenario.measure(column) for column in table.columns[:3]}
    measures[name] = Measure(name, Kind.TEXT if is_advised else Kind.TIME, absent="never")
    if len(result.tables.get("leeway", ())):
        ranges = result.shown.tables["leeway"].set_index("component")
        table = table.join(ranges, on="component").fillna(dict.fromkeys(ranges, ""))
        measures |= {
            end: replace(result.scenario.measure(end), kind=Kind.TEXT) for end in ranges.columns
        }
    for title, other in plans.items():
        if not other.tables["intervals"]["interval"].equals(exact["interval"]):
            table[title] = other.shown.tables["intervals"]["interval"]
            measures[title] = Measure(title, Kind.TEXT)
    show_measured(table, measures, result.scenario.labels)


def _policies(result: Result) -> None:
    with working():
        others = alternatives.by_policy(result)
    st.markdown(f"**{escape(others.verdict)}**")
    _show_alternatives(result, others)
    st.caption("Each policy has its own best intervals, on the same costs and the same target.")
    winner = others.table["plan"].iloc[0]
    for warning in others.results[winner].warnings:
        if warning not in result.warnings:
            st.warning(escape(f"{winner}: {warning}"), icon=":material/warning:")


def _show_alternatives(result: Result, others: alternatives.Alternatives) -> None:
    third = "lost_output" if "lost_output" in others.table else "outage_rate"
    metrics = ["cost_rate", "availability", third, "feasible"]
    metrics = [name for name in metrics if name not in result.scenario.unknowns]
    measures = {"plan": Measure("Plan, best first", Kind.TEXT)}
    measures |= {name: result.scenario.metrics[name] for name in metrics}
    table, target = others.table, percent(result.scenario.to_dict().get("min_availability", 0))
    verdicts = [
        ("yes" if met else "not quite" if percent(up) == target else "no")
        + "; ruled out" * bool(reason)
        for met, up, reason in table[["feasible", "availability", "ruled_out"]].to_numpy()
    ]
    show_measured(table.assign(feasible=verdicts), measures, result.scenario.labels)
    for name, reason in table[["plan", "ruled_out"]].to_numpy():
        if reason:
            st.caption(escape(f"“{name}” is ruled out: {reason}."))
