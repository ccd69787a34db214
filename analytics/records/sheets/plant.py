"""A plant's components and diagram, from its component sheets.

>>> from analytics.records.tables import read_table
>>> sheet = read_table(b"Name,MTBF (h),Qty,Needed\\npump,900,3,2\\nvalve,4000,,", "line.csv")
>>> loaded = read_sheets([sheet])
>>> loaded.diagram(list(loaded.components))["structure"]
{'series': [{'k': 2, 'of': [{'copies': 3, 'of': 'pump'}]}, 'valve']}
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from analytics.errors import ScenarioError
from analytics.model.editing.cells import COLUMNS, with_cell
from analytics.model.editing.entry import ONLY_WITH
from analytics.records.sheets.groups import Group, lineage
from analytics.records.sheets.loaded import Loaded
from analytics.records.sheets.sheet import read_components, without_life
from analytics.records.tables import Table
from analytics.units import Units, counted, listed


def read_sheets(tables: Sequence[Table], time_unit: str = "") -> Loaded:
    """A later sheet adds to the earlier ones, as one of costs does to one of lives."""
    found = Loaded({}, Units(time_unit), [], {}, None, {}, {}, {})
    for table in tables:
        blocks = {asset: {"series": modes} for asset, modes in found.assets.items()}
        system = {"components": found.components, "subsystems": blocks, "assets": list(blocks)}
        new = read_components(table, system, found.units, keep_unit=True)
        notes = [f"{table.name}: {n}" if len(tables) > 1 else n for n in table.notes + new.notes]
        assets = {
            a: [*dict.fromkeys([*found.assets.get(a, ()), *m])] for a, m in new.assets.items()
        }
        found = Loaded(
            {n: p for n, p in (found.components | new.components).items() if n not in assets},
            new.units,
            found.notes + notes,
            found.groups | new.groups,
            new.drawn or found.drawn,
            found.assets | assets,
            found.lone_modes | new.lone_modes,
            found.practice | new.practice,
        )
    return found


def usable(components: dict[str, Any], source: str) -> tuple[dict[str, Any], list[str]]:
    """Without the components and figures that a scenario cannot hold, and notes that say so."""
    lifeless = [n for n, part in components.items() if "life" not in part]
    notes = [without_life(lifeless)] * bool(lifeless)
    components = {name: part for name, part in components.items() if "life" in part}
    if not components:
        reason = "no row has a life; give a mean life, a failure rate, or a Weibull shape and scale"
        raise ScenarioError(reason, source)
    for field, other in ONLY_WITH.items():
        if idle := [name for name, c in components.items() if c.get(field) and other not in c]:
            title, lack = COLUMNS[field].title, other.replace("_", " ")
            notes.append(f"{title} is left out where there is no {lack}: {listed(idle)}.")
            components |= {name: with_cell(components[name], field, None) for name in idle}
    return components, notes


def units_in(names: list[str], groups: Mapping[str, Group]) -> dict[str, int]:
    """A row's quantity is for each of its parent."""
    return {
        name: math.prod(groups.get(n, Group(1, 1)).quantity for n in lineage(name, groups))
        for name in names
    }


def arrangement(
    names: list[str], groups: Mapping[str, Group], assets: Mapping[str, list[str]]
) -> str:
    """What `diagram_of` makes, in a sentence. An asset counts once, whatever its modes."""
    asset_of = {mode: asset for asset, modes in assets.items() for mode in modes}
    names = list(dict.fromkeys(asset_of.get(name, name) for name in names))
    rows = {row for name in names for row in lineage(name, groups)}
    known = [groups.get(row, Group(1, 1)) for row in rows]
    size = counted(sum(units_in(names, groups).values()), "unit")
    spared = sum(group.needed < group.quantity for group in known)
    rule = "the plant stops when any unit does"
    if spared:
        rule = f"{spared:,} can lose a unit, and the plant needs all the other units"
    if waiting := sum(group.standby for group in known):
        size += f" ({waiting:,} on cold standby)"
    return f"{counted(len(names), 'component')} with {size}, in series: {rule}."
