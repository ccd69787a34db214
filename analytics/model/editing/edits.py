"""Changes to a diagram. Each returns a new system, and the path of the block to select next.

>>> system, pump = add_block({}, ROOT, "pump", "after")
>>> add_block(system, pump, "pump", "beside").system["structure"]
{'parallel': ['pump', 'pump']}
"""

from typing import Any, Literal, NamedTuple

from analytics.errors import FieldPath, ScenarioError, quoted
from analytics.model.assets import asset_by_mode, mode_name, mode_of, modes_in
from analytics.model.blocks import IN, MAX_UNITS, OUT
from analytics.model.editing import jobs, networks
from analytics.model.editing.outline import (
    ROOT,
    SystemData,
    every_block,
    names_within,
    needed_in,
    running_in,
    shape_of,
    size_of,
    spot_at,
    standby_group,
    unwrapped,
)
from analytics.paths import value_at, with_value

Side = Literal["before", "after", "beside"]

MAX_NAME = 200


class Edit(NamedTuple):
    system: SystemData
    selected: FieldPath = ROOT


def add_component(system: SystemData, name: str) -> SystemData:
    """A component that is in no block yet, and has no figures: none is made up for it."""
    return with_value(system, ("components", fresh_name(system, name)), {})


def with_name(system: SystemData, path: FieldPath, name: str) -> tuple[SystemData, str]:
    """Make `name` ready to be mentioned at `path`. A new name is a component."""
    if not _is_taken(system, name):
        name = name.strip()
        system = system if _is_taken(system, name) else add_component(system, name)
    if asset := asset_by_mode(system).get(name):
        raise ScenarioError(f"{quoted.repr(name)} is a failure mode; add {quoted.repr(asset)}")
    if path[0] == "subsystems" and path[1] in names_within(system, name):
        raise ScenarioError(f"{quoted.repr(path[1])} would contain itself")
    return system, name


def add_block(system: SystemData, path: FieldPath, name: str, side: Side) -> Edit:
    """Put `name` in series with the block at `path`, or beside it."""
    system, name = with_name(system, path, name)
    if system.get("structure") is None and path == ROOT:
        return Edit(with_value(system, ROOT, name))
    spot, wanted = spot_at(system, path), "parallel" if side == "beside" else "series"
    if spot.among == "network":
        network, node = networks.with_block(value_at(system, path[:-2]), str(path[-1]), name, side)
        return Edit(with_value(system, path[:-2], network), (*path[:-1], node))
    if spot.among == wanted or (spot.among in ("of", "standby") and side == "beside"):
        where, position = spot.entry[:-1], int(spot.entry[-1]) + (side != "before")
    else:
        if shape_of(spot.block) != wanted:
            system = with_value(system, path, {wanted: [spot.block]})
        where = (*path, wanted)
        position = 0 if side == "before" else len(value_at(system, where))
    entries = value_at(system, where)
    entries = [*entries[:position], name, *entries[position:]]
    return Edit(with_value(system, where, entries), (*where, position))


def set_copies(system: SystemData, path: FieldPath, copies: int) -> Edit:
    """Copies join the block's own list. A block that is in none gets a parallel one."""
    spot = spot_at(system, path)
    check_count(copies, MAX_UNITS)
    entry = spot.block if copies == 1 else {"copies": copies, "of": spot.block}
    if spot.among in (None, "network") and copies > 1:
        return Edit(with_value(system, path, {"parallel": [entry]}), (*path, "parallel", 0, "of"))
    return Edit(with_value(system, spot.entry, entry), (*spot.entry, *unwrapped(entry).steps))


def make_copies(system: SystemData, path: FieldPath, copies: int, needed: int) -> Edit:
    """Turn one block into `copies`, of which `needed` must work. If all, they are in series."""
    spot = spot_at(system, path)
    check_count(copies, MAX_UNITS)
    check_count(needed, copies)
    if needed == copies and spot.among == "series":
        return set_copies(system, path, copies)
    entries = [{"copies": copies, "of": spot.block}]
    group = {"series": entries} if needed == copies else vote(needed, entries)
    return Edit(with_value(system, path, group), (*path, shape_of(group), 0, "of"))


def set_needed(system: SystemData, path: FieldPath, needed: int) -> Edit:
    """Say how many members of the group at `path`, which is no network, must work."""
    group = spot_at(system, path).block
    check_count(needed, running_in(group))
    if shape_of(group) == "standby":
        changed = standby_group(group, running_in(group), needed)
        return Edit(with_value(system, path, changed), path)
    if needed == needed_in(group):
        return Edit(system, path)
    return Edit(with_value(system, path, vote(needed, group[shape_of(group)])), path)


def set_needed_copies(system: SystemData, path: FieldPath, needed: int) -> Edit:
    """Gather a block's copies into a group of their own, of which `needed` must work."""
    spot = spot_at(system, path)
    check_count(needed, spot.copies)
    group = vote(needed, [{"copies": spot.copies, "of": spot.block}])
    return Edit(with_value(system, spot.entry, group), (*spot.entry, shape_of(group), 0, "of"))


