"""Cells as a file lays them out, before the table is found among them."""

from dataclasses import dataclass, field

from analytics.errors import ScenarioError
from analytics.files.questions import Question
from analytics.records.tables.cells import Cell

MAX_ROWS = 1_000_000
MAX_CELLS = 20_000_000


@dataclass
class Grid:
    """The rows that are not blank, and the line that each starts on."""

    rows: list[list[Cell]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    sheet: str = ""
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)
    doubt: Question | None = None


def check_size(rows: int, columns: int, name: str) -> None:
    if rows > MAX_ROWS:
        raise ScenarioError(f"the table is over the limit of {MAX_ROWS:,} rows", name)
    if rows * columns > MAX_CELLS:
        raise ScenarioError(f"the table is over the limit of {MAX_CELLS:,} cells", name)
