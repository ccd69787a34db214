"""What one column's values look like. Looking never raises a question; reading may."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cached_property
from math import lgamma, log
from typing import Literal, TypeVar

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Indices, Mask
from analytics.files.questions import answers_about
from analytics.records.orders import State
from analytics.records.tables import Question, Table
from analytics.records.tables.cells import is_number
from analytics.records.tables.dates import YEAR, is_date
from analytics.records.vocabulary.headings import CLEAR, FAIR, Heading, name_of
from analytics.records.vocabulary.meanings import (
    Event,
    Meanings,
    event_word,
    meanings,
    states,
)
from analytics.records.vocabulary.units import unit_named
from analytics.records.vocabulary.vendors import vendor_of
from analytics.units.periods import DAY

T = TypeVar("T")
Kind = Literal["nothing", "numbers", "dates", "clock", "words"]

OPEN_END = r"\*|[-+]?(?:(?i:inf)[a-zA-Z]{0,5}|∞)"
BOUNDED = re.compile(r"([<>≤≥]=?) ?(\d[\d.,]*)|(\d[\d.,]*) ?(\+|(?:-|–|to) ?(\d[\d.,]*))")
"""A time known only by its bounds, as in <500, 250+ or 500-1000."""
ANY_OTHER_WORD = "*"

_SAMPLED_CELLS = 200
_MOST_WORDS = 3_000
_ENOUGH_ROWS = 100_000
_CLOCK = re.compile(r"([01]?\d|2[0-4]):[0-5]\d(:[0-5]\d)?( ?[ap]\.?m\.?)?", re.IGNORECASE)
_RECENT_DAY = re.compile(r"(3[6-9]|4\d)\d{3}([.,]\d+)?")
_REAL_DATES = (np.datetime64("1901-01-01"), np.datetime64("2099-01-01"))
_NEARLY_ALL = 0.9


class Column:
    def __init__(self, table: Table, position: int, heading: Heading) -> None:
        self.table, self.position, self.heading = table, position, heading
        self.title, self.cells = heading.title, table.cells(position)
        self.name = name_of(self.title)
        self._fleets: dict[int, Fleet] = {}

    def __reduce__(self) -> tuple[type["Column"], tuple[Table, int, Heading]]:
        """What was worked out for each row stays behind in the worker."""
        return Column, (self.table, self.position, self.heading)

    def suggests(self, use: str) -> float:
        return self.heading.suggests(use)

    def says(self, rule: str) -> bool:
        return self.heading.says(rule)

    @cached_property
    def empty(self) -> Mask:
        """A star or an infinity is no figure either."""
        return self.cells.missing | self.cells.matches_if_short(OPEN_END)

    @cached_property
    def sample(self) -> list[str]:
        """Cells from all down the column, without the empty ones."""
        rows = np.flatnonzero(~self.empty)
        return list(self.cells.texts.take(rows[:: 1 + len(rows) // _SAMPLED_CELLS]).to_pylist())

    @cached_property
    def kind(self) -> Kind:
        def mostly(test: Callable[[str], object]) -> bool:
            passed = (rows for text, rows in Counter(self.sample).items() if test(text))
            return 2 * sum(passed) >= len(self.sample)

        if not self.sample:
            return "nothing"
        if all(map(_CLOCK.fullmatch, self.sample)):
            return "clock"
        is_dated = self.suggests("installed") > FAIR or self.suggests("removed") > CLEAR
        is_year = self.says("year|acquired") and all(re.fullmatch(YEAR, t) for t in self.sample)
        if is_dated and is_year:
            return "dates"
        serials = self._may_be_day_numbers()
        is_label = self.suggests("other") or self.suggests("asset") or self.suggests("id")
        is_code = (
            is_label and not serials and all(re.fullmatch(r"\d+(-\d+)?", t) for t in self.sample)
        )
        if not is_code and mostly(lambda text: is_date(text, serials=serials)):
            return "dates"
        return "numbers" if mostly(lambda t: is_number(t) or BOUNDED.fullmatch(t)) else "words"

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
        folded = pd.factorize(np.array([text.casefold() for text in self.cells.distinct], object))
        return np.asarray(folded[0][self.cells.codes], np.intp)

    @property
    def variety(self) -> int:
        return self.cells.variety

    @cached_property
    def words(self) -> Counter[str]:
        """The rows with each word. Nothing, if there are too many to be a set of terms."""
        return self.every_word() if self.variety <= _MOST_WORDS else Counter()

    def every_word(self) -> Counter[str]:
        found = Counter[str]()
        for text, rows in zip(self.cells.distinct, np.bincount(self.cells.codes), strict=True):
            found[event_word(text)] += int(rows)
        return found

    def by_word(self, function: Callable[[str], object], kind: type | str = bool) -> np.ndarray:
        return self.cells.each(lambda text: function(event_word(text)), kind)

    def told(self, options: Collection[str]) -> dict[str, str]:
        """What the user has said of words, among these options. `TITLE:WORD` is for one column."""
        general, own = dict[str, str](), dict[str, str]()
        for subject, answer in answers_about("word", self.table.answers).items():
            word = subject.removeprefix(f"{self.title}:")
            if answer in options:
                told = general if word == subject else own
                told[word if word == ANY_OTHER_WORD else event_word(word)] = answer
        return general | own

    @cached_property
    def meanings(self) -> Meanings:
        """If it were the status."""
        told, found = self.told(list(Event)), meanings(self.words, self.heading)
        return {word: Event(told[word]) if word in told else found[word] for word in found}

    @cached_property
    def states(self) -> dict[str, State | None]:
        """If it were the stage that each order has reached."""
        words, told = self.words or self.every_word(), self.told(list(State))
        found = states(words, self.heading, vendor_of(self.table.header))
        answers = {w: told.get(w) or found[w] or told.get(ANY_OTHER_WORD) for w in words}
        return {word: State(state) if state else None for word, state in answers.items()}

    def fleet(self, component: "Column | None" = None) -> "Fleet":
        """If this were the asset."""
        position = component.position if component else -1
        if position not in self._fleets:
            self._fleets[position] = Fleet(len(self.cells), self, component)
        return self._fleets[position]

    @property
    def repeats(self) -> bool:
        return self.variety < len(self.cells) - max(0, int(self.cells.holds("").sum()) - 1)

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
        is_named = self.says("unit_of_plant|uom") and self.kind == "words"
        return is_named and all(unit_named(text.casefold()) for text in self.sample)

    def _may_be_day_numbers(self) -> bool:
        """Only a name, or a time of day, tells a spreadsheet's day numbers from lifetimes."""
        if self.says("date|installed|removed") and not self.suggests("time"):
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
        if 2 * spare > max(len(self.groups), _MOST_WORDS):  # spare a long table the comparison
            return True
        return bool(self._table and spare and spare > self._table.repeated_rows().sum())

    def pairs(self, values: Array, order: Array | None = None) -> tuple[Indices, Indices]:
        """Each row with a value, and its asset's next such row, in `order` or else the file's."""
        if order is None:
            rows = self._in_groups[~np.isnan(values[self._in_groups])]
        else:
            rows = np.flatnonzero(~np.isnan(values + order))
            rows = rows[np.lexsort((order[rows], self.groups[rows]))]
        is_same = np.diff(self.groups[rows]) == 0
        return rows[:-1][is_same], rows[1:][is_same]

    def steps(self, values: Array, order: Array | None = None) -> Array:
        this, following = self.pairs(values, order)
        return values[following] - values[this]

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
        return self.recurs and not self.changes(column)

    def changes(self, column: Column) -> float:
        """The share of an asset's rows in which a column differs from its row before."""
        codes = pd.Series(column.codes[:_ENOUGH_ROWS]).mask(column.empty[:_ENOUGH_ROWS])
        steps = codes.dropna().groupby(pd.Series(self.groups[:_ENOUGH_ROWS])).diff().dropna()
        return float((steps != 0).mean()) if len(steps) else 0.0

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

    @cached_property
    def _in_groups(self) -> Indices:
        return np.argsort(self.groups, kind="stable")

    def _sizes(self) -> Array:
        return np.unique(self.groups, return_counts=True)[1].astype(float)


def median(values: Array) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan
