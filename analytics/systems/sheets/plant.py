"""A whole plant from its component sheets.

>>> from analytics.files.spreadsheets import read_table
>>> sheet = read_table(b"Name,MTBF (h),Qty,Needed\\npump,900,3,2\\nvalve,4000,,", "line.csv")
>>> plant_from([sheet]).scenario["system"]["structure"]
{'series': [{'k': 2, 'of': [{'copies': 3, 'of': 'pump'}]}, 'valve']}
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

from analytics.catalogue import validate
from analytics.errors import ScenarioError
from analytics.files.spreadsheets import Table, plain_words
from analytics.files.spreadsheets.dates import ORDERS, read_date
from analytics.systems.editing.cells import COLUMNS, with_cell
from analytics.systems.editing.entry import ONLY_WITH
from analytics.systems.editing.outline import standby_group
from analytics.systems.sheets.groups import Group
from analytics.systems.sheets.sheet import read_components, without_life
from analytics.systems.sheets.vocabulary import HEADINGS
from analytics.units import Units, counted, listed

_SAMPLED_ROWS = 50


class Plant(NamedTuple):
    scenario: dict[str, Any]
    notes: list[str]


def plant_from(tables: Sequence[Table], time_unit: str = "") -> Plant:
    """A later sheet adds to the earlier ones, as one of costs does to one of lives."""
    components, groups, notes = dict[str, Any](), dict[str, Group](), list[str]()
    units = Units(time_unit)
    for table in tables:
        _refuse_records(table)
        loaded = read_components(table, {"components": components}, units, keep_unit=True)
        components, groups, units = (
            components | loaded.components,
            groups | loaded.groups,
            loaded.units,
        )
        notes += [
            f"{table.name}: {n}" if len(tables) > 1 else n for n in table.notes + loaded.notes
        ]
    if lifeless := [name for name, component in components.items() if "life" not in component]:
        notes.append(without_life(lifeless))
        components = {name: part for name, part in components.items() if "life" in part}
    if not components:
        reason = "no row has a life; give a mean life, a failure rate, or a Weibull shape and scale"
        raise ScenarioError(reason, tables[0].name)
    for field, other in ONLY_WITH.items():
        if idle := [name for name, c in components.items() if c.get(field) and other not in c]:
            title, lack = COLUMNS[field].title, other.replace("_", " ")
            notes.append(f"{title} is left out where there is no {lack}: {listed(idle)}.")
            components |= {name: with_cell(components[name], field, None) for name in idle}
    if instant := sum("repair" not in component for component in components.values()):
        notes.append(
            f"With no repair time, {counted(instant, 'component')} will cause no downtime."
        )
    if not units.time_unit:
        notes.append("No unit of time is named, so all times are taken to share one.")
    system = {"components": components, "structure": structure_of(list(components), groups)}
    scenario = {"analysis": "availability", "name": PurePath(tables[0].name).stem[:200]}
    scenario |= {"time_unit": units.time_unit} | (
        {"currency": units.currency} if units.currency else {}
    )
    whole = scenario | {"system": system}
    validate(whole)
    return Plant(whole, [arrangement(list(components), groups), *notes])


def structure_of(names: list[str], groups: Mapping[str, Group]) -> dict[str, Any]:
    """Everything in series, but for the units of a component that are not all needed."""

    def block(name: str) -> Any:
        quantity, needed, standby = groups.get(name, Group(1, 1))
        copies = {"copies": quantity, "of": name}
        if standby:
            return standby_group({"standby": [copies]}, quantity - standby, needed)
        if needed == quantity:
            return copies if quantity > 1 else name
        return {"parallel": [copies]} if needed == 1 else {"k": needed, "of": [copies]}

    return {"series": [block(name) for name in names]}


def arrangement(names: list[str], groups: Mapping[str, Group]) -> str:
    """What `structure_of` makes, in a sentence."""
    known = [groups.get(name, Group(1, 1)) for name in names]
    size = counted(sum(group.quantity for group in known), "unit")
    spared = sum(group.needed < group.quantity for group in known)
    rule = "the plant stops when any unit does"
    if spared:
        rule = f"{spared:,} can lose a unit, and the plant needs all the other units"
    if waiting := sum(group.standby for group in known):
        size += f" ({waiting:,} on cold standby)"
    return f"{counted(len(names), 'component')} with {size}, in series: {rule}."


def _refuse_records(table: Table) -> None:
    """A log's repair times, or a table of single lives, would pass for a sheet's means."""
    words = " ".join(map(plain_words, table.header))
    means = {*HEADINGS["mean_life"], *HEADINGS["rate"], *HEADINGS["scale"]} - {"life", "lifetime"}
    if re.search(rf"\b({'|'.join(means)}|fit|fpmh|afr|failures per|pm cost|service cost)\b", words):
        return
    has_dates = any(
        read_date(cell, order, serials=False)
        for cells in table.columns
        for cell in cells[:_SAMPLED_ROWS]
        for order in ORDERS[:2]
    )
    if has_dates or re.search(r"\b(status|event|failed|censored|suspended)\b", words):
        reason = "this is a log or a table of lifetimes, and not a sheet with a row for each "
        advice = "Fit it with 'overhaul fit', and put each mean life in a sheet"
        raise ScenarioError(f"{reason}component. {advice}", table.name)
