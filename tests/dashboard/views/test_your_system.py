import json
import math

import pytest

from analytics import examples
from tests.support import labelled, open_page, unescaped

PUMP = {
    "life": {"dist": "weibull", "shape": 2, "scale": 100},
    "repair": {"dist": "fixed", "value": 9},
}
LIFE = ("system", "components", "pump", "life")


def open_pump(**changes):
    system = {"components": {"pump": PUMP | changes}, "structure": "pump"}
    return open_page("your-system", {"analysis": "availability", "system": system})


def draft(app):
    assert not app.exception, app.exception[0].value
    return app.session_state["draft:your-system"]


def put(app, label, value):
    widget = labelled([*app.number_input, *app.selectbox, *app.radio, *app.text_input], label)
    widget.set_value(str(value) if widget.type == "text_input" else value).run()


def press(app, label):
    labelled(app.button, label).click().run()


def words(elements):
    return " ".join(unescaped(element.value) for element in elements)


def test_it_starts_empty_and_says_what_is_missing():
    app = open_page("your-system")
    assert "The diagram is empty" in words(app.markdown)
    labelled(app.text_input, "Name of the component").set_value("fan")
    next(button for button in app.button if button.label == "Add").click().run()
    put(app, "Block to add", "fan")
    press(app, "Add first block")
    assert "“fan” needs a mean life" in words(app.markdown)
    put(app, "Life: mean", 90)
    put(app, "Repair: mean", 10)
    assert labelled(app.metric, "Availability").value == "90%"
    put(app, "Copies", 2)
    assert labelled(app.metric, "Availability").value == "90%"
    press(app, "Any one")
    assert labelled(app.metric, "Availability").value == "99%"
    put(app, "Needed", 2)
    assert labelled(app.metric, "Availability").value == "81%"


@pytest.mark.parametrize(
    "system", [{"components": {}}, {"components": {"a": {}}, "structure": "a"}]
)
def test_every_tab_survives_an_unfinished_system(system):
    app = open_page("your-system")
    draft(app).replace(draft(app).data | {"system": system})
    for label in [tab.label for tab in app.tabs][1:]:
        app.session_state["your-system:question"] = label
        assert draft(app.run()).get("system") == system
        assert "Finish the system in the Design tab first" in app.info[0].value


def test_opening_a_system_changes_no_number():
    app = open_pump(repair={"dist": "lognormal", "mu": 1 / 3, "sigma": 1 / 7}).run()
    assert draft(app).get(*LIFE) == PUMP["life"]
    assert draft(app).get(*LIFE[:-1], "repair")["mu"] == 1 / 3
    assert labelled(app.button, "Undo").disabled


def test_a_box_takes_a_unit_and_a_number_alone_is_in_the_one_that_its_label_names():
    app = open_unfinished()
    put(app, "Unit of time", "hour")
    put(app, "Life: shape", 1)
    assert draft(app).get(*LIFE, "scale") == pytest.approx(50 * math.sqrt(math.pi), rel=1e-12)
    put(app, "Life: mean", "20 y")
    assert labelled(app.text_input, "Life: mean (years)").value == "20 years"
    put(app, "Life: mean", 25)
    assert draft(app).get(*LIFE, "scale") == 25 * 8_760
    assert app.dataframe[0].value["mean_life"][0] == "25 years"
    put(app, "Serviced today every", "quarterly")
    assert draft(app).get(*LIFE[:-1], "serviced_every") == 2_190


def test_a_unit_is_found_by_its_tag_and_a_change_in_their_number_is_pointed_out():
    components = {"pump": PUMP, "fan": PUMP | {"tags": ["F-10", "F-1"]}}
    system = {"components": components, "structure": {"series": ["pump", "fan", "fan"]}}
    app = open_page("your-system", {"analysis": "availability", "system": system})
    put(app, "Find a block", "f-1")
    assert "Selected: **fan**" in words(app.markdown)
    press(app, "Delete")
    assert "no longer match the units of fan" in words(app.warning)


