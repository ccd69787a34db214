"""A plant's policies, with those of one task and one family of lives worked out together."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from analytics.compute.arrays import Array, Indices
from analytics.compute.stacking import some_of, stacked
from analytics.model.inspection import Inspect
from analytics.model.tasks import Age, Policy, Rates, RunToFailure

_BY_TASK = {policy.task: policy for policy in (RunToFailure, Age, Inspect)}
_CELLS_AT_ONCE = 16_000  # few enough to stay in the processor's cache
_ABOUT_A_GRID = 100
_FEW_HAZARD_LEVELS = np.geomspace(1e-3, 20, 14)


class Policies(tuple[Policy, ...]):
    """One for each row of a diagram."""

    @cached_property
    def tasks(self) -> tuple[str, ...]:
        return tuple(policy.task for policy in self)

    def under(self, tasks: Sequence[str]) -> "Policies":
        """With these tasks. A policy that was made before is used again, with all it has learnt."""
        if tuple(tasks) == self.tasks:
            return self
        policies = list(self)
        for row, (policy, task) in enumerate(zip(self, tasks, strict=True)):
            if policy.task != task:
                if (row, task) not in self._made:
                    self._made[row, task] = _BY_TASK[task](policy.component)
                policies[row] = self._made[row, task]
        other = Policies(policies)
        other._made = self._made
        return other

    @cached_property
    def _made(self) -> dict[tuple[int, str], Policy]:
        return {(row, policy.task): policy for row, policy in enumerate(self)}

    def rates(self, rows: Indices, intervals: Array) -> Array:
        """The fields of `Rates`, stacked. `intervals` has a row for each of `rows`."""
        rates = np.empty((len(Rates._fields), *intervals.shape))
        for at, policy in self._batches(rows, intervals.shape[1]):
            own = at if len(at) > 1 else at[0]
            rates[:, own] = policy.rates(intervals[own])
        return rates

    def candidates(self, *, coarse: bool) -> Iterator[tuple[Indices, Array]]:
        """Some rows at a time, with intervals to search for each: if `coarse`, for one dip."""
        for rows, policy in self._batches(np.arange(len(self)), _ABOUT_A_GRID):
            found = policy.life.age_at(_FEW_HAZARD_LEVELS) if coarse else policy.candidates()
            yield rows, found.reshape(len(rows), -1)

    def _batches(self, rows: Indices, width: int) -> Iterator[tuple[Indices, Policy]]:
        """Places among `rows`, and the policy that stands for them."""
        families, numbers, places = self._families
        order = np.argsort(numbers[rows], kind="stable")
        size = max(1, _CELLS_AT_ONCE // max(width, 1))
        for alike in np.split(order, np.flatnonzero(np.diff(numbers[rows[order]])) + 1):
            for start in range(0, len(alike), size):
                at = alike[start : start + size]
                if len(at) == 1:
                    yield at, self[rows[at[0]]]
                else:
                    yield at, some_of(families[numbers[rows[at[0]]]], places[rows[at]])

    @cached_property
    def _families(self) -> tuple[list[Policy], Indices, Indices]:
        """A stack for each family; and by row, the number of its family and its place in that."""
        members: dict[object, list[int]] = defaultdict(list)
        for row, policy in enumerate(self):
            members[(policy.task, policy.life.dist) if policy.stacks else row].append(row)
        numbers, places = np.empty((2, len(self)), np.intp)
        for number, rows in enumerate(members.values()):
            numbers[rows], places[rows] = number, np.arange(len(rows))
        return [stacked([self[row] for row in rows]) for rows in members.values()], numbers, places
