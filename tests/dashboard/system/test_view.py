import pytest

import analytics
from analytics import examples
from analytics.catalogue import scenario_class
from analytics.files import links
from tests.support import labelled, open_page, unescaped

ANALYSES = ["availability", "preventive", "investment", "simulation"]


def on_screen(app):
    token = app.query_params[links.PARAMETER]
    return links.unpack(token if isinstance(token, str) else token[0])


def answer(app):
    assert not app.exception
    return unescaped(app.markdown[0].value)


def open_tab(app, page, analysis):
    app.session_state[f"{page}:question"] = scenario_class(analysis).question
    return app.run()


@pytest.mark.parametrize("page", ["lock-and-dam", "san", "six-component"])
def test_every_tab_answers_its_question_and_links_to_it(page):
    app = open_page(page)
    for analysis in [name for name in ANALYSES if (page, name) != ("san", "investment")]:
        scenario = on_screen(open_tab(app, page, analysis))
        assert scenario.analysis == analysis
        assert answer(app) == analytics.run(scenario).summary


@pytest.mark.parametrize(
    ("analysis", "details"),
    [
        ("availability", ["One, two and three years", "Where outages begin", "Method"]),
        ("structure", ["Every component", "Every unit", "Method"]),
        ("preventive", ["Compare policies", "Check by simulation", "What if"]),
    ],
)
def test_every_detail_shows_something(analysis, details):
    app = open_tab(open_page("san"), "san", analysis)
    asked = on_screen(app).analysis
    for detail in details:
        app.session_state["san:question"] = scenario_class(analysis).question
        app.session_state[f"san:{asked}:details"] = detail
        assert not app.run().exception
        assert len(labelled(app.tabs, detail).children) > 0


def test_what_hurts_most_leads_with_the_repaired_plant_and_keeps_the_mission():
    app = open_tab(open_page("six-component"), "six-component", "structure")
    assert answer(app).startswith("94% of the downtime comes from F, D and C; 74% of the cost")
    labelled(app.radio, "Rank the parts").set_value("structure")
    open_tab(app, "six-component", "structure")
    assert on_screen(app).analysis == "structure"
    assert answer(app) == analytics.run(on_screen(app)).summary
    labelled(app.radio, "Rank the parts").set_value("availability")
    assert answer(open_tab(app, "six-component", "structure")).startswith("94% of the downtime")


def test_a_link_to_a_mission_opens_it_with_every_detail():
    scenario = {"analysis": "structure", "system": examples.system("san"), "time": 9_000}
    app = open_page("san", scenario)
    assert answer(app) == analytics.run(scenario).summary
    for detail in ("Chance of lasting", "Ways to fail", "Ways to work"):
        app.session_state["san:structure:details"] = detail
        assert labelled(open_tab(app, "san", "structure").tabs, detail).children


def test_faster_repairs_ask_for_prices_before_they_answer():
    app = open_tab(open_page("san"), "san", "investment")
    assert answer(app).startswith("What would it cost to make a repair one hour shorter?")
    assert not app.metric and not app.error


def test_never_servicing_is_ruled_out_by_the_longest_interval_not_by_the_target():
    app = open_page("six-component")
    never = app.dataframe[1].value.set_index("plan").loc["Run to failure"]
    assert (never["availability"], never["feasible"]) == ("80.6%", "yes; ruled out")
    reason = "“Run to failure” is ruled out: the longest interval allowed is 500 hours."
    assert reason in [unescaped(caption.value) for caption in app.caption]


def test_the_walk_from_out_of_reach_through_the_investment_to_a_plan_and_back():
    app = open_page("lock-and-dam")
    assert on_screen(app) == analytics.load("lock-and-dam-faster-repairs")
    assert "the most is 87.5%" in unescaped(app.caption[0].value)
    app = open_page("lock-and-dam", examples.data("lock-and-dam"))
    assert answer(app).startswith("90% is out of reach")
    labelled(app.button, "See what faster repairs").click().run()
    assert answer(app).startswith("Investing $390.83")
    labelled(app.button, "Apply these repairs").click().run()
    result = analytics.run(on_screen(app))
    assert (result.metrics["feasible"], result.scenario.min_availability) == (True, 0.9)
    assert result.metrics["baseline_availability"] == pytest.approx(0.95)
    labelled(app.button, "Undo").click().run()
    assert on_screen(app) == analytics.load("lock-and-dam")


def test_a_bad_value_gets_its_message_beside_the_input_and_loses_nothing():
    app = open_page("six-component")
    labelled(app.selectbox, "Policy").set_value("minimal-repair").run()
    labelled(app.number_input, "Availability target").set_value(120).run()
    assert unescaped(app.error[0].value) == "Availability target: must be from 0% to 100%."
    labelled(app.number_input, "Availability target").set_value(70).run()
    assert (on_screen(app).policy, on_screen(app).min_availability) == ("minimal-repair", 0.7)


def test_a_link_opens_its_own_tab_with_its_numbers_untouched():
    scenario = examples.data("six-component-investment") | {"min_availability": 0.8712345678912345}
    assert on_screen(open_page("six-component", scenario)) == analytics.run(scenario).scenario


def test_the_period_of_costs_holds_for_every_question():
    app = open_page("lock-and-dam")
    labelled(app.selectbox, "Show costs by the").set_value("month").run()
    for analysis in ("availability", "calendar", "preventive"):
        assert on_screen(open_tab(app, "lock-and-dam", analysis)).cost_period == "month"
    assert "per month" in answer(app)


def test_leaving_the_block_policy_drops_its_shutdown():
    scenario = examples.data("six-component") | {"policy": "block", "schedule": "together"}
    app = open_page("six-component", scenario)
    assert "hut down" in answer(app)
    labelled(app.selectbox, "Policy").set_value("age").run()
    assert on_screen(app) == analytics.load("six-component")


def test_a_plan_can_be_adjusted_by_hand_and_searched_again():
    app = open_page("lock-and-dam", examples.data("lock-and-dam-faster-repairs"))
    labelled(app.button, "Adjust these intervals").click().run()
    assert len(on_screen(app).plan.jobs) == 3
    assert answer(app).startswith(
        "If you service dam machinery (wear) every 1.68 years, valve machinery"
    )
    labelled(app.button, "Find the best plan").click().run()
    assert not on_screen(app).is_given
