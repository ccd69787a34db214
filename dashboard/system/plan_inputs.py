"""The inputs of a service plan, shared by the tabs that work one out and simulate one."""

import pandas as pd
import streamlit as st

from analytics.running import recall
from analytics.systems.simulation.check import plan_settings
from analytics.units import Kind, listed
from dashboard.inputs.form import Form
from dashboard.inputs.table_editor import edit_table
from dashboard.outputs.markup import escape
from dashboard.page.draft import Draft
from dashboard.page.waiting import side_question, working
from dashboard.system.study import FIRST_PLAN, Study

POLICIES = {"age": "By age", "block": "On set dates", "minimal-repair": "Patch and renew"}
_SCHEDULES = {
    "staggered": "Staggered",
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
    edited = edit_table(
        form.key("intervals", hash(tuple(names))),
        lambda: pd.DataFrame(
            {"component": names, "interval": pd.Series([given.get(n) for n in names], dtype=float)}
        ),
        disabled=["component"],
        placeholder="never",
        column_config={
            "component": st.column_config.TextColumn("Component", width=140),
            "interval": st.column_config.NumberColumn(
                draft.labels.label("Every", Kind.TIME), format="%.12g"
            ),
        },
    )
    draft.set(("interval",), edited.set_index("component")["interval"].dropna().to_dict())
    form.slot("interval", title="Service interval")
    st.button(way_out, on_click=draft.replace, args=(draft.data | {"interval": None},))


def given_plan_inputs(form: Form, study: Study) -> None:
    """For a question that takes a plan as it stands."""
    draft = form.draft
    tasks = {"inspect": "Inspect", "mixed": "A task for each part"}
    policy = form.choice("policy", options={"none": "No service"} | tasks | POLICIES, menu=True)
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
    draft.replace(kept | plan_settings(plan))
    st.rerun()
