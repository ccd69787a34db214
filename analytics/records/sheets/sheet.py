"""The component table as a spreadsheet: ours, to the last digit, or one with the usual headings."""

import math
import re
from collections.abc import Iterator
from typing import Any

from analytics.distributions import FAMILIES
from analytics.errors import ScenarioError, quoted, suggestion
from analytics.model.assets import modes_in
from analytics.model.blocks import MAX_UNITS
from analytics.model.editing.cells import (
    COLUMNS,
    INSTANT,
    ON_PAGE,
    is_same,
    read_distribution,
    row_of,
    with_cell,
)
from analytics.model.editing.edits import MAX_NAME
from analytics.model.editing.outline import SystemData
from analytics.records.sheets import exact, modes, unit_cells
from analytics.records.sheets.conversions import conversion
from analytics.records.sheets.groups import (
    GROUPING,
    Group,
    assets_by_name,
    group_of,
    groups_in,
    read_vote,
)
from analytics.records.sheets.headings import columns_of
from analytics.records.sheets.loaded import Loaded
from analytics.records.sheets.vocabulary import (
    LIVES,
    SHARES,
)
from analytics.records.tables import Table, plain_words
from analytics.records.tables.cells import is_missing, tidy
from analytics.records.tables.writing import Share
from analytics.records.vocabulary.meanings import are_flags, is_yes
from analytics.units import Kind, Units, listed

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
    "mode",
    "exact_evidence",
    "exact_meter",
    *unit_cells.TITLES,
)
_EXACT = ("lead_time", "life", "repair", "evidence", "meter", "diagram", "jobs")
_IN_PIECES = ("exact_diagram", "exact_jobs")
_ALWAYS = ("name", *COLUMNS, "exact_life", "exact_repair")
_PATTERN_WORDS = {name: name for name in (*FAMILIES, INSTANT)}
_PATTERN_WORDS |= {"exp": "exponential", "random": "exponential", "gaussian": "normal"}


def sheet_of(
    components: dict[str, Any], units: Units, system: SystemData | None = None
) -> tuple[list[str], list[list[Any]]]:
    """The header and rows, with the quantities in the `system`'s diagram.

    The last columns hold what a mean would round, or a row cannot say.
    """
    groups = groups_in(system) if system else {}
    titles = {"name": "Component", "mode": "Failure mode"}
    titles |= {
        key: f"{measure.title} (share)"
        if key in SHARES
        else units.label(measure.title, measure.kind)
        for key, measure in ON_PAGE.items()
    }
    titles |= {"quantity": "Quantity", "needed": "Number needed", "standby": "On standby"}
    titles |= unit_cells.TITLES | {"ages": units.label(unit_cells.TITLES["ages"], Kind.TIME)}
    titles |= {f"exact_{key}": f"Exact {key.replace('_', ' ')}" for key in _EXACT}
    assets = assets_by_name(system or {})
    asset_of = {mode: asset for asset, own in assets.items() for mode in own}
    rows = [
        _cells(component, groups.get(asset_of.get(name, name)))
        | modes.cells_of(name, asset_of.get(name))
        for name, component in components.items()
    ]
    if system and rows:
        diagram = exact.diagram_cells(system, groups, list(assets))
        for key, pieces in (("diagram", diagram), ("jobs", exact.job_cells(system, units))):
            for row, piece in zip(rows, pieces, strict=False):
                row[f"exact_{key}"] = piece
    keys = [k for k in titles if k in _ALWAYS or any(row.get(k) not in (None, "") for row in rows)]
    return [titles[key] for key in keys], [[row.get(key) for key in keys] for row in rows]


