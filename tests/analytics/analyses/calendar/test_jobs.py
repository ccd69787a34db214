import datetime

import pytest

import analytics
from analytics import ScenarioError
from analytics.analyses.calendar import starting
from analytics.catalogue import validate
from tests.analytics.analyses.calendar.plants import calendar, dates, warned, wearing
from tests.support import solve

PUMPS = {"pump": wearing(3, 4, 0.5, 2.5, tags=["P-1", "P-2"])}


def test_overdue_work_comes_first_and_is_marked():
    result = calendar(PUMPS, interval=2)
    first = result.tables["jobs"].iloc[0]
    assert (first["unit"], first["date"], first["overdue"]) == ("P-2", "2027-01-01", True)
    assert result.metrics["overdue_jobs"] == 1
    assert result.summary.startswith("Overdue: service P-2")


@pytest.mark.parametrize(
    ("unit", "day"), [("hour", 24), ("days", 1), ("week", 1 / 7), ("year", 1 / 365)]
)
def test_dates_cross_month_ends_and_leap_days_in_any_unit(unit, day):
    plant = {"pump": wearing(3, 400 * day, 0)}
    result = calendar(plant, interval=30 * day, time_unit=unit, start="2027-12-31", years=1)
    assert dates(result, "pump")[:3] == ["2028-01-30", "2028-02-29", "2028-03-30"]
    assert result.metrics["jobs"] == 12


def test_a_life_of_fixed_length_is_renewed_just_in_time():
    lamp = wearing(1, 1, 0) | {"life": {"dist": "fixed", "value": 0.2}}
    assert calendar({"lamp": lamp}, setup_cost=10).tables["budget"]["failures"].sum() == 0


def test_the_default_plan_is_that_of_the_preventive_analysis():
    result = calendar({"pump": wearing(3, 4, 0)})
    plan = solve({"analysis": "preventive", "system": result.scenario.system})
    assert result.tables["jobs"]["time"][0] == pytest.approx(plan.metrics["interval"], rel=1e-4)


def test_a_unit_with_no_age_is_new_and_the_answer_says_so():
    result = calendar({"pump": wearing(3, 4, 1, None)}, interval=2)
    assert dates(result, "pump #2")[0] == "2028-12-31"
    assert warned(result, "assumed to be new")
    assert result.summary.endswith("Some ages are assumed.")


def test_the_lock_and_dam_labels_its_ages_as_assumed():
    result = solve("lock-and-dam-calendar")
    assert result.summary.endswith("The ages are assumed.")
    assert result.tables["risks"]["age_assumed"].sum() == 151
    assert result.metrics["total_cost"] < result.metrics["baseline_total_cost"]


@pytest.mark.parametrize(("ageing", "due"), [(0, 1.5), (0.5, 1.2), (1, 1)])
def test_standby_members_age_for_their_share_of_the_running(ageing, due):
    group = {"standby": [{"copies": 3, "of": "pump"}], "running": 2, "ageing": ageing}
    result = calendar({"pump": wearing(3, 4, 1, 1, 1)}, group, interval=2)
    assert result.tables["jobs"]["time"][0] == pytest.approx(due)
    assert warned(result, "standby") == (ageing < 1)


def test_tests_are_jobs_and_are_paid_for():
    valve = wearing(1, 1e6, 0, test_interval=100, test_offset=10, test_cost=50)
    result = calendar({"valve": valve}, time_unit="day", years=1)
    assert dates(result, "valve", "test") == [
        "2027-01-11",
        "2027-04-21",
        "2027-07-30",
        "2027-11-07",
    ]
    assert result.tables["budget"]["checks_cost"][0] == 200


def test_a_service_that_is_done_renews_the_unit():
    result = calendar(PUMPS, interval=2, done=[{"unit": "P-2"}])
    new = calendar({"pump": PUMPS["pump"] | {"ages": [0.5, 0]}}, interval=2)
    assert dates(result, "P-2") == ["2028-12-31", "2030-12-31"]
    assert result.metrics == new.metrics


def test_changes_that_no_longer_apply_are_pointed_out():
    moves = [{"stop": "2027-03-03", "to": "2027-04-04"}]
    result = calendar(PUMPS, interval=2, moves=moves, done=[{"unit": "P-9"}])
    assert warned(result, "no stop falls on 3 Mar 2027")
    assert warned(result, "no unit is called P-9")


@pytest.mark.parametrize(
    ("inputs", "field", "cause"),
    [
        ({"start": "2019-05-01"}, "start", "in the past"),
        ({"start": "01/02/2027"}, "start", "such as 2027-01-31"),
        ({"start": 20270101}, "start", "such as 2027-01-31"),
        ({"start": "2027-02-29"}, "start", "not a day"),
        ({"shutdowns": ["2027-05-01", "2026-12-31"]}, "shutdowns.1", "past"),
        ({"moves": [{"stop": "2027-01-01", "to": "2026-12-01"}]}, "moves.0.to", "past"),
        ({"time_unit": "cycle"}, "time_unit", "to give dates"),
        ({"interval": 1e-5}, "years", "limit is 250,000"),
        ({"setup_cost": 1001}, "setup_cost", "cannot exceed"),
        ({"interval": 1e-3, "setup_cost": 1}, "setup_cost", "more than daily"),
    ],
)
def test_refusals_name_the_field(inputs, field, cause):
    with pytest.raises(ScenarioError, match=cause) as refusal:
        calendar(PUMPS, **inputs)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("fields", "path"),
    [
        ({"ages": [1]}, "ages"),
        ({"tags": ["a", "b", "c"]}, "tags"),
        ({"tags": ["a", "a"]}, "tags"),
        ({"life": {"dist": "uniform", "low": 0, "high": 2}}, "ages.1"),
    ],
)
def test_ages_and_tags_must_fit_the_units(fields, path):
    with pytest.raises(ScenarioError) as refusal:
        calendar({"pump": PUMPS["pump"] | fields}, {"series": ["pump", "pump"]})
    assert refusal.value.field == f"system.components.pump.{path}"


def test_a_link_whose_start_has_passed_opens_and_can_be_brought_forward():
    plant = PUMPS | {"valve": wearing(1, 9, 0, test_interval=0.3)}
    old = calendar(plant, interval={"pump": 3}, start="2026-01-05")
    assert analytics.load(analytics.link(old.scenario)) == old.scenario
    today = datetime.date(2026, 3, 19)
    assert "5 Jan 2026 has passed" in starting.staleness(old.scenario.start, today)
    new = solve(starting.brought_forward(old.scenario, today))
    assert new.scenario.system.components["pump"].ages == pytest.approx([0.7, 2.7])
    assert dates(new, "valve", "test")[:3] == dates(old, "valve", "test")[:3]
    assert dates(new, "P-1")[0] == dates(old, "P-1")[0]


def test_a_date_in_a_toml_file_needs_no_quotes():
    data = calendar(PUMPS).scenario.to_dict()
    assert validate(data | {"start": datetime.date(2027, 1, 1)}).to_dict() == data
