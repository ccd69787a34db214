"""Work on a page that may be slow, or refused."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from analytics import ScenarioError
from analytics.compute import progress
from dashboard.outputs.markup import escape


@contextmanager
def working() -> Iterator[None]:
    """Show a spinner after half a second, and a bar if the solver reports its progress."""
    slot, drawn_at = st.empty(), time.monotonic() + 0.5

    def update(label: str, share: float) -> None:
        nonlocal drawn_at
        if time.monotonic() - drawn_at > 0.2:
            drawn_at = time.monotonic()
            slot.progress(min(share, 1.0), f"{escape(label)}: {share:.0%}")

    try:
        with slot, st.spinner("Working it out"), progress.watch(update):
            yield
    finally:
        slot.empty()


@contextmanager
def side_question() -> Iterator[None]:
    """A refusal here leaves the main answer standing."""
    try:
        yield
    except ScenarioError as error:
        st.warning(escape(f"This cannot be shown. {error}."))
