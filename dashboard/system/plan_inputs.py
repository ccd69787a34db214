"""The inputs of a service plan, shared by the tabs that work one out and simulate one."""

import pandas as pd
import streamlit as st

from analytics.units import Kind
from dashboard.inputs.form import Form
from dashboard.inputs.table_editor import edit_table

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
