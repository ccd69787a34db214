"""The Design tab: the diagram and its tools, the component table, and the availability so far."""

import streamlit as st

from analytics import Result
from analytics.model import asset_by_mode, classes_in, modes_in
from analytics.model.editing import edits
from analytics.model.editing.edits import Edit
from analytics.model.editing.gaps import Gap, gaps_in, unused_in
from analytics.model.editing.outline import ROOT, Spot, SystemData, find, shape_of
from analytics.result import BASES
from analytics.units import counted, listed
from dashboard.designer import asset, inspector, practice, standby, starts, tools
from dashboard.designer.workbench import Workbench
from dashboard.outputs.figures import figure
from dashboard.outputs.markup import escape
from dashboard.page.frame import Frame
from dashboard.system import availability_tab
from dashboard.system.components.table import edit_components
from dashboard.system.diagram_view import choose_on_diagram
from dashboard.system.undrawn import offer_series

_FIGURES = ("availability", "lost_output", "mean_up_time", "mean_down_time", "cost_rate")
_GROUP_NAMES = {"parallel": "parallel group", "of": "k-of-n group", "standby": "standby group"}
_MAX_GAPS, _MANY = 6, 12


def design(frame: Frame) -> None:
    bench, layout = Workbench.of(frame.draft), frame.layout()
    spot = bench.spot()
    drawing, more = layout.body.container(), layout.body.container()
    # Inputs write to the draft as they are drawn, so they come before whatever shows it.
    with layout.inputs:
        if spot and isinstance(spot.block, str) and spot.block in classes_in(bench.system):
            component = asset.choose_mode(bench, spot.block)
            inspector.show_component(frame.form, component)
            with more:
                inspector.show_more_about(frame.form, component)
        else:
            st.caption("Click a component in the diagram to give its life, repair time and costs.")
        inspector.show_whole_system(frame.form)
    bench.follow_inputs()
    gaps = gaps_in(bench.system)
    with drawing:
        _show_tools(bench, spot)
        if spot:
            with st.container(border=True):
                choose_on_diagram(bench.system, bench.top, bench.selected, bench.select)
        with st.container():
            if spot:
                standby.show_standby(bench)
        with st.container(horizontal=True):
            if spot and spot.among == "network" and spot.group:
                tools.show_links(bench, spot.group, str(bench.selected[-1]))
        _show_remarks(bench, [gap for gap in gaps if not gap.blocks])
    practice.show_practice(bench)
    st.header("Its components", anchor=False)
    edit_components(frame.form)
    _show_housekeeping(bench)
    if missing := [gap for gap in gaps if gap.blocks]:
        with layout.headline:
            _show_missing(bench, missing)
        return
    result = _long_run_answer(frame)
    if result.scenario.unknowns:
        frame.headline(result, availability_tab.figures(result))
        with layout.headline:
            offer_series(frame.draft)
    else:
        frame.headline(
            result, [figure(result, name) for name in _FIGURES if name in result.metrics]
        )
    if result.basis == "simulated":
        layout.headline.caption(BASES[result.basis])
    with drawing:
        _show_miscounts(bench, result)
    frame.share(result)


def _show_miscounts(bench: Workbench, result: Result) -> None:
    """Tags and ages go by position, so a change in the number of units leaves them out of step."""
    table, components = result.tables["components"], bench.system["components"]
    assets = asset_by_mode(bench.system)
    if names := [
        assets.get(name, name)
        for name, units in zip(table["component"], table["units"], strict=True)
        if any(len(components[name].get(own) or range(units)) != units for own in ("tags", "ages"))
    ]:
        names = list(dict.fromkeys(names))
        advice = "Mend them with the calendar, under “Enter ages and tags”."
        st.warning(
            escape(f"The tags or ages no longer match the units of {listed(names)}. {advice}")
        )


def _long_run_answer(frame: Frame) -> Result:
    """The next tab may have asked for a curve over time, which no edit here should wait for."""
    time = frame.draft.get("time")
    frame.draft.set(("time",), None)
    try:
        return frame.answer()
    finally:
        frame.draft.set(("time",), time)


