import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from analytics import ScenarioError
from analytics.catalogue import validate
from analytics.failure_data.fitting.families import FITTED
from analytics.failure_data.fitting.fit import search_peak
from analytics.failure_data.fitting.likelihood import Sample
from analytics.failure_data.fitting.weibull_peak import weibull_peak
from analytics.failure_data.life_fit import fit_in_use
from analytics.failure_data.records import MAX_RECORDS, Records
from dashboard.charts import charts_of
from tests.support import solve

SURVIVORS = [*({"time": t} for t in range(1, 6)), {"time": 6, "failed": False, "count": 100}]
INTERVALS = [{"since": 10**n, "time": 10 ** (n + 1)} for n in range(3)]
MIXED = [
    *({"time": t} for t in (31, 48, 55, 72, 90, 104)),
    {"time": 66, "entry": 40, "count": 2},
    {"time": 80, "since": 50, "entry": 20},
    {"time": 35, "since": 0},
    {"time": 85, "failed": False, "count": 3},
    {"time": 120, "failed": False, "entry": 100},
]
SCIPY = {
    "exponential": (["mean"], lambda mean: stats.expon(scale=mean)),
    "weibull": (["shape", "scale"], lambda k, scale: stats.weibull_min(k, scale=scale)),
    "gamma": (["shape", "scale"], lambda k, scale: stats.gamma(k, scale=scale)),
    "lognormal": (["mu", "sigma"], lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu))),
    "normal": (["mean", "sd"], lambda mean, sd: stats.truncnorm(-mean / sd, np.inf, mean, sd)),
}


def fitted(records, **inputs):
    return solve({"analysis": "life-fit", "records": records}, **inputs)


def row(result, dist, quantity=None):
    if quantity:
        return result.tables["estimates"].set_index(["dist", "quantity"]).loc[dist, quantity]
    return result.tables["fits"].set_index("dist").loc[dist]


def log_likelihood(life, records):
    r = Records.read(records)
    failure = np.where(np.isnan(r.since), life.pdf(r.time), life.sf(r.since) - life.sf(r.time))
    return r.count @ np.log(np.where(r.failed, failure, life.sf(r.time)) / life.sf(r.entry))


def long_table(rows):
    rng = np.random.default_rng(3)
    lives, watched = 100 * rng.weibull(1.7, rows), rng.uniform(1, 200, rows)
    return {"time": np.minimum(lives, watched), "failed": lives < watched}


@pytest.mark.parametrize(
    ("records", "shape", "scale"), [(SURVIVORS, 1.215545, 71.8322), (INTERVALS, 0.653056, 73.3931)]
)
def test_the_reference_weibulls(records, shape, scale):
    weibull = row(fitted(records), "weibull")
    assert (weibull["shape"], weibull["scale"]) == approx((shape, scale), rel=1e-5)


@pytest.mark.parametrize("dist", SCIPY)
def test_each_fit_is_the_peak_of_the_likelihood_by_scipy(dist):
    names, make = SCIPY[dist]
    result = fitted(MIXED, families=[dist])
    found = row(result, dist)
    best = found[names].to_numpy(float)
    assert found["log_likelihood"] == approx(log_likelihood(make(*best), MIXED))
    for nudge in np.vstack([np.eye(len(best)), -np.eye(len(best))]):
        assert log_likelihood(make(*best * (1 + 1e-4 * nudge)), MIXED) < found["log_likelihood"]
    free, units = len(names), 14
    penalty = 2 * free + 2 * free * (free + 1) / (units - free - 1)
    assert found["aicc"] == approx(penalty - 2 * found["log_likelihood"])
    assert result.metrics["mean_life"] == approx(make(*best).mean())
    assert result.metrics["b10_life"] == approx(make(*best).ppf(0.1))


@pytest.mark.parametrize("records", [MIXED, SURVIVORS])
def test_the_range_of_a_shape_is_its_profile_likelihood_interval(records):
    result = fitted(records, families=["weibull"], confidence=0.9)
    shape = row(result, "weibull", "shape")
    assert shape["method"] == "likelihood ratio"
    for limit in shape[["low", "high"]]:
        best = optimize.minimize_scalar(
            lambda x, k=limit: -log_likelihood(stats.weibull_min(k, scale=np.exp(x)), records),
            (4, 4.5),
        )
        fall = row(result, "weibull")["log_likelihood"] + best.fun
        assert 2 * fall == approx(stats.chi2.ppf(0.9, 1), rel=0.01)


