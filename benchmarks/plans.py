"""Plans and importances beside RePyability, and a plan beside itself on ten times the units."""

import math
from functools import partial
from typing import Any

import analytics
from analytics import examples
from benchmarks.systems import as_repyability, distinct_units, fleet
from benchmarks.timing import Row, scaling_rows, timed


def measure() -> list[Row]:
    # Each target binds: the cheapest plan misses it, and the most available one passes it.
    plan = {"analysis": "preventive", "intervals": "per-component"}
    small, large = (
        partial(_run, plan | {"system": fleet(plants), "min_availability": target})
        for plants, target in ((10, 0.98), (100, 0.999999))
    )
    return [_ten_intervals(), *_mixed_plans(), _importances(), *scaling_rows("Plan", small, large)]


def _ten_intervals() -> Row:
    system = distinct_units(examples.system("six-component"))
    for component in system["components"].values():
        component |= {"pm_cost": 1, "failure_cost": 5, "pm_downtime": 2}
    scenario = {"analysis": "preventive", "intervals": "per-component", "min_availability": 0.82}
    ours = partial(_run, scenario | {"system": system})

    def theirs() -> Any:
        diagram = as_repyability(system, preventive=True)
        return diagram.optimal_replacement_intervals(min_availability=0.82)

    def check() -> None:
        _agree(ours().metrics["cost_rate"], theirs().cost_rate, 1e-5)

    work = "Ten age intervals under an 82% floor"
    return Row(work, "RePyability", timed(ours), timed(theirs, 2), times_faster=20, check=check)


def _mixed_plans() -> list[Row]:
    """As built, no part has a warning time, so also with one made up for every part."""
    scenario = examples.data("lock-and-dam") | {"policy": "mixed"}
    warned = examples.system("lock-and-dam")
    for component in warned["components"].values():
        component |= {"warning_time": 0.25, "inspection_cost": 200, "detection": 0.8}
    plans = {"": scenario, ", every part with a warning time": scenario | {"system": warned}}
    return [
        Row(
            f"Mixed plan for the lock and dam{more}",
            "the clock",
            timed(partial(_run, plan)),
            0.5,
            at_most=1,
        )
        for more, plan in plans.items()
    ]


def _importances() -> Row:
    system = distinct_units(examples.system("lock-and-dam"))
    measures = ("birnbaum", "criticality", "structural")
    ours = partial(_run, {"analysis": "availability", "system": examples.system("lock-and-dam")})

    def theirs() -> list[Any]:
        diagram = as_repyability(system)
        importances = [getattr(diagram, f"{name}_importance")() for name in measures]
        return [diagram.mean_availability(), *importances]

    def check() -> None:
        result, (availability, *importances) = ours(), theirs()
        _agree(result.metrics["availability"], availability, 1e-9)
        for name, by_unit in zip(measures, importances, strict=True):
            total = sum(by_unit[unit] for unit in system["components"])
            _agree(result.tables["importance"][name].sum(), total, 1e-6)

    work = "Lock-and-dam availability and every importance"
    return Row(work, "RePyability", timed(ours), timed(theirs), times_faster=1, check=check)


def _run(scenario: dict[str, Any]) -> analytics.Result:
    return analytics.run(scenario, remember=False)


def _agree(ours: float, theirs: float, tolerance: float) -> None:
    if not math.isclose(ours, theirs, rel_tol=tolerance):
        raise AssertionError(f"the answers differ: {ours} and {theirs}")
