"""The figures of the selected component, and those of the whole system."""

import streamlit as st

from dashboard.inputs.distribution import distribution_input
from dashboard.inputs.form import Form
from dashboard.outputs.markup import escape


def show_component(form: Form, name: str) -> None:
    path = ("system", "components", name)
    st.subheader(escape(name), anchor=False)
    distribution_input(form, *path, "life")
    distribution_input(form, *path, "repair", title="Repair")
    drawn = st.session_state.setdefault(form.key(*path, "drawn"), {})
    for field in ("failure_cost", "pm_cost", "pm_downtime"):
        if drawn.get(field) != form.draft.get(*path, field):  # changed in the component table
            st.session_state.pop(form.key(*path, field), None)
        drawn[field] = form.number(*path, field)
    about, key = form.about(*path, "shared"), form.key(*path, "shared")
    st.session_state[key] = bool(form.draft.get(*path, "shared"))

    def share() -> None:
        form.draft.set((*path, "shared"), st.session_state[key])

    st.checkbox(about.title, help=about.help, key=key, on_change=share)


def show_whole_system(form: Form) -> None:
    with st.expander("Name and outage costs"):
        form.text("name")
        form.number("system", "outage_cost")
        form.number("system", "downtime_cost")
    form.units()
