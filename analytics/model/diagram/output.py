"""How much of its full output a diagram of independent units carries, and with what chance."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Array
from analytics.errors import ScenarioError
from analytics.model.blocks import Block, Gate
from analytics.model.diagram.compiler import compile_diagram
from analytics.model.diagram.graph import Diagram
from analytics.model.layout import Layout

MAX_TIES = 10
_MOST_LEVELS = 4_096
_NEGLIGIBLE = 1e-40

# While adding up, an output is held as 2 × (members that work) + (what they carry).
_ONE_WORKS = 2


class Levels(NamedTuple):
    """The shares of full output that something can carry, and a row of chances for each."""

    outputs: Array
    chances: Array

    @classmethod
    def either(cls, capacity: float, up: Array, down: Array) -> "Levels":
        return cls(np.array([0.0, min(capacity, 1.0)]), np.array([down, up]))

    def nearer_best(self, share: Array | float) -> "Levels":
        """With only `share` of its shortfall left. That may be an array, giving a column each."""
        is_best = np.arange(len(self.outputs)) == self.outputs.argmax()
        chances = np.multiply.outer(self.chances, share) + np.multiply.outer(is_best, 1 - share)
        return Levels(self.outputs, chances)

    @property
    def up(self) -> Array:
        return self.chances[self.outputs > 0].sum(axis=0)

    @property
    def down(self) -> Array:
        return self.chances[self.outputs == 0].sum(axis=0)

    @property
    def lost(self) -> Array:
        return (1 - self.outputs) @ self.chances


class Output:
    """`at_part_capacity` holds the blocks that can carry something between nothing and all."""

    def __init__(self, layout: Layout, at_part_capacity: set[Block]) -> None:
        self._layout, self._at_part_capacity = layout, at_part_capacity
        self._diagrams: dict[Block, Diagram] = {}
        self._members: dict[Gate, list[tuple[Block, int]]] = {}
        self._shared: dict[Block, Counter[str]] = {}

    def levels(self, units: Mapping[str, Levels]) -> Levels:
        """From the levels of one unit of each component, with a column for each case."""
        return self._of(self._layout.structure, units, frozenset())

    def _of(self, block: Block, units: Mapping[str, Levels], known: frozenset[str]) -> Levels:
        block = self._layout.resolved(block)
        if isinstance(block, str):
            return units[block]
        if block not in self._at_part_capacity:
            return self._all_or_nothing(block, units)
        assert isinstance(block, Gate), "the system refuses a network here"
        members = self._members_of(block)
        if tie := self._first_tie(members, known):
            # With a shared unit's state known, the members that it ties are independent again.
            outputs, chances = units[tie]
            branches = [
                self._of(block, {**units, tie: Levels(outputs, 0 * chances + is_so)}, known | {tie})
                for is_so in np.eye(len(outputs))[:, :, None]
            ]
            weighted = [b.chances * chance for b, chance in zip(branches, chances, strict=True)]
            return _merged(np.concatenate([b.outputs for b in branches]), np.vstack(weighted))
        k = None if block.is_series else block.k
        total = None
        for member, copies in members:
            outputs, chances = self._of(member, units, known)
            doubled = Levels(outputs + _ONE_WORKS * (outputs > 0) * bool(k), chances)
            while copies:
                if copies % 2:
                    total = doubled if total is None else _joined(total, doubled, k)
                if copies := copies // 2:
                    doubled = _joined(doubled, doubled, k)
        assert total is not None
        if k is None:
            return total
        working, carried = np.divmod(total.outputs, _ONE_WORKS)
        return _merged(carried * (working >= k), total.chances)

    def _all_or_nothing(self, block: Block, units: Mapping[str, Levels]) -> Levels:
        if block not in self._diagrams:
            self._diagrams[block] = compile_diagram(self._layout.around(block))
        inside = [units[name] for name in self._diagrams[block].components]
        up, down = np.array([(unit.up, unit.down) for unit in inside]).swapaxes(0, 1)
        return Levels.either(1, *self._diagrams[block].chances(up, down))

    def _members_of(self, gate: Gate) -> list[tuple[Block, int]]:
        """In series or in parallel, the members that carry all or nothing act as one."""
        if gate not in self._members:
            members = list(gate.members)
            whole = Gate(1, tuple(m for m in members if m[0] not in self._at_part_capacity))
            if len(whole.members) > 1 and gate.k in (1, gate.size):
                whole = Gate(whole.size if gate.is_series else 1, whole.members)
                self._shared[whole] = self._layout.around(whole).contents(whole).shared
                members = [(whole, 1), *(m for m in members if m[0] in self._at_part_capacity)]
            self._members[gate] = members
        return self._members[gate]

    def _first_tie(self, members: list[tuple[Block, int]], known: frozenset[str]) -> str | None:
        holders = Counter[str]()
        for member, copies in members:
            shared = self._shared.get(member)
            holders.update(
                dict.fromkeys(
                    self._layout.contents(member).shared if shared is None else shared, copies
                )
            )
        ties = [name for name, count in holders.items() if count > 1 and name not in known]
        if len(ties) + len(known) > MAX_TIES:
            reason = f"has over {MAX_TIES} shared units or common causes across part capacities"
            raise ScenarioError(reason, "system", "structure")
        return ties[0] if ties else None


def _joined(first: Levels, second: Levels, k: int | None) -> Levels:
    """Two independent blocks: in series, or towards the `k` that must work."""
    chances = (first.chances[:, None] * second.chances).reshape(-1, first.chances.shape[1])
    if k is None:
        return _merged(np.minimum.outer(first.outputs, second.outputs).ravel(), chances)
    pairs = zip(*(np.divmod(side.outputs, _ONE_WORKS) for side in (first, second)), strict=True)
    working, carried = (np.add.outer(*pair).ravel() for pair in pairs)
    return _merged(_ONE_WORKS * working.clip(0, k) + carried.clip(0, 1), chances)


def _merged(outputs: Array, chances: Array) -> Levels:
    """Equal outputs as one. Too many are pooled with their neighbours, keeping the mean."""
    weights = chances.max(axis=1)
    outputs, chances, weights = (a[weights > _NEGLIGIBLE] for a in (outputs, chances, weights))
    distinct, pools = np.unique(outputs.round(9), return_inverse=True)
    if len(distinct) > _MOST_LEVELS:
        pools = np.unique(np.ceil(outputs.round(9) * _MOST_LEVELS / 4), return_inverse=True)[1]
    totals = np.zeros((pools.max() + 1, chances.shape[1]))
    np.add.at(totals, pools, chances)
    means = np.bincount(pools, weights * outputs) / np.bincount(pools, weights)
    return Levels(np.where(abs(means - means.round()) < 1e-9, means.round(), means), totals)
