import json

import duckdb
import pandas as pd
import pytest

import analytics
from analytics import examples, running
from analytics.analyses.preventive.scenario import Preventive


@pytest.fixture
def solves(monkeypatch):
    calls, solve = [], Preventive.solve
    monkeypatch.setattr(Preventive, "solve", lambda self: calls.append(self) or solve(self))
    return calls


def logged(home):
    with duckdb.connect(home / "runs.duckdb", read_only=True) as database:
        return database.sql("SELECT name FROM runs ORDER BY name").fetchall()


def test_equal_scenarios_are_solved_once_and_logged_once(home, solves):
    data = examples.data("six-component")
    respelt = json.loads(json.dumps(data | {"policy": "age"}, sort_keys=True), parse_int=float)
    respelt["system"]["components"] = dict(reversed(respelt["system"]["components"].items()))
    first, second = analytics.run(data), analytics.run(respelt)
    assert len(solves) == 1
    assert first.run_id == second.run_id
    pd.testing.assert_frame_equal(first.tables["curve"], second.tables["curve"])
    assert logged(home) == [(data["name"],)]


def test_another_name_is_another_run_from_the_same_memo_entry(home, solves):
    for name in "ab":
        assert analytics.run(examples.data("san") | {"name": name}).scenario.name == name
    assert len(solves) == 1
    assert logged(home) == [("a",), ("b",)]


def test_changed_source_is_solved_again_but_an_unchanged_answer_is_one_run(
    home, solves, monkeypatch
):
    analytics.run(analytics.load("san"))
    monkeypatch.setattr(running, "source_fingerprint", lambda: "edited")
    analytics.run(analytics.load("san"))
    assert len(solves) == 2
    assert len(logged(home)) == 1


def test_not_remembering_leaves_no_trace(home):
    assert analytics.run(analytics.load("san"), remember=False).metrics["feasible"]
    assert not home.exists()


def test_a_scenario_is_frozen_and_keeps_its_own_copy_of_the_diagram():
    data = examples.data("six-component")
    scenario = analytics.run(data, remember=False).scenario
    data["system"]["structure"]["series"].clear()
    assert scenario == analytics.load("six-component")
    with pytest.raises(ValueError, match="frozen"):
        scenario.name = "changed"


def test_a_toml_file_gives_the_same_scenario_as_json(tmp_path):
    file = tmp_path / "pump.toml"
    file.write_text(
        'analysis = "availability"\n[system]\nstructure = "pump"\n'
        '[system.components.pump]\nlife = { dist = "exponential", mean = 3 }\n'
        'repair = { dist = "fixed", value = 1 }\n'
    )
    assert analytics.run(analytics.load(file)).metrics["availability"] == pytest.approx(0.75)
