"""One section of a plant simulated alone, for a question that has no exact answer."""

import math
from typing import NamedTuple

import numpy as np

from analytics.compute.arrays import Array
from analytics.engines.long_run import LongRun
from analytics.engines.simulation.batches import MIN_RUNS, Sample, sample
from analytics.engines.simulation.setup import Setup
from analytics.model.diagram.output import Levels
from analytics.model.equipment import Equipment
from analytics.model.plan import Plan

FIRST_EVENTS = 150_000
_RUNS = 32
_EVENTS_FROM_NEW = 10_000_000
_MOST_RUNS_FROM_NEW = 400_000
_POINTS = 2_401
_FOR_EVER = 1e300


class Estimate:
    """The long run from settled runs, which can be made longer until it is precise enough."""

    def __init__(self, equipment: Equipment, plan: Plan) -> None:
        self._setup = Setup(equipment, plan)
        to_start, pace = self._setup.workload(math.inf, settled=True)
        # Staggered dates keep their offsets for a whole run, so there many runs beat long ones.
        self._longest_run = 3 * to_start / pace if self._setup.has_dates_at_random else math.inf
        self._samples: list[Sample] = []
        self._horizon = 0.0
        self.events = 0
        # A round figure, so that rival plans are mostly followed for equally long.
        self._extend_by(2.0 ** round(math.log2(FIRST_EVENTS / _RUNS / pace)), batches=2)

    def extend(self, factor: float) -> None:
        """Simulate on, until `factor` times as much has been seen."""
        self._extend_by((factor - 1) * self._horizon)

    @property
    def time_followed(self) -> float:
        return _RUNS * self._horizon

    @property
    def one_outage(self) -> float:
        """The unavailability that one more outage would have added."""
        return min(self._setup.longest_stop / self._horizon, 1) / _RUNS

    def _extend_by(self, horizon: float, batches: int = 0) -> None:
        seed, pieces = len(self._samples), max(1, math.ceil(horizon / self._longest_run))
        found = sample(
            self._setup,
            horizon=horizon / pieces,
            runs=_RUNS * pieces,
            seed=seed,
            batches=batches,
            start="settled",
            coupled=True,
        )
        self._samples.append(found)
        self._horizon += horizon
        self.events += found.events
        self.long_run = self._summed()

    def _summed(self) -> LongRun:
        setup, time = self._setup, self.time_followed
        extras = [found.extras for found in self._samples if found.extras]

        def tallied(name: str) -> Array:
            return np.sum([found.tallies[name] for found in self._samples], axis=0) / time

        times, outputs = (np.sum([e.levels[n] for e in extras], axis=0) for n in ("time", "output"))
        seen = np.r_[0, 1 + np.flatnonzero(times[1:])]
        shares = times[seen] / time
        levels = np.r_[0, outputs[seen[1:]] / times[seen[1:]], 1]
        # A section that cannot carry it all is never at full output.
        kept = len(levels) - bool(shares.sum() > 1 - 1e-9 and len(seen) > 1)
        events = np.array([tallied(name)[:-1] for name in ("failures", "services", "inspections")])
        prices = [(c.failure_cost, c.pm_cost, c.inspection_cost or 0) for c in setup.components]
        failures = events[0]
        planned = tallied("service_outages")
        by_run = [
            sum(found.runs[name].reshape(-1, _RUNS).sum(axis=0) for found in self._samples)
            / self._horizon
            for name in ("downtime", "outages", "own_cost", "lost")
        ]
        return LongRun(
            levels=Levels(levels[:kept], np.r_[shares, max(0, round(1 - shares.sum(), 12))][:kept]),
            failures=failures,
            costs=(events.T * prices).sum(axis=1) + setup.standing_costs(),
            unplanned_outages=tallied("failure_outages")[:-1],
            planned_outages=planned[:-1] + planned[-1] / len(failures),
            time_down=np.sum([e.time_down for e in extras], axis=0) / time,
            blame=np.sum([e.blame for e in extras], axis=0) / time,
            demands=tallied("demands")[:-1],
            stockouts=tallied("stockouts")[:-1],
            noise=np.transpose(by_run) - np.mean(by_run, axis=1),
        )


class FromNew(NamedTuple):
    """The chance of being down and the failures so far, at each time; and two standard errors."""

    times: Array
    down: Array
    failures: Array
    last_error: float
    average_error: float


def from_new(equipment: Equipment, horizon: float) -> FromNew:
    setup = Setup(equipment, Plan())
    to_start, pace = setup.workload(horizon, settled=False)
    runs = int(
        np.clip(_EVENTS_FROM_NEW / (to_start + pace * horizon), MIN_RUNS, _MOST_RUNS_FROM_NEW)
    )
    found = sample(
        setup, horizon=horizon, runs=runs, seed=0, start="new", coupled=True, points=_POINTS
    )
    assert found.extras
    down, failures = (
        found.extras.curve[name].cumsum()[:-1] / runs for name in ("down", "failures")
    )
    last_error = math.sqrt(max(down[-1] * (1 - down[-1]), 1 / runs) / runs)
    average_error = found.runs["downtime"].std(ddof=1) / horizon / math.sqrt(runs)
    return FromNew(np.linspace(0, horizon, _POINTS), down, failures, last_error, average_error)


def lives_without_repair(equipment: Equipment) -> Array:
    """How long it lasted in each run, shortest first."""
    runs = int(np.clip(_EVENTS_FROM_NEW / 3 / equipment.layout.units, 100, _MOST_RUNS_FROM_NEW))
    setup = Setup(equipment, Plan())
    found = sample(
        setup, horizon=_FOR_EVER, runs=runs, seed=0, start="new", coupled=True, repaired=False
    )
    return np.sort(found.runs["first_outage"])
