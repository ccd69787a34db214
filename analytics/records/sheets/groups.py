"""How many units of a component a row stands for, and how they back each other up."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from analytics.errors import ScenarioError, quoted
from analytics.model.assets import mode_name, modes_in
from analytics.model.blocks import MAX_UNITS
from analytics.model.editing import outline
from analytics.model.editing.outline import SystemData
from analytics.records.sheets.vocabulary import VOTE
from analytics.records.tables import plain_words
from analytics.records.vocabulary.meanings import as_whole

GROUPING = {"quantity", "needed", "voting", "standby", "parent"}


class Group(NamedTuple):
    """How many units of a component there are, how many the plant needs, and how many wait."""

    quantity: int
    needed: int
    standby: int = 0
    parent: str = ""
    row: tuple[tuple[str, Any], ...] | None = None
    """What a row with no quantity says, as the records may give one."""

    def with_size(self, units: int) -> "Group":
        if self.row is None or units <= self.quantity:
            return self
        return group_of(dict(self.row) | {"quantity": units})


def read_vote(text: str) -> Group:
    """As in 2oo3, or 3 x 50%."""
    found = VOTE.fullmatch(text)
    if as_whole(plain_words(text)) & {"single", "no"}:
        return Group(1, 1)
    if not found or not int(found[4] or 1):
        raise ScenarioError("is not a vote such as 2oo3, 2 of 3 or 3 x 50%")
    if found[1]:
        return Group(int(found[2]), int(found[1]))
    return Group(int(found[3]), math.ceil(100 / (int(found[4]) + 0.5)))  # 33% is a third


def group_of(given: dict[str, Any]) -> Group:
    """A refusal's path is the column at fault."""
    vote = given.get("voting")
    standby = given.get("standby", 0)
    quantity = given.get("quantity", vote.quantity if vote else given.get("needed", 1) + standby)
    if standby and standby >= quantity:
        raise ScenarioError(
            f"must be below the quantity ({quantity:g}), which includes it", "standby"
        )
    # Units that each carry part of the output stand side by side.
    usual = 1 if given.get("capacity", 1) < 1 else quantity - standby
    needed = given.get("needed", vote.needed if vote and vote.quantity > 1 else usual)
    if standby is True and usual > 1:  # a yes, for however many are not needed
        standby = max(1, quantity - needed)
    if vote and vote.quantity not in (1, quantity):
        raise ScenarioError(f"is of {vote.quantity} units, but there are {quantity:g}", "voting")
    for key, count, most in (
        ("quantity", quantity, MAX_UNITS),
        ("needed", needed, quantity - standby),
    ):
        if count != int(count) or not 1 <= count <= most:
            reason = f"must be a whole number from 1 to {most:,g}, not {count:g}"
            raise ScenarioError(reason, key if key in given or not vote else "voting")
    row = None if vote or "quantity" in given else tuple(given.items())
    return Group(int(quantity), int(needed), int(standby), given.get("parent", ""), row)


def assets_by_name(system: SystemData) -> dict[str, list[str]]:
    """Those whose modes are called after them, so that a row's two cells give a mode's name."""
    assets = modes_in(system).items()
    return {a: own for a, own in assets if all(m.startswith(mode_name(a, "")) for m in own)}


def groups_in(system: SystemData) -> dict[str, Group]:
    """A diagram as far as a row for each component can say it. An asset counts for its modes.

    All of a component's units count as needed, unless they make one group by themselves.
    """
    parts, whole = system.get("components", {}), system.get("structure")
    assets = assets_by_name(system)
    others = {n: block for n, block in system.get("subsystems", {}).items() if n not in assets}
    counts = _mentions(whole, others, {}) if whole else Counter[str]()
    sizes = {
        name: 1 if parts.get(name, {}).get("shared") else size
        for name, size in counts.items()
        if name in parts or name in assets
    }
    groups = {name: Group(size, size) for name, size in sizes.items()}
    groups |= {m: Group(1, 1, parent=asset) for asset, modes in assets.items() for m in modes}
    is_series = outline.shape_of(whole) == "series"
    for block in [member.block for member in outline.members_of(whole)] if is_series else [whole]:
        members = [] if outline.shape_of(block) == "network" else outline.members_of(block)
        names = {member.block if isinstance(member.block, str) else "" for member in members}
        if len(names) == 1 and sizes.get(name := names.pop()) == (size := outline.size_of(block)):
            groups[name] = Group(size, outline.needed_in(block), size - outline.running_in(block))
    return groups


def _mentions(block: Any, subsystems: SystemData, known: dict[str, Counter[str]]) -> Counter[str]:
    if isinstance(block, str) and block in subsystems:
        if block not in known:
            known[block] = Counter()  # an unfinished subsystem may contain itself
            known[block] = _mentions(subsystems[block], subsystems, known)
        return known[block]
    counts = Counter([block] if isinstance(block, str) else [])
    for member in outline.members_of(block):
        for name, count in _mentions(member.block, subsystems, known).items():
            counts[name] += member.copies * count
    return counts


def diagram_of(
    names: list[str], groups: Mapping[str, Group], assets: Sequence[str] = ()
) -> dict[str, Any]:
    """A system's structure and subsystems: all in series, but for units that are not all needed.

    Rows that name a parent make a subsystem, which the parent's own row may repeat.
    """
    members: dict[str, dict[str, None]] = {}
    for name in names:
        for child, parent in pairwise([*lineage(name, groups), ""]):
            members.setdefault(parent, {})[child] = None

    def label(name: str) -> str:
        return f"{name[:190]} assembly" if name in members and name in names else name

    def block(name: str) -> Any:
        quantity, needed, standby, *_ = groups.get(name, Group(1, 1))
        copies = {"copies": quantity, "of": label(name)}
        if standby:
            return outline.standby_group({"standby": [copies]}, quantity - standby, needed)
        if needed == quantity:
            return copies if quantity > 1 else label(name)
        return {"parallel": [copies]} if needed == 1 else {"k": needed, "of": [copies]}

    blocks = {
        label(parent): {"series": [parent] * (parent in names) + [*map(block, children)]}
        for parent, children in members.items()
    }
    drawn: dict[str, Any] = {"structure": blocks.pop(""), "subsystems": blocks}
    drawn |= {"assets": [asset for asset in assets if asset in blocks]}
    return {key: value for key, value in drawn.items() if value}


def lineage(name: str, groups: Mapping[str, Group]) -> list[str]:
    """A row, its parent, and so on up."""
    line = [name]
    while parent := groups.get(line[-1], Group(1, 1)).parent:
        if parent in line:
            raise ScenarioError(f"{quoted.repr(parent)} would be inside itself", "parent")
        line.append(parent)
    return line
