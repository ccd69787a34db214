"""Simulated figures beside exact ones. Seeds are fixed, so each test always sees the same runs."""

import math

import numpy as np
import pytest
from pydantic import TypeAdapter
from scipy import stats

from analytics import examples
from analytics.distributions import Distribution
from tests.support import solve

FAMILIES = [
    {"dist": "exponential", "rate": 0.1},
    {"dist": "weibull", "shape": 0.7, "scale": 9},
    {"dist": "weibull", "shape": 1, "scale": 9},
    {"dist": "weibull", "shape": 3, "scale": 11},
    {"dist": "gamma", "shape": 0.4, "scale": 20},
    {"dist": "gamma", "shape": 3, "scale": 3},
    {"dist": "gamma", "shape": 7.5, "scale": 1.2},
    {"dist": "lognormal", "median": 8, "error_factor": 2},
    {"dist": "normal", "mean": 4, "sd": 8},
    {"dist": "uniform", "low": 3, "high": 31},
]
every_family = pytest.mark.parametrize("times", FAMILIES, ids=lambda times: times["dist"])


def exponential(mean):
    return {"dist": "exponential", "mean": mean}


def unit(life, repair, **more):
    return {"life": exponential(life), "repair": exponential(repair), **more}


def alone(**component):
    return {"components": {"u": component}, "structure": "u"}


def simulate(system, **settings):
    return solve({"analysis": "simulation", "system": system, "runs": 100, "seed": 1} | settings)


def assert_near(result, **expected):
    """Within four standard errors, which are small enough for that to mean something."""
    for metric, value in expected.items():
        error = result.metrics[f"{metric}_se"]
        assert 0 < error < 0.02 * (1 - value if metric == "availability" else value)
        assert result.metrics[metric] == pytest.approx(value, abs=4 * error), metric


@pytest.mark.parametrize(
    ("policy", "schedule", "cost", "availability"),
    [
        ("block", "staggered", 112.34602, 0.80569894),
        ("block", "together", 110.65039, 0.88196383),
        ("minimal-repair", "staggered", 136.40518, 0.78837587),
    ],
)
def test_six_components_under_each_policy(policy, schedule, cost, availability):
    plan = {"policy": policy, "schedule": schedule, "interval": 145, "start": "settled"}
    result = simulate("six-component-faster-repairs", horizon=15_300, runs=400, **plan)
    assert_near(result, cost_rate=cost, availability=availability)


def test_six_components_by_age_with_an_outage_cost():
    system = examples.system("six-component-faster-repairs") | {"outage_cost": 5_000}
    result = simulate(system, interval=100, horizon=500_000, runs=20)
    assert_near(result, cost_rate=260.61057, availability=0.80023945, outage_rate=0.031472314)


def test_lock_and_dam_from_new_and_settled():
    assert_near(simulate("lock-and-dam", horizon=10, runs=2_000), availability=0.88399906)
    long_run = solve({"analysis": "availability", "system": "lock-and-dam"}).metrics
    settled = simulate("lock-and-dam", horizon=10, runs=1_000, start="settled")
    assert_near(settled, availability=long_run["availability"], cost_rate=long_run["cost_rate"])


BRIDGE = {
    "network": {
        "blocks": {"a": "x", "b": "y", "c": {"parallel": ["x", "s"]}, "d": "y", "e": "x"},
        "links": [
            *(["in", block] for block in "ab"),
            *map(list, ["ad", "be", "ac", "bc", "cd", "ce", "ca"]),
            *([block, "out"] for block in "de"),
        ],
    }
}
TRAIN = {"series": ["x", "s"]}


@pytest.mark.parametrize(
    "structure",
    [
        BRIDGE,
        {"k": 2, "of": [BRIDGE, BRIDGE, "t", "y"]},
        {"parallel": [{"copies": 3, "of": TRAIN}, {"series": ["y", "t"]}, {"series": ["t", "s"]}]},
        {"k": 3, "of": [{"copies": 2, "of": TRAIN}, "s", "t", {"parallel": ["t", "y"]}]},
        {"series": [{"copies": 6, "of": {"parallel": ["x", "y", "s"]}}]},
        {"parallel": ["s", {"series": ["s", "x"]}]},
    ],
    ids=["bridge", "bridges sharing", "shared trains", "shared vote", "chain", "idle unit"],
)
def test_networks_and_shared_units(structure):
    components = {
        "x": unit(10, 3, failure_cost=1),
        "y": unit(7, 4, failure_cost=2),
        "s": unit(12, 5, failure_cost=4, shared=True),
        "t": unit(9, 2, failure_cost=8, shared=True),
    }
    system = {"components": components, "structure": structure, "downtime_cost": 3}
    exact = solve({"analysis": "availability", "system": system}).metrics
    result = simulate(system, horizon=5_000, start="settled")
    assert_near(result, **{m: exact[m] for m in ("availability", "outage_rate", "cost_rate")})


