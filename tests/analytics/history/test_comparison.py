from dataclasses import replace

import pytest

from analytics import ScenarioError, examples
from analytics.history.comparison import MAX_INPUT_ROWS, compare
from analytics.paths import with_values
from tests.analytics.analyses.test_saving import STATION
from tests.sharing import large_scenario, pump
from tests.support import solve


def comparison_of(*scenarios, baseline=0):
    return compare([solve(scenario) for scenario in scenarios], baseline)


def outcomes(comparison, metric):
    return next(row.outcomes for row in comparison.metrics if row.name == metric)


def verdicts(comparison, metric):
    return [outcome and outcome.verdict for outcome in outcomes(comparison, metric)]


def test_only_the_inputs_that_differ_are_listed_with_all_their_digits():
    [row] = comparison_of(pump(), pump(life=90.00001, name="Another name")).inputs
    assert row.title == "Components › pump › Life › Mean"
    assert row.texts == ["90 hours", "90.00001 hours"]


def test_an_input_that_one_run_lacks_is_listed():
    without = pump()
    del without["system"]["components"]["pump"]["repair"]
    rows = comparison_of(without, pump()).inputs
    assert [row.texts for row in rows] == [["not given", "fixed"], ["not given", "10 hours"]]


def test_a_name_may_be_compared_with_a_block():
    doubled = pump()
    doubled["system"]["structure"] = {"parallel": ["pump", "pump"]}
    [row] = comparison_of(pump(), doubled).inputs
    assert (row.title, row.texts) == ("Structure", ["pump", "parallel: (pump; pump)"])


def test_each_figure_is_judged_in_its_own_direction():
    comparison = comparison_of(pump(), pump(life=190), pump(life=40), pump(name="Twin"))
    assert verdicts(comparison, "availability") == [None, "better", "worse", "same"]
    assert verdicts(comparison, "cost_rate") == [None, "better", "worse", "same"]
    assert outcomes(comparison, "availability")[1].remark == "better: +5 points"
    assert outcomes(comparison, "cost_rate")[2].remark == "worse: +$8,760 per year (+100%)"
    assert comparison.summary == (
        "Against “A: Pump”, B saves $4,380 per year and gains 5 points of availability; C costs "
        "$8,760 per year more and gives up 10 points of availability; D makes no clear difference "
        "to cost and availability."
    )
    assert not comparison.cautions


def test_the_summary_says_what_the_best_run_gives_up():
    # Up for 90 hours in 95, not in 100, it fails more often: 8,760 × (100 / 95 − 1) dearer.
    assert comparison_of(pump(), pump(repair=5)).summary == (
        "Against “A: Pump”, “B: Pump” buys 4.7 points of availability for $461.05 per year."
    )
    assert comparison_of(pump(repair=5), pump()).summary.endswith(
        "saves $461.05 per year but gives up 4.7 points of availability."
    )


def test_the_decisions_stand_side_by_side_with_those_that_differ_first():
    plans = [{"pump": 100, "belt": 50}, {"pump": 100}]
    rows = comparison_of(*(STATION | {"interval": plan} for plan in plans)).decisions
    assert rows == [
        ("belt", ["Service by age, every 50 days", "Repair when it fails"]),
        ("pump", ["Service by age, every 100 days"] * 2),
    ]


def test_entries_of_a_list_are_counted_from_one():
    shocks = examples.data(next(name for name in examples.names() if name.startswith("shock")))
    [row] = comparison_of(shocks, with_values(shocks, {"components.1.rate": 7})).inputs
    assert " › 2 › " in row.title


@pytest.mark.parametrize(
    ("count", "title", "text"),
    [(5, "Records › 1 › Time", "1.5 time units"), (10_001, "Records › Time", "too long to show")],
)
def test_records_held_as_columns_are_compared(count, title, text):
    times = list(range(2, count + 1))
    fits = [{"analysis": "life-fit", "records": {"time": [first, *times]}} for first in (1, 1.5)]
    [row] = comparison_of(*fits).inputs
    assert row.title == title
    assert row.texts[1].startswith(text)


