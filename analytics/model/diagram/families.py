"""The minimal cut or path sets of one module, as choices among its children.

For a vote any m children will do. For a decision diagram the choices form a zero-suppressed
diagram, by Rauzy's recursion. `counts` and `sizes` give each child's number of sets and least set.
"""

import itertools
import math
from bisect import bisect_right
from typing import Any, Protocol, cast

from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDFunction, ZBDDManager

from analytics.model.diagram.decisions import NODE_BUDGET
from analytics.model.diagram.nodes import Decision, Vote

TOO_MANY = 10**300
_NO_SET, _EMPTY_SET = 0, 1


class OverBudgetError(Exception):
    """The sets of all the modules together need more nodes than the budget allows."""


Option = tuple[tuple[int, int] | None, Any]
"""The child and copy taken into the set, if any, and the state after that."""


class Family(Protocol):
    """A module's sets as a machine that takes or skips one child at each step."""

    start: Any
    count: int

    def least(self, state: Any) -> float:
        """The fewest further units that complete a set."""

    def is_complete(self, state: Any) -> bool: ...
    def options(self, state: Any) -> list[Option]: ...


class VoteSets:
    """A state is the blocks passed, those with the smallest sets first, and the blocks needed."""

    def __init__(self, vote: Vote, counts: list[int], sizes: list[float], *, cuts: bool) -> None:
        needed = vote.size - vote.k + 1 if cuts else vote.k
        copies = [child.copies for child in vote.children]
        self.start = (0, needed)
        self.count = _choices(needed, counts, copies)
        self._order = sorted(range(len(sizes)), key=sizes.__getitem__)
        self._starts = [0, *itertools.accumulate(copies[i] for i in self._order)]
        self._sums = [
            0,
            *itertools.accumulate(sizes[i] for i in self._order for _ in range(copies[i])),
        ]

    def least(self, state: tuple[int, int]) -> float:
        passed, needed = state
        enough_left = passed + needed < len(self._sums)
        return self._sums[passed + needed] - self._sums[passed] if enough_left else math.inf

    def is_complete(self, state: tuple[int, int]) -> bool:
        return state[1] == 0

    def options(self, state: tuple[int, int]) -> list[Option]:
        passed, needed = state
        rank = bisect_right(self._starts, passed) - 1
        taken = self._order[rank], passed - self._starts[rank]
        return [(taken, (passed + 1, needed - 1)), (None, (passed + 1, needed))]


class DecisionSets:
    """A state is a node of the zero-suppressed diagram."""

    def __init__(
        self, decision: Decision, counts: list[int], sizes: list[float], *, cuts: bool
    ) -> None:
        self._nodes = _minimal_family(decision, cuts)
        self.size = len(self._nodes)
        totals, self._least = [0, 1], [math.inf, 0.0]
        for variable, with_it, without in self._nodes[2:]:
            totals.append(min(TOO_MANY, counts[variable] * totals[with_it] + totals[without]))
            self._least.append(min(sizes[variable] + self._least[with_it], self._least[without]))
        self.start = len(self._nodes) - 1
        self.count = totals[-1]

    def least(self, state: int) -> float:
        return self._least[state]

    def is_complete(self, state: int) -> bool:
        return state == _EMPTY_SET

    def options(self, state: int) -> list[Option]:
        variable, with_it, without = self._nodes[state]
        return [((variable, 0), with_it), (None, without)]


def _minimal_family(decision: Decision, cuts: bool) -> list[tuple[int, int, int]]:
    """Nodes as (variable, with it, without it), children first, after the two terminals."""
    tests = len(decision.variable)
    for capacity in sorted({min(NODE_BUDGET, 20_000 + 10 * tests), NODE_BUDGET}):
        manager = ZBDDManager(capacity, capacity // 2, 1)
        manager.add_vars(len(decision.children))
        try:
            return _export(manager, _minimal_solutions(manager, decision, cuts))
        except DDMemoryError:
            continue
    raise OverBudgetError


def _minimal_solutions(manager: ZBDDManager, decision: Decision, cuts: bool) -> ZBDDFunction:
    """A set needs a variable exactly when it is minimal with it and no solution without it."""
    families = [manager.base(), manager.empty()] if cuts else [manager.empty(), manager.base()]
    sides = (decision.if_down, decision.if_up) if cuts else (decision.if_up, decision.if_down)
    singles = [manager.singleton(variable) for variable in range(len(decision.children))]
    for variable, with_it, without in zip(
        *(a[2:].tolist() for a in (decision.variable, *sides)), strict=True
    ):
        needing = families[with_it] - families[without]
        families.append(singles[variable].make_node(needing, families[without]))
    return families[decision.root]


def _export(manager: ZBDDManager, root: ZBDDFunction) -> list[tuple[int, int, int]]:
    numbers = {manager.empty(): _NO_SET, manager.base(): _EMPTY_SET}
    nodes, pending = [(0, 0, 0)] * 2, [root]
    while pending:
        if pending[-1] in numbers:
            pending.pop()
            continue
        high, low = cast(tuple[ZBDDFunction, ZBDDFunction], pending[-1].cofactors())
        if high in numbers and low in numbers:
            numbers[pending[-1]] = len(nodes)
            nodes.append((cast(int, pending.pop().node_var()), numbers[high], numbers[low]))
        else:
            pending += [high, low]
    return nodes


def _choices(needed: int, counts: list[int], copies: list[int]) -> int:
    """The ways to pick `needed` blocks and one set from each."""
    ways, left = {0: 1}, sum(copies)
    for count, number in zip(counts, copies, strict=True):
        left -= number
        grown: dict[int, int] = {}
        for picked, so_far in ways.items():
            for more in range(max(0, needed - picked - left), min(number, needed - picked) + 1):
                total = grown.get(picked + more, 0) + so_far * _ways(number, more, count)
                grown[picked + more] = min(TOO_MANY, total)
        ways = grown
    return ways[needed]


def _ways(copies: int, picked: int, count: int) -> int:
    log_ways = math.lgamma(copies + 1) - math.lgamma(picked + 1) - math.lgamma(copies - picked + 1)
    if log_ways + picked * math.log(count) > math.log(TOO_MANY):
        return TOO_MANY
    return math.comb(copies, picked) * count**picked
