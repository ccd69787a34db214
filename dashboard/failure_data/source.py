"""The file behind the page's scenario. A link carries one scenario, but a log gives several."""

from typing import Any

import streamlit as st

from analytics import Result, ScenarioError
from analytics.failure_data import synthetic
from analytics.records.readings import Reading
from analytics.running import recall
from dashboard.page.draft import Draft

_KEY = "failure-data:source"
_VIEWS = {"lives": "How long it lasts", "trend": "Trend", "repairs": "Repair times"}
_COSTS = ("currency", "pm_cost", "failure_cost")


class Source:
    """Remembers what was set in each view of each component."""

    def __init__(self, reading: Reading, *, is_example: bool = False) -> None:
        self.reading, self.is_example = reading, is_example
        self.component = max(reading.extracts, key=lambda name: len(reading.extracts[name].lives))
        self._scenarios: dict[str, dict[str, dict[str, Any]]] = {}
        self.view = next(iter(self.scenarios))

    @classmethod
    def behind(cls, draft: Draft) -> "Source | None":
        """None if the draft came from elsewhere, such as a link to someone else's data."""
        source = st.session_state.get(_KEY)
        if source is None and draft.data.get("name", "").startswith(synthetic.NAME):
            source = st.session_state[_KEY] = cls.example()
        if source is None:
            return None
        for view, scenario in source.scenarios.items():
            if all(scenario.get(data) == draft.get(data) for data in ("records", "histories")):
                source.view, source.scenarios[view] = view, draft.data
                return source
        return None

    @classmethod
    def example(cls) -> "Source":
        source = cls(synthetic.reading(), is_example=True)
        source.scenarios["lives"] |= synthetic.COSTS
        return source

    @property
    def scenarios(self) -> dict[str, dict[str, Any]]:
        if self.component not in self._scenarios:
            self._scenarios[self.component] = self.reading.scenarios(self.component)
        return self._scenarios[self.component]

    def answer(self, view: str) -> Result | None:
        """For a view that is not on show. None if there is none, or its inputs are unfinished."""
        try:
            return recall(self.scenarios[view]) if view in self.scenarios else None
        except ScenarioError:
            return None

    def open(self, draft: Draft) -> None:
        """Show this source. Reading the same file another way keeps the costs that were typed."""
        before = Source.behind(draft)
        if before and before.reading.name == self.reading.name:
            if before.component in self.reading.extracts:
                self.component = before.component
            costs = before.scenarios.get("lives", {})
            self.scenarios.get("lives", {}).update({n: costs[n] for n in _COSTS if n in costs})
        st.session_state[_KEY] = self
        self._show(draft)

    def choose(self, draft: Draft) -> None:
        """Menus for the component and for what to ask about it."""

        def switch(part: str, key: str) -> None:
            self.scenarios[self.view] = draft.data
            setattr(self, part, st.session_state[key])
            self._show(draft)

        components, views = list(self.reading.extracts), list(self.scenarios)
        if len(components) > 1:
            key = draft.key("component")
            st.selectbox(
                "Component in the file",
                components,
                components.index(self.component),
                format_func=lambda name: name or "(not named)",
                key=key,
                on_change=switch,
                args=("component", key),
            )
        if len(views) > 1:
            key = draft.key("view")
            st.radio(
                "Show",
                views,
                views.index(self.view),
                format_func=_VIEWS.__getitem__,
                key=key,
                on_change=switch,
                args=("view", key),
            )

    def _show(self, draft: Draft) -> None:
        self.view = self.view if self.view in self.scenarios else next(iter(self.scenarios))
        draft.replace(self.scenarios[self.view])
