"""A scenario's units of time and money, and its figures said in them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from analytics.units import periods
from analytics.units.digits import number, percent
from analytics.units.measures import Kind, Measure
from analytics.units.periods import SECONDS, convert, period_for, period_named

_COUNTABLE = {*SECONDS, "time unit", "step", "cycle", "mile", "kilometre", "shift", "quarter"}


@dataclass(frozen=True)
class Units:
    """Either label may be blank. With no `cost_period`, figures are said in these very units."""

    time_unit: str = ""
    currency: str = ""
    cost_period: str | None = None

    @classmethod
    def of(cls, scenario: Mapping[str, Any]) -> "Units":
        """Those of a scenario, which say each figure as a person would."""
        labels = scenario.get("time_unit", ""), scenario.get("currency", "")
        return cls(*labels, scenario.get("cost_period") or "year")

    @property
    def singular(self) -> str:
        label = self.time_unit.strip() or "time unit"
        stem = label.lower().removesuffix("s")
        return stem if stem in _COUNTABLE else label

    @property
    def plural(self) -> str:
        return self.singular + ("s" if self.singular in _COUNTABLE else "")

    @property
    def period(self) -> str | None:
        """The unit of calendar time that the label stands for. Cycles and km have none."""
        return period_named(self.singular)

    @property
    def per_year(self) -> float | None:
        """How many of these time units make a year, if the label is a known one."""
        return convert(1, "year", self.period) if self.period else None

    @property
    def converts(self) -> bool:
        return bool(self.period and self.cost_period)

    def suiting(self, kind: Kind, typical: float = 0) -> tuple[float, "Units"]:
        """A factor for figures of about this size, and the units that they are then in.

        >>> factor, said = Units("day", "$", "year").suiting(Kind.MONEY_RATE)
        >>> factor, said.label("Cost", Kind.MONEY_RATE)
        (365.0, 'Cost ($ per year)')
        """
        if not (own := self.period) or not self.cost_period:
            return 1, self
        if kind is Kind.TIME:
            name = period_for(typical, own)
            return convert(1, own, name), Units(name, self.currency)
        name = own
        if kind is Kind.MONEY_RATE:
            name = self.cost_period
        elif kind is Kind.RATE and abs(typical) < 1:
            name = "year"
        return convert(1, name, own), Units(name, self.currency)

    def read_time(self, text: str) -> float:
        """A time typed with its unit, in these units. The `ValueError` says why not.

        >>> Units("day").read_time("36 h"), Units("hours").read_time("6 weeks")
        (1.5, 1008.0)
        """
        count, name = periods.read_time(text)
        if not self.period:
            raise ValueError("has a unit, so time_unit must be one from second to year")
        return convert(count, name, self.period)

    def time(self, value: float, digits: int | None = None) -> str:
        """To three digits. One that was rounded to other `digits` stays in the unit it was in."""
        factor, said = (1, self) if digits else self.suiting(Kind.TIME, value)
        count = factor * value
        text = number(float(f"{count:.3g}") if said is not self else count, digits or 3)
        return f"{text} {said.singular if text == '1' else said.plural}"

    def time_range(self, low: float, high: float) -> str:
        """Both ends, with the unit said once if it suits both.

        >>> Units("day", "", "year").time_range(20, 901)
        '20 days to 2.47 years'
        """
        first, last = self.time(low), self.time(high)
        factor, said = self.suiting(Kind.TIME, high)
        if first == last:
            return last
        if low and factor * low < 1 and self.suiting(Kind.TIME, low)[1] != said:
            return f"{first} to {last}"
        return f"{number(factor * low)} to {last}"

    def rate(self, value: float) -> str:
        factor, said = self.suiting(Kind.RATE, value)
        if 1e-300 < factor * value < (0.5 if self.converts else 1e-3):
            return f"once in {self.time(1 / value)}"
        return f"{number(factor * value)} per {said.singular}"

    def money(self, value: float) -> str:
        sign, digits = "-" if value < 0 else "", number(abs(value), 4)
        if abs(value) >= 1 and "." in digits and "e" not in digits:
            digits = f"{abs(value):,.2f}"
        if self.currency[-1:].isalpha():
            return f"{sign}{digits} {self.currency}"
        return f"{sign}{self.currency}{digits}"

    def money_rate(self, value: float) -> str:
        factor, said = self.suiting(Kind.MONEY_RATE)
        return f"{self.money(factor * value)} per {said.singular}"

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
        """The title of figures as they are held, unconverted, with their unit in brackets."""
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
    seconds = unavailability * SECONDS["year"]
    fits = (unit for unit in ("day", "hour", "minute") if seconds >= 2 * SECONDS[unit])
    return Units(next(fits, "second"))
