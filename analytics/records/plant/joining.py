"""What the sheets say, laid over what the records show, and a unit taken out of its group."""

from collections.abc import Iterator, Mapping
from itertools import repeat
from typing import Any, NamedTuple

from analytics.failure_data.verdict import TOO_FEW
from analytics.model.assets import mode_name, mode_of, modes_in, shared_tag
from analytics.model.editing import jobs
from analytics.model.editing.outline import SystemData, every_block, spot_at
from analytics.paths import value_at, with_value
from analytics.records.sheets.groups import Group
from analytics.records.sheets.loaded import Loaded
from analytics.records.sheets.plant import units_in
from analytics.units import counted, listed

_OF_ONE_MODE = ("life", "evidence", "tags", "ages", "serviced_every", "stock", "restoration")


def joined(
    recorded: Mapping[str, dict[str, Any]], assets: Mapping[str, list[str]], sheets: Loaded
) -> tuple[dict[str, Any], dict[str, Group], list[str]]:
    """A sheet's figures win, but for a life that the records have failures enough to show."""
    components, notes = dict(recorded), []
    sizes = {name: len(part.get("tags") or [name]) for name, part in recorded.items()}
    groups = {name: Group(size, size) for name, size in sizes.items()}
    for asset, modes in assets.items():
        groups[asset], sizes[asset] = groups[modes[0]], sizes[modes[0]]
        groups |= dict.fromkeys(modes, Group(1, 1, parent=asset))
    spellings = {
        short.casefold(): mode
        for asset, modes in assets.items()
        for mode in modes
        for short in (mode_of(mode, asset), f"{asset} {mode_of(mode, asset)}")
    }
    spellings |= {name.casefold(): name for name in (*assets, *recorded)}
    tags = {tag.casefold() for part in recorded.values() for tag in part.get("tags", ())}
    overruled: dict[bool, list[str]] = {True: [], False: []}
    unsplit = [a for a in sheets.assets if spellings.get(a.casefold()) in recorded]
    if unsplit:
        notes.append(
            f"The sheet's failure modes are not used where the records show one: {listed(unsplit)}."
        )
    unused = {mode for asset in unsplit for mode in sheets.assets[asset]}
    for asset, modes in sheets.assets.items():
        within = Group(1, 1, parent=spellings.get(asset.casefold(), asset))
        groups |= {spellings.get(m.casefold(), m): within for m in modes if m not in unused}
    for name, given in _by_mode(sheets, spellings, assets):
        if name in unused:
            continue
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
        parent = groups[name].parent if name in groups else ""
        if parent in assets and not group.parent:  # its asset's row says how many there are
            continue
        groups[name] = group.with_size(1 if parent else sizes.get(name, 1))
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


def _by_mode(
    sheets: Loaded, spellings: Mapping[str, str], assets: Mapping[str, list[str]]
) -> Iterator[tuple[str, dict[str, Any]]]:
    """A row for a whole asset is for each of its modes, but for what only the records can split."""
    for listed_as, given in sheets.components.items():
        as_mode = mode_name(listed_as, sheets.lone_modes.get(listed_as, "")).casefold()
        name = spellings.get(as_mode) or spellings.get(listed_as.casefold(), listed_as)
        common = {key: value for key, value in given.items() if key not in _OF_ONE_MODE}
        yield from ((mode, common) for mode in assets[name]) if name in assets else [(name, given)]


def _resized(part: dict[str, Any], name: str, count: int) -> dict[str, Any]:
    """Units that the records lack have no age. Of too many, the last to be renewed stay."""
    tags, ages = part["tags"], part.get("ages") or [None] * len(part["tags"])
    kept = sorted(sorted(range(len(tags)), key=lambda n: (ages[n] is None, ages[n]))[:count])
    more = range(len(tags), count)
    units = {tags[n]: ages[n] for n in kept} | {f"{name[:190]} #{n + 1}": None for n in more}
    return with_units(part, units)


def with_units(part: dict[str, Any], ages: Mapping[str, float | None]) -> dict[str, Any]:
    """The component with just these tags and ages."""
    part = part | {"tags": list(ages), "ages": list(ages.values())}
    for key in ("relative_rates", "relative_use"):
        own = {tag: figure for tag, figure in part.get(key, {}).items() if tag in ages}
        part = with_value(part, (key,), own or None)
    return part


class Apart(NamedTuple):
    """`own` has the unit now. `twins` gives each component that lost it the new one's name."""

    system: SystemData
    own: str
    twins: dict[str, str]


def set_apart(system: SystemData, tag: str, figures: Mapping[str, Any]) -> Apart | None:
    """The system with one unit's asset on its own, in its place, and with these `figures`.

    None if the diagram does not show which unit it is, or its units share a stock or a fate.
    """
    parts, assets = system["components"], modes_in(system)
    if not (home := next((n for n, p in parts.items() if tag in (p.get("tags") or ())), None)):
        return None
    name = next((asset for asset, modes in assets.items() if home in modes), home)
    modes, tags = assets.get(name, [home]), parts[home]["tags"]
    blank = {"relative_rates": None, "restoration": None}
    if len(tags) == 1 and len(modes) > 1:  # another of its modes has set it apart
        own_figures = {
            k: v for k, v in (parts[home] | blank | dict(figures)).items() if v is not None
        }
        return Apart(with_value(system, ("components", home), own_figures), home, {})
    place = tags.index(tag)
    if any(len(parts[mode].get("tags") or ()) != len(tags) for mode in modes):
        return None
    asset = shared_tag([parts[mode]["tags"][place] for mode in modes])
    own = f"{name[:95]} ({asset.removesuffix(f' {name}')[:95]})"
    twins = {m: mode_name(own, mode_of(m, name))[:200] if name in assets else own for m in modes}
    is_tied = any(parts[m].get(key) for m in modes for key in ("shared", "stock", "common_cause"))
    is_taken = {own, *twins.values()} & {*parts, *system.get("subsystems", {})}
    if is_tied or is_taken or not (redrawn := _drawn_apart(system, name, own, place, len(tags))):
        return None
    parts = dict(parts)
    for mode, twin in twins.items():
        part = parts[mode]
        ages = dict(zip(part["tags"], part.get("ages") or repeat(None), strict=False))
        alone = with_value(part, ("evidence", "backtest"), None) if "evidence" in part else part
        if mode == home:
            alone = {k: v for k, v in (part | blank | dict(figures)).items() if v is not None}
        parts[twin] = with_units(alone, {part["tags"][place]: ages.pop(part["tags"][place])})
        parts[mode] = with_units(part, ages)
    if name in assets:
        redrawn = with_value(redrawn, ("subsystems", own), {"series": list(twins.values())})
        redrawn = redrawn | {"assets": [*redrawn["assets"], own]}
    return Apart(jobs.shared(redrawn | {"components": parts}, twins, asset), twins[home], twins)


def _drawn_apart(
    system: SystemData, name: str, own: str, place: int, count: int
) -> SystemData | None:
    """With `own` as the block's copy at that `place`, of the `count` that it should have."""
    spots = [spot_at(system, path) for path, block in every_block(system) if block == name]
    owners = {spot.entry[: 1 if spot.entry[0] == "structure" else 2] for spot in spots}
    places = [spot for spot in spots for _ in range(spot.copies)]
    if len(owners) != 1 or not 1 < count == len(places):
        return None
    spot = places[place]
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
    return system
