"""The settings of the standby group that the selection is, or is in."""

from collections.abc import Callable
from typing import Any, Literal

import streamlit as st

from analytics.errors import FieldPath
from analytics.model import STANDBY_SETTINGS
from analytics.model.editing import edits, standby
from analytics.model.editing.edits import Edit
from analytics.model.editing.outline import needed_in, running_in, size_of, spot_at
from analytics.paths import value_at
from dashboard.designer.tools import count_box
from dashboard.designer.workbench import Workbench

_SHARES: dict[Literal["ageing", "start_failure"], str] = {
    "ageing": "Ages while waiting (%)",
    "start_failure": "Fails to start (%)",
}


def show_standby(bench: Workbench) -> None:
    path = standby.group_around(bench.system, bench.selected)
    if path is None:
        return
    group = value_at(bench.system, path)
    size, running = size_of(group), running_in(group)

    def setter(edit: Callable[..., Edit], *setting: str) -> Callable[[Any], None]:
        return lambda value: bench.change(
            lambda system: Edit(edit(system, path, *setting, value).system, bench.selected)
        )

    with st.container(border=True):
        st.markdown("**The standby group**")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for label, value, most, edit, name in (
                (f"Running, of {size:,}", running, size, standby.set_running, "running"),
                (f"Needed, of {running:,}", needed_in(group), running, edits.set_needed, "k"),
            ):
                count_box(bench, label, value, most, setter(edit), STANDBY_SETTINGS[name].help)
            for setting in _SHARES:
                _share_box(
                    bench, setting, group.get(setting, 0), setter(standby.set_share, setting)
                )
        with st.container(horizontal=True):
            _show_order(bench, path)
            st.button(
                "Run them all",
                help="None waits any more: it becomes a parallel or k-of-n group.",
                on_click=bench.change,
                args=(lambda system: standby.run_all(system, path),),
            )


def _share_box(
    bench: Workbench,
    setting: Literal["ageing", "start_failure"],
    share: float,
    write: Callable[[float], None],
) -> None:
    key = bench.draft.key(setting, *bench.selected)
    st.number_input(
        _SHARES[setting],
        0.0,
        100.0,
        float(f"{100 * share:.15g}"),
        step=10.0 if setting == "ageing" else 0.5,
        format="%.12g",
        help=STANDBY_SETTINGS[setting].help,
        key=key,
        on_change=lambda: write(float(f"{st.session_state[key] / 100:.15g}")),
        width=185,
    )


def _show_order(bench: Workbench, group: FieldPath) -> None:
    member = standby.member_around(bench.system, bench.selected)
    last = len(value_at(bench.system, group)["standby"]) - 1
    if member is None or not last or (spot := spot_at(bench.system, member)).group != group:
        return
    for label, icon, places, end in (("sooner", "up", -1, 0), ("later", "down", 1, last)):
        st.button(
            f"Use it {label}",
            icon=f":material/arrow_{icon}ward:",
            help="The higher in the group, the more it is preferred. Once repaired, "
            "it takes over again from those below it.",
            disabled=spot.entry[-1] == end,
            on_click=bench.change,
            args=(lambda system, places=places: standby.move(system, member, places),),
        )
