"""The inputs of a service plan, shared by the tabs that work one out and simulate one."""

from typing import Any, get_args

import pandas as pd
import streamlit as st

from analytics import Result
from analytics.analyses.preventive.replay import tests_of
from analytics.analyses.preventive.work import TASK_NAMES
from analytics.analyses.simulation.check import plan_settings
from analytics.model.equipment import Task
from analytics.optimise.bounds import practical_intervals
from analytics.paths import with_value
from analytics.running import recall
from analytics.units import Kind, listed
from dashboard.inputs.form import Form
from dashboard.inputs.table_editor import edit_figures, edit_table, typed_column
from dashboard.outputs.markup import escape
from dashboard.page.draft import Draft
from dashboard.page.waiting import side_question, working
from dashboard.system.study import FIRST_PLAN, Study

POLICIES = {
    "age": "By age",
    "block": "On set dates",
    "minimal-repair": "Patch and renew",
    "inspect": "Inspect",
    "mixed": "A task for each part",
}
_TASKS = {task: TASK_NAMES[task] for task in get_args(Task)}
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


def intervals_input(form: Form, way_out: str) -> None:
    """An interval for each component, and a button labelled `way_out` that drops them all."""
    draft = form.draft
    names, given = list(draft.get("system", "components")), draft.get("interval")
    edited = edit_figures(
        form.key("intervals", hash(tuple(names))),
        lambda: pd.DataFrame(
            {"component": names, "interval": pd.Series([given.get(n) for n in names], dtype=float)}
        ),
        {"interval": Kind.TIME},
        form.labels,
        disabled=["component"],
        placeholder="never",
        column_config={
            "component": st.column_config.TextColumn("Component", width=140),
            "interval": typed_column("Every", Kind.TIME, form.labels),
        },
    )
    draft.set(("interval",), edited.set_index("component")["interval"].dropna().to_dict())
    form.slot("interval", title="Service interval")
    without = {key: value for key, value in draft.data.items() if key not in ("interval", "tasks")}
    st.button(way_out, on_click=draft.replace, args=(without,))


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
                "Task", options=list(_TASKS), format_func=lambda task: _TASKS[str(task)]
            ),
        },
    )
    draft.set(("tasks",), edited.set_index("component")["task"].dropna().to_dict() or None)


def allowed_input(form: Form) -> None:
    """The practical intervals, or the list that a scenario came with."""
    draft, practical = form.draft, list(practical_intervals(form.draft.labels))
    allowed = draft.get("allowed_intervals")
    if _switch(
        form,
        "allowed_intervals",
        practical or None,
        "Only practical intervals",
        "A week, two weeks, a month, a quarter, half a year or whole years. It needs a unit of "
        "time from second to year, under Units.",
    ):
        if allowed != practical:
            times = listed([form.labels.time(time) for time in allowed], most=8)
            st.caption(escape(f"This scenario has its own list: {times}."))
        parts = draft.get("system", "components").values()
        if draft.get("policy") == "mixed" and any(part.get("test_interval") for part in parts):
            about = form.about("longer_tests")
            _switch(form, "longer_tests", True, about.title, about.help)
    form.slot("allowed_intervals", title="Practical intervals")


def with_tests_of(plan: Result, data: dict[str, Any]) -> dict[str, Any]:
    """A draft's data with the test intervals that the plan chose."""
    for name, interval in tests_of(plan).items():
        data = with_value(data, ("system", "components", name, "test_interval"), interval)
    return data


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


def given_plan_inputs(form: Form, study: Study) -> None:
    """For a question that takes a plan as it stands."""
    draft = form.draft
    policy = form.choice("policy", options={"none": "No service"} | POLICIES, menu=True)
    if policy != "mixed":
        draft.set(("tasks",), None)
    elif inspected := [
        name for name, task in (draft.get("tasks") or {}).items() if task == "inspect"
    ]:
        st.caption(escape(f"Inspected at its interval: {listed(inspected)}. The rest are renewed."))
    schedule_input(form, applies=policy == "block" and not isinstance(draft.get("interval"), dict))
    if policy == "none":
        draft.set(("interval",), None)
    elif isinstance(draft.get("interval"), dict):
        intervals_input(form, "One interval for all")
    else:
        form.number("interval", blank="Never")
    if st.button("Use the service plan", help="Take the policy and intervals worked out for it."):
        with side_question(), working():
            _take_service_plan(draft, study)


def _take_service_plan(draft: Draft, study: Study) -> None:
    settings = draft.settings_of("preventive", study.settings.get("preventive", FIRST_PLAN))
    plan = recall(settings | {"system": draft.get("system")})
    kept = {
        key: value
        for key, value in draft.data.items()
        if key not in ("interval", "schedule", "tasks")
    }
    draft.replace(with_tests_of(plan, kept) | plan_settings(plan))
    st.rerun()
