"""The calendar's own inputs, and the plan that it dates."""

import datetime

import pandas as pd
import streamlit as st

from analytics.analyses.calendar.inputs import LAST_DATE
from analytics.analyses.preventive.scenario import Preventive
from analytics.model.questions import PlanInputs
from analytics.scenario import PLANT_INPUTS
from dashboard.inputs.form import Form
from dashboard.inputs.table_editor import edit_table
from dashboard.page.draft import Draft
from dashboard.system.plan.inputs import intervals_input
from dashboard.system.study import FIRST_PLAN, Study, outage_inputs

DATE_FORMAT = "D MMM YYYY"
_UNKNOWN_AGES = {"new": "Assume that they are new", "spread": "Assume a spread of ages"}
_PLAN = PlanInputs.model_fields.keys() - {"analysis", *PLANT_INPUTS}


def calendar_inputs(form: Form, study: Study, today: datetime.date) -> None:
    _start(form, today)
    form.number("years")
    form.number("discount_rate")
    form.number("setup_cost", blank="No grouping")
    _shutdowns(form)
    form.choice("unknown_ages", options=_UNKNOWN_AGES)
    with st.expander("The plan"):
        _plan(form, study)
    with st.expander("Outage costs"):
        outage_inputs(form)
    with st.expander("Site"):
        form.text("site")
    form.units()


def _start(form: Form, today: datetime.date) -> None:
    """A start that has passed can be kept, but not chosen."""
    about, start = form.about("start"), datetime.date.fromisoformat(form.draft.get("start"))
    chosen = st.date_input(
        about.title,
        start,
        min(start, today),
        LAST_DATE,
        key=form.key("start"),
        help=about.help,
        format="YYYY-MM-DD",
    )
    form.draft.set(("start",), chosen.isoformat())
    form.slot("start", title=about.title)


def _shutdowns(form: Form) -> None:
    about, given = form.about("shutdowns"), form.draft.get("shutdowns") or []
    with st.expander(about.title):
        st.caption(about.help)
        edited = edit_table(
            form.key("shutdowns"),
            lambda: pd.DataFrame({"date": pd.to_datetime(given)}),
            column_config={"date": st.column_config.DateColumn("Date", format=DATE_FORMAT)},
            num_rows="dynamic",
        )
    dates = [f"{date:%Y-%m-%d}" for date in pd.to_datetime(edited["date"]).dropna()]
    form.draft.set(("shutdowns",), dates or None)
    form.slot("shutdowns", title=about.title)
    for position in range(len(dates)):
        form.slot("shutdowns", position, title=about.title)


def _plan(form: Form, study: Study) -> None:
    draft = form.draft
    if isinstance(draft.get("interval"), dict):
        intervals_input(form, "Find the best plan")
    else:
        form.number("interval", title="One interval for everything", blank="Find the best plan")
        form.number("min_availability", blank="No target")
    st.button(
        "Use the service plan",
        help=f"Take the policy, target and intervals from “{Preventive.question}”",
        on_click=_take_plan,
        args=(draft, study),
    )


def _take_plan(draft: Draft, study: Study) -> None:
    settings = draft.settings_of("preventive", study.settings.get("preventive", FIRST_PLAN))
    plan = {name: settings.get(name, PlanInputs.model_fields[name].default) for name in _PLAN}
    draft.replace(draft.data | plan)
