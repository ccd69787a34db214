"""The inputs of a service plan, shared by the tabs that work one out and simulate one."""

import json
from typing import Any, cast

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from analytics import Job, Plan, ScenarioError
from analytics.catalogue import validate
from analytics.model import MIXED, MIXED_TASKS, TASKS, PlanScenario
from analytics.optimise import practical_intervals
from analytics.units import Kind, listed
from dashboard.inputs.form import Form
from dashboard.inputs.table_editor import edit_figures, edit_table, typed_column
from dashboard.outputs.markup import escape
from dashboard.page.draft import Draft, common_part

POLICIES = {
    "age": "By age",
    "block": "On set dates",
    "minimal-repair": "Patch and renew",
    "inspect": "Inspect",
    "mixed": "A task for each part",
}
_NONE = TASKS["none"]
_MIXED_TASKS = {task.name: task.title for task in (_NONE, *MIXED_TASKS)}
_SCHEDULES = {
    "staggered": "Staggered: each on its own dates",
    "together": "One shutdown for all",
    "spread": "Spread: like units take turns",
}


def schedule_input(form: Form, *, applies: bool) -> None:
    if applies:
        offered = form.about("schedule").choices
        form.choice("schedule", options={name: _SCHEDULES[name] for name in offered})
    else:
        form.draft.set(("schedule",), None)


def has_jobs(draft: Draft) -> bool:
    """Whether its plan is given job by job, or at least with an interval for each component."""
    return draft.get("plan") is not None or isinstance(draft.get("interval"), dict)


def jobs_input(form: Form, way_out: str) -> None:
    """A row for each job, and a button labelled `way_out` that drops them all."""
    draft = form.draft
    st.subheader("Your plan, job by job", anchor=False)
    if plan := _given_plan(draft):
        st.session_state[form.key("jobs", "last good")] = plan
        names = list(draft.get("system", "components"))
        edited = edit_figures(
            form.key("jobs", hash(tuple(names))),
            lambda: _job_rows(plan, names),
            {"interval": Kind.TIME},
            form.labels,
            disabled=["what"],
            placeholder="never",
            column_order=["what", "task", "interval"],
            column_config={
                "what": st.column_config.TextColumn("Part"),
                "interval": typed_column("Every", Kind.TIME, form.labels),
                "task": st.column_config.SelectboxColumn(
                    "Task", options=list(TASKS), format_func=lambda task: TASKS[str(task)].title
                ),
            },
        )
        jobs = [job for row in edited.to_dict("records") if (job := _job_in(row))]
        if draft.get("plan") or jobs != [job.model_dump(exclude_none=True) for job in plan.jobs]:
            draft.set(("plan",), (draft.get("plan") or {}) | {"jobs": jobs})
            draft.set(("interval",), None)
    for field in ("plan", "interval"):
        form.slot(field, title="Plan")
    without = {key: value for key, value in draft.data.items() if key not in ("plan", "interval")}
    st.button(way_out, on_click=draft.replace, args=(without,))


def _given_plan(draft: Draft) -> Plan | None:
    """While an edit is refused, the plan as it was, so that its table stays to be mended."""
    own = {name: draft.get(name) for name in ("plan", "policy", "interval", "tasks")}
    own = {name: value for name, value in own.items() if value is not None}
    try:
        scenario = validate(
            common_part(draft.data) | own | {"analysis": "simulation", "horizon": 1}
        )
    except ScenarioError:
        return st.session_state.get(draft.key(draft.data["analysis"], "jobs", "last good"))
    return cast(PlanScenario, scenario).given_plan()


def _job_rows(plan: Plan, names: list[str]) -> pd.DataFrame:
    """A component with no main task has a row too, in which to give it one."""
    jobs = [job.model_dump(exclude_none=True) for job in plan.jobs]
    for name in (name for name in names if name not in plan.main_jobs):
        jobs.append({"task": _NONE.name, "components": [name]})
    return pd.DataFrame(
        {
            "what": [_label(job, plan) for job in jobs],
            "task": [job["task"] for job in jobs],
            "interval": pd.Series([job.get("interval") for job in jobs], dtype=float),
            "job": [json.dumps(job) for job in jobs],
        }
    )


