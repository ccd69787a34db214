"""The selected asset's failure modes: which one's figures show, and adding or removing one."""

from collections.abc import Callable

import streamlit as st

from analytics import ScenarioError
from analytics.model import classes_in, mode_of
from analytics.model.editing import modes
from analytics.model.editing.edits import MAX_NAME
from analytics.model.editing.modes import Reshaped
from analytics.model.editing.outline import SystemData
from dashboard.designer.workbench import Workbench
from dashboard.outputs.markup import escape


def choose_mode(bench: Workbench, asset: str) -> str:
    """The component whose figures to show, which is the asset itself if it has one mode."""
    own, key = classes_in(bench.system)[asset], bench.draft.key("mode of", asset)
    shown = bench.mode if bench.mode in own else own[0]
    st.subheader(escape(asset), anchor=False)
    if own != [asset]:
        st.session_state[key] = shown
        st.pills(
            "It fails in these ways. Each has figures of its own.",
            own,
            format_func=lambda name: escape(mode_of(name, asset)),
            key=key,
            on_change=lambda: setattr(bench, "mode", st.session_state[key] or shown),
            wrap=True,
        )
    with st.container(horizontal=True, gap="small"):
        _offer_another(bench, asset, f"{key}:add", is_plain=own == [asset])
        if own != [asset]:
            _offer_changes(bench, shown, mode_of(shown, asset), f"{key}:{shown}")
    return shown


def _offer_another(bench: Workbench, asset: str, key: str, *, is_plain: bool) -> None:
    def add(system: SystemData) -> Reshaped:
        first = st.session_state.get(f"{key}:first", modes.FIRST_MODE)
        added = modes.add_mode(system, asset, st.session_state[key], first)
        bench.mode = classes_in(added.system)[asset][-1]
        return added

    popover = st.popover("Add a failure mode", type="tertiary", key=f"{key}:popover")
    with popover, st.form(f"{key}:form", border=False):
        st.text_input("What else fails?", max_chars=MAX_NAME, placeholder="seal", key=key)
        if is_plain:
            label = "And what to call the failures that it has now"
            st.text_input(label, modes.FIRST_MODE, MAX_NAME, key=f"{key}:first")
        st.form_submit_button("Add the mode", type="primary", on_click=_make, args=(bench, add))


def _offer_changes(bench: Workbench, component: str, mode: str, key: str) -> None:
    def rename(system: SystemData) -> Reshaped:
        renamed = modes.rename_mode(system, component, st.session_state[key])
        bench.mode = renamed.names.get(component, component)
        return renamed

    def remove(system: SystemData) -> Reshaped:
        return modes.remove_mode(system, component)

    popover = st.popover("This mode", type="tertiary", key=f"{key}:popover")
    with popover, st.form(f"{key}:form", border=False):
        st.text_input("Its name", mode, MAX_NAME, key=key)
        with st.container(horizontal=True):
            st.form_submit_button("Rename it", type="primary", on_click=_make, args=(bench, rename))
            st.form_submit_button("Remove it", on_click=_make, args=(bench, remove))


def _make(bench: Workbench, change: Callable[[SystemData], Reshaped]) -> None:
    try:
        bench.reshape(change)
    except ScenarioError as error:
        bench.refusal = error.reason
