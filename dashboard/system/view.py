"""The tabs of the system view, in the order that a manager reads them."""

from collections.abc import Callable
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from analytics.catalogue import scenario_class
from analytics.model.editing.gaps import gaps_in
from dashboard.outputs.markup import escape
from dashboard.page.draft import Draft
from dashboard.page.frame import Frame
from dashboard.system import (
    availability_tab,
    importance_tab,
    repairs_tab,
    simulation_tab,
    stock_tab,
)
from dashboard.system.applied import show_applied
from dashboard.system.calendar import tab as calendar_tab
from dashboard.system.components.table import edit_components
from dashboard.system.diagram_view import show_diagram
from dashboard.system.plan import tab as plan_tab
from dashboard.system.study import Study

_DESIGN = "Design"
_TABS: dict[str, Callable[[Frame, Study], None]] = {
    "availability": availability_tab.render,
    "structure": importance_tab.render,
    "preventive": plan_tab.render,
    "calendar": calendar_tab.render,
    "investment": repairs_tab.render,
    "stock": stock_tab.render,
    "simulation": simulation_tab.render,
}


def show_system(
    frame: Frame, study: Study | None = None, *, design: Callable[[Frame], None] | None = None
) -> None:
    """Every tab for the system in the draft. `design` draws a first tab that edits the diagram."""
    study = study or Study()
    analyses = {scenario_class(analysis).question: analysis for analysis in _TABS}
    if design:
        analyses = {_DESIGN: "availability"} | analyses
    label, tab = _open_tab(frame.draft, analyses)
    if design and label == _DESIGN:
        with tab:
            frame.draft.ask("availability", {})
            design(frame)
        return
    if design and (gaps := [gap for gap in gaps_in(frame.draft.get("system")) if gap.blocks]):
        frame.draft.ask("availability", {})
        st.session_state[f"{frame.draft.page}:last question"] = _DESIGN  # no other has been asked
        tab.info(escape(f"Finish the system in the {_DESIGN} tab first. {gaps[0].message}"))
        return
    # Drawn last so that the answer comes sooner, but drawn whatever the answer is.
    frame.footer = partial(_describe, st.container(), frame, study, analyses[label] != "structure")
    with tab:
        show_applied(frame.draft)
        _TABS[analyses[label]](frame, study)
    frame.footer()


def _describe(where: DeltaGenerator, frame: Frame, study: Study, with_diagram: bool) -> None:
    with where:
        if with_diagram:
            st.header("The system", anchor=False)
            show_diagram(frame.draft.get("system"))
        st.header("Its components", anchor=False)
        if study.assumptions:
            st.caption(study.assumptions)
        edit_components(frame.form)


def _open_tab(draft: Draft, analyses: dict[str, str]) -> tuple[str, DeltaGenerator]:
    """Follow the user's click, unless a link or a button has put another question to the draft."""
    key, state = f"{draft.page}:question", st.session_state
    last = state.get(f"{draft.page}:last question", "")
    # The ranking's tab answers from either of two analyses.
    answers = (analyses.get(last), draft.data["analysis"])
    names = {label: "design" if label == _DESIGN else analyses[label] for label in analyses}
    wanted = [label for label in names if names[label] == draft.wanted_tab]
    if wanted:
        state[key] = wanted[0]
    elif answers[0] != answers[1] and answers != ("structure", "availability"):
        state[key] = next(label for label in analyses if analyses[label] == draft.data["analysis"])
    elif key not in state:
        state[key] = last
    tabs = st.tabs(list(analyses), key=key, on_change="rerun")
    state[f"{draft.page}:last question"] = state[key]
    draft.tab, draft.wanted_tab = names[state[key]], ""
    return state[key], tabs[list(analyses).index(state[key])]
