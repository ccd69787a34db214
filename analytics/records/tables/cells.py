"""A column's cells, as Arrow text so that a million are quick, and the numbers that they spell.

>>> point, comma = Cells.of(["1.250,5", "250,00-", "EUR 12", "2:30", "n/a"]).readings
>>> comma.tolist(), point.tolist()
([1250.5, -250.0, 12.0, 2.5, nan], [nan, nan, 12.0, 2.5, nan])
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from analytics.compute.arrays import Array, Indices, Mask
from analytics.records.vocabulary.lexicon import words_for
from analytics.records.vocabulary.units import CURRENCY

Cell = str | float
"""Only a workbook's cells are ever numbers. An empty cell is the empty string."""

# Patterns that a whole column is matched against must suit Arrow's engine as well as Python's.
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u2060\ufeff]")
_UNTIDY = r"[^!-~ ]|  "
_MISSING = (
    rf"(?i:[-–—?.#]?|--|#?(?:{'|'.join(words_for('cells', 'missing')).replace(' ', '[./]')})\.?"
    r"|0{8}|0{2,4}[-./]00[-./]0{2,4}(?: 00:00(?::00)?)?)"
)
_DRESSING = rf"(?:{CURRENCY}) ?| (?:{CURRENCY})$"
_CREDIT = r"^(?:([^-]+?) ?-|\((.+)\))$"
_CLOCK = r"(?:(\d{1,6}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d))?"
_LONGEST_NUMBER, _LONGEST_MARK = 60, 9


def _spelling(decimal: str, thousands: str) -> str:
    # Indian grouping, as in 12,34,567, has pairs before the last three digits.
    whole = rf"[0-9]+|[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{2,3}})*[{thousands} '’]\d{{3}}"
    return rf"[-+]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?"


_MARKS = {".": _spelling(".", ","), ",": _spelling(",", ".")}


class Cells(Sequence[Cell]):
    """`figures` has the exact value of each cell that a workbook held as a number, or else NaN."""

    def __init__(self, texts: pa.Array, figures: Array | None = None) -> None:
        self.texts, self.figures = texts, figures

    @classmethod
    def of(cls, cells: Sequence[Cell]) -> "Cells":
        if isinstance(cells, Cells):
            return cells
        figures = np.array([np.nan if isinstance(cell, str) else cell for cell in cells], float)
        texts = pa.array(map(as_text, cells), pa.large_string())
        return cls(texts, None if np.isnan(figures).all() else figures)

    @classmethod
    def blank(cls, length: int) -> "Cells":
        return cls(pa.repeat(pa.scalar("", pa.large_string()), length))

    def __getstate__(self) -> tuple[pa.DictionaryArray, Array | None]:
        """A worker sends each distinct text once, and nothing that can be worked out again."""
        return self._encoded, self.figures

    def __setstate__(self, state: tuple[pa.DictionaryArray, Array | None]) -> None:
        encoded, self.figures = state
        self.texts, self._encoded = encoded.dictionary_decode(), encoded

    def __len__(self) -> int:
        return len(self.texts)

    @overload
    def __getitem__(self, rows: int) -> Cell: ...
    @overload
    def __getitem__(self, rows: slice) -> "Cells": ...
    def __getitem__(self, rows: int | slice) -> "Cell | Cells":
        if isinstance(rows, slice):
            return self.take(np.arange(*rows.indices(len(self))))
        if self.figures is None or np.isnan(self.figures[rows]):
            return str(self.texts[rows].as_py())
        return float(self.figures[rows])

    def __iter__(self) -> Iterator[Cell]:
        texts = self.texts.to_pylist()
        if self.figures is None:
            return iter(texts)
        pairs = zip(texts, self.figures.tolist(), strict=True)
        return (figure if figure == figure else text for text, figure in pairs)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self.texts.equals(Cells.of(other).texts)

    def take(self, rows: Indices) -> "Cells":
        is_run = len(rows) > 1 and bool((np.diff(rows) == 1).all())  # which needs no copy
        texts = self.texts[int(rows[0]) : int(rows[-1]) + 1] if is_run else self.texts.take(rows)
        return Cells(texts, None if self.figures is None else self.figures[rows])

    def with_texts(self, rows: Sequence[int] | Indices, texts: Sequence[str]) -> "Cells":
        sources = np.arange(len(self))
        sources[rows] = len(self) + np.arange(len(texts))
        every = pa.concat_arrays([self.texts, pa.array(texts, pa.large_string())])
        figures = None if self.figures is None else np.append(self.figures, [np.nan] * len(texts))
        return Cells(every, figures).take(sources)

    @cached_property
    def _encoded(self) -> pa.DictionaryArray:
        return self.texts.dictionary_encode()

    @property
    def codes(self) -> Indices:
        """For each row, its place among the distinct texts."""
        return self._encoded.indices.to_numpy()

    @property
    def variety(self) -> int:
        return len(self._encoded.dictionary)

    @property
    def distinct(self) -> list[str]:
        return list(self._encoded.dictionary.to_pylist())

    def each(self, function: Callable[[str], Any], kind: Any = bool) -> np.ndarray:
        """Its value for every row, at the cost of one call for each distinct text."""
        return np.array([function(text) for text in self.distinct], kind)[self.codes]

    def mapped(self, function: Callable[[str], str]) -> "Cells":
        texts = pa.array(map(function, self.distinct), pa.large_string())
        return Cells(texts.take(self.codes), self.figures)

    def matches(self, pattern: str) -> Mask:
        return matching(self._encoded.dictionary, f"^(?:{pattern})$")[self.codes]

    def holds(self, text: str) -> Mask:
        if not text:
            return pc.binary_length(self.texts).to_numpy() == 0
        return pc.equal(self.texts, text).to_numpy(False)

    @cached_property
    def missing(self) -> Mask:
        return self.matches_if_short(_MISSING) | self._are_zero_dates()

    def matches_if_short(self, pattern: str) -> Mask:
        """Spares a long column of long texts the pattern."""
        found = pc.binary_length(self.texts).to_numpy() <= _LONGEST_MARK
        if 2 * found.sum() > len(found):
            return self.matches(pattern)
        found[found] = Cells(self.texts.filter(found)).matches(pattern)
        return found

    def _are_zero_dates(self) -> Mask:
        found = pc.starts_with(self.texts, "00").to_numpy(False, writable=True)
        found[found] = Cells(self.texts.filter(found)).matches(_MISSING)
        return found

    @property
    def is_ascii(self) -> bool:
        return bool(pc.all(pc.string_is_ascii(self.texts), min_count=0).as_py())

    def series(self) -> "pd.Series[str]":
        """With "n/a" and its like made blank."""
        is_marked = self.missing & ~self.holds("")
        texts = pc.if_else(is_marked, "", self.texts) if is_marked.any() else self.texts
        return pd.Series(texts, dtype="str")

    @cached_property
    def readings(self) -> Array:
        """The numbers by a decimal point, and by a comma. NaN where that mark makes none."""
        found = _readings(self._encoded.dictionary)[:, self.codes]
        if self.figures is not None:
            found = np.where(np.isnan(self.figures), found, self.figures)
        return np.where(np.isinf(found), np.nan, found)


