"""A workbook into grids, within one budget of cells for all its sheets."""

import io
import re
import zlib
from array import array
from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import cache
from posixpath import join, normpath
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

import numpy as np
from numpy.typing import NDArray
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum
from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from analytics.compute.arrays import Mask
from analytics.errors import ScenarioError, quoted
from analytics.records.tables.cells import Cell, Cells, tidy
from analytics.records.tables.grids import TOP_ROWS, Grid, check_size
from analytics.units import listed

MAX_CELLS = 20_000_000
_MAX_UNPACKED_BYTES = 400_000_000
_SMALL_AREA, _MOST_STRAYS = 1_000_000, 20
_WIDE_GAPS = (1_000, 100)  # blank rows, and blank columns
_DAMAGE = (BadZipFile, EOFError, KeyError, OSError, OverflowError, ParseError, zlib.error)

Positions = NDArray[np.int64]
"""The row and the column of each cell that holds something, from 0."""

_Value = int | float | str | time | date | timedelta

_ODS_DURATION = re.compile(r"PT(\d{1,9})H(\d\d?)M(\d\d?(?:\.\d+)?)S")
_CHUNK = 1 << 22
_XLSX_CELL = re.compile(rb'<(?:\w+:)?c\s[^<>]*?(?<=\s)r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>(?!</)')
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_XLSB_ROW, _XLSB_CELLS = 0, range(2, 12)


def read_sheets(content: bytes, name: str) -> list[Grid]:
    try:
        content, notes = _surveyed(content, name) if content.startswith(b"PK") else (content, {})
        return list(_grids(CalamineWorkbook.from_filelike(io.BytesIO(content)), notes, name))
    except ScenarioError:
        raise
    except (CalamineError, RuntimeError, ValueError, *_DAMAGE) as error:
        if "limit exceeded" in str(error):  # Calamine's own, where the survey saw no addresses
            raise _too_many_cells(name) from None
        reason = "the workbook is damaged or has a password; save a copy without one, or as CSV"
        raise ScenarioError(reason, name) from None


def _grids(book: CalamineWorkbook, notes: dict[str, str], name: str) -> Iterator[Grid]:
    cells = 0
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
            sheet = book.get_sheet_by_name(about.name)
            check_size(sheet.height - 1, sheet.width, name)
            if (cells := cells + (sheet.height - 1) * sheet.width) > MAX_CELLS:
                raise _too_many_cells(name)
            numbered = enumerate(sheet.to_python(), 1 + (sheet.start or (0, 0))[0])
            rows = {line: row for line, row in numbered if row.count("") < len(row)}
            columns = [_cells(column) for column in zip(*rows.values(), strict=True)]
            top = [list(row) for row in zip(*(c[: TOP_ROWS + 1] for c in columns), strict=True)]
            own = [notes[about.name]] if about.name in notes else []
            yield Grid(columns, np.array(list(rows), np.intp), top, about.name, notes=own)


def _surveyed(content: bytes, name: str) -> tuple[bytes, dict[str, str]]:
    """The workbook without its stray cells, and a note for each sheet that had any."""
    archive = ZipFile(io.BytesIO(content))
    if sum(part.file_size for part in archive.infolist()) > _MAX_UNPACKED_BYTES:
        limit = f"{_MAX_UNPACKED_BYTES // 10**6} MB"
        raise ScenarioError(f"the workbook unpacks to over the limit of {limit}", name)
    strays, notes, cells = {}, {}, 0
    for sheet, positions, part in extents(archive):
        if part and _area(positions) > _SMALL_AREA:
            is_stray = _is_far_off(positions)
            if 0 < is_stray.sum() <= _MOST_STRAYS:
                strays[part] = [xl_rowcol_to_cell(*cell) for cell in positions[is_stray].tolist()]
                notes[sheet] = f"Far-off cells were left out: {listed(strays[part])}."
                positions = positions[~is_stray]
        if _area(positions) > MAX_CELLS:
            raise ScenarioError(
                f"the sheet {quoted.repr(sheet)} reaches to {_farthest(positions)}, which is over "
                f"the limit of {MAX_CELLS:,} cells; delete what lies outside the table",
                name,
            )
        if (cells := cells + _area(positions)) > MAX_CELLS:
            raise _too_many_cells(name)
    return _repacked(archive, strays) if strays else content, notes


def _area(positions: Positions) -> int:
    """Of the rectangle round them, but for a row of headings."""
    height, width = np.ptp(positions, axis=0).tolist() if len(positions) else (0, 0)
    return height * (width + 1)


def _is_far_off(positions: Positions) -> Mask:
    """Whether a wide blank band parts each cell from most of the others, across or down."""
    is_far = np.zeros(len(positions), bool)
    for along, gap in zip(positions.T, _WIDE_GAPS, strict=True):
        used = np.unique(along)
        bands = np.searchsorted(used[1:][np.diff(used) > gap], along, side="right")
        is_far |= bands != np.bincount(bands).argmax()
    return is_far


def _farthest(positions: Positions) -> str:
    away = np.abs(positions - np.median(positions, axis=0)) + 1
    return xl_rowcol_to_cell(*positions[away.prod(axis=1).argmax()].tolist())


