"""Find the table in a file: on the right sheet, below the titles, and between rules and totals."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from analytics.compute.arrays import Indices, Mask
from analytics.errors import ScenarioError, quoted, suggestion
from analytics.files.decoding import CODE_PAGES, MAX_TABLE_BYTES, decoded, within_limit
from analytics.files.questions import Answers, Question
from analytics.records.tables.cells import Cell, Cells, as_text, is_missing, matching
from analytics.records.tables.dates import is_date, is_value
from analytics.records.tables.delimited import DELIMITERS, delimited_grid
from analytics.records.tables.grids import TOP_ROWS, Grid
from analytics.records.tables.markup import markup_grid, pages_in
from analytics.records.tables.table import Table
from analytics.records.vocabulary.headings import (
    are_of_orders,
    are_of_register,
    heading_of,
    headings_of,
    name_of,
)
from analytics.records.vocabulary.lexicon import lexicon, plain_words
from analytics.records.vocabulary.units import unit_named
from analytics.units import counted, listed

EXTENSIONS = (
    *("csv", "tsv", "txt", "xlsx", "xlsm", "xlsb", "xls", "ods"),
    *("htm", "html", "mht", "mhtml", "xml"),
)

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_UNIT_SIGN = re.compile(r"[(\[].*[)\]]|[$€£%#]|[dmy]+[-/.][dmy]+[-/.][dmy]+", re.IGNORECASE)
_RULE = r"[-=_+:]{3,}"
_MOST_MENDED = 20_000


def read_table(
    content: bytes, name: str, answers: Answers | None = None, known: Collection[str] = ()
) -> Table:
    """`known` holds headings to expect besides the usual. They help to find the header."""
    return _tables(content, name, answers or {}, known, may_be_several=False)[0]


def read_tables(
    content: bytes, name: str, answers: Answers | None = None, known: Collection[str] = ()
) -> list[Table]:
    """As `read_table`, but the answer to `sheet` may be several names, joined by +."""
    return _tables(content, name, answers or {}, known, may_be_several=True)


def _tables(
    content: bytes, name: str, answers: Answers, known: Collection[str], *, may_be_several: bool
) -> list[Table]:
    names = set(map(name_of, known))
    grids = [
        g for g in _grids(within_limit(content, name, MAX_TABLE_BYTES), name, answers) if g.top
    ]
    if not grids:
        raise ScenarioError("the file is empty", name)
    chosen = _sheets(grids, names, answers, name, may_be_several)
    others = (grid for grid in grids if not any(grid is one for one in chosen))
    registers = [g for g in others if len(g.top) > 1 and are_of_register(_header(g, names)[0])]
    register = None
    with suppress(ScenarioError):  # the table itself does not depend on it
        register = _table(registers[0], names, answers, name) if len(registers) == 1 else None
    return [replace(_table(grid, names, answers, name), register=register) for grid in chosen]


def _grids(content: bytes, name: str, answers: Answers) -> list[Grid]:
    """The content tells the format, since exports are often misnamed."""
    if content.startswith(_WORKBOOK_MARKS):
        from analytics.records.tables.workbooks import read_sheets

        return read_sheets(content, name)
    is_archive = bool(re.search(rb"(?im)^MIME-Version: ", content[:500]))
    text, code_page, doubt = decoded(
        pages_in(content) if is_archive else content, name, answers.get("encoding")
    )
    if re.match(r"\s*(%PDF|\[?\s*\{\s*\")", text[:100]):
        raise ScenarioError("the file is not a table; save it as CSV or as an Excel workbook", name)
    if is_archive or re.match(r"\s*<[!?a-z]", text[:100], re.IGNORECASE):
        grid = markup_grid(text, name)
    else:
        grid = delimited_grid(text, name, answers)
    grid.doubt = doubt
    if code_page:
        grid.notes.append(f"The text was read as {CODE_PAGES[code_page]} ({code_page}).")
    return [grid]


def _table(grid: Grid, names: set[str], answers: Answers, name: str) -> Table:
    header, start = _with_units(grid, *_header(grid, names))
    if grid.doubt and not "".join(header).isascii():
        raise grid.doubt
    is_data = _is_data(grid, header, start)
    is_shifted = _mend_long_rows(grid, header, is_data, answers, name)
    rows = np.flatnonzero(is_data & ~_is_total(grid, np.flatnonzero(is_data)))
    if not len(rows):
        raise ScenarioError("the table has no rows below its header", name)
    used = [
        (title or f"column {position}", kept)
        for position, (cells, title) in enumerate(zip_longest(grid.columns, header), 1)
        if not (kept := cells.take(rows)).holds("").all() or title
    ]
    return Table(
        name=name,
        sheet=grid.sheet,
        header=[title for title, _ in used],
        columns=[cells for _, cells in used],
        lines=grid.lines[rows].tolist(),
        shifted=np.flatnonzero(is_shifted[rows]).tolist(),
        answers=answers,
        delimiter=grid.delimiter,
        notes=grid.notes,
        doubt=grid.doubt,
    )


def _sheets(
    grids: list[Grid], names: set[str], answers: Answers, name: str, may_be_several: bool
) -> list[Grid]:
    if len(grids) == 1 and not (grids[0].sheet and "sheet" in answers):
        return grids
    sheets = {grid.sheet.casefold(): grid for grid in grids}
    if told := answers.get("sheet"):
        is_one = told.casefold() in sheets or not may_be_several
        wanted = [told] if is_one else list(dict.fromkeys(told.split(" + ")))
        for sheet in (sheet for sheet in wanted if sheet.casefold() not in sheets):
            hint = suggestion(sheet, [grid.sheet for grid in grids])
            raise ScenarioError(f"no sheet with data is called {quoted.repr(sheet)}; {hint}", name)
        return [sheets[sheet.casefold()] for sheet in wanted]
    tables = [g for g in grids if any(is_value(cell) for row in g.top for cell in row)]
    headed = [(grid, _header(grid, names)[0]) for grid in tables]
    logs = [grid for grid, header in headed if are_of_orders(header)]
    likely = logs or [g for g, header in headed if _count_known(header, names)] or tables or grids
    if len(likely) > 1:
        options = {grid.sheet: f"{grid.sheet} ({len(grid.lines):,} rows)" for grid in likely}
        if logs and may_be_several:
            options[" + ".join(options)] = "All of these, as one history"
        raise Question("sheet", "which sheet holds the table?", options, name)
    likely[0].notes.append(f"The table was read from the sheet {quoted.repr(likely[0].sheet)}.")
    return likely


def _header(grid: Grid, names: set[str]) -> tuple[list[str], int]:
    """The row with the most names, if there is one, and the row at which the data starts."""
    top = grid.top[:TOP_ROWS]
    words = [[as_text(c) for c in row if not is_missing(c) and not is_value(c)] for row in top]
    has_values = [any(map(is_value, row)) for row in top]
    widest = max(sum(cell != "" for cell in row) for row in top)
    merits = [
        (not values and 2 * len(row) > widest, len(set(row)))
        for row, values in zip(words, has_values, strict=True)
    ]

    def tie_break(row: int) -> tuple[int, bool]:
        is_above_data = grid.lines[row + 1 : row + 2].tolist() == [grid.lines[row] + 1]
        return _count_known(words[row], names), is_above_data

    best = max((row for row, merit in enumerate(merits) if merit == max(merits)), key=tie_break)
    below = max(map(len, words[best + 1 :]), default=0)
    if has_values[best] and (
        len(words[best]) <= below or any(has_values[:best]) or not words[best]
    ):
        return [], has_values.index(True)
    return [as_text(cell) for cell in top[best]], best + 1


def _count_known(titles: list[str], names: set[str]) -> int:
    named = ((heading, name_of(heading.title)) for heading in headings_of(titles))
    return sum(
        bool(h.is_known or name in names or lexicon("sheet").exactly(name)) for h, name in named
    )


def _with_units(grid: Grid, header: list[str], start: int) -> tuple[list[str], int]:
    """A row of units below the header joins it, in brackets. A row of dashes is skipped."""
    row = grid.top[start] if header and start < len(grid.top) else []
    units = ["" if is_missing(cell) else as_text(cell) for cell in row]
    is_rule = bool(row) and not any(unit.strip("-=_:") for unit in units)
    has_units = any(
        _UNIT_SIGN.fullmatch(unit) or (unit_named(unit.lower()) and heading_of(unit).says("unit"))
        for unit in units
    ) or bool({"h", "d", "y"} & set(units))
    if any(map(is_value, row)) or not (is_rule or has_units):
        return header, start
    pairs = zip_longest(header, [] if is_rule else units, fillvalue="")
    return [_with_unit(name, unit.strip("()[]")) for name, unit in pairs], start + 1


def _with_unit(name: str, unit: str) -> str:
    is_stated = name.endswith((f"({unit})", f"[{unit}]"))
    return name if is_stated or not unit else f"{name} ({unit})"


def _is_data(grid: Grid, header: list[str], start: int) -> Mask:
    """Not rules, repeats of the header, or a page's title with nothing under any heading."""
    is_data = np.arange(len(grid.lines)) >= start
    if not any(header):
        return is_data
    repeats, is_blank = is_data.copy(), is_data.copy()
    for title, cells in zip(header, grid.columns, strict=False):
        if title:
            repeats &= cells.holds(title)
            unsure = np.flatnonzero(is_blank)
            is_blank[unsure] = matching(cells.take(unsure).texts, f"^(?:{_RULE}|)$")
    return is_data & ~repeats & ~is_blank


