"""The controls that change the diagram at the selected block."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from analytics.errors import FieldPath
from analytics.model import IN, MAX_UNITS, OUT, asset_by_mode
from analytics.model.editing import edits, standby
from analytics.model.editing.edits import Edit
from analytics.model.editing.outline import Spot, SystemData, needed_in, shape_of, size_of
from analytics.paths import value_at
from dashboard.designer.workbench import Workbench

_SIDES: dict[edits.Side, str] = {
    "before": "In series: the system needs both.",
    "after": "In series: the system needs both.",
    "beside": "In parallel: either will do.",
}
_SIDE_BY_SIDE = ("parallel", "of")
_MAX_CHOICES = 2_000


def show_adding(bench: Workbench, spot: Spot | None) -> None:
    """The name is read when a button is pressed, so it needs no Enter first."""
    system, key, state = bench.system, bench.draft.key("block to add"), st.session_state

    def add(side: edits.Side) -> None:
        if name := state[key].strip():
            bench.apply(edits.add_block, name, side)
        else:
            bench.refusal = "first type the name of the block to add"

    def pick() -> None:
        state[key], state[f"{key}:known"] = state[f"{key}:known"], None

    st.text_input(
        "Block to add",
        max_chars=edits.MAX_NAME,
        placeholder="Its name",
        help="A new name makes a new component. Each block is a unit of its own, unless shared.",
        key=key,
        width=170,
    )
    modes, named = asset_by_mode(system), [*system["components"], *system.get("subsystems", {})]
    if names := [name for name in named if name not in modes][:_MAX_CHOICES]:
        st.selectbox(
            "Or pick one",
            names,
            index=None,
            placeholder="Choose",
            key=f"{key}:known",
            on_change=pick,
            width=130,
        )
    sides = _SIDES if spot else {"after": "Start the diagram with this block."}
    for side, meaning in sides.items():
        st.button(
            f"Add {side}" if spot else "Add first block",
            help=meaning,
            type="secondary" if spot else "primary",
            on_click=add,
            args=(side,),
        )
    if spot:
        st.button(
            "Add a standby",
            help="It waits, and starts when the selection fails. It is the block that you name "
            "here, or else one more of the selection.",
            on_click=lambda: bench.apply(standby.add_standby, state[key].strip() or None),
        )


def show_reshaping(bench: Workbench, spot: Spot) -> None:
    shape = shape_of(spot.block)
    is_free = standby.group_around(bench.system, bench.selected) is None
    _copies(bench, spot, must_ask=is_free and spot.copies == 1 and spot.among not in _SIDE_BY_SIDE)
    if is_free:
        _needed(bench, spot)
    if shape == "name":
        _naming(bench, "Rename", "New name", bench.rename, spot.block)
    _naming(
        bench, "Make subsystem", "Name of the subsystem", partial(bench.apply, edits.make_subsystem)
    )
    if shape in _SIDE_BY_SIDE:
        st.button(
            "Make standby",
            help="Only as many run as are needed. The rest wait, and start when one fails.",
            on_click=bench.apply,
            args=(standby.make_standby,),
        )
    if shape in ("series", "parallel") and is_free:
        st.button(
            "Make network",
            help="For layouts that are neither series nor parallel, such as a cross-over. "
            "You can then connect its blocks in any way.",
            on_click=bench.apply,
            args=(edits.make_network,),
        )
    st.button(
        "Delete",
        icon=":material/delete:",
        help="Takes the block out of the diagram. Its figures stay in the table.",
        on_click=bench.apply,
        args=(edits.delete,),
    )


def show_links(bench: Workbench, network: FieldPath, node: str) -> None:
    """The selected block's connections. Removing a name from a list disconnects it."""
    data = value_at(bench.system, network)["network"]
    others = [name for name in data["blocks"] if name != node]
    links = {(source, target) for source, target in data["links"]}

    def relink(key: str, pairs: dict[str, tuple[str, str]]) -> None:
        def edit(system: SystemData) -> Edit:
            for name, pair in pairs.items():
                if (wanted := name in st.session_state[key]) != (pair in links):
                    system = edits.set_link(system, network, *pair, linked=wanted)
            return Edit(system, bench.selected)

        bench.change(edit)

    for label, pairs in (
        ("Fed by", {name: (name, node) for name in [IN, *others]}),
        ("Leads to", {name: (node, name) for name in [*others, OUT]}),
    ):
        key = bench.draft.key(label, *bench.selected)
        st.multiselect(
            label,
            list(pairs),
            [name for name, pair in pairs.items() if pair in links],
            placeholder="Not connected",
            help="Add a block here to connect it, or remove it to disconnect. Links run one way.",
            key=key,
            on_change=relink,
            args=(key, pairs),
        )


