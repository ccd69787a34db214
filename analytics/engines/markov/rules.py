"""What can happen next, for many states at once.

A state is a row: a code for each unit, then the parts on order for each stocked component. The
members of a standby group that run are the first that are sound, so the state need not say which.
"""

from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Array, Indices, Mask
from analytics.model.equipment import (
    REPAIR,
    WAITING_FOR_CREW,
    WAITING_FOR_PART,
    Equipment,
)
from analytics.model.wiring import Group, Wiring

States = np.typing.NDArray[np.int16]

# Higher codes are the places in the queue for a crew, and negative ones in that for a part.
UP, IN_REPAIR = 0, 1
NOBODY = -1
_INSTANT = 1e9  # times the quickest other rate


class Moves(NamedTuple):
    """From the state numbered `sources` to `targets`, set off by the failure of `culprits`."""

    sources: Indices
    rates: Array
    targets: States
    culprits: Indices

    def picked(self, rows: Indices | Mask) -> "Moves":
        return Moves(self.sources[rows], self.rates[rows], self.targets[rows], self.culprits[rows])


class Failures(NamedTuple):
    """How often each of `units` fails, in running or at a start, from each of `sources`."""

    sources: Indices
    rates: Array
    units: Indices
    finds_no_part: Mask


def together(moves: list[Moves]) -> Moves:
    return Moves(*map(np.concatenate, zip(*moves, strict=True)))


