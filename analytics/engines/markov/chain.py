"""Every state that a part can reach, with identical units merged, and what they add up to."""

from functools import cached_property

import numpy as np
from scipy import sparse

from analytics.compute.arrays import Array, Indices
from analytics.compute.budget import Budget
from analytics.engines.long_run import LongRun
from analytics.engines.markov import solving
from analytics.engines.markov.rules import NOBODY, Rules, States
from analytics.errors import ScenarioError
from analytics.model.diagram.output import Levels
from analytics.model.equipment import CAUSES, Equipment
from analytics.model.wiring import Wiring

MAX_STATES = 250_000
MAX_STATES_OVER_TIME = 500
_MAX_UNITS = 3_000
_MAX_CELLS = 60_000_000  # moves × units, which is what exploring costs
CELLS = Budget(5 * _MAX_CELLS)
"""For all the chains of one job."""
_PRODUCTS_A_CELL = 100  # over time, the cost is that of multiplying matrices


class Chain:
    """`moves` holds sources, rates, targets and culprits; `failures` the fields of `Failures`."""

    def __init__(
        self,
        equipment: Equipment,
        wiring: Wiring,
        rules: Rules,
        states: States,
        moves: list[np.ndarray],
        failures: list[np.ndarray],
    ) -> None:
        self._equipment, self._wiring, self._rules, self._states = equipment, wiring, rules, states
        self._moves, self._failures = moves, failures
        sources, rates, targets, _ = moves
        self._rates = sparse.csr_array((rates, (sources, targets)), shape=(len(states),) * 2)
        self._takes_time = ~rules.is_fleeting(states)
        # Queues multiply the states, but not the patterns of working units.
        up = rules.is_up(states)
        _, firsts, self._pattern = np.unique(_keys(up), return_index=True, return_inverse=True)
        self._up = up[firsts].T

    @cached_property
    def _outputs(self) -> Array:
        return self._wiring.output(self._up)

    def long_run(self) -> LongRun | None:
        """None if the equations would not settle."""
        if (chances := solving.steady_state(self._rates)) is None:
            return None
        chances /= chances[self._takes_time].sum()
        shares, outputs = chances * self._takes_time, self._outputs[self._pattern]
        sources, rates, targets, culprits = self._moves
        stops = (outputs[sources] > 0) & (outputs[targets] == 0) & (culprits != NOBODY)
        outages = self._by_component(culprits[stops], (chances[sources] * rates)[stops])
        sources, rates, units, finds_no_part = self._failures
        stockouts = self._by_component(units, chances[sources] * rates * finds_no_part)
        failures = self._by_component(units, chances[sources] * rates)
        distinct, level_of = np.unique(outputs, return_inverse=True)

        states, units = np.nonzero(~self._rules.is_up(self._states))
        cells = (
            self._wiring.rows[units] * len(CAUSES) + self._rules.causes(self._states)[states, units]
        )
        time_down, blame = (
            _sums(cells, weights, len(failures) * len(CAUSES)).reshape(-1, len(CAUSES))
            for weights in (
                shares[states],
                shares[states] * self._blame()[units, self._pattern[states]],
            )
        )
        costs = failures * [component.failure_cost for component in self._equipment.in_use]
        levels = Levels(distinct, _sums(level_of, shares))
        own = failures, costs, outages, 0 * outages, time_down, blame
        return LongRun(levels, *own, demands=failures, stockouts=stockouts)

    def from_new(
        self, horizon: float, *, beyond: bool = False
    ) -> tuple[Array, Array, Array, Array]:
        """Times, the chances of being up and down, and the rate at which its units fail.

        With `beyond`, the times go on past `horizon` until it can hardly be up any more.
        """
        works = self._outputs[self._pattern] > 0
        sources, rates, *_ = self._failures
        failing = _sums(sources, rates, len(works))
        figures = np.c_[works, ~works & self._takes_time, failing]
        _spend(len(works) ** 3 / _PRODUCTS_A_CELL)
        times, found = solving.over_time(self._rates, figures, horizon, beyond=beyond)
        return times, found[:, 0], found[:, 1], found[:, 2]

    def _by_component(self, units: Indices, weights: Array) -> Array:
        return _sums(self._wiring.rows[units], weights, len(self._equipment.layout.components))

    def _blame(self) -> Array:
        gains = self._gains() * ~self._up
        return gains * np.minimum(1, (1 - self._outputs) / gains.sum(axis=0).clip(1e-300))

    def _gains(self) -> Array:
        """The output that restoring each unit would bring back, in each pattern."""
        if not self._wiring.junctions:
            return self._wiring.diagram.state(
                self._up.astype(float), (~self._up).astype(float)
            ).slopes
        gains = np.zeros(self._up.shape)
        for unit, is_up in enumerate(self._up):
            if len(short := np.flatnonzero(~is_up & (self._outputs < 1))):
                restored = self._up[:, short]
                restored[unit] = True
                gains[unit, short] = self._wiring.output(restored) - self._outputs[short]
        return gains