def _copies(bench: Workbench, spot: Spot, *, must_ask: bool) -> None:
    """The first copies of a block may be needed or spare, and only the user knows which."""
    hows = {"series": "in series", "standby": "running or waiting"}
    how = "" if must_ask else f", {hows.get(spot.among or '', 'side by side')}"
    meaning = f"How many of the selected block there are{how}."

    def write(copies: int) -> None:
        if not must_ask:
            bench.apply(edits.set_copies, copies)

    count_box(bench, "Copies", spot.copies, MAX_UNITS, write, meaning)


def ask_about_copies(bench: Workbench, spot: Spot) -> None:
    """For a number of copies that is in its box, but not yet in the diagram."""
    copies = st.session_state.get(bench.draft.key("Copies", *bench.selected), 1)
    if spot.copies > 1 or copies == 1:
        return
    with st.container(horizontal=True, vertical_alignment="center", border=True):
        st.markdown(f"**How many of the {copies:,} must work?**", width="content")
        for label, needed in (("All of them, in series", copies), ("Any one, in parallel", 1)):
            arguments = edits.make_copies, copies, needed
            st.button(label, type="primary", on_click=bench.apply, args=arguments)
        if copies > 2:
            st.caption("For a number between, choose either, then set “Needed”.")


def _needed(bench: Workbench, spot: Spot) -> None:
    """k-of-n: for the selected group, or else for the branches or copies of the block."""
    if shape_of(spot.block) in ("series", "parallel", "of"):
        path = bench.selected
    elif spot.among in _SIDE_BY_SIDE and spot.group:
        path = spot.group
    else:
        if spot.copies > 1:
            _must_work(
                bench, spot.copies, spot.copies, lambda k: bench.apply(edits.set_needed_copies, k)
            )
        return
    group = value_at(bench.system, path)

    def edit(system: SystemData, needed: int) -> Edit:
        system = edits.set_needed(system, path, needed).system
        inner = bench.selected[len(path) + 1 :]
        return Edit(system, (*path, shape_of(value_at(system, path)), *inner) if inner else path)

    _must_work(
        bench, needed_in(group), size_of(group), lambda k: bench.change(lambda s: edit(s, k))
    )


def _must_work(bench: Workbench, needed: int, size: int, write: Callable[[int], None]) -> None:
    meaning = "How many must work for the group to work: the k of k-of-n."
    count_box(bench, f"Needed, of {size:,}", needed, max(size, needed), write, meaning)


def count_box(
    bench: Workbench, label: str, value: int, most: int, write: Callable[[int], None], meaning: str
) -> None:
    key = bench.draft.key(label, *bench.selected)
    st.number_input(
        label,
        1,
        max(most, value),
        value,
        help=meaning,
        key=key,
        on_change=lambda: write(st.session_state[key]),
        width=135,
    )


def _naming(
    bench: Workbench, action: str, label: str, apply: Callable[[str], None], current: Any = ""
) -> None:
    key = bench.draft.key(action, *bench.selected)
    with st.popover(action, key=f"{key}:popover"), st.form(f"{key}:form", border=False):
        st.text_input(label, current, max_chars=edits.MAX_NAME, key=key)
        st.form_submit_button(
            "Apply", type="primary", on_click=lambda: apply(st.session_state[key])
        )
