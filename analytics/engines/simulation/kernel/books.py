"""A budget's books: what is spent, and what happens, in each period of time."""

import math
from typing import Any

from analytics.compute.arrays import Array
from analytics.engines.simulation.kernel.compiling import routine, step
from analytics.engines.simulation.records import FAILURES, PERIODS_A_YEAR, Extras

_HAIR = 1e-9  # of a period, so that what falls on its first moment is not lost to the one before


@step
def book(extras: Extras, run: Any, column: int, amount: float, start: float, end: float) -> None:
    """Spread `amount` evenly from `start` to `end`, which may be one moment."""
    if len(extras.books) > 0 and amount != 0:
        first, last = start / extras.period, end / extras.period
        _spread(extras.books, extras.by_year[run.number], column, amount, first, last)


@step
def period_of(extras: Extras, time: float) -> int:
    return math.floor(time / extras.period + _HAIR)


@routine
def _spread(
    books: Array, by_year: Array, column: int, amount: float, start: float, end: float
) -> None:
    first, last = math.floor(start + _HAIR), math.floor(end + _HAIR)
    for period in range(first, min(last + 1, len(books))):
        share = 1.0
        if first < last:
            share = max(min(end, period + 1) - max(start, period), 0) / (end - start)
        books[period, column] += share * amount
        if column < FAILURES:
            by_year[period // PERIODS_A_YEAR] += share * amount
