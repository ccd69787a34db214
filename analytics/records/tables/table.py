"""A clean table, whose columns can be read as text, numbers or dates."""

import re
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import isnan

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Mask
from analytics.errors import ScenarioError, quoted, suggestion
from analytics.files.questions import Answers, Question
from analytics.records.tables.cells import Cell, Cells, as_text, combined_codes
from analytics.records.tables.dates import ORDERS, Dates, Moments, day_in
from analytics.records.vocabulary.headings import headings_of, name_of
from analytics.records.vocabulary.lexicon import plain_words
from analytics.units.periods import DAY

_EVIDENCE_ROWS = 2_000
_MARKS = ("point", "comma")


@dataclass(frozen=True, kw_only=True)
class Table:
    """`lines` gives each row's line in the file, or its row in the sheet, counting from 1."""

    name: str
    header: list[str]
    columns: Sequence[Sequence[Cell]]
    lines: list[int]
    sheet: str = ""
    shifted: list[int] = field(default_factory=list)
    """The rows with too many cells to tell which is which. They are blank here."""
    register: "Table | None" = None
    """Another sheet of the same workbook, which lists the assets."""
    answers: Answers = field(default_factory=dict)
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)
    doubt: Question | None = None
    """About the code page. It is raised only for a column whose text depends on the answer."""
    _dates: dict[int, Dates] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", [Cells.of(cells) for cells in self.columns])

    def cells(self, column: int) -> Cells:
        """To look at. Reading them as text may raise the question about the code page."""
        return Cells.of(self.columns[column])

    def find(self, *names: str) -> int | None:
        """The column that has the first of these names."""
        for name in names:
            for simplify in (str, plain_words, name_of):
                wanted = (name if simplify is str else plain_words(name)).replace(" ", "")
                titles = [simplify(title).replace(" ", "") for title in self.header]
                if wanted in titles:
                    return titles.index(wanted)
        return None

    def position(self, name: str) -> int:
        """As `find`, for a column that the user has named."""
        if (position := self.find(name)) is None:
            reason = f"no column is called {quoted.repr(name)}; {suggestion(name, self.header)}"
            raise ScenarioError(reason, self.name)
        return position

    def checked(self, column: int) -> Cells:
        cells = self.cells(column)
        if self.doubt and not cells.is_ascii:
            raise self.doubt
        return cells

    def texts(self, column: int) -> list[str]:
        return list(self.checked(column).texts.to_pylist())

    def numbers(self, column: int, *, strict: bool = True) -> Array:
        """NaN where a cell is empty or "n/a". Other text is refused if `strict`, or else NaN."""
        cells = self.checked(column)
        point, comma = cells.readings
        values = np.where(np.isnan(point), comma, point)
        unclear = np.flatnonzero(np.abs(point - comma) > 0)
        if len(unclear) and self._decimal_mark(column, int(unclear[0])) == "comma":
            values[unclear] = comma[unclear]
        if strict and (is_text := np.isnan(values) & ~cells.missing).any():
            row = int(is_text.argmax())
            raise self.refusal(row, column, f"{self.quote(row, column)} is not a number")
        return values

    def dates(self, column: int) -> Dates:
        """To the second, with NaT where a cell is not a date. Bare years begin on 1 January."""
        if column not in self._dates:
            moments = Moments(self.checked(column))
            order = self.answers.get("dates") or self._date_order(column, moments.days)
            self._dates[column] = moments.read(order)
        return self._dates[column].copy()

    def register_link(self) -> tuple[int, int] | None:
        """The column here and the one in the register that name the same assets, if any do."""
        links = {}
        for theirs, listed in enumerate(self.register.columns if self.register else ()):
            names = set(Cells.of(listed).distinct) - {""}
            for ours, heading in enumerate(headings_of(self.header)):
                if heading.suggests("asset") and 10 * len(names) >= 9 * len(listed):
                    named = set(self.cells(ours).distinct) - {""}
                    links[ours, theirs] = len(names & named) / max(len(named), 1)
        return max(
            (link for link in links if links[link] >= 0.5), key=links.__getitem__, default=None
        )

    def with_register_column(self, title: str) -> "Table":
        """With a column that only the register has, looked up for each row's asset."""
        register, link = self.register, self.register_link() if self.register else None
        if not register or not link or self.find(title) is not None or register.find(title) is None:
            return self
        position = register.position(title)
        facts = dict(zip(register.texts(link[1]), register.texts(position), strict=True))
        column = Cells(self.cells(link[0]).texts).mapped(lambda asset: facts.get(asset, ""))
        header = [*self.header, register.header[position]]
        return replace(self, header=header, columns=[*self.columns, column])

    def repeated_rows(self) -> Mask:
        """The rows that are, cell for cell, the same as an earlier one."""
        codes = combined_codes(self.cells(at).codes for at in range(len(self.header)))
        return pd.Series(codes).duplicated().to_numpy()

    def quote(self, row: int, column: int) -> str:
        return quoted.repr(as_text(self.columns[column][row]))

    def refusal(self, row: int, column: int, reason: str) -> ScenarioError:
        return ScenarioError(f"{self.place(row, column)}: {reason}", self.name)

    def place(self, row: int, column: int) -> str:
        return f"line {self.lines[row]}, column {quoted.repr(self.header[column])}"

    def _decimal_mark(self, column: int, row: int) -> str:
        """Settle a number such as 1,234 by its neighbours, by the delimiter, or by asking."""
        if mark := self.answers.get("decimal"):
            return mark
        cells = self.cells(column)
        marks = _decimal_marks(cells) or set().union(*map(_decimal_marks, self._tops()))
        if len(marks) == 1:
            return marks.pop()
        has_no_comma = not cells.matches(".*,.*").any()
        if self.delimiter == "," and "." in as_text(cells[row]) and (has_no_comma or not marks):
            return "point"
        options = {
            mark: f"{value:.15g} (the decimal mark is a {mark})"
            for mark, value in zip(_MARKS, cells.readings[:, row], strict=True)
        }
        reason = f"{self.place(row, column)}: which number is {self.quote(row, column)}?"
        raise Question("decimal", reason, options, self.name)

    def _tops(self) -> list[Cells]:
        return [self.cells(at)[:_EVIDENCE_ROWS] for at in range(len(self.header))]

    def _date_order(self, column: int, days: Cells) -> str:
        """The one order of day, month and year that makes dates of the whole column.

        If several do, the table's other columns of dates may settle it.
        """
        open_ended, found, whole = _date_orders(days)
        # A history does not lie in the future, which rules out most readings of 31/01/24.
        past = [order for order in whole if not any(d > time.time() + DAY for d in found[order])]
        orders = past or whole or list(ORDERS)
        for others in self._tops() if open_ended and len(orders) > 1 else ():
            allowed = _date_orders(Moments(others).days)[2]
            orders = [order for order in orders if order in allowed] or orders
        for position, day in enumerate(open_ended):
            dates = {o: date for o in orders if not isnan(date := found[o][position])}
            if len(set(dates.values())) > 1 or (not whole and 0 < len(dates) < 2):
                row = int(days.holds(day).argmax())
                raise self._date_question(row, column, dates if whole else {})
        return orders[0]

    def _date_question(self, row: int, column: int, seconds: dict[str, float]) -> Question:
        dates = {order: np.datetime64(int(at), "s").item() for order, at in seconds.items()}
        options = {order: f"{date.day} {date:%B %Y}" for order, date in dates.items()}
        reason = f"which date is {self.quote(row, column)}?"
        if not dates:
            options = {order: order.replace("-", " ").capitalize() for order in ORDERS[:2]}
            reason = "some dates here put the day first and others the month. Which is right?"
        return Question("dates", f"{self.place(row, column)}: {reason}", options, self.name)


def _date_orders(days: Cells) -> tuple[list[str], dict[str, list[float]], list[str]]:
    """The days whose order is open, their dates in each order, and the orders that read all."""
    open_ended = [day for day in days.distinct if re.match(r"\D*\d\d?\W+\d\d?\W+\d", day)]
    found = {order: [day_in(day, order) for day in open_ended] for order in ORDERS}
    unread = np.isnan(list(found.values()))
    whole = [bool((own == unread.all(axis=0)).all()) for own in unread]
    return open_ended, found, [order for order, reads in zip(ORDERS, whole, strict=True) if reads]


def _decimal_marks(cells: Cells) -> set[str]:
    """The marks shown by those cells that only one mark makes a number of."""
    unread = np.isnan(cells.readings)
    shown = [own.any() for own in unread[::-1] & ~unread]
    return {mark for mark, is_shown in zip(_MARKS, shown, strict=True) if is_shown}
