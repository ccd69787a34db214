"""Where a zipped workbook's cells are, found without laying its sheets out.

Calamine fills the whole rectangle round a sheet's cells, so one stray cell can cost gigabytes.
"""

import re
from array import array
from collections.abc import Collection, Iterator
from functools import cache
from posixpath import join, normpath
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np
from numpy.typing import NDArray
from xlsxwriter.utility import xl_cell_to_rowcol

Positions = NDArray[np.int64]
"""The row and the column of each cell that holds something, from 0."""

_CHUNK = 1 << 22
_XLSX_CELL = re.compile(rb'<(?:\w+:)?c\s[^<>]*?(?<=\s)r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>(?!</)')
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_XLSB_ROW, _XLSB_CELLS = 0, range(2, 12)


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
