"""Read a table in each plausible way, and ask if the answers differ."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from analytics.errors import ScenarioError, quoted, suggestion
from analytics.records.readings import casting, telling
from analytics.records.readings.columns import Column
from analytics.records.readings.doubts import check_outcome, check_unused_columns
from analytics.records.readings.events import read_ages, read_log
from analytics.records.readings.key import DATE_ROLES, LAYOUTS, ROLES, Key
from analytics.records.readings.lifetimes import (
    read_lifetimes,
    read_lists,
    read_repairs,
    read_snapshots,
    read_stints,
    read_totals,
)
from analytics.records.readings.proposals import plausible_layouts
from analytics.records.readings.reading import Reading
from analytics.records.readings.rows import Rows
from analytics.records.readings.work_orders import order_rows
from analytics.records.tables import Question, Table
from analytics.units import listed

_READERS: dict[str, Callable[[Rows, Reading], None]] = {
    "lifetimes": read_lifetimes,
    "lists": read_lists,
    "log": read_log,
    "ages": read_ages,
    "snapshots": read_snapshots,
    "repairs": read_repairs,
    "stints": read_stints,
    "totals": read_totals,
}
# Each layout needs all the roles of one of its sets. The first is the one that is asked for.
_NEEDS: dict[str, list[tuple[str, ...]]] = {
    "lifetimes": [("time",), ("installed", "date")],
    "lists": [("time", "survivors")],
    "log": [(role,) for role in DATE_ROLES],
    "ages": [("time",)],
    "snapshots": [("asset", "time"), ("asset", "date")],
    "repairs": [("repair",)],
    "stints": [("time", "asset")],
    "totals": [("time", "count")],
    "register": [("asset",)],
}
_SAME_WITHIN = 0.01
_MOST_RIVALS = 3


def recognise(table: Table) -> Key:
    """The likeliest way to read a table, doubts or no doubts."""
    return _plausible_keys(table)[0]


def read_records(table: Table) -> Reading:
    """Lives, histories and repair times. Raises a `Question` for what only the user can say."""
    return read_with(settled_key(table))


def settled_key(table: Table) -> Key:
    """The one way to read a table, or else a `Question`."""
    key = _one_layout(_plausible_keys(table))
    _require_columns(key)
    for role in (role for role in key.rivals if role in ROLES and key.layout != "register"):
        _one_column(key, role)
    check_unused_columns(key)
    return key


def read_with(key: Key) -> Reading:
    if key.layout == "register":
        reason = "it lists assets, and no life or failure. Load it with their work orders, or say"
        options = {layout: label for layout, label in LAYOUTS.items() if layout != key.layout}
        raise Question("layout", f"{reason} what its rows are.", options, key.table.name)
    rows, reading = _derive(key)
    check_outcome(rows, reading)
    reading.assumptions = list(dict.fromkeys(rows.notes + telling.assumptions(key)))
    return reading


def _plausible_keys(table: Table) -> list[Key]:
    base, told = casting.in_any_layout(Key.as_told(table)), table.answers.get("layout")
    if told and told not in LAYOUTS:
        raise ScenarioError(
            f"{quoted.repr(told)} is not known; {suggestion(told, LAYOUTS)}", "layout"
        )
    layouts = [told] if told else plausible_layouts(base)
    return [casting.in_layout(base, layout) for layout in layouts]


def _derive(key: Key) -> tuple[Rows, Reading]:
    _require_columns(key)
    rows, reading = Rows(key), Reading(re.sub(r"\.[^.]*$", "", key.table.name), key)
    if key.layout != "log":
        rows.keep_only_lives()
    _READERS[key.layout](rows, reading)
    reading.extracts = {n: e for n, e in reading.extracts.items() if len(e.lives) or e.repairs}
    reading.left_out = dict(sorted(rows.left_out.items()))
    reading.summary = telling.summary(rows, reading)
    return rows, reading


def _attempt(key: Key) -> Reading | None:
    """None while it has a question of its own, which waits until this way is chosen."""
    try:
        return _derive(key)[1]
    except Question:
        return None


def _one_layout(keys: list[Key]) -> Key:
    if len(keys) == 1:
        return keys[0]
    tried = [(key, _attempt(key)) for key in keys]
    tried = [(key, found) for key, found in tried if not found or found.extracts] or tried[:1]
    if len(tried) == 1 or _agree([found for _, found in tried]):
        return tried[0][0]
    options = {key.layout: f"{LAYOUTS[key.layout]}: {telling.method(key)}" for key, _ in tried}
    reason = "its rows can be read in ways that give different answers. What are they?"
    raise Question("layout", reason, options, keys[0].table.name)


def _one_column(key: Key, role: str) -> None:
    rivals = [column for column in key.rivals[role] if column in key.unused][:_MOST_RIVALS]
    if not rivals or not (chosen := key.get(role)):
        return
    if role in ("asset", "component"):
        rivals = [column for column in rivals if not _follows_from(chosen, column, key)]
    if not rivals:
        return
    keys = [key.put(role, column) for column in (chosen, *rivals)]
    if not (_orders_agree(keys) if key.layout == "log" else _agree(list(map(_attempt, keys)))):
        titles = listed([quoted.repr(column.title) for column in (chosen, *rivals)])
        reason = f"{titles} give different answers. Which is the {ROLES[role].lower()}?"
        raise key.question(role, reason, [chosen, *rivals])


def _follows_from(chosen: Column, other: Column, key: Key) -> bool:
    """Among orders, an asset's name or serial number is no rival to its tag, if that settles it."""
    if key.layout != "log":
        return bool((other.codes == chosen.codes).all())
    is_as_full = chosen.empty.mean() <= other.empty.mean() + _SAME_WITHIN
    return bool(is_as_full and chosen.fleet().changes(other) <= _SAME_WITHIN)


