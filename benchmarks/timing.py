"""What every benchmark shares: a stopwatch, and a row of the report."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

Figure = float | Callable[[], float]
"""As a function, it is measured only if its row is asked for."""


class Row(NamedTuple):
    """`ours` and `theirs` are in `unit`. Give `times_faster` or `at_most`, the target ratio.

    `check` raises an error if the two answers differ.
    """

    work: str
    against: str
    ours: Figure
    theirs: Figure
    times_faster: float | None = None
    at_most: float | None = None
    unit: str = "s"
    check: Callable[[], None] | None = None

    def figures(self) -> tuple[float, float]:
        if self.check:
            self.check()
        ours, theirs = (f() if callable(f) else f for f in (self.ours, self.theirs))
        return ours, theirs


def timed(work: Callable[[], object], repeats: int = 5) -> Figure:
    return partial(best_time, work, repeats)


def best_time(work: Callable[[], object], repeats: int = 5) -> float:
    """The shortest wall time of several runs, after one to warm up."""
    work()
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def scaling_rows(work: str, small: Callable[[], object], large: Callable[[], object]) -> list[Row]:
    """Time and memory for 15,100 distinct units against 1,510."""
    work, against = f"{work} for 15,100 distinct units", "1,510 units"
    return [
        Row(work, against, timed(large, 2), timed(small, 2), at_most=15),
        Row(
            f"{work}, memory",
            against,
            partial(_peak, large),
            partial(_peak, small),
            at_most=15,
            unit="MB",
        ),
    ]


def _peak(work: Callable[[], object]) -> float:
    """Megabytes, as traced by Python: NumPy's and Numba's arrays included."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