def _repacked(archive: ZipFile, strays: dict[str, list[str]]) -> bytes:
    content = io.BytesIO()
    with ZipFile(content, "w") as copy:
        for part in archive.NameToInfo:
            data = archive.read(part)
            copy.writestr(part, without_cells(data, strays[part]) if part in strays else data)
    return content.getvalue()


def _too_many_cells(name: str) -> ScenarioError:
    reason = f"the workbook's sheets are over the limit of {MAX_CELLS:,} cells in all"
    return ScenarioError(f"{reason}; save the table alone", name)


def _cells(column: Sequence[_Value]) -> Cells:
    """Excel's h:mm comes as a date in 1900 once it is over a day, so those alone are durations."""
    are_durations = all(cell.year <= 1900 for cell in column if isinstance(cell, date))
    return Cells.of([_cell(value, are_durations) for value in column])


def _cell(value: _Value, is_duration: bool) -> Cell:
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        if not is_duration:
            return moment.isoformat(" ").removesuffix(" 00:00:00")
        # Excel counts a 29 February in 1900.
        value = moment - datetime(1899, 12, 31 if moment < datetime(1900, 3, 1) else 30)
    if isinstance(value, str) and (found := _ODS_DURATION.fullmatch(value)):
        value = timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=float(found[3]))
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, time):
        return value.isoformat("seconds")
    return tidy(str(value)) if isinstance(value, str | bool) else float(value)


class Extent(NamedTuple):
    """`part` is the sheet's file in the archive, if cells can be taken out of it."""

    sheet: str
    positions: Positions
    part: str = ""


def extents(archive: ZipFile) -> Iterator[Extent]:
    """Those of the sheets that will be read."""
    names = archive.namelist()
    if "xl/workbook.xml" in names:
        for sheet, part in _xlsx_sheets(archive):
            yield Extent(sheet, _xlsx_positions(archive, part), part)
    elif "content.xml" in names:
        yield from _ods_extents(archive)
    else:
        for name in names:
            if found := re.fullmatch(r"xl/worksheets/(\w+)\.bin", name):
                yield Extent(found[1], _xlsb_positions(archive.read(name)))


def without_cells(sheet: bytes, cells: Collection[str]) -> bytes:
    """An xlsx sheet with the named cells emptied."""
    names = "|".join(cells).encode()
    return re.sub(rb'(?s)<((?:\w+:)?c)\s[^<>]*?(?<=\s)r="(?:%b)".*?</\1>' % names, b"", sheet)


def _xlsx_sheets(archive: ZipFile) -> Iterator[tuple[str, str]]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {link.get("Id"): normpath(join("/xl", link.get("Target", "")))[1:] for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        part = parts.get(next((v for key, v in sheet.items() if key.endswith("}id")), None))
        if part in archive.NameToInfo and sheet.get("state", "visible") == "visible":
            yield sheet.get("name", ""), part


def _xlsx_positions(archive: ZipFile, part: str) -> Positions:
    """By pattern, which is several times quicker than an XML parser."""
    found, rest = array("q"), b""
    with archive.open(part) as stream:
        while chunk := stream.read(_CHUNK):
            # Cut where a row ends, so as not to cut a cell.
            text, _, rest = (rest[-_CHUNK:] + chunk).rpartition(b"row>")
            for letters, row in _XLSX_CELL.findall(text):
                found.extend((int(row) - 1, _column(letters)))
    return np.reshape(found, (-1, 2))


@cache
def _column(letters: bytes) -> int:
    return xl_cell_to_rowcol(f"{letters.decode()}1")[1]


def _ods_extents(archive: ZipFile) -> Iterator[Extent]:
    """Rows and cells may repeat. A repeated one is given by its first and last places."""
    found, row = array("q"), 0
    with archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag == f"{_ODS}table-row":
                last_row, column = row + int(element.get(f"{_ODS}number-rows-repeated", 1)) - 1, 0
                for cell in element:
                    last = column + int(cell.get(f"{_ODS}number-columns-repeated", 1)) - 1
                    if cell.get(_ODS_TYPE):
                        for position in {(row, column), (last_row, last)}:
                            found.extend(position)
                    column = last + 1
                row = last_row + 1
                element.clear()
            elif element.tag == f"{_ODS}table":
                yield Extent(element.get(f"{_ODS}name", ""), np.reshape(found, (-1, 2)))
                found, row = array("q"), 0


def _xlsb_positions(sheet: bytes) -> Positions:
    """Each record is its kind, its length and its data, which starts with a row or a column."""
    found, row, at = array("q"), 0, 0
    while at < len(sheet):
        kind, at = _varint(sheet, at)
        length, at = _varint(sheet, at)
        first = int.from_bytes(sheet[at : at + 4], "little")
        if kind == _XLSB_ROW:
            row = first
        elif kind in _XLSB_CELLS:
            found.extend((row, first))
        at += length
    return np.reshape(found, (-1, 2))


def _varint(content: bytes, at: int) -> tuple[int, int]:
    value = 0
    for count, byte in enumerate(content[at : at + 4]):
        value |= (byte & 0x7F) << 7 * count
        if byte < 0x80:
            return value, at + count + 1
    return value, len(content)
