"""The plant's one plan: the answer to its plan tab's settings, which the other tabs follow."""

from typing import Any, cast

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from analytics import Plan
from analytics.analyses.preventive import Preventive
from analytics.catalogue import validate
from analytics.model import PLAN_INPUTS, TODAY, SystemScenario
from analytics.model.editing import settings
from analytics.model.editing.settings import PLANTS_PLAN
from analytics.running import recall
from dashboard.inputs.form import Form
from dashboard.page.draft import Draft, common_part
from dashboard.system.plan.inputs import own_plan_inputs
from dashboard.system.study import Study

FOLLOWING = {"plan": {"name": PLANTS_PLAN}}
"""The first settings of a question that takes a plan as it stands."""
_NO_SERVICE, _OWN = "no service", "own"
_CHOICES = {
    PLANTS_PLAN: "The plant's plan",
    TODAY: "Today's practice",
    _NO_SERVICE: "No planned service",
    _OWN: "Another plan",
}


def plan_settings(draft: Draft, study: Study) -> dict[str, Any]:
    """Those of the plan tab. A plant that came as a calendar or a link starts with its plan."""
    own = draft.settings.get("preventive")
    if own is None:
        own, data = study.first_plan, draft.data
        if data["analysis"] == "calendar" and data.keys() & PLAN_INPUTS:
            own = settings.plan_inputs(data)
        elif settings.followed_by(data) == PLANTS_PLAN and "jobs" in data["plan"]:
            own = own | {"plan": {k: v for k, v in data["plan"].items() if k != "name"}}
    own = settings.within(own | {"analysis": "preventive"}, draft.get("system", "components") or {})
    if draft.data["analysis"] != "preventive":
        draft.revise({"preventive": own})
    return own


def date_the_plan(draft: Draft, study: Study) -> None:
    """For the calendar. One that was saved with a plan of its own keeps it, and says so."""
    plants = settings.plan_inputs(plan_settings(draft, study))
    draft.data = settings.within(draft.data, draft.get("system", "components") or {})
    following = settings.without_plan(draft.data) | plants
    if not draft.data.keys() & PLAN_INPUTS:
        draft.data = following
    elif (own := settings.plan_inputs(draft.data)) != plants:
        st.info(f"This calendar has a plan of its own, and not that of “{Preventive.question}”")
        with st.container(horizontal=True):
            st.button("Use the plant's plan", on_click=draft.replace, args=(following,))
            adopted = {"preventive": own | {"analysis": "preventive"}}
            st.button("Make this the plant's plan", on_click=draft.revise, args=(adopted,))


def offer_plan_tab(draft: Draft, label: str = "Change the plan") -> None:
    def turn() -> None:
        draft.wanted_tab = "preventive"

    st.button(label, icon=":material/arrow_forward:", on_click=turn)


def choose_plan(form: Form, study: Study, body: DeltaGenerator) -> None:
    """For a question that takes a plan as it stands. `fill_in` then brings it up to date."""
    draft, key = form.draft, f"{form.draft.page}:{form.draft.data['analysis']}:which plan"
    plan_settings(draft, study)
    draft.data = settings.within(draft.data, draft.get("system", "components") or {})
    has_work = draft.get("plan") or (draft.get("interval") and draft.get("policy") != "none")
    is_blank = draft.get("policy") != "none" and st.session_state.get(key) == _OWN
    chosen = settings.followed_by(draft.data) or (_OWN if has_work or is_blank else _NO_SERVICE)

    def switch() -> None:
        wanted, plan = st.session_state[key], draft.get("plan") or {}
        kept = {
            k: v
            for k, v in draft.data.items()
            if k not in ("plan", "policy", "interval", "tasks", "schedule")
        }
        if wanted == _NO_SERVICE:
            kept["policy"] = "none"
        elif wanted != _OWN:
            kept["plan"] = {"name": wanted}
        elif plan.get("jobs"):
            kept["plan"] = {name: value for name, value in plan.items() if name != "name"}
        draft.replace(kept)

    parts = draft.get("system", "components").values()
    is_today_known = chosen == TODAY or any(part.get("serviced_every") for part in parts)
    is_today_known |= bool(draft.get("system", "jobs"))
    st.session_state[key] = chosen
    st.selectbox(
        "Plan to follow",
        [choice for choice in _CHOICES if choice != TODAY or is_today_known],
        format_func=_CHOICES.__getitem__,
        help=f"The plant's plan is the one under “{Preventive.question}”",
        key=key,
        on_change=switch,
    )
    if chosen == _OWN:
        own_plan_inputs(form, body)


def fill_in(draft: Draft, study: Study) -> None:
    """The jobs of a plan that is followed by name."""
    if not (name := settings.followed_by(draft.data)):
        return
    plant = common_part(draft.data)
    if name == TODAY:
        plan = Plan.today(
            cast(SystemScenario, validate(plant | {"analysis": "availability"})).system
        )
    else:
        plan = recall(plan_settings(draft, study) | plant).plan
    draft.set(("plan",), plan.named(name).model_dump(exclude_none=True))