def test_a_long_table_gets_the_closed_form_lognormal_and_its_wald_range():
    logs = np.random.default_rng(0).normal(3, 0.5, 12_000)
    mu = row(fitted({"time": np.exp(logs)}, families=["lognormal"]), "lognormal", "mu")
    error = 1.959964 * logs.std() / math.sqrt(len(logs))
    assert (mu["estimate"], mu["method"]) == (approx(logs.mean()), "Wald")
    assert (mu["estimate"] - mu["low"], mu["high"] - mu["estimate"]) == approx(
        [error] * 2, rel=0.01
    )


def test_the_weibull_short_cut_agrees_with_the_general_search():
    table = long_table(15_000)
    sample = Sample.of(Records.read(table | {"entry": table["time"] * 0.3}))
    quick, slow = weibull_peak(sample), search_peak(FITTED["weibull"], sample)
    assert (*quick.point, quick.height) == approx((*slow.point, slow.height), rel=1e-6, abs=1e-6)
    assert quick.axes @ quick.axes.T == approx(slow.axes @ slow.axes.T, rel=1e-2)


def test_widely_spread_lives_give_the_half_normal():
    times = np.array([1, 2, 3, 5, 9, 30, 200])
    normal = row(fitted({"time": times}), "normal")
    assert (normal["mean"], normal["sd"]) == approx((0, math.sqrt((times**2).mean())))


@pytest.mark.parametrize("factor", [1e-20, 1e20])
def test_the_unit_of_time_does_not_matter(factor):
    scaled = [
        {k: v * factor if k in ("time", "entry", "since") else v for k, v in r.items()}
        for r in MIXED
    ]
    plain, stretched = (fitted(records).tables["fits"] for records in (MIXED, scaled))
    assert list(stretched["mean_life"] / factor) == approx(list(plain["mean_life"]), rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    "records",
    [
        [{"time": 5, "count": 9}],
        [{"time": 5}, {"time": 3, "failed": False, "count": 8}],
        [{"since": 1, "time": 10, "count": 4}, {"since": 5, "time": 20, "count": 4}],
    ],
)
def test_a_likelihood_with_no_peak_is_not_reported_as_a_fit(records):
    result = fitted(records)
    fits = result.tables["fits"]
    assert list(fits["dist"][fits["converged"]]) == ["exponential"]
    assert fits[~fits["converged"]][["shape", "sigma", "sd", "aicc"]].isna().all(axis=None)
    assert any("did not converge" in warning for warning in result.warnings)


def test_too_few_failures_are_said_to_be():
    assert "too few to tell" in fitted(SURVIVORS[2:]).summary
    none = fitted([{"time": 100, "failed": False, "count": 3}], time_unit="hour")
    assert "too few to tell" in none.summary
    assert "at least 100 hours" in none.summary  # the rule of three
    assert none.metrics == {"failures": 0, "suspensions": 3}


def test_kaplan_meier_by_hand_with_a_suspension_and_a_late_entry():
    records = [{"time": 1}, {"time": 2, "failed": False}, {"time": 3}, {"time": 4}]
    observed = fitted([*records, {"time": 5, "entry": 3}]).tables["observed"]
    assert list(1 - observed["share"]) == approx([3 / 4, 3 / 8, 3 / 16, 0])


def test_turnbull_shares_an_interval_in_proportion():
    records = [{"time": 1}, {"time": 2, "count": 2}, {"since": 0, "time": 2, "count": 3}]
    observed = fitted([*records, {"time": 9, "failed": False, "count": 6}]).tables["observed"]
    assert list(observed["share"]) == approx([1 / 6, 1 / 2], rel=1e-5)


def test_the_fit_in_use_may_be_chosen():
    result = fitted(MIXED, use="exponential", pm_cost=1, failure_cost=9)
    assert fit_in_use(result).mean_time == approx(result.metrics["mean_life"])
    assert result.metrics["interval"] is None
    assert result.metrics["extra_cost_rate"] > 0, "the better fits do wear out"


