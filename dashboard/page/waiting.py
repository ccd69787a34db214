"""Work on a page that may be slow, stopped or refused.

Any click reruns the page, which ends the work in hand. Stop is a click that also has the rerun
refuse that work, where any other would start it again.
"""

import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from uuid import uuid4

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from analytics import ScenarioError
from analytics.compute import progress
from analytics.compute.isolation import on_behalf_of
from dashboard.outputs.markup import escape

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.25
_STOPPED, _TO_STOP = "work stopped in this run", "work to stop in the next run"


@contextmanager
def whole_page() -> Iterator[None]:
    """Work that no `working` block covers still ends with its run, and is refused in words."""
    st.session_state[_STOPPED] = st.session_state.pop(_TO_STOP, set())
    # Behind a proxy and with no sign-in, all are one visitor, and are served in order of arrival.
    visitor = str(st.user.get("email") or st.context.ip_address)
    with on_behalf_of(visitor), progress.watch(lambda *_: _end_if_unwanted()), side_question():
        yield


def working(name: str = "") -> AbstractContextManager[None]:
    """Show a spinner, and after a second the progress and a Stop button.

    After Stop the block is refused, beside a button to run it again. With no `name`, it is known
    by the line that it is on.
    """
    caller = sys._getframe(1)
    return _working(name or f"{caller.f_globals['__name__']}:{caller.f_lineno}")


def was_stopped(name: str) -> bool:
    return name in _stopped()


@contextmanager
def side_question() -> Iterator[None]:
    """A refusal here leaves the main answer standing."""
    try:
        yield
    except ScenarioError as error:
        st.warning(escape(f"This cannot be shown. {error}."))


@contextmanager
def _working(name: str) -> Iterator[None]:
    slot = st.empty()
    if was_stopped(name):
        slot.button("Run again", key=_new_key(), icon=":material/refresh:", type="primary")
        raise ScenarioError("You stopped the work")
    try:
        with slot, ExitStack() as spinner, progress.watch(_Progress(slot, name, spinner)):
            spinner.enter_context(st.spinner("Working it out"))
            yield
    finally:
        slot.empty()


class _Progress:
    def __init__(self, slot: DeltaGenerator, name: str, spinner: ExitStack) -> None:
        self._slot, self._name, self._spinner = slot, name, spinner
        self._began = time.monotonic()
        self._due = self._began + _QUIET_SECONDS
        self._bar: DeltaGenerator | None = None

    def __call__(self, label: str, share: float) -> None:
        _end_if_unwanted()
        if (now := time.monotonic()) < self._due:
            return
        self._due = now + _REDRAW_SECONDS
        if self._bar is None:
            self._spinner.close()
            row = self._slot.container(horizontal=True, vertical_alignment="bottom")
            self._bar = row.empty()
            stop = {_TO_STOP: _stopped() | {self._name}}
            row.button("Stop", key=_new_key(), on_click=lambda: st.session_state.update(stop))
        so_far = f": {share:.0%}" if share else f" ({now - self._began:.0f} s)"
        self._bar.progress(min(share, 1.0), escape(label + so_far))


def _stopped() -> set[str]:
    return st.session_state.get(_STOPPED, set())


def _end_if_unwanted() -> None:
    """Streamlit ends a run whose visitor has left or clicked when it next reads its session."""
    _stopped()


def _new_key() -> str:
    """A block in a loop draws its button more than once."""
    return f"work:{uuid4()}"
