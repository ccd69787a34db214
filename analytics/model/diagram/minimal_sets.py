"""Minimal cut sets and path sets: counted without being listed, and listed smallest first."""

import heapq
import itertools
import math
from collections.abc import Iterator
from typing import Any

from analytics.model.diagram import Diagram
from analytics.model.diagram.decisions import WHOLE_BUDGET
from analytics.model.diagram.families import DecisionSets, Family, OverBudgetError, VoteSets
from analytics.model.diagram.nodes import Vote
from analytics.model.diagram.roster import Roster

_LISTING_STEPS = 400_000


class MinimalSets:
    """The cut sets of a diagram, or its path sets. `count` stops at `TOO_MANY`."""

    def __init__(self, diagram: Diagram, roster: Roster, *, cuts: bool) -> None:
        self._root = diagram.root
        self._families: dict[int, Family] = {}
        counts, sizes = [1] * len(diagram.components), [1.0] * len(diagram.components)
        self._offsets, nodes = {}, 0
        for node, module in diagram.modules.items():
            inner = (
                [counts[c.node] for c in module.children],
                [sizes[c.node] for c in module.children],
            )
            if isinstance(module, Vote):
                self._families[node] = VoteSets(module, *inner, cuts=cuts)
            else:
                self._families[node] = family = DecisionSets(module, *inner, cuts=cuts)
                if (nodes := nodes + family.size) > WHOLE_BUDGET:
                    raise OverBudgetError
            counts.append(self._families[node].count)
            sizes.append(self._families[node].least(self._families[node].start))
            spans = (child.copies * roster.sizes[child.node] for child in module.children)
            self._offsets[node] = [0, *itertools.accumulate(spans)]
        self.count = counts[-1]
        self._sizes, self._modules, self._roster = sizes, diagram.modules, roster

    def smallest(self) -> Iterator[list[int]]:
        """Sets of unit numbers in order of size, by best-first search, while the budget lasts."""
        # An entry holds the least final size, a tie-break that favours the newest, the units taken
        # and the tasks left. A task is a node, the number of its first unit, and a state in it.
        heap: list[Any] = [(self._sizes[self._root], 0, None, (self._task(self._root, 0), None))]
        for step in range(1, _LISTING_STEPS):
            if not heap:
                return
            size, _, units, tasks = heapq.heappop(heap)
            if tasks is None:
                yield sorted(_unlinked(units))
                continue
            (node, first_unit, state), rest = tasks
            if node not in self._families:
                heapq.heappush(heap, (size, -2 * step, (first_unit, units), rest))
                continue
            family = self._families[node]
            for turn, (taken, after) in enumerate(family.options(state)):
                extra, onward = family.least(after) - family.least(state), rest
                if not family.is_complete(after):
                    onward = ((node, first_unit, after), onward)
                if taken:
                    child = self._modules[node].children[taken[0]].node
                    offset = self._offsets[node][taken[0]] + taken[1] * self._roster.sizes[child]
                    onward = (self._task(child, first_unit + offset), onward)
                    extra += self._sizes[child]
                if extra < math.inf:
                    heapq.heappush(heap, (size + extra, turn - 2 * step - 1, units, onward))

    def _task(self, node: int, first_unit: int) -> tuple[int, int, Any]:
        return node, first_unit, self._families[node].start if node in self._families else None


def _unlinked(pair: Any) -> Iterator[int]:
    while pair is not None:
        value, pair = pair
        yield value
