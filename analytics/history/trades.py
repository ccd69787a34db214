"""What one run gives and takes against another, in a sentence."""

from collections.abc import Sequence
from typing import NamedTuple

from analytics.units import MANY_NINES, Kind, Measure, Units, number, yearly_downtime

_MONEY = (Kind.MONEY, Kind.MONEY_RATE)


class Change(NamedTuple):
    """A figure that has a good direction. `gain` is 0 unless it is clearly better or worse."""

    name: str
    measure: Measure
    gain: float


def trade(changes: Sequence[Change], units: Units) -> str:
    """What follows the run's name: its money against its chief other figure."""
    own = [c for c in changes if not c.name.startswith(("baseline_", "today_"))]
    money = next((c for c in own if c.measure.kind in _MONEY), None)
    others = [c for c in own if c.measure.kind not in (*_MONEY, Kind.FLAG)]
    other = min(others, key=lambda c: c.name != "availability", default=None)
    if not (money or other):
        return "has no figure in common with it that can be called better or worse"
    is_missed = any(c.name == "feasible" and c.gain < 0 for c in own)
    return _exchange(money, other, units) + ", but misses its target" * is_missed


def _exchange(money: Change | None, other: Change | None, units: Units) -> str:
    if money and other and money.gain < 0 < other.gain:
        return f"buys {_amount(other, units)} for {units.show(money.measure, -money.gain)}"
    said = [_money(money, units)] if money and money.gain else []
    if other and other.gain:
        said.append(f"{'gains' if other.gain > 0 else 'gives up'} {_amount(other, units)}")
    same = " and ".join(c.measure.title.lower() for c in (money, other) if c and not c.gain)
    if not said:
        return f"makes no clear difference to {same}"
    if money and other and money.gain * other.gain < 0:
        return " but ".join(said)
    return " and ".join(said) + (f", with no clear difference in {same}" if same else "")


def _money(change: Change, units: Units) -> str:
    amount = units.show(change.measure, abs(change.gain))
    if change.measure.better == "higher":
        return f"earns {amount} {'more' if change.gain > 0 else 'less'}"
    return f"saves {amount}" if change.gain > 0 else f"costs {amount} more"


def _amount(change: Change, units: Units) -> str:
    measure, gap = change.measure, abs(change.gain)
    title = measure.title[0].lower() + measure.title[1:]
    if change.name == "availability" and gap < MANY_NINES:
        return f"{yearly_downtime(gap)} of running a year"
    size = units.show(measure, gap)
    if measure.kind is Kind.SHARE:
        points = number(100 * gap, 2)
        size = f"{points} point{'s' * (points != '1')}"
    return f"{size} of {title}" if measure.better == "higher" else f"a cut of {size} in {title}"
