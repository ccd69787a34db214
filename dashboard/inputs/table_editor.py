"""Editable tables whose edits live in the draft."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
import streamlit as st
from pydantic import ValidationError

from analytics.errors import quoted
from analytics.fields import Input, Model, inputs_of
from analytics.units import Kind, Units
from analytics.units.typed import TIMED, as_typed, read_typed
from dashboard.inputs.form import Form
from dashboard.outputs.markup import escape


def edit_table(key: str, build: Callable[[], pd.DataFrame], **options: Any) -> pd.DataFrame:
    """Streamlit replays edits on the table it was first given, so keep that one while it lives."""
    if key not in st.session_state:
        st.session_state[f"{key}:start"] = build()
    return st.data_editor(st.session_state[f"{key}:start"], key=key, hide_index=True, **options)


def edit_figures(
    key: str,
    build: Callable[[], pd.DataFrame],
    kinds: Mapping[str, Kind],
    units: Units,
    **options: Any,
) -> pd.DataFrame:
    """`edit_table`, where the columns that `kinds` says are times or rates take a unit.

    Numbers go in and come out. A cell that is left alone, or cannot be read, keeps its digits.
    """
    timed = {name: kind for name, kind in kinds.items() if kind in TIMED}
    key = f"{key}:{units.time_unit}"

    def in_words() -> pd.DataFrame:
        table = st.session_state[f"{key}:numbers"] = build()
        return table.assign(**{n: typed_cells(table[n], kind, units) for n, kind in timed.items()})

    edited = edit_table(key, in_words, **options).copy()
    numbers, texts = (st.session_state[f"{key}:{part}"] for part in ("numbers", "start"))
    for name, kind in timed.items():
        held, shown, cells = numbers[name].to_dict(), texts[name].to_dict(), []
        for position, (row, text) in enumerate(edited[name].fillna("").items(), 1):
            cells.append(held.get(row))
            try:
                if text != shown.get(row):
                    cells[-1] = read_typed(text, kind, units).value
            except ValueError as fault:
                st.error(escape(f"Row {position}: {quoted.repr(text)} {fault}. It is not used."))
        edited[name] = pd.Series(cells, edited.index, float)
    explain_units(units)
    return edited


def typed_cells(values: pd.Series, kind: Kind, units: Units) -> pd.Series:
    """Text that is there already, such as a refused entry, stays as it is."""
    texts = [
        value if isinstance(value, str) else as_typed(value, kind, units).text
        for value in values.dropna().tolist()
    ]
    return pd.Series(texts, values.dropna().index, "string").reindex(values.index)


def explain_units(units: Units) -> None:
    if units.period:
        own = units.period
        st.caption(f"Type a unit, as in “6 weeks”. A number alone is in {own}s, or per {own}.")


def edit_rows(form: Form, *path: str | int, title: str = "") -> None:
    """A list of flat models, one a row, with a column for each number or text."""
    about, draft = form.about(*path), form.draft
    fields = inputs_of(about.models[0])
    types = {name: "string" if field.scalar is str else float for name, field in fields.items()}
    blanks = {name: "" for name, field in fields.items() if field.scalar is str}
    edited = edit_figures(
        form.key(*path),
        lambda: pd.DataFrame(draft.get(*path), columns=list(fields)).astype(types).fillna(blanks),
        {name: field.kind for name, field in fields.items()},
        form.labels,
        column_config={name: column(field, form.labels) for name, field in fields.items()},
        num_rows="dynamic",
    )
    filled = (
        {name: cell for name, cell in row.items() if pd.notna(cell) and cell != ""}
        for row in edited.to_dict("records")
    )
    rows = [row for row in filled if row]
    draft.set(path, rows)
    title = title or about.title
    form.slot(*path, title=title)
    # A refusal counts rows from 0, which the table does not show.
    if (position := _first_invalid(about.models[0], rows)) is not None:
        form.slot(*path, position, title=f"{title}, row {position + 1}")


def typed_column(title: str, kind: Kind, units: Units, help: str | None = None) -> Any:
    """A column of times or rates. Its cells carry their unit, if it is one of the calendar."""
    label = units.label(title, kind)
    if units.period:
        label = units.label(title, Kind.MONEY) if kind is Kind.MONEY_RATE else title
    return st.column_config.TextColumn(label, help=help, max_chars=100, alignment="right")


def column(field: Input, units: Units) -> Any:
    """How to head and edit a column of `edit_figures` that holds `field`."""
    if field.kind in TIMED:
        return typed_column(field.title, field.kind, units, field.help)
    label = units.label(field.title, field.kind)
    if field.scalar is str:
        return st.column_config.TextColumn(label, help=field.help)
    step = 1 if field.scalar is int else None
    return st.column_config.NumberColumn(label, help=field.help, step=step, format="%.12g")


def _first_invalid(model: type[Model], rows: list[dict[Any, Any]]) -> int | None:
    for position, row in enumerate(rows):
        try:
            model.model_validate(row)
        except ValidationError:
            return position
    return None
