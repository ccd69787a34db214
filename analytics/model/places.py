"""Where each unit stands: what the plant loses without it, what backs it up, how much it runs."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Array, Indices
from analytics.model.blocks import Block, Gate, Standby
from analytics.model.diagram import Diagram
from analytics.model.diagram.roster import Roster
from analytics.model.equipment import Equipment
from analytics.model.system import System
from analytics.model.use import use_by_unit
from analytics.model.wiring import Wiring

_SLOWEST = 1e-9
_CASES_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Team:
    """Members that back each other up. The plant can do without `spare` of them."""

    size: int
    spare: int


@dataclass
class Place:
    """`seats` says which member of each team the unit is part of. `pace` is how fast it ages
    for the time that it stands by, and `use` how fast for how hard it is worked.

    `loss` is the share of output lost while it alone is out, and `importance` the chance that the
    plant depends on it at a random moment.
    """

    seats: dict[Team, int] = field(default_factory=dict)
    pace: float = 1.0
    use: float = 1.0
    is_vital: bool = False
    loss: float = 0.0
    importance: float = 0.0


class _Seating(NamedTuple):
    seats: dict[Team, int]
    pace: float


def places_in(system: System, diagram: Diagram) -> dict[str, list[Place]]:
    """For each component, the places of its units from the left."""
    parts = system.in_use(diagram)
    down = np.array([p.mean_repair / (p.mean_repair + p.mean_run) for p in parts])
    places = _Walk(system, dict(zip(diagram.components, down.tolist(), strict=True))).places
    for name, part in zip(diagram.components, parts, strict=True):
        if part.relative_use:
            for place, use in zip(places[name], use_by_unit(part, len(places[name])), strict=True):
                place.use = use
    cases = np.c_[np.zeros_like(down), down]
    positions = list(diagram.positions(1 - cases, cases))
    remaining = {name: iter(units) for name, units in places.items()}
    for number in Roster(diagram).positions.tolist():
        position = positions[number]
        place = next(remaining[diagram.components[position.component]])
        alone, usually = np.broadcast_to(position.birnbaum, 2).tolist()
        place.is_vital, place.importance = alone > 0.5, usually
        if place.is_vital:
            place.seats, place.loss = {}, 1.0
    if system.has_capacities and system.downtime_cost:
        _note_lost_output(system, places)
    return places


class _Walk:
    def __init__(self, system: System, down: dict[str, float]) -> None:
        self._layout, self._down = system.layout(), down
        self.places: dict[str, list[Place]] = defaultdict(list)
        self._seen: set[Block] = set()
        self._visit(self._layout.structure, _Seating({}, 1.0))

    def _visit(self, block: Block, seating: _Seating) -> None:
        block = self._layout.resolved(block)
        contents = self._layout.contents(block)
        if not contents.units and block in self._seen:
            for name in contents.shared:
                place = self.places[name][0]
                place.seats, place.pace = seating.seats | place.seats, max(place.pace, seating.pace)
            return
        self._seen.add(block)
        if isinstance(block, str):
            self.places[block].append(Place(*seating))
            return
        members = [member for member, copies in block.members for _ in range(copies)]
        spare = len(members) - block.k if isinstance(block, Gate) else 1
        team = Team(len(members), spare)
        paces = self._paces(block) if isinstance(block, Standby) else [seating.pace] * len(members)
        for number, (member, pace) in enumerate(zip(members, paces, strict=True)):
            seats = seating.seats | {team: number} if spare else seating.seats
            self._visit(member, _Seating(seats, pace))

    def _paces(self, group: Standby) -> list[float]:
        """Earlier entries run first, and copies share alike. Later ones cover for those down."""
        paces: list[float] = []
        wanted = float(group.running)
        for member, copies in group.members:
            running = min(wanted, copies * (1 - self._share_down(member)))
            wanted -= running
            share = 1.0 if wanted >= 1 or (wanted and not paces) else running / copies
            paces += [max(share + (1 - share) * group.ageing, _SLOWEST)] * copies
        return paces

    def _share_down(self, train: Block) -> float:
        train = self._layout.resolved(train)
        if isinstance(train, str):
            return self._down[train]
        return 1 - float(np.prod([(1 - self._share_down(m)) ** n for m, n in train.members]))


def _note_lost_output(system: System, places: dict[str, list[Place]]) -> None:
    layout = system.layout()
    wiring = Wiring(Equipment(system.components, layout, {}))
    remaining = [iter(places[name]) for name in layout.components]
    units = np.arange(len(wiring.rows))

    def output_without(absent: Indices) -> Array:
        return wiring.output(units[:, None] != absent)

    full = output_without(np.array([-1]))[0]
    batches = np.array_split(units, 1 + len(units) // _CASES_AT_ONCE)
    outputs = np.concatenate([output_without(batch) for batch in batches])
    for row, output in zip(wiring.rows.tolist(), outputs.tolist(), strict=True):
        next(remaining[row]).loss = float(full - output)
