"""The smallest blocks whose units depend on one another, each to be solved as one."""

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from analytics.model.blocks import Block, Gate, Network, Standby, with_members
from analytics.model.equipment import Equipment
from analytics.model.layout import Layout

_TEST_DATES = ""  # no component has this name

Member = tuple[Block, int]


class Split(NamedTuple):
    """In `layout`, each of the `sections` stands as one component."""

    layout: Layout
    sections: dict[str, Equipment]


def split(equipment: Equipment, coupled: Collection[str], *, as_one: bool = False) -> Split:
    """`coupled` names the components whose units must be followed together, as with a stock."""
    splitter, layout = _Splitter(equipment, coupled), equipment.layout
    if as_one or equipment.crews or equipment.rests:
        top: Block = splitter.section(layout.structure)
    else:
        top = splitter.replaced(layout.structure) or splitter.section(layout.structure)
    is_shared = {**layout.is_shared, **dict.fromkeys(splitter.sections, False)}
    outer = Layout(is_shared, layout.subsystems, top)
    blocks = {
        name: splitter.sections[name] for name in outer.components if name in splitter.sections
    }
    return Split(outer, {name: equipment.around(block) for name, block in blocks.items()})


class _Splitter:
    """A tie is a shared unit, a coupled component or the test dates. A section holds it whole."""

    def __init__(self, equipment: Equipment, coupled: Collection[str]) -> None:
        self._layout = layout = equipment.layout
        self._holds_a_section = layout.holding([*coupled, *layout.standby_groups])
        self._replaced: dict[Block, Block | None] = {}
        self.sections: dict[str, Block] = {}
        self._ties: dict[Block, Counter[str]] = {}
        for block in layout.blocks if self._holds_a_section else ():
            if not isinstance(block, str):
                self._ties[block] = self._ties_of(block.members)
            elif block in layout.subsystems:
                self._ties[block] = self._ties[layout.subsystems[block]]
            else:
                component = equipment.components[block]
                # Only a section that holds them all can tell which unit has which use.
                own = [block] * bool(component.shared or component.relative_use or block in coupled)
                self._ties[block] = Counter(own + [_TEST_DATES] * bool(component.test_interval))

    def section(self, block: Block) -> str:
        name = f"{len(self.sections):0>250}"  # longer than any component's
        self.sections[name] = block
        return name

    def replaced(self, block: Block) -> Block | None:
        """The block with a name in place of each section, or None if one reaches beyond it."""
        if block not in self._holds_a_section:
            return block
        if block not in self._replaced:
            inner = self._layout.resolved(block)
            found = None if isinstance(inner, str | Standby) else self._within(inner)
            if found is None and self._is_closed(self._ties[block]):
                found = self.section(block)
            self._replaced[block] = found
        return self._replaced[block]

    def _within(self, block: Gate | Network) -> Block | None:
        found = [self.replaced(member) for member, _ in block.members]
        if None not in found:
            return with_members(block, filter(None, found))
        if not isinstance(block, Gate) or block.k not in (1, block.size):
            return None
        # In series or in parallel, members that are tied together can be a section on their own.
        left = dict(enumerate(block.members))
        members: list[Member] = []
        for position in range(len(found)):
            if found[position] is None and position in left:
                tied = self._take_tied(left, position)
                if not self._is_closed(self._ties_of(tied)):
                    return None
                members.append((self.section(_like(block, tied)), 1))
        members += [(found[position] or member, n) for position, (member, n) in left.items()]
        return _like(block, members)

    def _take_tied(self, left: dict[int, Member], first: int) -> list[Member]:
        tied = [left.pop(first)]
        for member, _ in tied:
            ties = self._ties[member].keys()
            tied += [
                left.pop(i)
                for i in [i for i, (m, _) in left.items() if ties & self._ties[m].keys()]
            ]
        return tied

    def _ties_of(self, members: Collection[Member]) -> Counter[str]:
        ties = Counter[str]()
        for member, copies in members:
            for name, mentions in self._ties[member].items():
                ties[name] += copies * mentions
        return ties

    def _is_closed(self, ties: Counter[str]) -> bool:
        everywhere = self._ties[self._layout.structure]
        return all(everywhere[name] == mentions for name, mentions in ties.items())


def _like(gate: Gate, members: list[Member]) -> Gate:
    return Gate(sum(copies for _, copies in members) if gate.is_series else 1, tuple(members))
