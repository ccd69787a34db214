import json
import math

import duckdb
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import analytics
from analytics import ScenarioError, examples, running
from analytics.catalogue import validate
from analytics.compute import progress
from analytics.history import saved_runs
from analytics.sweeps.variables import variables_of

UNIT = {
    "life": {"dist": "weibull", "shape": 2, "scale": 100},
    "repair": {"dist": "exponential", "rate": 0.1},
    "pm_cost": 1,
    "failure_cost": 5,
}
PAIR = {
    "analysis": "availability",
    "system": {
        "components": {"pump": UNIT, "no. 2": UNIT | {"failure_cost": 20}},
        "structure": {"series": ["pump", {"copies": 1, "of": "no. 2"}]},
    },
}
MEAN_LIFE = 100 * math.gamma(1.5)
UP = MEAN_LIFE / (MEAN_LIFE + 10)
PUMP = "system.components.pump"


def sweep(vary, scenario=PAIR):
    return analytics.sweep(scenario, vary, remember=False)


def values(path, text):
    return [point.values[path] for point in sweep({path: text}).points]


@pytest.fixture
def solved(monkeypatch):
    """The scenarios that reach a solver."""
    seen, solve = [], running.solve
    monkeypatch.setattr(running, "solve", lambda scenario: seen.append(scenario) or solve(scenario))
    with analytics.workers(jobs=1):
        yield seen


def test_a_grid_matches_the_closed_form_with_the_second_input_fastest():
    table = sweep(
        {f"{PUMP}.life.mean": [50, 200], f"{PUMP}.repair.rate": np.array([1, 0.5, 0.1])}
    ).table()
    expected = [UP * life / (life + repair) for life in (50, 200) for repair in (1, 2, 10)]
    assert table["availability"].tolist() == pytest.approx(expected)
    assert table[f"{PUMP}.life.mean"].tolist() == [50] * 3 + [200] * 3
    assert table["error"].isna().all()


def test_a_mean_holds_whatever_shape_the_other_input_gives():
    table = sweep({f"{PUMP}.life.mean": [90], f"{PUMP}.life.shape": [0.5, 3, -1]}).table()
    assert table["availability"][:2].tolist() == pytest.approx([0.9 * UP] * 2)
    assert table["error"][2].startswith(f"{PUMP}.life.shape: must be at least")


def test_a_star_sets_or_scales_every_member():
    costs = sweep({"system.components.*.failure_cost": [10, "+100%"]}).table()["cost_rate"]
    assert (costs * (MEAN_LIFE + 10)).tolist() == pytest.approx([10 + 10, 10 + 40])


def test_a_star_passes_over_members_without_the_input():
    instant = {"pump": UNIT, "no. 2": {"life": UNIT["life"]}}
    scenario = PAIR | {"system": PAIR["system"] | {"components": instant}}
    [point] = sweep({"system.components.*.repair.mean": ["+100%"]}, scenario).points
    assert point.result.metrics["availability"] == pytest.approx(MEAN_LIFE / (MEAN_LIFE + 20))


def test_names_with_dots_and_counts_in_the_diagram_can_be_varied():
    vary = {"system.structure.series.1.copies": "1:3", "system.components.no. 2.repair.mean": [10]}
    assert sweep(vary).table()["availability"].tolist() == pytest.approx([UP**2, UP**3, UP**4])


def test_failure_records_can_be_varied_although_they_are_held_as_columns():
    scenario = {"analysis": "life-fit", "records": [{"time": time} for time in (1.0, 2.0, 4.0)]}
    assert sweep({"records.0.count": [1, 5]}, scenario).table()["failures"].tolist() == [3, 7]
    now, doubled = sweep({"records.*.time": "+0%,+100%"}, scenario).table()["mean_life"]
    assert doubled == pytest.approx(2 * now, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1, 2.5,.5,1e3,", [1, 2.5, 0.5, 1000]),
        ("0.1:0.5:5", [0.1, 0.2, 0.3, 0.4, 0.5]),
        ("0:10", list(range(11))),
        ("3:1:3", [3, 2, 1]),
        ("1:1000:4:log", [1, 10, 100, 1000]),
        ("-20%:+20%:3", ["-20%", "+0%", "+20%"]),
        ("null,NaN,1e999", [None, "NaN", "1e999"]),
    ],
)
def test_lists_and_ranges(text, expected):
    assert values("system.outage_cost", text) == expected


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({}, "vary: takes one or two inputs, not 0"),
        ({"a": [1], "b": [1], "c": [1]}, "vary: takes one or two inputs, not 3"),
        ({"system.outage_cots": [1]}, "did you mean 'outage_cost'"),
        ({"system.components.pmup.pm_cost": [1]}, "did you mean 'pump'"),
        ({"system.components.*.pm_cots": [1]}, "did you mean 'pm_cost'"),
        ({f"{PUMP}.life": [1]}, f"holds several inputs; choose from {PUMP}.life.mean"),
        ({"system.outage_cost.x": [1]}, "is a single value"),
        ({"system.outage_cost.*": [1]}, "has no members"),
        ({"system.outage_cost": [1], " system.outage_cost": [2]}, "twice"),
        ({"system.outage_cost": ""}, "needs from 1 to 10,000 values"),
        ({"system.outage_cost": 3}, "needs a list"),
        ({"system.outage_cost": range(10**15)}, "needs from 1 to 10,000 values"),
        ({"system.outage_cost": "0:1:0.1"}, "FROM:TO:COUNT"),
        ({"system.outage_cost": "0:1:99999999999"}, "from 2 to 10,000 values"),
        ({"system.outage_cost": "0:1:3:log"}, "above 0"),
        ({"system.outage_cost": "0:1:101", "system.downtime_cost": "0:1:100"}, "10,100 points"),
    ],
)
def test_a_sweep_that_makes_no_sense_is_refused_before_any_work(vary, message, solved):
    with pytest.raises(ScenarioError) as refusal:
        sweep(vary)
    assert message in str(refusal.value)
    assert not solved