def _show_tools(bench: Workbench, spot: Spot | None) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(_selection(spot), width="stretch")
        _show_search(bench)
        _show_scope(bench)
        past, future = bench.history.past, bench.history.future
        st.button("Undo", icon=":material/undo:", disabled=not past, on_click=bench.undo)
        st.button("Redo", icon=":material/redo:", disabled=not future, on_click=bench.redo)
        starts.show_starts(bench)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        tools.show_adding(bench, spot)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if spot:
            tools.show_reshaping(bench, spot)
    with st.container():
        if spot:
            tools.ask_about_copies(bench, spot)
        if bench.refusal:
            st.error(escape(f"Nothing was changed: {bench.refusal}."))
            bench.refusal = ""


def _selection(spot: Spot | None) -> str:
    if spot is None:
        return "Name the first block below, or start from an example."
    shape = shape_of(spot.block)
    what = escape(spot.block) if shape == "name" else f"a {_GROUP_NAMES.get(shape, shape)}"
    return f"Selected: **{what}**. Click a block or a frame to select it."


def _show_search(bench: Workbench) -> None:
    """A large plant has more components than are drawn, and its people know units by tag."""
    components, key = bench.system["components"].values(), bench.draft.key("find")
    if len(components) < _MANY and not any("tags" in component for component in components):
        return

    def select() -> None:
        text, st.session_state[key] = st.session_state[key].strip(), ""
        if text and (path := find(bench.system, text)):
            bench.select(path)
        elif text:
            st.toast(escape(f"No name or tag in the diagram holds “{text}”."))

    st.text_input(
        "Find a block",
        placeholder="Find a name or tag",
        icon=":material/search:",
        max_chars=edits.MAX_NAME,
        key=key,
        on_change=select,
        width=190,
        label_visibility="collapsed",
    )


def _show_scope(bench: Workbench) -> None:
    """A large diagram is drawn in part, so each subsystem can be opened by itself."""
    assets, named = modes_in(bench.system), bench.system.get("subsystems", {})
    tops = [ROOT, *(("subsystems", name) for name in named if name not in assets)]
    if len(tops) == 1:
        return

    def show() -> None:
        bench.top = bench.selected = tops[st.session_state[key]]

    key = bench.draft.key("scope")
    st.session_state[key] = tops.index(bench.top)
    st.selectbox(
        "Show",
        range(len(tops)),
        format_func=lambda i: f"Show {tops[i][1] if i else 'everything'}",
        key=key,
        on_change=show,
        width=170,
        label_visibility="collapsed",
    )


def _show_missing(bench: Workbench, gaps: list[Gap]) -> None:
    st.container(key="answer").markdown("No answer yet. Everything so far is kept.")
    for position, gap in enumerate(gaps[:_MAX_GAPS]):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f":material/radio_button_unchecked: {escape(gap.message)}", width="content")
            if gap.path and gap.path != bench.selected:
                key = f"gap:{position}"
                st.button(
                    "Select it", key, type="tertiary", on_click=bench.select, args=(gap.path,)
                )
    if len(gaps) > _MAX_GAPS:
        st.caption(f"And {len(gaps) - _MAX_GAPS:,} more.")


def _show_remarks(bench: Workbench, gaps: list[Gap]) -> None:
    remarks = [gap.message for gap in gaps[:_MAX_GAPS]]
    components = bench.system["components"]
    if instant := [n for n, data in components.items() if "life" in data and "repair" not in data]:
        remarks.append(f"Repaired instantly, as no repair time is given: {listed(instant)}.")
    if unused := unused_in(bench.system):
        remarks.append(f"Not in the diagram: {listed(unused)}.")
    st.caption("  \n".join(map(escape, remarks)))


def _show_housekeeping(bench: Workbench) -> None:
    def add(system: SystemData) -> Edit:
        return Edit(edits.add_component(system, st.session_state[key]), bench.selected)

    def tidy(system: SystemData) -> Edit:
        return Edit(edits.without_unused(system), bench.selected)

    key = bench.draft.key("new component")
    with st.container(horizontal=True):
        with (
            st.popover("Add a component", key=f"{key}:popover"),
            st.form(key + ":form", border=False),
        ):
            st.text_input("Name of the component", max_chars=edits.MAX_NAME, key=key)
            st.form_submit_button("Add", type="primary", on_click=bench.change, args=(add,))
        if unused := unused_in(bench.system):
            label = f"Remove {counted(len(unused), 'unused name')}"
            st.button(label, on_click=bench.change, args=(tidy,))
