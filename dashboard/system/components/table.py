"""The editable table of a system's components."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from analytics import ScenarioError
from analytics.errors import quoted
from analytics.model.editing import modes
from analytics.model.editing.cells import (
    INSPECTION,
    INSTANT,
    ON_PAGE,
    OPTIONAL,
    is_same,
    row_of,
    with_cell,
)
from analytics.units import Kind, Units
from analytics.units.typed import TIMED, as_typed, read_typed
from dashboard.inputs.distribution import FAMILY_NAMES
from dashboard.inputs.form import Form
from dashboard.inputs.table_editor import edit_table, explain_units, typed_cells, typed_column
from dashboard.outputs.markup import escape
from dashboard.page.draft import Draft
from dashboard.system.components.evidence import show_evidence
from dashboard.system.components.files import show_component_files

_PATH = ("system", "components")
_MAX_MESSAGES = 5
_PERCENTAGES = [name for name, measure in ON_PAGE.items() if measure.kind is Kind.SHARE]
_TIMED = {name: measure.kind for name, measure in ON_PAGE.items() if measure.kind in TIMED}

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
        row = row_of(self.components[name], ON_PAGE)
        return row | {c: 100 * row[c] for c in _PERCENTAGES if row[c] is not None} | typed

    def columns(self, every: bool, *, inspects: bool) -> list[str]:
        """Optional columns show once they are in use, or on request."""
        used = {column for component in self.components.values() for column in component}
        used.update([column for _, column in self.refused], INSPECTION * inspects)
        shown = [column for column in OPTIONAL if every or column in used]
        usual = [column for column in ON_PAGE if column not in OPTIONAL]
        at = usual.index("shared")
        return ["name", *usual[:at], *shown, *usual[at:]]

    def frame(self, units: Units) -> pd.DataFrame:
        rows = [{"name": name} | self.row(name) for name in self.components]
        numbers = [n for n, m in ON_PAGE.items() if m.kind not in (Kind.TEXT, Kind.FLAG, *TIMED)]
        table = pd.DataFrame(rows, columns=["name", *ON_PAGE]).astype(dict.fromkeys(numbers, float))
        return table.assign(**{n: typed_cells(table[n], k, units) for n, k in _TIMED.items()})


def edit_components(form: Form) -> None:
    """Edits reach the draft before the page runs, so this may come before or after the answer."""
    draft = form.draft
    with st.container():
        show_evidence(draft.data)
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
                partial(table.frame, draft.labels),
                column_config=_columns(draft.labels),
                column_order=columns,
                on_change=lambda: _apply(draft, table, st.session_state[key]["edited_rows"]),
                placeholder="",
            )
            explain_units(draft.labels)
            st.toggle(
                "Show every column: today's service, repairs, tests, parts, output, inspections",
                key=every,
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
            try:
                meant = _meant(column, value, table.row(name)[column], draft.labels)
                components[name] = with_cell(components[name], column, meant)
                table.refused.pop((name, column), None)
            except ScenarioError as error:
                table.refused[name, column] = value, error
        table.components = components
        # One cell can change another, as a new pattern brings its own shape.
        is_stale |= not all(
            is_same(*(_as_shown(c, cell, draft.labels) for cell in (value, shown[c])))
            for c, value in table.row(name).items()
        )
    before = draft.get("system")
    draft.set(("system",), modes.in_step(before, before | {"components": components}))
    if is_stale:
        table.restart()


def _meant(column: str, typed: Any, held: Any, units: Units) -> Any:
    """What a cell's entry is in the scenario. The rounded text of what it `held` is no change."""
    if column not in _TIMED:
        return float(f"{typed / 100:.15g}") if typed and column in _PERCENTAGES else typed
    if not isinstance(held, str) and typed == _as_shown(column, held, units):
        return held
    try:
        return read_typed(typed or "", _TIMED[column], units).value
    except ValueError as fault:
        raise ScenarioError(f"{quoted.repr(typed)} {fault}", ON_PAGE[column].title) from None


def _as_shown(column: str, cell: Any, units: Units) -> Any:
    is_number = column in _TIMED and isinstance(cell, int | float)
    return as_typed(cell, _TIMED[column], units).text if is_number else cell


def _columns(units: Units) -> dict[str, Any]:
    columns = {"name": st.column_config.TextColumn("Component", disabled=True, pinned=True)}
    for name, measure in ON_PAGE.items():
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
        elif name in _TIMED:
            columns[name] = typed_column(measure.title, measure.kind, units, measure.help)
        else:
            digits = "%.12g" if measure.kind is Kind.MONEY else "%.5g"
            columns[name] = st.column_config.NumberColumn(label, help=measure.help, format=digits)
    return columns
