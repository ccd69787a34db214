"""Numbers as a manager reads them, in the scenario's own units.

>>> units = Units("year", "$")
>>> units.money_rate(1302382.46), units.time(5.9529), percent(0.99999997764)
('$1,302,382 per year', '5.95 years', '99.9999978%')
"""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

MANY_NINES = 1e-3
"""Below this unavailability, time down a year reads better than a percentage."""

_SECONDS = {
    "second": 1.0,
    "minute": 60.0,
    "hour": 3_600.0,
    "day": 86_400.0,
    "week": 604_800.0,
    "month": 2_628_000.0,
    "year": 31_536_000.0,
}
_ABBREVIATIONS = {"s": "second", "min": "minute", "h": "hour", "hr": "hour", "d": "day"}
_ABBREVIATIONS |= {
    "y": "year",
    "yr": "year",
    "sec": "second",
    "wk": "week",
    "w": "week",
    "mo": "month",
}
_TYPED_TIME = re.compile(
    r"\s*(\d[\d,]*\.?\d*(?:e[-+]?\d+)?|\.\d+)\s*([^\W\d]+)\.?\s*", re.IGNORECASE
)
_COUNTABLE = {*_SECONDS, "time unit", "step", "cycle", "mile", "kilometre", "shift", "quarter"}


class Kind(StrEnum):
    """What a number measures, which decides its unit and its digits."""

    NUMBER = "number"
    COUNT = "count"
    SHARE = "share"
    TIME = "time"
    RATE = "rate"
    MONEY = "money"
    MONEY_RATE = "money rate"
    FLAG = "flag"
    TEXT = "text"


@dataclass(frozen=True)
class Measure:
    """How to present a metric or a table column. `absent` is what a null means."""

    title: str
    kind: Kind = Kind.NUMBER
    better: Literal["higher", "lower"] | None = None
    help: str = ""
    absent: str = "n/a"


def with_errors(metrics: Mapping[str, Measure], *names: str) -> dict[str, Measure]:
    """Add a twin, `NAME_se`, for each of the metrics that may be simulated."""
    text = "Where it is simulated. The true figure lies within two of these about 19 times in 20."
    twins = {
        f"{name}_se": Measure(
            f"Standard error of {metrics[name].title.lower()}", metrics[name].kind, help=text
        )
        for name in names
    }
    return {**metrics, **twins}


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


@dataclass(frozen=True)
class Units:
    """The labels of one scenario. Either may be blank."""

    time_unit: str = ""
    currency: str = ""

    @property
    def singular(self) -> str:
        label = self.time_unit.strip() or "time unit"
        stem = label.lower().removesuffix("s")
        return stem if stem in _COUNTABLE else label

    @property
    def plural(self) -> str:
        return self.singular + ("s" if self.singular in _COUNTABLE else "")

    @property
    def per_year(self) -> float | None:
        """How many of these time units make a year, if the label is a known one."""
        seconds = _SECONDS.get(_ABBREVIATIONS.get(self.singular.lower(), self.singular))
        return _SECONDS["year"] / seconds if seconds else None

    def read_time(self, text: str) -> float:
        """A time typed with its unit, in these units. The `ValueError` says why not.

        >>> Units("day").read_time("36 h"), Units("hours").read_time("6 weeks")
        (1.5, 1008.0)
        """
        typed = _TYPED_TIME.fullmatch(text[:100])
        if not typed:
            raise ValueError("must be a number, or a number and a unit such as '36 h'")
        digits, word = typed[1], typed[2].lower()
        if "," in digits and not re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", digits):
            raise ValueError("has a comma; write decimals with a point")
        if word == "m":
            raise ValueError("could be in minutes or months; write 'min' or 'months'")
        stem = word.removesuffix("s") if len(word) > 2 else word
        seconds = _SECONDS.get(_ABBREVIATIONS.get(stem, stem))
        if not seconds:
            raise ValueError(f"has an unknown unit; use one of {', '.join(_SECONDS)}")
        if not self.per_year:
            raise ValueError("has a unit, so time_unit must be one from second to year")
        own = round(_SECONDS["year"] / self.per_year)
        return float(digits.replace(",", "")) * seconds / own

    def time(self, value: float, digits: int = 3) -> str:
        text = number(value, digits)
        return f"{text} {self.singular if text == '1' else self.plural}"

    def span(self, value: float) -> str:
        """A time, in years if it is very long.

        >>> Units("hour").span(153_347_648), Units("hour").span(40)
        ('17,500 years', '40 hours')
        """
        if self.per_year and value > 10 * self.per_year:
            return Units("year").time(float(f"{value / self.per_year:.3g}"))
        return self.time(value)

    def rate(self, value: float) -> str:
        return f"{number(value)} per {self.singular}"

    def money(self, value: float) -> str:
        sign, digits = "-" if value < 0 else "", number(abs(value), 4)
        if abs(value) >= 1 and "." in digits and "e" not in digits:
            digits = f"{abs(value):,.2f}"
        if self.currency[-1:].isalpha():
            return f"{sign}{digits} {self.currency}"
        return f"{sign}{self.currency}{digits}"

    def money_rate(self, value: float) -> str:
        return f"{self.money(value)} per {self.singular}"

    def show(self, measure: Measure, value: object) -> str:
        """A value with its unit."""
        if value is None or (isinstance(value, float) and not math.isfinite(value)):
            return measure.absent
        if isinstance(value, bool):
            return "yes" if value else "no"
        if not isinstance(value, int | float):
            return str(value)
        formats: dict[Kind, Callable[[float], str]] = {
            Kind.SHARE: percent,
            Kind.TIME: self.time,
            Kind.RATE: self.rate,
            Kind.MONEY: self.money,
            Kind.MONEY_RATE: self.money_rate,
        }
        return formats[measure.kind](value) if measure.kind in formats else number(value, 4)

    def label(self, title: str, kind: Kind) -> str:
        """An input's, axis's or column's title with its unit in brackets."""
        unit = {
            Kind.SHARE: "%",
            Kind.TIME: self.plural,
            Kind.RATE: f"per {self.singular}",
            Kind.MONEY: self.currency,
            Kind.MONEY_RATE: f"{self.currency} per {self.singular}".strip(),
        }.get(kind)
        return f"{title} ({unit})" if unit else title


def yearly_downtime(unavailability: float) -> str:
    """Time down in a year.

    >>> yearly_downtime(0.137), yearly_downtime(2.2e-8)
    ('50 days', '0.694 seconds')
    """
    units = downtime_units(unavailability)
    return units.time(unavailability * (units.per_year or 1))


def downtime_units(unavailability: float) -> Units:
    """The largest unit in which a year's downtime comes to 2 or more."""
    seconds = unavailability * _SECONDS["year"]
    fits = (unit for unit in ("day", "hour", "minute") if seconds >= 2 * _SECONDS[unit])
    return Units(next(fits, "second"))
