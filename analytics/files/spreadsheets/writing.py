"""Sheets as Excel and CSV. Numbers keep every digit, and text is never a formula."""

import csv
import datetime
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")


class Sheet(NamedTuple):
    """`rows` may be a generator, so that a sheet costs nothing until it is written, once."""

    title: str
    header: list[str]
    rows: Iterable[Sequence[Any]]


class Share(float):
    """A fraction that Excel shows as a percentage."""


def as_csv(sheet: Sheet) -> bytes:
    """With a byte-order mark, or Excel would not read it as UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    for row in _lines(sheet):
        cells = [f"'{c}" if isinstance(c, str) and _FORMULA.match(c) else c for c in row]
        writer.writerow(cells + [None] * (len(sheet.header) - len(cells)))
    return text.getvalue().encode("utf-8-sig", errors="replace")


def as_excel(sheets: Iterable[Sheet]) -> bytes:
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        # The quote prefix keeps text as text even after someone edits the cell.
        text = {"quote_prefix": True, "valign": "top", "text_wrap": True}
        heading, words = book.add_format(text | {"bold": True, "bottom": 1}), book.add_format(text)
        amount = book.add_format({"valign": "top"})
        share = book.add_format({"valign": "top", "num_format": "0.0#########%"})
        date = book.add_format({"valign": "top", "num_format": "yyyy-mm-dd"})
        for sheet in sheets:
            page = book.add_worksheet(_free_title(sheet.title, list(book.sheetnames)))
            page.freeze_panes(1, 0)
            for row, cells in enumerate(_lines(sheet)):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str):
                        # XlsxWriter copies text inside <r> and </r> into the file as markup.
                        safe = cell + " " * cell.endswith("</r>")
                        page.write_string(row, column, safe, words if row else heading)
                    elif isinstance(cell, datetime.date):
                        page.write_datetime(row, column, cell, date)
                    elif cell is not None:
                        page.write(row, column, cell, share if isinstance(cell, Share) else amount)
            page.autofit(400)
    return content.getvalue()


def _lines(sheet: Sheet) -> Iterator[Sequence[Any]]:
    yield sheet.header
    yield from sheet.rows


def _free_title(title: str, taken: list[str]) -> str:
    """Excel's sheet names are short, unique whatever their case, and lack some characters."""
    name = stem = re.sub(r"[\[\]:*?/\\']", " ", title)[:28]
    copy = 1
    while name.lower() in map(str.lower, taken):
        copy += 1
        name = f"{stem} {copy}"
    return name
