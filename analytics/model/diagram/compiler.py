"""Fold a system's blocks into independent modules, each identical one built once."""

from oxidd.bdd import BDDFunction

from analytics.model.blocks import Block, Gate, Network
from analytics.model.diagram.decisions import DecisionBuilder, Decisions
from analytics.model.diagram.graph import Diagram
from analytics.model.diagram.networks import narrow_order
from analytics.model.diagram.nodes import Child, Module, Vote
from analytics.model.layout import Layout


def compile_diagram(layout: Layout) -> Diagram:
    compiler = _Compiler(layout)
    # From the inside out, so that no decision diagram is left open while another is built.
    for block in filter(layout.is_module, layout.blocks):
        compiler.module(block)
    top = compiler.module(layout.structure)
    # A vote of one on top gives even a single component a parent.
    return Diagram(layout.components, [*compiler.modules, Vote(1, (top,))])


class _Compiler:
    """Nodes are numbered from the components up, so children come before their parents."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.modules: list[Module] = []
        self._decisions = Decisions()
        self._built: dict[Block, Child] = {n: Child(i) for i, n in enumerate(layout.components)}

    def module(self, block: Block) -> Child:
        """The node for a block whose units appear nowhere else."""
        if block not in self._built:
            if isinstance(block, str):
                inner = self.module(self.layout.subsystems[block])
                self._built[block] = inner._replace(names=(block, *inner.names))
            elif isinstance(block, Gate) and all(self.is_apart(*m) for m in block.members):
                self._built[block] = self.vote(block.k, block, list(range(len(block.members))))
            else:
                decision = self._decisions.build(lambda b: _Expansion(self, b).inside(block))
                self._built[block] = self._add(decision)
        return self._built[block]

    def is_apart(self, block: Block, copies: int = 1) -> bool:
        return self.layout.is_module(block) and (
            copies == 1 or not self.layout.contents(block).shared
        )

    def vote(self, k: int, gate: Gate, positions: list[int]) -> Child:
        children = []
        for position in positions:
            member, copies = gate.members[position]
            child = self.module(member)
            children.append(Child(child.node, copies, (position, *child.place), child.names))
        return self._add(Vote(k, tuple(children)))

    def _add(self, module: Module) -> Child:
        self.modules.append(module)
        return Child(len(self.layout.components) + len(self.modules) - 1)


class _Expansion:
    """Writes out one module whose members depend on each other, down to independent variables."""

    def __init__(self, compiler: _Compiler, builder: DecisionBuilder) -> None:
        self._compiler, self._layout, self._builder = compiler, compiler.layout, builder
        self._all_shared: dict[Block, BDDFunction] = {}

    def inside(
        self, block: Gate | Network, place: tuple[int, ...] = (), names: tuple[str, ...] = ()
    ) -> BDDFunction:
        members = dict(enumerate(block.members))
        if isinstance(block, Network):
            positions = {name: position for position, name in enumerate(block.blocks)}
            works = {}
            for name in narrow_order(block):
                works[name] = self._works(block.blocks[name], (*place, positions[name]), names)
            return self._builder.connected(works, block)
        inputs = []
        if block.k in (1, block.size):
            # In series or in parallel, all the independent members act as one variable.
            apart = [i for i, member in members.items() if self._compiler.is_apart(*member)]
            if apart:
                size = sum(members.pop(position)[1] for position in apart)
                group = self._compiler.vote(1 if block.k == 1 else size, block, apart)
                inputs.append(self._builder.variable(group._replace(place=place, names=names)))
        for position, (member, copies) in members.items():
            for _ in range(copies):
                inputs.append(self._works(member, (*place, position), names))
        return self._builder.at_least(len(inputs) if block.k == block.size else block.k, inputs)

    def _works(self, block: Block, place: tuple[int, ...], names: tuple[str, ...]) -> BDDFunction:
        if block in self._all_shared:
            return self._all_shared[block]
        is_subsystem = block in self._layout.subsystems
        if self._layout.is_module(block) or (isinstance(block, str) and not is_subsystem):
            child = self._compiler.module(block)
            works = self._builder.variable(
                child._replace(place=(*place, *child.place), names=(*names, *child.names))
            )
        elif isinstance(block, str):
            works = self._works(self._layout.subsystems[block], place, (*names, block))
        else:
            works = self.inside(block, place, names)
        if not self._layout.contents(block).units:
            self._all_shared[block] = works
        return works
