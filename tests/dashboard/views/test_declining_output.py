from analytics import examples
from tests.page_reading import open_tab, shown
from tests.support import labelled, open_page, unescaped

ROUTE = "declining-output"
EXAMPLE = examples.data(ROUTE)


def test_typing_an_age_and_the_elements_left_gives_a_verdict():
    app = open_page(ROUTE)
    labelled(app.text_input, "Age now").set_value("85.0").run()
    assert shown(app, "Profit per year") == "$31,224"
    labelled(app.number_input, "Working parts left now").set_value(84).run()
    assert shown(app, "At this failure") == "Replace"
    labelled(app.number_input, "Working parts left now").set_value(91).run()
    assert shown(app, "At this failure") == "Repair"


def test_a_link_carries_the_question():
    app = open_page(ROUTE, EXAMPLE | {"age": 120, "elements": 86})
    assert labelled(app.text_input, "Age now").value == "120 days"
    assert shown(app, "At this failure") == "Replace"


def test_more_elements_than_new_is_refused_beside_the_input():
    app = open_page(ROUTE)
    labelled(app.number_input, "Working parts left now").set_value(101).run()
    assert unescaped(app.error[0].value).startswith("Working parts left now: must be at most")
    assert "the 100" in app.error[0].value


def test_the_papers_figures_stand_beside_ours():
    app = open_tab(open_page(ROUTE), "The paper's rule")
    profits = [unescaped(cell) for cell in app.table[0].value["Profit"]]
    assert profits[:3] == ["$85.54 per day", "$85.54 per day", "$85.24 per day"]
    assert "85.143" in map(unescaped, open_tab(app, "Method").table[0].value["Published"])


def test_never_replacing_is_shown_as_an_answer():
    steady = {"life": {"dist": "exponential", "mean": 24}, "loss_probability": 0}
    app = open_page(ROUTE, EXAMPLE | steady | {"age": 5, "elements": 100})
    assert shown(app, "Replacement age") == "never"
    assert shown(app, "At this failure") == "Repair"
    assert "left out" in open_tab(app, "The paper's rule").info[0].value
