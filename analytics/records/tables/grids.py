"""Cells as a file lays them out, before the table is found among them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa

from analytics.compute.arrays import Indices
from analytics.compute.gc_pause import collection_paused
from analytics.errors import ScenarioError
from analytics.files.questions import Question
from analytics.records.tables.cells import Cell, Cells, tidied, tidy

MAX_ROWS = 2_000_000
MAX_CELLS = 50_000_000
TOP_ROWS = 60
"""How far down the header may be."""

_BATCH = 20_000

Row = tuple[int, list[str]]
"""The line on which a row starts, and its cells."""


@dataclass
class Grid:
    """The rows that are not blank, and the line that each starts on.

    `top` has the first rows again, each as long as it was written.
    """

    columns: list[Cells]
    lines: Indices
    top: list[list[Cell]]
    sheet: str = ""
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)
    doubt: Question | None = None

    def row(self, at: int) -> list[Cell]:
        return [cells[at] for cells in self.columns]


def check_size(rows: int, columns: int, name: str) -> None:
    advice = "export it in parts, and load them together"
    if rows > MAX_ROWS:
        raise ScenarioError(f"the table is over the limit of {MAX_ROWS:,} rows; {advice}", name)
    if rows * columns > MAX_CELLS:
        raise ScenarioError(f"the table is over the limit of {MAX_CELLS:,} cells; {advice}", name)


@collection_paused()
def grid_of(rows: Iterable[Row], name: str) -> Grid:
    """In batches, so that no more than one is ever held as Python's own strings."""
    rows, batches, lines, top = iter(rows), list[list[pa.Array]](), list[int](), list[list[Cell]]()
    while batch := list(islice(rows, _BATCH)):
        starts, cells = zip(*batch, strict=True)
        lines += starts
        check_size(len(lines) - 1, max(map(len, [*cells, *batches])), name)
        filled = filter(any, ([*map(tidy, row)] for row in cells))
        top += map(list, islice(filled, TOP_ROWS + 1 - len(top)))
        columns = zip_longest(*cells, fillvalue="")
        batches.append([pa.array(column, pa.large_string()) for column in columns])
    return joined(batches, np.array(lines, np.intp), top)


def joined(batches: Sequence[Sequence[pa.Array]], lines: Indices, top: list[list[Cell]]) -> Grid:
    """Batches of columns, one below another. A narrow one is made up with blanks."""
    batches, columns = [batch for batch in batches if batch], []
    for position in range(max(map(len, batches), default=0)):
        pieces = [
            batch[position] if position < len(batch) else Cells.blank(len(batch[0])).texts
            for batch in batches
        ]
        columns.append(tidied(pa.concat_arrays(pieces)))
    is_filled = np.zeros(len(lines), bool)
    for cells in columns:
        is_filled |= ~cells.holds("")
    if is_filled.all():
        return Grid(columns, lines, top)
    return Grid([c.take(np.flatnonzero(is_filled)) for c in columns], lines[is_filled], top)
