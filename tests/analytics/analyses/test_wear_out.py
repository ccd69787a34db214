import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics import ScenarioError
from analytics.analyses.wear_out import scenario as wear_out
from analytics.analyses.wear_out.whole_steps import in_steps
from analytics.distributions import Exponential, Gamma, Lognormal, Normal, Uniform, Weibull
from tests.support import solve

THRESHOLDS = [
    *(9.34626194, 10.96076651, 13.54635189, 17.15560264, 21.83289941, 27.61348594),
    *(34.52266015, 42.57508331, 51.77420668, 62.11182368, 73.5677648),
]
NO_DRIFT = {"life_ratio": 1, "repair_ratio": 1, "first_repair_exponent": 1}


def fixed(value):
    return {"dist": "fixed", "value": value}


def test_the_thesis_as_tabulated():
    result = solve("wear-out")
    assert result.metrics["max_repairs"] == 9
    assert result.metrics["profit_rate"] == pytest.approx(299.327626, rel=1e-8)
    assert list(result.tables["by_repairs"]["threshold"][:11]) == pytest.approx(THRESHOLDS, 1e-8)


def test_the_thesis_as_worded():
    result = solve("wear-out", first_repair_exponent=1)
    assert result.metrics["max_repairs"] == 9
    assert result.metrics["profit_rate"] == pytest.approx(310.5145601, rel=1e-8)
    assert result.tables["by_repairs"]["threshold"][10] == pytest.approx(73.40856076, rel=1e-8)


def simulate_units(scenario, life_at, repair_at, max_repairs, units=40_000):
    """Each unit's time up and down. `life_at` gives the time that a given share outlasts."""
    rng = np.random.default_rng(1)

    def draw(time_at, drift):
        share = rng.random(units)
        if scenario.process == "power":
            return np.ceil(time_at(share ** (1 / drift)))
        return np.ceil(np.round(time_at(share) / drift, 9))

    up, down, alive = np.zeros(units), np.zeros(units), np.full(units, True)
    for n in range(max_repairs + 1):
        if n:
            slowing = scenario.first_repair_exponent * scenario.repair_ratio ** (n - 1)
            down += alive * draw(repair_at, slowing)
        worn = draw(life_at, scenario.life_ratio**n)
        accident = rng.geometric(scenario.accident_rate, units)
        up += alive * np.minimum(worn, accident)
        alive &= (worn <= accident) | (rng.random(units) < scenario.repairable_share)
    return up, down


@pytest.mark.parametrize("process", ["power", "geometric"])
@pytest.mark.parametrize(
    ("changes", "life_at", "repair_at"),
    [
        ({}, lambda u: 100 - np.floor(100 * u), lambda u: 20 - np.floor(20 * u)),
        (
            {
                "life": {"dist": "weibull", "shape": 2, "scale": 70},
                "repair": {"dist": "discrete", "values": [9, 0, 30], "weights": [6, 3, 1]},
            },
            lambda u: 70 * np.sqrt(-np.log(u)),
            lambda u: np.select([u < 0.1, u < 0.7], [30, 9], 0),
        ),
    ],
)
def test_profit_agrees_with_a_simulation(process, changes, life_at, repair_at):
    result = solve("wear-out", process=process, accident_rate=0.01, repairable_share=0.7, **changes)
    metrics = result.metrics
    up, down = simulate_units(result.scenario, life_at, repair_at, metrics["max_repairs"])
    surplus = 1000 * up - 1000 * down - 120_000 - metrics["profit_rate"] * (up + down)
    assert abs(surplus.mean()) < 4 * surplus.std() / len(up) ** 0.5
    assert metrics["availability"] == pytest.approx(up.sum() / (up + down).sum(), abs=0.003)
    assert metrics["replacement_interval"] == pytest.approx((up + down).mean(), rel=0.015)
    assert metrics["profit_rate"] == result.tables["by_repairs"]["profit_rate"].max()


@pytest.mark.parametrize(
    "time",
    [
        Exponential(mean=0.4),
        Weibull(shape=0.8, scale=300),
        Weibull(shape=900, scale=20_000),
        Gamma(shape=3, scale=900),
        Lognormal(mu=2, sigma=0.8),
        Normal(mean=30_000.3, sd=0.4),
        Uniform(low=1000.5, high=41_000),
    ],
)
@pytest.mark.parametrize(("power", "speed", "decay"), [(1, 1, 0), (0.4, 1, 1e-4), (7, 0.6, 0.02)])
def test_sums_over_steps_match_adding_every_step(time, power, speed, decay):
    steps = np.arange(1, 100_000)
    expected = (time.survival(steps * speed) ** power * np.exp(-decay * (steps - 1))).sum()
    found = in_steps(time).later_steps(np.array([power]), np.array([speed]), decay)
    assert found[0] == pytest.approx(expected, rel=1e-7)


def test_a_life_of_very_many_steps():
    life = {"dist": "weibull", "shape": 2, "scale": 1e12}
    runs = solve("wear-out", life=life, accident_rate=0).tables["by_repairs"]["mean_run_time"]
    assert runs[4] == pytest.approx(1e12 * math.gamma(1.5) / 1.1**2, rel=1e-8)


def test_a_geometric_process_rounds_up_to_whole_steps():
    table = solve(
        "wear-out", process="geometric", life=fixed(121), repair=fixed(81), accident_rate=0
    ).tables["by_repairs"]
    assert list(table["mean_run_time"][:4]) == [121, 110, 100, 91]
    assert list(table["mean_repair_time"][:4]) == [0, 90, 100, 112]


