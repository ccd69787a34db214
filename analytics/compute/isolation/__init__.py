"""On a server, work that a visitor's input can make large runs where it can be stopped.

>>> isolated(pow, 2, 10)
1024

That ran here, as it does for any program or command. Once `overhaul serve` has opened a pool, the
same call runs in a worker process, capped in time and memory. `pool` watches over each job, `turns`
says whose is next, `nursery` starts the processes and `worker` is what runs in them.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import TYPE_CHECKING, TypeVar, TypeVarTuple

__all__ = ["isolated", "isolating", "on_behalf_of", "pool"]

if TYPE_CHECKING:
    from analytics.compute.isolation.pool import Pool

Arguments = TypeVarTuple("Arguments")
Output = TypeVar("Output")

_pools: list["Pool"] = []
_visitor = ContextVar("visitor", default="")


def isolated(
    function: Callable[[*Arguments], Output], *arguments: *Arguments, seconds: float | None = None
) -> Output:
    """What `function` returns or raises, with its progress. `seconds` tightens the time limit.

    In a worker it has copies of its arguments, may be started twice, and may be ended at any
    moment: so let it return its work, and save that afterwards. Passing a limit is a
    `ScenarioError`. Whatever the progress watcher raises ends the work.
    """
    if not _pools:
        return function(*arguments)
    return _pools[-1].run(partial(function, *arguments), _visitor.get(), seconds)


@contextmanager
def isolating(pool: "Pool") -> Iterator[None]:
    """Send the `isolated` work of every thread to `pool`."""
    _pools.append(pool)
    try:
        yield
    finally:
        _pools.remove(pool)


@contextmanager
def on_behalf_of(visitor: str) -> Iterator[None]:
    """Say whose work this is, so that one visitor's many tabs do not push others back."""
    token = _visitor.set(visitor)
    try:
        yield
    finally:
        _visitor.reset(token)
