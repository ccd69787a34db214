import re

from analytics.catalogue import scenario_class
from tests.page_reading import figures, text_of
from tests.sites import site
from tests.support import labelled, open_page


def turn_to(app, analysis):
    app.session_state["your-system:question"] = scenario_class(analysis).question
    app.run()
    assert not app.exception


def test_no_tab_gives_an_availability_until_the_assets_are_said_to_be_in_series():
    app = open_page("your-system", site(seal={"lead_time": 1, "holding_cost": 0.1}))
    for analysis in ("availability", "structure", "preventive", "calendar", "stock", "simulation"):
        turn_to(app, analysis)
        assert any(re.fullmatch(r"[\d.]+ hours", figure) for figure in figures(app)), analysis
        assert not any("%" in figure for figure in figures(app)), analysis
        assert "of the time" not in text_of(app)
    assert labelled(app.metric, "Downtime of an asset").delta == "a year"
    turn_to(app, "investment")
    labelled(app.button, "They really are all in series").click().run()
    turn_to(app, "availability")
    assert "of the time" in text_of(app)


def test_a_refusal_reaches_the_plan_that_other_tabs_follow_and_can_be_taken_back():
    def followed():
        turn_to(app, "simulation")
        [job] = app.session_state["draft:your-system"].data["plan"]["jobs"]
        turn_to(app, "preventive")
        return job["interval"]

    app = open_page("your-system", site() | {"refused": ["Pump: seal"]})
    assert followed() == 365
    labelled(app.button_group, "Accept or refuse").set_value("Accept").run()
    assert followed() < 200


def test_a_programme_can_be_left_for_another_policy_or_a_plan_by_hand_and_come_back():
    app = open_page("your-system", site() | {"policy": "age"})
    assert not any("%" in figure for figure in figures(app))
    labelled(app.button, "Back to the programme").click().run()
    assert app.subheader[0].value == "1 change to decide on"
    labelled(app.button, "Adjust these intervals by hand").click().run()
    assert app.subheader[0].value == "Your plan, job by job"
    assert "Shorten" in text_of(app)
    labelled(app.button, "Find the best plan").click().run()
    assert app.subheader[0].value == "1 change to decide on"
