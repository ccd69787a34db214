"""Advice that a button has put into the system, and the way back."""

from typing import Any

import streamlit as st

from dashboard.outputs.markup import escape
from dashboard.page.draft import Draft


def apply(draft: Draft, changes: dict[str, Any], note: str) -> None:
    """`changes` holds the new `system`, and perhaps a new `name`."""
    before = {key: draft.data.get(key, "") for key in changes}
    st.session_state[f"{draft.page}:applied"] = note, before, changes["system"]
    draft.replace(draft.data | changes)


def show_applied(draft: Draft) -> None:
    """Say what was last applied, for as long as the system still has it, and offer to undo it."""
    note, before, system = st.session_state.get(f"{draft.page}:applied", ("", {}, None))
    if system is not None and system == draft.get("system"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.success(escape(note), icon=":material/check:")
            st.button("Undo", on_click=lambda: draft.replace(draft.data | before))
