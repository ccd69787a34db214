"""A time in whole steps: a range, a list of times with weights, or any continuous pattern."""

from typing import Any

import pandas as pd
import streamlit as st

from analytics.analyses.wear_out import with_same_mean
from dashboard.inputs.distribution import distribution_input
from dashboard.inputs.form import Form
from dashboard.inputs.table_editor import column, edit_figures

_FORMS = {
    "discrete-uniform": "A range of whole numbers",
    "discrete": "A list of times",
    "exponential": "A smooth pattern, rounded up",
}


def step_time_input(form: Form, *path: str | int) -> None:
    about, current = form.about(*path), form.draft.get(*path)
    shown = current["dist"] if current["dist"] in _FORMS else "exponential"
    chosen = st.selectbox(
        f"{about.title}: given as",
        list(_FORMS),
        index=list(_FORMS).index(shown),
        format_func=_FORMS.__getitem__,
        help=about.help,
        key=form.key(*path, "form"),
    )
    if chosen != shown:
        form.draft.set(path, with_same_mean(current, chosen))
        form.draft.replace(form.draft.data)
        st.rerun()
    if chosen == "exponential":
        distribution_input(form, *path)
        return
    if chosen == "discrete":
        _edit_outcomes(form, *path)
    else:
        form.number(*path, "low", title=f"{about.title}: shortest")
        form.number(*path, "high", title=f"{about.title}: longest")
    form.slot(*path, title=about.title)


def _edit_outcomes(form: Form, *path: str | int) -> None:
    names = ("values", "weights")
    fields = {name: form.about(*path, name) for name in names}
    edited = edit_figures(
        form.key(*path, "outcomes"),
        lambda: pd.DataFrame({name: form.draft.get(*path, name) for name in names}, dtype=float),
        {name: field.kind for name, field in fields.items()},
        form.labels,
        column_config={name: column(field, form.labels) for name, field in fields.items()},
        num_rows="dynamic",
    ).dropna(how="all")
    for name in names:
        cells: list[Any] = [None if pd.isna(cell) else cell for cell in edited[name].tolist()]
        form.draft.set((*path, name), cells)
        if None in cells:
            row = cells.index(None)
            where = f"{form.about(*path).title}, row {row + 1}, {form.about(*path, name).title}"
            form.slot(*path, name, row, title=where)