def test_coarse_steps_are_flagged():
    result = solve("wear-out", repair={"dist": "exponential", "mean": 0.3})
    assert "lengthens the mean repair" in result.warnings[0]


def test_without_drift_or_accidents_it_is_repaired_for_ever():
    result = solve("wear-out", **NO_DRIFT, accident_rate=0)
    assert (result.metrics["max_repairs"], result.metrics["replacement_interval"]) == (None, None)
    assert result.metrics["profit_rate"] == pytest.approx(1000 * (50.5 - 10.5) / 61)
    assert not result.warnings


def test_without_drift_a_unit_lasts_until_an_accident_destroys_it():
    result = solve("wear-out", **NO_DRIFT, accident_rate=0.01, repairable_share=0.95)
    up, down = simulate_units(
        result.scenario,
        lambda u: 100 - np.floor(100 * u),
        lambda u: 20 - np.floor(20 * u),
        max_repairs=700,
        units=4000,
    )
    assert result.metrics["max_repairs"] is None
    assert result.metrics["replacement_interval"] == pytest.approx((up + down).mean(), rel=0.06)


def test_drift_that_levels_off_can_leave_no_limit():
    """In the end every run takes its shortest time and every repair its longest."""
    life = {"dist": "discrete-uniform", "low": 80, "high": 100}
    result = solve("wear-out", life=life, accident_rate=0, replacement_cost=1e7)
    assert result.metrics["max_repairs"] is None
    assert result.metrics["profit_rate"] == pytest.approx(1000 * (80 - 20) / 100)


def test_a_cheap_unit_is_never_repaired():
    metrics = solve("wear-out", replacement_cost=1000, accident_rate=0).metrics
    assert (metrics["max_repairs"], metrics["availability"]) == (0, 1)
    assert metrics["profit_rate"] == pytest.approx(1000 - 1000 / 50.5)


def test_slow_drift_puts_the_best_limit_far_out():
    result = solve("wear-out", life_ratio=1.00002, repair_ratio=1, accident_rate=0)
    table = result.tables["by_repairs"].set_index("repairs")
    assert result.metrics["max_repairs"] == table["profit_rate"].idxmax() > 500
    assert len(table) < 250


def test_a_best_limit_beyond_the_search_is_flagged():
    result = solve("wear-out", life_ratio=1 + 1e-9, repair_ratio=1, accident_rate=0)
    assert "still rising at 5,000 repairs" in result.warnings[0]


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"life_ratio": 0.9}, "life_ratio"),
        ({"repair_ratio": 1.1}, "repair_ratio"),
        ({"life": fixed(0)}, "life"),
        ({"life": {"dist": "discrete-uniform", "low": 0, "high": 5}}, "life"),
        ({"life": {"dist": "discrete-uniform", "low": 6, "high": 5}}, "life.high"),
        ({"life": {"dist": "discrete-uniform", "low": 1, "high": 10**9}}, "life.high"),
        ({"repair": {"dist": "discrete", "values": [1, 2], "weights": [1]}}, "repair.weights"),
        ({"repair": {"dist": "discrete", "values": [1], "weights": [0]}}, "repair.weights"),
        ({"repair": {"dist": "discrete", "values": [1.5], "weights": [1]}}, "repair.values.0"),
    ],
)
def test_refusals_name_the_field(changes, field):
    with pytest.raises(ScenarioError) as refusal:
        solve("wear-out", **changes)
    assert refusal.value.field == field


sizes = st.one_of(st.floats(-1, 4), st.floats(-29, 29)).map(lambda power: 10**power)
times = st.one_of(
    st.builds(dict, dist=st.just("discrete-uniform"), low=st.just(1), high=st.integers(1, 500)),
    st.builds(dict, dist=st.just("weibull"), shape=st.floats(0.05, 1000), scale=sizes),
    st.builds(dict, dist=st.just("gamma"), shape=st.floats(0.01, 100), scale=sizes),
    st.builds(dict, dist=st.just("lognormal"), mu=st.floats(-70, 70), sigma=st.floats(0.01, 10)),
    st.builds(dict, dist=st.just("normal"), mean=sizes, sd=sizes),
    st.builds(dict, dist=st.just("uniform"), low=st.just(0), high=sizes),
    sizes.map(fixed),
)
units = st.fixed_dictionaries(
    {"process": st.sampled_from(["power", "geometric"]), "life": times, "repair": times}
    | {"life_ratio": st.floats(1, 100), "repair_ratio": st.floats(0.01, 1)}
    | {"accident_rate": st.floats(0, 1), "repairable_share": st.floats(0, 1)}
    | dict.fromkeys(["revenue_rate", "repair_cost_rate", "replacement_cost"], sizes | st.just(0))
)


@settings(max_examples=80)
@given(units)
def test_any_unit_gets_sensible_numbers(monkeypatch, unit):
    monkeypatch.setattr(wear_out, "MAX_REPAIRS", 60)
    result = solve("wear-out", **unit)
    table, profit = result.tables["by_repairs"], result.metrics["profit_rate"]
    assert np.isfinite(table.to_numpy()).all()
    assert 0 <= result.metrics["availability"] <= 1
    rounding = 1e-7 * (abs(profit) + unit["revenue_rate"])
    assert table["profit_rate"].max() - rounding <= profit <= unit["revenue_rate"] + rounding
