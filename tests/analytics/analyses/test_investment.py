import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from analytics import ScenarioError
from analytics.analyses.faster_repairs import with_faster_repairs
from tests.support import solve

SIX, LOCK = "six-component-investment", "lock-and-dam-investment"


def one_unit(repair, target, **option):
    unit = {"life": {"dist": "exponential", "mean": 90}, "repair": repair}
    system = {"components": {"u": unit}, "structure": "u"}
    options = {"u": {"scale": 3, "effort": 2} | option}
    return solve(
        {"analysis": "investment", "system": system}, min_availability=target, options=options
    )


def test_the_thesis_six_component_cuts():
    result = solve(SIX)
    assert result.metrics["cost"] == approx(285322.47, abs=0.01)
    assert result.tables["repairs"]["mean_repair"].tolist() == approx(
        [7.70507, 1.71752, 5.60459], rel=1e-4
    )


def test_the_lock_and_dam_reaches_95_percent_for_less_than_the_thesis_found():
    metrics = solve(LOCK).metrics
    assert metrics["cost"] == approx(390.8337744, rel=1e-6)
    assert metrics["availability"] >= 0.95


def test_the_walk_from_out_of_reach_to_a_plan():
    assert solve("lock-and-dam").metrics["feasible"] is False
    after = solve("lock-and-dam", system=with_faster_repairs(solve(LOCK))).metrics
    assert after["baseline_availability"] == approx(0.95)
    assert after["feasible"] is True


@pytest.mark.parametrize(
    ("target", "feasible", "cost"), [(0.8, True, 0), (90 / 94, True, 108), (0.999, False, 192)]
)
def test_one_unit_matches_its_closed_form(target, feasible, cost):
    metrics = one_unit({"dist": "fixed", "value": 10}, target, min_mean_repair=2).metrics
    assert (metrics["feasible"], metrics["cost"]) == (feasible, approx(cost, rel=1e-7))


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.floats(1, 20), st.sampled_from([0.5, 1, 2, 3])), min_size=3, max_size=3),
    st.floats(0.75, 0.99),
)
def test_no_cuts_on_a_full_grid_beat_the_optimum(prices, target):
    unit = {"life": {"dist": "exponential", "mean": 10}, "repair": {"dist": "fixed", "value": 3}}
    system = {"components": dict.fromkeys("abc", unit)}
    system["structure"] = {"series": ["a", {"parallel": ["b", "c"]}]}
    options = {n: {"scale": s, "effort": e} for n, (s, e) in zip("abc", prices, strict=True)}
    cuts = np.array(list(itertools.product(np.linspace(0, 3, 41), repeat=3))).T
    a, b, c = 10 / (13 - cuts)
    costs = sum(scale * cut**effort for cut, (scale, effort) in zip(cuts, prices, strict=True))
    metrics = solve(
        {"analysis": "investment", "system": system}, min_availability=target, options=options
    ).metrics
    assert metrics["feasible"]
    assert metrics["cost"] <= costs[a * (1 - (1 - b) * (1 - c)) >= target].min() * (1 + 1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["auto", "is-paes"])
@pytest.mark.parametrize("example", [SIX, LOCK])
def test_the_front_is_within_one_percent_of_the_cheapest_at_each_level(example, solver):
    result = solve(example, solver=solver, seed=1)
    assert result.metrics["cost"] == approx(solve(example).metrics["cost"], rel=0.01)
    front = result.tables["front"]
    assert front["cost"].is_monotonic_increasing
    assert front["unavailability"].is_monotonic_decreasing
    assert len(front) >= 30
    assert front["cost"].iloc[0] == 0
    for _, point in front.iloc[np.linspace(5, len(front) - 3, 4).astype(int)].iterrows():
        cheapest = solve(example, min_availability=point["availability"]).metrics["cost"]
        assert point["cost"] == approx(cheapest, rel=0.01)


@pytest.mark.parametrize(
    ("repair", "held"),
    [
        ({"dist": "gamma", "shape": 5, "scale": 2}, "scale"),
        ({"dist": "weibull", "shape": 0.5, "scale": 5}, "scale"),
        ({"dist": "lognormal", "mu": 1.8, "sigma": 1}, "mu"),
        ({"dist": "normal", "mean": 10, "sd": 4}, "sd"),
        ({"dist": "uniform", "low": 5, "high": 15}, "low"),
    ],
)
def test_applying_reaches_the_target_whichever_parameter_is_held(repair, held):
    result = one_unit(repair, 90 / 98)
    for hold in ("shape", "scale"):
        system = with_faster_repairs(result, hold)
        reached = solve({"analysis": "availability", "system": system}).metrics["availability"]
        assert reached == approx(90 / 98)
        assert (system["components"]["u"]["repair"][held] == repair[held]) == (hold == "scale")


def test_a_cut_too_deep_for_the_held_parameter_is_refused():
    result = one_unit({"dist": "uniform", "low": 9, "high": 11}, 0.99)
    with pytest.raises(ScenarioError, match=r"u\.repair: cannot have a mean of 0\.909"):
        with_faster_repairs(result, "scale")


def test_a_floor_above_todays_repair_time_is_refused():
    with pytest.raises(ScenarioError, match=r"options\.u\.min_mean_repair: must not be above"):
        one_unit({"dist": "fixed", "value": 10}, 0.95, min_mean_repair=11)


def test_a_target_out_of_reach_names_its_limit_and_an_instant_repair_is_questioned():
    result = solve("six-component-investment", options={"C": {"scale": 1, "effort": 1}})
    assert "The limit is set by F and D," in result.summary
    assert "repair of C to almost no time" in result.warnings[0]
