"""Model I: the repair service closes at a set time.

Profit rises with the cutoff exactly where a last repair would pay, so the best cutoff is an end
of the period or a time at which that changes. Finding it by that sign, and not by comparing
profits, tells a cutoff just short of the end from the end itself.
"""

import math

import numpy as np
from scipy import special

from analytics.analyses.delayed_repair.unit import REPAIRING, RUNNING, Unit, repair_pays
from analytics.compute.arrays import Array, Mask


def outcome(unit: Unit, cutoffs: Array) -> tuple[Array, Array]:
    """Earnings before any replacement, and the chance of losing the unit, for each cutoff."""
    failure_rate, repair_rate = unit.failure_rates[0], unit.repair_rate
    pace = failure_rate + repair_rate
    settled = -np.expm1(-pace * cutoffs)
    down = failure_rate / pace * settled
    time_down = down * cutoffs - failure_rate / pace**2 * special.gammainc(2, pace * cutoffs)
    time_up = (repair_rate * cutoffs + down) / pace
    outlook = unit.outlook(unit.period - cutoffs)
    earnings, loss_chance = (1 - down) * outlook[RUNNING] + down * outlook[REPAIRING]
    earnings += unit.revenue_rate * time_up - unit.repair_cost_rate * time_down
    return earnings, loss_chance.clip(0, 1)


def best_cutoffs(unit: Unit, replacement_costs: Array) -> Array:
    """The best cutoff for each replacement cost."""
    left, pays = _scan(unit, replacement_costs)
    rows, cells = np.nonzero(~pays[:, :-1] & pays[:, 1:])
    turns = unit.bisect(
        left[cells], left[cells + 1], lambda outlook: repair_pays(outlook, replacement_costs[rows])
    )
    always, never = np.flatnonzero(pays[:, 0]), np.flatnonzero(~pays[:, -1])
    owners = np.concatenate([never, always, rows])
    peaks = np.concatenate([0.0 * never, np.full(len(always), unit.period), unit.period - turns])
    earnings, loss_chance = outcome(unit, peaks)
    order = np.lexsort((replacement_costs[owners] * loss_chance - earnings, owners))
    return peaks[order[np.unique(owners[order], return_index=True)[1]]]


def trend(unit: Unit, replacement_cost: float) -> int:
    """1 if profit rises with the cutoff throughout, −1 if it never does, and otherwise 0."""
    _, pays = _scan(unit, np.array([replacement_cost]))
    return 1 if pays.all() else 0 if pays.any() else -1


def _scan(unit: Unit, replacement_costs: Array) -> tuple[Array, Mask]:
    """Times left, close enough to catch every turn, and whether a repair pays, by cost and time."""
    shortest = 2**10 * unit.ladder[0][0]
    left = np.geomspace(shortest, unit.period, 12 * math.ceil(math.log2(unit.period / shortest)))
    return left, repair_pays(unit.outlook(left), replacement_costs[:, None])
