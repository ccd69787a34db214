import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats

from analytics.failure_data.life_fit import fit_in_use
from tests.support import solve

COSTS = {"pm_cost": 1, "failure_cost": 8}
FIVE = {"time": [450, 700, 880, 1100, 1400]}
FEW_EARLY = {
    "time": [240, 350, 410, 980, 1030, 1490, 100, 400, 700, 1000, 1300, 1700, 2000],
    "failed": [True] * 6 + [False] * 7,
    "count": [1] * 6 + [450, 480, 330, 290, 120, 14, 2],
}


def advised(records, **inputs):
    return solve({"analysis": "life-fit", "records": records} | COSTS | inputs)


def typical(life, units):
    return {"time": life.ppf((np.arange(units) + 0.5) / units)}


def cost_rates(survival, ages, failure_cost=8):
    spent = failure_cost - (failure_cost - 1) * survival[..., 1:]
    return spent / integrate.cumulative_trapezoid(survival, ages)


@pytest.mark.parametrize(
    ("records", "failure_cost", "last_age"),
    [(typical(stats.weibull_min(3, scale=100), 20), 8, 80), (FIVE, 8, 900), (FEW_EARLY, 20, 5_000)],
)
def test_the_age_has_the_least_expected_cost_over_a_fine_grid_of_weibulls(
    records, failure_cost, last_age
):
    """Given the shape, scale ^ −shape has a gamma posterior, so its quantiles make the grid."""
    time = np.array(records["time"], float)
    failed = np.array(records.get("failed", time > 0))
    shape, failures = np.linspace(0.1, 10, 150)[:, None], failed.sum()
    exposure = (records.get("count", 1) * time**shape).sum(axis=1, keepdims=True)
    logs = (failures - 2) * np.log(shape) + shape * np.log(time[failed]).sum()
    logs -= np.log(shape / 2) ** 2 / 2  # the prior
    weights = special.softmax(logs - failures * np.log(exposure)).ravel()
    rates = stats.gamma(failures).ppf((np.arange(40) + 0.5) / 40) / exposure
    ages = np.linspace(0, last_age, 301)
    costs = cost_rates(np.exp(-rates[..., None] * ages ** shape[..., None]), ages, failure_cost)
    expected = weights @ costs.mean(axis=1)
    metrics = advised(records, use="weibull", failure_cost=failure_cost).metrics
    assert metrics["interval"] == approx(ages[1:][expected.argmin()], rel=0.02)
    assert metrics["cost_rate"] == approx(expected.min(), rel=0.02)


def test_the_risk_of_the_advice_with_a_known_shape():
    """The best age is then a fixed share of the scale, whose posterior has a closed form."""
    times, ages = np.array(FIVE["time"]), np.linspace(0, 3, 3_001)
    costs = cost_rates(np.exp(-(ages**3)), ages)
    scales = ((times**3).sum() / stats.gamma(5).ppf(np.linspace(0.9995, 0.0005, 1_000))) ** (1 / 3)
    metrics = advised(FIVE, shape=3).metrics
    extra = np.interp(metrics["interval"] / scales, ages[1:], costs) / costs.min() - 1
    assert (metrics["interval_low"], metrics["interval_high"]) == approx(
        np.quantile(scales, [0.025, 0.975]) * ages[1:][costs.argmin()], rel=0.05
    )
    assert metrics["extra_cost_share"] == approx(np.quantile(extra, 0.95), rel=0.15)


@pytest.mark.parametrize(
    "life", [stats.weibull_min(2.5), stats.weibull_min(40), stats.lognorm(0.4), stats.gamma(4)]
)
def test_ample_records_give_the_true_best_age(life):
    ages = np.linspace(0, life.median(), 5_001)
    costs, metrics = cost_rates(life.sf(ages), ages), advised(typical(life, 3_000)).metrics
    assert metrics["interval"] == approx(ages[1:][costs.argmin()], rel=0.005)
    assert metrics["cost_rate"] == approx(costs.min(), rel=0.005)
    assert metrics["baseline_cost_rate"] == approx(8 / life.mean(), rel=0.005)


def test_five_wearing_failures_get_an_age_and_a_fit_that_agrees():
    result = advised(FIVE)
    assert 300 < result.metrics["interval"] < 750
    assert "and wears out; renew it at" in result.summary
    assert fit_in_use(result).dist == "weibull"
    curve = result.tables["costs"]
    assert curve["cost_rate"].min() == approx(result.metrics["cost_rate"], rel=0.002)


def test_a_near_tie_does_not_hand_the_advice_to_the_normal():
    result = advised(FEW_EARLY, failure_cost=20)
    assert list(result.tables["fits"]["dist"][:2]) == ["normal", "weibull"]
    assert fit_in_use(result).dist == "weibull"
    assert 1_900 < result.metrics["interval"] < 3_500


def test_an_age_is_never_advised_by_an_exponential_fit():
    result = advised({"time": [900, 1_000, 1_100]})
    assert result.tables["fits"]["dist"][0] == "exponential"
    assert "as a precaution" in result.summary
    assert fit_in_use(result).dist == "weibull"


@pytest.mark.parametrize(
    ("records", "inputs", "reason"),
    [
        (typical(stats.expon(), 40), {}, "no clear sign of wearing out; run it to failure"),
        (typical(stats.weibull_min(0.6), 40), {}, "fail early; run it to failure"),
        (typical(stats.weibull_min(1.3), 400), {"failure_cost": 3}, "renewing does not pay"),
        (FIVE, {"failure_cost": 1}, "renewing does not pay"),
        ({"time": [1_000] * 6}, {}, "give a known shape"),
        (FIVE, {"pm_cost": 0}, "give a service cost above 0"),
        (
            {"time": [5, 10], "failed": [True, False], "count": [1, 10**6]},
            {"shape": 2},
            "plan no renewals yet",
        ),
    ],
)
def test_no_age_is_advised_and_the_summary_says_why(records, inputs, reason):
    result = advised(records, **inputs)
    assert result.metrics["interval"] is None
    assert result.metrics["cost_rate"] == result.metrics["baseline_cost_rate"]
    assert reason in result.summary
