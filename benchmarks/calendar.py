"""Five-year calendars, plan included, against the times that a planner will wait."""

from typing import Any

import numpy as np

import analytics
from analytics import examples
from analytics.analyses.calendar import plan
from benchmarks.timing import Row, timed


def measure() -> list[Row]:
    lock, stops = examples.data("lock-and-dam-calendar"), {"setup_cost": 500}
    return [
        _row("the lock and dam", lock, 2),
        _row("the lock and dam, grouped", lock | stops, 2),
        _row("5,000 units of 100 kinds", lock | _fleet(100, 50), 10),
        _row("5,000 units of 100 kinds, grouped", lock | _fleet(100, 50) | stops, 10),
        _row("5,000 units, no two alike", lock | _fleet(5_000, 1), 10),
        _row("5,000 units, no two alike, grouped", lock | _fleet(5_000, 1) | stops, 10),
    ]


def _row(plant: str, scenario: dict[str, Any], seconds: float) -> Row:
    def uncached() -> None:
        plan.searched.cache_clear()
        analytics.run(scenario, remember=False)

    return Row(f"Calendar for {plant}", "the clock", timed(uncached, 1), seconds, at_most=1)


def _fleet(kinds: int, each: int) -> dict[str, Any]:
    """Pairs in parallel where there are several of a kind, and all else in series."""
    rng, components = np.random.default_rng(0), {}
    for kind in range(kinds):
        components[f"machine {kind}"] = {
            "life": {"dist": "weibull", "shape": rng.uniform(2, 4), "scale": rng.uniform(3, 12)},
            "repair": {"dist": "exponential", "mean": 1e-4},
            "pm_cost": 1_000,
            "failure_cost": 8_000,
            "ages": rng.uniform(0, 2, each).tolist(),
        }
    pairs = [{"copies": each // 2, "of": {"parallel": [name, name]}} for name in components]
    structure = {"series": pairs if each > 1 else list(components)}
    return {"system": {"components": components, "structure": structure}}
