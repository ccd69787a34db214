from functools import cache

import pytest
from pytest import approx
from streamlit.testing.v1 import AppTest

from analytics import examples
from analytics.catalogue import validate
from analytics.failure_data import synthetic
from analytics.history import saved_plants
from analytics.records.plant import File, read_plant
from analytics.records.readings import read_records
from analytics.records.tables import read_table
from dashboard.page.draft import Draft
from tests.page_reading import open_tab
from tests.support import labelled, solve, unescaped

AMBIGUOUS = b"asset,date,event\nA,01/02/2024,new\nA,03/04/2024,kaput\nA,05/06/2024,end\n"


def open_page(system=None):
    """With the navigation, as the page links on to another."""

    def script():
        from dashboard import navigation

        navigation.current_page()
        navigation.page_at("failure-data").render()

    app = AppTest.from_function(script, default_timeout=120)
    if system:
        app.session_state["draft:your-system"] = draft = Draft("your-system")
        draft.replace(system)
    return settled(app)


def settled(widget):
    app = widget.run()
    assert not app.exception, app.exception[0].value
    return app


def drafted(app, page="failure-data"):
    return app.session_state[f"draft:{page}"].data


def upload(app, content):
    return settled(app.file_uploader[0].upload("log.csv", content, "text/csv"))


def plant(time_unit):
    pump = {"pm_cost": 10, "failure_cost": 70}  # unfinished: the fit is to give it a life
    system = {"components": {"pump": pump}, "structure": "pump"}
    return {"analysis": "availability", "time_unit": time_unit, "currency": "€", "system": system}


def test_the_example_log_has_three_views_that_keep_their_inputs():
    app = open_page()
    settled(labelled(app.number_input, "Service cost").set_value(500))
    settled(labelled(app.radio, "Show").set_value("trend"))
    assert drafted(app) == examples.data("pump-trend")
    settled(labelled(app.radio, "Show").set_value("repairs"))
    assert app.metric[0].label == "Mean repair time"
    settled(labelled(app.radio, "Show").set_value("lives"))
    assert drafted(app)["pm_cost"] == 500


def test_a_known_shape_can_be_typed():
    app = settled(labelled(open_page().number_input, "Known Weibull shape").set_value(1))
    assert labelled(app.metric, "Renew at age").value == "never"


@pytest.mark.parametrize(
    "tab", ["When to renew", "Share by age", "Patterns compared", "What was read"]
)
def test_each_tab_shows_something(tab):
    app = open_tab(open_page(), tab)
    assert next(opened for opened in app.tabs if opened.label == tab).children


def test_the_page_asks_about_an_unknown_word_and_an_ambiguous_date():
    app = upload(open_page(), AMBIGUOUS)
    assert not app.metric, "the example's answer must not pass for the file's"
    settled(labelled(app.selectbox, "'kaput' (1 row").set_value("failure"))
    question = labelled(app.radio, "Line 2")
    assert (question.options, question.value) == (["1 February 2024", "2 January 2024"], None)
    settled(question.set_value("day-first"))
    assert drafted(app)["records"] == [{"time": 62}, {"time": 63, "failed": False}]
    assert "pm_cost" not in drafted(app), "the example's costs are not the user's"


def test_an_unfinished_input_in_another_view_does_no_harm():
    app = open_page()
    settled(labelled(app.radio, "Show").set_value("trend"))
    settled(labelled(app.number_input, "Confidence").set_value(5))
    assert not app.metric
    settled(labelled(app.radio, "Show").set_value("lives"))
    assert app.metric[0].label == "Mean life"


def test_the_number_of_units_inspected_can_be_typed():
    app = upload(open_page(), b"days,fail\n100,5\n400,12\n700,3")
    assert not app.metric
    settled(labelled(app.text_input, "Its 20 failures").set_value("50"))
    *failures, survivors = drafted(app)["records"]
    assert [record["count"] for record in failures] == [5, 12, 3]
    assert survivors == {"time": 700, "failed": False, "count": 30}


def test_a_column_can_be_mapped():
    app = upload(open_page(), b"p,q\n5,1\n8,2\n")
    assert labelled(app.radio, "No heading makes it clear").value is None
    settled(labelled(app.selectbox, "Lifetime or age").set_value("q"))
    assert drafted(app)["records"] == [{"time": 1}, {"time": 2}]


