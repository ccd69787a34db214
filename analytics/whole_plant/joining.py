"""What the sheets say of the components, laid over what the records show."""

from collections.abc import Mapping
from typing import Any

from analytics.failure_data.verdict import TOO_FEW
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
            given = {key: value for key, value in given.items() if key != "life" or not is_shown}
            part = {key: value for key, value in part.items() if key != "evidence" or is_shown}
        components[name] = part | given
    for listed_as, group in sheets.groups.items():
        name = spellings.get(listed_as.casefold(), listed_as)
        groups[name] = group.with_size(sizes.get(name, 1))
    for name, count in units_in(list(components), groups).items():
        if name in sizes and components[name].get("tags") and sizes[name] != count:
            notes.append(
                f"The sheet has {counted(count, 'unit')} of {name}, but the records have "
                f"{sizes[name]:,}. The sheet's number is used."
            )
            components[name] = _with_units(components[name], name, count)
    if overruled[True]:
        notes.append(f"The records' life replaces the sheet's for {listed(overruled[True])}.")
    if overruled[False]:
        notes.append(
            f"With few failures on record, the sheet's life stays for {listed(overruled[False])}."
        )
    return components, groups, notes


def _with_units(part: dict[str, Any], name: str, count: int) -> dict[str, Any]:
    """Units that the records lack have no age. Of too many, the last to be renewed stay."""
    tags, ages = part["tags"], part.get("ages") or [None] * len(part["tags"])
    kept = sorted(sorted(range(len(tags)), key=lambda n: (ages[n] is None, ages[n]))[:count])
    more = range(len(tags), count)
    return part | {
        "tags": [tags[n] for n in kept] + [f"{name[:190]} #{n + 1}" for n in more],
        "ages": [ages[n] for n in kept] + [None] * len(more),
    }
