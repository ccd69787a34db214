import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from analytics import ScenarioError
from analytics.analyses.shocks.costs import Part
from tests.support import solve


def shocks(system_cost, *parts, **changes):
    components = [dict(zip(Part._fields, part, strict=True)) for part in parts]
    return solve("shocks", system_replacement_cost=system_cost, components=components, **changes)


def cost_rate(system_cost, parts, intervals):
    return system_cost / intervals + sum(Part(*part).cost_rate(intervals) for part in parts)


@pytest.mark.parametrize(
    ("example", "interval", "figures"),
    [
        ("shocks", 2.897234182, [6.081047178, 6.675, 10.80833333, 13.35]),
        ("shocks-never", None, [3.325, 3.325, 4.779166667, 7.320833333]),
        ("shocks-undecided", 3.274558686, [5.758554532, 5.875, 9.404166667, 11.94583333]),
    ],
)
def test_the_papers_examples(example, interval, figures):
    metrics = solve(example).metrics
    names = ("cost_rate", "never_cost_rate", "existence_threshold", "nonexistence_threshold")
    assert [metrics[name] for name in names] == pytest.approx(figures, rel=1e-8)
    assert metrics["interval"] == (interval and pytest.approx(interval, rel=1e-6))


@pytest.mark.parametrize(
    ("example", "holds"),
    [("shocks", [True, False]), ("shocks-never", [False, True]), ("shocks-undecided", [False] * 2)],
)
def test_what_the_papers_tests_say(example, holds):
    assert list(solve(example).tables["tests"]["holds"]) == holds


def test_a_given_interval_is_priced_between_its_bounds():
    metrics = solve("shocks", interval=5).metrics
    found = [metrics[name] for name in ("lower_bound", "cost_rate", "upper_bound")]
    assert found == pytest.approx([5.672953198, 6.381540627, 6.483583287], rel=1e-8)
    assert (metrics["interval"], metrics["best_interval"]) == pytest.approx((5, 2.897234))


def test_replacing_can_pay_though_the_second_test_denies_it():
    result = shocks(5, (1, 20, 0.001, 10))
    assert result.metrics["interval"] == pytest.approx(13.98379703, rel=1e-6)
    assert result.metrics["cost_rate"] == pytest.approx(0.4186265951, rel=1e-8)
    assert "wrong here" in result.tables["tests"]["verdict"][1]


def test_cost_agrees_with_a_simulation_of_the_shocks():
    parts, interval, cycles = [(0.8, 4, 1.5, 5), (3, 2, 2, 1), (0.3, 3, 4, 9)], 6, 20_000
    rng, spent = np.random.default_rng(1), np.full(cycles, 10 + 0.5 * interval)
    for rate, limit, per_shock, replacement in parts:
        now, carried = np.zeros(cycles), 0
        while (now < interval).any():
            later = now + rng.exponential(1 / rate, cycles)
            spent += per_shock * carried * (later.clip(0, interval) - now.clip(0, interval))
            now, carried = later, carried + 1
            if carried == limit:
                spent, carried = spent + replacement * (now < interval), 0
    found = shocks(10, *parts, interval=interval, base_cost_rate=0.5).metrics["cost_rate"]
    assert found * interval == pytest.approx(spent.mean(), abs=4 * spent.std() / cycles**0.5)


@pytest.mark.parametrize("k", [1, 2, 3, 8, 57, 1000])
def test_history_matches_the_poisson_sums(k):
    means = np.array([1e-6, 0.7 * k, k, 1.99 * k, 2.01 * k, 7.3 * k, 45 * k])
    count = np.arange(60 * k + 200)[:, None]
    chance, (whole, rest) = stats.poisson.pmf(count, means), np.divmod(count, k)
    carried = (whole * k * (k - 1) + rest * (rest + 1)) / (2 * (count + 1))
    found = Part(2.0, k, 1, 1).history(means / 2)
    assert found[0] == pytest.approx((chance * whole).sum(axis=0), rel=1e-8, abs=0)
    assert found[1] == pytest.approx((chance * carried).sum(axis=0), rel=1e-8, abs=0)


