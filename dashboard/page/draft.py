"""The scenario that a page is editing. It outlives widgets, so edits survive a change of page."""

from typing import Any

import streamlit as st

from analytics import Scenario
from analytics.catalogue import scenario_class
from analytics.errors import FieldPath
from analytics.paths import value_at, with_value
from analytics.units import Units

_COMMON = ("name", "time_unit", "currency", "system")


class Draft:
    """Plain scenario data, which may be invalid for a while. Empty until a page first fills it."""

    def __init__(self, page: str) -> None:
        self.page = page
        self.data: dict[str, Any] = {}
        self._generation = 0
        self._other_analyses: dict[str, dict[str, Any]] = {}

    @classmethod
    def of(cls, page: str) -> "Draft":
        return st.session_state.setdefault(f"draft:{page}", cls(page))

    @property
    def model(self) -> type[Scenario]:
        return scenario_class(self.data["analysis"])

    @property
    def labels(self) -> Units:
        return Units(self.data.get("time_unit", ""), self.data.get("currency", ""))

    def key(self, *parts: object) -> str:
        """A widget key. It changes with `replace`, so that widgets show the new values."""
        return ":".join(map(str, (self.page, self._generation, *parts)))

    def get(self, *path: str | int) -> Any:
        return value_at(self.data, path)

    def set(self, path: FieldPath, value: Any) -> None:
        """Record what a widget returned. None removes the input."""
        self.data = with_value(self.data, path, value)

    def replace(self, data: dict[str, Any]) -> None:
        """Change the scenario from outside its widgets, as a link or a button does."""
        self.data = data
        self._generation += 1

    def start(self, data: dict[str, Any]) -> None:
        """Begin on other equipment, to which the settings of earlier questions do not apply."""
        self._other_analyses.clear()
        self.replace(data)

    def ask(self, analysis: str, defaults: dict[str, Any]) -> None:
        """Put another question to the same system, keeping each question's own settings."""
        if analysis != self.data["analysis"]:
            common = {key: self.data[key] for key in _COMMON if key in self.data}
            self.data = self.settings_of(analysis, defaults) | common

    def settings_of(self, analysis: str, defaults: dict[str, Any]) -> dict[str, Any]:
        """The inputs other than the system that were last given to `analysis` on this page."""
        own = {key: value for key, value in self.data.items() if key not in _COMMON}
        self._other_analyses[self.data["analysis"]] = own
        return self._other_analyses.get(analysis, defaults | {"analysis": analysis})