def _mend_long_rows(
    grid: Grid, header: list[str], is_data: Mask, answers: Answers, name: str
) -> Mask:
    """Cells beyond the header's come of a delimiter in a text. Gives the rows that stay shifted."""
    width, is_long = len(header), np.zeros(len(is_data), bool)
    for cells in grid.columns[width:] if header and grid.delimiter else ():
        is_long |= is_data & ~cells.holds("")
    if not is_long.any():
        return is_long
    long, sound = np.flatnonzero(is_long), np.flatnonzero(is_data & ~is_long)[:200]
    usual = [list(cells.take(sound)) for cells in grid.columns[:width]]
    rows = [[as_text(cell) for cell in grid.row(at)] for at in long[:_MOST_MENDED].tolist()]
    mended = [_mended(row, usual, grid.delimiter) for row in rows]
    done = long[: len(mended)][[row is not None for row in mended]]
    is_long[done] = False
    if is_long.sum() > 0.01 * is_data.sum() and answers.get("bad-rows") != "skip":
        raise _width_question(grid, int(is_long.argmax()), width, name)
    changes = dict(zip(done.tolist(), filter(None, mended), strict=True))
    changes |= dict.fromkeys(np.flatnonzero(is_long).tolist(), [""] * width)
    grid.columns = [
        cells.with_texts(list(changes), [row[position] for row in changes.values()])
        for position, cells in enumerate(grid.columns[:width])
    ]
    if len(done):
        lines = listed(list(map(str, grid.lines[done])))
        grid.notes.append(f"A text that holds the delimiter was put together again: line {lines}.")
    return is_long


