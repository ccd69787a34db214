"""The scenario that a page is editing. It outlives widgets, so edits survive a change of page."""

from typing import Any, NamedTuple

import streamlit as st

from analytics import Scenario
from analytics.catalogue import scenario_class
from analytics.errors import FieldPath
from analytics.model.editing.settings import Settings, as_kept
from analytics.paths import value_at, with_value
from analytics.scenario import PLANT_INPUTS
from analytics.units import Units


class Snapshot(NamedTuple):
    """All that a draft holds. Data is never changed in place, so this costs next to nothing."""

    data: dict[str, Any]
    settings: Settings
    tab: str

    def differs_from(self, other: "Snapshot") -> bool:
        """Turning to another question, even for the first time, is no difference."""
        ours, theirs = (_with_open(s.settings, s.data) for s in (self, other))
        return common_part(self.data) != common_part(other.data) or any(
            ours[analysis] != theirs[analysis] for analysis in ours.keys() & theirs.keys()
        )


class Draft:
    """Plain scenario data, which may be invalid for a while. Empty until a page first fills it.

    `tab` is the open tab, on a page that has one for each question; `wanted_tab` opens another.
    `start_state` is a new object whenever the draft begins on other equipment.
    """

    def __init__(self, page: str) -> None:
        self.page = page
        self.data: dict[str, Any] = {}
        self.tab = self.wanted_tab = ""
        self.start_state: Snapshot | None = None
        self._generation = 0
        self._other_analyses: Settings = {}

    @classmethod
    def of(cls, page: str) -> "Draft":
        return st.session_state.setdefault(f"draft:{page}", cls(page))

    @property
    def model(self) -> type[Scenario]:
        return scenario_class(self.data["analysis"])

    @property
    def labels(self) -> Units:
        return Units(self.data.get("time_unit", ""), self.data.get("currency", ""))

    @property
    def settings(self) -> Settings:
        """The own inputs of each question that has been asked, the open one included."""
        return _with_open(self._other_analyses, self.data)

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

    def start(self, data: dict[str, Any], settings: Settings | None = None, tab: str = "") -> None:
        """Begin on other equipment, to which the settings of earlier questions do not apply."""
        self.restore(Snapshot(data, settings or {}, tab))
        self.start_state = self.snapshot()

    def snapshot(self) -> Snapshot:
        return Snapshot(self.data, self.settings, self.tab)

    def restore(self, snapshot: Snapshot) -> None:
        self._other_analyses = dict(snapshot.settings)
        self.tab = self.wanted_tab = snapshot.tab
        self.replace(snapshot.data)

    def ask(self, analysis: str, defaults: dict[str, Any]) -> None:
        """Put another question to the same system, keeping each question's own settings."""
        if analysis != self.data["analysis"]:
            self._other_analyses = self.settings
            self.data = self.settings_of(analysis, defaults) | common_part(self.data)

    def revise(self, settings: Settings) -> None:
        """Change the settings of some questions, which need not be open."""
        self._other_analyses = self._other_analyses | settings
        if self.data["analysis"] in settings:
            self.replace(settings[self.data["analysis"]] | common_part(self.data))

    def settings_of(self, analysis: str, defaults: dict[str, Any]) -> dict[str, Any]:
        """The inputs other than the system that were last given to `analysis` on this page."""
        return self.settings.get(analysis, defaults | {"analysis": analysis})


def _with_open(settings: Settings, data: dict[str, Any]) -> Settings:
    return as_kept(settings | {data["analysis"]: own_part(data)})


def common_part(data: dict[str, Any]) -> dict[str, Any]:
    """The inputs that every question about one system shares."""
    return {key: data[key] for key in PLANT_INPUTS if key in data}


def own_part(data: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in data.items() if key not in PLANT_INPUTS}
