"""Inputs bound to a draft. Labels, help and choices come from the scenario's model."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from analytics import Scenario, ScenarioError
from analytics.errors import FieldPath
from analytics.fields import Input, input_at
from analytics.units import Kind, Units, percent
from analytics.units.typed import TIMED
from dashboard.inputs.typed_time import typed_box
from dashboard.outputs.markup import escape, escape_label
from dashboard.page.draft import Draft


class Form:
    """Each method draws a widget for the input at `path`, and writes what it holds to the draft."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self._slots: dict[FieldPath, tuple[DeltaGenerator, str | None]] = {}

    @property
    def labels(self) -> Units:
        return Scenario.labels_of(self.draft.data)

    def number(self, *path: str | int, title: str = "", blank: str = "") -> Any:
        """`blank` says what an optional input means when it is left empty."""
        about = self.about(*path)
        if about.kind in TIMED and about.scalar is not int:
            self.typed(*path, title=title, blank=blank)
        else:
            self._plain_number(path, title, blank)
        return self.draft.get(*path)

    def typed(self, *path: str | int, title: str = "", blank: str = "", **options: Any) -> None:
        """A time or a rate, which takes a unit. `options` override those of `typed_box`."""
        about = self.about(*path)
        usual: dict[str, Any] = {
            "write": partial(self.draft.set, path),
            "can_be_empty": about.nullable,
        }
        typed_box(
            title or about.title,
            about.kind,
            self.labels,
            self._current(path),
            key=self.key(*path, "typed"),
            help=about.help,
            blank=blank,
            **usual | options,
        )
        self._slot_for(path, title)

    def _plain_number(self, path: FieldPath, title: str, blank: str) -> None:
        about = self.about(*path)
        factor = 100 if about.kind is Kind.SHARE else 1
        value = self._current(path)
        if value is not None:
            # The draft keeps its own digits until the user types others.
            digits = 7 if about.kind is not Kind.SHARE and abs(value) < 1_000 else 15
            value = int(value) if about.scalar is int else float(f"{value * factor:.{digits}g}")
        typed = number_box(
            self.label(about, title),
            value,
            self.key(*path),
            can_be_empty=about.nullable,
            step=1 if about.scalar is int else arrow_step(value),
            format="%d" if about.scalar is int else "%.12g",
            help=escape(about.help) or None,
            placeholder=blank or None,
        )
        if typed != value:
            is_scaled = typed is not None and factor != 1
            self.draft.set(path, float(f"{(typed or 0) / factor:.15g}") if is_scaled else typed)
        self._slot_for(path, title)

    def _slot_for(self, path: FieldPath, title: str) -> None:
        is_name = title and not title.endswith("?")
        self.slot(*path, title=title if is_name else self.about(*path).title)

    def choice(
        self, *path: str | int, options: Mapping[Any, str], title: str = "", menu: bool = False
    ) -> Any:
        """`options` gives each value its plain label."""
        about = self.about(*path)
        widget: Any = st.selectbox if menu else st.radio
        chosen = widget(
            title or about.title,
            list(options),
            index=list(options).index(self._current(path)),
            format_func=options.get,
            help=escape(about.help) or None,
            key=self.key(*path),
        )
        return self._record(path, chosen, title or about.title)

    def text(self, *path: str | int) -> str:
        about = self.about(*path)
        typed = st.text_input(
            about.title, self._current(path), help=escape(about.help) or None, key=self.key(*path)
        )
        return self._record(path, typed, about.title)

    def units(self) -> None:
        """The labels for time and money, which every scenario has."""
        with st.expander("Units"):
            before = self.labels
            self.text("time_unit")
            self.text("currency")
            st.caption(
                "Changing these converts nothing: 20 hours becomes 20 days. To give one figure in "
                "another unit, type it in its box, as in “6 weeks”."
            )
            if self.labels.converts:
                self._cost_period()
        if self.labels != before:
            st.rerun()  # the inputs above were drawn with the old labels

    def _cost_period(self) -> None:
        about, key = self.about("cost_period"), self.key("cost_period")

        def write() -> None:
            period = st.session_state[key]
            self.draft.set(("cost_period",), None if period == "year" else period)

        st.session_state[key] = self.labels.cost_period
        st.selectbox(about.title, about.choices, help=about.help, key=key, on_change=write)

    def about(self, *path: str | int) -> Input:
        return input_at(self.draft.model, path, self.draft.data)

    def key(self, *parts: object) -> str:
        return self.draft.key(self.draft.data["analysis"], *parts)

    def label(self, about: Input, title: str = "") -> str:
        return escape_label(self.draft.labels.label(title or about.title, about.kind))

    def slot(self, *path: str | int, title: str | None = None) -> None:
        """Keep a place, here, for a refusal of anything at or under `path`."""
        self._slots[path] = st.empty(), title

    def refuse(self, error: ScenarioError) -> str:
        """Put the message beside the input at fault, and return it."""
        near = [path for path in self._slots if error.path[: len(path)] == path]
        if not near:
            return escape(f"{error}.")
        path = max(near, key=len)
        slot, title = self._slots[path]
        inner = [str(step).replace("_", " ") for step in error.path[len(path) :]]
        reason = error.reason
        if not inner and title and (about := self.about(*path)).kind is Kind.SHARE:
            low, high = about.bounds.get("ge", 0), about.bounds.get("le", 1)
            if (value := self.draft.get(*path)) is not None and not low <= value <= high:
                reason = f"must be from {percent(low)} to {percent(high)}"
        message = escape(f"{' › '.join([title or error.field, *inner * bool(title)])}: {reason}.")
        slot.error(message)
        return message

    def _current(self, path: FieldPath) -> Any:
        value = self.draft.get(*path)
        return self.about(*path).default if value is None else value

    def _record(self, path: FieldPath, value: Any, title: str) -> Any:
        if value != self._current(path):
            self.draft.set(path, value)
        self.slot(*path, title=title)
        return value


def number_box(label: str, value: Any, key: str, *, can_be_empty: bool, **options: Any) -> Any:
    """A box that starts at `value`, even if the browser draws it only after several reruns."""
    st.session_state.setdefault(key, value)
    if not can_be_empty:
        return st.number_input(label, value=value, key=key, **options)
    # Only a box with no default can be emptied. A value in the session is sent just once, and a
    # browser that missed it would report the box as emptied, so send it on every rerun.
    st.session_state[key] = st.session_state[key]
    return st.number_input(label, value=None, key=key, **options)


def arrow_step(value: float | None) -> float:
    """About a tenth of the leading digit, so that the arrows make a useful change."""
    return 10.0 ** (math.floor(math.log10(abs(value))) - 1) if value else 1.0
