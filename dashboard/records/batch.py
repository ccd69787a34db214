"""The files that one plant is to be made from, what the user has said of them, and the outcome."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import PurePath
from typing import Any, NamedTuple
from uuid import uuid4

import streamlit as st

from analytics import ScenarioError
from analytics.compute.isolation import isolated
from analytics.files.questions import Question
from analytics.history import saved_plants
from analytics.history.saved_plants import SavedPlant
from analytics.model.editing.modes import Reshaped
from analytics.model.editing.outline import SystemData
from analytics.records import plant as plants
from analytics.records.plant import (
    PRACTICE_TOPICS,
    Changes,
    Contents,
    File,
    RecordedPlant,
    Source,
    Told,
)
from dashboard.inputs.upload import Upload
from dashboard.page.waiting import working
from dashboard.records.editor import Change

_KEY = "records:batch"
_ABOUT_ALL = ("time-unit", "keep-duplicates", "group")
_MOST_ASSETS_COMPARED = 5_000


class Request(NamedTuple):
    """`last` is the record of the import that this one adds to."""

    files: list[File]
    answers: dict[str, str]
    last: dict[str, Any] | None


class _Read(NamedTuple):
    """Files that make no plant `alone` may still add to one, which their `assets` help to find."""

    contents: Contents | ScenarioError
    assets: set[str]
    alone: RecordedPlant | ScenarioError | None = None


@dataclass
class Batch:
    """`target` is the saved plant to update, whose last answers lie under the user's new ones.

    So do those that were `recalled` from a file, or from another plant.

    `said` has the answers about jobs and modes. `edits`, `costs` and `currency` are typed over the
    reading, so they need no second one.
    """

    uploads: list[Upload] = field(default_factory=list)
    is_handed: bool = False
    """Whether the files came from elsewhere than the page's uploader."""
    target: SavedPlant | None = None
    is_target_chosen: bool = False
    recalled: Told = field(default_factory=lambda: Told({}, {}))
    assets: set[str] = field(default_factory=set)
    said: Changes = field(default_factory=dict)
    edits: list[Change] = field(default_factory=list)
    costs: dict[str, dict[str, float | None]] = field(default_factory=dict)
    currency: str = ""
    key: str = field(default_factory=lambda: f"records:{uuid4()}")
    _request: Request | None = None
    _read: tuple[object, _Read] | None = None
    _outcome: RecordedPlant | ScenarioError | None = None

    @classmethod
    def current(cls) -> "Batch":
        return st.session_state.setdefault(_KEY, cls())

    @classmethod
    def hand(cls, name: str, content: bytes, answers: Mapping[str, str] | None = None) -> None:
        """Begin on a file that is already here."""
        upload = Upload(f"records:{uuid4()}", name, content, answers=dict(answers or {}))
        st.session_state[_KEY] = cls([upload], is_handed=True)

    @classmethod
    def begin_update(cls, plant: SavedPlant) -> None:
        st.session_state[_KEY] = cls(target=plant, is_target_chosen=True)

    @classmethod
    def forget(cls) -> None:
        st.session_state.pop(_KEY, None)

    def holding(self, files: Sequence[Any]) -> "Batch":
        """The batch of the uploader's files. One that stays keeps its answers."""
        held = {upload.key: upload for upload in self.uploads}
        keys = [f"records:{file.file_id}" for file in files]
        if keys == list(held) or (self.is_handed and not files):
            return self
        batch = st.session_state[_KEY] = Batch()
        names = {held[key].name for key in keys if key in held}
        for key, file in zip(keys, files, strict=True):
            upload = held.get(key) or Upload(key, _unlike(file.name, names), file.getvalue())
            names.add(upload.name)
            batch.uploads.append(upload)
        if not held or held.keys() & keys:
            batch.target, batch.is_target_chosen = self.target, self.is_target_chosen
            batch.recalled = self.recalled
            batch.said, batch.edits = self.said, self.edits
            batch.costs, batch.currency = self.costs, self.currency
        return batch

    @property
    def earlier(self) -> Told:
        return (Told.of(self.target.source) if self.target else Told({}, {})).then(self.recalled)

    @property
    def made(self) -> RecordedPlant | None:
        return self._outcome if isinstance(self._outcome, RecordedPlant) else None

    def request(self) -> Request:
        earlier = self.earlier
        answers = earlier.changed(self.said).answers
        files = []
        for upload in self.uploads:
            own = earlier.about(upload.name) | upload.answers
            answers |= {topic: own.pop(topic) for topic in _ABOUT_ALL if topic in own}
            files.append(File(upload.name, upload.content, own))
        return Request(files, answers, self.target.source if self.target else None)

    def read(self) -> RecordedPlant | ScenarioError:
        """Once for each set of answers. Stopping, or passing a server's limit, raises.

        A saved plant is taken as it is now, so that nobody's edit or update is lost.
        """
        self.target = self.target and saved_plants.load(self.target.id)
        request = self.request()
        if self._outcome is None or (request != self._request and not self._is_half_answered()):
            with working():
                self._outcome = self._worked_out(request)
            self._request = request
        return self._outcome

    def upload_in(self, question: Question) -> Upload:
        return next((u for u in self.uploads if u.name == question.path[0]), self.uploads[0])

    def with_typed(self, scenario: dict[str, Any]) -> dict[str, Any]:
        system = scenario["system"]
        for edit in self.edits:
            with suppress(ScenarioError):  # a later reading no longer has that job or mode
                system = edit(system).system
        system = _with_costs(self.costs, system).system
        return (
            scenario | ({"currency": self.currency} if self.currency else {}) | {"system": system}
        )

    def correct(self, edit: Change, answers: Changes) -> None:
        """If the orders cannot be read with these answers, it raises and all stays as it was."""
        before = self.said, self._request, self._outcome
        self.said = self.said | answers
        try:
            if isinstance(outcome := self.read(), ScenarioError):
                raise outcome
        except BaseException:  # a click elsewhere ends the run too
            self.said, self._request, self._outcome = before
            raise
        self.edits, self.costs = [*self.edits, partial(_with_costs, self.costs), edit], {}

    def _worked_out(self, request: Request) -> RecordedPlant | ScenarioError:
        """Reading and adding to a plant are two jobs, so that no worker needs memory for both.

        A change to a job or a mode needs no new reading of the files.
        """
        files, answers, _ = request
        of_files = {t: answer for t, answer in answers.items() if not t.startswith(PRACTICE_TOPICS)}
        if not self._read or self._read[0] != (files, of_files):
            self._read = (files, of_files), isolated(_read, files, answers, not self.target)
        contents, self.assets, alone = self._read[1]
        if isinstance(contents, ScenarioError):
            return contents
        if contents.told.answers != answers:
            contents, alone = replace(contents, told=contents.told._replace(answers=answers)), None
        if self.target:
            return isolated(_built, contents, plants.source_of(self.target))
        return alone or isolated(_built, contents, None)

    def _is_half_answered(self) -> bool:
        """A large file need not be read again after each of a dozen words."""
        question = self._outcome
        if not isinstance(question, Question) or not self._request:
            return False
        topics = {f"{question.topic}:{subject}" for subject in question.subjects}
        changed = {
            topic
            for now, before in zip(self.request()[0], self._request[0], strict=True)
            for topic, _ in (now.answers or {}).items() ^ (before.answers or {}).items()
        }
        return bool(changed) and changed < topics


