"""The saved plant that a draft is editing, and what becomes of each change to it."""

from contextlib import suppress

import streamlit as st

from analytics import ScenarioError
from analytics.history import saved_plants
from analytics.history.saved_plants import ConflictError, ListedPlant
from analytics.history.saved_runs import MAX_NAME
from cache.home import StoreError
from dashboard.designer.workbench import empty_scenario
from dashboard.page.draft import Draft, Snapshot


class OpenPlant:
    """Looking changes nothing: only an edit creates a plant, or saves a revision of it.

    `plant` is the revision that the next save follows, and None until the first one.
    """

    _saved: Snapshot
    _ours_since: int

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self._begin(None, draft.start_state or Snapshot(empty_scenario(), {}, ""))

    @classmethod
    def of(cls, draft: Draft) -> "OpenPlant":
        opened = st.session_state.setdefault(f"plant:{draft.page}", cls(draft))
        opened._let_go_if_restarted()
        return opened

    @property
    def differs(self) -> bool:
        """Whether the draft holds something else than what was last saved or opened."""
        return self.draft.snapshot().differs_from(self._saved)

    @property
    def is_earlier(self) -> bool:
        """Whether Back has led to a step before the one that is saved."""
        return self.plant is not None and self.differs and not self._is_edited

    def load(self, plant_id: str, tab: str = "") -> None:
        plant = saved_plants.load(plant_id)
        data = {"analysis": "availability", "system": {"components": {}}} | plant.data
        self.draft.start(data, plant.settings, tab)
        self._begin(plant, self.draft.snapshot())

    def show_earlier(self, step: Snapshot, revision: int) -> None:
        """Going back saves nothing, or leaving the page by Back would undo all the work on it."""
        self.draft.restore(step)
        self._seen, self._is_edited = step, False
        self.shown_revision = revision

    def save_if_edited(self) -> None:
        """Never raises: `problem` says why an edit is not saved, and `is_overtaken` by whom."""
        now = self.draft.snapshot()
        self._is_edited |= now.differs_from(self._seen)
        self._seen = now
        self._saved = self._saved._replace(settings=now.settings | self._saved.settings)
        if self._is_edited:
            self.save()
        elif self.plant:
            with suppress(ScenarioError, StoreError):
                latest = saved_plants.describe(self.plant.id)
                self.is_overtaken = latest.revision != self.plant.revision

    def save(self, *, over_theirs: bool = False) -> None:
        now, self.problem, self._is_edited = self.draft.snapshot(), "", True
        try:
            if self.plant is None:
                plant = saved_plants.create(now.data, settings=now.settings)
            else:
                base = self._base(self.plant, over_theirs)
                plant = saved_plants.save(self.plant.id, base, now.data, settings=now.settings)
        except ConflictError:
            self.is_overtaken = True
        except (ScenarioError, StoreError) as error:
            self.problem = str(error)
        else:
            ours_since = self._ours_since if self.plant and not over_theirs else plant.revision
            self._begin(plant, now)
            self._ours_since = ours_since

    def save_as_copy(self) -> None:
        name = f"{self.draft.get('name') or 'Plant'}"[: MAX_NAME - 7] + " (copy)"
        data, source = self.draft.data | {"name": name}, None
        with suppress(ScenarioError, StoreError):  # the original may be the trouble
            source = saved_plants.load(self.plant.id).source if self.plant else None
        try:
            plant = saved_plants.create(data, source, settings=self.draft.settings)
        except StoreError as error:
            self.problem = str(error)
        else:
            self.draft.replace(data)
            self._begin(plant, self.draft.snapshot())

    def _base(self, plant: ListedPlant, over_theirs: bool) -> int:
        """An earlier step may replace this session's later ones, but nobody else's."""
        if over_theirs:
            return saved_plants.describe(plant.id).revision
        return plant.revision if self.shown_revision >= self._ours_since else self.shown_revision

    def _let_go_if_restarted(self) -> None:
        """A link, a file or an example is other equipment, and must not overwrite this plant."""
        if self.draft.start_state and self.draft.start_state is not self._start_state:
            self._begin(None, self.draft.start_state)

    def _begin(self, plant: ListedPlant | None, state: Snapshot) -> None:
        self.plant = plant
        self.shown_revision = self._ours_since = plant.revision if plant else 0
        self.problem = ""
        self.is_overtaken = self._is_edited = False
        self._saved = self._seen = state
        self._start_state = self.draft.start_state
