"""A plan as a few decisions, each with a list of options: a task and its interval."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Array
from analytics.model.tasks import NEVER

TEST = "test"
"""In place of a task: the option is a test interval, and leaves the component's task alone."""


class Option(NamedTuple):
    task: str
    interval: float


class Decision(NamedTuple):
    """`rows` are the components that it settles. Its last option is the least work."""

    rows: Sequence[int]
    options: Sequence[Option]


class Choice(NamedTuple):
    """A task and an interval for each row, and the test intervals that were chosen, by row."""

    tasks: tuple[str, ...]
    intervals: Array
    tests: Mapping[int, float]

    @classmethod
    def of(cls, tasks: Sequence[str], decisions: list[Decision], picks: Sequence[int]) -> "Choice":
        """A row that no decision settles keeps its entry of `tasks`, and is never serviced."""
        chosen, intervals, tests = list(tasks), np.full(len(tasks), NEVER), {}
        for (rows, options), pick in zip(decisions, picks, strict=True):
            task, interval = options[pick]
            for row in rows:
                if task == TEST:
                    tests[row] = interval
                else:
                    chosen[row], intervals[row] = task, interval
        return cls(tuple(chosen), intervals, tests)
