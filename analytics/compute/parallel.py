"""Independent pieces of work: on all cores, or on a Dask cluster.

>>> with workers(jobs=2):
...     list(in_parallel(abs, [-1, -2, -3], threads=True))
[1, 2, 3]
"""

import math
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import partial
from multiprocessing import current_process
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from joblib import Parallel, cpu_count, delayed

from analytics.errors import ScenarioError, quoted

if TYPE_CHECKING:
    from analytics.compute.cluster import Cluster

Item = TypeVar("Item")
Output = TypeVar("Output")

# About how long a process takes to start and import a solver.
_START_SECONDS = 2.0

_chosen: ContextVar[tuple[int | None, "Cluster | None"]] = ContextVar(
    "workers", default=(None, None)
)
# joblib's processes serve the whole program, and a caller that stops early kills them all.
_processes = threading.Lock()

# Stopping early is ordinary: Ctrl-C, or a changed input on a page.
warnings.filterwarnings("ignore", r"\d+ tasks .* adjusting the input task iterator", UserWarning)


@contextmanager
def workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[None]:
    """Choose where the sweeps and simulations inside this block run. The numbers are the same.

    `jobs` is the most cores to use, by default all. `scheduler` is a Dask scheduler's address.
    """
    if jobs is not None and (not isinstance(jobs, int) or jobs < 1):
        raise ScenarioError(f"must be a whole number from 1 up, not {quoted.repr(jobs)}", "jobs")
    with ExitStack() as stack:
        cluster = None
        if scheduler is not None:
            from analytics.compute.cluster import connect

            cluster = stack.enter_context(connect(scheduler))
        stack.callback(_chosen.reset, _chosen.set((jobs, cluster)))
        yield


def in_parallel(
    function: Callable[[Item], Output], items: Sequence[Item], *, threads: bool = False
) -> Generator[Output, None, None]:
    """Yield `function` of each item, in order. Use `threads` for work that releases the GIL.

    On a cluster even that work leaves this machine, so it must pickle and must not use the disk.
    """
    jobs, cluster = _chosen.get()
    task = partial(_on_one_core, function, np.geterr())
    if cluster:
        return cluster.map(task, items, jobs)
    cores = 1 if jobs == 1 or len(items) < 2 else min(jobs or len(items), cpu_count())
    if cores == 1 or (not threads and current_process().daemon):  # which may have no children
        return (function(item) for item in items)
    if threads:
        return _in_threads(task, items, cores)
    return _here_until_slow(function, task, items, cores)


def _on_one_core(function: Callable[[Item], Output], errors: Any, item: Item) -> Output:
    """The other cores have work of their own, so nested work stays on this one."""
    with workers(jobs=1), np.errstate(**errors):
        return function(item)


def _in_threads(
    task: Callable[[Item], Output], items: Sequence[Item], cores: int
) -> Generator[Output, None, None]:
    """Not through joblib, which looks for finished work only every 10 ms."""
    pool = ThreadPoolExecutor(cores)
    try:
        yield from pool.map(task, items)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _here_until_slow(
    function: Callable[[Item], Output],
    task: Callable[[Item], Output],
    items: Sequence[Item],
    cores: int,
) -> Generator[Output, None, None]:
    """Work in this process until the pace shows that starting others would pay."""
    spent = -_START_SECONDS / 2  # the first item may import its solver
    for done, item in enumerate(items, 1):
        started = time.perf_counter()
        output = function(item)
        spent += time.perf_counter() - started
        yield output
        left = len(items) - done
        saving = spent / done * (left - math.ceil(left / cores))
        if saving > _START_SECONDS and _processes.acquire(blocking=False):
            try:
                pool = Parallel(cores, backend="loky", return_as="generator", max_nbytes=None)
                yield from pool(map(delayed(task), items[done:]))
            except BrokenExecutor:
                reason = "a worker process died, perhaps for lack of memory; try fewer"
                raise ScenarioError(reason, "jobs") from None
            finally:
                _processes.release()
            return
