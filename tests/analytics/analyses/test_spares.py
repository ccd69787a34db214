import heapq
import itertools
import math
import random
import statistics
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, special

from analytics import ScenarioError
from analytics.analyses.spares import options, study
from analytics.analyses.spares.exact import Chain
from analytics.analyses.spares.options import Pair, cheapest_pair
from analytics.analyses.spares.simulation import Shop, simulate
from analytics.distributions import Exponential, Fixed, Gamma, Lognormal, Uniform, Weibull
from tests.support import solve

WEARING = {"dist": "weibull", "shape": 2, "scale": 1.1}


def laundry(**changes):
    return solve("laundry", **{"runs": None, "min_mean_time": None} | changes)


def exponential(mean):
    return {"dist": "exponential", "mean": mean}


@pytest.fixture
def small_budget(monkeypatch):
    """Running out of the real budget takes a second or two."""
    for module in (options, study):
        monkeypatch.setattr(module, "EVENT_BUDGET", 1_000_000)


def time_to_stop(working, spares, repairers, life, repair):
    """One run, event by event, as the model is worded."""
    failures = sorted(life() for _ in range(working))
    repairs, broken = [], 0
    while True:
        if repairs and repairs[0] <= failures[0]:
            now, broken = heapq.heappop(repairs), broken - 1
        else:
            now, broken = heapq.heappop(failures), broken + 1
            if broken > spares:
                return now
            heapq.heappush(failures, now + life())
        if len(repairs) < min(broken, repairers):
            heapq.heappush(repairs, now + repair())


def exact_moments(up, down, spares, repairers):
    """Solve the chain's equations for the first two moments by elimination, in fractions."""

    def solve_for(rewards):
        slopes, offsets = [Fraction(0)], [Fraction(0)]
        for broken, reward in enumerate(rewards):
            back = min(broken, repairers) * down
            pivot = up + back - back * slopes[-1]
            offsets.append((reward + back * offsets[-1]) / pivot)
            slopes.append(up / pivot)
        values = [0]
        for slope, offset in zip(slopes[:0:-1], offsets[:0:-1], strict=True):
            values.append(offset + slope * values[-1])
        return values[:0:-1]

    means = solve_for([1] * (spares + 1))
    return means[0], solve_for([2 * mean for mean in means])[0]


@pytest.mark.parametrize(
    ("changes", "mean", "sd", "survival"),
    [
        ({}, 1.752, 1.60421445, 0.5901378053),
        ({"repairers": 2}, 2.584, 2.460295917, 0.7012441373),
        ({"spares": 3}, 3.6032, 3.334763896, 0.8049164421),
        ({"spares": 0}, 0.2, 0.2, 0.006737946999),
        (
            {"working": 10, "spares": 3, "time": 8760}
            | {"life": exponential(100), "repair": exponential(1)},
            12340,
            12337.03368,
            0.4917342853,
        ),
    ],
)
def test_reference_shops(changes, mean, sd, survival):
    metrics = laundry(**changes).metrics
    found = [metrics[name] for name in ("mean_time", "sd_time", "survival")]
    assert found == pytest.approx([mean, sd, survival], rel=1e-8)


def test_exact_answer_agrees_with_a_run_by_run_simulation():
    draw = random.Random(1).expovariate
    times = np.array([time_to_stop(5, 3, 2, lambda: draw(1), lambda: draw(5)) for _ in range(8000)])
    metrics = laundry(spares=3, repairers=2, repair=exponential(0.2)).metrics
    assert metrics["mean_time"] == pytest.approx(times.mean(), abs=4 * times.std() / 8000**0.5)
    assert metrics["sd_time"] == pytest.approx(times.std(), rel=0.06)
    assert metrics["survival"] == pytest.approx((times > 1).mean(), abs=0.02)


@pytest.mark.parametrize(
    ("up", "down", "spares", "repairers"),
    [(1, 1000, 5, 1), (1, 1000, 12, 3), (3, 10**6, 20, 20), (7, 7, 1000, 1), (50, 1, 300, 9)],
)
def test_moments_match_rational_arithmetic(up, down, spares, repairers):
    mean, square = exact_moments(up, down, spares, repairers)
    chain = Chain(up, down, spares, repairers)
    assert chain.mean == pytest.approx(float(mean), rel=1e-10)
    assert chain.sd / chain.mean == pytest.approx(math.sqrt(square / mean**2 - 1), rel=1e-9)


@pytest.mark.parametrize("spares", [5, 40, 100])
def test_a_rare_shortage_comes_at_random(spares):
    chain = Chain(1, 1000, spares, 1)
    multiples = np.array([1e-9, 0.1, 1, 5, 200])
    assert chain.mean > 1e15
    assert chain.survival(multiples * chain.mean) == pytest.approx(np.exp(-multiples), 1e-7, 0)


