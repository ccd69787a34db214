"""Take a spreadsheet from the user, and ask about whatever can be read in two ways.

    if upload := upload_table("Component table", key="components"):
        components = upload.read(components_from_table)
        if components is not None and upload.is_new():
            draft.replace(...)

`read` gives None while a question is open or the file is refused, and shows which. It reads the
file once for each set of answers, so it costs nothing on the reruns in between. On a server,
`interpret` runs in a worker process: it must return all that it finds, and not use Streamlit.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from analytics import ScenarioError
from analytics.compute.isolation import isolated
from analytics.records.tables import EXTENSIONS, Question, Table, read_table
from dashboard.outputs.markup import escape
from dashboard.page.waiting import working

T = TypeVar("T")


@dataclass
class Upload:
    """A file and what the user has said about it. It lasts while the uploader holds the file."""

    key: str
    name: str
    content: bytes
    table: Table | None = None
    """The table as last read, even if it was then refused."""
    answers: dict[str, str] = field(default_factory=dict)
    _questions: list[Question] = field(default_factory=list)
    _last: tuple[object, Any] = (None, None)
    _is_new: bool = False

    def read(self, interpret: Callable[[Table], T]) -> T | None:
        """What `interpret` makes of the table, with the answers so far."""
        if self._last[0] != self.answers:
            try:
                self._attempt(interpret)
            except ScenarioError as error:  # stopped, or over the server's limits
                st.error(escape(f"{self.name} was not read. {error}."))
                return None
        outcome = self._last[1]
        self.show_questions(outcome if isinstance(outcome, Question) else None)
        if isinstance(outcome, ScenarioError):
            if not isinstance(outcome, Question):
                st.error(escape(f"{outcome}."))
            return None
        if self.table and self.table.notes:
            st.caption(escape(" ".join(self.table.notes)))
        return outcome

    def has_asked(self, topic: str) -> bool:
        return any(topic in _topics(question) for question in self._questions)

    def is_new(self) -> bool:
        """True once for each fresh reading, so that later edits are not overwritten."""
        is_new, self._is_new = self._is_new, False
        return is_new

    def _attempt(self, interpret: Callable[[Table], T]) -> None:
        answers = dict(self.answers)
        read = partial(read_table, self.content, self.name, answers)
        with working():
            table, outcome = isolated(_table_and_outcome, read, interpret)
        self.table = self.table if table is None else table
        self._last, self._is_new = (dict(self.answers), outcome), True

    def show_questions(self, open_one: Question | None) -> None:
        """An answered question stays on the page, so that the answer can be changed."""
        kept = [q for q in self._questions if self.answers.keys() & _topics(q).keys()]
        is_kept = open_one and any(_topics(open_one).keys() <= _topics(q).keys() for q in kept)
        self._questions = kept + ([open_one] if open_one and not is_kept else [])
        other = open_one and open_one.otherwise
        while other:
            if not any(map(self.has_asked, _topics(other))):
                self._questions.append(other.about(f"or {other.reason}"))
            other = other.otherwise
        if open_one:
            st.info("The file can be read in more than one way.", icon=":material/help:")
        shown = set[str]()
        for question in self._questions:
            if question.subjects and not _topics(question).keys() <= shown:
                st.markdown(escape(_sentence(question.reason)))
            for topic, label in _topics(question).items():
                if topic not in shown:
                    self._ask(question, topic, label)
                shown.add(topic)

    def _ask(self, question: Question, topic: str, label: str) -> None:
        options, given = list(question.options), self.answers.get(topic)
        key = f"{self.key}:{topic}:{given}"
        if not options:
            st.text_input(
                escape(label),
                given or "",
                key=key,
                on_change=lambda: self.answer(topic, st.session_state[key].strip() or None),
            )
            return
        widget: Any = st.selectbox if question.subjects else st.radio
        plain = str if question.subjects else escape  # a menu's options are not Markdown
        widget(
            escape(label),
            options,
            index=options.index(given) if given in options else None,
            format_func=lambda option: plain(question.options[option]),
            key=key,
            on_change=lambda: self.answer(topic, st.session_state[key]),
        )

    def answer(self, topic: str, answer: str | None) -> None:
        """None takes an answer back. Another sheet has other columns, so it starts afresh."""
        if topic == "sheet":
            self.answers.clear()
        self.answers.pop(topic, None)
        if answer is not None:
            self.answers[topic] = answer


def _table_and_outcome(
    read: Callable[[], Table], interpret: Callable[[Table], object]
) -> tuple[Table | None, object]:
    table = None
    try:
        table = read()
        return table, interpret(table)
    except ScenarioError as error:
        return table, error


def _topics(question: Question) -> dict[str, str]:
    """What a question asks, with a label for each."""
    about = {f"{question.topic}:{name}": label for name, label in question.subjects.items()}
    return about or {question.topic: _sentence(question.reason)}


def _sentence(reason: str) -> str:
    return reason[0].upper() + reason[1:]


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
