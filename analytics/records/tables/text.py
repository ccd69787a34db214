"""A file into grids of cells: one for delimited text, or one for each sheet of a workbook."""

import csv
import io
import re
from math import isnan

from analytics.errors import ScenarioError, quoted
from analytics.files.decoding import CODE_PAGES, decoded
from analytics.files.questions import Answers, Question
from analytics.records.tables.cells import Cell, readings, tidy
from analytics.records.tables.dates import ORDERS, read_date
from analytics.records.tables.grids import Grid, check_size

EXTENSIONS = ("csv", "tsv", "txt", "xlsx", "xlsm", "xlsb", "xls", "ods")
TOP_ROWS = 60
"""How far down the header may be."""
DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "none": "\x1f"}

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_grids(content: bytes, name: str, answers: Answers) -> list[Grid]:
    """The content tells the format, since exports are often misnamed."""
    if content.startswith(_WORKBOOK_MARKS):
        from analytics.records.tables.workbooks import read_sheets

        return read_sheets(content, name)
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