@pytest.mark.parametrize("spares", [0, 1, 7, 60, 1000])
def test_survival_without_repairs_is_erlang_far_into_the_tail(spares):
    times = np.array([0, 0.5, 0.95, 1, 1.05, 1.5, 1 + 100 / (spares + 1)]) * (spares + 1)
    expected = special.gammaincc(spares + 1, times)
    assert Chain(1, 1e-30, spares, 1).survival(times) == pytest.approx(expected, rel=1e-7, abs=0)


@pytest.mark.parametrize(("down", "repairers"), [(0.3, 1), (0.9, 1), (1, 1), (0.02, 60), (0.4, 3)])
def test_survival_matches_the_matrix_exponential(down, repairers):
    backs = down * np.minimum(np.arange(61), repairers)
    generator = np.diag(np.ones(60), 1) + np.diag(backs[1:], -1) - np.diag(1 + backs)
    chain = Chain(1, down, 60, repairers)
    times = chain.mean * np.array([0.1, 0.6, 1, 1.7, 4])
    expected = [linalg.expm(generator * time)[0].sum() for time in times]
    assert chain.survival(times) == pytest.approx(expected, rel=1e-6, abs=0)


def test_a_mean_beyond_any_float_is_never():
    result = laundry(spares=1000, repairers=100_000, runs=100)
    assert (result.metrics["mean_time"], result.metrics["survival"]) == (None, 1)
    assert "practically never stops" in result.summary


def test_repairers_beyond_the_spares_stand_idle():
    result = laundry(repairers=50)
    assert result.metrics["mean_time"] == pytest.approx(2.584)
    assert result.metrics["extra_repairer_mean_time"] == result.metrics["mean_time"]
    assert "stand idle" in result.summary


def test_the_summary_names_the_better_addition():
    assert laundry().summary.startswith("Another spare helps more")
    overworked = laundry(spares=10, repair=exponential(0.25))
    assert overworked.summary.startswith("Another repairer helps more")


def test_seeded_simulation_brackets_the_exact_mean():
    first, again, other = (laundry(repairers=2, runs=100_000, seed=seed) for seed in (1, 1, 2))
    mean, error = first.metrics["simulated_mean_time"], first.metrics["simulated_mean_time_se"]
    assert error == pytest.approx(2.460295917 / 100_000**0.5, rel=0.02)
    assert mean == pytest.approx(2.584, abs=4 * error)
    assert again.metrics["simulated_mean_time"] == mean != other.metrics["simulated_mean_time"]
    bins, last = first.tables["histogram"], first.tables["running_mean"].iloc[-1]
    assert list(bins["share"]) == pytest.approx(list(bins["exact_share"]), abs=0.005)
    assert list(last) == pytest.approx([100_000, mean, mean - 1.96 * error, mean + 1.96 * error])


@pytest.mark.parametrize(
    "shop",
    [
        Shop(5, 3, 2, Weibull(shape=2, scale=1.1), Lognormal(mu=-1.3, sigma=0.8)),
        Shop(3, 4, 3, Exponential(mean=1), Fixed(value=0.9)),
        Shop(4, 2, 9, Uniform(low=0.5, high=2), Gamma(shape=0.5, scale=0.6)),
        Shop(1, 1, 1, Weibull(shape=0.7, scale=1), Uniform(low=0, high=0.4)),
        Shop(6, 0, 1, Weibull(shape=3, scale=1), Fixed(value=0)),
    ],
)
def test_any_distribution_agrees_with_a_run_by_run_simulation(shop):
    rng = np.random.default_rng(5)
    draws = (iter(time.sample(rng, 200_000).tolist()).__next__ for time in shop[3:])
    life, repair = draws
    times = [time_to_stop(*shop[:3], life, repair) for _ in range(4000)]
    sample = simulate(shop, 20_000, seed=1)
    error = math.hypot(sample.standard_error, statistics.stdev(times) / 4000**0.5)
    assert sample.mean == pytest.approx(statistics.mean(times), abs=4 * error)


def test_other_distributions_are_simulated_unasked():
    result = laundry(life=WEARING)
    assert (result.basis, result.metrics["simulated_runs"]) == ("simulated", 100_000)
    assert result.metrics["mean_time"] == result.metrics["simulated_mean_time"]
    assert result.tables["options"].query("repairers == 1")["mean_time"].is_monotonic_increasing


def test_a_shortage_too_rare_to_simulate_keeps_its_exact_answer():
    result = laundry(spares=12, repairers=4, runs=1000)
    assert result.metrics["mean_time"] == pytest.approx(float(exact_moments(5, 8, 12, 4)[0]))
    assert result.metrics["simulated_mean_time"] is None
    assert "too rare to simulate" in result.warnings[0]


