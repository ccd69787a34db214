"""The component table as a spreadsheet: ours, to the last digit, or one with the usual headings."""

import math
import re
from typing import Any, NamedTuple

from analytics.distributions import FAMILIES
from analytics.errors import ScenarioError, quoted, suggestion
from analytics.files.spreadsheets import Table, plain_words
from analytics.files.spreadsheets.cells import is_missing, tidy
from analytics.systems.editing.cells import (
    COLUMNS,
    INSTANT,
    is_same,
    read_distribution,
    row_of,
    with_cell,
)
from analytics.systems.editing.edits import MAX_NAME
from analytics.systems.editing.headings import HEADINGS, columns_of, time_factors
from analytics.systems.editing.outline import Plan
from analytics.systems.model.blocks import MAX_UNITS
from analytics.units import Units

_TIMES = ("life", "repair")
_TEXTS = ("name", "shared", "life_pattern", "repair_pattern", "exact_life", "exact_repair")
_YES, _NO = ("yes", "y", "true", "1", "x", "shared"), ("no", "n", "false", "0")
_PATTERN_WORDS = {name: name for name in (*FAMILIES, INSTANT)}
_PATTERN_WORDS |= {"exp": "exponential", "random": "exponential", "gaussian": "normal"}


class Loaded(NamedTuple):
    """The components that a file describes. `notes` tell what was converted or passed over."""

    components: dict[str, Any]
    time_unit: str
    notes: list[str]


def sheet_of(components: dict[str, Any], units: Units) -> tuple[list[str], list[list[Any]]]:
    """The header and rows. The last two columns hold parameters, which a mean would round."""
    rows = []
    for name, component in components.items():
        cells = row_of(component)
        cells["shared"] = "yes" if cells["shared"] else "no"
        exact = [
            " ".join(f"{k}={v!r}" for k, v in component.get(time, {}).items() if k != "dist")
            for time in _TIMES
        ]
        rows.append([name, *cells.values(), *exact])
    titles = [units.label(measure.title, measure.kind) for measure in COLUMNS.values()]
    return ["Component", *titles, "Exact life", "Exact repair"], rows


def read_components(table: Table, system: Plan, units: Units) -> Loaded:
    """Each row updates the component of its name, or adds one. An empty cell changes nothing."""
    if len(table.lines) > MAX_UNITS:
        raise ScenarioError(f"has more than the limit of {MAX_UNITS:,} components", table.name)
    columns, known = columns_of(table), system.get("components", {})
    is_free = not units.time_unit or not any(known.values())
    time_unit, factors = time_factors(table, columns, units, may_choose=is_free)
    cells = {key: _column(table, key, position) for key, position in columns.items()}
    spellings = {tidy(name).casefold(): name for name in known}
    listed, components = set(cells["name"]), dict[str, Any]()
    for row, written in enumerate(cells["name"]):
        name = _unguarded(written)
        if name not in known and spellings.get(name.casefold()) not in listed:
            name = spellings.get(name.casefold(), name)
        given = {key: column[row] for key, column in cells.items() if column[row] is not None}
        try:
            component = _updated(known.get(name, {}), given, factors)
        except ScenarioError as error:
            at_fault = next(k for k, m in COLUMNS.items() if m.title == error.path[0])
            position = next(
                columns[key] for key in (at_fault, "rate", "scale", "name") if key in columns
            )
            raise table.refusal(row, position, error.reason) from None
        if fault := _name_fault(name, system, components.setdefault(name, component) != component):
            raise table.refusal(row, columns["name"], fault)
    notes = [f"Times were converted to {Units(time_unit).plural}."] * bool(factors)
    if unread := [t for i, t in enumerate(table.header) if i not in columns.values()]:
        notes.append(f"Columns not used: {', '.join(unread[:20])}.")
    return Loaded(components, time_unit, notes)


def known_headings() -> list[str]:
    return [name for names in HEADINGS.values() for name in names]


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
    if key == "shared":
        if words not in (*_YES, *_NO):
            raise ScenarioError("is neither yes nor no")
        return words in _YES
    if key.endswith("pattern"):
        for word in words.split():
            if word in _PATTERN_WORDS:
                return _PATTERN_WORDS[word]
        raise ScenarioError(f"is not a known pattern; {suggestion(text, FAMILIES)}")
    pairs = re.findall(r"([a-z_]+)=(-?\d+\.?\d*(?:e[-+]?\d+)?)(?!\S)", text.lower())
    return {name: float(value) for name, value in pairs}


def _updated(
    component: dict[str, Any], given: dict[str, Any], factors: dict[str, float]
) -> dict[str, Any]:
    """Start from the exact parameters, if any, and change only the cells that disagree."""
    given = given | {key: given[key] * factor for key, factor in factors.items() if key in given}
    if "rate" in given:
        given.setdefault("mean_life", 1 / given["rate"] if given["rate"] else 0.0)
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
    if given.get("mean_repair") == 0 or (
        given.get("mean_repair") and given.get("repair_pattern") == INSTANT
    ):
        given = {key: value for key, value in given.items() if not key.startswith("repair_")}
    for column in COLUMNS:
        if column in given and not is_same(given[column], row_of(component)[column]):
            component = with_cell(component, column, given[column])
    return component


def _unguarded(name: str) -> str:
    """A CSV file keeps a name from being taken for a formula by an apostrophe before it."""
    return re.sub(r"^'(?=[=+\-@＝＋－＠])", "", name)


def _name_fault(name: str, system: Plan, differs: bool) -> str | None:
    if not 0 < len(name) <= MAX_NAME:
        return f"a name needs from 1 to {MAX_NAME} characters"
    if name in system.get("subsystems", {}):
        return f"{quoted.repr(name)} is already the name of a subsystem"
    return f"{quoted.repr(name)} is listed twice, with different figures" if differs else None