def _label(job: dict[str, Any], plan: Plan) -> str:
    parts = listed(job["components"], 2) or "Plant"
    if job["task"] == _NONE.name and parts in plan.tests:
        return f"{parts}, besides its test"
    return f"{parts}: {job['name']}" if "name" in job else parts


def _job_in(row: dict[Any, Any]) -> dict[str, Any] | None:
    """An interval that is typed for a part with no task is an age."""
    before, task = json.loads(row["job"]), row["task"]
    if task == before["task"] == _NONE.name:
        task = Job.model_fields["task"].default
    if pd.isna(row["interval"]) or task not in TASKS or task == _NONE.name:
        return None
    return before | {"task": task, "interval": row["interval"]}


def own_plan_inputs(form: Form, body: DeltaGenerator) -> None:
    """For a question that is given a plan of its own. A table of jobs needs the `body`'s width."""
    draft = form.draft
    if has_jobs(draft):
        with body:
            jobs_input(form, "One interval for all")
        return
    policy = form.choice("policy", options=POLICIES, menu=True)
    if policy != MIXED:
        draft.set(("tasks",), None)
    schedule_input(form, applies=policy == "block")
    form.number("interval", blank="Never")


def tasks_input(form: Form, blank: str) -> None:
    """For the mixed policy. `blank` says what becomes of a component that is given no task."""
    draft = form.draft
    names, given = list(draft.get("system", "components")), draft.get("tasks") or {}
    edited = edit_table(
        form.key("tasks", hash(tuple(names))),
        lambda: pd.DataFrame({"component": names, "task": [given.get(name) for name in names]}),
        disabled=["component"],
        placeholder=blank,
        column_config={
            "component": st.column_config.TextColumn("Component", width=110),
            "task": st.column_config.SelectboxColumn(
                "Task", options=list(_MIXED_TASKS), format_func=lambda task: _MIXED_TASKS[str(task)]
            ),
        },
    )
    draft.set(("tasks",), edited.set_index("component")["task"].dropna().to_dict() or None)


def allowed_input(form: Form) -> None:
    """The practical intervals, or the list that a scenario came with."""
    draft, practical = form.draft, list(practical_intervals(form.draft.labels))
    allowed = draft.get("allowed_intervals")
    is_on = _switch(
        form,
        "allowed_intervals",
        practical or None,
        "Only practical intervals",
        "A week, two weeks, a month, a quarter, half a year or whole years. It needs a unit of "
        "time from second to year, under Units.",
    )
    if is_on and allowed != practical:
        times = listed([form.labels.time(time) for time in allowed], most=8)
        st.caption(escape(f"This scenario has its own list: {times}."))
    form.slot("allowed_intervals", title="Practical intervals")


def tests_input(form: Form) -> None:
    """From a list of intervals, the mixed policy always chooses the tests."""
    draft = form.draft
    if not any(part.get("test_interval") for part in draft.get("system", "components").values()):
        return

    def switch(field: str) -> bool:
        return _switch(form, field, True, form.about(field).title, form.about(field).help)

    if (draft.get("allowed_intervals") and draft.get("policy") == MIXED) or switch("choose_tests"):
        switch("longer_tests")


def _switch(form: Form, field: str, when_on: object, label: str, explanation: str) -> bool:
    draft, key = form.draft, form.key(field)
    is_on = st.session_state[key] = bool(draft.get(field))
    st.toggle(
        label,
        key=key,
        help=explanation,
        disabled=not (is_on or when_on),
        on_change=lambda: draft.set((field,), when_on if st.session_state[key] else None),
    )
    return is_on
