"""A time that is typed with its unit, such as "6 weeks", and kept in the scenario's own."""

import streamlit as st

from analytics.errors import quoted
from analytics.systems.editing.entry import read_time, time_text
from dashboard.inputs.form import Form
from dashboard.outputs.markup import escape, escape_label


def time_input(
    form: Form, *path: str | int, title: str, example: str, needed: bool = False
) -> None:
    """Text that cannot be read stays in the box, and the last good value in the draft.

    A time that is `needed` stays in the draft as None when it is emptied, and so shows as a gap.
    """
    about, units, key = form.about(*path), form.draft.labels, form.key(*path, "typed")
    held = form.draft.get(*path)

    def read() -> None:
        if not (text := st.session_state[key].strip()):
            form.draft.set(path, None)
            if needed:
                form.draft.set(path[:-1], form.draft.get(*path[:-1]) | {path[-1]: None})
        elif text != time_text(held, units):
            try:
                form.draft.set(path, read_time(text, units))
            except ValueError as fault:
                st.session_state[f"{key}:fault"] = f"{about.title}: {quoted.repr(text)} {fault}."
                return
        st.session_state.pop(f"{key}:fault", None)

    if key not in st.session_state or st.session_state[f"{key}:drawn"] != (held, units):
        st.session_state.pop(f"{key}:fault", None)
        st.session_state[key], st.session_state[f"{key}:drawn"] = (
            time_text(held, units),
            (held, units),
        )
    st.text_input(
        title if units.per_year else escape_label(units.label(title, about.kind)),
        placeholder=f"Such as {example}" if units.per_year else None,
        help=escape(f"{about.help} A number alone is in {units.plural}."),
        key=key,
        on_change=read,
    )
    if fault := st.session_state.get(f"{key}:fault"):
        st.error(escape(f"{fault} Until it is mended, its last good value is used."))
    form.slot(*path, title=about.title)