def test_the_first_copies_of_a_block_go_where_the_user_says():
    copies = {"copies": 3, "of": "pump"}
    for answer, block in (("All of them", copies), ("Any one", {"parallel": [copies]})):
        app = open_unfinished()
        put(app, "Block to add", "pump")
        press(app, "Add after")
        put(app, "Copies", 3)
        press(app, answer)
        assert draft(app).get("system", "structure") == {"series": ["pump", block]}


def test_undo_and_redo_cover_figures_blocks_and_fresh_starts():
    app = open_pump()
    states = [draft(app).get("system")]
    for step in (
        lambda: put(app, "Service cost", 5),
        lambda: press(app, "Delete"),
        lambda: put(app, "An example", "san"),
    ):
        step()
        states.append(draft(app).get("system"))
    assert "server" in states[-1]["components"]
    for button, expected in (("Undo", states[-2::-1]), ("Redo", states[1:])):
        for state in expected:
            press(app, button)
            assert draft(app).get("system") == state


def test_a_scenario_file_opens_and_a_bad_one_loses_nothing():
    app = open_pump()
    labelled(app.file_uploader, "A scenario file").upload("bad.json", b"{").run()
    assert "not valid JSON" in words(app.error)
    assert draft(app).get("system", "structure") == "pump"
    content = json.dumps(examples.data("san")).encode()
    labelled(app.file_uploader, "A scenario file").upload("san.json", content).run()
    assert draft(app).get("system", "structure") == examples.system("san")["structure"]


def test_a_spreadsheet_is_loaded_once():
    app = open_pump()
    content = b"Name,MTTR,MTBF\npump,3,\nfan,1,50\n"
    app.session_state["your-system:component files"] = True
    labelled(app.run().file_uploader, "Load components").upload("parts.csv", content)
    app.session_state["your-system:component files"] = True
    app.run()
    assert draft(app).get(*LIFE) == PUMP["life"]
    assert labelled(app.text_input, "Repair: time").value == "3"
    assert "Not in the diagram: fan" in words(app.caption)
    app.session_state["your-system:component files"] = True
    press(app, "Remove 1 unused")
    assert list(draft(app).get("system", "components")) == ["pump"]


def test_a_spreadsheet_asks_for_a_unit_that_is_not_understood():
    app = open_pump()
    app.session_state["your-system:component files"] = True
    content = b"Name,Failure rate (per km-year),Qty\nfan,2,3\n"
    labelled(app.run().file_uploader, "Load components").upload("parts.csv", content)
    app.session_state["your-system:component files"] = True
    assert "Per million hours" in labelled(app.run().radio, "What is the unit").options
    assert "fan" not in draft(app).get("system", "components")


def test_a_new_shape_or_pattern_keeps_the_mean():
    app = open_pump()
    assert "It wears out" in words(app.caption)
    put(app, "Life: mean", 60)
    assert draft(app).get(*LIFE, "scale") == pytest.approx(120 / math.sqrt(math.pi))
    put(app, "Life: shape", 0.5)
    assert draft(app).get(*LIFE, "scale") == pytest.approx(30)
    assert "It does not wear out" in words(app.caption)
    put(app, "Life: pattern", "gamma")
    assert draft(app).get(*LIFE) == {"dist": "gamma", "shape": 2, "scale": pytest.approx(30)}
    put(app, "Repair: pattern", "instant")
    assert draft(app).get(*LIFE[:-1], "repair") is None


@pytest.mark.parametrize("family", ["exponential", "weibull", "lognormal"])
def test_a_bad_mean_is_refused_beside_its_box_and_can_be_mended(family):
    app = open_pump()
    put(app, "Life: pattern", family)
    put(app, "Life: mean", -5)
    assert words(app.error) == "Life: mean: must be above 0, not -5.0."
    put(app, "Life: mean", 91)
    assert labelled(app.metric, "Availability").value == "91%"


