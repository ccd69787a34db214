import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from analytics import ScenarioError
from analytics.analyses.declining_output.machine import Machine
from analytics.analyses.declining_output.rule import best_rule
from tests.support import solve

LIVES = {
    "rising": {"dist": "weibull", "shape": 1.4, "scale": 26.826957952797258},
    "constant": {"dist": "exponential", "mean": 24},
    "falling": {"dist": "weibull", "shape": 0.7, "scale": 20},
    "humped": {"dist": "lognormal", "mu": 3, "sigma": 0.8},
    "levelling": {"dist": "gamma", "shape": 3, "scale": 8},
    "bell": {"dist": "normal", "mean": 30, "sd": 12},
    "bounded": {"dist": "uniform", "low": 5, "high": 60},
}


def machine(**changes):
    return solve("declining-output", **changes)


def simulate(scenario, fewest_at, runs=40_000):
    """Follow machines from new until `fewest_at(age)` has them replaced: the rate and its error."""
    rng, life = np.random.default_rng(2), scenario.life
    age, profit = np.zeros(runs), np.full(runs, -scenario.replacement_cost)
    elements, kept = np.full(runs, scenario.units), np.arange(runs)
    while len(kept):
        failure = life.age_at(life.cumulative_hazard(age[kept]) + rng.exponential(size=len(kept)))
        profit[kept] += scenario.unit_profit * elements[kept] * (failure - age[kept])
        age[kept] = failure
        elements[kept] -= rng.binomial(elements[kept], scenario.loss_probability)
        kept = kept[elements[kept] >= fewest_at(failure)]
        profit[kept] -= scenario.repair_cost
    rate = profit.sum() / age.sum()
    return rate, (profit - rate * age).std() / age.mean() / math.sqrt(runs)


def tabled(result, column="min_elements"):
    rule = result.tables["rule"]
    return lambda ages: rule[column].to_numpy()[rule["age"].searchsorted(ages, "right") - 1]


