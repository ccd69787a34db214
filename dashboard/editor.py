"""Editable tables whose edits live in the draft."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from analytics.fields import inputs_of
from analytics.units import Kind
from dashboard.form import Form


def edit_table(key: str, build: Callable[[], pd.DataFrame], **options: Any) -> pd.DataFrame:
    """Streamlit replays edits on the table it was first given, so keep that one while it lives."""
    if key not in st.session_state:
        st.session_state[f"{key}:start"] = build()
    return st.data_editor(st.session_state[f"{key}:start"], key=key, hide_index=True, **options)


def edit_rows(form: Form, *path: str | int, title: str = "") -> None:
    """A list of flat models, one a row, with a column for each numeric field."""
    draft = form.draft
    fields = inputs_of(form.about(*path).models[0])
    columns = {
        name: st.column_config.NumberColumn(
            draft.labels.label(field.title, field.kind),
            help=field.help,
            step=1 if field.kind is Kind.COUNT else None,
        )
        for name, field in fields.items()
        if field.scalar in (int, float)
    }
    edited = edit_table(
        form.key(*path),
        lambda: pd.DataFrame(draft.get(*path), columns=list(columns), dtype=float),
        column_config=columns,
        num_rows="dynamic",
    )
    rows = edited.dropna(how="all").to_dict("records")
    draft.set(path, [{name: v for name, v in row.items() if pd.notna(v)} for row in rows])
    form.slot(*path, title=title or form.about(*path).title)