def test_a_time_can_be_entered_by_median_and_error_factor():
    app = open_pump(life={"dist": "lognormal", "mu": math.log(50), "sigma": 1})
    more = draft(app).key("availability", *LIFE, "more")
    app.session_state[more] = True
    app.run()
    assert len(app.get("plotly_chart")) == 2
    app.session_state[more] = True
    put(app, "Enter it by", "median")
    assert labelled(app.text_input, "Life: median").value == "50"
    put(app, "Life: error factor", 3)
    assert draft(app).get(*LIFE) == {"dist": "lognormal", "median": 50, "error_factor": 3}


def type_in(app, label, text):
    labelled(app.text_input, label).set_value(text).run()


def open_unfinished():
    """A component with no life keeps the page from solving after every edit."""
    app = open_pump()
    draft(app).set(("system", "components", "fan"), {})
    return app.run()


def test_a_standby_is_added_set_up_and_undone():
    app = open_unfinished()
    press(app, "Add a standby")
    press(app, "Add a standby")
    for label, value in (("Running", 2), ("Needed", 1), ("Ages while", 10), ("Fails to", 1.5)):
        put(app, label, value)
    members = [{"copies": 3, "of": "pump"}]
    group = {"standby": members, "running": 2, "k": 1, "ageing": 0.1, "start_failure": 0.015}
    assert draft(app).get("system", "structure") == group
    press(app, "Run them all")
    assert draft(app).get("system", "structure") == {"parallel": members}
    press(app, "Undo")
    assert draft(app).get("system", "structure") == group


def test_a_hidden_failure_waits_for_its_test_interval():
    app = open_pump(life={"dist": "exponential", "mean": 90}, repair=None)
    before = draft(app).get("system")
    put(app, "Would you notice", True)
    assert "needs the time between its tests" in words(app.markdown)
    type_in(app, "How often", "5")
    assert draft(app).get(*LIFE[:-1], "test_interval") == 5
    type_in(app, "How often", "")
    assert "needs the time between its tests" in words(app.markdown)
    put(app, "Would you notice", False)
    assert draft(app).get("system") == before


def test_a_stock_is_kept_until_its_lead_time_is_typed_with_a_unit():
    app, lead_time = open_unfinished(), (*LIFE[:-1], "lead_time")
    type_in(app, "Unit of time", "day")
    put(app, "How many do you keep", 2)
    type_in(app, "How long does a part", "6 wekes")
    assert "'6 wekes' has an unknown unit" in words(app.error)
    assert "needs a lead time" in words(app.markdown)
    type_in(app, "How long does a part", "6 weeks")
    assert (draft(app).get(*lead_time), draft(app).get(*LIFE[:-1], "stock")) == (42, 2)
    assert not app.error
    labelled(app.checkbox, "That time varies").check().run()
    assert draft(app).get(*lead_time, "dist") == "lognormal"
    put(app, "Lead time: mean", "14 d")
    labelled(app.checkbox, "That time varies").uncheck().run()
    assert labelled(app.text_input, "How long does a part").value == "2 weeks"


def test_the_table_shows_optional_columns_once_in_use_and_takes_shares_in_percent():
    app = open_pump(capacity=0.5)
    [table] = app.dataframe
    assert {"capacity", "stock"} & set(table.proto.column_order) == {"capacity"}
    assert table.value["capacity"].tolist() == [50]
    assert (
        "stock"
        in labelled(app.toggle, "Show every").set_value(True).run().dataframe[0].proto.column_order
    )


def test_a_share_out_of_range_is_refused_in_percent():
    app = open_pump()
    put(app, "What share of failures", 100)
    assert "must be from 0% to 99.9%" in words(app.error)


def test_a_warning_time_and_its_detection_are_typed_in_the_inspector():
    app = open_pump(life={"dist": "exponential", "mean": 9e3})
    labelled(app.text_input, "How long before a failure").set_value("42").run()
    labelled(app.number_input, "How often does one inspection").set_value(80).run()
    pump = draft(app).get(*LIFE[:-1])
    assert (pump["warning_time"], pump["detection"]) == (42, 0.8)
