"""What the sheets say, laid over what the records show, and a unit taken out of its group."""

from collections.abc import Mapping
from itertools import repeat
from typing import Any

from analytics.failure_data.verdict import TOO_FEW
from analytics.model.editing.outline import SystemData, every_block, spot_at
from analytics.paths import value_at, with_value
from analytics.records.sheets.groups import Group
from analytics.records.sheets.plant import (
    units_in,
)
from analytics.records.sheets.sheet import Loaded
from analytics.units import counted, listed


def joined(
    recorded: Mapping[str, dict[str, Any]], sheets: Loaded
) -> tuple[dict[str, Any], dict[str, Group], list[str]]:
    """A sheet's figures win, but for a life that the records have failures enough to show."""
    components, notes = dict(recorded), []
    sizes = {name: len(part.get("tags") or [name]) for name, part in recorded.items()}
    groups = {name: Group(size, size) for name, size in sizes.items()}
    spellings = {name.casefold(): name for name in recorded}
    tags = {tag.casefold() for part in recorded.values() for tag in part.get("tags", ())}
    overruled: dict[bool, list[str]] = {True: [], False: []}
    for listed_as, given in sheets.components.items():
        name = spellings.get(listed_as.casefold(), listed_as)
        if name not in recorded and name.casefold() in tags:
            notes.append(f"The sheet's row for {name} is not used: name its component instead.")
            continue
        part = components.get(name, {})
        if "life" in part and "life" in given:
            is_shown = part["evidence"]["failures"] >= TOO_FEW
            overruled[is_shown].append(name)
            given = {
                k: v for k, v in given.items() if k not in ("life", "evidence") or not is_shown
            }
            part = {key: value for key, value in part.items() if key != "evidence" or is_shown}
        components[name] = part | given
        if "ages" in part and "tags" in given:  # the records' ages are the later ones
            ages = dict(zip(given["tags"], given.get("ages") or repeat(None), strict=False))
            ages |= {t: a for t, a in zip(part["tags"], part["ages"], strict=True) if t in ages}
            components[name], sizes[name] = with_units(part | given, ages), len(ages)
    for listed_as, group in sheets.groups.items():
        name = spellings.get(listed_as.casefold(), listed_as)
        groups[name] = group.with_size(sizes.get(name, 1))
    for name, count in units_in(list(components), groups).items():
        if name in sizes and components[name].get("tags") and sizes[name] != count:
            notes.append(
                f"The sheet has {counted(count, 'unit')} of {name}, but the records have "
                f"{sizes[name]:,}. The sheet's number is used."
            )
            components[name] = _resized(components[name], name, count)
    if overruled[True]:
        notes.append(f"The records' life replaces the sheet's for {listed(overruled[True])}.")
    if overruled[False]:
        notes.append(
            f"With few failures on record, the sheet's life stays for {listed(overruled[False])}."
        )
    return components, groups, notes


def _resized(part: dict[str, Any], name: str, count: int) -> dict[str, Any]:
    """Units that the records lack have no age. Of too many, the last to be renewed stay."""
    tags, ages = part["tags"], part.get("ages") or [None] * len(part["tags"])
    kept = sorted(sorted(range(len(tags)), key=lambda n: (ages[n] is None, ages[n]))[:count])
    more = range(len(tags), count)
    units = {tags[n]: ages[n] for n in kept} | {f"{name[:190]} #{n + 1}": None for n in more}
    return with_units(part, units)


def with_units(part: dict[str, Any], ages: Mapping[str, float | None]) -> dict[str, Any]:
    """The component with just these tags and ages."""
    rates = {tag: rate for tag, rate in part.get("relative_rates", {}).items() if tag in ages}
    units = {"tags": list(ages), "ages": list(ages.values())}
    return with_value(part | units, ("relative_rates",), rates or None)


def set_apart(
    system: SystemData, name: str, tag: str, figures: Mapping[str, Any]
) -> tuple[SystemData, str] | None:
    """The system with one unit as a component of its own, in its place, and that one's name.

    None if the diagram does not show which unit it is, or its units share a stock or a fate.
    """
    part = system["components"][name]
    tags = part["tags"]
    spots = [spot_at(system, path) for path, block in every_block(system) if block == name]
    owners = {spot.entry[: 1 if spot.entry[0] == "structure" else 2] for spot in spots}
    places = [spot for spot in spots for _ in range(spot.copies)]
    own = f"{name[:95]} ({tag.removesuffix(f' {name}')[:95]})"
    is_tied = any(part.get(key) for key in ("shared", "stock", "common_cause"))
    is_taken = own in system["components"] or own in system.get("subsystems", {})
    if is_tied or is_taken or len(owners) != 1 or not 1 < len(tags) == len(places):
        return None
    spot = places[place := tags.index(tag)]
    if spot.copies == 1:
        system = with_value(system, spot.entry, own)
    else:
        # Only in a standby group does the order matter: the first ones run.
        before = place - places.index(spot) if spot.among == "standby" else spot.copies - 1
        around = [
            [{"copies": n, "of": name}] if n else [] for n in (before, spot.copies - 1 - before)
        ]
        entries, at = list(value_at(system, spot.entry[:-1])), int(spot.entry[-1])
        entries[at : at + 1] = [*around[0], own, *around[1]]
        system = with_value(system, spot.entry[:-1], entries)
    ages = dict(zip(tags, part.get("ages") or [None] * len(tags), strict=True))
    alone = with_units(part | {"relative_rates": {}} | dict(figures), {tag: ages.pop(tag)})
    components = system["components"] | {name: with_units(part, ages), own: alone}
    return system | {"components": components}, own
