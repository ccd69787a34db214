"""Rows that are the failure modes of one asset, which has one quantity between them."""

import unicodedata
from collections.abc import Iterable
from typing import Any, NamedTuple

from analytics.model.assets import mode_name, mode_of, modes_in
from analytics.model.editing.modes import FIRST_MODE
from analytics.model.editing.outline import SystemData
from analytics.records.sheets.groups import GROUPING
from analytics.records.sheets.vocabulary import LIVES
from analytics.records.tables import Table


class Row(NamedTuple):
    """`at` is its place in the table, and `given` what its cells say."""

    at: int
    name: str
    given: dict[str, Any]


class ByMode(NamedTuple):
    """`rows` has a row for each component, and `assets` one for each asset's quantities.

    `modes` has each asset's components. A name with only a `lone` mode is a plain component.
    """

    rows: list[Row]
    assets: list[Row]
    modes: dict[str, list[str]]
    lone: dict[str, str]


def by_mode(
    rows: Iterable[Row], system: SystemData, table: Table, positions: dict[str, int]
) -> ByMode:
    """An asset's row with no mode and no life holds for each of its modes."""
    rows, known, found = list(rows), modes_in(system), ByMode([], [], {}, {})
    spellings = {name.casefold(): name for name in (*system.get("components", ()), *known)}
    alike: dict[str, list[Row]] = {}
    for row in rows:
        alike.setdefault(_key(row.name), []).append(row)
    for row in rows:
        own = alike[_key(row.name)]
        asset, is_first = spellings.get(row.name.casefold(), row.name), row is own[0]
        if not (asset in known or any("mode" in fellow.given for fellow in own)):
            found.rows.append(row)
            continue
        if not is_first:
            continue
        common, modes = _common_and_modes(own, asset, spellings)
        if (
            len(modes) == len(own) == 1
            and asset not in known
            and modes[0].name not in spellings.values()
        ):
            found.rows.append(row)
            found.lone[row.name] = row.given["mode"]
            continue
        names = dict.fromkeys(mode.name for mode in modes)
        modes += [
            Row(row.at, name, {}) for name in known.get(asset, ()) if common and name not in names
        ]
        grouping = _grouping(own, table, positions)
        absent = {"quantity": 0} if grouping.get("quantity") == 0 else {}
        found.rows.extend(mode._replace(given=common | mode.given | absent) for mode in modes)
        found.modes[asset] = list(dict.fromkeys(mode.name for mode in modes))
        if grouping.keys() & GROUPING and not absent:
            found.assets.append(Row(row.at, asset, grouping))
    return found


def _key(name: str) -> str:
    """An asset's name is typed again for each mode, and not always in just the same way."""
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def _common_and_modes(
    rows: list[Row], asset: str, spellings: dict[str, str]
) -> tuple[dict[str, Any], list[Row]]:
    common, modes = dict[str, Any](), list[Row]()
    for row in rows:
        given = {key: value for key, value in row.given.items() if key not in (*GROUPING, "name")}
        if "mode" in given or given.keys() & LIVES:
            name = mode_name(asset, given.pop("mode", FIRST_MODE))
            same = (mode.name for mode in modes if mode.name.casefold() == name.casefold())
            modes.append(Row(row.at, next(same, spellings.get(name.casefold(), name)), given))
        else:
            common |= given
    return common, modes


def _grouping(rows: list[Row], table: Table, positions: dict[str, int]) -> dict[str, Any]:
    grouping = {k: cell for row in rows for k, cell in row.given.items() if k == "capacity"}
    for row in rows:
        for key in row.given.keys() & GROUPING:
            if grouping.setdefault(key, row.given[key]) != row.given[key]:
                reason = f"differs from an earlier row of {row.name}, but all its modes share it"
                raise table.refusal(row.at, positions[key], reason)
    return grouping


def cells_of(name: str, asset: str | None) -> dict[str, str]:
    return {"name": asset, "mode": mode_of(name, asset)} if asset else {"name": name}
