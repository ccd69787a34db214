"""The files that one plant is to be made from, what the user has said of them, and the outcome."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any
from uuid import uuid4

import streamlit as st

from analytics import ScenarioError
from analytics.compute.isolation import isolated
from analytics.files.questions import Question
from analytics.history.saved_plants import SavedPlant
from analytics.records.plant.costs import priced
from analytics.records.readings.keywords import THE_REST, told_parts
from analytics.whole_plant import File, Plant, Suggestion, read_plant
from dashboard.inputs.upload import Upload
from dashboard.page.waiting import working

_KEY = "records:batch"
_REST = "unlisted parts"
_ABOUT_ALL = ("time-unit", "keep-duplicates", "group")
_ABOUT_ONE_EXPORT = ("until", "sheet")

Request = tuple[list[File], dict[str, str]]


@dataclass
class Batch:
    """`target` is the saved plant to update, whose last answers lie under the user's new ones.

    `costs` and `currency` are typed over the reading, so they need no second one.
    """

    uploads: list[Upload] = field(default_factory=list)
    is_handed: bool = False
    """Whether the files came from elsewhere than the page's uploader."""
    target: SavedPlant | None = None
    relatives: list[SavedPlant] | None = None
    """The saved plants with these assets, once they have been looked for."""
    picked: dict[str, list[str]] | None = None
    rest_wanted: bool | None = None
    suggestions: list[Suggestion] = field(default_factory=list)
    costs: dict[str, dict[str, float | None]] = field(default_factory=dict)
    currency: str = ""
    key: str = field(default_factory=lambda: f"records:{uuid4()}")
    _request: Request | None = None
    _outcome: Plant | ScenarioError | None = None

    @classmethod
    def current(cls) -> "Batch":
        return st.session_state.setdefault(_KEY, cls())

    @classmethod
    def hand(cls, name: str, content: bytes, answers: Mapping[str, str] | None = None) -> None:
        """Begin on a file that is already here."""
        upload = Upload(f"records:{uuid4()}", name, content, answers=dict(answers or {}))
        st.session_state[_KEY] = cls([upload], is_handed=True)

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
        if held.keys() & keys:
            batch.picked, batch.rest_wanted = self.picked, self.rest_wanted
            batch.costs, batch.currency = self.costs, self.currency
        return batch

    @property
    def parts(self) -> dict[str, list[str]]:
        """The words for each part that is to be found in the descriptions."""
        if self.picked is not None:
            return self.picked
        return {n: own for n, own in told_parts(self._inherited()).items() if own != [THE_REST]}

    @property
    def keeps_the_rest(self) -> bool:
        """Whether the orders that name no part make a component, so that the budget is whole."""
        if self.rest_wanted is not None:
            return self.rest_wanted
        last = told_parts(self._inherited())
        return not last or [THE_REST] in last.values()

    def request(self) -> Request:
        answers = {t: a for t, a in self._inherited().items() if not t.startswith("part:")}
        answers |= {f"part:{name}": ",".join(words) for name, words in self.parts.items()}
        answers |= {f"part:{_REST}": THE_REST} if self.parts and self.keeps_the_rest else {}
        files = []
        for upload in self.uploads:
            own = (last_answers(self.target, upload) if self.target else {}) | upload.answers
            answers |= {topic: own.pop(topic) for topic in _ABOUT_ALL if topic in own}
            files.append(File(upload.name, upload.content, own))
        return files, answers

    def read(self) -> Plant | ScenarioError:
        """Once for each set of answers. Stopping, or passing a server's limit, raises."""
        request = self.request()
        if self._outcome is None or (request != self._request and not self._is_half_answered()):
            with working():
                self._outcome = isolated(_plant_or_refusal, *request)
            self._request = request
        if isinstance(self._outcome, Plant):
            self.suggestions = self._outcome.suggestions
        return self._outcome

    def upload_in(self, question: Question) -> Upload:
        return next((u for u in self.uploads if u.name == question.path[0]), self.uploads[0])

    def with_typed(self, scenario: dict[str, Any], made: Plant) -> dict[str, Any]:
        system, times = scenario["system"], made.source["service_times"]
        components = priced(system["components"], times, self.costs)
        labels = {"currency": self.currency} if self.currency else {}
        return scenario | labels | {"system": system | {"components": components}}

    def _inherited(self) -> dict[str, str]:
        return self.target.source.get("answers", {}) if self.target else {}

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


def last_answers(plant: SavedPlant, upload: Upload) -> dict[str, str]:
    """What was said of the plant's file of this name, or of its only one."""
    told, files = plant.source.get("file_answers", {}), plant.source.get("files", [])
    answers = told.get(files[0] if len(files) == 1 else upload.name, {})
    return {topic: answer for topic, answer in answers.items() if topic not in _ABOUT_ONE_EXPORT}


def _plant_or_refusal(files: list[File], answers: dict[str, str]) -> Plant | ScenarioError:
    try:
        return read_plant(files, answers)
    except ScenarioError as error:
        return error


def _unlike(name: str, taken: set[str]) -> str:
    """A question knows its file by name, and systems give all their exports the same one."""
    path = PurePath(name)
    names = (f"{path.stem} ({n + 2}){path.suffix}" for n in range(len(taken)))
    return next(other for other in (name, *names) if other not in taken)
