"""Choose what to draw. Outer levels come first, and what there is no room for stays folded."""

from collections import Counter, deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from analytics.errors import FieldPath
from analytics.model import mode_of, modes_in
from analytics.model.editing.outline import (
    Shape,
    SystemData,
    members_of,
    needed_in,
    running_in,
    shape_of,
    size_of,
)
from analytics.paths import value_at

Place = tuple[int, ...]
Shades = Mapping[Place | str, float] | Mapping[Place, float] | Mapping[str, float]

MAX_PARTS = 300
MAX_LEVELS = 14
MAX_MEMBERS = 60
MAX_LINKS = 240
MAX_REPEATS = 4
"""How often one subsystem is drawn in full. A fault tree may name it millions of times."""


@dataclass
class Part:
    """One box or group. A group with no `members` is folded, and `hidden` counts those left out.

    `tint` is its `shade` over the largest in the diagram, and `data` its group or its component.
    An asset is one unit, which lists its failure `modes` if it `is_selected`.
    """

    kind: Shape | Literal["unit", "subsystem"]
    path: FieldPath
    place: Place = ()
    name: str = ""
    copies: int = 1
    needed: int = 1
    size: int = 1
    running: int = 1
    data: Mapping[str, Any] = field(default_factory=dict)
    shared: bool = False
    shade: float | None = None
    tint: float = 0
    members: list["Part"] = field(default_factory=list)
    modes: list[str] = field(default_factory=list)
    is_selected: bool = False
    hidden: int = 0
    links: list[tuple[str, str]] = field(default_factory=list)

    @property
    def node(self) -> str:
        """The name that the links of its network know it by."""
        return str(self.path[-1]) if self.path[-3:-1] == ("network", "blocks") else ""


def parts_of(system: SystemData, top: FieldPath, shades: Shades, selected: FieldPath = ()) -> Part:
    whole, assets = _part(system, top, ()), modes_in(system)
    parts, pending, repeats = [whole], deque([(whole, 0)]), Counter[str]()
    room = MAX_PARTS
    while pending and room > 0:
        part, level = pending.popleft()
        if part.kind == "subsystem" and part.name in assets:
            continue
        if part.kind == "subsystem":
            repeats[part.name] += 1
        if level < MAX_LEVELS and repeats[part.name] <= MAX_REPEATS:
            _open(system, part)
            room -= len(part.members) + len(part.links) // 4
            parts += part.members
            pending.extend((member, level + 1) for member in part.members)
    own: dict[Any, float] = dict(shades.items())
    for part in (part for part in parts if part.kind == "subsystem" and part.name in assets):
        _as_one_unit(system, part, assets[part.name], own)
        part.is_selected = part.path == selected
    _shade([part for part in parts if part.kind == "unit"], own)
    return whole


def _as_one_unit(
    system: SystemData, asset: Part, modes: list[str], shades: dict[Any, float]
) -> None:
    """Its shade, which is added to `shades`, is the sum of its modes'."""
    asset.kind, asset.modes = "unit", [mode_of(mode, asset.name) for mode in modes]
    asset.data = {k: v for mode in modes for k, v in system["components"][mode].items() if v}
    asset.shared = all(system["components"][mode].get("shared") for mode in modes)
    own = [shades.get((*asset.place, n), shades.get(mode)) for n, mode in enumerate(modes)]
    if known := [shade for shade in own if shade is not None]:
        shades[asset.place] = min(sum(known), 1)


def _part(system: SystemData, path: FieldPath, place: Place, copies: int = 1) -> Part:
    block = value_at(system, path)
    part = Part(shape_of(block), path, place, copies=copies)
    if part.kind != "name":
        part.size, part.needed = size_of(block), needed_in(block)
        part.running, part.data = running_in(block), block
        return part
    part.name = block or ""
    if block in system.get("components", {}):
        part.kind, part.data = "unit", system["components"][block]
        part.shared = bool(part.data.get("shared"))
    elif block in system.get("subsystems", {}):
        part.kind = "subsystem"
    return part


def _open(system: SystemData, part: Part) -> None:
    if part.kind == "subsystem":
        part.members = [_part(system, ("subsystems", part.name), part.place)]
        return
    block = value_at(system, part.path)
    members = members_of(block)
    if part.kind == "network":
        links = list(dict.fromkeys(map(tuple, block["network"]["links"])))
        if len(members) > MAX_MEMBERS or len(links) > MAX_LINKS:
            return
        part.links = links
    part.hidden = sum(member.copies for member in members[MAX_MEMBERS:])
    part.members = [
        _part(system, (*part.path, *member.steps), (*part.place, position), member.copies)
        for position, member in enumerate(members[:MAX_MEMBERS])
    ]


def _shade(units: list[Part], shades: Mapping[Any, float]) -> None:
    """A shared unit is rated at only one of the places where it is drawn."""
    shared = {u.name: shades[u.place] for u in units if u.shared and u.place in shades}
    for unit in units:
        unit.shade = shades.get(unit.place, shared.get(unit.name, shades.get(unit.name)))
    largest = max((unit.shade or 0 for unit in units), default=0) or 1
    for unit in units:
        unit.tint = max(0, (unit.shade or 0) / largest)
