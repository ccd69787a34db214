"""One way to read a table: its layout, and the column in each role."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from analytics.errors import ScenarioError, quoted, suggestion
from analytics.files.questions import Question, answers_about
from analytics.records.orders import State
from analytics.records.readings.columns import ANY_OTHER_WORD, Column, Fleet
from analytics.records.readings.roles import suitability
from analytics.records.tables import Table
from analytics.records.tables.cells import tidy
from analytics.records.vocabulary.headings import FAIR, headings_of
from analytics.records.vocabulary.meanings import Event, Meanings, are_flags, meanings

LAYOUTS = {
    "lifetimes": "A lifetime in each row",
    "lists": "A list of failures and a list of survivors",
    "log": "Events or outages by date",
    "ages": "Events by the asset's age",
    "snapshots": "Each asset's state, again and again",
    "repairs": "A repair time in each row",
    "stints": "Spells of running, which add up to each unit's life",
    "totals": "Each asset's running time, and its number of failures",
    "register": "A list of the assets",
}
ROLES = {
    "time": "Lifetime or age",
    "status": "Status or kind of event",
    "count": "Number of units",
    "survivors": "Survivors, in a column of their own",
    "entry": "Age when records begin",
    "since": "Age when last seen working",
    "limit": "Age beyond which no failure would be on record",
    "asset": "Asset",
    "site": "Site, if assets' names recur",
    "component": "Component",
    "date": "Date",
    "finish": "Date back in service",
    "installed": "Date installed",
    "repair": "Repair time",
    "progress": "Stage of the work order",
}
"""Each is also a topic, whose answer is a column's name, or blank for none."""
ORDER_ROLES = {
    "number": "Order number",
    "class": "Class of asset",
    "text": "Description of the work",
    "scheduled": "Date scheduled",
    "created": "Date raised",
    "failed": "Date of failure, beside a start",
    "cancelled": "Whether it was cancelled",
    "task": "Whether it is a task",
    "parent": "Parent order",
    "job": "PM or job-plan number",
    "failure-code": "Failure code",
    "labour": "Labour hours",
    "trade": "Trade",
    "meter": "Meter reading",
    "model": "Model",
    "location": "Location",
}
"""Likewise, for work orders."""
REGISTER_ROLES = {"removed": "Date removed", "criticality": "Criticality", "price": "Price"}
ALL_ROLES = ROLES | ORDER_ROLES | REGISTER_ROLES
DATE_ROLES = ("date", "failed", "finish", "scheduled", "created")
"""An order is dated by the first of these that it has."""
TASK_WORDS = {"task": "A task of another order", "order": "An order in its own right"}

_MEANINGS = {*Event, *State, *TASK_WORDS}
_MOST_OPTIONS = 8


