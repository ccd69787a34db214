"""A workbook into grids, within one budget of cells for all its sheets."""

import io
import zlib
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum
from xlsxwriter.utility import xl_rowcol_to_cell

from analytics.compute.arrays import Mask
from analytics.errors import ScenarioError, quoted
from analytics.files.spreadsheets.cells import Cell, tidy
from analytics.files.spreadsheets.extents import Positions, extents, without_cells
from analytics.files.spreadsheets.layout import MAX_CELLS, Grid, check_size
from analytics.units import listed

_MAX_UNPACKED_BYTES = 400_000_000
_SMALL_AREA, _MOST_STRAYS = 1_000_000, 20
_WIDE_GAPS = (1_000, 100)  # blank rows, and blank columns
_DAMAGE = (BadZipFile, EOFError, KeyError, OSError, OverflowError, ParseError, zlib.error)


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
            grid = Grid(sheet=about.name, notes=[notes[about.name]] if about.name in notes else [])
            for line, row in enumerate(sheet.to_python(), 1 + (sheet.start or (0, 0))[0]):
                if row.count("") < len(row):
                    grid.rows.append(list(_cells(row)))
                    grid.lines.append(line)
            yield grid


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
