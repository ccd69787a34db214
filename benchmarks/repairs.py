"""Repairs that do not renew: the fit beside SurPyval, and the best overhaul beside RePyability.

Ours is the whole of `analytics.run`, which for the fit also has the trend tests and the power law.
"""

from functools import partial
from typing import Any

import numpy as np

import analytics
from analytics.model import virtual_age
from benchmarks.timing import Row, timed

ASSETS, FAILURES_EACH = 500, 20
SHAPE, SCALE = 2.5, 150.0


def measure() -> list[Row]:
    return [_fit(), _overhaul()]


def _fit() -> Row:
    from surpyval.recurrent import GeneralizedRenewal

    rng, virtual, gaps = np.random.default_rng(1), np.zeros(ASSETS), []
    for _ in range(FAILURES_EACH):
        failed_at = (virtual**SHAPE + rng.standard_exponential(ASSETS)) ** (1 / SHAPE)
        gaps.append(SCALE * (failed_at - virtual))
        virtual = 0.6 * failed_at
    ages = np.cumsum(gaps, axis=0).T
    histories = [{"failures": own, "end": own[-1]} for own in ages.tolist()]
    ours = partial(analytics.run, {"analysis": "trend", "histories": histories}, remember=False)
    assets = np.repeat(np.arange(ASSETS), FAILURES_EACH)
    theirs = partial(GeneralizedRenewal.fit, ages.ravel(), assets, kijima="ii")

    def check() -> None:
        found, model = ours().metrics, theirs()
        np.testing.assert_allclose(
            [found["restoration"], found["restoration_scale"], found["restoration_shape"]],
            [1 - model.q, *model.model.params],
            rtol=1e-3,
        )

    work = f"What a repair restores, from {ages.size:,} failures"
    return Row(work, "SurPyval", timed(ours), timed(theirs, 2), times_faster=10, check=check)


def _overhaul() -> Row:
    from repyability import Repairable
    from surpyval import Weibull
    from surpyval.recurrent import GeneralizedRenewal

    life = {"dist": "weibull", "shape": SHAPE, "scale": SCALE}
    unit = {"life": life, "restoration": 0.1, "failure_cost": 3_000, "pm_cost": 7_000}
    system = {"components": {"unit": unit}, "structure": "unit"}

    def ours() -> Any:
        virtual_age.weibull_chain.cache_clear()  # or only the first run would work out M
        return analytics.run({"analysis": "preventive", "system": system}, remember=False)

    def theirs() -> Any:
        model = GeneralizedRenewal.from_params([SCALE, SHAPE], 0.9, kijima="ii", dist=Weibull)
        repairable = Repairable(model)
        repairable.set_repair_and_overhaul_costs(cr=3_000, co=7_000)
        return repairable.optimal_overhaul_policy(seed=1)

    def check() -> None:
        """Theirs is simulated."""
        np.testing.assert_allclose(ours().metrics["cost_rate"], theirs().cost_rate, rtol=0.03)

    work = "The best overhaul interval under partial repair"
    return Row(work, "RePyability", timed(ours), timed(theirs, 2), times_faster=1, check=check)
