"""The simulator beside RePyability's Numba engine, and beside itself on ten times the units."""

import math
import tracemalloc
from functools import partial
from typing import Any

import analytics
from analytics import examples
from benchmarks.timing import Row, best_time

HORIZON, RUNS = 10_000, 1_000


def measure() -> list[Row]:
    return [_against_repyability(), *_ten_times_the_units()]


def _against_repyability() -> Row:
    system = examples.system("six-component")
    ours = partial(_simulate, system, horizon=HORIZON, runs=RUNS)
    # Its quickest settings: all cores, and a coarse curve. Variance reduction is off.
    theirs = partial(
        _repyability_diagram(system["components"]).availability,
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


def _repyability_diagram(components: dict[str, Any]) -> Any:
    import repyability
    import surpyval

    def unit(name: str) -> dict[str, Any]:
        life, repair = components[name]["life"], components[name]["repair"]
        return {
            "reliability": surpyval.Gamma.from_params([life["shape"], 1 / life["scale"]]),
            "repairability": surpyval.Exponential.from_params([repair["rate"]]),
        }

    voters = [f"E{i}" for i in range(5)]
    links = [("in", "A"), ("in", "B"), ("A", "C"), ("B", "C"), ("C", "D"), ("F", "out")]
    links += [link for voter in voters for link in (("D", voter), (voter, "F"))]
    units = {name: unit(name[0]) for name in [*"ABCDF", *voters]}
    return repyability.RepairableRBD(links, units, k={"F": 3})


def _ten_times_the_units() -> list[Row]:
    """Ten and a hundred locks and dams, half of which must work, with no two units alike."""
    small, large = (partial(_simulate, _fleet(n), horizon=100, runs=100) for n in (10, 100))
    work, against = "Simulation of 15,100 distinct units", "1,510 units"
    return [
        Row(work, against, best_time(large, 3), best_time(small, 3), at_most=15),
        Row(f"{work}, memory", against, _peak(large), _peak(small), at_most=15, unit="MB"),
    ]


def _fleet(plants: int) -> dict[str, Any]:
    plant = examples.system("lock-and-dam")
    components: dict[str, Any] = {}

    def distinct(block: Any) -> Any:
        if isinstance(block, dict):
            key = next(key for key in ("series", "parallel", "of") if key in block)
            return block | {key: [distinct(copy) for m in block[key] for copy in _copies(m)]}
        if block in plant["subsystems"]:
            return distinct(plant["subsystems"][block])
        component, stretch = plant["components"][block], 1 + len(components) / 1e6
        life = component["life"]
        life = life | {key: life[key] * stretch for key in ("rate", "scale") if key in life}
        components[name := f"{block} {len(components)}"] = component | {"life": life}
        return name

    structure = {"k": plants // 2, "of": [distinct(plant["structure"]) for _ in range(plants)]}
    return {"components": components, "structure": structure}


def _copies(member: Any) -> list[Any]:
    has_copies = isinstance(member, dict) and "copies" in member
    return [member["of"]] * member["copies"] if has_copies else [member]


def _simulate(system: dict[str, Any], **settings: Any) -> analytics.Result:
    scenario = {"analysis": "simulation", "system": system, "policy": "none", "seed": 1}
    return analytics.run(scenario | settings, remember=False)


def _peak(work: Any) -> float:
    """Megabytes, as traced by Python: NumPy's and Numba's arrays included."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
