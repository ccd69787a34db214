"""What the designer remembers between reruns: the selection, and the steps to undo."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import streamlit as st

from analytics import ScenarioError
from analytics.errors import FieldPath
from analytics.model import classes_in, modes_in
from analytics.model.editing import edits, jobs, modes, settings
from analytics.model.editing.edits import Edit
from analytics.model.editing.modes import Reshaped
from analytics.model.editing.outline import ROOT, Spot, SystemData, every_block, spot_at
from analytics.model.editing.undo import UndoStack
from dashboard.page.draft import Draft, common_part, own_part


def empty_scenario() -> dict[str, Any]:
    return {
        "analysis": "availability",
        "name": "Your system",
        "time_unit": "hour",
        "currency": "$",
        "system": {"components": {}},
    }


class Workbench:
    """`top` is the block that the diagram shows: the whole structure, or one subsystem.

    `mode` is the failure mode whose figures show, while its asset is selected.
    """

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.history = UndoStack(self._snapshot())
        self.top: FieldPath = ROOT
        self.selected: FieldPath = ROOT
        self.mode = self.refusal = ""
        self._start_state = draft.start_state

    @classmethod
    def of(cls, draft: Draft) -> "Workbench":
        """A plant or a link gets a new one, or Undo would put one plant in another's place."""
        key, state = f"workbench:{draft.page}", st.session_state
        if key not in state or state[key]._start_state is not draft.start_state:
            state[key] = cls(draft)
        return state[key]

    @property
    def system(self) -> SystemData:
        return self.draft.data["system"]

    def spot(self) -> Spot | None:
        """The selected block. If it has gone, as after an undo, the nearest one around it."""
        if self.draft.get("system", *self.top) is None:
            self.top = ROOT
        self._select_whole_asset()
        for path in [*(self.selected[:n] for n in range(len(self.selected), 0, -1)), self.top]:
            try:
                spot = spot_at(self.system, path)
            except LookupError:
                continue
            self.selected = path
            return spot
        self.selected = ROOT
        return None

    def _select_whole_asset(self) -> None:
        """A search or a gap may lead to one of its modes."""
        kind, asset, *_ = *self.selected, ""
        if kind == "subsystems" and asset in modes_in(self.system):
            self.mode = str(self.draft.get("system", *self.selected))
            mentions = (path for path, block in every_block(self.system) if block == asset)
            self.top, self.selected = ROOT, next(mentions, ROOT)

    def select(self, path: FieldPath) -> None:
        self.selected = path

    def apply(self, edit: Callable[..., Edit], *arguments: Any) -> None:
        """Make one of `edits` to the selected block."""
        self.change(lambda system: edit(system, self.selected, *arguments))

    def change(
        self, edit: Callable[[SystemData], Edit], revised: settings.Settings | None = None
    ) -> None:
        """`revised` has the settings that change along with the system."""
        try:
            system, self.selected = edit(self.system)
        except ScenarioError as error:
            self.refusal = error.reason
        else:
            self.record()
            self.draft.revise(revised or {})
            self.draft.replace(self.draft.data | {"system": jobs.pruned(system)})
            self.record()

    def rename(self, name: str) -> None:
        names = edits.new_names(self.system, spot_at(self.system, self.selected).block, name)
        self.change(lambda system: edits.rename(system, self.selected, name), self._settings(names))

    def reshape(self, edit: Callable[[SystemData], Reshaped]) -> None:
        """Make a change to modes or jobs. A refusal is raised, to be shown beside its control."""
        system, names = edit(self.system)
        self.change(lambda _: Edit(system, self.selected), self._settings(names))

    def _settings(self, names: Mapping[str, str]) -> settings.Settings:
        """Whatever a question has set for a component goes along with its name."""
        revised, classes = self.draft.settings, classes_in(self.system)
        for old, new in names.items():
            parts = (self.system["components"].get(name, {}) for name in classes.get(old, [old]))
            has_tags = any(part.get("tags") for part in parts)
            revised = {
                analysis: settings.renamed(own, old, new, has_tags=has_tags)
                for analysis, own in revised.items()
            }
        return revised if names else {}

    def start(self, data: dict[str, Any]) -> None:
        """Begin on other equipment, as a step that can be undone."""
        self.top = self.selected = ROOT
        self.record()
        self.draft.start(data, tab="design")
        self._start_state = self.draft.start_state

    def follow_inputs(self) -> None:
        """A figure that was typed may bear on a job, or on the asset's other modes."""
        self.draft.set(
            ("system",), modes.in_step(self.history.present.plant["system"], self.system)
        )
        self.record()

    def record(self) -> None:
        """Whatever changed the draft, even another page, becomes a step to undo."""
        self.history.record(self._snapshot())

    def undo(self) -> None:
        self._go_to(self.history.undo())

    def redo(self) -> None:
        self._go_to(self.history.redo())

    def _go_to(self, step: "_Step") -> None:
        asked = self.draft.settings.items()
        self.draft.revise({a: settings.with_names(own, step.naming.get(a, {})) for a, own in asked})
        self.draft.replace(own_part(self.draft.data) | step.plant)

    def _snapshot(self) -> "_Step":
        """An empty label is the same as none, so that drawing its box is no step to undo."""
        plant = {key: value for key, value in common_part(self.draft.data).items() if value != ""}
        naming = {a: settings.naming_components(own) for a, own in self.draft.settings.items()}
        return _Step(plant, {analysis: own for analysis, own in naming.items() if own})


class _Step(NamedTuple):
    """`naming` has the settings that name components, and so must go back along with them."""

    plant: dict[str, Any]
    naming: settings.Settings
