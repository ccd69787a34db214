"""Read the blocks of a diagram that may be half finished, and so cannot be parsed yet.

A block's path leads to it from the system's data, through any `copies` around it.

>>> members_of({"k": 4, "of": [{"copies": 14, "of": "gate"}]})
[Member(steps=('of', 0, 'of'), block='gate', copies=14)]
"""

from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple

from analytics.errors import FieldPath
from analytics.model.blocks import IN, reachable
from analytics.paths import value_at

SystemData = dict[str, Any]
"""A system's plain data."""
Shape = Literal["name", "series", "parallel", "of", "standby", "network"]
"""A group goes by the key that holds its members, so "of" is k-of-n."""

ROOT: FieldPath = ("structure",)
_GROUPS: tuple[Shape, ...] = ("series", "parallel", "of", "standby", "network")


class Member(NamedTuple):
    """`steps` lead from the group to the member."""

    steps: FieldPath
    block: Any
    copies: int


def shape_of(block: Any) -> Shape:
    return next((key for key in _GROUPS if isinstance(block, Mapping) and key in block), "name")


def members_of(block: Any) -> list[Member]:
    """A group's members, in the order that `blocks.parse` gives them."""
    shape = shape_of(block)
    if shape == "name":
        return []
    if shape != "network":
        return [unwrapped(entry, (shape, i)) for i, entry in enumerate(block[shape])]
    blocks = block["network"]["blocks"]
    linked = [name for name in reachable(IN, block["network"]["links"]) if name in blocks]
    order = [*linked, *sorted(set(blocks) - set(linked))]
    return [Member(("network", "blocks", name), blocks[name], 1) for name in order]


def unwrapped(entry: Any, steps: FieldPath = ()) -> Member:
    """An entry of a list, without the `copies` around it."""
    copies = 1
    while isinstance(entry, Mapping) and "copies" in entry:
        entry, steps, copies = entry["of"], (*steps, "of"), copies * int(entry["copies"])
    return Member(steps, entry, copies)


def size_of(group: Any) -> int:
    return sum(member.copies for member in members_of(group))


def needed_in(group: Any) -> int:
    """How many members of a series, parallel, k-of-n or standby group must work."""
    return size_of(group) if "series" in group else int(group.get("k", group.get("running", 1)))


def running_in(group: Any) -> int:
    """How many members of a group run at once."""
    return int(group.get("running", 1)) if "standby" in group else size_of(group)


def standby_group(group: Mapping[str, Any], running: int, needed: int) -> dict[str, Any]:
    """`group` with these counts, each left out where it goes without saying."""
    counts = {
        "running": running if running > 1 else None,
        "k": needed if needed < running else None,
    }
    return {key: value for key, value in {**group, **counts}.items() if value is not None}


def is_train(system: SystemData, block: Any) -> bool:
    """Whether a block is a component, or components that are all needed, and so can stand by."""
    subsystems = system.get("subsystems", {})
    pending = [block, *(subsystems[n] for n in names_within(system, block) if n in subsystems)]
    while pending:
        block = pending.pop()
        shape = shape_of(block)
        if shape in ("network", "standby") or (
            shape != "name" and needed_in(block) < size_of(block)
        ):
            return False
        pending += [member.block for member in members_of(block)]
    return True


def every_block(system: SystemData) -> Iterator[tuple[FieldPath, Any]]:
    """Each block as it is written, with its path: the structure's, then each subsystem's."""
    named = [(("subsystems", name), block) for name, block in system.get("subsystems", {}).items()]
    pending: list[tuple[FieldPath, Any]] = [*reversed(named), (ROOT, system.get("structure"))]
    while pending:
        path, block = pending.pop()
        if block is not None:
            yield path, block
            pending += [((*path, *m.steps), m.block) for m in reversed(members_of(block))]


class Spot(NamedTuple):
    """Where a block sits: its group, if it is in one, and its entry there with any `copies`."""

    block: Any
    group: FieldPath | None
    among: Shape | None
    entry: FieldPath
    copies: int


def spot_at(system: SystemData, path: FieldPath) -> Spot:
    """Raises `LookupError` if `path` leads to no block."""
    here = path[: 1 if path[:1] == ROOT else 2]
    spot = Spot(value_at(system, here), None, None, here, 1)
    if spot.block is None or here[:1] not in (ROOT, ("subsystems",)):
        raise LookupError(path)
    while here != path:
        rest, among = path[len(here) :], shape_of(spot.block)
        found = [m for m in members_of(spot.block) if m.steps == rest[: len(m.steps)]]
        steps, block, copies = found[0]
        spot = Spot(block, here, among, (*here, *steps[: 3 if among == "network" else 2]), copies)
        here = (*here, *steps)
    return spot


def names_within(system: SystemData, block: Any) -> list[str]:
    """Every name that a block mentions, itself or through its subsystems."""
    names: dict[str, None] = {}
    pending = [block]
    while pending:
        block = pending.pop()
        if isinstance(block, str) and block not in names:
            names[block] = None
            pending.append(system.get("subsystems", {}).get(block))
        pending += [member.block for member in reversed(members_of(block))]
    return list(names)


def find(system: SystemData, text: str) -> FieldPath | None:
    """The first block whose name or tag is `text`, or else holds it, in any case."""
    wanted, components = text.strip().casefold(), system.get("components", {})
    places = {
        block: path for path, block in reversed(list(every_block(system))) if isinstance(block, str)
    }
    labels = [
        (label.casefold(), path)
        for name, path in reversed(places.items())
        for label in (name, *(components.get(name, {}).get("tags") or ()))
    ]
    exact = (path for label, path in labels if label == wanted)
    return next(exact, None) or next((path for label, path in labels if wanted in label), None)
