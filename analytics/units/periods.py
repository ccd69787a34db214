"""The units of calendar time, and which of them a person would choose."""

import math
import re

from analytics.units.digits import is_round

SECONDS = {
    "second": 1.0,
    "minute": 60.0,
    "hour": 3_600.0,
    "day": 86_400.0,
    "week": 604_800.0,
    "month": 2_628_000.0,
    "year": 31_536_000.0,
}
HOUR, DAY = int(SECONDS["hour"]), int(SECONDS["day"])
_ABBREVIATIONS = {"s": "second", "sec": "second", "min": "minute", "h": "hour", "hr": "hour"}
_ABBREVIATIONS |= {"d": "day", "w": "week", "wk": "week", "mo": "month", "y": "year", "yr": "year"}
_ABBREVIATIONS |= {"mth": "month", "annum": "year"}
_SAID_FROM = {"year": 1, "month": 3, "week": 2, "day": 2, "hour": 1, "minute": 1}
"""How many of a unit it takes before people turn to it."""
_KEPT_BELOW = {"second": 120, "minute": 120, "hour": 100, "day": 365, "week": 52, "month": 36}
"""How far people count in the unit that they work in."""
_DIGITS = r"\d[\d,]*\.?\d*(?:e[-+]?\d+)?|\.\d+"
_TYPED_TIME = re.compile(rf"\s*({_DIGITS})\s*([^\W\d]+)\.?\s*", re.IGNORECASE)


def period_named(word: str) -> str | None:
    """The unit of calendar time that a word stands for, if any.

    >>> period_named("Hrs"), period_named("km")
    ('hour', None)
    """
    stem = word.lower().removesuffix("s") if len(word) > 2 else word.lower()
    name = _ABBREVIATIONS.get(stem, stem)
    return name if name in SECONDS else None


def convert(count: float, old: str, new: str) -> float:
    return count if old == new else count * SECONDS[old] / SECONDS[new]


def period_for(count: float, own: str) -> str:
    """The unit in which to say `count` of the unit `own`.

    >>> [period_for(hours, "hour") for hours in (0.5, 36, 168, 500, 913, 5_123, 20_000)]
    ['minute', 'hour', 'week', 'hour', 'week', 'month', 'year']
    """
    count = abs(count)
    if not 0 < count < math.inf or 1 <= count < _KEPT_BELOW.get(own, math.inf):
        return own
    if whole := whole_period(count, own):
        return whole
    if 1 <= count <= 10_000 and is_round(count, 2):  # a figure that somebody chose
        return own
    fits = (name for name, least in _SAID_FROM.items() if convert(count, own, name) >= least)
    return next(fits, "second")


def whole_period(count: float, own: str) -> str | None:
    """The largest unit of which it is a small whole number."""
    for name in _SAID_FROM:
        whole = convert(count, own, name)
        is_small = 0.5 < whole < min(100, _KEPT_BELOW.get(name, 100))
        if is_small and math.isclose(whole, round(whole), rel_tol=1e-9):
            return name
    return None


def read_digits(digits: str) -> float:
    """A number that may have commas between its thousands. The `ValueError` says why not."""
    if not re.fullmatch(_DIGITS, digits, re.IGNORECASE):
        raise ValueError("must be a number from 0 up")
    if "," in digits and not re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", digits):
        raise ValueError("has a comma; write decimals with a point")
    return float(digits.replace(",", ""))


def read_period(word: str) -> str:
    if word.lower() == "m":
        raise ValueError("could be in minutes or months; write 'min' or 'months'")
    if name := period_named(word):
        return name
    raise ValueError(f"has an unknown unit; use one of {', '.join(SECONDS)}")


def read_time(text: str) -> tuple[float, str]:
    """The count and the unit of a time such as "36 h"."""
    typed = _TYPED_TIME.fullmatch(text[:100])
    if not typed:
        raise ValueError("must be a number, or a number and a unit such as '36 h'")
    return read_digits(typed[1]), read_period(typed[2])
