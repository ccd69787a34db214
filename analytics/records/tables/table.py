"""A clean table, whose columns can be read as text, numbers or dates."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from analytics.compute.arrays import Array, Mask
from analytics.errors import ScenarioError, quoted, suggestion
from analytics.files.questions import Answers, Question
from analytics.records.tables.cells import (
    Cell,
    as_text,
    is_missing,
    plain_words,
    readings,
    without_unit,
)
from analytics.records.tables.dates import ORDERS, YEAR, read_date

_EVIDENCE_ROWS = 2_000


@dataclass(frozen=True, kw_only=True)
class Table:
    """`lines` gives each row's line in the file, or its row in the sheet, counting from 1."""

    name: str
    header: list[str]
    columns: list[list[Cell]]
    lines: list[int]
    answers: Answers = field(default_factory=dict)
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)
    doubt: Question | None = None
    """About the code page. It is raised only for a column whose text depends on the answer."""
    _dates: dict[int, NDArray[np.datetime64]] = field(default_factory=dict, init=False, repr=False)

    @property
    def rows(self) -> list[tuple[Cell, ...]]:
        return list(zip(*self.columns, strict=True))

    def find(self, *names: str) -> int | None:
        """The column that has the first of these names."""
        for name in names:
            for simplify in (str, plain_words, without_unit):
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

    def texts(self, column: int) -> list[str]:
        return [as_text(cell) for cell in self._cells(column)]

    def numbers(self, column: int, *, strict: bool = True) -> Array:
        """NaN where a cell is empty or "n/a". Other text is refused if `strict`, or else NaN."""
        cells = self._cells(column)
        values = self._plain_numbers(cells)
        if values is None:
            point, comma = _readings(cells)
            values = np.where(np.isnan(point), comma, point)
            unclear = np.flatnonzero(np.abs(point - comma) > 0)
            if len(unclear) and self._decimal_mark(column, int(unclear[0])) == "comma":
                values[unclear] = comma[unclear]
        values[np.isinf(values)] = np.nan
        for row in np.flatnonzero(np.isnan(values)).tolist() if strict else ():
            if not is_missing(cells[row]):
                raise self.refusal(row, column, f"{self.quote(row, column)} is not a number")
        return values

    def dates(self, column: int) -> NDArray[np.datetime64]:
        """To the second, with NaT where a cell is not a date. Bare years begin on 1 January."""
        if column not in self._dates:
            cells = self._cells(column)
            if all(is_missing(cell) or YEAR.fullmatch(as_text(cell)) for cell in set(cells)):
                cells = [f"{as_text(cell)}-01-01" for cell in cells]
            order = self.answers.get("dates") or self._date_order(column)
            found = {cell: np.datetime64(read_date(cell, order), "s") for cell in set(cells)}
            self._dates[column] = np.array([found[cell] for cell in cells], dtype="datetime64[s]")
        return self._dates[column].copy()

    def repeated_rows(self) -> Mask:
        """The rows that are, cell for cell, the same as an earlier one."""
        first: dict[tuple[Cell, ...], int] = {}
        return np.array([first.setdefault(row, at) != at for at, row in enumerate(self.rows)])

    def quote(self, row: int, column: int) -> str:
        return quoted.repr(as_text(self.columns[column][row]))

    def refusal(self, row: int, column: int, reason: str) -> ScenarioError:
        return ScenarioError(f"{self.place(row, column)}: {reason}", self.name)

    def place(self, row: int, column: int) -> str:
        return f"line {self.lines[row]}, column {quoted.repr(self.header[column])}"

    def _cells(self, column: int) -> list[Cell]:
        cells = self.columns[column]
        if self.doubt and not all(as_text(cell).isascii() for cell in cells):
            raise self.doubt
        return cells

    def _plain_numbers(self, cells: list[Cell]) -> Array | None:
        """A short cut for a long column of numbers that only a decimal point can explain."""
        with suppress(TypeError, ValueError):
            text = "".join(cells)  # type: ignore[arg-type]
            mark = self.answers.get("decimal", "point" if self.delimiter == "," else "")
            if not re.search("[,_]" if mark == "point" else "[,_.]", text):
                return np.array([cell or "nan" for cell in cells], dtype=float)
        return None

    def _decimal_mark(self, column: int, row: int) -> str:
        """Settle a number such as 1,234 by its neighbours, by the delimiter, or by asking."""
        if mark := self.answers.get("decimal"):
            return mark
        cell = self.columns[column][row]
        marks = _decimal_marks(self.columns[column]) or _decimal_marks(
            cell for cells in self.columns for cell in cells[:_EVIDENCE_ROWS]
        )
        if len(marks) == 1:
            return marks.pop()
        if not marks and self.delimiter == "," and "." in as_text(cell):
            return "point"
        options = {
            mark: f"{value:.15g} (the decimal mark is a {mark})"
            for mark, value in readings(cell)._asdict().items()
        }
        reason = f"{self.place(row, column)}: which number is {self.quote(row, column)}?"
        raise Question("decimal", reason, options, self.name)

    def _date_order(self, column: int) -> str:
        """The one order of day, month and year that makes dates of the whole column.

        If several do, the table's other columns of dates may settle it.
        """
        cells = self.columns[column]
        open_ended, found, whole = _date_orders(cells)
        # A history does not lie in the future, which rules out most readings of 31/01/24.
        now = datetime.now()
        past = [order for order in whole if all(d <= now for d in found[order] if d)]
        orders = past or whole or list(ORDERS)
        for others in self.columns if open_ended and len(orders) > 1 else ():
            allowed = _date_orders(others[:_EVIDENCE_ROWS])[2]
            orders = [order for order in orders if order in allowed] or orders
        for position, cell in enumerate(open_ended):
            dates = {order: date for order in orders if (date := found[order][position])}
            if len(set(dates.values())) > 1 or (not whole and 0 < len(dates) < 2):
                row = cells.index(cell)
                raise self._date_question(row, column, dates if whole else {})
        return orders[0]

    def _date_question(self, row: int, column: int, dates: dict[str, datetime]) -> Question:
        options = {order: f"{date.day} {date:%B %Y}" for order, date in dates.items()}
        reason = f"which date is {self.quote(row, column)}?"
        if not dates:
            options = {order: order.replace("-", " ").capitalize() for order in ORDERS[:2]}
            reason = "some dates here put the day first and others the month. Which is right?"
        return Question("dates", f"{self.place(row, column)}: {reason}", options, self.name)


def _date_orders(
    cells: list[Cell],
) -> tuple[list[Cell], dict[str, list[datetime | None]], list[str]]:
    """The cells whose order is open, their dates in each order, and the orders that read all."""
    open_ended: list[Cell] = [
        cell
        for cell in dict.fromkeys(cells)
        if isinstance(cell, str) and re.match(r"\D*\d\d?\W+\d\d?\W+\d", cell)
    ]
    found = {order: [read_date(cell, order) for cell in open_ended] for order in ORDERS}
    readable = [any(dates) for dates in zip(*found.values(), strict=True)]
    return open_ended, found, [o for o in ORDERS if list(map(bool, found[o])) == readable]


def _readings(cells: list[Cell]) -> Array:
    found = {cell: readings(cell) for cell in set(cells)}
    return np.array([found[cell] for cell in cells]).T


def _decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks shown by those cells that only one mark makes a number of."""
    point, comma = np.isnan(_readings(list(cells)))
    return {
        mark
        for mark, shown in (("point", comma & ~point), ("comma", point & ~comma))
        if shown.any()
    }
