"""What every benchmark shares: a stopwatch, and a row of the report."""

import time
from collections.abc import Callable
from typing import NamedTuple


class Row(NamedTuple):
    """`ours` and `theirs` are in `unit`. Give `times_faster` or `at_most`, the target ratio."""

    work: str
    against: str
    ours: float
    theirs: float
    times_faster: float | None = None
    at_most: float | None = None
    unit: str = "s"


def best_time(work: Callable[[], object], repeats: int = 5) -> float:
    """The shortest wall time of several runs, after one to warm up."""
    work()
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)