def rate_by_summing_failures(scenario, failures):
    """With a rising hazard no later repair pays once one does not, so their gains just add up."""
    life, count = scenario.life, np.arange(1, failures)[:, None]
    runs = life.mean_residual_life(life.age_at(stats.gamma.ppf(np.arange(0.5, 200) / 200, count)))
    elements = np.arange(scenario.units * 3 // 4, scenario.units + 1)
    chances = stats.binom.pmf(elements, scenario.units, (1 - scenario.loss_probability) ** count)
    full = scenario.unit_profit * scenario.units

    def cycle_profit(rate):
        margins = (scenario.unit_profit * elements - rate).clip(0)
        gains = (margins[:, None] * runs[:, None, :] - scenario.repair_cost).clip(0).mean(axis=2)
        return (full - rate) * life.mean_time - scenario.replacement_cost + (chances * gains).sum()

    return optimize.brentq(cycle_profit, 0.75 * full, full, xtol=1e-6)


def test_saavedra_santana_example():
    metrics = machine(life=LIVES["rising"], runs=20_000).metrics
    assert metrics["profit_rate"] == approx(85.54443959, rel=2e-7)
    assert metrics["printed_rule_profit_rate"] == approx(85.25, abs=0.01)
    assert 85.5 < metrics["paper_rule_profit_rate"] < metrics["profit_rate"]


def test_the_papers_estimate_is_the_mean_of_each_historys_best_ratio():
    rng, shape = np.random.default_rng(3), (30, 20_000)
    ages = (rng.exponential(size=shape).cumsum(axis=0) / 0.01) ** (1 / 1.4)
    elements = np.full(shape, 100)
    for failure in range(1, 30):
        elements[failure] = rng.binomial(elements[failure - 1], 0.975)
    earned = (elements * np.diff(ages, axis=0, prepend=0) - 5).cumsum(axis=0) + 5 - 900
    metrics = machine(runs=20_000).metrics
    expected = (earned / ages).max(axis=0).mean()
    assert metrics["paper_estimate"] == approx(expected, abs=5 * metrics["paper_estimate_se"])


@pytest.mark.parametrize("life", LIVES)
def test_following_the_rule_in_a_simulation_earns_the_profit_rate(life):
    result = machine(life=LIVES[life], repair_cost=40)
    rate, error = simulate(result.scenario, tabled(result))
    assert rate == approx(result.metrics["profit_rate"], abs=4 * error)


def test_the_printed_rule_earns_what_a_simulation_of_it_does():
    result = machine()
    rate, error = simulate(result.scenario, lambda age: 85.143 + 0.7 * age**0.4)
    assert rate == approx(result.metrics["printed_rule_profit_rate"], abs=4 * error)


def test_with_a_falling_hazard_it_repairs_at_a_loss_now_for_the_sake_of_later():
    life = {"dist": "weibull", "shape": 0.5, "scale": 10}
    result = machine(life=life, loss_probability=0.005, repair_cost=400)
    scenario, best = result.scenario, result.metrics["profit_rate"]
    rule = best_rule(Machine(scenario.life, 100, 0.005, 1, 400, 900))
    ages = np.append(0, np.geomspace(0.01, 1e5, 600))  # some outlive the result's table
    rate, error = simulate(scenario, lambda age: rule.boundary(ages)[ages.searchsorted(age) - 1])
    myopic, myopic_error = simulate(
        scenario, lambda age: best + 400 / scenario.life.mean_residual_life(age)
    )
    assert rate == approx(best, abs=4 * error)
    assert myopic < best - 4 * myopic_error


def test_a_long_life_of_small_losses_matches_the_sum_over_failures():
    result = machine(units=200, unit_profit=0.5, loss_probability=0.0005, repair_cost=1)
    expected = rate_by_summing_failures(result.scenario, 200)
    assert result.metrics["cycle_repairs"] > 40
    assert result.metrics["profit_rate"] == approx(expected, rel=1e-5)


@pytest.mark.parametrize("loss", [0.003, 0.2])
def test_many_elements_with_a_constant_hazard_match_a_plain_recursion(loss):
    units, mean, repair, replacement = 300, 9, 20, 3_000

    def cycle_surplus(rate):
        worth = np.zeros(units + 1)
        for left in range(1, units + 1):
            chances = stats.binom.pmf(np.arange(left + 1), left, 1 - loss)
            gain = (left - rate) * mean + chances @ worth[: left + 1] - repair
            worth[left] = max(0, gain / (1 - chances[left]))
        return gain + repair + chances[units] * worth[units] - replacement

    result = solve(
        "declining-output",
        life={"dist": "exponential", "mean": mean},
        units=units,
        loss_probability=loss,
        repair_cost=repair,
        replacement_cost=replacement,
    )
    rate = result.metrics["profit_rate"]
    assert cycle_surplus(rate * (1 - 1e-7)) > 0 > cycle_surplus(rate * (1 + 1e-7))


def test_a_constant_hazard_has_a_level_boundary():
    result = machine(life=LIVES["constant"])
    rate = result.metrics["profit_rate"]
    assert rate == approx(rate_by_summing_failures(result.scenario, 40), rel=1e-7)
    assert set(result.tables["rule"]["min_elements"]) == {math.ceil(rate + 5 / 24)}


def test_with_no_loss_of_elements_only_age_decides():
    result = machine(loss_probability=0)
    life = result.scenario.life

    def cost_rate(age):
        return (900 + 5 * life.cumulative_hazard(age)) / (age + life.mean_residual_life(age))

    cheapest = optimize.minimize_scalar(cost_rate, bounds=(1, 1e4)).fun
    assert 100 - result.metrics["profit_rate"] == approx(cheapest, rel=1e-5)
    assert set(result.tables["paths"]["elements"]) == {100}


@pytest.mark.parametrize(
    ("changes", "rate"),
    [
        ({"life": LIVES["constant"], "loss_probability": 0}, 100 - 5 / 24),
        ({"life": LIVES["falling"], "loss_probability": 0}, 100),
        ({"loss_probability": 0, "repair_cost": 0}, 100),
        ({"life": LIVES["constant"], "replacement_cost": 1e6}, -5 / 24),
    ],
)
def test_never_replacing_can_be_best(changes, rate):
    result = machine(**changes, age=500, elements=100)
    assert result.metrics["profit_rate"] == approx(rate)
    assert result.metrics["cycle_length"] is None
    assert result.metrics["replace_now"] is False
    assert "replace" not in set(result.tables["paths"]["action"])
    assert machine(**changes).summary.startswith("Never replace")


@pytest.mark.parametrize(
    "changes",
    [
        {"life": {"dist": "fixed", "value": 24}},
        {"life": LIVES["constant"], "loss_probability": 1},
        {"life": LIVES["constant"], "loss_probability": 0, "repair_cost": 901},
    ],
)
def test_replacing_at_every_failure_can_be_best(changes):
    result = machine(**changes)
    assert result.metrics["profit_rate"] == approx(100 - 900 / 24)
    assert result.summary.startswith("Replace it at every failure")


@pytest.mark.parametrize(("age", "elements"), [(82.5, 91), (85.1, 84), (10, 86), (60, 86), (0, 0)])
def test_the_verdict_for_a_rising_hazard_follows_the_formula(age, elements):
    result = machine(age=age, elements=elements)
    replace = (elements - 85.54444) * result.scenario.life.mean_residual_life(age) <= 5
    assert result.metrics["replace_now"] == replace
    assert (result.metrics["repair_gain"] <= 0) == replace
    assert result.summary.startswith("Replace" if replace else "Repair")


def test_repairing_a_machine_that_is_as_new_saves_the_difference_in_cost():
    assert machine(age=0, elements=100).metrics["repair_gain"] == approx(900 - 5, rel=1e-5)


def test_half_a_question_gets_no_verdict_but_a_warning():
    result = machine(age=50)
    assert "replace_now" not in result.metrics
    assert "both the age and the working parts" in result.warnings[0]


def test_histories_follow_the_seed_and_end_at_their_first_replacement():
    paths = machine().tables["paths"]
    assert paths.equals(machine().tables["paths"])
    assert not paths.equals(machine(seed=1).tables["paths"])
    for _, path in paths.groupby("history"):
        assert path["action"].tolist() == ["new", *["repair"] * (len(path) - 2), "replace"]
        assert path["elements"].is_monotonic_decreasing


def powers(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


size = powers(-1, 3) | powers(-29, 29)
lives = st.one_of(
    st.fixed_dictionaries({"dist": st.just(name)} | parameters)
    for name, parameters in {
        "exponential": {"mean": size},
        "weibull": {"shape": powers(-1.3, 3), "scale": size},
        "gamma": {"shape": powers(-2, 5), "scale": size},
        "lognormal": {"mu": st.floats(-70, 70), "sigma": powers(-3.9, 1)},
        "normal": {"mean": size, "sd": size},
        "uniform": {"low": st.just(0), "high": size},
        "fixed": {"value": size},
    }.items()
)
money = size | st.just(0)


@example({"dist": "gamma", "shape": 0.01, "scale": 1}, 1, 0, 1, 0, 0, 1)
@settings(max_examples=25)
@given(lives, st.integers(1, 30), powers(-12, 0) | st.just(0), money, money, money, size)
def test_any_input_gives_sensible_numbers(life, units, loss, profit, repair, replacement, age):
    costs = {"unit_profit": profit, "repair_cost": repair, "replacement_cost": replacement}
    asked = {"age": age, "elements": units, "runs": 100}
    result = machine(life=life, units=units, loss_probability=loss, **costs, **asked)
    metrics = result.metrics
    baselines = [metrics[f"{when}_replace_profit_rate"] for when in ("always", "never")]
    floor = max(rate for rate in baselines if rate is not None)
    assert floor - 2e-6 * (abs(floor) + profit * units) <= metrics["profit_rate"] <= profit * units
    assert np.isfinite(result.tables["paths"]["age"]).all()


@pytest.mark.parametrize(
    "changes", [{"units": 10_001}, {"elements": 101}, {"loss_probability": 1.1}, {"age": -1}]
)
def test_input_beyond_a_limit_is_refused_by_name(changes):
    with pytest.raises(ScenarioError) as refusal:
        machine(**changes)
    assert refusal.value.field in changes