def test_a_shop_that_never_stops_gets_a_floor(small_budget):
    result = laundry(life=WEARING, repair={"dist": "fixed", "value": 0})
    assert result.metrics["mean_time"] is None
    assert result.metrics["mean_time_floor"] > 100
    assert "too rare to simulate" in result.summary


def test_runs_beyond_the_budget_are_dropped_without_bias(small_budget):
    result = laundry(spares=3, repairers=2, runs=10_000_000)
    mean, error = result.metrics["simulated_mean_time"], result.metrics["simulated_mean_time_se"]
    assert 1000 < result.metrics["simulated_runs"] < 100_000
    assert mean == pytest.approx(result.metrics["mean_time"], abs=4 * error)
    assert "fit within the event budget" in result.warnings[0]


@pytest.mark.parametrize("target", [0.1, 1.752, 30, 1e4])
@pytest.mark.parametrize("costs", [(1, 1), (1, 7), (9, 1), (3, 0)])
def test_cheapest_pair_matches_brute_force(target, costs):
    result = laundry(min_mean_time=target, spare_cost=costs[0], repairer_cost=costs[1])
    lowest = min(
        np.dot(pair, costs)
        for pair in itertools.product(range(24), range(1, 12))
        if Chain(5, 8, *pair).mean >= target - 1e-12
    )
    spares, repairers = result.metrics["cheapest_spares"], result.metrics["cheapest_repairers"]
    assert result.metrics["cheapest_cost"] == lowest
    chosen = result.tables["options"].query(f"spares == {spares} and repairers == {repairers}")
    assert chosen["meets_target"].item()


def test_cheapest_pair_on_a_long_frontier():
    best = cheapest_pair(lambda pair: math.prod(pair.useful) >= 3600, lambda p: p[0] + 25 * p[1])
    assert best == Pair(300, 12)


@pytest.mark.slow
def test_cheapest_pair_by_simulation_matches_the_exact_one():
    nearly_random = {"dist": "weibull", "shape": 1.001, "scale": 1}
    metrics = laundry(life=nearly_random, runs=2000, min_mean_time=5).metrics
    assert (metrics["cheapest_spares"], metrics["cheapest_repairers"]) == (4, 1)


def test_a_target_beyond_the_simulations_reach_is_left_open(small_budget):
    result = laundry(life=WEARING, runs=100, min_mean_time=1e12)
    assert result.metrics["feasible"] is None
    assert "may have been missed" in result.warnings[0]


def test_an_unreachable_target_is_an_answer():
    metrics = laundry(working=10_000, repair=exponential(50), min_mean_time=10).metrics
    assert (metrics["feasible"], metrics["cheapest_spares"]) == (False, None)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"working": 10_001}, "working"),
        ({"spares": 1001}, "spares"),
        ({"repairers": 0}, "repairers"),
        ({"runs": 10**9}, "runs"),
        ({"min_mean_time": 5, "spare_cost": None}, "spare_cost"),
    ],
)
def test_refusals_name_the_field(changes, field):
    with pytest.raises(ScenarioError) as refusal:
        laundry(**changes)
    assert refusal.value.field == field


sizes = st.one_of(st.floats(-2, 2), st.floats(-29, 29)).map(lambda power: 10**power)
times = st.one_of(
    sizes.map(exponential),
    st.builds(dict, dist=st.just("weibull"), shape=st.floats(0.05, 50), scale=sizes),
    st.builds(dict, dist=st.just("fixed"), value=sizes),
)


@settings(max_examples=20)
@given(
    working=st.sampled_from([1, 5, 80, 10_000]),
    spares=st.sampled_from([0, 1, 2, 6, 30, 1000]),
    repairers=st.sampled_from([1, 2, 40, 100_000]),
    pair=st.tuples(sizes.map(exponential), sizes.map(exponential)) | st.tuples(times, times),
    time=sizes,
    target=st.none() | sizes,
)
def test_any_shop_gets_sensible_numbers(
    small_budget, working, spares, repairers, pair, time, target
):
    shop = {"working": working, "spares": spares, "repairers": repairers, "runs": 50}
    result = laundry(**shop, life=pair[0], repair=pair[1], time=time, min_mean_time=target)
    assert all(value is None or value >= 0 for value in result.metrics.values())
    survival = result.tables["curve"]["survival"]
    assert survival.between(0, 1).all()
    assert (np.diff(survival) < 1e-8).all()


def test_a_large_shop_that_soon_stops_is_not_taken_for_one_that_rarely_does():
    life, repair = Weibull(shape=2, scale=1), Exponential(mean=1e6)
    sample = simulate(Shop(5_000, 500, 1, life, repair), 100, seed=0, budget=5_000_000)
    assert not sample.cut_short
    # With no repair in time, it stops once a tenth of the machines have failed.
    assert sample.mean == pytest.approx((-np.log(0.9)) ** 0.5, rel=0.03)
