"""A compiled diagram: modules in layers, evaluated upwards and differentiated downwards."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, Protocol, cast

import numpy as np

from analytics.compute.arrays import Array, Mask
from analytics.compute.budget import Budget
from analytics.errors import ScenarioError
from analytics.model.diagram.decisions import DecisionRule
from analytics.model.diagram.gates import BinomialRule, PairRule, ProductRule, TallyRule
from analytics.model.diagram.nodes import Decision, Module, Vote

_CELLS_AT_ONCE = 2_000_000
STEPS = Budget(10**10)
_FEW_CASES = 20  # NumPy takes about as long over fewer
_CASES_A_CURVE = 1_000  # a question that asks about more than a few goes on to about this many


class State(NamedTuple):
    """The system's chances, and ∂h/∂p for each component: the sum of its units' importances."""

    up: Array
    down: Array
    slopes: Array


class Position(NamedTuple):
    """Units of one component that stand alike in the diagram."""

    component: int
    units: int
    place: tuple[int, ...]
    names: tuple[str, ...]
    matters: bool
    birnbaum: Array


class _Rule(Protocol):
    workspace: int
    steps: int
    """The work for one case, where that grows faster than the diagram's size."""

    def combine(self, up: Array, down: Array) -> tuple[Array, Array]: ...
    def importance(self, up: Array, down: Array) -> Array: ...


class _Layer:
    """Modules that one rule evaluates together, with an edge to each of their children."""

    def __init__(self, rule: _Rule, modules: dict[int, Module]) -> None:
        self.rule = rule
        self.nodes = np.array(list(modules))
        edges = [(n, c.node, c.copies) for n, module in modules.items() for c in module.children]
        self.parents, self.children, copies = np.array(edges).T
        self.copies = copies[:, None].astype(float)
        self._order = np.argsort(self.children, kind="stable")
        self._distinct, self._starts = np.unique(self.children[self._order], return_index=True)

    def add_to_children(self, totals: Array, by_edge: Array) -> None:
        totals[self._distinct] += np.add.reduceat(by_edge[self._order], self._starts)


