"""One table of what each part's figures rest on, and which are missing."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from analytics.fields import LARGEST
from analytics.records.plant import COSTS, MISSING, evidence_table
from analytics.units import Kind, Units

_ROW_HEIGHT, _MOST_ROWS = 30, 14
_HELP = {
    "Failures": "How many the records show, over all its units.",
    "Mean life": "How long a unit runs before it fails, on average, if it is never serviced.",
    "Pattern": "Only a part that wears out gains from being serviced by age.",
    "How sure": "How closely the records pin its life down: Weak, Rough, Fair or Good.",
    "Serviced every": "Today's practice, which the plan is compared with.",
    "Missing": "What the files do not give. Nothing is made up in its place.",
}


def has_evidence(data: Mapping[str, Any]) -> bool:
    return any("evidence" in part for part in data["system"].get("components", {}).values())


def show_evidence(data: Mapping[str, Any]) -> None:
    """Nothing, for a system that owes nothing to records."""
    if has_evidence(data):
        st.dataframe(evidence_table(data), **_look(len(data["system"]["components"])))
        st.caption("That is what its figures rest on. Change them, or fill a gap, below.")


def edit_costs(
    data: Mapping[str, Any], key: str, on_cost: Callable[[str, str, float | None], None]
) -> None:
    """With a column for each cost. `on_cost` gets the component, the cost's name and its value."""

    def report() -> None:
        for row, cells in st.session_state[key]["edited_rows"].items():
            for cost, value in cells.items():
                on_cost(list(parts)[int(row)], cost, value)

    parts, table = data["system"]["components"], evidence_table(data)
    key, look, fixed = f"{key}:{hash(tuple(parts))}", _look(len(parts)), list(table.columns)
    for cost in COSTS:
        table[cost] = [part.get(cost) for part in parts.values()]
        label = Units("", data.get("currency", "")).label(MISSING[cost].capitalize(), Kind.MONEY)
        look["column_config"][cost] = st.column_config.NumberColumn(
            label, min_value=0, max_value=LARGEST, format="%,.0f"
        )
    table = table.astype(dict.fromkeys(COSTS, float))
    st.data_editor(table, key=key, disabled=fixed, on_change=report, placeholder="", **look)


def _look(rows: int) -> dict[str, Any]:
    columns = {name: st.column_config.Column(help=text) for name, text in _HELP.items()}
    return {
        "hide_index": True,
        "row_height": _ROW_HEIGHT,
        "height": "content" if rows <= _MOST_ROWS else _ROW_HEIGHT * (_MOST_ROWS + 1),
        "column_config": columns | {"Part": st.column_config.Column(pinned=True)},
    }
