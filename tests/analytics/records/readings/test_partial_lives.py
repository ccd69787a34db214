"""Tables that leave part of the story out: truncation, inspections, stints and totals."""

import numpy as np
import pytest
from scipy import optimize, stats

from analytics import ScenarioError
from analytics.records.tables import Question
from tests.analytics.records.readings.support import read, records
from tests.support import solve


def weibull_of(scenario):
    fits = solve(scenario | {"families": ["weibull"]}).tables["fits"]
    return fits["shape"][0], fits["scale"][0]


@pytest.mark.parametrize("title", ["right truncation", "tr", "Truncated right"])
def test_a_right_truncation_is_no_survival(title):
    assert records(f"time,{title}\n5,9\n7,\n8,12") == [
        {"time": 5, "limit": 9},
        {"time": 7},
        {"time": 8, "limit": 12},
    ]


def test_a_truncated_fit_is_the_peak_of_the_conditional_likelihood():
    rng = np.random.default_rng(3)
    times, limits = 100 * rng.weibull(2, 600), rng.uniform(40, 180, 600)
    times, limits = times[times < limits].round(2), limits[times < limits].round(2)

    def misfit(logs):
        life = stats.weibull_min(np.exp(logs[0]), scale=np.exp(logs[1]))
        return -(life.logpdf(times) - life.logcdf(limits)).sum()

    peak = np.exp(optimize.minimize(misfit, [0.5, 4.5], method="Nelder-Mead", tol=1e-7).x)
    text = "\n".join(["hours,right truncation", *map("{},{}".format, times, limits)])
    scenario = read(text).scenarios("")["lives"]
    assert weibull_of(scenario) == pytest.approx(peak, rel=1e-4)
    observed = solve(scenario | {"families": ["weibull"]}).tables["observed"]
    truth = stats.weibull_min(2, scale=100).cdf(observed["time"])
    assert np.abs(observed["share"] - truth).max() < 0.08


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        ({"time": 5, "limit": 4}, "at least the time"),
        ({"time": 5, "limit": 9, "failed": False}, "only"),
    ],
)
def test_an_impossible_limit_is_refused(record, cause):
    with pytest.raises(ScenarioError, match=f"records.0.limit: .*{cause}"):
        solve({"analysis": "life-fit", "records": [record]})


def test_bounds_with_an_age_at_entry():
    assert records("L,U,T\n4,6,1\n7,7,0\n8,inf,3\n0,5,0") == [
        {"time": 5, "since": 0},
        {"time": 6, "entry": 1, "since": 4},
        {"time": 7},
        {"time": 8, "failed": False, "entry": 3},
    ]


@pytest.mark.parametrize("header", ["days,fail", "Inspection (days),Number of cracks"])
def test_counts_found_at_inspections_need_the_number_of_units(header):
    text = f"{header}\n100,5\n250,0\n400,12\n700,3"
    with pytest.raises(Question, match="How many units were there"):
        read(text)
    assert records(text, population="50") == [
        {"time": 100, "count": 5, "since": 0},
        {"time": 400, "count": 12, "since": 250},
        {"time": 700, "count": 3, "since": 400},
        {"time": 700, "failed": False, "count": 30},
    ]
    assert records(text, layout="lifetimes")[1] == {"time": 400, "count": 12}
    with pytest.raises(ScenarioError, match="from 20 up"):
        read(text, population="19")


def test_the_rest_of_those_at_risk_can_be_given():
    text = "Month,At risk,Failed,Censored\n5,99,2,0\n8,97,0,9"
    with pytest.raises(Question) as asked:
        read(text)
    [units] = asked.value.otherwise.options
    assert records(text, population=units)[1] == {"time": 8, "failed": False, "count": 97}


def test_the_stints_of_one_unit_are_one_life():
    text = "Serial,Duration (days),Event\nA,30,running\nA,40,failed\nB,9,running\nB,2,running"
    assert records(text) == [{"time": 11, "failed": False}, {"time": 70}]


def test_totals_for_each_asset_give_only_a_rate():
    scenario = read("Unit,Days,Failures\nA,900,4\nB,500,0\nC,700,3").scenarios("")["lives"]
    result = solve(scenario)
    assert result.metrics["mean_life"] == pytest.approx(2_100 / 7)
    assert result.tables["fits"]["dist"].tolist() == ["exponential"]


def test_ones_and_zeros_with_decimal_commas_are_a_status():
    assert records("time;status\n5,5;1,0\n8,0;0,0") == [{"time": 5.5}, {"time": 8, "failed": False}]


def test_a_marked_survivor_can_be_spelt_out():
    text = "Hours\n20\n35\n90*"
    with pytest.raises(Question) as asked:
        read(text)
    [subject] = asked.value.otherwise.subjects
    assert records(text, **{f"word:{subject}": "90+"})[-1] == {"time": 90, "failed": False}