def test_the_page_shows_the_reading_that_the_command_prints():
    content = (
        b"Pump,Down,Up\nA,2024-01-01 08:00,2024-01-01 10:00\nA,2024-01-21 10:00,2024-01-21 15:00"
    )
    app = upload(open_page(), content)
    summary = read_records(read_table(content, "log.csv")).summary
    assert f"**Read as:** {summary}" in [unescaped(text.value) for text in app.markdown]
    assert app.dataframe[0].value["Ran for"].tolist() == ["20 days"]


def test_outage_lengths_alone_are_shown_as_repair_times():
    app = upload(open_page(), b"Machine,Downtime (h)\nA,3\nA,9\nB,4")
    assert app.metric[0].label == "Mean repair time"
    assert any("3 repair times" in text.value for text in open_tab(app, "What was read").markdown)


def test_an_answer_can_be_changed_and_a_settled_question_goes():
    app = upload(open_page(), b"Age,Weeks,Status\n5,70,F\n8,20,F\n9,40,S")
    settled(labelled(app.radio, "'Age' and 'Weeks'").set_value("Weeks"))
    settled(labelled(app.radio, "'Age' and 'Weeks'").set_value("Age"))
    assert [record["time"] for record in drafted(app)["records"]] == [5, 8, 9]
    assert not any("more than one way" in note.value for note in app.info)


@cache
def in_a_plant():
    """The example's pump, as `overhaul plant` has it from the same log."""
    made = read_plant([File("pumps.csv", synthetic.LOG.read_bytes())], {"group": "all"})
    [pump] = validate(made.scenario).system.components.values()
    return pump


def test_a_fit_goes_into_a_component_in_the_systems_unit():
    app = open_page(plant("hours"))
    settled(labelled(app.selectbox, "Use for component").set_value("pump (Your system)"))
    assert [drafted(app)[name] for name in ("pm_cost", "failure_cost", "currency")] == [10, 70, "€"]
    settled(labelled(app.button, "Use this fit").click())
    pump = validate(drafted(app, "your-system")).system.components["pump"]
    whole = in_a_plant()
    assert pump.current_evidence.shape_error == approx(whole.evidence.shape_error, rel=1e-4)
    assert pump.life.shape == approx(whole.life.shape, rel=1e-4)
    days = whole.life.mean_time
    hours = solve(synthetic.reading().scenarios("")["repairs"]).metrics["mean_life"]
    assert (pump.life.mean_time, pump.mean_repair) == approx((24 * days, hours), rel=1e-4)
    assert "pump now has the fitted life and repair time" in unescaped(app.success[0].value)
    [listed] = saved_plants.listing()
    assert saved_plants.load(listed.id).data == drafted(app, "your-system")


def test_units_that_cannot_be_converted_are_asked_about():
    app = open_page(plant("cycle"))
    settled(labelled(app.selectbox, "Use for component").set_value("pump (Your system)"))
    settled(labelled(app.checkbox, "Use the fitted repair").uncheck())
    assert labelled(app.button, "Use this fit").disabled
    settled(labelled(app.number_input, "One day here").set_value(10))
    settled(labelled(app.button, "Use this fit").click())
    life = validate(drafted(app, "your-system")).system.components["pump"].life
    assert life.mean_time == approx(10 * in_a_plant().life.mean_time, rel=1e-4)


def test_with_no_system_the_fit_starts_one():
    app = open_page()
    settled(labelled(app.selectbox, "Use for component").select_index(0))
    settled(labelled(app.button, "Use this fit").click())
    [listed] = saved_plants.listing()
    started = validate(saved_plants.load(listed.id).data)
    assert (started.time_unit, started.system.components["Pump"].pm_cost) == ("day", 900)


def test_a_fit_is_saved_into_a_plant_that_is_not_open():
    saved = saved_plants.create(plant("days") | {"name": "North"}, source={"kept": True})
    app = open_page()
    settled(labelled(app.selectbox, "Use for component").set_value("pump (North)"))
    settled(labelled(app.button, "Use this fit").click())
    after = saved_plants.load(saved.id)
    life = validate(after.data).system.components["pump"].life
    assert life.mean_time == approx(in_a_plant().life.mean_time, rel=1e-4)
    assert after.source == {"kept": True}
