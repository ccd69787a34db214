"""Backward induction over elements and age: what a machine's life adds up to under a rule.

Elements are only ever lost, so each count depends on itself and the counts below it. Taking them
from the fewest up, each is one linear equation in wear, integrated from the oldest age back with
exact exponential weights. *Totals* have the shape (3, age): time, element-time lost and repairs.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.linalg.lapack import dtbtrs

from analytics import progress
from analytics.arrays import Array, Mask
from analytics.assets.declining_output.grid import Grid
from analytics.assets.declining_output.machine import Machine

Decide = Callable[[int, Array], Mask]
"""From the elements left and the totals if it is repaired, at the youngest ages: repair or not."""


class Cycle(NamedTuple):
    """Averages from one replacement to the next."""

    length: float
    repairs: float
    shortfall: float


def induct(
    machine: Machine, grid: Grid, fewest: int, decide: Decide, shortfall: float
) -> tuple[Cycle, Array]:
    """Follow `decide`, but always replace below `fewest` elements.

    Also return the prospects, by elements lost and age: what the machine earns from the next
    failure on, over a rate with this `shortfall`.
    """
    counts = machine.units - fewest + 1
    totals = np.zeros((counts, 3, len(grid.wear)))
    prospects = np.zeros((counts, len(grid.wear)))
    prices = np.array([shortfall, -machine.unit_profit, -machine.repair_cost])
    widths = np.diff(grid.wear)
    replacing = _Integral(widths, 1.0)
    for row, elements in enumerate(range(fewest, machine.units + 1)):
        progress.report("Weighing repair against replacement", row, counts)
        run = grid.next_run
        next_run = np.array([run, (machine.units - elements) * run, np.ones_like(run)])
        lost, chances = _losses(elements, row, machine.loss_probability)
        below = totals[row - lost.stop + 1 : row - lost.start + 1]
        after_loss = (chances @ below.reshape(len(below), next_run.size)).reshape(3, -1)
        any_loss = float(machine.share_lost(elements)) if elements else 0.0
        branches = {
            False: (replacing, after_loss),
            True: (_Integral(widths, any_loss), after_loss + (1 - any_loss) * next_run),
        }
        later, repaired = _back_through_ages(elements, next_run, branches, decide)
        totals[row] = (next_run + later) * repaired
        prospects[machine.units - elements] = prices @ later
    time, idle, repairs = later[:, 0]
    length = machine.life.mean_time + time
    cost = machine.unit_profit * idle + machine.repair_cost * repairs + machine.replacement_cost
    return Cycle(length, repairs, cost / length), prospects


class _Integral:
    """∫ exp(−rate × y) source(wear + y) dy, for a source that is straight between grid points."""

    def __init__(self, widths: Array, rate: float) -> None:
        exponent = rate * widths
        decay, whole = np.exp(-exponent), special.exprel(-exponent)
        far = np.where(exponent < 1e-5, 0.5 - exponent / 3, (whole - decay) / exponent)
        self._near, self._far = widths * (whole - far), widths * far
        self._band = np.array([np.append(0, -decay), np.ones(len(widths) + 1)], order="F")

    def back_from(self, end: int, value: Array, source: Array) -> Array:
        """Its values at the points up to `end`, where it is `value`."""
        cells = self._near[:end] * source[:, :end] + self._far[:end] * source[:, 1 : end + 1]
        known = np.concatenate([cells, value[:, None]], axis=1)
        return dtbtrs(self._band[:, : end + 1], known.T, diag="U")[0].T


def _back_through_ages(
    elements: int, next_run: Array, branches: dict[bool, tuple[_Integral, Array]], decide: Decide
) -> tuple[Array, Mask]:
    """The totals after the next run, a stretch of ages with the same decision at a time."""
    later, end = np.zeros_like(next_run), next_run.shape[1] - 1
    repaired = decide(elements, next_run)
    while end > 0:
        choice = bool(repaired[end])
        integral, source = branches[choice]
        later[:, : end + 1] = integral.back_from(end, later[:, end], source)
        repaired[:end] = decide(elements, next_run[:, :end] + later[:, :end])
        end = int(np.flatnonzero(repaired[:end] != choice).max(initial=0))
    return later, repaired


def _losses(elements: int, most: int, chance: float) -> tuple[range, Array]:
    """The numbers from 1 to `most` that one failure can plausibly destroy.

    Their chances come with the most lost first, as the rows of the totals do.
    """
    mean = elements * chance
    spread = 7 * math.sqrt(mean * (1 - chance)) + 10
    stop = min(most, math.ceil(mean + spread)) + 1
    span = range(min(max(1, math.floor(mean - spread)), stop), stop)
    lost = np.arange(span.start, span.stop)[::-1]
    ways = -math.log(elements + 1) - special.betaln(lost + 1, elements - lost + 1)
    kept = special.xlog1py(elements - lost, -chance)
    return span, np.exp(ways + special.xlogy(lost, chance) + kept)