@pytest.mark.parametrize("seed", range(25))
def test_no_interval_on_a_dense_grid_beats_the_optimum(seed):
    rng = np.random.default_rng(seed)
    parts = []
    for k in rng.choice([2, 5, 30, 400], rng.integers(1, 5)).tolist():
        life = 10 ** rng.uniform(-1, 1) * (1000 if seed % 5 == 0 and parts else 1)
        parts.append((k / life, k, rng.uniform(0, 0.3) / (k * life), rng.uniform(1, 10)))
    system_cost = rng.uniform(0.3, 0.9) * sum(part[3] for part in parts)
    metrics = shocks(system_cost, *parts).metrics
    brute = cost_rate(system_cost, parts, np.geomspace(1e-2, 1e6, 20_000)).min()
    assert metrics["cost_rate"] <= min(brute, metrics["never_cost_rate"]) * (1 + 1e-11)


def test_the_optimum_may_lie_many_dips_out():
    """Only just before both components are due together does a new system pay."""
    parts = [(10_000, 10_000, 0, 10), (10_000 / 1.25, 10_000, 0, 10)]
    interval = shocks(17.7, *parts).metrics["interval"]
    grid = np.linspace(0.1, 30, 6000)
    assert interval == pytest.approx(grid[cost_rate(17.7, parts, grid).argmin()], abs=0.005)
    assert 4.8 < interval < 5


def test_a_tiny_optimum_keeps_its_digits():
    """Two shocks in a short T have chance T² / 2, so the cost is R / T + r T / 2."""
    metrics = shocks(1e-12, (1, 2, 0, 2e12)).metrics
    assert metrics["interval"] == pytest.approx(1e-12, rel=1e-6, abs=0)
    assert metrics["cost_rate"] == pytest.approx(2, rel=1e-9)


def test_one_shock_to_replace_leaves_nothing_to_gain():
    metrics = shocks(0.01, (2, 1, 5, 3), base_cost_rate=1).metrics
    assert (metrics["interval"], metrics["cost_rate"]) == (None, 7)


def test_equal_components_add_up():
    one, three = shocks(2, (1, 5, 0.1, 7)).metrics, shocks(6, *[(1, 5, 0.1, 7)] * 3).metrics
    assert three["interval"] == pytest.approx(one["interval"], rel=1e-6)
    assert three["cost_rate"] == pytest.approx(3 * one["cost_rate"])


@pytest.mark.parametrize(
    ("system_cost", "parts", "field"),
    [
        (0, [(1, 2, 1, 1)], "system_replacement_cost"),
        (1, [], "components"),
        (1, [(1, 2, 1, 1)] * 201, "components"),
        (1, [(1, 10_001, 1, 1)], "components.0.shocks_to_replace"),
        (1, [(0, 2, 1, 1)], "components.0.rate"),
    ],
)
def test_refusals_name_the_field(system_cost, parts, field):
    with pytest.raises(ScenarioError) as refusal:
        shocks(system_cost, *parts)
    assert refusal.value.field == field


sizes = st.one_of(st.floats(-2, 2), st.floats(-29, 29)).map(lambda power: 10**power)
costs = sizes | st.just(0)
any_part = st.tuples(sizes, st.integers(1, 12) | st.integers(1, 10_000), costs, costs)


@given(sizes, st.lists(any_part, min_size=1, max_size=4), st.none() | sizes)
def test_any_system_gets_sensible_numbers(system_cost, parts, interval):
    result = shocks(system_cost, *parts, interval=interval)
    curve, lowest = result.tables["curve"], result.metrics["best_cost_rate"]
    assert (
        0 <= lowest <= min(curve["cost_rate"].min(), result.metrics["never_cost_rate"]) * 1.000001
    )
    assert (curve["cost_rate"] <= curve["upper_bound"] * 1.000001).all()
    assert not (curve["lower_bound"] > curve["cost_rate"] * 1.000001).any()
