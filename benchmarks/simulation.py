"""The simulator beside RePyability's Numba engine, and beside itself on ten times the units."""

import math
from functools import partial
from typing import Any

import analytics
from analytics import examples
from benchmarks.systems import as_repyability, distinct_units, fleet
from benchmarks.timing import Row, best_time, scaling_rows

HORIZON, RUNS = 10_000, 1_000


def measure() -> list[Row]:
    # The lock and dam's ten years, at the default number of runs.
    small, large = (partial(_simulate, fleet(plants), horizon=10) for plants in (10, 100))
    return [_against_repyability(), *scaling_rows("Simulation", small, large)]


def _against_repyability() -> Row:
    system = examples.system("six-component")
    ours = partial(_simulate, system, horizon=HORIZON, runs=RUNS)
    # Its quickest settings: all cores, and a coarse curve. Variance reduction is off.
    theirs = partial(
        as_repyability(distinct_units(system)).availability,
        HORIZON,
        mc_samples=RUNS,
        seed=1,
        engine="numba",
        n_jobs=-1,
        curve_points=10,
        antithetic=False,
        control_variate=False,
        conditional=False,
    )
    found, other = ours().metrics, theirs().mean_availability_interval()
    error = math.hypot(found["availability_se"], other.standard_error)
    if abs(found["availability"] - other.estimate) > 4 * error:
        raise AssertionError(f"availabilities differ: {found['availability']}, {other.estimate}")
    work = f"{RUNS:,} simulated runs of {HORIZON:,} h"
    return Row(work, "RePyability, Numba", best_time(ours), best_time(theirs), times_faster=5)


def _simulate(system: dict[str, Any], **settings: Any) -> analytics.Result:
    scenario = {"analysis": "simulation", "system": system, "policy": "none", "seed": 1}
    return analytics.run(scenario | settings, remember=False)