def _orders_agree(keys: list[Key]) -> bool:
    """Nearly all orders have the same kind, state, asset and day, and much the same length."""
    try:
        first, *others = (order_rows(Rows(key)) for key in keys)
    except Question:
        return False

    def agrees(other: pd.DataFrame) -> bool:
        differs = (first["date"] - other["date"]).abs() > pd.Timedelta(days=1)
        for name in ("event", "state", "standing", "asset", "part"):
            differs |= first[name] != other[name]
        hours = first["hours_out"].sum(), other["hours_out"].sum()
        return bool(differs.mean() <= _SAME_WITHIN and np.isclose(*hours, rtol=5 * _SAME_WITHIN))

    return all(map(agrees, others))


def _agree(readings: list[Reading | None]) -> bool:
    """The same failures, and lives so close that no decision would turn on the difference."""
    first, *others = (_lives(reading) if reading else None for reading in readings)
    return first is not None and all(
        other is not None
        and other.shape == first.shape
        and bool((np.abs(other - first).sum(1) <= _SAME_WITHIN * np.abs(first).sum(1)).all())
        for other in others
    )


def _lives(reading: Reading) -> np.ndarray:
    every = [extract.lives for extract in reading.extracts.values()]
    columns = [
        np.concatenate([[], *(np.nan_to_num(vars(lives)[name]) for lives in every)])
        for name in ("since", "entry", "count", "time", "failed")
    ]
    return np.array(columns)[:, np.lexsort(columns)]


def _require_columns(key: Key) -> None:
    needs = _NEEDS[key.layout]
    if any(all(map(key.get, roles)) for roles in needs):
        return
    nearest = max(needs, key=lambda roles: sum(bool(key.get(role)) for role in roles))
    numbers = [c for c in key.unused if c.kind in ("numbers", "clock")]
    role = next(role for role in (needs[0] if numbers else nearest) if not key.get(role))
    kinds = {"date": ["dates"], "installed": ["dates"], "asset": ["words", "numbers"]}
    columns = [c for c in key.unused if c.kind in kinds.get(role, ["numbers", "clock"])]
    columns.sort(key=lambda column: column.is_serial or bool(column.suggests("other")))
    if not columns:
        found = ", ".join(map(quoted.repr, key.table.header[:12]))
        reason = f"no column holds the {ROLES[role].lower()}; its columns are {found}."
        raise key.question(
            role, f"{reason} Is it one of them, oddly written?", key.unused or key.every
        )
    reason = f"no heading makes it clear. Which column holds the {ROLES[role].lower()}?"
    if any(c.says("mean, failure rate") for c in columns):
        reason = f"{reason} A sheet of components' means is for 'overhaul plant' instead."
    raise key.question(role, reason, columns)
