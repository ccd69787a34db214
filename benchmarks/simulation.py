"""The simulator beside RePyability's Numba engine, and beside itself on ten times the units."""

import math
from functools import partial
from typing import Any

import analytics
from analytics import examples
from benchmarks.systems import as_repyability, distinct_units, fleet
from benchmarks.timing import Row, scaling_rows, timed

HORIZON, RUNS = 10_000, 1_000


def measure() -> list[Row]:
    rows = [_six_components()]
    for runs, years in ((1_000, 10), (100, 100)):
        small, large = (partial(_simulate, fleet(n), horizon=years, runs=runs) for n in (10, 100))
        rows += scaling_rows(f"{runs:,} runs of {years} years", small, large)
    return rows


def _six_components() -> Row:
    system = examples.system("six-component")
    row = beside_repyability(system, as_repyability(distinct_units(system)), HORIZON, "numba")
    return row._replace(against="RePyability, Numba", times_faster=20)


def beside_repyability(
    system: dict[str, Any], diagram: Any, horizon: float, engine: str = "auto"
) -> Row:
    ours = partial(_simulate, system, horizon=horizon, runs=RUNS)
    # Its quickest settings: all cores, and a coarse curve. Variance reduction is off.
    theirs = partial(
        diagram.availability,
        horizon,
        mc_samples=RUNS,
        seed=1,
        engine=engine,
        n_jobs=-1,
        curve_points=10,
        antithetic=False,
        control_variate=False,
        conditional=False,
    )

    def check() -> None:
        found, other = ours().metrics, theirs().mean_availability_interval()
        error = math.hypot(found["availability_se"], other.standard_error)
        if abs(found["availability"] - other.estimate) > 4 * error:
            raise AssertionError(f"the answers differ: {found['availability']}, {other.estimate}")

    work = f"{RUNS:,} simulated runs of {horizon:,} h"
    return Row(work, "RePyability", timed(ours), timed(theirs, 2), check=check)


def _simulate(system: dict[str, Any], **settings: Any) -> analytics.Result:
    scenario = {"analysis": "simulation", "system": system, "policy": "none", "seed": 1}
    return analytics.run(scenario | settings, remember=False)
