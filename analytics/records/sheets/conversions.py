"""From the units of a component spreadsheet to the system's. One that is in doubt is asked for."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analytics.errors import ScenarioError, quoted
from analytics.files.questions import Question, answers_about
from analytics.model.editing.entry import HOW_OFTEN
from analytics.records.sheets.headings import Column
from analytics.records.sheets.vocabulary import (
    COSTS,
    LIVES,
    RATES,
    SHARES,
    TIMES,
    read_unit,
)
from analytics.records.tables import Table
from analytics.records.tables.cells import as_text, is_missing
from analytics.records.vocabulary.headings import heading_of
from analytics.records.vocabulary.units import CALENDAR_UNITS, Unit
from analytics.units import Units, number

_USUAL_RATES = {
    "/h": "Per hour",
    "/day": "Per day",
    "/year": "Per year",
    "%/year": "Percent a year",
    "1e-6/h": "Per million hours",
    "FIT": "Per billion hours (FIT)",
}
_USUAL_COSTS = {"1": "Money for each event", "thousands": "Thousands", "millions": "Millions"}
_USUAL_PERIODS = {f"/{unit}": f"Per {unit}" for unit in ("day", "week", "month", "year")}
_HIGHEST_HOURLY_RATE = 1e-3
_FEWEST_HOURS_BETWEEN_TESTS = 100


class Conversion(NamedTuple):
    """`factors` multiply each row of a column. `used` are the columns that only name units.

    `table` has bare numbers in the cells that gave their own unit.
    """

    table: Table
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
    table, own = _without_cell_units(table, columns)
    headed = {key: _stated(table, key, columns[key], units) for key in measured}
    stated = {
        key: [
            (read_unit(key, text) if text else None) or headed[key]
            for text in table.texts(beside[key])
        ]
        if key in beside
        else [headed[key]] * len(table.lines)
        for key in measured
    }
    for key in own.keys() & stated.keys():
        stated[key] = [mine or usual for mine, usual in zip(own[key], stated[key], strict=True)]
    timed = [key for key in stated if key not in COSTS]
    names = list(dict.fromkeys(unit.name for key in timed for unit in stated[key] if unit.name))
    currencies = {units.currency, *(stated[key][0].name for key in stated if key in COSTS)} - {""}
    currency = units.currency or (min(currencies) if len(currencies) == 1 else "")
    units = Units(names[0] if may_choose and names else units.time_unit, currency)
    notes = ["The costs are in several currencies, and were not converted."] * (len(currencies) > 1)
    factors = {
        key: _share_factors(table, key, columns[key], own.get(key))
        for key in SHARES
        if key in columns
    }
    for key, row_units in stated.items():
        title = table.header[columns[key].position]
        if key in timed and not all(unit.name for unit in row_units):
            name = _assumed(table, key, columns, names, row_units[0]) or units.time_unit
            row_units = [Unit(unit.name or name, unit.factor) for unit in row_units]
            if name:
                sense = f"per {Units(name).singular}" if key in RATES else Units(name).plural
                notes.append(f"{title} names no unit, and is taken as {sense}.")
        if key not in (*beside, *own) and row_units[0].factor != 1:
            notes.append(f"{title}: 1 is read as {_one(key, row_units[0])}.")
        each = {unit: _factor(table, key, title, unit, units) for unit in set(row_units)}
        factors[key] = [each[unit] for unit in row_units]
    if "ages" in columns:
        unit, title = _stated(table, "ages", columns["ages"], units), "Unit ages"
        factor = _factor(table, "ages", title, unit, units) if unit.name else 1.0
        factors["ages"] = [factor] * len(table.lines)
    if any(Units(name).per_year != units.per_year for name in names):
        notes.append(f"Times were converted to {units.plural}.")
    return Conversion(table, units, factors, set(beside.values()), notes)


def _without_cell_units(
    table: Table, columns: dict[str, Column]
) -> tuple[Table, dict[str, list[Unit | None]]]:
    """Part cells such as "6 weeks", "monthly" and "50%" into their numbers and their units."""
    bare, own = list(table.columns), dict[str, list[Unit | None]]()
    for key in columns.keys() & {*TIMES, *SHARES}:
        position = columns[key].position
        cells, units = list(bare[position]), dict[int, Unit]()
        for row, text in enumerate(table.texts(position)):
            found = re.fullmatch(r"([\d.,]+) ?(\D+)", HOW_OFTEN.get(text.lower(), text))
            if found and (unit := read_unit(key, found[2])) and unit.name:
                cells[row], units[row] = found[1], unit
        if units:
            bare[position], any_unit = cells, next(iter(units.values()))
            needs_none = [is_missing(cell) or as_text(cell) == "0" for cell in cells]
            own[key] = [any_unit if idle else units.get(row) for row, idle in enumerate(needs_none)]
    return replace(table, columns=bare), own


def _share_factors(
    table: Table, key: str, column: Column, own: list[Unit | None] | None
) -> list[float]:
    """A workbook holds 50% as 0.5, whatever its heading says, but someone may have typed 0.5."""
    title, unit = table.header[column.position], _stated(table, key, column, Units())
    rows = own or [None] * len(table.lines)
    plain = table.numbers(column.position)[[mine is None for mine in rows]]
    are_small = not (plain > 1).any()
    is_workbook = any(isinstance(cell, float) and cell for cell in table.columns[column.position])
    is_settled = title in answers_about("unit", table.answers)
    if unit.name == "%" and is_workbook and are_small and not is_settled:
        options = {"share": "0.5 means 50%", "%": "0.5 means 0.5%"}
        raise Question(f"unit:{title}", f"how is {quoted.repr(title)} meant?", options, table.name)
    usual = unit.factor if unit.name or are_small else 0.01
    return [mine.factor if mine else usual for mine in rows]


def _units_beside(table: Table, key: str, column: Column) -> int | None:
    """A column straight after the figures that gives each row's unit."""
    position = column.position + 1
    if key in COSTS or column.unit or position == len(table.header):
        return None
    if not heading_of(table.header[position]).says("unit_of_plant|uom"):
        return None
    texts = table.texts(position)
    is_unit = [bool((unit := read_unit(key, text)) and unit.name) for text in texts]
    for row, text in enumerate(texts) if any(is_unit) else ():
        if text and not is_unit[row]:
            raise table.refusal(row, position, f"{quoted.repr(text)} is not a known unit")
    return position if any(is_unit) else None