def matching(texts: pa.Array, pattern: str) -> Mask:
    return pc.match_substring_regex(texts, pattern).to_numpy(False)


def bytes_in(texts: pa.Array) -> np.ndarray:
    """Those of all the texts together, which are far quicker to search than each text."""
    _, offsets, data = texts.buffers()
    bounds = np.frombuffer(offsets, np.int64)
    return np.frombuffer(data, np.uint8)[bounds[texts.offset] : bounds[texts.offset + len(texts)]]


def tidied(texts: pa.Array) -> Cells:
    """Only the cells that need it cost a call to `tidy`."""
    if not _are_plain(texts):
        texts = pc.ascii_trim_whitespace(texts)
        is_untidy = matching(texts, _UNTIDY)
        mended = Cells(texts.filter(is_untidy)).mapped(tidy).texts
        texts = pc.replace_with_mask(texts, is_untidy, mended)
    return Cells(texts)


def _are_plain(texts: pa.Array) -> bool:
    """Printable ASCII, with no space at either end of a text or beside another."""
    letters = bytes_in(texts)
    if letters.min(initial=32) < 32 or letters.max(initial=0) > 126:
        return False
    is_space = np.append(letters == 32, False)
    ends = pc.binary_length(texts).to_numpy().cumsum()
    is_padded = is_space[0] or is_space[ends].any() or is_space[ends - 1].any()
    return not (is_padded or (is_space[1:] & is_space[:-1]).any())


def tidy(text: str) -> str:
    """Without invisible characters, and with composed accents and single plain spaces."""
    if not text.isprintable():
        text = _INVISIBLE.sub("", text)
    return " ".join(unicodedata.normalize("NFC", text).split())


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.fullmatch(_MISSING, cell))


def is_number(text: str) -> bool:
    if len(text) >= _LONGEST_NUMBER:
        return False
    text = re.sub(_DRESSING, "", unicodedata.normalize("NFKC", text).replace("−", "-"))
    text = re.sub(_CREDIT, r"-\1\2", text)
    return any(re.fullmatch(pattern, text, re.ASCII) for pattern in (*_MARKS.values(), _CLOCK))


def combined_codes(columns: Iterable[Indices]) -> Indices:
    """A number from 0 for each distinct combination of codes."""
    first, *others = columns
    for codes in others:
        first = pd.factorize(first.astype(np.int64) * (int(codes.max(initial=0)) + 1) + codes)[0]
    return first


def _readings(texts: pa.Array) -> Array:
    """A trailing minus or brackets make a credit. Hours and minutes, as in 2:30, are hours."""
    found = np.full((2, len(texts)), np.nan)
    if matching(texts, r"[^-+\d.,]|\d-").any():
        texts = pc.replace_substring(pc.utf8_normalize(texts, "NFKC"), "−", "-")
        texts = pc.replace_substring_regex(texts, _DRESSING, "")
        texts = pc.replace_substring_regex(texts, _CREDIT, r"-\1\2")
        if (is_clock := matching(texts, f"^{_CLOCK}$")).any():
            found[:, is_clock] = Cells(texts.filter(is_clock)).each(_hours, float)
    is_short = pc.binary_length(texts).to_numpy() < _LONGEST_NUMBER
    for numbers, (mark, spelling) in zip(found, _MARKS.items(), strict=True):
        is_spelt = matching(texts, f"^{spelling}$") & is_short
        digits = texts.filter(is_spelt)
        for separator in ".,' ’".replace(mark, ""):
            digits = pc.replace_substring(digits, separator, "")
        numbers[is_spelt] = pc.replace_substring(digits, mark, ".").cast(pa.float64()).to_numpy()
    return found


def _hours(clock: str) -> float:
    days, hours, minutes, seconds = (int(part or 0) for part in re.findall(_CLOCK, clock)[0])
    return 24 * days + hours + minutes / 60 + seconds / 3_600
