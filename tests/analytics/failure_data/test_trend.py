import json
import math
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize

from analytics import ScenarioError
from dashboard.charts import charts_of
from tests.support import solve


def trend(*histories):
    return solve(
        {"analysis": "trend", "histories": [{"failures": f, "end": e} for f, e in histories]}
    )


def test_one_asset_has_closed_forms():
    ages, end = np.array([40, 65, 80, 88, 93, 97, 99]), 100
    result = trend((ages[::-1].tolist(), end))
    shape = len(ages) / np.log(end / ages).sum()
    assert result.metrics["shape"] == approx(shape)
    assert result.metrics["scale"] == approx(end / len(ages) ** (1 / shape))
    assert result.metrics["laplace"] == approx((ages.mean() - end / 2) / (end / math.sqrt(12 * 7)))
    assert "repairs are not as good as new" in result.warnings[0]


def test_a_failure_that_ends_the_history_is_left_out_of_the_laplace_score():
    assert trend(([2, 8, 10], 10)).metrics["laplace"] == approx(0)


def test_a_steady_rate_gives_no_warning():
    result = trend(([10, 30, 50, 70, 90], 100))
    assert (result.metrics["trending"], result.warnings) == (False, [])


def test_the_renewal_score_against_every_order_of_the_times_between_failures():
    fleet = [(9, 4, 6, 1), (30, 10, 20), (7,)]
    totals = [
        sum(np.cumsum(gaps).sum() / np.mean(gaps) for gaps in orders)
        for orders in product(*map(permutations, fleet))
    ]
    result = trend(*((np.cumsum(gaps).tolist(), sum(gaps) + 1) for gaps in fleet))
    assert result.metrics["renewal_score"] == approx((totals[0] - np.mean(totals)) / np.std(totals))


def test_a_new_fleet_that_fails_like_clockwork_has_no_trend():
    result = trend(*[([0.1, 0.2, 0.3], 0.31)] * 30)
    assert result.metrics["laplace"] > 4
    assert (result.metrics["trending"], result.metrics["renewal_score"]) == (False, 0)
    assert "that alone shows no trend" in result.warnings[0]


def test_first_failures_alone_say_nothing_of_repairs():
    result = trend(*(([age], 100) for age in range(80, 100)))
    assert (result.metrics["trending"], result.metrics["p_value"]) == (False, None)
    assert "none has failed twice" in result.summary


def test_a_burst_that_was_cured_is_not_a_worsening():
    burst = [40, 65, 80, 88, 93, 97, 99]
    assert [trend((burst, end)).metrics["trending"] for end in (100, 1_000)] == [True, False]


def test_a_fleet_against_the_definitions():
    rng = np.random.default_rng(5)
    ends = rng.integers(20, 60, 12)
    fleet = [(rng.integers(1, end + 1, rng.integers(0, 5)).tolist(), int(end)) for end in ends]
    result = trend(*fleet)
    ages = np.concatenate([failures for failures, _ in fleet])
    shape = optimize.brentq(
        lambda b: 1 / b + np.log(ages).mean() - ends**b @ np.log(ends) / (ends**b).sum(), 0.1, 9
    )
    assert result.metrics["shape"] == approx(shape)
    times = np.unique(ages)
    counts = np.array([[failures.count(time) for time in times] for failures, _ in fleet])
    watched = ends[:, None] >= times
    steps = counts.sum(axis=0) / watched.sum(axis=0)
    variance = ((watched * (counts - steps) / watched.sum(axis=0)).cumsum(axis=1) ** 2).sum(axis=0)
    curve, mean = result.tables["curve"], steps.cumsum()
    assert list(curve["mean_failures"]) == approx(list(mean))
    assert list(curve["high"]) == approx(list(mean * np.exp(1.959964 * np.sqrt(variance) / mean)))


def test_no_failures_are_too_few():
    result = trend(([], 10))
    assert "too few to tell" in result.summary
    assert (result.metrics["shape"], result.metrics["laplace"]) == (None, None)


def test_refusals():
    with pytest.raises(ScenarioError, match=r"histories\.0\.end: must not be before the last"):
        trend(([5, 11], 10))
    with pytest.raises(ScenarioError, match="limit of 1,000,000 failures"):
        trend(([1] * 1_000_001, 10))


@given(
    st.lists(
        st.tuples(st.lists(st.floats(1e-9, 1), max_size=6), st.floats(-20, 30)),
        min_size=1,
        max_size=12,
    )
)
def test_any_histories_give_sensible_numbers(fleet):
    result = trend(
        *(([share * 10**power for share in shares], 10**power) for shares, power in fleet)
    )
    json.dumps(result.to_dict(), allow_nan=False)
    curve = result.tables["curve"]
    assert curve["mean_failures"].is_monotonic_increasing
    assert (curve["low"] <= curve["high"]).all()
    assert bool(charts_of(result)) == bool(result.metrics["failures"])
