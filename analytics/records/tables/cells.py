"""One cell: its text, its words, and the numbers that it may spell."""

import math
import re
import unicodedata
from datetime import datetime
from typing import NamedTuple

Cell = str | float | datetime
"""Only a workbook's cells are ever numbers or dates. An empty cell is the empty string."""

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u2060\ufeff]")
_MISSING = {"", "-", "--", "–", "—", "?", ".", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none"}
_CURRENCY = re.compile(r"^[$€£¥] ?| ?[$€£¥]$")
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?")


def _spelling(decimal: str, thousands: str) -> re.Pattern[str]:
    # Indian grouping, as in 12,34,567, has pairs before the last three digits.
    whole = rf"\d*|[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{2,3}})*[{thousands} '’]\d{{3}}"
    return re.compile(rf"[-+]?(?=[{decimal}]?\d)(?:{whole})(?:[{decimal}]\d*)?(?:[eE][-+]?\d+)?")


_WITH_POINT, _WITH_COMMA = _spelling(".", ","), _spelling(",", ".")
_POINT_DIGITS = str.maketrans("", "", ", '’")
_COMMA_DIGITS = str.maketrans(",", ".", ". '’")


class Readings(NamedTuple):
    """A number by each decimal mark. NaN where that mark makes no number of it."""

    point: float
    comma: float


def tidy(text: str) -> str:
    """Without invisible characters, and with composed accents and single plain spaces."""
    if text.isascii() and text.isprintable() and " " not in text:
        return text
    if not text.isprintable():
        text = _INVISIBLE.sub("", text)
    return " ".join(unicodedata.normalize("NFC", text).split())


def as_text(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def plain_words(text: str) -> str:
    """For comparing names.

    >>> plain_words("Días_en-Servicio."), plain_words("AssetID")
    ('dias en servicio', 'asset id')
    """
    letters = unicodedata.normalize("NFKD", text)
    letters = "".join(letter for letter in letters if not unicodedata.combining(letter))
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", letters)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def without_unit(name: str) -> str:
    """A column's name in plain words, less anything in brackets."""
    return plain_words(re.sub(r"[(\[][^()\[\]]*[)\]]", " ", name)) or plain_words(name)


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _MISSING


def readings(cell: Cell) -> Readings:
    """Hours and minutes, as in 2:30, are read as hours."""
    if not isinstance(cell, str):
        value = cell if isinstance(cell, float) else math.nan
        return Readings(value, value)
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-")
    text = _CURRENCY.sub("", text) if len(text) < 60 else ""
    if clock := _CLOCK.fullmatch(text):
        hours = int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3_600
        return Readings(hours, hours)
    return Readings(
        float(text.translate(_POINT_DIGITS)) if _WITH_POINT.fullmatch(text) else math.nan,
        float(text.translate(_COMMA_DIGITS)) if _WITH_COMMA.fullmatch(text) else math.nan,
    )