def _mended(row: list[str], usual: list[list[Cell]], delimiter: str) -> list[str] | None:
    """With its spare cells joined to the wordiest column, if its figures then fall into place."""
    spaces = [
        sum(as_text(cell).count(" ") for cell in cells if not is_value(cell)) for cells in usual
    ]
    at, filled = spaces.index(max(spaces)), max(n for n, cell in enumerate(row, 1) if cell)
    end = at + 1 + filled - len(usual)
    whole = [*row[:at], f"{delimiter} ".join(row[at:end]), *row[end:filled]]
    is_in_place = all(
        not cell or is_value(cell) in {is_value(other) for other in cells[:20] if other != ""}
        for cell, cells in zip(whole, usual, strict=True)
    )
    return whole if spaces[at] and is_in_place and not any(map(is_value, row[at:end])) else None


def _width_question(grid: Grid, row: int, width: int, name: str) -> Question:
    filled = max(position for position, cell in enumerate(grid.row(row), 1) if cell != "")
    reason = (
        f"line {grid.lines[row]} has {filled} cells but the header has {width}. Put quotation "
        "marks round a cell that holds the delimiter, or go on?"
    )
    others = {
        word: word.capitalize() for word, mark in DELIMITERS.items() if mark != grid.delimiter
    }
    otherwise = Question("delimiter", "does another mark part the cells?", others, name)
    options = {"skip": "Count such rows as unreadable"}
    return Question("bad-rows", reason, options, name, otherwise=otherwise)


def _is_total(grid: Grid, rows: Indices) -> Mask:
    """Lines that add up others: labelled or starred ones with gaps, or bare sums at the foot."""
    is_total = np.zeros(len(grid.lines), bool)
    blanks = [cells.holds("")[rows] for cells in grid.columns]
    usual = [blank for blank in blanks if len(rows) and blank.mean() < 0.5]
    gaps = np.sum(usual, axis=0) if usual else np.zeros(len(rows))
    sparse = rows[(gaps > 1) & (3 * gaps >= len(usual))]
    for cells in grid.columns if len(sparse) else ():
        is_total[sparse] |= cells.take(sparse).each(_labels_a_total)
    for cells in grid.columns if is_total.any() else ():
        is_total[is_total] = ~cells.take(np.flatnonzero(is_total)).each(is_date)
    rows = rows[~is_total[rows]]
    while len(rows) > 1 and _is_closing_total(grid, rows):
        is_total[rows[-1]], rows = True, rows[:-1]
    if is_total.any():
        lines = listed(list(map(str, grid.lines[is_total][:100])), 3)
        grid.notes.append(
            f"Skipped as totals: {counted(int(is_total.sum()), 'row')} (line {lines})."
        )
    return is_total


def _labels_a_total(text: str) -> bool:
    words = plain_words(text).split()
    ends = (" ".join(words[:2]), *words[:1], *words[-1:]) if len(words) < 6 else ()
    is_starred = bool(re.match(r"\*+( |$)", text))
    return is_starred or any("total" in lexicon("cells").concepts(end) for end in ends)


def _is_closing_total(grid: Grid, rows: Indices) -> bool:
    last = grid.row(int(rows[-1]))
    words = [as_text(cell) for cell in last if not is_missing(cell) and not is_value(cell)]
    if len(words) == 1 and "total" in lexicon("cells").concepts(plain_words(words[0])):
        return True
    above = grid.row(int(rows[-2]))
    gaps = sum(cell == "" != other for cell, other in zip(last, above, strict=True))
    if gaps < 2 or len(rows) < 4 or any(is_date(as_text(cell)) for cell in last):
        return False
    return any(_ends_in_sum(c.take(rows)) for c in grid.columns if is_value(c[int(rows[-1])]))


def _ends_in_sum(cells: Cells) -> bool:
    sums, last = np.nansum(cells.readings[:, :-1], axis=1), cells.readings[:, -1]
    return bool((np.isclose(sums, last, rtol=1e-4) & (last != 0)).any())
