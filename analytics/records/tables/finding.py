"""Find the table in a grid: below the titles, above the totals, and on the right sheet."""

import re
from collections.abc import Collection
from itertools import zip_longest

from analytics.errors import ScenarioError, quoted, suggestion
from analytics.files.decoding import within_limit
from analytics.files.questions import Answers, Question
from analytics.records.tables.cells import Cell, as_text, is_missing, plain_words, without_unit
from analytics.records.tables.grids import Grid, check_size
from analytics.records.tables.table import Table
from analytics.records.tables.text import TOP_ROWS, is_value, read_grids

_UNIT = re.compile(
    r"[(\[].*[)\]]|[$€£%#]|(h|hr|hour|min|minute|d|day|week|month|y|yr|year|km|mile|cycle)s?"
    r"|[dmy]+[-/.][dmy]+[-/.][dmy]+",
    re.IGNORECASE,
)
_TOTAL = re.compile(r"(grand |sub ?)?totals?|sum|summe|gesamt|suma|totale|average|mean")


def read_table(
    content: bytes, name: str, answers: Answers | None = None, known: Collection[str] = ()
) -> Table:
    """`known` holds column names to expect, which help to find the header and the sheet."""
    answers = answers or {}
    names = {plain_words(word) for word in known}
    grids = [grid for grid in read_grids(within_limit(content, name), name, answers) if grid.rows]
    if not grids:
        raise ScenarioError("the file is empty", name)
    grid = _sheet(grids, names, answers, name)
    header, start = _header(grid, names)
    header, start = _with_units(grid, header, start)
    if grid.doubt and not "".join(header).isascii():
        raise grid.doubt
    kept = _data_rows(grid, header, start)
    if not kept:
        raise ScenarioError("the table has no rows below its header", name)
    rows, lines = [grid.rows[row] for row in kept], [grid.lines[row] for row in kept]
    width = max(map(len, rows))
    check_size(len(rows), width, name)
    if header and grid.delimiter and width > len(header):
        _check_widths(rows, lines, len(header), name)
    columns = zip_longest(header, zip_longest(*rows, fillvalue=""), fillvalue="")
    used = [
        (title or f"column {position}", list(cells) or [""] * len(rows))
        for position, (title, cells) in enumerate(columns, 1)
        if title or any(cell != "" for cell in cells)
    ]
    return Table(
        name=name,
        header=[title for title, _ in used],
        columns=[cells for _, cells in used],
        lines=lines,
        answers=answers,
        delimiter=grid.delimiter,
        notes=grid.notes,
        doubt=grid.doubt,
    )


def _sheet(grids: list[Grid], names: set[str], answers: Answers, name: str) -> Grid:
    if len(grids) == 1 and not (grids[0].sheet and "sheet" in answers):
        return grids[0]
    sheets = {grid.sheet.casefold(): grid for grid in grids}
    if wanted := answers.get("sheet"):
        if wanted.casefold() not in sheets:
            hint = suggestion(wanted, [grid.sheet for grid in grids])
            raise ScenarioError(f"no sheet with data is called {quoted.repr(wanted)}; {hint}", name)
        return sheets[wanted.casefold()]
    tables = [g for g in grids if any(is_value(c) for row in g.rows[:TOP_ROWS] for c in row)]
    expected = [grid for grid in tables if _count_known(_header(grid, names)[0], names)]
    likely = expected or tables or grids
    if len(likely) > 1:
        options = {grid.sheet: f"{grid.sheet} ({len(grid.rows):,} rows)" for grid in likely}
        raise Question("sheet", "which sheet holds the table?", options, name)
    likely[0].notes.append(f"The table was read from the sheet {quoted.repr(likely[0].sheet)}.")
    return likely[0]


def _header(grid: Grid, names: set[str]) -> tuple[list[str], int]:
    """The row with the most names, if there is one, and the row at which the data starts."""
    top = grid.rows[:TOP_ROWS]
    words = [[as_text(c) for c in row if not is_missing(c) and not is_value(c)] for row in top]
    has_values = [any(map(is_value, row)) for row in top]

    def merit(row: int) -> tuple[bool, int, int, bool]:
        is_above_blank = grid.lines[row + 1 : row + 2] != [grid.lines[row] + 1]
        known = _count_known(words[row], names)
        is_whole = not has_values[row] and 2 * len(words[row]) > widest
        return is_whole, len(set(words[row])), known, not is_above_blank

    widest = max(sum(cell != "" for cell in row) for row in top)
    best = max(range(len(top)), key=merit)
    below = max(map(len, words[best + 1 :]), default=0)
    if has_values[best] and (
        len(words[best]) <= below or any(has_values[:best]) or not words[best]
    ):
        return [], has_values.index(True)
    return [as_text(cell) for cell in top[best]], best + 1


def _count_known(words: list[str], names: set[str]) -> int:
    return sum(without_unit(word) in names for word in words)


def _with_units(grid: Grid, header: list[str], start: int) -> tuple[list[str], int]:
    """A row of units below the header joins it, in brackets. A row of dashes is skipped."""
    row = grid.rows[start] if header and start < len(grid.rows) else []
    units = ["" if is_missing(cell) else as_text(cell) for cell in row]
    is_rule = bool(row) and not any(unit.strip("-=_:") for unit in units)
    if any(map(is_value, row)) or not (is_rule or any(map(_UNIT.fullmatch, units))):
        return header, start
    pairs = zip_longest(header, [] if is_rule else units, fillvalue="")
    return [_with_unit(name, unit.strip("()[]")) for name, unit in pairs], start + 1


def _with_unit(name: str, unit: str) -> str:
    is_stated = name.endswith((f"({unit})", f"[{unit}]"))
    return name if is_stated or not unit else f"{name} ({unit})"


def _data_rows(grid: Grid, header: list[str], start: int) -> list[int]:
    """Without repeats of the header, as joined files have, or closing totals."""
    kept = [row for row in range(start, len(grid.rows)) if grid.rows[row] != header]
    while len(kept) > 1 and _is_total(grid.rows[kept[-1]]):
        grid.notes.append(f"Line {grid.lines[kept.pop()]} was skipped as a row of totals.")
    return kept


def _is_total(row: list[Cell]) -> bool:
    words = [cell for cell in row if not is_missing(cell) and not is_value(cell)]
    return len(words) == 1 and bool(_TOTAL.fullmatch(plain_words(as_text(words[0]))))


def _check_widths(rows: list[list[Cell]], lines: list[int], width: int, name: str) -> None:
    for row, line in zip(rows, lines, strict=True):
        if any(row[width:]):
            reason = f"line {line} has {len(row)} cells but the header has {width}"
            raise ScenarioError(f"{reason}; put quotation marks round a cell with a comma", name)