def make_subsystem(system: SystemData, path: FieldPath, name: str) -> Edit:
    name = fresh_name(system, name)
    named = with_value(system, ("subsystems", name), spot_at(system, path).block)
    return Edit(with_value(named, path, name), path)


def make_network(system: SystemData, path: FieldPath) -> Edit:
    """Restate a block as a network that works just as it did, ready to be rewired."""
    return Edit(with_value(system, path, networks.from_block(spot_at(system, path).block)), path)


def set_link(
    system: SystemData, path: FieldPath, source: str, target: str, linked: bool
) -> SystemData:
    """Connect or disconnect two blocks of the network at `path`."""
    network = spot_at(system, path).block["network"]
    if source not in (IN, *network["blocks"]) or target not in (OUT, *network["blocks"]):
        raise ScenarioError(f'links run one way, from "{IN}" towards "{OUT}"')
    links = [link for link in network["links"] if list(link) != [source, target]]
    return with_value(system, (*path, "network", "links"), links + [[source, target]] * linked)


def delete(system: SystemData, path: FieldPath) -> Edit:
    """Take a block out, with any group that this empties. Its components keep their figures."""
    spot = spot_at(system, path)
    if spot.group is None:
        return Edit(
            with_value(system, ROOT, None) if path == ROOT else _without(system, str(path[1]))
        )
    group = value_at(system, spot.group)
    if size_of(group) == spot.copies:
        return delete(system, spot.group)
    if spot.among == "network":
        left: Any = {"network": networks.without_block(group["network"], str(path[-1]))}
    else:
        entries = [entry for i, entry in enumerate(group[spot.among]) if i != spot.entry[-1]]
        left = group | {spot.among: entries}
        if size_of(left) == needed_in(left) == 1:
            left = unwrapped(entries[0]).block
    return Edit(with_value(system, spot.group, left), spot.group)


def without_unused(system: SystemData) -> SystemData:
    """Drop the components and subsystems that the diagram does not mention."""
    used = set(names_within(system, system.get("structure")))
    kinds = {"components", "subsystems"} & set(system)
    left = {kind: {n: v for n, v in system[kind].items() if n in used} for kind in kinds}
    return jobs.pruned(system | left)


def rename(system: SystemData, path: FieldPath, name: str) -> Edit:
    """Rename the component or subsystem at `path`, wherever it is mentioned."""
    old = spot_at(system, path).block
    if name.strip() == old:
        return Edit(system, path)
    edit = Edit(system, path)
    for was, new in new_names(system, old, name).items():
        edit = _renamed(*edit, was, fresh_name(edit.system, new))
    return edit


def new_names(system: SystemData, old: str, new: str) -> dict[str, str]:
    """An asset's failure modes are called after it."""
    own = {mode: mode_of(mode, old) for mode in modes_in(system).get(old, ())}
    modes = {name: mode_name(new.strip(), mode) for name, mode in own.items() if mode != name}
    return {old: new.strip()} | modes


def with_new_name(system: SystemData, old: str, name: str) -> SystemData:
    return _renamed(system, ROOT, old, fresh_name(system, name)).system


def _renamed(system: SystemData, path: FieldPath, old: str, new: str) -> Edit:
    for where in [where for where, block in every_block(system) if block == old]:
        system = with_value(system, where, new)
        if where[-3:] == ("network", "blocks", old):
            network, node = networks.with_node_renamed(value_at(system, where[:-2]), old)
            system = with_value(system, where[:-2], network)
            path = (*where[:-1], node) if path == where else path
    for kind in {"components", "subsystems"} & set(system):
        system = system | {kind: {new if n == old else n: v for n, v in system[kind].items()}}
    return Edit(jobs.renamed(system, old, new), path)


def _without(system: SystemData, subsystem: str) -> SystemData:
    system = with_value(system, ("subsystems", subsystem), None)
    while path := next((path for path, block in every_block(system) if block == subsystem), None):
        system = delete(system, path).system
    return system


def vote(needed: int, entries: list[Any]) -> dict[str, Any]:
    return {"parallel": entries} if needed == 1 else {"k": needed, "of": entries}


def _is_taken(system: SystemData, name: str) -> bool:
    return name in system.get("components", {}) or name in system.get("subsystems", {})


def fresh_name(system: SystemData, name: str) -> str:
    name = name.strip()
    if not 0 < len(name) <= MAX_NAME:
        raise ScenarioError(f"a name needs from 1 to {MAX_NAME} characters")
    if _is_taken(system, name):
        raise ScenarioError(f"the name {quoted.repr(name)} is already in use")
    return name


def check_count(count: int, most: int) -> None:
    if not 1 <= count <= most:
        raise ScenarioError(f"the number must be from 1 to {most:,}, not {count:,}")
