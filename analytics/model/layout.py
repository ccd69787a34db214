"""A system's blocks with every name resolved, checked against the limits before any expansion."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from analytics.errors import FieldPath, ScenarioError, quoted, suggestion
from analytics.model.blocks import (
    MAX_DEPTH,
    MAX_UNITS,
    TOO_DEEP,
    Block,
    Gate,
    Standby,
    parse,
)


@dataclass(frozen=True)
class Contents:
    """What a block holds once expanded: its own units, and its mentions of shared components."""

    units: int
    shared: Counter[str]
    height: int


MAX_MENTIONS = 2_000_000
_NONE_SHARED = Counter[str]()
_ONE_UNIT = Contents(1, _NONE_SHARED, 0)


class Layout:
    """`blocks` lists those in use, innermost first, and `components` those by first mention."""

    def __init__(
        self, is_shared: Mapping[str, bool], subsystems: Mapping[str, Block], structure: Block
    ) -> None:
        self.is_shared = is_shared
        for name in subsystems.keys() & is_shared.keys():
            raise ScenarioError("is also the name of a component", "subsystems", name)
        self.subsystems, self.structure = subsystems, structure
        self._contents: dict[Block, Contents] = {}
        self._open: list[str] = []
        self._mentions = 0

        whole = self._survey(self.structure, 0)
        self.units = whole.units + len(whole.shared)
        self._check_size(self.units)
        self.blocks = list(self._contents)
        self.components = [n for n in self.blocks if isinstance(n, str) and n in is_shared]
        for name in self.subsystems:
            self._survey(name, 0)

    @classmethod
    def of(
        cls, is_shared: Mapping[str, bool], subsystems: Mapping[str, Any], structure: Any
    ) -> Self:
        """From a scenario's plain data."""
        parsed = {name: parse(data, ("subsystems", name)) for name, data in subsystems.items()}
        return cls(is_shared, parsed, parse(structure, ("structure",)))

    @property
    def standby_groups(self) -> list[Standby]:
        return [block for block in self.blocks if isinstance(block, Standby)]

    def around(self, block: Block) -> "Layout":
        """The layout of one of its blocks alone."""
        return Layout(self.is_shared, self.subsystems, block)

    def resolved(self, block: Block) -> Block:
        """What a subsystem's name stands for. Any other block stands for itself."""
        while isinstance(block, str) and block in self.subsystems:
            block = self.subsystems[block]
        return block

    def holding(self, blocks: Iterable[Block]) -> set[Block]:
        """These blocks, and every block in use that holds one of them."""
        found = set(blocks)
        for block in self.blocks if found else ():
            if isinstance(block, str):
                if self.subsystems.get(block) in found:
                    found.add(block)
            elif any(member in found for member, _ in block.members):
                found.add(block)
        return found

    def contents(self, block: Block) -> Contents:
        return self._contents[block]

    def is_module(self, block: Block) -> bool:
        """Whether none of the block's units appears outside it, so that it fails independently."""
        everywhere, here = self._contents[self.structure].shared, self._contents[block].shared
        return not here or all(everywhere[name] == count for name, count in here.items())

    def _survey(self, block: Block, depth: int) -> Contents:
        if depth > MAX_DEPTH:
            raise ScenarioError(TOO_DEEP, *self._where())
        if block not in self._contents:
            if isinstance(block, str):
                self._contents[block] = self._survey_name(block, depth)
            else:
                units, shared, height = 0, Counter[str](), 0
                for member, copies in block.members:
                    inner = self._survey(member, depth + 1)
                    units += copies * inner.units
                    height = max(height, inner.height + 1)
                    self._count_mentions(len(inner.shared))
                    for name, mentions in inner.shared.items():
                        shared[name] += copies * mentions
                self._check_size(units)
                if isinstance(block, Standby):
                    self._check_trains(block)
                self._contents[block] = Contents(units, shared or _NONE_SHARED, height)
        if depth + self._contents[block].height > MAX_DEPTH:
            raise ScenarioError(TOO_DEEP, *self._where())
        return self._contents[block]

    def _survey_name(self, name: str, depth: int) -> Contents:
        if name in self.is_shared:
            return Contents(0, Counter([name]), 0) if self.is_shared[name] else _ONE_UNIT
        if name not in self.subsystems:
            hint = suggestion(name, [*self.is_shared, *self.subsystems])
            reason = f"{quoted.repr(name)} is not a component or subsystem; {hint}"
            raise ScenarioError(reason, *self._where())
        if name in self._open:
            loop = " → ".join([*self._open[self._open.index(name) :], name])
            raise ScenarioError(f"contains itself ({loop[:200]})", "subsystems", name)
        self._open.append(name)
        # A subsystem that merely renames another counts as a level, or such chains had no bound.
        is_alias = self.subsystems[name] in self.subsystems
        inner = self._survey(self.subsystems[name], depth + is_alias)
        self._open.pop()
        return Contents(inner.units, inner.shared, inner.height + is_alias)

    def _check_trains(self, block: Gate) -> None:
        for member in (self.resolved(member) for member, _ in block.members):
            if isinstance(member, str):
                continue
            if not (isinstance(member, Gate) and member.is_series):
                reason = "a member of a standby group must be a component, or components in series"
                raise ScenarioError(reason, *self._where())
            self._check_trains(member)

    def _count_mentions(self, more: int) -> None:
        """Every block lists the shared units in it, which can grow as the square of the text."""
        self._mentions += more
        if self._mentions > MAX_MENTIONS:
            reason = f"its blocks hold shared units more than the limit of {MAX_MENTIONS:,} times"
            raise ScenarioError(f"{reason} in all; share fewer units", *self._where())

    def _check_size(self, units: int) -> None:
        if units > MAX_UNITS:
            reason = f"expands to {units:,} units; the limit is {MAX_UNITS:,}"
            raise ScenarioError(reason, *self._where())

    def _where(self) -> FieldPath:
        return ("subsystems", self._open[-1]) if self._open else ("structure",)
