"""Sheets as Excel and CSV. Numbers keep every digit, and text is never a formula."""

import csv
import datetime
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple, Self

from analytics.units import percent

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")


class Sheet(NamedTuple):
    """`rows` may be a generator, so that a sheet costs nothing until it is written, once."""

    title: str
    header: list[str]
    rows: Iterable[Sequence[Any]]


class Share(float):
    """A fraction that Excel shows as a percentage."""


class Money(float):
    """An amount that Excel shows with its currency."""

    currency: str

    def __new__(cls, amount: float, currency: str) -> Self:
        money = super().__new__(cls, amount)
        money.currency = currency
        return money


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
        style = cache(lambda code: book.add_format({"valign": "top", "num_format": code}))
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
                        page.write_datetime(row, column, cell, style("yyyy-mm-dd"))
                    elif cell is not None:
                        page.write(row, column, cell, style(_number_format(cell)))
            page.autofit(400)
    return content.getvalue()


def _number_format(value: float) -> str:
    """A figure that somebody typed shows in full, and any other to about four digits."""
    if isinstance(value, bool) or not math.isfinite(value):
        return "General"
    if isinstance(value, Share):
        shown = len(percent(value).removesuffix("%").partition(".")[2])
        return _with_decimals("0", max(shown, _typed_decimals(100 * value) or 0)) + "%"
    if value and not 1e-6 <= abs(value) < 1e15:
        return "0.00E+00"
    decimals = _typed_decimals(value)
    if decimals is None:
        decimals = max(0, 3 - math.floor(math.log10(abs(value))))
    if not isinstance(value, Money):
        return _with_decimals("#,##0", decimals)
    digits = _with_decimals("#,##0", max(decimals, 2) if decimals else 0)
    sign = "".join(c for c in value.currency if c.isprintable() and c not in '"\\')
    if not sign:
        return digits
    return f'{digits} "{sign}"' if sign[-1].isalpha() else f'"{sign}"{digits}'


def _typed_decimals(value: float) -> int | None:
    """None if it has more digits than a person would give."""
    mantissa, exponent = f"{abs(value):.12e}".split("e")
    digits = len(mantissa.rstrip("0")) - 2
    return max(0, digits - int(exponent)) if digits < 7 else None


def _with_decimals(whole: str, decimals: int) -> str:
    return f"{whole}.{'0' * min(decimals, 15)}" if decimals else whole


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