def test_a_large_scenario_allows_fewer_points():
    parts = {f"part {number}": UNIT for number in range(200)}
    large = PAIR | {"system": {"components": parts, "structure": {"series": list(parts)}}}
    with pytest.raises(ScenarioError, match="the limit for a scenario of this size"):
        sweep({"system.outage_cost": "0:1:10000"}, large)


def test_points_refused_by_validation_or_by_the_solver_stop_no_other(monkeypatch):
    solve = running.solve

    def refuse_two(scenario):
        if scenario.system.outage_cost == 2:
            raise ScenarioError("is too hard", "system")
        return solve(scenario)

    monkeypatch.setattr(running, "solve", refuse_two)
    with analytics.workers(jobs=1):
        points = sweep({"system.outage_cost": [-1, 2, 3]}).points
    errors = ["system.outage_cost: must be at least 0, not -1", "system: is too hard", None]
    assert [point.error for point in points] == errors
    assert [point.result is None for point in points] == [True, True, False]


def test_an_interrupted_sweep_resumes_from_the_memo(solved):
    def interrupt(*_):
        if len(solved) == 4:
            raise KeyboardInterrupt

    vary = {"system.outage_cost": range(10)}
    with pytest.raises(KeyboardInterrupt), progress.watch(interrupt):
        analytics.sweep(PAIR, vary)
    assert saved_runs.listing().empty
    resumed = analytics.sweep(PAIR, vary)
    assert [scenario.system.outage_cost for scenario in solved] == list(range(10))
    assert resumed.table().equals(sweep(vary).table())


def test_a_point_is_the_same_run_as_one_asked_for_alone(solved):
    [first, again] = analytics.sweep(PAIR, {"system.outage_cost": [3, 3]}).points
    alone = analytics.run(PAIR | {"system": PAIR["system"] | {"outage_cost": 3}})
    assert first.result.run_id == again.result.run_id == alone.run_id
    assert len(solved) == 1


def test_the_points_are_saved_as_one_entry(home):
    study = analytics.sweep(PAIR | {"name": "Pumps"}, {"system.outage_cost": [-1, 1, 2, 3]})
    assert saved_runs.listing()["name"].tolist() == ["Pumps: sweep of System › Cost of an outage"]
    with duckdb.connect(home / "runs.duckdb", read_only=True) as database:
        logged = {run_id for (run_id,) in database.sql("SELECT run_id FROM metrics").fetchall()}
    assert logged == {point.result.run_id for point in study.points[1:]}


def test_a_sweep_that_cannot_be_saved_still_answers(home):
    home.write_text("a file is in the way")
    study = analytics.sweep(PAIR, {"system.outage_cost": [1]})
    assert study.points[0].result.metrics["availability"] == pytest.approx(UP**2)
    assert "not saved" in study.warnings[0]


def test_nothing_is_stored_unless_remembered(home):
    sweep({"system.outage_cost": [1]})
    assert not home.exists()


@pytest.mark.parametrize("name", examples.names())
def test_every_example_offers_inputs_with_distinct_plain_names(name):
    titles = [variable.title for variable in variables_of(analytics.load(name))]
    assert len(set(titles)) == len(titles) > 0


STEPS = ["system", "components", "pump", "*", "life", "repair", "mean", "shape", "rate", "dist"]
STEPS += ["structure", "series", "0", "1", "copies", "subsystems", "time", "name", "", "["]
PATHS = st.sampled_from([variable.path for variable in variables_of(validate(PAIR))])
WORDS = st.sampled_from(
    ["0", "3", "-1", "1e-300", "1e308", "9" * 400, "+50%", "-100%", "null", "x"]
)


@given(
    PATHS | st.lists(st.sampled_from(STEPS), max_size=5).map(".".join) | PATHS.map("{}.*".format),
    st.builds(str.join, st.sampled_from(",:"), st.lists(WORDS, max_size=3)),
)
def test_any_path_and_values_give_points_or_a_refusal(path, text):
    try:
        study = sweep({path: text})
    except ScenarioError as refusal:
        assert refusal.field
        return
    assert len(study.table()) == len(study.points)
    for point in study.points:
        assert ("error" in json.loads(json.dumps(point.to_dict(), allow_nan=False))) != bool(
            point.result
        )
