"""What one column's values look like. Looking never raises a question; reading may."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from math import isnan
from typing import Literal, TypeVar

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Indices
from analytics.failure_data.readings.evidence import names
from analytics.failure_data.readings.evidence.words import Meanings, event_word, meanings
from analytics.files.spreadsheets import Question, Table
from analytics.files.spreadsheets.cells import as_text, is_missing, readings
from analytics.files.spreadsheets.dates import ORDERS, YEAR, read_date
from analytics.files.spreadsheets.units import unit_named

T = TypeVar("T")
Kind = Literal["nothing", "numbers", "dates", "clock", "words"]

OPEN_END = re.compile(r"\*|[-+]?(inf\w*|∞)", re.IGNORECASE)
BOUNDED = re.compile(r"([<>≤≥]=?) ?(\d[\d.,]*)|(\d[\d.,]*) ?(\+|(?:-|–|to) ?(\d[\d.,]*))")
"""A time known only by its bounds, as in <500, 250+ or 500-1000."""

_SAMPLED_CELLS = 200
_MOST_WORDS = 200
_CLOCK = re.compile(r"([01]?\d|2[0-4]):[0-5]\d(:[0-5]\d)?( ?[ap]\.?m\.?)?", re.IGNORECASE)
_DATE_NAME = r"\b(date|timestamp|fecha|datum|installed|removed)\b"
_RECENT_DAY = re.compile(r"(3[6-9]|4\d)\d{3}([.,]\d+)?")
_REAL_DATES = (np.datetime64("1901-01-01"), np.datetime64("2099-01-01"))


class Column:
    def __init__(self, table: Table, position: int) -> None:
        self.table, self.position = table, position
        self.title, self.cells = table.header[position], table.columns[position]
        self.name = names.name_of(self.title)

    def suggests(self, use: str) -> float:
        return names.strength(use, self.name)

    @cached_property
    def sample(self) -> list[str]:
        """Cells from all down the column, without the empty ones."""
        spread = self.cells[:: 1 + len(self.cells) // _SAMPLED_CELLS]
        for cells in (spread, self.cells):
            texts = map(as_text, (cell for cell in cells if not is_missing(cell)))
            if found := [text for text in texts if not OPEN_END.fullmatch(text)]:
                return found[:_SAMPLED_CELLS]
        return []

    @cached_property
    def kind(self) -> Kind:
        def mostly(test: Callable[[str], object]) -> bool:
            return 2 * sum(bool(test(text)) for text in self.sample) >= len(self.sample)

        if not self.sample:
            return "nothing"
        if all(map(_CLOCK.fullmatch, self.sample)):
            return "clock"
        is_dated = self.suggests("installed") > names.FAIR or self.suggests("removed") > names.CLEAR
        if is_dated and "year" in self.name.split() and all(map(YEAR.fullmatch, self.sample)):
            return "dates"
        serials = self._may_be_day_numbers()
        if mostly(lambda text: any(read_date(text, order, serials=serials) for order in ORDERS)):
            is_compact = all(map(str.isdigit, self.sample)) and not serials
            if not is_compact or not (self.suggests("other") or self.suggests("asset")):
                return "dates"
        is_number = mostly(lambda t: not all(map(isnan, readings(t))) or BOUNDED.fullmatch(t))
        return "numbers" if is_number else "words"

    @cached_property
    def numbers(self) -> Array:
        return self._somehow(lambda table: table.numbers(self.position, strict=False))

    @cached_property
    def seconds(self) -> Array:
        return as_seconds(self._somehow(lambda table: table.dates(self.position)))

    @cached_property
    def known(self) -> Array:
        """The numbers, without the gaps."""
        return self.numbers[~np.isnan(self.numbers)] if self.kind == "numbers" else np.empty(0)

    @cached_property
    def codes(self) -> Indices:
        """A number for each different value, whatever its letter case."""
        codes, values = pd.factorize(np.array(self.cells, object))
        folded = [as_text(value).casefold() for value in values]
        return np.asarray(pd.factorize(np.array(folded, object))[0][codes], np.intp)

    @cached_property
    def variety(self) -> int:
        return len(set(self.cells))

    @cached_property
    def words(self) -> Counter[str]:
        """The rows with each word. Nothing, if there are too many for a status."""
        found = Counter[str]()
        for cell, rows in Counter(self.cells).items() if self.variety <= _MOST_WORDS else ():
            found[event_word(as_text(cell))] += rows
        return found

    @cached_property
    def meanings(self) -> Meanings:
        return meanings(self.words, self.title)

    @property
    def repeats(self) -> bool:
        return self.variety < len(self.cells) - max(0, self.cells.count("") - 1)

    @property
    def has_gaps(self) -> bool:
        return bool(np.isnan(self.numbers).any())

    @property
    def is_whole(self) -> bool:
        return bool(len(self.known) and (self.known % 1 == 0).all() and self.known.min() >= 0)

    @property
    def is_serial(self) -> bool:
        """Whole numbers that all differ and leave few gaps, as a counter makes them."""
        count, steps = len(self.known), np.diff(self.known)
        if not self.is_whole or count < 3 or self.repeats:
            return False
        return bool((steps == 1).all() or (count > 9 and np.ptp(self.known) < 1.5 * count))

    @property
    def names_units(self) -> bool:
        is_named = bool(re.search(r"\b(units?|uom)$", self.name)) and self.kind == "words"
        return is_named and all(unit_named(text.casefold()) for text in self.sample)

    def _may_be_day_numbers(self) -> bool:
        """Only a name, or a time of day, tells a spreadsheet's day numbers from lifetimes."""
        if re.search(_DATE_NAME, self.name) and not self.suggests("time"):
            return True
        is_moment = self.suggests("start") or self.suggests("finish")
        are_recent = all(_RECENT_DAY.fullmatch(text) for text in self.sample)
        return bool(is_moment and are_recent) and not all(map(str.isdigit, self.sample))

    def _somehow(self, read: Callable[[Table], T]) -> T:
        """Either spelling of 1,234 or 03/04 shows a column's nature."""
        table = replace(self.table, doubt=None) if self.table.doubt else self.table
        try:
            return read(table)
        except Question as question:
            answer = {question.topic: next(iter(question.options))}
            return read(replace(table, answers={**table.answers, **answer}))


def as_seconds(dates: np.ndarray) -> Array:
    """Since 1970. NaN for none, and for the 1900 or 9999 that databases put for none."""
    is_real = (dates >= _REAL_DATES[0]) & (dates < _REAL_DATES[1])
    return np.where(is_real, dates.astype(np.int64), np.nan)
