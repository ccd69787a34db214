"""What one column's values look like. Looking never raises a question; reading may."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from math import isnan, lgamma, log
from typing import Literal, TypeVar

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Indices, Mask
from analytics.records.tables import Question, Table
from analytics.records.tables.cells import as_text, is_missing, readings
from analytics.records.tables.dates import ORDERS, YEAR, read_date
from analytics.records.vocabulary import headings as names
from analytics.records.vocabulary.meanings import Meanings, event_word, meanings
from analytics.records.vocabulary.units import unit_named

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

HOUR, DAY = 3_600, 86_400

_NEARLY_ALL = 0.9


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


class Fleet:
    """A table's rows, grouped by asset and component. With neither, they are one group."""

    def __init__(self, length: int, asset: Column | None, component: Column | None) -> None:
        self.has_assets = asset is not None
        self.groups = np.zeros(length, np.intp)
        for column in filter(None, (asset, component if asset else None)):
            self.groups = self.groups * length + column.codes
        self._table = asset.table if asset else None

    @cached_property
    def recurs(self) -> bool:
        """Not counting rows that are simply there twice."""
        spare = len(self.groups) - len(pd.unique(self.groups))
        return bool(self._table and spare and spare > self._table.repeated_rows().sum())

    def steps(self, values: Array, order: Array | None = None) -> Array:
        """The change from each of an asset's rows to its next, in `order` or else the file's."""
        rows = np.flatnonzero(~np.isnan(values if order is None else values + order))
        keys = (self.groups[rows],) if order is None else (order[rows], self.groups[rows])
        rows = rows[np.lexsort(keys)]
        return np.asarray(np.diff(values[rows])[np.diff(self.groups[rows]) == 0])

    def rises(self, values: Array, order: Array | None = None) -> bool:
        steps = self.steps(values, order)
        return bool((steps > 0).any() and (steps >= 0).mean() > _NEARLY_ALL)

    def is_order_telling(self) -> bool:
        """Whether rows enough recur that they would hardly all rise by chance."""
        return sum(lgamma(size + 1) for size in self._sizes().tolist()) > log(20)

    def is_last_telling(self) -> bool:
        """Whether each asset's end row would hardly be its greatest by chance."""
        return float(np.log(self._sizes()).sum()) > log(20)

    def ends_last(self, ages: Array, is_end: Mask) -> bool:
        """The mark of a log of ages: each asset's greatest age is that at which its records end."""
        frame = pd.DataFrame({"age": ages, "end": np.where(is_end, ages, np.nan)})
        by_asset = frame.groupby(self.groups)
        ends_last = by_asset["end"].min() == by_asset["age"].max()
        return bool(ends_last[by_asset.size() > 1].mean() >= _NEARLY_ALL)

    def is_regular(self, values: Array) -> bool:
        """Rows that come by the clock, and not when something happens."""
        steps = self.steps(values, values)
        usual = median(steps)
        return bool(usual > 0 and (np.abs(steps - usual) <= 0.11 * usual).mean() > 0.8)

    def describes(self, column: Column) -> bool:
        """Whether a column is about the asset, and so the same in all its rows."""
        return self.recurs and not self.steps(column.codes.astype(float)).any()

    def usual_gap(self, moments: Array) -> float:
        steps = self.steps(moments, moments)
        return median(steps[steps > 0])

    def seconds_in_each(self, ages: Array, moments: Array) -> float:
        """The seconds that pass for each unit of `ages`, if they keep in step with the calendar."""
        known = np.where(np.isnan(ages), np.nan, moments)
        passed, aged = self.steps(known, known), self.steps(ages, known)
        return median(passed[aged > 0] / aged[aged > 0]) if self.rises(ages, known) else np.nan

    def spans(self, start: Array, end: Array) -> Literal["outages", "lives", "either"]:
        """Outages are short beside the gaps between them, and lives are long."""
        length = median(end - start)
        if np.isnan(length):
            return "lives"
        period = self.usual_gap(start)
        if period > 0 and length < (np.inf if self.has_assets else 2 * period):
            return (
                "outages" if length < period / 4 else "lives" if length > period * 0.6 else "either"
            )
        spread = np.nanmax(start) - np.nanmin(start)
        return "lives" if length > min(7 * DAY, spread / 10) else "outages"

    def _sizes(self) -> Array:
        return np.unique(self.groups, return_counts=True)[1].astype(float)


def median(values: Array) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan
