import random
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analytics import ScenarioError, examples
from analytics.catalogue import validate
from analytics.failure_data import synthetic
from analytics.records.tables import Question
from tests.analytics.records.readings.support import read, records
from tests.support import solve

LOG = """Asset,Date,Event,Repair (h)
A,2024-01-01,Installed,
A,2024-01-11,Breakdown,24
A,2024-01-15,Inspection,
A,2024-01-22,Preventive maintenance,
A,2024-01-27,Failure,12
B,2024-01-05,Failure,
B,2024-01-07,Repaired,
B,2024-01-31,Retired,
"""
ONE_OF_EACH = [{"time": 5}, {"time": 8, "failed": False}]


@pytest.mark.parametrize(
    "text",
    [
        "time,failed\n5,TRUE\n8,FALSE",
        "Operating Hours,Censored?\n5,no\n8,yes",
        "status,life\n1.0,5\n0.0,8",
        "ttf,F/S\n5,F\n8,S",
        "miles,mode,event\n5,Mode1,Failure\n8,Censored,Censored",
        "Serial,Age (years),Condition,Failure cost\n1,5,Failed.,900\n2,8,still running,0",
        "hours,suspended\n5,\n8,x",
        "Horas;Estado\n5;Avería\n8;Funcionando",
        "5,failed\n8,not failed",
        "Time to failure,Weight,Censored\n5,20,0\n8,20,1",
        "Entry no,Hours since repair,Failed\n1,5,y\n2,8,n",
        "Number of cycles,Result\n5,broken\n8,survived",
        "unit,hours,status\nA,5,failed\nB,8,running\nA,5,failed",
        "Installed,Removed,Reason\n2024-01-04,2024-01-09,failure\n2024-01-01,,running",
    ],
)
def test_usual_names_and_words_are_recognised(text):
    assert records(text) == ONE_OF_EACH


def test_counts_entries_and_intervals():
    text = "interval start,interval end,entry age,qty\n2,5,1,3\n8,,,1\n0,4,,1\n,6,,1"
    assert records(text) == [
        {"time": 4, "since": 0},
        {"time": 5, "count": 3, "entry": 1, "since": 2},
        {"time": 6, "since": 0},
        {"time": 8, "failed": False},
    ]


def test_equal_lives_all_count_and_bad_rows_are_explained():
    reading = read("hours,entry\n5,\n5,\n-1,\nabout 7,\n4,9\n,1", bad_rows="skip")
    assert reading.scenarios("")["lives"]["records"] == [{"time": 5, "count": 2}]
    assert reading.left_out == {
        4: "its time is not above 0",
        5: "hours: 'about 7' is not a number",
        6: "entry must be below the time, 4",
        7: "hours is empty",
    }


@pytest.mark.parametrize(
    ("text", "cause", "answers"),
    [
        ("hours,status\n5,kaput\n8,ok", "line 2, column 'status'", {"word:Kaput": "failure"}),
        ("time,status\n5,2\n8,1", "these words", {"word:2": "failure", "word:1": "end"}),
        ("p,q,status\n5,1,F\n8,2,S", "Which column holds the life", {"time": "P"}),
        ("start,stop,event\n0,5,1\n0,8,0", "'start' is not used", {"entry": "start"}),
    ],
)
def test_what_cannot_be_told_is_asked(text, cause, answers):
    with pytest.raises(Question, match=cause):
        read(text)
    assert records(text, **answers) == ONE_OF_EACH


def test_a_log_gives_lives_suspensions_repairs_and_histories():
    reading = read(LOG)
    found = reading.scenarios("")
    assert found["lives"]["records"] == [
        {"time": 3.5, "failed": False},
        {"time": 5},
        {"time": 10},
        {"time": 10, "failed": False},
        {"time": 24, "failed": False},
    ]
    assert found["trend"]["histories"] == [
        {"failures": [10, 25], "end": 28.5},
        {"failures": [], "end": 24},
    ]
    assert found["repairs"]["records"] == [{"time": 12}, {"time": 24}, {"time": 48}]
    assert [found[view]["time_unit"] for view in found] == ["day", "day", "hour"]
    assert list(reading.left_out) == [4, 7]
    assert "2024-01-31" in reading.assumptions[0]


def test_unsorted_and_repeated_rows_give_the_same_scenarios():
    header, *rows = LOG.splitlines()
    rows += [rows[1], rows[4].lower()]
    random.Random(1).shuffle(rows)
    messy = read("\n".join([header, *rows]))
    assert messy.scenarios("") == read(LOG).scenarios("")
    assert (
        list(messy.left_out.values()).count("another row has the same asset, event and date") == 2
    )


def test_the_end_of_the_records_and_the_unit_may_be_given():
    assert records(LOG, until="2024-01-13", time_unit="hour") == [
        {"time": 24, "failed": False},
        {"time": 144, "failed": False},
        {"time": 240},
    ]


def test_a_row_without_a_component_is_about_them_all():
    text = """machine,date,time,part,event
    M,2024-01-01,00:00,,install
    M,2024-01-03,12:00,Seal,failure
    M,2024-01-06,00:00,Motor,failure
    M,2024-01-07,00:00,,failure
    M,2024-01-14,00:00,,end"""
    assert records(text, "Motor") == ONE_OF_EACH
    assert records(text, "Seal") == [
        {"time": 2.5},
        {"time": 10.5, "failed": False},
    ]
    assert records(text, "other") == [{"time": 6}, {"time": 7, "failed": False}]


def test_a_log_of_ages_keeps_two_replacements_at_once():
    text = "engine,days,event\nA,9,end\nA,3,replacement\nA,3,replacement\nB,7,end"
    histories = read(text).scenarios("")["trend"]["histories"]
    assert histories == [{"failures": [3, 3], "end": 9}, {"failures": [], "end": 7}]


def test_recurring_assets_whose_times_are_not_ages_are_lifetimes():
    reading = read("pump,hours,status\nA,9,failed\nA,3,running\nB,7,failed")
    assert (reading.layout, len(reading.extracts[""].lives)) == ("lifetimes", 3)
    assert "one lifetime" in reading.assumptions[0]


def test_the_examples_are_what_the_seeded_generator_makes():
    assert synthetic.LOG.read_text(encoding="utf-8") == synthetic.log_text()
    for name, scenario in synthetic.example_scenarios().items():
        assert examples.data(name) == scenario


def test_the_example_log_gives_back_the_distributions_it_was_drawn_from():
    found = synthetic.reading().scenarios("")
    for view, truth in (("lives", synthetic.LIFE_DAYS), ("repairs", synthetic.REPAIR_HOURS)):
        result = solve(found[view])
        assert result.tables["fits"]["dist"][0] == truth.dist
        assert result.metrics["mean_life_low"] < truth.mean_time < result.metrics["mean_life_high"]


CELLS = [
    "",
    "A",
    "5",
    "0",
    "-1",
    "1e40",
    "1e-40",
    "2024-01-02",
    "3/4/24",
    "failure",
    "end",
    "install",
    "2:30",
]
TITLES = ["asset", "date", "event", "hours", "component", "repair", "count", "since", "installed"]


@given(st.lists(st.sampled_from(TITLES), min_size=1, max_size=5, unique=True), st.data())
def test_any_table_gives_valid_scenarios_or_a_refusal(header, data):
    row = st.lists(st.sampled_from(CELLS), min_size=len(header), max_size=len(header))
    rows = data.draw(st.lists(row, min_size=1, max_size=5))
    scenarios = []
    with suppress(ScenarioError):
        reading = read("\n".join(map(",".join, [header, *rows])))
        scenarios = [s for name in reading.extracts for s in reading.scenarios(name).values()]
    assert all(validate(scenario) for scenario in scenarios)
