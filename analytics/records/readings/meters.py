"""A file of meter readings: an asset, a date and a reading in each row, and no work.

>>> from analytics.records.tables import read_table
>>> text = b"Asset,Date,Reading (km)\\nT1,2026-01-31,900\\nT1,2026-02-28,1750"
>>> export = read_meters(read_table(text, "fleet.csv"), is_alone=True)
>>> export.orders.readings["meter"].tolist(), export.orders.meter_unit, len(export.orders.rows)
([900.0, 1750.0], 'kilometre', 0)
"""

from collections import Counter
from pathlib import PurePath

import numpy as np
import pandas as pd

from analytics.compute.arrays import Mask
from analytics.errors import ScenarioError
from analytics.records.orders import ASSET_COLUMNS, COLUMNS, READING_COLUMNS, Orders, no_rows
from analytics.records.readings.columns import Column, as_seconds
from analytics.records.readings.exports import Export
from analytics.records.readings.key import Key
from analytics.records.tables import Table, plain_words
from analytics.records.vocabulary.headings import heading_of
from analytics.records.vocabulary.units import unit_named
from analytics.units import counted, listed

_OF_WORK = "failure|damage|order|cost|repair|down|pm|event|labour|censored, work type"
_MOST_COLUMNS, _MOSTLY_RISING = 10, 0.8
_MOST_METERS = 4
"""A column with more names than this gives each asset's meter a name of its own."""
_ANSWERS_OF_A_LOG = ("layout", "rows", "status", "time")


def read_meters(table: Table, *, is_alone: bool) -> Export | None:
    """None for any other table. One that `is_alone` must call its figures readings.

    A log of failures may also be just an asset, a date and an odometer.
    """
    if not (found := _columns(table, is_alone)):
        return None
    asset, date, meter, others = found
    figures = table.numbers(meter.position, strict=False)
    seconds = as_seconds(table.dates(date.position))  # which asks, if day and month are in doubt
    assets = np.array(table.texts(asset.position), object)
    is_wanted, unit, notes = _of_one_meter(table, others)
    is_whole = (figures >= 0) & ~np.isnan(seconds) & (assets != "")
    if len(lost := np.flatnonzero(is_wanted & ~is_whole)):
        lines = listed([str(table.lines[row]) for row in lost], 3)
        notes.append(
            f"Left out, with no asset, date or figure: {counted(len(lost), 'row')} (line {lines})."
        )
    if not (kept := is_wanted & is_whole).any():
        raise ScenarioError("no row has an asset, a date and a meter reading", table.name)
    columns = (assets[kept], seconds[kept].astype("datetime64[s]"), figures[kept])
    readings = pd.DataFrame(dict(zip(READING_COLUMNS, columns, strict=True)))
    unit = (meter.heading.unit and meter.heading.unit.name) or unit
    orders = Orders(
        no_rows(COLUMNS), no_rows(ASSET_COLUMNS), "", unit, readings.astype(READING_COLUMNS)
    )
    account = (
        f"{counted(len(readings), 'meter reading')}, from '{meter.title}' by '{asset.title}' and "
        f"'{date.title}'. They count as no work."
    )
    titles = {"asset": asset.title, "date": date.title, "meter": meter.title}
    unused, notes = [column.title for column in others], table.notes + notes
    return Export(table.name, orders, titles, [], unused, [], notes, [account], table.answers)


def _columns(table: Table, is_alone: bool) -> tuple[Column, Column, Column, list[Column]] | None:
    """The asset, the date, the reading, and the rest."""
    names = [*table.header, PurePath(table.name).stem]
    if len(table.header) > _MOST_COLUMNS or table.answers.keys() & _ANSWERS_OF_A_LOG:
        return None
    if any(heading_of(name).says(_OF_WORK) for name in names):
        return None
    is_named = any(heading_of(name).says("reading") for name in names)
    if is_alone and not is_named:
        return None
    told = Key.as_told(table)
    key = told.cast("asset").cast("date", least=0).cast("meter").cast("status")
    numbers = [column for column in key.unused if column.kind == "numbers"]
    asset, date, status = key.get("asset"), key.get("date"), key.get("status")
    meter = key.get("meter") or (numbers[0] if len(numbers) == 1 else None)
    if not (asset and date) or (status and any(status.meanings.values())):
        return None
    if not meter:
        if blank := is_named and next((c for c in key.unused if c.suggests("meter")), None):
            raise table.refusal(0, blank.position, "a meter reading must be a plain number")
        return None
    others = [column for column in told.every if column not in (asset, date, meter)]
    naming = next(filter(_names_a_meter, others), None)
    fleet = asset.fleet(naming)
    steps = fleet.steps(meter.numbers, date.seconds)
    if not is_named and not (len(steps) and all(map(fleet.describes, others))):
        return None
    is_rising = not len(steps) or (steps >= 0).mean() >= _MOSTLY_RISING
    return (asset, date, meter, others) if is_rising else None


def _names_a_meter(column: Column) -> bool:
    return column.kind == "words" and column.says("meter|uom, = unit_of_plant")


def _of_one_meter(table: Table, others: list[Column]) -> tuple[Mask, str, list[str]]:
    """The rows of the meter with most readings, their unit, and notes."""
    is_wanted, unit, notes = np.ones(len(table.lines), bool), "", []
    for column in filter(_names_a_meter, others):
        names = np.array(table.texts(column.position), object)
        (chief, _), *rest = Counter(names[is_wanted]).most_common()
        unit = unit or next(filter(None, map(unit_named, plain_words(chief).split())), "")
        if 0 < len(rest) < _MOST_METERS:
            is_wanted &= names == chief
            notes.append(f"Of the meters under '{column.title}', only {chief} is used.")
    return is_wanted, unit, notes
