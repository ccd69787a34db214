"""Many objects of one class as one, so that NumPy does the looping over them.

A stack has the methods of its members. Where each member has a number, it has a column of them, so
any method that broadcasts takes and gives a row for each member.

>>> from analytics.distributions import Exponential
>>> lives = stacked([Exponential(mean=2), Exponential(rate=0.25)])
>>> lives.cumulative_hazard([[1, 2], [4, 8]]).tolist()
[[0.5, 1.0], [1.0, 2.0]]
>>> some_of(lives, np.array([1])).mean_time.tolist()
[[4.0]]
"""

from collections.abc import Callable, Sequence
from operator import attrgetter
from types import FunctionType, MethodType
from typing import Any, TypeVar, cast

import numpy as np

from analytics.compute.arrays import Indices

Member = TypeVar("Member")


def stacked(members: Sequence[Member]) -> Member:
    """An attribute that holds several numbers becomes rows, and any other object a stack too."""

    def gather(name: str) -> Any:
        values = list(map(attrgetter(name), members))
        if isinstance(values[0], int | float | tuple | np.ndarray):
            return np.array(values, dtype=float).reshape(len(values), -1)
        return stacked(values)

    return cast(Member, _Stack(type(members[0]), gather))


def some_of(stack: Member, places: Indices) -> Member:
    return cast(Member, cast(_Stack, stack)[places])


class _Stack:
    """Each attribute is gathered when it is first asked for, and then kept."""

    def __init__(self, kind: type, gather: Callable[[str], Any]) -> None:
        self._kind, self._gather = kind, gather

    def __getattr__(self, name: str) -> Any:
        if isinstance(method := getattr(self._kind, name, None), FunctionType):
            return MethodType(method, self)
        return vars(self).setdefault(name, self._gather(name))

    def __getitem__(self, places: Indices) -> "_Stack":
        return _Stack(self._kind, lambda name: getattr(self, name)[places])