@dataclass(frozen=True)
class Key:
    """`rivals` are the columns that suit a role nearly as well as the one that has it."""

    table: Table
    every: list[Column]
    spare: list[Column]
    """Those that the user has said are of no use."""
    layout: str = ""
    columns: dict[str, Column] = field(default_factory=dict)
    rivals: dict[str, list[Column]] = field(default_factory=dict)

    @classmethod
    def as_told(cls, table: Table) -> "Key":
        """With only the columns that the user has named."""
        for name, role in answers_about("column", table.answers).items():
            if role and role not in ALL_ROLES:
                reason = f"{quoted.repr(role)} is not something a column holds"
                raise ScenarioError(f"{reason}; {suggestion(role, ALL_ROLES)}", "--column")
            table = replace(table, answers={role: name, **table.answers}) if role else table
        if installed := table.answers.get("installed"):
            table = table.with_register_column(installed)
        table = _with_cells_retold(table)
        every = [Column(table, *place) for place in enumerate(headings_of(table.header))]
        named = {role: table.answers[role] for role in ALL_ROLES if table.answers.get(role)}
        spare = [name for name, role in answers_about("column", table.answers).items() if not role]
        return cls(
            table,
            every,
            spare=[every[table.position(name)] for name in spare],
            columns={role: every[table.position(name)] for role, name in named.items()},
        )

    def __getstate__(self) -> dict[str, object]:
        """Each row's event is quicker to work out again than to send from a worker."""
        return {name: value for name, value in vars(self).items() if name != "events"}

    def get(self, role: str) -> Column | None:
        return self.columns.get(role)

    @property
    def when(self) -> Column | None:
        """The column that dates a log's rows, or the first of those that do."""
        return next(filter(None, map(self.get, DATE_ROLES)), None)

    @property
    def is_of_orders(self) -> bool:
        return self.layout == "log" and bool(self.get("number") or self.get("progress"))

    def is_told(self, *topics: str) -> bool:
        return any(topic in self.table.answers for topic in topics)

    @property
    def unused(self) -> list[Column]:
        """The columns that might yet have a role."""
        return [c for c in self.every if c not in self.columns.values() and c not in self.spare]

    def cast(self, role: str, use: str = "", least: float = FAIR) -> "Key":
        """With the free column that best suits `use` in `role`, unless the user has chosen."""
        if self.is_told(role) or role in self.columns:
            return self
        scores = {column: suitability(use or role, column) for column in self.unused}
        fitting = [column for column, score in scores.items() if score >= least]
        if not fitting:
            return self
        best, *others = sorted(fitting, key=lambda column: (-scores[column], column.name))
        rivals = [column for column in others if scores[column] > scores[best] - 1]
        return replace(self.put(role, best), rivals=self.rivals | {role: rivals})

    def put(self, role: str, column: Column | None) -> "Key":
        """With `column` in `role` and in no other. What the user has chosen stays."""
        holders = [held for held, other in self.columns.items() if other is column]
        if self.is_told(role, *holders):
            return self
        kept = {r: c for r, c in self.columns.items() if r != role and c is not column}
        return replace(self, columns=kept | ({role: column} if column else {}))

    def laid_out(self, layout: str) -> "Key":
        return replace(self, layout=layout)

    @property
    def fleet(self) -> Fleet:
        asset, component = self.get("asset"), self.get("component")
        return asset.fleet(component) if asset else Fleet(len(self.table.lines), None, None)

    @cached_property
    def words(self) -> Meanings:
        """The meaning of each word in the status column, or None where only the user can tell."""
        if not (status := self.get("status")):
            return {}
        words = sorted(status.words or status.every_word())
        are_jobs = (
            self.is_of_orders or "finish" in self.columns or status.says("type|reason !event")
        )
        found = meanings(words, status.heading, are_jobs=are_jobs)
        if self.layout == "log":  # there 0 may be a renewal or nothing, and S may be "scheduled"
            vague = words if are_flags(words) else [word for word in words if len(word) == 1]
            found |= {word: None for word in vague if found[word] is Event.END}
        told = self.told_words
        return {w: told.get(w) or event or told.get(ANY_OTHER_WORD) for w, event in found.items()}

    @property
    def told_words(self) -> dict[str, Event]:
        status = self.get("status")
        return {w: Event(e) for w, e in status.told(list(Event)).items()} if status else {}

    @cached_property
    def events(self) -> np.ndarray:
        """Each row's `Event`, or else "". With no status, every row is a failure."""
        if not (status := self.get("status")):
            return np.full(len(self.table.lines), Event.FAILURE.value, "U8")
        return status.by_word(lambda word: self.words[word] or "", "U8")

    def question(
        self, role: str, reason: str, columns: Iterable[Column], none: str = ""
    ) -> Question:
        """Which of `columns` has the role? `none` labels the answer that no column does."""
        options = {
            column.title: f"{column.title} ({', '.join([*dict.fromkeys(column.sample)][:3])[:50]}…)"
            for column in list(columns)[:_MOST_OPTIONS]
        }
        return Question(role, reason, options | ({"": none} if none else {}), self.table.name)


def _with_cells_retold(table: Table) -> Table:
    """An answer `word:TITLE:TEXT` that is no meaning is what those cells should have said."""
    columns = [table.cells(position) for position in range(len(table.header))]
    for subject, answer in answers_about("word", table.answers).items():
        if answer in _MEANINGS:
            continue
        if ":" not in subject:
            reason = f"must be WORD=MEANING, with a meaning from {', '.join([*Event, *State])}"
            raise ScenarioError(f"{quoted.repr(f'{subject}={answer}')} {reason}", "--word")
        for position, title in enumerate(table.header):
            if subject.startswith(f"{title}:"):
                rows = np.flatnonzero(table.cells(position).holds(subject[len(title) + 1 :]))
                columns[position] = columns[position].with_texts(rows, [tidy(answer)] * len(rows))
    is_same = all(new is old for new, old in zip(columns, table.columns, strict=True))
    return table if is_same else replace(table, columns=columns)