def _with_costs(costs: dict[str, dict[str, float | None]], system: SystemData) -> Reshaped:
    typed = {name: part | costs.get(name, {}) for name, part in system["components"].items()}
    components = {n: {k: v for k, v in part.items() if v is not None} for n, part in typed.items()}
    return Reshaped(system | {"components": components})


def _read(files: list[File], answers: dict[str, str], is_alone: bool) -> _Read:
    try:
        contents = plants.read_files(files, earlier=Told(answers, {}))
    except ScenarioError as error:
        return _Read(error, set())
    named = (
        contents.ledger.rows["asset"].unique()[:_MOST_ASSETS_COMPARED] if contents.ledger else ()
    )
    assets = {asset.casefold() for asset in named if asset}
    return _Read(contents, assets, _built(contents, None) if is_alone else None)


def _built(contents: Contents, last: Source | None) -> RecordedPlant | ScenarioError:
    try:
        return plants.build(contents.added_to(last) if last else contents)
    except ScenarioError as error:
        return error


def _unlike(name: str, taken: set[str]) -> str:
    """A question knows its file by name, and systems give all their exports the same one."""
    path = PurePath(name)
    names = (f"{path.stem} ({n + 2}){path.suffix}" for n in range(len(taken)))
    return next(other for other in (name, *names) if other not in taken)
