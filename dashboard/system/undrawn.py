"""A plant whose diagram is not drawn: each asset's downtime stands in for its availability."""

import streamlit as st

from analytics import Result
from analytics.analyses import downtime
from analytics.paths import with_value
from analytics.units import number
from dashboard.charts.programme import hours_down
from dashboard.outputs.chart import show_chart
from dashboard.outputs.figures import Figure
from dashboard.outputs.table import show_table
from dashboard.page.draft import Draft
from dashboard.system.applied import apply
from dashboard.system.study import valid_system

_LABEL = "Downtime of an asset"


def is_undrawn(draft: Draft) -> bool:
    system = valid_system(draft) if draft.get("system", "diagram_assumed") else None
    return system is not None and not system.is_drawn


def offer_series(draft: Draft) -> None:
    def confirm() -> None:
        system = with_value(draft.get("system"), ("diagram_assumed",), None)
        apply(draft, {"system": system}, "Any one asset now stops the plant.")

    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            "Records do not say which assets stop the plant, so its availability is not known. "
            "Draw its backups in the Design tab, or say that any one asset stops it.",
            width="stretch",
        )
        st.button("They really are all in series", on_click=confirm)


def downtime_figure(result: Result) -> Figure:
    table = result.tables.get("downtime")
    column = "" if table is None else table.columns[-1]
    if table is None or not (hours := downtime.mean_hours(table, column)):
        return Figure(_LABEL, "not known", "no repair times are given")
    change = "a year"
    if "today_hours" in table:
        today = downtime.mean_hours(table, "today_hours")
        change += ", as today" if today == hours else f"; today {number(today)}"
    explanation = "For repairs and services, on average over all the assets."
    return Figure(_LABEL, f"{number(hours)} hours", change, help=explanation)


def show_downtime(result: Result) -> None:
    table = result.tables.get("downtime")
    if table is None or not table.iloc[:, 2:].any(axis=None):
        st.info("Give repair times in the table of components to see each asset's downtime.")
        return
    show_chart(hours_down(table), "downtime")
    show_table(table.round(1), result.scenario)
