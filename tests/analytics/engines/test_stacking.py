"""Components worked out together get the answers that they get one at a time."""

import numpy as np
import pytest
from pytest import approx

from analytics.distributions import FAMILIES
from analytics.engines.formulas import TaskRows
from analytics.model.component import Component
from analytics.model.tasks import Age, MinimalRepair, RunToFailure
from analytics.optimise import intervals
from tests.support import solve


def components(count, families=tuple(FAMILIES), **more):
    rng, found = np.random.default_rng(count), {}
    for number in range(count):
        family = FAMILIES[families[number % len(families)]]
        form = family.default_form and family.default_form * rng.uniform(0.4, 1.9)
        found[f"part {number}"] = {
            "life": family.from_mean(rng.uniform(1, 6), form).model_dump(exclude_none=True),
            "repair": {"dist": "exponential", "mean": rng.uniform(0.001, 0.05)},
            "pm_downtime": rng.choice([0, 0.002]),
            "pm_cost": rng.uniform(50, 300),
            "failure_cost": rng.uniform(200, 3_000),
        } | more
    return found


@pytest.mark.parametrize("policy", [Age, MinimalRepair, RunToFailure])
def test_stacked_policies_give_each_one_its_own_rates_and_candidates(policy):
    policies = TaskRows(policy(Component(**part)) for part in components(28).values())
    rows = np.random.default_rng(0).permutation(len(policies))[:24]
    times = np.outer(1 + rows / 7, [1e-9, 0.01, 0.7, 2, 900, np.inf])
    alone = [policies[row].rates(own) for row, own in zip(rows, times, strict=True)]
    assert policies.rates(rows, times) == approx(np.stack(alone, axis=1), rel=1e-12, abs=0)
    for rows, grid in policies.candidates(coarse=False):
        assert len(rows) == 4
        assert grid == approx(np.array([policies[row].candidates() for row in rows]), rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("costs", "limits"),
    [
        ({}, {}),
        ({"downtime_cost": 1e6}, {}),
        ({"outage_cost": 1e5}, {"min_interval": 0.5}),
        ({"outage_cost": 500, "downtime_cost": 1e4}, {"max_interval": 2}),
    ],
)
def test_newton_steps_from_a_coarse_grid_are_as_cheap_as_the_full_search(
    costs, limits, monkeypatch
):
    parts = components(24, ("weibull", "gamma", "normal", "weibull", "exponential"))
    names = list(parts)
    pairs = [{"parallel": names[first : first + 2]} for first in range(0, 16, 2)]
    structure = {"series": [*pairs, {"k": 3, "of": names[16:21]}, *names[21:]]}
    system = {"components": parts, "structure": structure} | costs
    asked = {"analysis": "preventive", "system": system, "intervals": "per-component"} | limits
    full = solve(asked).metrics["cost_rate"]
    monkeypatch.setattr(intervals, "_MANY_CHOICES", 0)
    monkeypatch.delattr(intervals, "allocate")
    assert solve(asked).metrics["cost_rate"] <= full * (1 + 1e-8)


@pytest.mark.parametrize("policy", ["age", "block"])
def test_a_budget_is_the_sum_of_its_components_own(policy, monkeypatch):
    monkeypatch.setattr("analytics.engines.forecast._MOST_RUNS", 2)
    parts = components(6, ("weibull", "lognormal"), ages=[0.2])
    every = dict(zip(parts, np.linspace(0.7, 1.2, 6).tolist(), strict=True))
    calendar = {"analysis": "calendar", "time_unit": "year", "start": "2027-01-01"}

    def budget(names):
        system = {"components": {n: parts[n] for n in names}, "structure": {"series": names}}
        plan = {"policy": policy, "interval": {name: every[name] for name in names}}
        result = solve(calendar, system=system, **plan)
        return result.tables["budget"][["failures", "services", "baseline_cost"]].to_numpy()

    assert budget(list(parts)) == approx(sum(budget([name]) for name in parts), rel=1e-9)
