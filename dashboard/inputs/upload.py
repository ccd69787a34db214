"""Take a spreadsheet from the user, and ask about whatever can be read in two ways.

    if upload := upload_table("Component table", key="components"):
        components = upload.read(components_from_table, known=["name", "mtbf"])
        if components is not None and upload.is_new():
            draft.replace(...)

`read` gives None while a question is open or the file is refused, and shows which. It reads the
file once for each set of answers, so it costs nothing on the reruns in between.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from analytics import ScenarioError
from analytics.files.spreadsheets import EXTENSIONS, Question, Table, read_table
from dashboard.outputs.markup import escape

T = TypeVar("T")


@dataclass
class Upload:
    """A file and what the user has said about it. It lasts while the uploader holds the file."""

    key: str
    name: str
    content: bytes
    table: Table | None = None
    """The table as last read, even if it was then refused."""
    _questions: dict[str, Question] = field(default_factory=dict)
    _answers: dict[str, str] = field(default_factory=dict)
    _last: tuple[object, Any] = (None, None)
    _is_new: bool = False

    def read(
        self, interpret: Callable[[Table], T], known: Collection[str] = (), settings: object = None
    ) -> T | None:
        """What `interpret` makes of the table. `settings` is whatever else that depends on."""
        for question in self._questions.values():
            self._ask(question)
        state = dict(self._answers), settings
        if self._last[0] != state:
            self._last, self._is_new = (state, self._attempt(interpret, known)), True
        outcome = self._last[1]
        if isinstance(outcome, Question):
            if outcome.topic not in self._questions:
                self._questions[outcome.topic] = outcome
                self._ask(outcome)
            return None
        if isinstance(outcome, ScenarioError):
            st.error(escape(f"{outcome}."))
            return None
        if self.table and self.table.notes:
            st.caption(escape(" ".join(self.table.notes)))
        return outcome

    def is_new(self) -> bool:
        """True once for each fresh reading, so that later edits are not overwritten."""
        is_new, self._is_new = self._is_new, False
        return is_new

    def _attempt(self, interpret: Callable[[Table], T], known: Collection[str]) -> object:
        try:
            self.table = read_table(self.content, self.name, dict(self._answers), known)
            return interpret(self.table)
        except ScenarioError as error:
            return error

    def _ask(self, question: Question) -> None:
        """An answered question stays on the page, so that the answer can be changed."""
        options, given = list(question.options), self._answers.get(question.topic)
        if given is None:
            st.info("The file can be read in more than one way.", icon=":material/help:")
        key = f"{self.key}:{question.topic}"
        st.radio(
            escape(question.reason[0].upper() + question.reason[1:]),
            options,
            index=None if given is None else options.index(given),
            format_func=lambda option: escape(question.options[option]),
            key=key,
            on_change=lambda: self._answers.update({question.topic: st.session_state[key]}),
        )


def upload_table(label: str, key: str, help: str | None = None) -> Upload | None:
    """An uploader for CSV, TSV and Excel files. None until it holds one."""
    file = st.file_uploader(label, type=EXTENSIONS, key=key, help=help)
    slot = f"{key}:upload"
    if file is None:
        st.session_state.pop(slot, None)
        return None
    identity = f"{key}:{file.file_id}"
    if slot not in st.session_state or st.session_state[slot].key != identity:
        st.session_state[slot] = Upload(identity, file.name, file.getvalue())
    return st.session_state[slot]
