"""The best plan by the formulas, when each decision has only a short list of options.

A plan here is an index into each decision's list. Of options that tie, the last wins.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analytics.compute.arrays import Array, Indices
from analytics.optimise.grid_search import GridSearch
from analytics.optimise.problem import (
    TIE,
    Problem,
    best_of,
    row_by_row,
)

_WORK_AT_ONCE, _MOST_PLANS = 2_000_000, 50_000
_MOST_PAIRS = 45

Picks = tuple[int, ...]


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
