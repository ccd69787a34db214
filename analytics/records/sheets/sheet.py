"""The component table as a spreadsheet: ours, to the last digit, or one with the usual headings."""

import math
import re
from typing import Any, NamedTuple

from analytics.distributions import FAMILIES
from analytics.errors import ScenarioError, quoted, suggestion
from analytics.files.spreadsheets import Table, plain_words
from analytics.files.spreadsheets.cells import is_missing, tidy
from analytics.files.spreadsheets.writing import Share
from analytics.model.blocks import MAX_UNITS
from analytics.model.editing.cells import (
    COLUMNS,
    INSTANT,
    is_same,
    read_distribution,
    row_of,
    with_cell,
)
from analytics.model.editing.edits import MAX_NAME
from analytics.model.editing.outline import SystemData
from analytics.records.sheets.conversions import conversion
from analytics.records.sheets.groups import Group, group_of, read_vote
from analytics.records.sheets.headings import columns_of
from analytics.records.sheets.vocabulary import (
    HEADINGS,
    LIVES,
    SHARES,
)
from analytics.units import Units, listed

_TIMES = ("life", "repair")
_TEXTS = (
    "name",
    "shared",
    "voting",
    "life_pattern",
    "repair_pattern",
    "exact_life",
    "exact_repair",
    "exact_lead_time",
    "standby",
    "parent",
)
_GROUPING = {"quantity", "needed", "voting", "standby", "parent"}
_YES, _NO = ("yes", "y", "true", "1", "x", "shared"), ("no", "n", "false", "0")
_PATTERN_WORDS = {name: name for name in (*FAMILIES, INSTANT)}
_PATTERN_WORDS |= {"exp": "exponential", "random": "exponential", "gaussian": "normal"}


class Loaded(NamedTuple):
    """The components that a file describes. `notes` tell what was converted or passed over."""

    components: dict[str, Any]
    units: Units
    notes: list[str]
    groups: dict[str, Group]


def sheet_of(components: dict[str, Any], units: Units) -> tuple[list[str], list[list[Any]]]:
    """The header and rows. The last columns hold parameters, which a mean would round."""
    varies = any(isinstance(part.get("lead_time"), dict) for part in components.values())
    rows = []
    for name, component in components.items():
        cells = row_of(component)
        cells["shared"] = "yes" if cells["shared"] else "no"
        cells |= {key: Share(cells[key]) for key in SHARES if cells[key] is not None}
        lead = component.get("lead_time")
        exact = [f"{lead['dist']} {_parameters(lead)}" if isinstance(lead, dict) else ""] * varies
        exact += [_parameters(component.get(time, {})) for time in _TIMES]
        rows.append([name, *cells.values(), *exact])
    titles = [
        f"{measure.title} (share)" if key in SHARES else units.label(measure.title, measure.kind)
        for key, measure in COLUMNS.items()
    ]
    return ["Component", *titles, *["Exact lead time"] * varies, "Exact life", "Exact repair"], rows


def read_components(
    table: Table, system: SystemData, units: Units, *, keep_unit: bool = False
) -> Loaded:
    """Each row updates the component of its name, or adds one. An empty cell changes nothing.

    A system with no figures yet takes the file's unit of time, unless `keep_unit`.
    """
    if len(table.lines) > MAX_UNITS:
        raise ScenarioError(f"has more than the limit of {MAX_UNITS:,} components", table.name)
    columns, known = columns_of(table), system.get("components", {})
    is_free = not units.time_unit or not (keep_unit or any(known.values()))
    table, units, factors, unit_columns, notes = conversion(
        table, columns, units, may_choose=is_free
    )
    positions = {key: column.position for key, column in columns.items()}
    cells = {key: _column(table, key, position) for key, position in positions.items()}
    spellings = {tidy(name).casefold(): name for name in known}
    rows_named = {name.casefold(): name for name in [*known, *cells["name"]]}
    if "parent" in cells:
        cells["parent"] = [p and rows_named.setdefault(p.casefold(), p) for p in cells["parent"]]
    parents = set(cells.get("parent", ()))
    written, components = set(cells["name"]), dict[str, Any]()
    groups, lifeless, absent = dict[str, Group](), list[str](), list[str]()
    for row, name in enumerate(map(_unguarded, cells["name"])):
        if name not in known and spellings.get(name.casefold()) not in written:
            name = spellings.get(name.casefold(), name)
        given = {key: column[row] for key, column in cells.items() if column[row] is not None}
        given |= {
            key: _times(given[key], column[row]) for key, column in factors.items() if key in given
        }
        if name in parents and _has_no_life({}, given):
            given = {key: given[key] for key in given.keys() & _GROUPING}
        if given.get("quantity") == 0 or _has_no_life(known.get(name, {}), given):
            (absent if given.get("quantity") == 0 else lifeless).append(name)
            continue
        try:
            group = group_of(given)
            component = _updated(known.get(name, {}), given)
        except ScenarioError as error:
            at_fault = next(
                (k for k, m in COLUMNS.items() if m.title == error.path[0]), error.field
            )
            position = next(positions[k] for k in (at_fault, *LIVES, "name") if k in positions)
            raise table.refusal(row, position, error.reason) from None
        if name in components and not system.get("structure"):
            notes.append(f"Line {table.lines[row]} repeats {name}, which is counted once.")
        differs = components.setdefault(name, component) != component
        if given.keys() & _GROUPING:
            differs |= groups.setdefault(name, group) != group
        if fault := _name_fault(name, system, differs):
            raise table.refusal(row, positions["name"], fault)
    components = {name: part for name, part in components.items() if part or name not in parents}
    notes += [without_life(lifeless)] * bool(lifeless)
    notes += [f"Left out, with a quantity of 0: {listed(absent)}."] * bool(absent)
    tested = [name for name, part in components.items() if part.get("test_interval")]
    if tested and "test_interval" in columns and "exact_life" not in columns:
        notes.append(f"Taken to fail unnoticed until their next test: {listed(tested)}.")
    used = {*positions.values(), *unit_columns}
    if unread := [title for at, title in enumerate(table.header) if at not in used]:
        notes.append(f"Columns not used: {listed(unread, 20)}.")
    return Loaded(components, units, notes, groups)


