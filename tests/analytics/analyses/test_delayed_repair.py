import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from analytics import ScenarioError
from analytics.units import Units
from tests.support import solve


def networks(**changes):
    return solve("delayed-repair-networks", **changes)


def simulate(scenario, cutoff=math.inf, max_repairs=math.inf, runs=60_000):
    """Play out periods as the model describes them. Return each one's profit and loss."""
    rng, period = np.random.default_rng(1), scenario.period
    clock, profit = np.zeros(runs), np.zeros(runs)
    repairs, postponed = np.zeros(runs), np.zeros(runs, int)
    rates, lost = np.array(scenario.failure_rates), np.zeros(runs, bool)
    while (going := (clock < period) & ~lost).any():
        run = rng.exponential(1 / rates[postponed.clip(None, len(rates) - 1)])
        profit += going * scenario.revenue_rate * np.minimum(run, period - clock)
        clock += going * run
        failed = going & (clock < period)
        mended = failed & (clock < cutoff) & (repairs < max_repairs)
        repair = rng.exponential(1 / scenario.repair_rate, runs)
        profit -= mended * scenario.repair_cost_rate * np.minimum(repair, period - clock)
        clock += mended * repair
        repairs += mended
        postponed += failed & ~mended
        lost = postponed == len(rates)
    return profit - scenario.replacement_cost * lost, lost


def assert_mean(sample, expected):
    assert sample.mean() == approx(expected, abs=4 * sample.std() / math.sqrt(len(sample)) + 1e-4)


@pytest.mark.parametrize(
    ("cost", "cutoff", "profit", "limit", "by_repairs"),
    [
        (5e5, 0, 100269.3064, 0, [100269.3064, 35652.99244, 20838.59667, 19166.46819]),
        (1e6, 5.206922, 42059.96638, 1, [13726.23105, 24313.30299, 19912.76415, 19115.54414]),
        (4e6, 10, 19047.09454, None, [-505532.221, -43724.83371, 14357.76903, 18809.99981]),
    ],
)
def test_lopez_sanjuan_example_2(cost, cutoff, profit, limit, by_repairs):
    result = solve("delayed-repair", replacement_cost=cost)
    assert result.metrics["cutoff"] == approx(cutoff, abs=1e-6)
    assert result.metrics["cutoff_profit"] == approx(profit)
    assert result.metrics["max_repairs"] == limit
    assert result.metrics["always_repair_profit"] == approx(19047.09454)
    assert result.metrics["never_repair_profit"] == approx(by_repairs[0])
    assert result.tables["by_repairs"]["repairs"][:11].tolist() == list(range(11))
    assert result.tables["by_repairs"]["profit"][:4].tolist() == approx(by_repairs)


@pytest.mark.parametrize(
    ("rates", "repair_rate", "repair_cost", "cost", "cutoff", "profit", "limited_profit"),
    [
        ([1, 2], 1.5, 0.5, 0.25, 8.752378, 4.336606877, 4.241460029),
        ([1, 2], 1.5, 0.5, 0.5, 9.275593, 4.259470019, 4.24000003),
        ([1, 2], 1.5, 0.5, 0.75, 10, 4.24, 4.24),
        ([1, 2], 1.5, 1, 0.25, 7.802775, 2.631172369, 2.432893842),
        ([1, 2], 1.5, 1, 0.75, 8.989337, 2.352050113, 2.320057027),
        ([1, 2], 1.5, 1, 1, 10, 2.32, 2.32),
        ([1, 2], 1.5, 1.5, 0.5, 0, 0.9999546001, 0.9999546001),
        ([1, 2, 3], 1.5, 1, 0.5, 7.735421, 2.706893792, 2.487488191),
        ([1, 2, 3], 1.5, 5, 0.5, 0, 1.333265233, 1.333265233),
        ([1, 2], 1, 0.5, 0.5, 8.743569, 2.918558129, 2.87520894),
    ],
)
def test_the_networks(rates, repair_rate, repair_cost, cost, cutoff, profit, limited_profit):
    metrics = networks(
        failure_rates=rates,
        repair_rate=repair_rate,
        repair_cost_rate=repair_cost,
        replacement_cost=cost,
    ).metrics
    assert metrics["cutoff"] == approx(cutoff, abs=2e-6)
    assert metrics["cutoff_profit"] == approx(profit, rel=1e-8)
    assert metrics["max_repairs_profit"] == approx(limited_profit, rel=1e-8)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"failure_rates": [1], "replacement_cost": 0.1},
        {"failure_rates": [1.5, 1.5, 1.5], "repair_cost_rate": 0.7},
        {"failure_rates": [1, 4, 0.5, 2, 9], "period": 30},
    ],
    ids=["two rates", "one rate", "equal rates", "five rates in no order"],
)
def test_both_policies_match_a_simulation(changes):
    result = networks(**changes)
    metrics, row = result.metrics, result.tables["by_repairs"].iloc[3]
    profit, lost = simulate(result.scenario, cutoff=metrics["cutoff"])
    assert_mean(profit, metrics["cutoff_profit"])
    assert_mean(lost, metrics["cutoff_loss_chance"])
    profit, lost = simulate(result.scenario, max_repairs=3)
    assert_mean(profit, row["profit"])
    assert_mean(lost, row["loss_chance"])


def test_a_cutoff_just_short_of_the_end_is_told_from_the_end():
    # With s left, a repair costs 2s in all, and saves a chance of 3s² of paying for a replacement.
    result = networks(failure_rates=[1, 2, 3], replacement_cost=1e5)
    assert 10 - result.metrics["cutoff"] == approx(2 / 3e5, rel=1e-3)
    assert "before the period ends" in result.summary


