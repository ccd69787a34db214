"""The editable table of a system's components."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st

from analytics import ScenarioError
from analytics.systems.editing.cells import (
    COLUMNS,
    INSPECTION,
    INSTANT,
    OPTIONAL,
    is_same,
    row_of,
    with_cell,
)
from analytics.units import Kind, Units
from dashboard.inputs.distribution import FAMILY_NAMES
from dashboard.inputs.form import Form
from dashboard.inputs.table_editor import edit_table
from dashboard.outputs.markup import escape
from dashboard.page.draft import Draft
from dashboard.system.component_files import show_component_files

_PATH = ("system", "components")
_MAX_MESSAGES = 5
_PERCENTAGES = [name for name, measure in COLUMNS.items() if measure.kind is Kind.SHARE]

Cell = tuple[str, str]
"""A component's name and a column."""


@dataclass
class _Table:
    """What the browser shows. A new `version` is a new widget, filled from the draft."""

    components: dict[str, Any]
    version: int = 0
    applied: dict[Cell, Any] = field(default_factory=dict)
    refused: dict[Cell, tuple[Any, ScenarioError]] = field(default_factory=dict)

    def restart(self) -> None:
        self.version += 1
        self.applied = {}

    def row(self, name: str) -> dict[str, Any]:
        typed = {column: value for (n, column), (value, _) in self.refused.items() if n == name}
        row = row_of(self.components[name])
        return row | {c: 100 * row[c] for c in _PERCENTAGES if row[c] is not None} | typed

    def columns(self, every: bool, *, inspects: bool) -> list[str]:
        """Optional columns show once they are in use, or on request."""
        used = {column for component in self.components.values() for column in component}
        used.update([column for _, column in self.refused], INSPECTION * inspects)
        shown = [column for column in OPTIONAL if every or column in used]
        usual = [column for column in COLUMNS if column not in OPTIONAL]
        at = usual.index("shared")
        return ["name", *usual[:at], *shown, *usual[at:]]

    def frame(self) -> pd.DataFrame:
        rows = [{"name": name} | self.row(name) for name in self.components]
        numbers = [name for name, m in COLUMNS.items() if m.kind not in (Kind.TEXT, Kind.FLAG)]
        return pd.DataFrame(rows, columns=["name", *COLUMNS]).astype(dict.fromkeys(numbers, float))


def edit_components(form: Form) -> None:
    """Edits reach the draft before the page runs, so this may come before or after the answer."""
    draft = form.draft
    components = draft.get(*_PATH) or {}
    table = st.session_state.setdefault(draft.key("components"), _Table(components))
    if table.components != components:
        table.components, table.refused = components, {}
        table.restart()
    every = f"{draft.page}:every column"
    inspects = draft.get("policy") in ("inspect", "mixed")
    columns = table.columns(st.session_state.get(every, False), inspects=inspects)
    key = draft.key("components", table.version, *vars(draft.labels).values(), *columns)
    if key not in st.session_state:
        table.applied = {}
    with st.container():
        if components:
            edit_table(
                key,
                table.frame,
                column_config=_columns(draft.labels),
                column_order=columns,
                on_change=lambda: _apply(draft, table, st.session_state[key]["edited_rows"]),
                placeholder="",
            )
            st.toggle(
                "Show every column: tests, parts, output, common causes, inspections", key=every
            )
        for (name, _), (_, error) in list(table.refused.items())[:_MAX_MESSAGES]:
            st.error(escape(f"{name} › {error}. Until it is mended, its last good value is used."))
    form.slot(*_PATH, title="Components")
    show_component_files(draft)


def _apply(draft: Draft, table: _Table, edited_rows: dict[int, dict[str, Any]]) -> None:
    """Streamlit reports every edit so far. Only the new ones are written, cell by cell."""
    components = dict(draft.get(*_PATH))
    names, is_stale = list(components), False
    for position, cells in edited_rows.items():
        name = names[int(position)]
        shown = table.row(name) | cells
        # A pattern comes before its shape, which it would otherwise reset.
        for column in sorted(cells, key=lambda column: column.endswith("shape")):
            value = cells[column]
            if table.applied.get((name, column), ...) == value:
                continue
            table.applied[name, column] = value
            meant = float(f"{value / 100:.15g}") if value and column in _PERCENTAGES else value
            try:
                components[name] = with_cell(components[name], column, meant)
                table.refused.pop((name, column), None)
            except ScenarioError as error:
                table.refused[name, column] = value, error
        table.components = components
        # One cell can change another, as a new pattern brings its own shape.
        is_stale |= not all(is_same(value, shown[c]) for c, value in table.row(name).items())
    draft.set(_PATH, components)
    if is_stale:
        table.restart()


def _columns(units: Units) -> dict[str, Any]:
    columns = {"name": st.column_config.TextColumn("Component", disabled=True, pinned=True)}
    for name, measure in COLUMNS.items():
        label = units.label(measure.title, measure.kind)
        if measure.kind is Kind.FLAG:
            columns[name] = st.column_config.CheckboxColumn(label, help=measure.help)
        elif measure.kind is Kind.TEXT:
            columns[name] = st.column_config.SelectboxColumn(
                label,
                help=measure.help,
                options=[*FAMILY_NAMES, *[INSTANT] * (name == "repair_pattern")],
                format_func=lambda family: FAMILY_NAMES.get(str(family), "Instant"),
                width=175,
            )
        else:
            digits = "%.12g" if measure.kind is Kind.MONEY else "%.5g"
            columns[name] = st.column_config.NumberColumn(label, help=measure.help, format=digits)
    return columns
