"""The usual spellings of a date, with or without a time of day.

>>> cells = Cells.of(["3 Apr 2024 2:30 pm", "03/04/24", "00.00.0000"])
>>> Moments(cells).read("month-first").astype(str).tolist()
['2024-04-03T14:30:00', '2024-03-04T00:00:00', 'NaT']
"""

import re
import unicodedata
from contextlib import suppress
from datetime import date
from functools import cache, lru_cache
from math import isnan, nan

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from analytics.records.tables.cells import Cell, Cells, is_number, matching
from analytics.records.vocabulary.lexicon import entries, plain_words, word_files
from analytics.units.periods import DAY

Dates = NDArray[np.datetime64]

ORDERS = ("day-first", "month-first", "year-first")
YEAR = r"(?:19|20)\d\d"

_TIME = re.compile(
    r"(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.? ?m\.?)?"
    r" ?(?:Z|UTC|GMT)? ?(?:([-+]\d\d):?(\d\d)?)?",
    re.IGNORECASE,
)
_SERIAL = re.compile(r"[1-7]\d{4}(?:[.,]\d+)?")  # spreadsheets' day numbers, from 1927 to 2119
_EPOCH = date(1970, 1, 1)
_SERIAL_EPOCH = (_EPOCH - date(1899, 12, 30)).days
_LONGEST_DATE, _SAMPLED = 60, 1_000


class Moments:
    """A column parted into days and times of day. Each distinct one is read once."""

    def __init__(self, cells: Cells) -> None:
        texts = cells.texts
        if (cells.matches_if_short(YEAR) | cells.missing).all():
            texts = pc.replace_substring_regex(texts, f"^({YEAR})$", r"\1-01-01")
        if matching(
            texts[:: 1 + len(texts) // _SAMPLED], r":\d\d[.,]\d"
        ).any():  # to have fewer times
            texts = pc.replace_substring_regex(texts, r"(:\d\d:\d\d)[.,]\d+", r"\1")
        self.days, self.times = map(Cells, _parted(texts))

    def read(self, order: str) -> Dates:
        """To the second, with NaT where a cell is not a date. Times with an offset become UTC."""
        seconds = self.days.each(lambda text: day_in(text, order), float)
        seconds += self.times.each(lambda text: time_of_day(text) if text else 0, float)
        return seconds.astype("datetime64[s]")


def _parted(texts: pa.Array) -> tuple[pa.Array, pa.Array]:
    """Each text cut before the hour, which is the one or two digits before its first colon."""
    colons = pc.find_substring(texts, ":").to_numpy()
    _, offsets, data = texts.buffers()
    bounds = np.frombuffer(offsets, np.int64)[texts.offset :][: len(texts) + 1]
    cuts, timed = bounds[1:].copy(), np.flatnonzero(colons > 2)
    if len(timed):
        letters, at = np.frombuffer(data, np.uint8), bounds[timed] + colons[timed]
        two, three = ((letters[at - back] >= 48) & (letters[at - back] <= 57) for back in (2, 3))
        cuts[timed] = np.where(two & three, at + 1, at - 1 - two)  # as in 01JAN2020:10:00
        is_mid_letter = (letters[np.minimum(cuts, len(letters) - 1)] & 0xC0) == 0x80
        cuts[is_mid_letter] = bounds[1:][is_mid_letter]
    both = np.append(np.c_[bounds[:-1], cuts], bounds[-1])
    halves = pa.LargeStringArray.from_buffers(2 * len(texts), pa.py_buffer(both), data)
    return halves[::2], halves[1::2]


def is_date(text: str, *, serials: bool = False) -> bool:
    day, *time = re.split(r"(?<!\d)(?=\d\d?:\d\d)", text[: 2 * _LONGEST_DATE], maxsplit=1)
    if not any(map(str.isdigit, day)):
        return False
    if (_SERIAL.fullmatch(day) and not serials) or (time and isnan(time_of_day(time[0]))):
        return False
    return not all(isnan(day_in(day, order)) for order in ORDERS)


def is_value(cell: Cell) -> bool:
    """A number or a date, as opposed to a name."""
    if not isinstance(cell, str):
        return True
    return any(map(str.isdigit, cell[:_LONGEST_DATE])) and (is_number(cell) or is_date(cell))


@lru_cache(maxsize=100_000)
def day_in(text: str, order: str) -> float:
    """In seconds since 1970, or NaN. `order` settles only what the spelling leaves open."""
    text = unicodedata.normalize("NFKC", text).rstrip(" T:,")
    if _SERIAL.fullmatch(text):
        return round(DAY * (float(text.replace(",", ".")) - _SERIAL_EPOCH))
    if len(text) <= _LONGEST_DATE:
        with suppress(ValueError, OverflowError):
            return DAY * (_day(text, order) - _EPOCH).days
    return nan


def _day(text: str, order: str) -> date:
    if plain := re.fullmatch(rf"({YEAR})-?(\d\d)-?(\d\d)", text):
        return date(*map(int, plain.groups()))
    months, tokens = _date_words()[0], list(_tokens(text))
    if re.fullmatch(rf"{YEAR}[-/]\d\d", text):  # a month, which begins on its first day
        tokens.append("1")
    elif len(tokens) == 2 and tokens[0] in months and re.fullmatch(YEAR, tokens[1]):
        tokens.insert(0, "1")
    first, second, third = tokens
    if first in months:
        order = "month-first"
    elif len(first) == 4:
        order = "year-first"
    elif second in months:
        order = "day-first"
    year, month, day = {
        "day-first": (third, second, first),
        "month-first": (third, first, second),
        "year-first": (first, second, third),
    }[order]
    if len(year) not in (2, 4) or len(day) > 2 or (len(month) > 2 and month not in months):
        raise ValueError(text)
    century = 0 if len(year) == 4 else 1900 if int(year) >= 60 else 2000
    return date(century + int(year), months.get(month) or int(month), int(day))


@lru_cache(maxsize=100_000)
def _tokens(text: str) -> tuple[str, ...]:
    found = re.findall(r"\d+|[^\d\s年月日년월일]+", plain_words(text))
    return tuple(token for token in found if token not in _date_words()[1])


@cache
def _date_words() -> tuple[dict[str, int], set[str]]:
    """The months by their names and by the starts that only one has, and the words to pass over."""
    sections = [language["dates"] for language in word_files("language").values()]
    pairs = {
        (name[:length], month)
        for section in sections
        for month, names in enumerate(entries(section["months"]), 1)
        for name in names.split()
        for length in (3, 4, None)
    }
    starts = [start for start, _ in pairs]
    months = {start: month for start, month in pairs if starts.count(start) == 1}
    return months, {word for section in sections for word in entries(section["filler"])}


@lru_cache(maxsize=100_000)
def time_of_day(text: str) -> float:
    """In seconds since midnight, or NaN."""
    if not (time := _TIME.fullmatch(text)):
        return nan
    hours, minutes, seconds = int(time[1]), int(time[2]), int(time[3] or 0)
    if hours > 24 or minutes > 59:
        return nan
    if time[4]:
        hours = hours % 12 + 12 * (time[4].lower() == "p")
    if time[5]:
        hours -= int(time[5])
        minutes -= int(time[5][0] + (time[6] or "0"))
    return 3_600 * hours + 60 * minutes + seconds
