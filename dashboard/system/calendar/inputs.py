"""The calendar's own inputs, and the plan that it dates."""

import datetime
from typing import Any

import pandas as pd
import streamlit as st

from analytics.analyses.calendar import LAST_DATE
from analytics.model.editing.settings import without_plan
from dashboard.inputs.form import Form
from dashboard.inputs.table_editor import edit_table
from dashboard.system.plan.current import offer_plan_tab
from dashboard.system.study import Study, outage_inputs

DATE_FORMAT = "D MMM YYYY"
_UNKNOWN_AGES = {"new": "Assume that they are new", "spread": "Assume a spread of ages"}


def calendar_inputs(form: Form, today: datetime.date) -> None:
    _start(form, today)
    form.number("years")
    form.number("discount_rate")
    form.number("setup_cost", blank="No grouping")
    _shutdowns(form)
    form.choice("unknown_ages", options=_UNKNOWN_AGES)
    with st.expander("Outage costs"):
        outage_inputs(form)
    with st.expander("Site"):
        form.text("site")
    form.units()
    offer_plan_tab(form.draft)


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


def first_settings(study: Study, today: datetime.date) -> dict[str, Any]:
    """An example's calendar starts today too, without the shutdowns that have gone by."""
    settings = without_plan(study.settings.get("calendar", {})) | {"start": today.isoformat()}
    shutdowns = [date for date in settings.get("shutdowns", ()) if date >= settings["start"]]
    return settings | {"shutdowns": shutdowns or None}
