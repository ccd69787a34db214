"""What would another crew buy? A detail of any long-run answer."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from analytics import Result
from analytics.analyses.crews import another_crew
from dashboard.inputs.form import Form
from dashboard.outputs.markup import escape
from dashboard.outputs.table import show_table
from dashboard.page.waiting import working


def crews_input(form: Form) -> None:
    form.number("system", "crews", blank="No limit")


def crew_tab(result: Result) -> dict[str, Callable[[], None]]:
    """To add to a page's details. It is empty if there is no limit on crews."""
    has_limit = result.scenario.to_dict()["system"].get("crews")
    has_limit = has_limit and not result.scenario.unknowns  # a crew buys availability
    return {"Another crew": partial(_show, result)} if has_limit else {}


def _show(result: Result) -> None:
    with working():
        verdict, table = another_crew(result)
    st.markdown(escape(verdict))
    show_table(table.drop(columns="unavailability"), result.scenario)
    if result.basis == "simulated":
        st.caption(
            "These are simulated, so differences of under 1% of a loss or a cost are chance."
        )
