"""Numbers and lists with no unit, as a sentence holds them."""

import datetime
import math
from collections.abc import Sequence

MANY_NINES = 1e-3
"""Below this unavailability, time down a year reads better than a percentage."""


def number(value: float, digits: int = 3) -> str:
    """Round to `digits` significant figures, but never within the whole part."""
    size = abs(value)
    if size == 0:
        return "0"
    if not 1e-5 <= size < 1e13:
        return f"{value:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(size)))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def percent(share: float) -> str:
    """A percentage with enough digits to tell it from 0% and from 100%."""
    if 1e-11 <= share < 1e-7:
        return f"{100 * share:.{-math.floor(math.log10(100 * share)) + 1}f}%"
    if not 0.5 < share < 1:
        return f"{number(100 * share)}%"
    decimals = min(13, max(1, -math.floor(math.log10(100 * (1 - share))) + 1))
    return f"{100 * share:.{decimals}f}".rstrip("0").rstrip(".") + "%"


def nines(unavailability: float) -> str:
    """How many nines the availability has: 99.9% has 3.

    >>> nines(2.2e-8)
    '7.7 nines'
    """
    return f"{-math.log10(unavailability):.1f} nines" if unavailability else "never down"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def listed(names: Sequence[str], most: int = 5) -> str:
    """Names as a sentence lists them.

    >>> listed(["A", "B", "C"]), listed(["A", "B", "C", "D"], most=2)
    ('A, B and C', 'A, B and 2 more')
    """
    shown = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def is_round(value: float, digits: int) -> bool:
    """Whether so many significant figures hold all of it, but for the noise of a conversion."""
    return math.isclose(value, float(f"{value:.{digits}g}"), rel_tol=1e-12)


def spoken(date: str) -> str:
    """
    >>> spoken("2028-02-09")
    '9 Feb 2028'
    """
    day = datetime.date.fromisoformat(date)
    return f"{day.day} {day:%b %Y}"
