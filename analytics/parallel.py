"""Independent pieces of work on all cores, through joblib."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from joblib import Parallel, delayed

Item = TypeVar("Item")
Output = TypeVar("Output")


def in_parallel(
    function: Callable[[Item], Output], items: Sequence[Item], *, threads: bool = False
) -> Iterator[Output]:
    """Yield `function` of each item, in order. Use `threads` for work that releases the GIL."""
    pool = Parallel(-1, prefer="threads" if threads else "processes", return_as="generator")
    return pool(delayed(function)(item) for item in items)
