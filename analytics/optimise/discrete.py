"""The best plan when each decision has only a short list of options.

A plan here is an index into each decision's list. Of options that tie, the last wins.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from analytics.compute import progress
from analytics.compute.arrays import Array, Indices
from analytics.optimise.grid_search import GridSearch
from analytics.optimise.problem import (
    TIE,
    Problem,
    best_of,
    non_dominated,
    row_by_row,
)

_WORK_AT_ONCE, _MOST_PLANS = 2_000_000, 50_000
_MOST_PAIRS, _MOST_SUMS = 45, 1_000
_FEW_PLANS, _ROUNDS, _FINALISTS, _MOST_FINALISTS = 150, 4, 2, 5

Picks = tuple[int, ...]
Figures = Callable[[Picks], Array]
"""A plan in; its cost and loss out."""


def listed_problem(like: Problem, tables: Sequence[Array]) -> Problem:
    """`tables` has each row's four curves by option. Setting n is a row's option n − 1."""
    width = max(table.shape[1] for table in tables)
    grid = np.array([np.arange(t.shape[1] - width, t.shape[1]).clip(0) + 1.0 for t in tables])
    curves = row_by_row(lambda row, at: tables[row][:, at.astype(int) - 1])
    return replace(like, curves=curves, grid=grid)


def shortlist(problem: Problem) -> list[Indices]:
    """Of a `listed_problem` with long lists: the best plan, then its close rivals."""
    search = GridSearch(problem)
    is_in_reach = search.score(search.safest[:, None])[1][0] <= problem.ceiling
    plans = search.shortlist() if is_in_reach else [search.safest]
    return [search.settings(plan).astype(np.intp) - 1 for plan in plans]


def pick(problem: Problem) -> Indices:
    """Of a `listed_problem`: try every plan if they are few, or else every pair of changes."""
    table, rows = problem.tabulate(problem.grid), np.arange(len(problem.grid))
    most = min(_MOST_PLANS, _WORK_AT_ONCE // problem.diagram.work)
    places = [np.flatnonzero(np.diff(row, append=np.inf)) for row in problem.grid]
    if math.prod(map(len, places)) > most:
        places = [own[_unbeaten(table[1:, row, own])] for row, own in enumerate(places)]
    free = [row for row, own in enumerate(places) if len(own) > 1]

    def best_with(plan: Indices, groups: Sequence[Sequence[int]]) -> Indices:
        """Each group in turn takes every combination of its options. `plan` stands in a tie."""
        trials = []
        for group in groups:
            options = np.reshape(np.meshgrid(*(places[row] for row in group)), (len(group), -1))
            trials.append(np.repeat(plan[:, None], options.shape[1], axis=1))
            trials[-1][list(group)] = options
        plans = np.hstack([*trials, plan[:, None]])
        return plans[:, best_of(*problem.score(table[:, rows[:, None], plans]), problem.ceiling)]

    plan = np.array([own[-1] for own in places])
    if math.prod(map(len, places)) <= most:
        plan = best_with(plan, [free] if free else [])
    else:
        plan = shortlist(problem)[0] + (problem.grid.shape[1] - problem.grid[:, -1]).astype(int)
        pairs = list(itertools.islice(itertools.combinations(free, 2), most))
        if sum(len(places[a]) * len(places[b]) for a, b in pairs) <= most:
            for _ in range(_MOST_PAIRS):
                plan, before = best_with(plan, pairs), plan
                if (plan == before).all():
                    break
    return problem.grid[rows, plan].astype(np.intp) - 1


def _unbeaten(curves: Array) -> Indices:
    """The options that no other matches in every respect, unless it is an earlier equal."""
    matches = np.logical_and.reduce(curves[:, :, None] <= curves[:, None, :] * (1 + TIE))
    is_later = np.tri(curves.shape[1], k=-1) > 0
    kept = np.flatnonzero(~(matches & (is_later | ~matches.T)).any(axis=0))
    return kept if len(kept) else np.array([curves.shape[1] - 1])


def settle(
    rough: Figures, start: Picks, options: Sequence[Sequence[int]], ceiling: float, *, noisy: bool
) -> list[Picks]:
    """The likeliest plans, best first, on a model that is slow to ask.

    Each decision is changed alone. The changes, added up, point to the next plan to start from.
    """
    seen: dict[Picks, Array] = {}

    def figures(plans: list[Picks]) -> Array:
        for done, plan in enumerate(plans):
            if plan not in seen:
                progress.report("Trying plans on the full model", done, len(plans))
                with progress.watch(None):
                    seen[plan] = rough(plan)
        return np.array([seen[plan] for plan in plans])

    if not noisy and math.prod(map(len, options)) <= _FEW_PLANS:
        figures(list(itertools.product(*options)))
    anchors = [start]
    for _ in range(_ROUNDS // 2 if noisy else _ROUNDS):
        anchor = anchors[-1]
        here = figures([anchor])[0]
        changes = [
            figures([(*anchor[:at], option, *anchor[at + 1 :]) for option in own]) - here
            if len(own) > 1
            else np.zeros((1, 2))
            for at, own in enumerate(options)
        ]
        hoped = _best_sum(here, changes, ceiling)
        figures([tuple(own[place] for own, place in zip(options, hoped, strict=True))])
        if (best := _ranked(seen, ceiling)[0]) in anchors:
            break
        anchors.append(best)
    return _ranked(seen, ceiling)


def confirm(sharp: Figures, ranked: list[Picks], ceiling: float) -> Picks:
    """The best of the first few by precise figures, and of more if those miss the ceiling."""
    checked = {plan: sharp(plan) for plan in ranked[:_FINALISTS]}
    for plan in ranked[_FINALISTS:_MOST_FINALISTS]:
        if min(loss for _, loss in checked.values()) > ceiling:
            checked[plan] = sharp(plan)
    return _ranked(checked, ceiling)[0]


def _ranked(seen: dict[Picks, Array], ceiling: float) -> list[Picks]:
    """Those within the ceiling by their cost, then the rest by their loss."""

    def rank(plan: Picks) -> tuple[float, float]:
        cost, loss = seen[plan]
        return float(f"{loss:.10g}") if loss > ceiling else -1, float(f"{cost:.10g}")

    return sorted(sorted(seen, reverse=True), key=rank)


def _best_sum(base: Array, changes: list[Array], ceiling: float) -> Indices:
    """One row of each table of changes, by keeping only the efficient sums so far."""
    sums, plans = base[None], np.empty((1, 0), np.intp)
    for change in changes:
        sums = (sums[:, None] + change).reshape(-1, 2)
        kept = non_dominated(*sums.T)
        kept = kept[np.unique(np.linspace(0, len(kept) - 1, _MOST_SUMS).round().astype(int))]
        sums, plans = sums[kept], np.c_[plans[kept // len(change)], kept % len(change)]
    cost, loss = sums.clip(0).T
    return plans[best_of(cost, loss, ceiling)]