def _stated(table: Table, key: str, column: Column, units: Units) -> Unit:
    title = table.header[column.position]
    for name, answer in answers_about("unit", table.answers).items():
        if table.find(name) == column.position:
            unit = read_unit(key, answer) or (Unit(answer) if answer.isalpha() else None)
            if unit is None:
                raise ScenarioError(f"{quoted.repr(answer)} is not a known unit", "--unit")
            return unit
    own = [units.currency] if key in COSTS else [units.singular, units.plural]
    said = column.unit.removeprefix(f"{units.currency} ") if key in RATES else column.unit
    if said and said.casefold().removeprefix("per ") in map(str.casefold, own):
        return Unit(own[0] if key in COSTS else units.time_unit)
    if unit := read_unit(key, column.unit):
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

    if np.isnan(typical(key)) and others:
        return others[0]
    doubt = "names no unit of time"
    is_clear = not others or others == ["hour"] or not any(Units(n).per_year for n in others)
    if others == ["hour"] and key in ("lead_time", "holding_cost", "test_interval", "warning_time"):
        # Few would count these in hours, unless the figure shows it.
        is_clear = key == "test_interval" and typical(key) >= _FEWEST_HOURS_BETWEEN_TESTS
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
    options = _USUAL_COSTS if key in COSTS else _USUAL_RATES if key in RATES else CALENDAR_UNITS
    if key == "holding_cost":
        options = _USUAL_PERIODS
    if factor != 1:
        usual = [f"{factor:g}{'/' if key in RATES else ' '}{unit}" for unit in CALENDAR_UNITS]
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