@pytest.mark.parametrize(("units", "needed", "crews"), [(2, 1, 1), (5, 3, 1), (5, 2, 2), (4, 3, 9)])
def test_crews_against_a_birth_and_death_chain(units, needed, crews):
    life, repair = 100, 25
    odds = np.cumprod([1, *((units - i) / life * repair / min(i + 1, crews) for i in range(units))])
    chances = odds / odds.sum()
    structure = {"k": needed, "of": [{"copies": units, "of": "u"}]}
    system = {"components": {"u": unit(life, repair)}, "structure": structure}
    assert_near(
        simulate(system, horizon=100_000, crews=crews),
        availability=chances[: units - needed + 1].sum(),
        outage_rate=chances[units - needed] * needed / life,
    )


def test_shutdowns_empty_the_queue_for_a_crew():
    """Between shutdowns, the number of broken units is a Markov chain that starts from none."""
    from scipy.linalg import expm

    rates = np.diag([3 / 10, 2 / 10, 1 / 10], 1) + np.diag([1 / 8] * 3, -1)
    rates -= np.diag(rates.sum(axis=1))
    time_in_state = expm(12 * np.block([[rates, np.eye(4)], [np.zeros((4, 8))]]))[0, 4:]
    structure = {"parallel": [{"copies": 3, "of": "u"}]}
    system = {"components": {"u": unit(10, 8, pm_downtime=1)}, "structure": structure}
    plan = {"policy": "block", "schedule": "together", "interval": 12, "crews": 1}
    result = simulate(system, horizon=13_000, **plan)
    assert_near(result, availability=time_in_state[:3].sum() / 13)


@every_family
def test_each_family_is_drawn_as_it_is_distributed(times):
    """With a life of exactly 1, the timeline's outages are the repair times themselves."""
    system = alone(life={"dist": "fixed", "value": 1}, repair=times)
    timelines = (simulate(system, horizon=5_000, runs=2, seed=seed) for seed in range(12))
    drawn = np.concatenate([np.diff(r.tables["timeline"]["time"][:-1])[1::2] for r in timelines])
    assert len(drawn) > 2_500
    assert stats.kstest(drawn, TypeAdapter(Distribution).validate_python(times).cdf).pvalue > 1e-3


@every_family
def test_each_family_under_the_age_policy(times):
    life = TypeAdapter(Distribution).validate_python(times)
    system = alone(life=times, repair=exponential(2), pm_downtime=1, failure_cost=5, pm_cost=1)
    failed, up = life.cdf(8), life.limited_mean(8)
    cycle = up + 2 * failed + (1 - failed)
    result = simulate(system, interval=8, horizon=10_000, start="settled")
    assert_near(result, availability=up / cycle, cost_rate=(1 + 4 * failed) / cycle)


@every_family
def test_patched_units_fail_as_often_as_their_cumulative_hazard(times):
    failures = TypeAdapter(Distribution).validate_python(times).cumulative_hazard(30)
    system = alone(life=times, repair=exponential(0.5), pm_downtime=1, failure_cost=1)
    cycle = 31 + 0.5 * failures
    result = simulate(system, policy="minimal-repair", interval=30, horizon=1e4, start="settled")
    assert_near(result, availability=30 / cycle, cost_rate=failures / cycle)


def test_percentiles_and_histogram_of_a_poisson_cost():
    result = simulate(alone(life=exponential(1), failure_cost=10), horizon=20, runs=40_000)
    expected = 10 * stats.poisson(20).ppf([0.1, 0.5, 0.9])
    assert [result.metrics[f"cost_p{p}"] for p in (10, 50, 90)] == list(expected)
    assert result.metrics["cost_rate_se"] == pytest.approx(10 / math.sqrt(20 * 40_000), rel=0.02)
    bins = result.tables["cost_histogram"]
    edge = bins["cost_to"][12]
    below = stats.poisson(20).cdf(math.ceil(edge / 10) - 1)
    assert bins["share"][:13].sum() == pytest.approx(below, abs=0.01)
    assert bins["share"].sum() == pytest.approx(1)
