"""From the units of a component spreadsheet to the system's. One that is in doubt is asked for."""

import re
from typing import NamedTuple

import numpy as np

from analytics.errors import ScenarioError, quoted
from analytics.files.questions import Question, answers_about
from analytics.files.spreadsheets import Table, plain_words
from analytics.files.spreadsheets.units import Unit, money_unit, rate_unit, time_unit
from analytics.systems.editing.headings import COSTS, LIVES, RATES, TIMES, Column
from analytics.units import Units, number

_USUAL_TIMES = {
    unit: f"{unit.capitalize()}s" for unit in ("minute", "hour", "day", "month", "year")
}
_USUAL_RATES = {
    "/h": "Per hour",
    "/day": "Per day",
    "/year": "Per year",
    "%/year": "Percent a year",
    "1e-6/h": "Per million hours",
    "FIT": "Per billion hours (FIT)",
}
_USUAL_COSTS = {"1": "Money for each event", "thousands": "Thousands", "millions": "Millions"}
_HIGHEST_HOURLY_RATE = 1e-3


class Conversion(NamedTuple):
    """`factors` multiply each row of a column. `used` are the columns that only name units."""

    units: Units
    factors: dict[str, list[float]]
    used: set[int]
    notes: list[str]


def conversion(
    table: Table, columns: dict[str, Column], units: Units, may_choose: bool
) -> Conversion:
    """If `may_choose`, the file's first unit of time is taken in place of the system's."""
    measured = [key for key in (*LIVES, *TIMES, *RATES, *COSTS) if key in columns]
    beside = {key: at for key in measured if (at := _units_beside(table, key, columns[key]))}
    stated = {
        key: [_read(key, text) or Unit() for text in table.texts(beside[key])]
        if key in beside
        else [_stated(table, key, columns[key], units)] * len(table.lines)
        for key in measured
    }
    timed = [key for key in stated if key not in COSTS]
    names = list(dict.fromkeys(unit.name for key in timed for unit in stated[key] if unit.name))
    currencies = {units.currency, *(stated[key][0].name for key in stated if key in COSTS)} - {""}
    currency = units.currency or (min(currencies) if len(currencies) == 1 else "")
    units = Units(names[0] if may_choose and names else units.time_unit, currency)
    notes = ["The costs are in several currencies, and were not converted."] * (len(currencies) > 1)
    factors = {}
    for key, row_units in stated.items():
        title = table.header[columns[key].position]
        if key in timed and not all(unit.name for unit in row_units):
            name = _assumed(table, key, columns, names, row_units[0]) or units.time_unit
            row_units = [Unit(unit.name or name, unit.factor) for unit in row_units]
            if name:
                sense = f"per {Units(name).singular}" if key in RATES else Units(name).plural
                notes.append(f"{title} names no unit, and is taken as {sense}.")
        if key not in beside and row_units[0].factor != 1:
            notes.append(f"{title}: 1 is read as {_one(key, row_units[0])}.")
        each = {unit: _factor(table, key, title, unit, units) for unit in set(row_units)}
        factors[key] = [each[unit] for unit in row_units]
    if any(Units(name).per_year != units.per_year for name in names):
        notes.append(f"Times were converted to {units.plural}.")
    return Conversion(units, factors, set(beside.values()), notes)


def _read(key: str, text: str) -> Unit | None:
    return (money_unit if key in COSTS else rate_unit if key in RATES else time_unit)(text)


def _units_beside(table: Table, key: str, column: Column) -> int | None:
    """A column straight after the figures that gives each row's unit."""
    position = column.position + 1
    if key in COSTS or column.unit or position == len(table.header):
        return None
    if not re.search(r"\b(units?|uom)$", plain_words(table.header[position])):
        return None
    texts = table.texts(position)
    is_unit = [bool((unit := _read(key, text)) and unit.name) for text in texts]
    for row, text in enumerate(texts) if any(is_unit) else ():
        if text and not is_unit[row]:
            raise table.refusal(row, position, f"{quoted.repr(text)} is not a known unit")
    return position if any(is_unit) else None


def _stated(table: Table, key: str, column: Column, units: Units) -> Unit:
    title = table.header[column.position]
    for name, answer in answers_about("unit", table.answers).items():
        if table.find(name) == column.position:
            unit = _read(key, answer) or (Unit(answer) if answer.isalpha() else None)
            if unit is None:
                raise ScenarioError(f"{quoted.repr(answer)} is not a known unit", "--unit")
            return unit
    own = [units.currency] if key in COSTS else [units.singular, units.plural]
    if column.unit and column.unit.casefold().removeprefix("per ") in map(str.casefold, own):
        return Unit(own[0] if key in COSTS else units.time_unit)
    if unit := _read(key, column.unit):
        return unit
    label = {column.unit: f"{column.unit}, a unit of its own"} if column.unit.isalpha() else {}
    raise _question(table, key, title, f"{quoted.repr(column.unit)} is not understood", label)


def _assumed(
    table: Table, key: str, columns: dict[str, Column], others: list[str], unit: Unit
) -> str:
    """Hours, if the rest of the sheet is in hours. Beside years, a repair may be in anything."""
    title = table.header[columns[key].position]

    def typical(key: str) -> float:
        values = table.numbers(columns[key].position)
        return float(np.median(values[values > 0])) if (values > 0).any() else np.nan

    doubt = "names no unit of time"
    is_clear = not others or others == ["hour"] or not any(Units(n).per_year for n in others)
    if key == "rate":
        is_clear &= unit.factor == 1 and (not others or typical(key) < _HIGHEST_HOURLY_RATE)
    if is_clear and key in LIVES and "mean_repair" in columns:
        life = 1 / typical(key) if key == "rate" else typical(key) * unit.factor
        is_clear = not life <= typical("mean_repair")
        doubt += ", and in the repairs' unit a life would be shorter than a repair"
    if not is_clear:
        raise _question(table, key, title, f"it {doubt}", {}, unit.factor)
    return others[0] if others else ""


def _question(
    table: Table, key: str, title: str, doubt: str, more: dict[str, str], factor: float = 1
) -> Question:
    options = _USUAL_COSTS if key in COSTS else _USUAL_RATES if key in RATES else _USUAL_TIMES
    if factor != 1:
        usual = [f"{factor:g}{'/' if key in RATES else ' '}{unit}" for unit in _USUAL_TIMES]
        options = {unit: f"1 means {unit}" for unit in usual}
    reason = f"what is the unit of {quoted.repr(title)}? {doubt[0].upper()}{doubt[1:]}."
    return Question(f"unit:{title}", reason, options | more, table.name)


def _one(key: str, unit: Unit) -> str:
    if key in COSTS:
        return number(unit.factor)
    return (Units(unit.name).rate if key in RATES else Units(unit.name).time)(unit.factor)


def _factor(table: Table, key: str, title: str, unit: Unit, units: Units) -> float:
    if key in COSTS or Units(unit.name).singular.casefold() == units.singular.casefold():
        return unit.factor
    theirs, ours = Units(unit.name).per_year, units.per_year
    if not theirs or not ours:
        reason = f"the column {quoted.repr(title)} cannot be converted to {units.plural}"
        advice = "change its heading or the system's unit of time, and load it again"
        raise ScenarioError(f"{reason}; {advice}", table.name)
    return unit.factor * (theirs / ours if key in RATES else ours / theirs)
