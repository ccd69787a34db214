"""Settle a choice among listed options on a model that is slow to ask, and perhaps noisy.

The figures of a choice are taken to be `Sums` of what each decision adds. Decisions are changed one
at a time to correct those sums, and the cheapest choice by them is the next to start from. The last
is checked on the precise model.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from analytics.compute import progress
from analytics.compute.arrays import Array
from analytics.engines import COST, LOSS, Assessment
from analytics.optimise.discrete import Picks
from analytics.optimise.problem import non_dominated

_CHECKS, _MOST_KEPT = 8, 2_000


@dataclass(frozen=True)
class Sums:
    """A table for each decision: cost and loss, by option. NaN is for an option not yet tried."""

    tables: Sequence[Array]
    base: Array

    @classmethod
    def unknown(cls, sizes: Sequence[int], start: Picks) -> Self:
        tables = [np.full((2, size), np.nan) for size in sizes]
        for table, pick in zip(tables, start, strict=True):
            table[:, pick] = 0
        return cls(tables, np.zeros(2))

    def figures(self, picks: Picks) -> Array:
        return self.base + sum(t[:, pick] for t, pick in zip(self.tables, picks, strict=True))

    def through(self, picks: Picks, figures: Array) -> Self:
        return replace(self, base=self.base + figures - self.figures(picks))

    @property
    def least_loss(self) -> float:
        return float(self.base[LOSS] + sum(np.nanmin(table[LOSS]) for table in self.tables))


@dataclass(frozen=True)
class SlowChoice:
    """`rough` assesses a choice, and `sharp` does so as precisely as it can.

    `nearby` gives the options worth trying from a choice, by decision. `charges` are what each
    option is known to cost, besides what `figures` gives. If the ceiling is out of reach, a loss
    within `slack` of the least will do.
    """

    rough: Callable[[Picks], Assessment]
    sharp: Callable[[Picks], Assessment]
    nearby: Callable[[Picks], Mapping[int, Sequence[int]]]
    charges: Sequence[Array]
    figures: Callable[[Picks, Assessment], Array] = lambda picks, found: found.figures
    slack: float = 0.0

    def goal(self, sums: Sums, ceiling: float) -> float:
        least = max(sums.least_loss, 0)
        return ceiling if least < ceiling else least * (1 + self.slack) + 1e-6 * self.slack

    def total(self, picks: Picks, figures: Array) -> float:
        return figures[COST] + sum(c[pick] for c, pick in zip(self.charges, picks, strict=True))

    def cheapest(self, sums: Sums, ceiling: float, margin: float = 0) -> Picks:
        costs = [t[COST] + charge for t, charge in zip(sums.tables, self.charges, strict=True)]
        losses = [table[LOSS] - np.nanmin(table[LOSS]) for table in sums.tables]
        room = max(self.goal(sums, ceiling) - sums.least_loss, 0)
        return cheapest_within(costs, losses, max(room - margin, room / 2))


def settle(
    model: SlowChoice, expected: Sums, start: Picks, ceiling: float, rounds: int
) -> tuple[Picks, Sums]:
    """The cheapest choice within the ceiling, or else the nearest; and the sums near it."""
    exact: dict[Picks, Array] = {}
    picks, anchors, sums = start, set[Picks](), expected
    while picks not in anchors and len(anchors) < rounds:
        anchors.add(picks)
        sums = _probed(model, expected, picks, exact)
        picks = model.cheapest(sums, ceiling)

    checked: dict[Picks, Array] = {}
    margin = 0.0
    while picks not in checked and len(checked) < _CHECKS:
        progress.report("Checking the choice", len(checked), len(checked) + 2)
        found = model.sharp(picks)
        checked[picks] = model.figures(picks, found)
        exact |= {} if found.is_simulated else {picks: checked[picks]}
        sums = sums.through(picks, checked[picks])
        if len(checked) > 2:
            margin += max(checked[picks][LOSS] - model.goal(sums, ceiling), 0)
        picks = model.cheapest(sums, ceiling, margin)

    # Simulated figures are compared by the sums, which have weighed their noise.
    totals = {p: model.total(p, sums.figures(p)) for p in checked if checked[p][LOSS] <= ceiling}
    totals |= {p: model.total(p, own) for p, own in exact.items() if own[LOSS] <= ceiling}
    best = min(
        sorted(totals, reverse=True), key=lambda p: float(f"{totals[p]:.10g}"), default=picks
    )
    return best, sums


def _probed(model: SlowChoice, expected: Sums, anchor: Picks, exact: dict[Picks, Array]) -> Sums:
    """`expected`, corrected near `anchor`. Figures that have no noise are added to `exact`."""

    def tried(picks: Picks) -> tuple[Assessment, Array]:
        with progress.watch(None):
            found = model.rough(picks)
        figures = model.figures(picks, found)
        if not found.is_simulated:
            exact[picks] = figures
        return found, figures

    (here, known), tables, nearby = tried(anchor), list(expected.tables), model.nearby(anchor)
    for done, (at, options) in enumerate(nearby.items()):
        progress.report("Trying choices on the full model", done, len(nearby))
        hoped = tables[at] - tables[at][:, [anchor[at]]]
        options, changes = sorted({*options, anchor[at]}), []
        for option in options:
            found, figures = tried((*anchor[:at], option, *anchor[at + 1 :]))
            changes.append(weighed(hoped[:, option], figures - known, found.noise_against(here)))
        # An option beyond those tried moves with the nearest of them.
        corrections = np.transpose(changes) - hoped[:, options]
        tables[at] = hoped + [np.interp(range(hoped.shape[1]), options, c) for c in corrections]
        tables[at][:, options] = np.transpose(changes)
    return Sums(tables, expected.base).through(anchor, known)


def weighed(expected: Array, measured: Array, error: Array) -> Array:
    """By inverse variance, where what is expected may be out by its own size, or be unknown."""
    expected = np.where(np.isnan(expected), measured, expected)
    spread = np.maximum(expected**2, measured**2 - (3 * error) ** 2)
    doubt = error**2 / np.maximum(error**2 + spread, 1e-300)
    return measured + doubt * (expected - measured)


def cheapest_within(costs: Sequence[Array], losses: Sequence[Array], room: float) -> Picks:
    """An option from each list, for the least cost with losses that add up to `room` at most.

    Kettelle's method: take in one list at a time, keeping the sums that no other beats on both.
    Each list has an option with no loss. Of options that tie, the last wins.
    """
    free = [len(cost) - 1 - int(np.nanargmin(cost[::-1])) for cost in costs]
    if sum(loss[pick] for loss, pick in zip(losses, free, strict=True)) <= room:
        return tuple(free)
    spent, lost, trail = np.zeros(1), np.zeros(1), []
    for cost, loss, cheapest in zip(costs, losses, free, strict=True):
        options = np.flatnonzero(loss <= loss[cheapest])[::-1]
        spent = np.add.outer(spent, cost[options]).ravel()
        lost = np.add.outer(lost, loss[options]).ravel()
        kept = np.flatnonzero(lost <= room)
        kept = kept[non_dominated(spent[kept], lost[kept])]
        if len(kept) > _MOST_KEPT:
            kept = kept[np.linspace(0, len(kept) - 1, _MOST_KEPT).astype(int)]
        spent, lost = spent[kept], lost[kept]
        trail.append((kept // len(options), options[kept % len(options)]))
    place, picks = -1, []
    for places, chosen in reversed(trail):
        picks.append(int(chosen[place]))
        place = places[place]
    return tuple(reversed(picks))