class Rules:
    def __init__(self, equipment: Equipment, wiring: Wiring, *, repaired: bool) -> None:
        components = wiring.components
        self._wiring, self.units = wiring, len(components)
        self._crews = (repaired and equipment.crews) or self.units
        self._rests = equipment.rests
        stocked = {
            row: (component.stock or 0, 1 / component.delivery.mean_time)
            for row, component in enumerate(equipment.in_use)
            if repaired and component.delivery
        }
        numbers = {row: number for number, row in enumerate(stocked)}
        self._store_of = np.array([numbers.get(row, NOBODY) for row in wiring.rows])
        self._stocks, self._delivery_rates = np.reshape(list(stocked.values()), (-1, 2)).T
        self._failure_rates = np.array([1 / c.life.mean_time for c in components])
        repairs = np.array([c.mean_repair for c in components])
        self._is_instant = (repairs == 0) & repaired
        rates = np.divide(repaired, repairs, out=np.zeros(self.units), where=repairs > 0)
        quickest = np.r_[rates, self._failure_rates, self._delivery_rates].max()
        self._repair_rates = np.where(self._is_instant, _INSTANT * quickest, rates)

    @property
    def all_new(self) -> States:
        return np.zeros((1, self.units + len(self._stocks)), np.int16)

    def is_up(self, states: States) -> Mask:
        return states[:, : self.units] == UP

    def is_waiting(self, states: States) -> Mask:
        return (states[:, : self.units] < UP) | (states[:, : self.units] > IN_REPAIR)

    def causes(self, states: States) -> Indices:
        """Why each unit is down, where it is."""
        codes = states[:, : self.units]
        return np.select(
            [codes < UP, codes > IN_REPAIR], [WAITING_FOR_PART, WAITING_FOR_CREW], REPAIR
        )

    def is_fleeting(self, states: States) -> Mask:
        """An instant repair is under way, so the state takes no time."""
        return ((states[:, : self.units] == IN_REPAIR) & self._is_instant).any(axis=1)

    def moves(self, states: States, standing_for: Array) -> tuple[Moves, list[Failures]]:
        """Each unit acts for as many identical ones as `standing_for` says."""
        takes_time = ~self.is_fleeting(states)[:, None]
        failed, failures = self._fail(states, standing_for * takes_time)
        repaired = self._repair(states, standing_for * (takes_time | self._is_instant))
        return together([failed, repaired, self._deliver(states, takes_time)]), failures

    def _fail(self, states: States, weights: Array) -> tuple[Moves, list[Failures]]:
        up = self.is_up(states)
        pace = up * 1.0
        for group in self._wiring.groups:
            for member, runs in zip(group.members, _running(group, up).T, strict=True):
                own = [unit for unit in member if not self._wiring.is_shared[unit]]
                pace[:, own] *= np.where(runs, 1, group.ageing)[:, None]
        if self._rests:
            pace *= self._wiring.works(up.T)[:, None]
        moves, units = _moves_at(states, pace * weights * self._failure_rates)
        failures = [self._break_down(moves, units)]
        moves = moves._replace(culprits=units)
        for group in self._wiring.groups:
            if group.start_failure:
                moves = self._start(group, moves, _running(group, up), failures)
        return moves, failures

    def _start(self, group: Group, moves: Moves, ran: Mask, failures: list[Failures]) -> Moves:
        """Each member that has to start either does, or fails and leaves it to the next."""
        done, started = [], ran[moves.sources]
        first_units = np.array([units[0] for units in group.members])
        while len(moves.rates):
            starting = _running(group, self.is_up(moves.targets)) & ~started
            is_open = starting.sum(axis=1) > 0
            done.append(moves.picked(~is_open))
            moves, started = moves.picked(is_open), started[is_open]
            members = starting[is_open].argmax(axis=1)
            started[np.arange(len(members)), members] = True
            dud = moves._replace(
                rates=moves.rates * group.start_failure, targets=moves.targets.copy()
            )
            failures.append(self._break_down(dud, first_units[members]))
            moves = together([moves._replace(rates=moves.rates * (1 - group.start_failure)), dud])
            moves, started = (
                moves.picked(moves.rates > 0),
                np.vstack([started] * 2)[moves.rates > 0],
            )
        return together([*done, moves])

    def _break_down(self, moves: Moves, units: Indices) -> Failures:
        """Each unit orders a part, waits for one if the shelf is bare, and then for a crew."""
        states = moves.targets
        codes = self._next_place(states)
        rows = np.flatnonzero(self._store_of[units] != NOBODY)
        stores = self._store_of[units[rows]]
        states[rows, self.units + stores] += 1
        short = states[rows, self.units + stores] - self._stocks[stores]
        codes[rows] = np.where(short > 0, -short, codes[rows])
        states[np.arange(len(units)), units] = codes
        return Failures(moves.sources, moves.rates, units, codes < UP)

    def _next_place(self, states: States) -> Indices:
        busy = (states[:, : self.units] >= IN_REPAIR).sum(axis=1)
        return IN_REPAIR + (busy + 1 - self._crews).clip(0)

    def _repair(self, states: States, weights: Array) -> Moves:
        in_repair = states[:, : self.units] == IN_REPAIR
        moves, units = _moves_at(states, in_repair * weights * self._repair_rates)
        codes = moves.targets[:, : self.units]
        codes[np.arange(len(units)), units] = UP
        codes -= codes > IN_REPAIR
        return moves

    def _deliver(self, states: States, weights: Mask) -> Moves:
        moves, stores = _moves_at(states, states[:, self.units :] * self._delivery_rates * weights)
        moves.targets[np.arange(len(stores)), self.units + stores] -= 1
        codes, place = moves.targets[:, : self.units], self._next_place(moves.targets)
        waiting = (codes < UP) & (self._store_of == stores[:, None])
        codes[...] = np.where(waiting & (codes == -1), place[:, None], codes + waiting)
        return moves


def _running(group: Group, up: Mask) -> Mask:
    sound = np.column_stack([up[:, units].all(axis=1) for units in group.members])
    return sound & (sound.cumsum(axis=1) <= group.running)


def _moves_at(states: States, rates: Array) -> tuple[Moves, Indices]:
    """A move, as yet to the same state, for each rate above 0; and the column of each."""
    sources, columns = np.nonzero(rates)
    nobody = np.full(len(sources), NOBODY)
    return Moves(sources, rates[sources, columns], states[sources], nobody), columns
