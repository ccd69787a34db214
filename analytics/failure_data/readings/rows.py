"""A table's rows by role, setting aside those that cannot be used and keeping the reasons."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Indices, Mask
from analytics.errors import ScenarioError, quoted
from analytics.failure_data.readings.recognising import Key, Unrecognised
from analytics.failure_data.readings.vocabulary import Event, event_word
from analytics.files.spreadsheets import Table
from analytics.files.spreadsheets.cells import is_missing

MAX_COMPONENTS = 200


class Rows:
    def __init__(self, table: Table, key: Key) -> None:
        self.table, self.key = table, key
        self.lines = np.array(table.lines)
        self.usable = np.ones(len(self.lines), bool)
        self.left_out: dict[int, str] = {}
        self.events = self._events()

    def has(self, role: str) -> bool:
        return role in self.key.columns

    def title(self, role: str) -> str:
        return self.table.header[self.key.columns[role]]

    def leave_out(self, rows: Mask, reason: str | Callable[[int], str]) -> None:
        """A row keeps the first reason that it is given."""
        for row in np.flatnonzero(rows & self.usable).tolist():
            self.left_out[self.table.lines[row]] = (
                reason if isinstance(reason, str) else reason(row)
            )
        self.usable &= ~rows

    def numbers(self, role: str, blank: float | None = None) -> Array:
        """An empty cell is `blank`, or if that is None, costs its row as other text does."""
        if not self.has(role):
            return np.full(len(self.lines), blank, float)
        values = self.table.numbers(self.key.columns[role], strict=False)
        unread = np.isnan(values)
        if blank is not None:
            empty = unread & self.empty(role)
            values[empty], unread = blank, unread & ~empty
        self.leave_out(unread, lambda row: self.complaint(role, row, "a number"))
        return values

    def seconds(self, role: str, blank: float | None = None) -> Array:
        """Dates as seconds since 1970, with empty cells treated as by `numbers`."""
        dates = self.table.dates(self.key.columns[role])
        values = np.where(np.isnat(dates), np.nan, dates.astype(np.int64))
        empty = self.empty(role) & (blank is not None)
        self.leave_out(np.isnat(dates) & ~empty, lambda row: self.complaint(role, row, "a date"))
        return np.where(empty, blank or np.nan, values)

    def empty(self, role: str) -> Mask:
        return np.array([is_missing(cell) for cell in self.table.columns[self.key.columns[role]]])

    def names(self, role: str) -> list[str]:
        """Names that differ only in letter case are one name."""
        if not self.has(role):
            return [""] * len(self.lines)
        texts = self.table.texts(self.key.columns[role])
        spelling = {text.casefold(): text for text in sorted(set(texts))}
        return [spelling[text.casefold()] for text in texts]

    def components(self) -> dict[str, Indices]:
        """The usable rows of each component, with those that name none under ""."""
        rows = np.flatnonzero(self.usable)
        names = pd.Series(self.names("component")).iloc[rows]
        groups = {str(name): rows[at] for name, at in names.groupby(names).indices.items()}
        if len(groups) > MAX_COMPONENTS:
            reason = f"the table names more than the limit of {MAX_COMPONENTS} components"
            raise Unrecognised(reason, self.table.name, "component")
        return groups

    def repeats(self) -> Mask:
        """The rows that are, cell for cell, the same as an earlier one."""
        return (
            pd.DataFrame(dict(enumerate(self.table.columns)), dtype=object).duplicated().to_numpy()
        )

    def complaint(self, role: str, row: int, wanted: str) -> str:
        column = self.key.columns[role]
        if self.table.columns[column][row] == "":
            return f"{self.title(role)} is empty"
        return f"{self.title(role)}: {self.table.quote(row, column)} is not {wanted}"

    def refusal(self) -> ScenarioError:
        line, reason = min(self.left_out.items(), default=(0, ""))
        example = f", such as line {line} ({reason})" if line else ""
        return ScenarioError(f"no lifetime can be taken from its rows{example}", self.table.name)

    def _events(self) -> np.ndarray:
        if not self.has("status"):
            return np.full(len(self.lines), Event.FAILURE, object)
        column = self.key.columns["status"]
        cells = self.table.texts(column)
        meaning = {cell: self.key.words[event_word(cell)] for cell in dict.fromkeys(cells)}
        if unknown := [cell for cell, event in meaning.items() if event is None]:
            listed = ", ".join(quoted.repr(cell) for cell in unknown[:6])
            place = self.table.place(cells.index(unknown[0]), column)
            reason = f"{place}: the meaning of {listed}{', …' * (len(unknown) > 6)} is not known"
            raise Unrecognised(reason, self.table.name, "words", "status")
        events = np.array([meaning[cell] for cell in cells], object)
        self.leave_out(
            events == Event.IGNORE,
            lambda row: self.complaint("status", row, "a failure or a renewal"),
        )
        return events
