"""A file into grids of cells: one for delimited text, or one for each sheet of a workbook."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from math import isnan

from analytics.errors import ScenarioError, quoted
from analytics.files.decoding import CODE_PAGES, decoded
from analytics.files.questions import Answers, Question
from analytics.files.spreadsheets.cells import Cell, readings, tidy
from analytics.files.spreadsheets.dates import ORDERS, read_date

EXTENSIONS = ("csv", "tsv", "txt", "xlsx", "xlsm", "xlsb", "xls", "ods")
MAX_ROWS = 1_000_000
TOP_ROWS = 60
"""How far down the header may be."""
DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "none": "\x1f"}

_MAX_CELLS = 20_000_000
_MAX_UNPACKED_BYTES = 400_000_000
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass
class Grid:
    """The rows that are not blank, and the line that each starts on."""

    rows: list[list[Cell]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    sheet: str = ""
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)
    doubt: Question | None = None


def read_grids(content: bytes, name: str, answers: Answers) -> list[Grid]:
    """The content tells the format, since exports are often misnamed."""
    if content.startswith(_WORKBOOK_MARKS):
        return _sheets(content, name)
    text, code_page, doubt = decoded(content, name, answers.get("encoding"))
    if re.match(r"\s*(<[!?a-z]|%PDF|\{\s*\")", text[:100], re.IGNORECASE):
        raise ScenarioError("the file is not a table; save it as CSV or as an Excel workbook", name)
    grid = _delimited(text, name, answers)
    grid.doubt = doubt
    if code_page:
        grid.notes.append(f"The text was read as {CODE_PAGES[code_page]} ({code_page}).")
    return [grid]


def is_value(cell: Cell) -> bool:
    """A number or a date, as opposed to a name."""
    if not isinstance(cell, str):
        return True
    return any(map(str.isdigit, cell[:60])) and (
        not all(map(isnan, readings(cell))) or any(read_date(cell, order) for order in ORDERS)
    )


def check_size(rows: int, columns: int, name: str) -> None:
    if rows > MAX_ROWS:
        raise ScenarioError(f"the table is over the limit of {MAX_ROWS:,} rows", name)
    if rows * columns > _MAX_CELLS:
        raise ScenarioError(f"the table is over the limit of {_MAX_CELLS:,} cells", name)


def _delimited(text: str, name: str, answers: Answers) -> Grid:
    # Counted before parsing, so that a refusal is quick. Every line but one counts, titles too.
    check_size(text.strip().count("\n") - text.strip().count("\n\n"), 1, name)
    if declared := re.match(r'"?sep=(.)"?(?=\n)', text, re.IGNORECASE):  # Excel's own hint
        text, delimiter = text[declared.end() :], declared[1]
    else:
        delimiter = DELIMITERS.get(answers.get("delimiter", "")) or _delimiter(text, name)
    grid, line = Grid(delimiter=delimiter), 1
    try:
        # The last line shows whether a quotation mark that was never closed swallowed the rest.
        reader = csv.reader(io.StringIO(f"{text}\n."), delimiter=delimiter, skipinitialspace=True)
        for row in reader:
            cells: list[Cell] = [tidy(cell) for cell in row]
            if any(cells):
                grid.rows.append(cells)
                grid.lines.append(line)
            line = reader.line_num + 1
    except (csv.Error, ValueError):
        grid.rows.append([])
        grid.lines.append(line)
    line = grid.lines.pop()
    if grid.rows.pop() != ["."]:
        raise ScenarioError(f"line {line}: a quotation mark is opened but never closed", name)
    return grid


def _delimiter(text: str, name: str) -> str:
    """The one that lays bare the most characters of numbers and dates: 12,5 beats its 12."""
    lines = [line[:2_000] for line in text[:200_000].split("\n") if line.strip()][: 2 * TOP_ROWS]
    scores = {}
    for delimiter in DELIMITERS.values():
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        if any(len(row) > 1 for row in rows[len(rows) // 2 :]):
            values = filter(is_value, (tidy(cell) for row in rows for cell in row))
            split = sum(len(row) > 1 for row in rows)
            scores[delimiter] = (2 * split > len(rows), sum(map(len, values)), split)
    best = max(scores, key=scores.__getitem__, default=",")
    with_commas = [tidy(line) for line in lines if "," in line]
    if best != "," or not with_commas or not all(map(is_value, with_commas)):
        return best
    if not is_value(tidy(lines[0])):  # one name over numbers such as 12,5
        return DELIMITERS["none"]
    reason = f"is {quoted.repr(with_commas[0])} one number or two?"
    raise Question("delimiter", reason, {"none": "One number", "comma": "Two columns"}, name)


def _sheets(content: bytes, name: str) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    grids = []
    try:
        _check_unpacked_size(content, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
                sheet = book.get_sheet_by_name(about.name)
                check_size(sheet.height - 1, sheet.width, name)
                grid = Grid(sheet=about.name)
                for line, row in enumerate(sheet.to_python(), 1 + (sheet.start or (0, 0))[0]):
                    if any(cell != "" for cell in row):
                        grid.rows.append(list(_cells(row)))
                        grid.lines.append(line)
                grids.append(grid)
    except (CalamineError, zipfile.BadZipFile, NotImplementedError, OSError, UnicodeError):
        reason = "the workbook is damaged or has a password; save a copy without one, or as CSV"
        raise ScenarioError(reason, name) from None
    return grids


def _check_unpacked_size(content: bytes, name: str) -> None:
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > _MAX_UNPACKED_BYTES:
                limit = f"{_MAX_UNPACKED_BYTES // 10**6} MB"
                raise ScenarioError(f"the workbook unpacks to over the limit of {limit}", name)


def _cells(row: list[int | float | str | time | date | timedelta]) -> Iterator[Cell]:
    for cell in row:
        if isinstance(cell, str | bool | time):
            yield tidy(str(cell))
        elif isinstance(cell, timedelta):
            minutes, seconds = divmod(round(cell.total_seconds()), 60)
            yield f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        elif isinstance(cell, date):
            yield cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        else:
            yield float(cell)