def test_rows_columns_and_packed_columns_are_one_scenario():
    table = long_table(10_001)
    rows = [
        {"time": t, "failed": f} for t, f in zip(*(c.tolist() for c in table.values()), strict=True)
    ]
    scenario = validate({"analysis": "life-fit", "records": table})
    stored = json.loads(json.dumps(scenario.to_dict()))
    assert isinstance(stored["records"]["time"], str)
    assert validate(stored) == scenario == validate(stored | {"records": rows})
    assert (validate(stored).records.time == table["time"]).all()


@pytest.mark.parametrize(
    ("records", "message"),
    [
        ([], "records: needs at least one entry"),
        ([{"time": 1}, {"time": -2}], "records.1.time: must be above 0"),
        ([{"time": math.nan}], "records.0.time: must be a finite number"),
        ([{"time": 1, "since": math.nan}], "records.0.since: must be a finite number"),
        ([{"time": True}], "records.0.time: must be a number, not true or false"),
        ([{"time": 10**400}], "records.0.time: "),
        ([{"time": 1}, {"failed": True}], "records.1.time: is required"),
        ([{"time": 1}, 7], "records.1: must be an object"),
        (
            [{"time": 1, "faild": True}],
            "records.0.faild: is not a known key; did you mean 'failed'",
        ),
        ([{"time": 1, "failed": 2}], "records.0.failed: must be true or false"),
        ([{"time": 1, "count": 1.5}], "records.0.count: must be a whole number"),
        ([{"time": 1, "entry": 1}], "records.0.entry: must be below the time"),
        ([{"time": 1, "since": 2}], "records.0.since: must lie between"),
        ([{"time": 2, "since": 1, "failed": False}], "records.0.since: is only for"),
        ({"time": [1, 2], "count": [1]}, "records.count: has 1 entries"),
        ({"time": "not base64"}, "records.time: must be a list"),
        ([{"time": 1}] * (MAX_RECORDS + 1), "records: has more than the limit of 1,000,000 rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_the_row_and_the_field(records, message):
    with pytest.raises(ScenarioError) as refusal:
        fitted(records)
    assert str(refusal.value).startswith(message)


@st.composite
def any_records(draw):
    centre, spread = draw(st.floats(-20, 20)), draw(st.sampled_from([1e-9, 0.01, 1, 1, 9]))
    rows = []
    for _ in range(draw(st.integers(1, 9))):
        time, failed = 10 ** (centre + spread * draw(st.floats(-1, 1))), draw(st.booleans())
        entry, since = sorted(time * draw(st.sampled_from([0, 0, 0.4, 0.999])) for _ in "ab")
        count = draw(st.sampled_from([1, 1, 1, 30, 10**9]))
        interval = {"since": since} if failed and draw(st.booleans()) else {}
        rows.append({"time": time, "failed": failed, "entry": entry, "count": count} | interval)
    return rows


@settings(max_examples=30)
@given(any_records(), st.sampled_from([0, 1, 1e30]), st.sampled_from([0, 5, 1e30]))
def test_any_records_give_sensible_numbers(records, pm_cost, failure_cost):
    result = fitted(records, pm_cost=pm_cost, failure_cost=failure_cost)
    json.dumps(result.to_dict(), allow_nan=False)
    assert not {"nan", "inf"} & set(result.summary.replace("%", " ").split())
    metrics = result.metrics
    if "mean_life" in metrics:
        low, high = metrics["mean_life_low"], metrics["mean_life_high"] or math.inf
        assert 0 <= low <= (metrics["mean_life"] or high) <= high
        if metrics["interval"] is not None:
            assert metrics["cost_rate"] < 0.9901 * metrics["baseline_cost_rate"]
            assert metrics["interval"] <= 20 * max(record["time"] for record in records)
            assert "renew it at" in result.summary
        assert not ("and wears out" in result.summary and "run it to failure" in result.summary)
        assert result.tables["observed"]["share"].between(0, 1).all()
        with np.errstate(all="raise", under="ignore"):
            assert "Probability plot" in charts_of(result)