def chain_of(
    equipment: Equipment, *, repaired: bool = True, most: int = MAX_STATES
) -> Chain | None:
    """None if it is too large. Every time is taken to be exponential, with its own mean."""
    if equipment.layout.units > _MAX_UNITS:
        return None
    wiring = Wiring(equipment)
    rules = Rules(equipment, wiring, repaired=repaired)
    fresh = rules.all_new
    states, numbers = [fresh], {int(_keys(fresh)[0]): 0}
    moves, failures, cells = [], [], 0
    while len(fresh):
        standing_for = _standing_for(fresh, wiring)
        more = np.count_nonzero(standing_for * ~rules.is_waiting(fresh)) * fresh.shape[1]
        if (cells := cells + more) > _MAX_CELLS or len(numbers) > most:
            return None
        _spend(more)
        first, known = len(numbers) - len(fresh), len(numbers)
        found, failed = rules.moves(fresh, standing_for)
        _sort_alike(found.targets, wiring)
        keys, firsts, which = np.unique(
            _keys(found.targets), return_index=True, return_inverse=True
        )
        targets = np.array([numbers.setdefault(key, len(numbers)) for key in keys.tolist()], int)
        moves.append((first + found.sources, found.rates, targets[which], found.culprits))
        failures += [each._replace(sources=first + each.sources) for each in failed]
        fresh = found.targets[firsts[targets >= known]]
        states.append(fresh)
    columns = ([np.concatenate(c) for c in zip(*rows, strict=True)] for rows in (moves, failures))
    return Chain(equipment, wiring, rules, np.vstack(states), *columns)


def _spend(cells: float) -> None:
    if not CELLS.spend(cells):
        raise ScenarioError(
            "its standby groups and stocks have too many states to solve them all within the "
            "budget; ask about a part of it, use copies of like groups, or simulate",
            "system",
        )


def _sums(bins: Indices, weights: Array, count: int = 0) -> Array:
    return np.bincount(bins, weights, count).astype(float)


_SALT = np.random.default_rng(0).integers(2**62, 2**63, 2 * _MAX_UNITS, dtype=np.int64) | 1


def _keys(rows: np.ndarray) -> Indices:
    """A 64-bit hash along the last axis. Among a million states, none collide bar 1 in 10⁷."""
    return rows @ _SALT[: rows.shape[-1]]


def _sort_alike(states: States, wiring: Wiring) -> None:
    """States that differ only by a swap of identical blocks become the same."""
    for units in wiring.alike:
        blocks = states[:, units]
        order = np.argsort(_keys(blocks), axis=1)
        states[:, units] = np.take_along_axis(blocks, order[:, :, None], axis=1)


def _standing_for(states: States, wiring: Wiring) -> Array:
    """Of identical blocks in the same state, the first moves for them all."""
    weights = np.ones((len(states), len(wiring.rows)))
    in_standby = {unit for group in wiring.groups for units in group.members for unit in units}
    for units in wiring.alike:
        if units[0, 0] in in_standby:  # there some of them run and some wait
            continue
        blocks = states[:, units]
        is_first = np.ones(blocks.shape[:2], bool)
        is_first[:, 1:] = (blocks[:, 1:] != blocks[:, :-1]).any(axis=2)
        counts = np.zeros(is_first.size)
        starts = np.flatnonzero(is_first)
        counts[starts] = np.diff(starts, append=is_first.size)
        weights[:, units] *= counts.reshape(*is_first.shape, 1)
    return weights
