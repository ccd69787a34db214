import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from analytics import ScenarioError
from analytics.failure_data.fitting.families import FITTED
from analytics.failure_data.fitting.fit import fit
from analytics.failure_data.fitting.likelihood import Sample
from analytics.failure_data.fitting.plausible import widened
from analytics.failure_data.ranking import readable_ranking
from analytics.failure_data.records import Records
from dashboard.charts import charts_of
from tests.support import solve


def fitted(failures, survivors=0, at=1, **inputs):
    records = [{"time": float(time)} for time in failures]
    records += [{"time": at, "failed": False, "count": survivors}] * bool(survivors)
    return solve({"analysis": "life-fit", "records": records, "time_unit": "hour"} | inputs)


def test_a_widened_range_is_students_for_normal_values():
    times = np.array([31, 48, 55, 72, 90])
    found = fit(FITTED["lognormal"], Sample.of(Records.of(times)), 0.95)
    mu = widened(found, len(times), 0.95).parameters["mu"]
    student = stats.ttest_1samp(np.log(times), 0).confidence_interval(0.95)
    assert (mu.min(), mu.max()) == approx(student, rel=1e-3)


def test_the_range_of_the_mean_spans_every_plausible_family():
    result = fitted([63, 97, 151, 200, 244, 358, 366, 375, 433, 436], 90, 436)
    means = result.tables["estimates"].query("quantity == 'mean_life'")
    assert len(means) == 5
    assert result.metrics["mean_life_low"] < means["low"].min()
    assert (result.metrics["mean_life_high"] or math.inf) > means["high"].max()


def test_a_family_that_the_records_reject_does_not_widen_the_range():
    result = fitted(stats.weibull_min(3).ppf((np.arange(200) + 0.5) / 400), 200, 0.885)
    highs = result.tables["estimates"].query("quantity == 'mean_life'").set_index("dist")["high"]
    assert highs["weibull"] <= result.metrics["mean_life_high"] < highs["lognormal"]


def test_few_failures_in_a_long_table_get_the_range_of_the_same_table_with_counts():
    rng = np.random.default_rng(2)
    ages, failures = rng.integers(1, 1_500, 20_000), [300, 700, 820, 1_100, 1_400]
    time = np.append(failures, ages)
    rows = Records.of(time, failed=np.arange(len(time)) < len(failures))
    long, short = (
        solve({"analysis": "life-fit", "records": records, "families": ["weibull"]})
        for records in (rows, rows.merged())
    )
    assert len(short.scenario.records) < 2_000
    limits = [result.tables["estimates"][["low", "high"]].to_numpy() for result in (long, short)]
    assert limits[0] == approx(limits[1], rel=0.01)


@pytest.mark.parametrize(
    ("failures", "survivors", "said"),
    [
        (np.geomspace(0.1, 600, 28), 4_000, "Only a small share ever seems to fail, 0.695% by"),
        (np.linspace(60, 140, 20), 300, "Only a small share ever seems to fail, 6.25% by"),
        (np.linspace(10, 140, 50), 50, "Only some ever seem to fail, 50% by"),
        (np.linspace(200, 1_400, 6), 10**8, "Only a small share has failed so far"),
    ],
)
def test_no_mean_is_given_when_few_ever_fail(failures, survivors, said):
    result = fitted(failures, survivors, 1_400, pm_cost=1, failure_cost=8)
    assert result.summary.startswith(said)
    assert [result.metrics[n] for n in ("mean_life", "mean_life_high", "interval")] == [None] * 3
    assert result.metrics["mean_life_low"] <= 1_400
    assert set(readable_ranking(result)["Mean (hours)"]) == {""}
    assert list(charts_of(result)) == ["Probability plot", "Share by age"]


@pytest.mark.parametrize("weak", [0, 60])
def test_a_mixture_that_no_family_fits_is_pointed_out(weak):
    rng = np.random.default_rng(0)
    result = fitted(np.append(50 * rng.weibull(0.7, weak), 1_000 * rng.weibull(5, 140)))
    assert any("fit each kind on its own" in text for text in result.warnings) == bool(weak)


@pytest.mark.parametrize("shape", [0.1, 1, 3, 100])
def test_a_known_shape_has_a_closed_form_scale(shape):
    result = fitted([900, 1_300, 1_700], 2, 1_500, shape=shape, families=["gamma"])
    weibull = result.tables["fits"].query("in_use").iloc[0]
    scale = 1_000 * ((0.9**shape + 1.3**shape + 1.7**shape + 2 * 1.5**shape) / 3) ** (1 / shape)
    assert (weibull["dist"], weibull["shape"]) == ("weibull", shape)
    assert weibull["scale"] == approx(scale, rel=1e-6)
    assert any("speak against" in text for text in result.warnings) == (shape in (0.1, 100))


def test_a_known_shape_bounds_the_life_with_no_failures():
    least = 100 * math.sqrt(12 / -math.log(0.05)) * math.gamma(1.5)
    assert f"at least {least:.0f} hours" in fitted([], 12, 100, shape=2).summary


def test_a_shape_is_refused_for_another_family():
    with pytest.raises(ScenarioError, match="shape: is for a Weibull"):
        fitted([1, 2], shape=2, use="gamma")
