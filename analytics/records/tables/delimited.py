"""Text with a mark between its cells. DuckDB reads a long file, if its rows are regular."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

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

DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "none": "\x1f"}

_LONG_TEXT = 1_000_000
_LONGEST_CELL_LINES = 2_000
_PIECE, _BATCH_ROWS = 1 << 20, 50_000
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
    grid = (len(text) > _LONG_TEXT and _long_grid(splitter)) or grid_of(splitter.rows(), name)
    grid.delimiter = delimiter
    pa.default_memory_pool().release_unused()  # NumPy cannot use what Arrow keeps for itself
    return grid


def _first_lines(text: str) -> list[str]:
    return [line[:4_000] for line in text[:300_000].split("\n") if line.strip()][: 2 * TOP_ROWS]


def _delimiter(text: str, name: str) -> str:
    """The one that lays bare the most characters of numbers and dates: 12,5 beats its 12."""
    lines, scores = _first_lines(text), {}
    for delimiter in (mark for mark in DELIMITERS.values() if any(mark in line for line in lines)):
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
        self.position = 0

    def rows(self) -> Iterator[Row]:
        self.position, number = 0, 1
        while self.position < len(self.text):
            start, line = self.position, self._line_at(self.position)
            self.position += len(line) + 1
            if '"' in line and self._is_left_open(line) and not self._is_stray(line):
                cells, lines = self._over_lines(start, number)
            else:
                cells, lines = _cells(line, self.delimiter), 1
            if line:
                yield number, cells
            number += lines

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


def _long_grid(splitter: _Splitter) -> Grid | None:
    """The top, where titles may be, is split here. None if the rest is not one regular table."""
    top, text = grid_of(islice(splitter.rows(), 2 * TOP_ROWS), splitter.name), splitter.text
    above, batches, filled = text[: splitter.position], list[list[pa.Array]](), np.empty(0, np.intp)
    # The splitter needs no disk, and names what is wrong.
    with suppress(OSError), TemporaryDirectory() as folder:
        filled = _write_rest(splitter, path := Path(folder, "table.csv"))
        check_size(len(filled), splitter.width, splitter.name)
        # Padding allows for short rows, such as totals, but not for cells of several lines.
        for is_padded in (False, True):
            batches = batches or _read_by_duckdb(path, splitter, is_padded=is_padded)
    spans = np.concatenate([[], *(_lines_spanned(batch, splitter.delimiter) for batch in batches)])
    if not batches or spans.sum() != len(filled):
        return None
    lines = filled[(spans.cumsum() - spans).astype(np.intp)] + above.count("\n") + 1
    batches.insert(0, [cells.texts for cells in top.columns])
    return joined(batches, np.append(top.lines, lines), top.top)


def _write_rest(splitter: _Splitter, path: Path) -> Indices:
    """A piece at a time, to hold no second copy. Gives the lines that are not empty, from 0."""
    ends, size = [np.empty(0, np.intp)], 0
    with path.open("wb") as file:
        for start in range(splitter.position, len(splitter.text), _PIECE):
            piece = splitter.text[start : start + _PIECE].encode(errors="replace")
            ends.append(size + np.flatnonzero(np.frombuffer(piece, np.uint8) == ord("\n")))
            size += file.write(piece)
    return np.flatnonzero(np.diff(np.concatenate(ends), prepend=-1, append=size) > 1)


def _read_by_duckdb(path: Path, splitter: _Splitter, *, is_padded: bool) -> list[list[pa.Array]]:
    """Batches of columns. None at all if any row is too long, or a stray quotation mark."""
    import duckdb

    names = [f"c{position}" for position in range(splitter.width)]
    given = {"path": str(path), "delimiter": splitter.delimiter, "is_padded": is_padded}
    given |= {"names": names, "columns": dict.fromkeys(names, "VARCHAR")}
    with suppress(duckdb.Error, OSError, pa.ArrowException), duckdb.connect() as database:
        database.execute("SET enable_progress_bar = false; SET arrow_large_buffer_size = true")
        found = database.sql(_QUERY, params=given)
        batches = found.to_arrow_reader(_BATCH_ROWS)
        return [[c.fill_null("") if c.null_count else c for c in b.columns] for b in batches]
    return []


def _lines_spanned(columns: list[pa.Array], delimiter: str) -> Array:
    """By each row, blank ones apart. NaN where a stray mark may have put whole rows into a cell."""
    spans = np.ones(len(columns[0]))
    for texts in (texts for texts in columns if (bytes_in(texts) == ord("\n")).any()):
        breaks = pc.count_substring_regex(texts, "\n+").to_numpy()
        marks = pc.count_substring(texts, delimiter).to_numpy()
        spans += np.where((breaks > 0) & (marks >= len(columns) - 1), np.nan, breaks)
    return spans
