"""Decision diagrams for networks and shared units: built by OxiDD, evaluated as arrays."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import cast

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from analytics.compute.arrays import Array
from analytics.errors import ScenarioError
from analytics.model.blocks import Network
from analytics.model.diagram.networks import State, decide
from analytics.model.diagram.nodes import DOWN, UP, Child, Decision

NODE_BUDGET = 1_000_000
WHOLE_BUDGET = 3_000_000
"""Nodes and steps, for all the decision diagrams of one system."""
MAX_VARIABLES = 5_000
_STEPS_A_STATE = 2
_MAX_COLLECTIONS = 6


class Decisions:
    """Builds the decision diagrams of one system, within a budget for each and one for all."""

    def __init__(self) -> None:
        self._spent = 0

    def build(self, describe: Callable[["DecisionBuilder"], BDDFunction]) -> Decision:
        """The function that `describe` writes."""
        # Setting up a large manager takes longer than a small diagram does.
        for capacity in (NODE_BUDGET // 50, NODE_BUDGET):
            builder = DecisionBuilder(capacity)
            try:
                decision = builder.export(describe(builder))
            except DDMemoryError:
                continue
            self._spent += builder.steps + len(decision.variable)
            if self._spent > WHOLE_BUDGET:
                need = f"more than the budget of {WHOLE_BUDGET:,} decision-diagram nodes and steps"
                raise _too_tangled(f"{need} in all", "ask about a part of it")
            return decision
        raise _too_tangled(f"more than the budget of {NODE_BUDGET:,} decision-diagram nodes")


def _too_tangled(
    need: str, advice: str = "share fewer units, or split the network into subsystems"
) -> ScenarioError:
    return ScenarioError(f"its networks and shared units need {need}; {advice}", "structure")


class DecisionBuilder:
    """Variables are ordered as they are met. Folding from the last keeps each step cheap."""

    def __init__(self, capacity: int) -> None:
        self._manager = BDDManager(capacity, capacity, 1)
        self._children: list[Child] = []
        self.steps = 0

    def variable(self, child: Child) -> BDDFunction:
        if len(self._children) == MAX_VARIABLES:
            raise _too_tangled(f"more than the limit of {MAX_VARIABLES:,} interdependent blocks")
        self._children.append(child)
        return self._manager.var(self._manager.add_vars(1)[0])

    def at_least(self, k: int, inputs: list[BDDFunction]) -> BDDFunction:
        self._spend(len(inputs) * min(k, len(inputs) - k + 1))
        enough, never = {0: self._manager.true()}, self._manager.false()
        for seen, works in enumerate(reversed(inputs), 1):
            # enough[j]: at least j of the inputs seen so far work.
            for j in range(min(k, seen), max(0, k - len(inputs) + seen - 1), -1):
                enough[j] = self._ite(works, enough[j - 1], enough.get(j, never))
        return enough[k]

    def connected(self, blocks: Mapping[str, BDDFunction], network: Network) -> BDDFunction:
        """Whether working blocks lead from in to out. `blocks` come in the order to decide them."""
        steps = []
        for step in decide(list(blocks), network):
            self._spend(_STEPS_A_STATE * len(step))
            steps.append(step)
        links: dict[State, BDDFunction] = {True: self._manager.true(), False: self._manager.false()}
        for works in reversed(list(blocks.values())):
            links = {s: self._ite(works, links[a], links[b]) for s, (a, b) in steps.pop().items()}
        (whole,) = links.values()
        return whole

    def export(self, root: BDDFunction) -> Decision:
        numbers = {self._manager.false(): DOWN, self._manager.true(): UP}
        tests = [(len(self._children), DOWN, DOWN), (len(self._children), UP, UP)]
        found = [] if root in numbers else [root]
        numbers.setdefault(root, 2)
        for test in found:
            high, low = cast(tuple[BDDFunction, BDDFunction], test.cofactors())
            for branch in (high, low):
                if branch not in numbers:
                    numbers[branch] = len(numbers)
                    found.append(branch)
            tests.append((cast(int, test.node_var()), numbers[high], numbers[low]))
        variable, if_up, if_down = np.array(tests, dtype=np.intp).T
        order = np.argsort(-variable, kind="stable")
        moved_to = np.argsort(order)
        return Decision(
            tuple(self._children),
            variable[order],
            moved_to[if_up[order]],
            moved_to[if_down[order]],
            int(moved_to[numbers[root]]),
        )

    def _ite(self, test: BDDFunction, then: BDDFunction, otherwise: BDDFunction) -> BDDFunction:
        # A diagram that only just fits would be collected again and again instead of failing.
        if self._manager.gc_count() > _MAX_COLLECTIONS:
            raise DDMemoryError
        return test.ite(then, otherwise)

    def _spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > NODE_BUDGET:
            raise _too_tangled(f"more than the budget of {NODE_BUDGET:,} decision-diagram steps")


class DecisionRule:
    """Evaluates one decision diagram a variable at a time."""

    def __init__(self, decision: Decision) -> None:
        self._decision = decision
        starts = np.flatnonzero(np.diff(decision.variable)) + 1
        bounds = pairwise([*starts.tolist(), len(decision.variable)])
        self._levels = [(int(decision.variable[a]), slice(a, b)) for a, b in bounds]
        self.workspace = self.steps = 3 * len(decision.variable)

    def combine(self, up: Array, down: Array) -> tuple[Array, Array]:
        works, fails = self._sweep(up, down)[self._decision.root]
        return works[None], fails[None]

    def importance(self, up: Array, down: Array) -> Array:
        chances = self._sweep(up, down)
        reached = np.zeros_like(chances[:, 0])
        reached[self._decision.root] = 1
        importance = np.zeros_like(up)
        for variable, tests in reversed(self._levels):
            if_up, if_down = self._decision.if_up[tests], self._decision.if_down[tests]
            high, low, here = chances[if_up], chances[if_down], reached[tests]
            # Subtract whichever pair is smaller, to keep the digits.
            gain = np.where(high[:, 0] < low[:, 1], high[:, 0] - low[:, 0], low[:, 1] - high[:, 1])
            importance[variable] = (here * gain.clip(0)).sum(axis=0)
            np.add.at(reached, if_up, here * up[variable])
            np.add.at(reached, if_down, here * down[variable])
        return importance

    def _sweep(self, up: Array, down: Array) -> Array:
        """For each test, the chances that it ends in UP and in DOWN."""
        chances = np.zeros((len(self._decision.variable), 2, up.shape[1]))
        chances[UP, 0] = chances[DOWN, 1] = 1
        for variable, tests in self._levels:
            chances[tests] = (
                up[variable] * chances[self._decision.if_up[tests]]
                + down[variable] * chances[self._decision.if_down[tests]]
            )
        return chances
