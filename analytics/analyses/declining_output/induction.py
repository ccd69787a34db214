"""Backward induction over elements and age: what a machine's life adds up to under a rule.

Elements are only ever lost, so each count depends on itself and the counts below it. Taking them
from the fewest up, each is one linear equation in wear, integrated from the oldest age back with
exact exponential weights. *Totals* have the shape (3, age): time, element-time lost and repairs.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.linalg.lapack import dtbtrs

from analytics.analyses.declining_output.grid import Grid
from analytics.analyses.declining_output.machine import Machine
from analytics.compute import progress
from analytics.compute.arrays import Array, Mask

_BLOCK = 32  # counts of elements that share one matrix product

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
    for row, after_loss in enumerate(_after_losses(totals, fewest, machine.loss_probability)):
        progress.report("Weighing repair against replacement", row, counts)
        elements, run = fewest + row, grid.next_run
        next_run = np.array([run, (machine.units - elements) * run, np.ones_like(run)])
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


def _after_losses(totals: Array, fewest: int, chance: float) -> Iterator[Array]:
    """For each row of the totals, the rows below it weighed by the chance of falling to them.

    The caller fills in each row before asking for the next. What lies below a whole block of rows
    is weighed in one product, which is much quicker than a product for each.
    """
    flat = totals.reshape(len(totals), -1)
    log_factorials = special.gammaln(np.arange(fewest + len(totals)) + 1)
    for first in range(0, len(totals), _BLOCK):
        elements = fewest + np.arange(first, min(first + _BLOCK, len(totals)))[:, None]
        mean = elements * chance
        spread = 7 * np.sqrt(mean * (1 - chance)) + 10
        reach = [(elements - mean - spread).min(), (elements - mean + spread).max() + 1]
        left = np.arange(*np.clip(reach, fewest, elements.max()).astype(int))
        lost = (elements - left).clip(0)
        ways = log_factorials[elements] - log_factorials[lost] - log_factorials[left]
        logs = ways + special.xlogy(lost, chance) + special.xlog1py(left, -chance)
        chances = np.exp(np.where((lost > 0) & (abs(lost - mean) <= spread), logs, -np.inf))
        low, known = left.min(initial=elements.max()) - fewest, left.searchsorted(fewest + first)
        below = flat[low : low + len(left)]
        for own, earlier in zip(chances, chances[:, :known] @ below[:known], strict=True):
            yield (earlier + own[known:] @ below[known:]).reshape(3, -1)