def without_life(names: list[str]) -> str:
    return f"Left out, with no life (0 or blank): {listed(names, 20)}."


def known_headings() -> list[str]:
    return [name for names in HEADINGS.values() for name in names]


def _times(figure: float, factor: float) -> float:
    """7% is 0.07, as if typed, and not 0.07000000000000001."""
    return figure if factor == 1 else float(f"{figure * factor:.15g}")


def _parameters(distribution: dict[str, Any]) -> str:
    return " ".join(f"{name}={value!r}" for name, value in distribution.items() if name != "dist")


def _column(table: Table, key: str, position: int) -> list[Any]:
    if key not in _TEXTS:
        return [None if math.isnan(n) else n for n in table.numbers(position).tolist()]
    texts = table.texts(position)
    if key == "name":
        return list(texts)
    values: list[Any] = []
    for row, text in enumerate(texts):
        try:
            values.append(None if is_missing(text) else _meaning(key, text))
        except ScenarioError as error:
            raise table.refusal(row, position, f"{quoted.repr(text)} {error.reason}") from None
    return values


def _meaning(key: str, text: str) -> Any:
    words = plain_words(text).replace("log normal", "lognormal")
    if key == "parent":
        return text[:MAX_NAME]
    if key == "shared":
        if words not in (*_YES, *_NO):
            raise ScenarioError("is neither yes nor no")
        return words in _YES
    if key == "standby":
        if not re.fullmatch(r"\d{1,9}", text) and words not in ("yes", "y", *_NO):
            raise ScenarioError("is not a number of units, nor yes or no")
        return int(text) if text.isdecimal() else words in _YES
    if key == "voting":
        return read_vote(text)
    if key.endswith("pattern"):
        for word in words.split():
            if word in _PATTERN_WORDS:
                return _PATTERN_WORDS[word]
        raise ScenarioError(f"is not a known pattern; {suggestion(text, FAMILIES)}")
    pairs = re.findall(r"([a-z_]+)=(-?\d+\.?\d*(?:e[-+]?\d+)?)(?!\S)", text.lower())
    family = {"dist": text.split()[0]} if key == "exact_lead_time" else {}
    return family | {name: float(value) for name, value in pairs}


def _updated(component: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """Start from the exact parameters, if any, and change only the cells that disagree."""
    for rate, mean in (("rate", "mean_life"), ("repair_rate", "mean_repair")):
        if given.get(rate):
            given.setdefault(mean, 1 / given[rate])
    if "scale" in given and "mean_life" not in given:
        given["life_pattern"] = family = given.get("life_pattern", "weibull")
        given["exact_life"] = {"shape": given.get("life_shape"), "scale": given["scale"]}
        if not read_distribution({"dist": family} | given["exact_life"]):
            reason = "a scale must be above 0, and go with a Weibull or gamma shape above 0"
            raise ScenarioError(reason, COLUMNS["life_shape"].title)
    for time in _TIMES:
        pattern = given.get(f"{time}_pattern")
        exact = {"dist": pattern} | given.get(f"exact_{time}", {})
        if read_distribution(exact):
            component = component | {time: exact}
        if pattern in ("exponential", "fixed", INSTANT):
            given.pop(f"{time}_shape", None)
    if read_distribution(given.get("exact_lead_time")):
        component = component | {"lead_time": given["exact_lead_time"]}
    if given.get("mean_repair") == 0 or (
        given.get("mean_repair") and given.get("repair_pattern") == INSTANT
    ):
        given = {key: value for key, value in given.items() if not key.startswith("repair_")}
    for column in COLUMNS:
        if column in given and not is_same(given[column], row_of(component)[column]):
            component = with_cell(component, column, given[column])
    return component


def _has_no_life(component: dict[str, Any], given: dict[str, Any]) -> bool:
    """Registers put 0 for what never fails, and a shape alone is no life."""
    lives = [given[key] for key in LIVES if key in given]
    if lives or "life" in component or given.get("exact_life"):
        return bool(lives) and not any(lives)
    return "life_shape" in given or "life_pattern" in given


def _unguarded(name: str) -> str:
    """A CSV file keeps a name from being taken for a formula by an apostrophe before it."""
    return re.sub(r"^'(?=[=+\-@＝＋－＠])", "", name)


def _name_fault(name: str, system: SystemData, differs: bool) -> str | None:
    if not 0 < len(name) <= MAX_NAME:
        return f"a name needs from 1 to {MAX_NAME} characters"
    if name in system.get("subsystems", {}):
        return f"{quoted.repr(name)} is already the name of a subsystem"
    return f"{quoted.repr(name)} is listed twice, with different figures" if differs else None
