"""A folded diagram written out unit by unit, so that a change can climb from a unit to the top."""

from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Indices
from analytics.engines.simulation.records import NODE, NONE, TEST, Records
from analytics.model.diagram import Diagram
from analytics.model.diagram.nodes import DOWN, UP, Decision, Module, Vote

_LAST_VARIABLE = np.iinfo(np.int32).max


class Tree(NamedTuple):
    """With every unit up. Unit i is of the component `parts[i]`, at the node `leaves[i]`."""

    nodes: Records
    tests: Records
    leaves: Indices
    parts: Indices


def expand(diagram: Diagram) -> Tree:
    """Breadth first, which keeps a module's children next to each other."""
    tests, paths = _join_decisions(diagram)
    children = {node: _children(module) for node, module in diagram.modules.items()}
    # A module that only repeats its one child would cost memory and time for nothing.
    acts_as = list(range(diagram.root + 1))
    for node, module in diagram.modules.items():
        if len(children[node]) == 1 and module.relevant:
            acts_as[node] = acts_as[children[node][0]]

    kinds, parents, asked = [acts_as[diagram.root]], [NONE], [NONE]
    spare, first_child = [], []
    for position, kind in enumerate(kinds):
        found, below = diagram.modules.get(kind), children.get(kind, [])
        spare.append(len(below) - found.k if isinstance(found, Vote) else 0)
        first_child.append(len(kinds) if kind in paths else NONE)
        kinds.extend([acts_as[child] for child in below])
        parents += [position] * len(below)
        asked += paths.get(kind) or [NONE] * len(below)

    nodes = np.empty(len(kinds), NODE)
    nodes["parent"], nodes["spare"], nodes["first_child"] = parents, spare, first_child
    nodes["asked"], nodes["up"] = asked, 1
    leaves = np.flatnonzero(np.array(kinds) < len(diagram.components))
    return Tree(nodes, tests, leaves, np.array(kinds)[leaves])


def _children(module: Module) -> list[int]:
    return [child.node for child in module.children for _ in range(child.copies)]


def _join_decisions(diagram: Diagram) -> tuple[Records, dict[int, list[int]]]:
    """Every decision's tests in one array, and the test that each child meets when all are up."""
    answers = np.zeros(2, TEST)
    answers["variable"] = _LAST_VARIABLE
    blocks, paths, count = [answers], {}, 2
    for node, module in diagram.modules.items():
        if not isinstance(module, Decision):
            continue
        numbers = np.r_[DOWN, UP, count + np.arange(len(module.variable) - 2)]
        block = np.empty(len(numbers), TEST)
        block["variable"] = module.variable
        block["then"] = numbers[np.c_[module.if_down, module.if_up]]
        blocks.append(block[2:])
        count += len(block) - 2
        paths[node] = [NONE] * len(module.children)
        test = module.root
        while test > UP:
            paths[node][module.variable[test]] = int(numbers[test])
            test = int(module.if_up[test])
    return np.concatenate(blocks), paths