def test_any_run_can_be_the_baseline():
    comparison = comparison_of(pump(), pump(life=190), baseline=1)
    assert verdicts(comparison, "availability") == ["worse", None]
    assert comparison.headings == ["A: Pump", "B: Pump (baseline)"]
    assert "gives up 5 points of availability" in comparison.summary


def test_two_plans_that_just_meet_one_target_are_equally_available():
    comparison = comparison_of("six-component", "six-component-faster-repairs")
    assert verdicts(comparison, "availability") == [None, "same"]


def test_nine_nines_differ_from_ten():
    comparison = comparison_of(pump(life=1e10), pump(life=1e11))
    assert verdicts(comparison, "availability") == [None, "better"]


@pytest.mark.parametrize(
    ("change", "caution", "outage_rate"),
    [
        ({"time_unit": "year"}, "units of time (hour, year)", "not comparable"),
        ({"currency": ""}, "currencies ($, none given)", "better"),
    ],
)
def test_figures_in_different_units_are_not_judged(change, caution, outage_rate):
    comparison = comparison_of(pump(), pump(life=190, **change))
    assert caution in comparison.cautions[0]
    assert verdicts(comparison, "cost_rate")[1] == "not comparable"
    assert verdicts(comparison, "outage_rate")[1] == outage_rate
    assert verdicts(comparison, "availability")[1] == "better"


def test_spellings_of_one_unit_agree():
    assert not comparison_of(pump(), pump(time_unit="Hours"), pump(time_unit="h")).cautions


def test_different_analyses_are_pointed_out_and_share_what_they_can():
    comparison = comparison_of(pump(), pump(analysis="preventive"))
    assert "different analyses (availability, preventive)" in comparison.cautions[0]
    assert verdicts(comparison, "availability") == [None, "same"]
    missing, never = outcomes(comparison, "interval")
    assert (missing, never.value, never.verdict) == (None, None, None)


def test_never_against_a_number_is_a_change_with_no_difference():
    comparison = comparison_of(*(pump(analysis="preventive", interval=i) for i in (None, 50)))
    outcome = outcomes(comparison, "interval")[1]
    assert (outcome.remark, outcome.difference) == ("changed", None)


@pytest.mark.parametrize(("error", "verdict"), [(0.02, "within sampling error"), (0.01, "better")])
def test_a_gap_under_two_standard_errors_is_not_judged(error, verdict):
    results = [solve(pump(life=life)) for life in (90, 190)]
    noisy = [replace(r, metrics=r.metrics | {"availability_se": error}) for r in results]
    assert verdicts(compare(noisy), "availability")[1] == verdict


def test_a_long_list_of_differences_is_cut_and_says_so():
    comparison = comparison_of(pump(), large_scenario())
    assert len(comparison.inputs) == MAX_INPUT_ROWS
    assert "Only the first 300 inputs" in comparison.cautions[-1]


@pytest.mark.parametrize("count", [1, 7])
def test_two_to_six_runs(count):
    with pytest.raises(ScenarioError, match="choose 2 to 6 runs"):
        compare([solve(pump())] * count)


@pytest.mark.parametrize(
    ("measured", "title", "verdict"),
    [("life", "Mean life", "better"), ("repair", "Mean repair time", "worse")],
)
def test_a_longer_life_is_better_and_a_longer_repair_worse(measured, title, verdict):
    fit = {"analysis": "life-fit", "measured": measured}
    short, long = ([{"time": scale * time} for time in (3, 5, 6, 9)] for scale in (1, 2))
    comparison = comparison_of(fit | {"records": short}, fit | {"records": long})
    assert comparison.metrics[0].measure.title == title
    assert verdicts(comparison, "mean_life")[1] == verdict
