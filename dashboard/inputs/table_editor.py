"""Editable tables whose edits live in the draft."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st
from pydantic import ValidationError

from analytics.fields import Input, Model, inputs_of
from analytics.units import Units
from dashboard.inputs.form import Form


def edit_table(key: str, build: Callable[[], pd.DataFrame], **options: Any) -> pd.DataFrame:
    """Streamlit replays edits on the table it was first given, so keep that one while it lives."""
    if key not in st.session_state:
        st.session_state[f"{key}:start"] = build()
    return st.data_editor(st.session_state[f"{key}:start"], key=key, hide_index=True, **options)


def edit_rows(form: Form, *path: str | int, title: str = "") -> None:
    """A list of flat models, one a row, with a column for each number or text."""
    about, draft = form.about(*path), form.draft
    fields = inputs_of(about.models[0])
    types = {name: "string" if field.scalar is str else float for name, field in fields.items()}
    blanks = {name: "" for name, field in fields.items() if field.scalar is str}
    edited = edit_table(
        form.key(*path),
        lambda: pd.DataFrame(draft.get(*path), columns=list(fields)).astype(types).fillna(blanks),
        column_config={name: column(field, draft.labels) for name, field in fields.items()},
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


def column(field: Input, units: Units) -> Any:
    """How to head and edit a column that holds `field`."""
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
