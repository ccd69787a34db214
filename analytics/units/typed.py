"""Times and rates as people type them, and read them in a box.

>>> hours = Units("hour", "$")
>>> as_typed(175_200, Kind.TIME, hours).text, read_typed("6 weeks", Kind.TIME, hours).value
('20 years', 1008.0)
"""

import math
import re
from typing import NamedTuple

from analytics.units.digits import is_round, number
from analytics.units.labels import Units
from analytics.units.measures import Kind
from analytics.units.periods import (
    convert,
    period_for,
    read_digits,
    read_period,
    read_time,
    whole_period,
)

TIMED = (Kind.TIME, Kind.RATE, Kind.MONEY_RATE)
HOW_OFTEN = {"daily": "1 day", "weekly": "1 week", "fortnightly": "2 weeks", "monthly": "1 month"}
HOW_OFTEN |= {"quarterly": "3 months"} | dict.fromkeys(("yearly", "annually", "annual"), "1 year")

_DIGITS = 4
_RATE = re.compile(r"(?P<count>.+?) ?(?:/| (?:per|an?|each|every|in) ) ?(?P<time>.+)")


class Typed(NamedTuple):
    """`value` is exact, and in the scenario's units. `text` may be rounded, and is in `period`."""

    value: float | None
    text: str
    period: str | None


def as_typed(value: float | None, kind: Kind, units: Units, period: str | None = None) -> Typed:
    """In `period`, or else in the unit in which somebody would have given it."""
    own = units.period
    if value is None:
        return Typed(None, "", own and (period or own))
    if not own:
        return Typed(value, number(value, 7), None)
    name = period or (_period_of_time if kind is Kind.TIME else _period_of_rate)(value, own)
    count = convert(value, own, name) if kind is Kind.TIME else convert(value, name, own)
    digits = 9 if period else _DIGITS
    if kind is Kind.TIME:
        return Typed(value, Units(name).time(count, digits), name)
    if kind is Kind.RATE and name == "year" and 1e-12 < count < 0.1 and not is_round(count, 3):
        return Typed(value, f"once in {Units(name).time(1 / count, _DIGITS)}", name)
    return Typed(value, f"{number(count, digits)} per {name}", name)


def read_typed(text: str, kind: Kind, units: Units, period: str | None = None) -> Typed:
    """A number alone is in `period`, or else in the scenario's unit. Raises `ValueError`."""
    text = " ".join(text[:100].lower().replace(units.currency.lower() or " ", " ").split())
    if not text:
        return as_typed(None, kind, units, period)
    sign, text = -1 if text[0] == "-" else 1, text.removeprefix("-")
    if re.fullmatch(r"[\d.,]+(e[-+]?\d+)?", text):
        count, name = read_digits(text), period or units.period
    elif not units.period:
        raise ValueError("must be a plain number, as the unit of time is not one of the calendar")
    else:
        count, name = read_time(HOW_OFTEN.get(text, text)) if kind is Kind.TIME else _rate(text)
    if name and (own := units.period):
        count = convert(count, name, own) if kind is Kind.TIME else convert(count, own, name)
    if not math.isfinite(count):
        raise ValueError("is too large")
    return as_typed(sign * count, kind, units, name)


def is_exact(typed: Typed, kind: Kind, units: Units) -> bool:
    """Whether the text holds every digit of the value."""
    read = read_typed(typed.text, kind, units).value
    return math.isclose(read or 0, typed.value or 0, rel_tol=1e-12)


def _rate(text: str) -> tuple[float, str]:
    """Such as "500 per hour", "2/yr" or "once in 40 years"."""
    if not (found := _RATE.fullmatch(text)):
        raise ValueError("must be a number, or a number and a period such as '2 per year'")
    count = {"once": 1.0, "twice": 2.0}.get(found["count"]) or read_digits(found["count"])
    time = found["time"]
    length, name = (1.0, read_period(time)) if time.isalpha() else read_time(time)
    if not length:
        raise ValueError("needs a period above 0")
    return count / length, name


def _period_of_time(time: float, own: str) -> str:
    usual = period_for(time, own)
    if whole := whole_period(time, own):
        return whole if time < 1 or convert(1, whole, own) >= 1 else usual
    is_chosen = time >= 1 and is_round(time, 3)
    return own if is_chosen else usual


def _period_of_rate(rate: float, own: str) -> str:
    for name in (own, "year", "month", "week", "day", "hour"):
        count = abs(convert(rate, name, own))
        if not count or (count >= 0.01 and is_round(count, _DIGITS)):
            return name
    return own if abs(rate) >= 0.01 else "year"
