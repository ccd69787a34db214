"""Text with a mark between its cells. DuckDB reads a long file, wherever its rows are regular."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analytics.compute.arrays import Array, Indices
from analytics.errors import ScenarioError, quoted
from analytics.files.questions import Answers, Question
from analytics.records.tables.cells import bytes_in, tidy
from analytics.records.tables.dates import is_value
from analytics.records.tables.grids import (
    MAX_ROWS,
    TOP_ROWS,
    Grid,
    Row,
    check_size,
    grid_of,
    joined,
)

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "none": "\x1f"}

_LONG_TEXT = 1_000_000
_LONGEST_CELL_LINES = 2_000
_QUOTED = re.compile(r'(?<![^\t;|, ])"(?:[^"]|"")*+(?:"|$)')
_PIECE = 4_000_000
_QUERY = """SELECT * FROM read_csv($path, columns = $columns, delim = $delimiter, quote = '"',
    escape = '"', header = false, auto_detect = false, strict_mode = true, new_line = '\\n',
    force_not_null = $names, null_padding = $is_padded)"""


def delimited_grid(text: str, name: str, answers: Answers) -> Grid:
    # Counted before parsing, so that a refusal is quick. Every line but one counts, titles too.
    if (lines := text.count("\n") - text.endswith("\n")) > MAX_ROWS:
        check_size(lines - text.count("\n\n"), 1, name)
    if declared := re.match(r'"?sep=(.)"?(?=\n)', text, re.IGNORECASE):  # Excel's own hint
        text, delimiter = text[declared.end() :], declared[1]
    else:
        delimiter = DELIMITERS.get(answers.get("delimiter", "")) or _delimiter(text, name)
    if delimiter == '"':
        raise ScenarioError("a quotation mark cannot be what parts the cells", name)
    splitter = _Splitter(text, delimiter, name)
    grid = _long_grid(splitter) if len(text) > _LONG_TEXT else grid_of(splitter.rows(), name)
    grid.delimiter = delimiter
    pa.default_memory_pool().release_unused()  # NumPy cannot use what Arrow keeps for itself
    return grid


def _first_lines(text: str) -> list[str]:
    return [line[:4_000] for line in text[:300_000].split("\n") if line.strip()][: 2 * TOP_ROWS]


def _delimiter(text: str, name: str) -> str:
    """The one that lays bare the most characters of numbers and dates: 12,5 beats its 12."""
    lines, scores = _first_lines(text), {}
    unquoted = "".join(_QUOTED.sub("", line) for line in lines)  # a cell may list numbers
    for delimiter in (mark for mark in DELIMITERS.values() if mark in unquoted):
        rows = [_cells(line, delimiter) for line in lines]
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


def _cells(line: str, delimiter: str) -> list[str]:
    """Those of one line. A quotation mark that does not enclose a whole cell is only text."""
    if '"' not in line:
        return line.split(delimiter)
    mark = re.escape(delimiter)
    found = re.findall(rf' *"((?:[^"]|"")*+)" *{mark}|([^{mark}]*){mark}', line + delimiter)
    return [enclosed.replace('""', '"') or bare for enclosed, bare in found]


class _Splitter:
    """`width` is the usual number of cells, by which a whole row is told from a piece of one."""

    def __init__(self, text: str, delimiter: str, name: str) -> None:
        self.text, self.delimiter, self.name = text, delimiter, name
        widths = Counter(len(_cells(line, delimiter)) for line in _first_lines(text))
        self.width = max(widths, key=lambda width: width * widths[width], default=1)
        mark = re.escape(delimiter)
        cell = rf'(?: *"(?:[^"]|"")*+" *|(?! *")[^{mark}]*+)'
        self._is_left_open = re.compile(rf'(?:{cell}{mark})*+ *"(?:[^"]|"")*+').fullmatch
        self.position, self.line = 0, 1

    def rows(self, end: int | None = None) -> Iterator[Row]:
        """Those not yet read that start before `end`."""
        while self.position < (end or len(self.text)):
            start, number, line = self.position, self.line, self._line_at(self.position)
            self.position += len(line) + 1
            if '"' in line and self._is_left_open(line) and not self._is_stray(line):
                cells, lines = self._over_lines(start, number)
            else:
                cells, lines = _cells(line, self.delimiter), 1
            self.line += lines
            if line:
                yield number, cells

    def _line_at(self, position: int) -> str:
        end = self.text.find("\n", position)
        return self.text[position : end if end >= 0 else None]

    def _is_stray(self, line: str) -> bool:
        """A mark opens no cell of several lines if its own line and the next are whole rows."""
        following = self.text[self.position : self.position + 4_000].lstrip("\n").partition("\n")[0]
        widths = [len(_cells(text, self.delimiter)) for text in (line, following) if text]
        return self.width > 1 and min(widths) >= self.width

    def _over_lines(self, start: int, number: int) -> tuple[list[str], int]:
        def lines() -> Iterator[str]:
            self.position = start
            while self.position < len(self.text):
                line = self._line_at(self.position)
                self.position += len(line) + 1
                yield f"{line}\n"
            raise csv.Error

        few = islice(lines(), _LONGEST_CELL_LINES)
        reader = csv.reader(few, delimiter=self.delimiter, skipinitialspace=True)
        try:
            cells = next(reader)
        except (csv.Error, ValueError):
            cells = []
        if not cells or reader.line_num == _LONGEST_CELL_LINES:
            reason = f"line {number}: a quotation mark is opened but never closed; take it out"
            raise ScenarioError(reason, self.name)
        return cells, reader.line_num


def _long_grid(splitter: _Splitter) -> Grid:
    """The splitter takes the top, where titles may be, and each piece that DuckDB cannot read."""
    import duckdb

    text, name = splitter.text, splitter.name
    top = grid_of(islice(splitter.rows(), 2 * TOP_ROWS), name)
    batches, lines = [[cells.texts for cells in top.columns]], [top.lines]
    with duckdb.connect(config={"arrow_large_buffer_size": True}) as database:
        database.execute("SET enable_progress_bar = false")
        while splitter.position < len(text):
            end = text.find("\n", splitter.position + _PIECE) + 1 or len(text)
            if not (found := _read_by_duckdb(database, splitter, end)):
                split = grid_of(splitter.rows(end), name)
                found = [cells.texts for cells in split.columns], split.lines
            batches.append(found[0])
            lines.append(found[1])
            check_size(sum(map(len, lines)) - 1, max(map(len, batches)), name)
    return joined(batches, np.concatenate(lines), top.top)


def _read_by_duckdb(
    database: "DuckDBPyConnection", splitter: _Splitter, end: int
) -> tuple[list[pa.Array], Indices] | None:
    """The columns up to `end`, and each row's line. None if irregular, or the disk is full."""
    import duckdb

    piece = splitter.text[splitter.position : end].encode(errors="replace")
    ends = np.flatnonzero(np.frombuffer(piece, np.uint8) == ord("\n"))
    filled = np.flatnonzero(np.diff(ends, prepend=-1, append=len(piece)) > 1)
    names = [f"c{position}" for position in range(splitter.width)]
    given = {"names": names, "columns": dict.fromkeys(names, "VARCHAR")}
    # Padding allows for short rows, such as totals, but not for cells of several lines.
    for is_padded in (False, True):
        with suppress(duckdb.Error, OSError, pa.ArrowException), TemporaryDirectory() as folder:
            (path := Path(folder, "piece.csv")).write_bytes(piece)
            asked = {"path": str(path), "delimiter": splitter.delimiter, "is_padded": is_padded}
            read = database.sql(_QUERY, params=given | asked).to_arrow_table()
            columns = [column.fill_null("").combine_chunks() for column in read.columns]
            spans = _lines_spanned(columns, splitter.delimiter)
            if spans.sum() != len(filled):
                return None
            lines = filled[(spans.cumsum() - spans).astype(np.intp)] + splitter.line
            splitter.position, splitter.line = end, splitter.line + len(ends)
            return columns, lines
    return None


def _lines_spanned(columns: list[pa.Array], delimiter: str) -> Array:
    """By each row, blank ones apart. NaN where a stray mark may have put whole rows into a cell."""
    spans = np.ones(len(columns[0]))
    for texts in (texts for texts in columns if (bytes_in(texts) == ord("\n")).any()):
        breaks = pc.count_substring_regex(texts, "\n+").to_numpy()
        marks = pc.count_substring(texts, delimiter).to_numpy()
        spans += np.where((breaks > 0) & (marks >= len(columns) - 1), np.nan, breaks)
    return spans