def _cells(component: dict[str, Any], group: Group | None) -> dict[str, Any]:
    cells = row_of(component, ON_PAGE) | unit_cells.cells_of(component)
    cells["shared"] = "yes" if cells["shared"] else "no"
    cells |= {key: Share(cells[key]) for key in SHARES if cells[key] is not None}
    cells |= {f"exact_{k}": _parameters(component.get(k) or {}) for k in _TIMES}
    cells["exact_evidence"] = _parameters(exact.evidence_figures(component.get("evidence") or {}))
    if meter := component.get("meter"):
        cells["exact_meter"] = f"usual={meter['usual']!r} {meter.get('unit', '')}".strip()
    if isinstance(lead := component.get("lead_time"), dict):
        cells["exact_lead_time"] = f"{lead['dist']} {_parameters(lead)}"
    if group:
        cells |= {"quantity": group.quantity, "needed": group.needed, "standby": group.standby}
    return cells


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
    cells = {key: _column(table, key, at) for key, at in positions.items() if key not in _IN_PIECES}
    drawn = exact.read_diagram(table, positions.get("exact_diagram"), notes)
    practice = exact.read_jobs(table, positions.get("exact_jobs"), units, notes)
    ones = [1.0] * len(table.lines)
    age_factors, life_factors = factors.pop("ages", ones), factors.get("mean_life", ones)
    spellings = {tidy(name).casefold(): name for name in known}
    rows_named = {name.casefold(): name for name in [*known, *cells["name"]]}
    if "parent" in cells:
        cells["parent"] = [p and rows_named.setdefault(p.casefold(), p) for p in cells["parent"]]
    parents = set(cells.get("parent", ()))
    written, components = set(cells["name"]), dict[str, Any]()
    groups, lifeless, absent = dict[str, Group](), list[str](), list[str]()
    found = modes.by_mode(_rows(cells, factors), system, table, positions)

    def refusal(row: int, error: ScenarioError) -> ScenarioError:
        at_fault = next((k for k, m in ON_PAGE.items() if m.title == error.path[0]), error.field)
        position = next(positions[k] for k in (at_fault, *LIVES, "name") if k in positions)
        return table.refusal(row, position, error.reason)

    for row, asset, given in found.assets:
        try:
            groups[asset] = group_of(given)
        except ScenarioError as error:
            raise refusal(row, error) from None
    for row, name, given in found.rows:
        if name not in known and spellings.get(name.casefold()) not in written:
            name = spellings.get(name.casefold(), name)
        if name in parents and _has_no_life({}, given):
            given = {key: given[key] for key in given.keys() & GROUPING}
        if given.get("quantity") == 0 or _has_no_life(known.get(name, {}), given):
            (absent if given.get("quantity") == 0 else lifeless).append(name)
            continue
        try:
            group = group_of(given)
            component = _updated(known.get(name, {}), given)
            component = unit_cells.with_cells(component, given, age_factors[row])
            component |= exact.read_fit(given, life_factors[row])
        except ScenarioError as error:
            raise refusal(row, error) from None
        if name in components and not system.get("structure"):
            notes.append(f"Line {table.lines[row]} repeats {name}, which is counted once.")
        differs = components.setdefault(name, component) != component
        if given.keys() & GROUPING:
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
    assets = {
        a: kept for a, own in found.modes.items() if (kept := [m for m in own if m in components])
    }
    if taken := assets.keys() & system.get("subsystems", {}).keys() - modes_in(system).keys():
        reason = f"{quoted.repr(min(taken))} has failure modes, but is the name of a subsystem"
        raise ScenarioError(reason, table.name)
    return Loaded(components, units, notes, groups, drawn, assets, found.lone, practice)


def _rows(cells: dict[str, list[Any]], factors: dict[str, list[float]]) -> Iterator[modes.Row]:
    """A merged cell leaves an asset's name on the first of its modes only."""
    last = ""
    for row, name in enumerate(map(_unguarded, cells["name"])):
        given = {key: column[row] for key, column in cells.items() if column[row] is not None}
        given |= {
            key: _times(given[key], column[row]) for key, column in factors.items() if key in given
        }
        last = name or (last if "mode" in given else "")
        yield modes.Row(row, last, given)


def without_life(names: list[str]) -> str:
    return f"Left out, with no life (0 or blank): {listed(names, 20)}."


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
            values.append(
                None if is_missing(text) and not (key == "ages" and text) else _meaning(key, text)
            )
        except ScenarioError as error:
            raise table.refusal(row, position, f"{quoted.repr(text)} {error.reason}") from None
    return values


def _meaning(key: str, text: str) -> Any:
    words = plain_words(text).replace("log normal", "lognormal")
    if key in unit_cells.TITLES:
        return (
            unit_cells.read_list(_unguarded(text))
            if key == "tags"
            else unit_cells.read_figures(text)
        )
    if key == "mode":
        return _unguarded(text)
    if key == "parent":
        return text[:MAX_NAME]
    if key == "shared":
        if words != "shared" and not are_flags([words]):
            raise ScenarioError("is neither yes nor no")
        return words == "shared" or is_yes(words)
    if key == "standby":
        if not re.fullmatch(r"\d{1,9}", text) and not are_flags([words]):
            raise ScenarioError("is not a number of units, nor yes or no")
        return int(text) if text.isdecimal() else is_yes(words)
    if key == "voting":
        return read_vote(text)
    if key.endswith("pattern"):
        for word in words.split():
            if word in _PATTERN_WORDS:
                return _PATTERN_WORDS[word]
        raise ScenarioError(f"is not a known pattern; {suggestion(text, FAMILIES)}")
    pairs = re.findall(r"([a-z_]+)=(-?\d+\.?\d*(?:e[-+]?\d+)?)(?!\S)", text.lower())
    family = {"dist": text.split()[0]} if key == "exact_lead_time" else {}
    if key == "exact_meter":
        family = {"unit": text.partition(" ")[2]}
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
        parameters = {"dist": pattern} | given.get(f"exact_{time}", {})
        if read_distribution(parameters):
            component = component | {time: parameters}
        if pattern in ("exponential", "fixed", INSTANT):
            given.pop(f"{time}_shape", None)
    if read_distribution(given.get("exact_lead_time")):
        component = component | {"lead_time": given["exact_lead_time"]}
    if given.get("mean_repair") == 0 or (
        given.get("mean_repair") and given.get("repair_pattern") == INSTANT
    ):
        given = {key: value for key, value in given.items() if not key.startswith("repair_")}
    for column in ON_PAGE:
        if column in given and not is_same(given[column], row_of(component, [column])[column]):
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
