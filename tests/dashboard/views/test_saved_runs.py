from datetime import date

import pytest

import analytics
from analytics.history import saved_runs
from tests.sharing import pump
from tests.support import labelled, open_page, solve, unescaped


@pytest.fixture
def runs():
    scenarios = [pump(name="Old pump"), pump(life=190, name="New pump")]
    scenarios.append(pump(analysis="preventive", name="Service plan"))
    return [analytics.run(scenario).run_id for scenario in scenarios]


def listed(app):
    return app.dataframe[0].value["name"].tolist() if app.dataframe else []


def ticking(*run_ids):
    app = open_page("saved-runs")
    app.session_state["runs:ticked"] = list(run_ids)
    return app.run()


def opened_with(path="saved-runs", **query):
    app = open_page(path)
    app.query_params = query
    app.run()
    assert not app.exception
    return app


def press(app, label):
    labelled(app.button, label).click().run()
    assert not app.exception


def test_runs_are_found_by_words_analysis_and_date(runs):
    app = open_page("saved-runs")
    assert listed(app) == ["Service plan", "New pump", "Old pump"]
    assert listed(app.text_input[0].input("OLD").run()) == ["Old pump"]
    app.text_input[0].input("")
    assert listed(app.selectbox[0].select("preventive").run()) == ["Service plan"]
    assert listed(labelled(app.date_input, "To").set_value(date(2020, 1, 1)).run()) == []
    assert "No saved run matches" in app.info[0].value


def test_named_runs_lead_and_older_tries_under_one_name_are_folded(runs):
    saved_runs.annotate(runs[0], name="Agreed")
    for life in range(1, 6):
        analytics.run(pump(life=life, name="Try"))
    app = open_page("saved-runs")
    assert listed(app) == ["★ Agreed", "Try", "Try", "Try", "Service plan", "New pump"]
    assert app.dataframe[0].value["changed"].iloc[1] == "pump › Life › Mean: 5 hours, was 4 hours"
    assert listed(app.toggle[0].set_value(True).run()).count("Try") == 5


def test_a_run_is_named_and_noted(runs):
    app = ticking(runs[0])
    labelled(app.text_input, "Name").input("=1+1")
    app.text_area[0].input("Agreed on Monday")
    press(app, "Save run")
    assert listed(app)[0] == "★ =1+1"
    assert saved_runs.describe(runs[0])["note"] == "Agreed on Monday"


def test_deleting_can_be_undone(runs):
    app = ticking(*runs[:2])
    press(app, "Delete")
    assert listed(app) == ["Service plan"]
    press(app, "Undo")
    assert len(listed(app)) == 3


def test_a_sweep_opens_to_its_runs():
    saved_runs.save_group([solve(pump(life=life)) for life in (10, 20, 30)], "Lives")
    [group] = saved_runs.listing()["run_id"]
    app = ticking(group)
    assert listed(app) == ["Lives"]
    press(app, "Show its 3 runs")
    assert len(listed(app)) == 3


def test_ticked_runs_are_compared_against_a_chosen_baseline(runs):
    saved_runs.annotate(runs[1], name="Renamed")
    app = ticking(*runs[:2])
    press(app, "Compare")
    assert list(map(unescaped, app.table[1].value.columns))[2] == "B: Renamed"
    assert "better" in app.table[1].value.iloc[0, 2]
    labelled(app.selectbox, "Baseline").select(runs[1]).run()
    assert "worse" in app.table[1].value.iloc[0, 1]


@pytest.mark.parametrize("tail", ["", ",", ",0123", ",a,b,c,d,e,f"])
def test_a_damaged_comparison_link_gets_a_message(runs, tail):
    app = opened_with(compare=runs[0] + tail)
    assert "This link cannot be opened" in app.error[0].value
    press(app, "Continue without the link")
    assert len(listed(app)) == 3


@pytest.mark.parametrize("path", ["saved-runs", "lock-and-dam"])
@pytest.mark.parametrize("query", [{"s": "1.eNq"}, {"s": ""}, {"run": "0123"}])
def test_a_damaged_link_stops_the_page(path, query):
    app = opened_with(path, **query)
    assert "This link cannot be opened" in app.error[0].value
    assert not app.metric


def test_an_unusable_store_is_a_message(home):
    home.mkdir()
    (home / "store.json").write_text('{"format": 999}')
    assert "Saved runs cannot be used" in open_page("saved-runs").error[0].value