def test_a_long_period_keeps_the_same_time_left_and_small_tables():
    result = networks(period=10_000)
    assert 10_000 - result.metrics["cutoff"] == approx(10 - 7.802775, abs=1e-5)
    assert result.tables["by_repairs"]["profit"][5] == approx(1.25 + 5 * (1 - 1 / 1.5))
    assert max(map(len, result.tables.values())) < 250


def test_instant_repairs_lose_no_precision():
    result = networks(repair_rate=1e10, repair_cost_rate=2e9, failure_rates=[1])
    one_repair = 2 - 12 * math.exp(-10) - 0.2 * (1 - math.exp(-10)) - 0.25 * (1 - 11 / math.e**10)
    assert result.metrics["always_repair_profit"] == approx(8, rel=1e-9)
    assert result.tables["by_repairs"]["profit"][1] == approx(one_repair, rel=1e-9)


def test_the_move_with_replacement_cost_is_that_of_separate_runs():
    table = solve("delayed-repair").tables["by_replacement_cost"]
    assert table["cutoff"].iloc[[0, -1]].tolist() == [0, 10]
    assert table["cutoff"].is_monotonic_increasing
    row = table.iloc[25]
    alone = solve("delayed-repair", replacement_cost=row["replacement_cost"]).metrics
    for name in table.columns[1:]:
        assert row[name] == approx(alone[name])


@pytest.mark.parametrize(
    ("rates", "repair_cost", "cost", "expected"),
    [
        ([1, 2], 1, 0.25, "3.3.3"),
        ([1, 2], 5, 0.25, "3.3.3 3.3.4 3.3.5 4.3.2 4.3.3 4.3.5"),
        ([1, 2], 0.5, 1, "3.3.6 3.3.7 4.3.4 4.3.5"),
        ([1, 2, 3], 5, 0.25, "3.3.8 3.3.9 3.3.10 4.3.5 4.3.6"),
        ([1, 2, 3], 1, 0.25, "3.3.11"),
        ([1, 2, 3], 1, 0.5, "3.3.12"),
    ],
)
def test_which_conditions_apply(rates, repair_cost, cost, expected):
    result = networks(failure_rates=rates, repair_cost_rate=repair_cost, replacement_cost=cost)
    assert result.tables["conditions"].query("applies")["condition"].tolist() == expected.split()


def test_the_bound_of_3_3_3_is_the_cutoff_that_table_1_gives_for_no_excess():
    assert networks().tables["conditions"]["conclusion"][0].endswith("at most 8.27 days.")


ordinary = st.floats(-1.2, 0.8).map(lambda power: 10**power)
extreme = st.floats(-30, 30).map(lambda power: 10**power)


@settings(max_examples=25)
@given(st.lists(ordinary, min_size=1, max_size=4), ordinary, ordinary, ordinary)
def test_the_optimum_tops_its_curve_and_bears_out_the_conditions(rates, repair, spend, cost):
    result = networks(
        failure_rates=rates, repair_rate=repair, repair_cost_rate=spend, replacement_cost=cost
    )
    metrics = result.metrics
    assert metrics["cutoff_profit"] >= result.tables["by_cutoff"]["profit"].max() - 1e-9
    assert metrics["max_repairs_profit"] >= result.tables["by_repairs"]["profit"].max() - 1e-7
    for conclusion in result.tables["conditions"].query("applies")["conclusion"]:
        if "at most" in conclusion:
            assert metrics["cutoff"] <= 1.005 * Units("day").read_time(conclusion.split(" ", 6)[-1])
        elif "at least" in conclusion:
            assert metrics["cutoff"] >= 0.995 * Units("day").read_time(conclusion.split(" ", 6)[-1])
        elif "cutoff" in conclusion:
            assert metrics["cutoff"] == (0 if "start" in conclusion else 10)
        else:
            assert metrics["max_repairs"] == (0 if "no repairs" in conclusion else None)


@settings(max_examples=25)
@given(
    extreme,
    st.lists(ordinary | extreme, min_size=2, max_size=5),
    st.lists(ordinary | extreme | st.just(0), min_size=3, max_size=3),
)
def test_any_input_gives_sensible_numbers_or_a_refusal(period, events, money):
    repair_rate, *rates = (min(max(count / period, 1e-30), 1e30) for count in events)
    names = ("revenue_rate", "repair_cost_rate", "replacement_cost")
    changes = dict(zip(names, money, strict=True))
    try:
        result = networks(period=period, failure_rates=rates, repair_rate=repair_rate, **changes)
    except ScenarioError as error:
        assert error.field == "period"
        return
    metrics = result.metrics
    floor = max(metrics["always_repair_profit"], metrics["never_repair_profit"])
    assert 0 <= metrics["cutoff"] <= period
    assert floor - 1e-9 * abs(floor) <= metrics["cutoff_profit"] <= 1.000001 * money[0] * period
    assert metrics["max_repairs_profit"] == approx(
        max(floor, metrics["max_repairs_profit"]), rel=1e-6, abs=1e-8 * money[0] * period
    )
    assert not any(table.isna().any(axis=None) for table in result.tables.values())


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"failure_rates": []}, "failure_rates"),
        ({"failure_rates": [1, 0]}, "failure_rates.1"),
        ({"failure_rates": [1] * 201}, "failure_rates"),
        ({"period": 1e6}, "period"),
        ({"repair_rate": 1e20}, "period"),
    ],
)
def test_input_beyond_a_limit_is_refused_by_name(changes, field):
    with pytest.raises(ScenarioError) as refusal:
        networks(**changes)
    assert refusal.value.field == field