class Diagram:
    """Node i is `components[i]`; the `modules` follow, children first, and the last is the system.

    Arguments `up` and `down` hold a row for each component and, optionally, a column for each case.
    `units` counts each component's units, and `work` measures the cost of evaluating one case.
    """

    def __init__(self, components: Sequence[str], modules: Sequence[Module]) -> None:
        self.components = list(components)
        self.modules = dict(enumerate(modules, len(components)))
        self.root = len(components) + len(modules) - 1
        self._layers = _layers(self.modules, len(components))
        self.work = self.root + sum(x.rule.workspace + len(x.children) for x in self._layers)
        self._steps = sum(layer.rule.steps for layer in self._layers)
        counts = np.zeros((self.root + 1, 1))
        counts[self.root] = 1
        for layer in reversed(self._layers):
            layer.add_to_children(counts, counts[layer.parents] * layer.copies)
        self.units = counts[: len(components), 0].astype(np.intp)

    @cached_property
    def relevant(self) -> Mask:
        """For each component, whether any of its units can affect the system."""
        matters = np.zeros(self.root + 1, dtype=bool)
        matters[self.root] = True
        for node, module in reversed(self.modules.items()):
            if matters[node]:
                matters[[module.children[i].node for i in module.relevant]] = True
        return matters[: len(self.components)]

    def chances(self, up: Array, down: Array) -> tuple[Array, Array]:
        """The chances that the system is up, and down."""
        parts = [[a[self.root].copy() for a in self._upwards(*b)] for b in self._batches(up, down)]
        works, fails = np.concatenate(parts, axis=1).reshape(2, *up.shape[1:])
        return works, fails

    def state(self, up: Array, down: Array) -> State:
        parts = []
        for batch in self._batches(up, down):
            works, fails = self._upwards(*batch)
            slopes = np.zeros_like(works)
            slopes[self.root] = 1
            for layer in reversed(self._layers):
                local = layer.rule.importance(works[layer.children], fails[layer.children])
                layer.add_to_children(slopes, slopes[layer.parents] * layer.copies * local)
            parts.append(np.vstack([works[self.root], fails[self.root], slopes[: len(up)]]))
        whole = np.hstack(parts).reshape(len(up) + 2, *up.shape[1:])
        return State(whole[0], whole[1], whole[2:])

    def positions(self, up: Array, down: Array) -> Iterator[Position]:
        """Each place that holds units, with the Birnbaum importance of one of them in each case."""
        local: dict[int, list[Array]] = defaultdict(list)
        for batch in self._batches(up, down):
            works, fails = self._upwards(*batch)
            for layer in self._layers:
                rows = layer.rule.importance(works[layer.children], fails[layer.children])
                ends = np.flatnonzero(np.diff(layer.parents)) + 1
                for node, part in zip(layer.nodes.tolist(), np.split(rows, ends), strict=True):
                    local[node].append(part)
        to_parent = {node: np.hstack(parts) for node, parts in local.items()}
        pending = [Position(self.root, 1, (), (), True, np.ones(1))]
        while pending:
            node, units, place, names, matters, birnbaum = found = pending.pop()
            if node not in self.modules:
                yield found
                continue
            relevant = set(self.modules[node].relevant)
            for i, child in reversed(list(enumerate(self.modules[node].children))):
                pending.append(
                    Position(
                        child.node,
                        units * child.copies,
                        place + child.place,
                        names + child.names,
                        matters and i in relevant,
                        birnbaum * to_parent[node][i],
                    )
                )

    def _batches(self, up: Array, down: Array) -> Iterator[tuple[Array, Array]]:
        up, down = up.reshape(len(up), -1), down.reshape(len(up), -1)
        if self._steps:
            self._spend(up.shape[1])
        width = max(1, _CELLS_AT_ONCE // self.work)
        for start in range(0, up.shape[1], width):
            yield up[:, start : start + width], down[:, start : start + width]

    def _spend(self, cases: int) -> None:
        is_doomed = cases > _FEW_CASES and self._steps * _CASES_A_CURVE > STEPS.limit
        if is_doomed or not STEPS.spend(self._steps * max(cases, _FEW_CASES)):
            raise ScenarioError(
                "its k-of-n groups of unlike blocks, networks and shared units need more than the "
                f"budget of {STEPS.limit:,} steps in all for this question; use copies of one "
                "block, or ask about a part of it",
                "system",
                "structure",
            )

    def _upwards(self, up: Array, down: Array) -> tuple[Array, Array]:
        works, fails = np.empty((2, self.root + 1, up.shape[1]))
        works[: len(up)], fails[: len(up)] = up, down
        for layer in self._layers:
            combined = layer.rule.combine(works[layer.children], fails[layer.children])
            works[layer.nodes], fails[layer.nodes] = combined
        return works, fails


def _layers(modules: dict[int, Module], components: int) -> list[_Layer]:
    """Group like modules of equal height, so that NumPy does the looping."""
    heights = [0] * components
    groups: dict[tuple[int, str, int], dict[int, Module]] = defaultdict(dict)
    for node, module in modules.items():
        heights.append(1 + max(heights[child.node] for child in module.children))
        kind = _kind(module)
        groups[heights[node], kind, node * (kind in ("decision", "tally"))][node] = module
    return [
        _Layer(_rule(key[1], list(groups[key].values())), groups[key]) for key in sorted(groups)
    ]


def _kind(module: Module) -> str:
    if isinstance(module, Decision):
        return "decision"
    if module.k in (1, module.size):
        return "series" if module.k == module.size else "parallel"
    return "binomial" if len(module.children) == 1 else "tally"


def _rule(kind: str, modules: list[Module]) -> _Rule:
    if isinstance(modules[0], Decision):
        return DecisionRule(modules[0])
    votes = cast(list[Vote], modules)
    if kind == "tally":
        return TallyRule(votes[0])
    if kind == "parallel" and all(len(vote.children) == vote.size == 2 for vote in votes):
        return PairRule()
    return (
        BinomialRule(votes) if kind == "binomial" else ProductRule(votes, parallel=kind != "series")
    )
