"""The time until a shop runs out of spares, simulated for any lives and repairs.

All runs advance together, a failure at a time. A run keeps two sorted lists: when each working
machine will fail, and when each of the next spares will be ready. Repairs start in order of
failure, so the repairers' own finishing times are the last entries of the second list.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analytics.compute import progress
from analytics.compute.arrays import Array
from analytics.distributions import Continuous

EVENT_BUDGET = 50_000_000
"""In failures of a small shop. A failure counts for more where there are more clocks to sort."""

_BATCH_CLOCKS = 200_000
_STEP_EVENTS = 300  # NumPy's overhead for a step, however few runs are left in it


class Shop(NamedTuple):
    working: int
    spares: int
    repairers: int
    life: Continuous
    repair: Continuous

    @property
    def clocks(self) -> int:
        """Machines that do not age fail as one stream, which one clock can stand for."""
        return 1 if self.life.ageing == "constant" else self.working

    @property
    def event_weight(self) -> float:
        return 1 + (self.clocks + self.spares) / 25

    @property
    def first_batch(self) -> int:
        """Runs that must all finish within the budget, so a large shop starts with fewer."""
        return min(100, max(20, round(2_000 / self.event_weight)))


@dataclass(frozen=True)
class Sample:
    """Times to stop. If `cut_short`, some runs had not stopped, so the mean is only a floor."""

    times: Array
    events: float
    cut_short: bool = False

    @property
    def mean(self) -> float:
        return float(self.times.mean())

    @property
    def sd(self) -> float:
        return float(self.times.std(ddof=1))

    @property
    def standard_error(self) -> float:
        return self.sd / math.sqrt(len(self.times))

    def survival(self, times: Array) -> Array:
        return 1 - np.sort(self.times).searchsorted(times, side="right") / len(self.times)


def is_too_rare(shop: Shop, failures_per_run: float) -> bool:
    """Whether the first batch would overrun the budget. Its longest run is five times the mean."""
    per_failure = shop.first_batch * shop.event_weight + 5 * _STEP_EVENTS
    return failures_per_run * per_failure > EVENT_BUDGET


def simulate(
    shop: Shop, runs: int, seed: int, budget: float = EVENT_BUDGET, enough: float = math.inf
) -> Sample:
    """As many of `runs` as fit the budget. It gives up once the mean is known to pass `enough`."""
    rng = np.random.default_rng(seed)
    first, steps = _batch(shop, min(runs, shop.first_batch), rng, budget, enough)
    if first.cut_short:
        return first
    batches, events, done = [first.times], first.events, len(first.times)
    per_run = (events - steps * _STEP_EVENTS) / done
    largest = max(1_000, _BATCH_CLOCKS // (shop.clocks + shop.spares))
    # A batch is sized to finish: dropping the runs that outlast the budget would bias the mean.
    while (
        size := min(runs - done, largest, (budget - events - 2 * steps * _STEP_EVENTS) // per_run)
    ) > 0:
        with progress.watch(None):
            batch, _ = _batch(shop, int(size), rng, 2 * budget, math.inf)
        events += batch.events
        if batch.cut_short:
            return Sample(np.concatenate([*batches, batch.times]), events, cut_short=True)
        batches.append(batch.times)
        done += len(batch.times)
        progress.report("Simulating", int(100 * min(1, max(done / runs, events / budget))), 100)
    return Sample(np.concatenate(batches), events)


def _batch(
    shop: Shop, runs: int, rng: np.random.Generator, budget: float, enough: float
) -> tuple[Sample, int]:
    """The sample, and the number of steps that its longest run took."""
    pace = shop.clocks / shop.working
    due = np.sort(pace * shop.life.sample(rng, (shop.clocks, runs)), axis=0)
    events, steps = float(due.size), 0
    if not shop.spares:
        return Sample(due[0].copy(), events), steps
    ready = np.zeros((shop.spares, runs))
    next_free = max(0, shop.spares - shop.repairers)
    times, running = np.zeros(runs), np.arange(runs)
    while running.size:
        progress.report("Simulating the first runs", int(events), math.ceil(budget))
        # Few runs take many steps between checks. Steps after a run's stop are ignored.
        block = max(2, min(steps // 4, 8_192 // running.size))
        lives = pace * shop.life.sample(rng, (block, running.size))
        repairs = shop.repair.sample(rng, lives.shape)
        failed, needed = np.empty_like(lives), np.empty_like(lives)
        for now, spare_at, life, repair in zip(failed, needed, lives, repairs, strict=True):
            now[:], spare_at[:] = due[0], ready[0]
            _replace_first(ready, np.maximum(now, ready[next_free]) + repair)
            _replace_first(due, now + life)
        stops = np.where(needed > failed, failed, np.inf).min(axis=0)
        times[running] = np.minimum(stops, due[0])
        steps += block
        events += block * (running.size * shop.event_weight + _STEP_EVENTS)
        going = np.flatnonzero(np.isinf(stops))
        running, due, ready = running[going], due.take(going, 1), ready.take(going, 1)
        if running.size and (events > budget or (enough < math.inf and times.mean() > enough)):
            return Sample(times, events, cut_short=True), steps
    return Sample(times, events), steps


def _replace_first(columns: Array, values: Array) -> None:
    """In each sorted column, drop the first entry and insert a value that is no smaller."""
    if len(columns) == 1:
        columns[0] = values
    else:
        raised = np.maximum(columns, values)
        np.minimum(raised[:-1], columns[1:], out=raised[:-1])
        columns[:] = raised
