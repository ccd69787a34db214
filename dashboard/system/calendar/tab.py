"""What is due when?"""

import datetime
from collections.abc import Callable
from functools import partial
from typing import cast

import pandas as pd
import streamlit as st

from analytics import Result
from analytics.analyses.calendar import EXPORTS, Calendar, brought_forward, staleness
from analytics.running import recall
from analytics.units import counted
from dashboard.charts import calendar as charts
from dashboard.outputs.chart import show_chart
from dashboard.outputs.figures import Figure, figure
from dashboard.outputs.table import show_table
from dashboard.page.draft import Draft
from dashboard.page.frame import Frame
from dashboard.page.waiting import side_question, working
from dashboard.system.calendar import changes
from dashboard.system.calendar.ages import edit_ages
from dashboard.system.calendar.inputs import calendar_inputs, first_settings
from dashboard.system.headline import show_headline
from dashboard.system.plan import practice
from dashboard.system.plan.current import date_the_plan, offer_plan_tab, plan_settings
from dashboard.system.study import Study

_CLEAR = 3  # standard errors of one simulated budget: about two of the difference between two
_JOB_COLUMNS = (
    "date",
    "unit",
    "component",
    "task",
    "job",
    "stop",
    "overdue",
    "shutdown",
    "duration",
    "job_cost",
)


def render(frame: Frame, study: Study) -> None:
    draft, today = frame.draft, datetime.date.today()
    plan_settings(draft, study)
    draft.ask("calendar", first_settings(study, today))
    date_the_plan(draft, study)
    layout = frame.layout()
    with layout.inputs:
        calendar_inputs(frame.form, today)
    with layout.body:
        edit_ages(frame.form)
        changes.show_changes(draft)
    result = frame.answer()
    show_headline(frame, layout, result, _figures(result))
    with layout.headline:
        _offer_today(draft, result, today)
        if cast(Calendar, result.scenario).is_programme:
            offer_plan_tab(draft, "See the reason for each job, and accept or refuse the changes")
    with layout.body:
        tasks = changes.choose_tasks(draft, result)
        changes.next_jobs(draft, result, tasks)
        practice.show_weakest_records(result)
        if len(result.tables["jobs"]):
            _downloads(result)
            _timeline(draft, result, tasks)
        tabs: dict[str, Callable[[], object]] = {
            **practice.today_tab(result),
            "Budget by year": partial(_budget, result),
            "Most likely to fail": partial(_risks, result),
            "Every job": partial(_every_job, result, tasks),
            **practice.evidence_tabs(result),
        }
        if not result.metrics["total_cost"]:
            del tabs["Budget by year"]
        frame.details(result, tabs)


def _figures(result: Result) -> list[Figure]:
    metrics, scenario = result.metrics, cast(Calendar, result.scenario)
    cost = figure(result, "total_cost", metrics["baseline_total_cost"], "no service")
    if scenario.moves or scenario.done:
        with side_question(), working():
            before = recall(scenario.model_copy(update={"moves": None, "done": None}))
        change = metrics["total_cost"] - before.metrics["total_cost"]
        amount = scenario.labels.money(float(f"{abs(change):.3g}"))
        text = f"{'+' if change > 0 else '-'}{amount} from your changes"
        if abs(change) < _CLEAR * metrics.get("total_cost_se", 0):
            text = "about the same as before your changes"
        cost = cost._replace(change=text)
    value = figure(result, "present_value", metrics["baseline_present_value"], "no service")
    overdue = f"{metrics['overdue_jobs']:,} overdue" if metrics["overdue_jobs"] else "none overdue"
    jobs = Figure("Jobs", f"{metrics['jobs']:,}", f"on {metrics['stops']:,} days, {overdue}")
    if not (metrics["total_cost"] or metrics["baseline_total_cost"]):
        uptime = (
            [practice.against_today(result, "availability")] if "saving_rate" in metrics else []
        )
        return [jobs, Figure(cost.label, "not known", "no costs are given"), *uptime]
    if "saving_rate" in metrics:
        if not (scenario.moves or scenario.done):
            cost = cost._replace(change=f"over {counted(scenario.years, 'year')}")
        cost = cost._replace(value=practice.in_round_figures(result, "total_cost").value)
        availability = practice.against_today(result, "availability")
        return [practice.saving_figure(result), jobs, cost, availability]
    is_grouped = scenario.shutdowns or scenario.setup_cost is not None
    return [jobs, cost, value, *([figure(result, "grouping_saving")] if is_grouped else [])]


def _offer_today(draft: Draft, result: Result, today: datetime.date) -> None:
    scenario = cast(Calendar, result.scenario)
    if note := staleness(scenario.start, today):
        st.info(note.removeprefix("start: "), icon=":material/history:")
        st.button(
            "Start today, with every unit that much older",
            help="Mark the services that have been done, or enter their dates afterwards.",
            on_click=lambda: draft.replace(brought_forward(scenario, today, result.plan)),
        )


def _downloads(result: Result) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Export every job:", width="content")
        for suffix, export in EXPORTS.items():
            st.download_button(
                f"{export.title} ({suffix})",
                partial(export.write, result),
                f"jobs{suffix}",
                export.mime,
                icon=":material/download:",
                on_click="ignore",
            )


def _timeline(draft: Draft, result: Result, tasks: list[str]) -> None:
    st.subheader("Stops by unit", anchor=False)
    show_chart(charts.timeline(result, tasks), "timeline")
    if (units := _jobs_of(result, tasks)["unit"].nunique()) > charts.MOST_UNITS:
        st.caption(f"The first {charts.MOST_UNITS} of {units:,} units to be worked on.")
    changes.move_a_stop(draft, result)


def _jobs_of(result: Result, tasks: list[str]) -> pd.DataFrame:
    return result.tables["jobs"][result.tables["jobs"]["task"].isin(tasks)]


def _every_job(result: Result, tasks: list[str]) -> None:
    jobs = _jobs_of(result, tasks)
    if not cast(Calendar, result.scenario).system.classes:  # then the unit says it all
        jobs = jobs.drop(columns="component")
    show_table(jobs, result.scenario, [name for name in _JOB_COLUMNS if name in jobs])


def _budget(result: Result) -> None:
    show_chart(charts.budget(result), "budget")
    columns = ("year", "cost", "cost_p10", "cost_p90", "baseline_cost", "failures", "services")
    table = result.tables["budget"].round({"failures": 2, "services": 2})
    show_table(table, result.scenario, columns)


def _risks(result: Result) -> None:
    show_chart(charts.risks(result), "risks")
    columns = ("unit", "failure_chance", "age", "age_assumed", "stops_plant")
    show_table(result.tables["risks"], result.scenario, columns)
