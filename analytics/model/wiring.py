"""Equipment written out unit by unit, for the solvers that follow each unit's state."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Array, Indices, Mask
from analytics.model.blocks import Block, Gate, Network, Standby, with_members
from analytics.model.equipment import Equipment
from analytics.model.layout import Layout
from analytics.model.system import compiled, part_capacity_blocks


class Group(NamedTuple):
    """A standby group. A member is its units, and copies have the same number in `entries`."""

    members: list[list[int]]
    entries: list[int]
    running: int
    ageing: float
    start_failure: float


class Junction(NamedTuple):
    """Carries the least of its inputs in series, or else the sum of the first `running` that work.

    Inputs are numbered with the units first and the junctions after them.
    """

    inputs: list[int]
    is_series: bool
    k: int
    running: int


class Wiring:
    """Unit i is of the component in row `rows[i]`, and is row i of `diagram`.

    Each array in `alike` has a row of units for each of some blocks that could swap places; inner
    ones come first. The last of the `junctions` carries the output, as long as the diagram works.
    """

    def __init__(self, equipment: Equipment) -> None:
        self._layout = layout = equipment.layout
        self._row_of = {name: row for row, name in enumerate(layout.components)}
        self._rows: list[int] = []
        self._own: list[int] = []
        self._written: dict[Block, Block] = {}
        self.groups: list[Group] = []
        self.alike: list[Indices] = []
        structure = self._write_out(layout.structure)

        self.rows = np.array(self._rows)
        self.components = [equipment.components[layout.components[row]] for row in self._rows]
        self.is_shared = np.array([component.shared for component in self.components])
        self.capacities = np.array([min(c.capacity or 1.0, 1.0) for c in self.components])
        by_name = {str(unit): component for unit, component in enumerate(self.components)}
        by_unit = Layout({name: c.shared for name, c in by_name.items()}, {}, structure)
        self.diagram = compiled(by_unit)
        self.junctions: list[Junction] = []
        self._at_part_capacity = part_capacity_blocks(by_unit, by_name)
        self._numbers: dict[Block, int] = {}
        if self._at_part_capacity:
            self._junction(Gate(1, ((structure, 1),)), is_in_line=True)

    @property
    def units_by_row(self) -> list[Indices]:
        """Each component's units, from the left."""
        return np.split(np.argsort(self.rows, kind="stable"), np.bincount(self.rows).cumsum()[:-1])

    def works(self, up: Mask) -> Mask:
        """`up` has a row for each unit and a column for each case."""
        return self.diagram.chances(up.astype(float), (~up).astype(float))[0] > 0.5

    def output(self, up: Mask) -> Array:
        carried = list(up * self.capacities[:, None])
        for inputs, is_series, k, running in self.junctions:
            flows = np.array([carried[number] for number in inputs])
            working = (flows > 0).cumsum(axis=0)
            total = (flows * (working <= running)).sum(axis=0) * (working[-1] >= k)
            carried.append(flows.min(axis=0) if is_series else total)
        return self.works(up) * (carried[-1].round(12).clip(0, 1) if self.junctions else 1.0)

    def _write_out(self, block: Block) -> Block:
        """The block with a number of its own, as text, for each unit."""
        block = self._layout.resolved(block)
        if block in self._written:
            return self._written[block]
        written: Block
        if isinstance(block, str):
            written = str(len(self._rows))
            self._own += [] if self._layout.is_shared[block] else [len(self._rows)]
            self._rows.append(self._row_of[block])
        elif isinstance(block, Network):
            written = with_members(block, [self._write_out(m) for m, _ in block.members])
        else:
            written = self._write_out_gate(block)
        if not self._layout.contents(block).units:
            self._written[block] = written
        return written

    def _write_out_gate(self, gate: Gate) -> Gate:
        members, entries = [], []
        alike: dict[object, list[list[int]]] = defaultdict(list)
        for entry, (member, copies) in enumerate(gate.members):
            for _ in range(copies):
                first = len(self._own)
                members.append(self._write_out(member))
                entries.append(entry)
                alike[entry if isinstance(gate, Standby) else member].append(self._own[first:])
        self.alike += [np.array(units) for units in alike.values() if len(units) > 1 and units[0]]
        singly = tuple((member, 1) for member in members)
        if not isinstance(gate, Standby):
            return Gate(gate.k, singly)
        rules = gate.running, gate.ageing, gate.start_failure
        self.groups.append(Group(list(map(_units_of, members)), entries, *rules))
        return Standby(gate.k, singly, *rules)

    def _junction(self, block: Block, *, is_in_line: bool) -> int:
        if isinstance(block, str):
            return int(block)
        assert isinstance(block, Gate), "the system refuses a network here"
        if is_in_line or block not in self._numbers:
            is_in_line &= block.is_series
            inputs = [
                self._junction(member, is_in_line=is_in_line)
                for member, _ in block.members
                if member in self._at_part_capacity or not is_in_line  # the diagram has the rest
            ]
            running = block.running if isinstance(block, Standby) else len(inputs)
            self.junctions.append(Junction(inputs, block.is_series, block.k, running))
            if is_in_line:
                return len(self._rows) + len(self.junctions) - 1
            self._numbers[block] = len(self._rows) + len(self.junctions) - 1
        return self._numbers[block]


def _units_of(train: Block) -> list[int]:
    if isinstance(train, str):
        return [int(train)]
    return list(dict.fromkeys(unit for member, _ in train.members for unit in _units_of(member)))
