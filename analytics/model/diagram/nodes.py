"""The modules that a diagram compiles to. The children of a module fail independently."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from analytics.compute.arrays import Indices

DOWN, UP = 0, 1


class Child(NamedTuple):
    """`copies` separate instances of a node.

    `place` is the way there from the parent's block, by positions in member lists, and `names`
    are the subsystems entered on the way.
    """

    node: int
    copies: int = 1
    place: tuple[int, ...] = ()
    names: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Vote:
    """Works when at least `k` of its children do."""

    k: int
    children: tuple[Child, ...]

    @property
    def size(self) -> int:
        return sum(child.copies for child in self.children)

    @property
    def relevant(self) -> list[int]:
        """The positions of the children that can change the outcome."""
        return list(range(len(self.children)))


@dataclass(frozen=True, eq=False)
class Decision:
    """A binary decision diagram whose variables are its children, one copy of each.

    Test 0 is the answer DOWN and test 1 the answer UP. Any other test i asks about the child
    `variable[i]` and goes on to `if_up[i]` or `if_down[i]`, which both come before i. Tests are
    sorted by falling variable.
    """

    children: tuple[Child, ...]
    variable: Indices
    if_up: Indices
    if_down: Indices
    root: int

    @cached_property
    def relevant(self) -> list[int]:
        return sorted(set(self.variable[2:].tolist()))


Module = Vote | Decision
