from datetime import datetime

import pytest
from streamlit.testing.v1 import AppTest

from analytics.history import saved_plants
from analytics.paths import with_value
from analytics.records import synthetic
from analytics.records.plant import File, read_plant
from dashboard import navigation
from dashboard.records import batch, saving
from tests.support import labelled, unescaped

PUMPS = {"Pump": synthetic.TRUTH["Process pump"]._replace(units=3)}
JOBS = ["Weld bucket", "BKT cracked", "Fit tooth", "Hose burst", "Oil change"]
DIGGERS = "Date,Asset,Text,Kind\n" + "".join(
    f"{2020 + n // 12}-{1 + n % 12:02}-{1 + n * n % 27:02},{'AB'[n % 2]},{JOBS[n % 5]} {n},"
    f"{'Z9' if n % 5 == 4 else 'Z1'}\n"
    for n in range(60)
)


@pytest.fixture(autouse=True)
def opened(monkeypatch):
    """The plants that the page goes on to. The browser's walk follows it there."""
    calls = []
    monkeypatch.setattr(saving, "open_plant", lambda *arguments: calls.append(arguments))
    return calls


def page_with(*files, path="records", **query):
    def script(path):
        from dashboard import navigation

        navigation.current_page()
        navigation.page_at(path).render()

    app = AppTest.from_function(script, args=(path,), default_timeout=120)
    app.query_params.update(query)
    app.run()
    for name, text in files:
        app.file_uploader[0].upload(name, text.encode(), "text/csv")
    return settled(app)


def settled(widget):
    app = widget.run()
    assert not app.exception, app.exception[0].value
    return app


def press(app, label):
    return settled(labelled(app.button, label).click())


def export(year):
    return f"{year}.csv", synthetic.export_text(PUMPS, until=datetime(year, 1, 1))


def evidence(app):
    return table_with(app, "Part")


def table_with(app, column):
    return next(t.value for t in app.dataframe if column in t.value).set_index(column)


def only_plant():
    [listed] = saved_plants.listing()
    return saved_plants.load(listed.id)


def text_of(app):
    return unescaped(" ".join(text.value for text in app.markdown))


def diggers():
    app = page_with(("diggers.csv", DIGGERS))
    settled(labelled(app.button_group, "'Z1' (48 rows, such as 'Weld bucket").set_value("failure"))
    return press(app, "Leave the other words out")


def test_it_comes_first_under_your_plant():
    assert next(p for p in navigation.pages() if p.section == "Your plant").path == "records"


def test_words_are_answered_picked_and_grouped_by_clicks(opened):
    app = diggers()
    settled(labelled(app.button_group, "Click the parts").set_value(["bucket", "tooth", "hose"]))
    assert dict(evidence(app)["Failures"]) == {"bucket": "24", "hose": "12", "tooth": "12"}
    settled(labelled(app.button_group, "To treat several").set_value(["bucket", "tooth"]))
    press(app, "Make them one part")
    assert dict(evidence(app)["Failures"]) == {"bucket and tooth": "36", "hose": "12"}
    settled(labelled(app.button_group, "Click the parts").set_value(["tooth", "hose"]))
    assert evidence(app)["Failures"]["unlisted parts"] == "24"
    settled(labelled(app.checkbox, "Keep the other orders").uncheck())
    assert list(evidence(app).index) == ["hose", "tooth"]

    assert "Give a failure cost for hose and tooth" in app.info[0].value
    app.session_state["records:batch"].costs = {"hose": {"failure_cost": 80}}
    press(app, "Keep the plant")
    parts = only_plant().data["system"]["components"]
    assert [part.get("failure_cost") for part in parts.values()] == [80, None]
    assert opened == [(only_plant().id, "calendar")]

    app = press(page_with(("later.csv", DIGGERS)), "Answer as for diggers")
    assert list(evidence(app).index) == ["hose", "tooth"]
    assert evidence(app)["failure_cost"]["hose"] == 80


def test_a_newer_export_keeps_edits_made_until_the_last_moment():
    press(page_with(export(2024)), "Keep the plant")
    old, app = only_plant(), page_with(export(2026))
    assert "more failures" in text_of(app)
    diagram = {"parallel": [{"copies": 3, "of": "Pump"}]}
    edited = with_value(old.data, ("system", "structure"), diagram)
    edited = with_value(edited, ("system", "components", "Pump", "pm_cost"), 123)
    saved_plants.save(old.id, old.revision, edited)
    press(app, "Update the plant")
    system = only_plant().data["system"]
    pump = system["components"]["Pump"]
    assert (system["structure"], pump["pm_cost"]) == (diagram, 123)
    assert pump["evidence"]["failures"] == export(2026)[1].count("Corrective,Closed")

    app = page_with(export(2024))
    assert "Nothing has changed" in text_of(app)
    press(settled(app.radio[0].set_value("")), "Keep the plant")
    assert len(saved_plants.listing()) == 2


def test_a_question_goes_to_its_own_file_though_two_share_a_name():
    doubtful = "Asset,Date,Event\nP-101,01/02/2024,failed\nP-101,03/04/2024,failed\n"
    app = page_with(("a.csv", export(2024)[1]), ("a.csv", doubtful))
    assert "About **a (2).csv**" in text_of(app)
    settled(labelled(app.radio, "Line 2").set_value("day-first"))
    assert "to 3 Apr 2024" in text_of(app)


def test_a_sheet_alone_makes_a_plant_and_a_bad_file_is_named(opened):
    assert "empty.csv" in unescaped(page_with(("empty.csv", " ")).error[0].value)
    press(page_with(("parts.csv", "Name,MTBF (h),MTTR (h)\nFan,900,4\n")), "Keep the plant")
    assert opened == [(only_plant().id, "availability")]


def test_a_column_can_be_put_right_and_only_that_reads_the_file_again(monkeypatch):
    readings, read = [], batch._read
    monkeypatch.setattr(batch, "_read", lambda *given: readings.append(1) or read(*given))
    app = page_with(export(2024))
    whole = evidence(app)["failure_cost"]["Pump"]
    menus = f"{app.session_state['records:batch'].uploads[0].key}:menus:False"
    app.session_state[menus] = True
    labelled(settled(app).multiselect, "Costs to add up").set_value(["Parts Cost ($)"])
    assert evidence(settled(app))["failure_cost"]["Pump"] == pytest.approx(0.6 * whole, rel=1e-4)
    assert len(readings) == 2


def test_the_failure_data_page_hands_a_log_over(monkeypatch):
    monkeypatch.setattr("streamlit.switch_page", lambda page: None)
    app = press(page_with(("diggers.csv", DIGGERS), path="failure-data"), "Make the whole plant")
    assert [u.content.decode() for u in app.session_state["records:batch"].uploads] == [DIGGERS]


def test_the_plant_s_own_page_shows_its_evidence_and_what_was_read():
    app = page_with(export(2024))
    shown = evidence(app)
    press(app, "Keep the plant")
    app = page_with(path="your-system", plant=only_plant().id, tab="design")
    assert evidence(app).equals(shown.drop(columns=["failure_cost", "pm_cost"]))
    app.session_state["records:origin"] = True
    assert "From 2024.csv" in text_of(settled(app))


ORDERS = """Order,Asset,Class,Work type,Status,Start,Cost ($)
1,P-1,Pump,Corrective,Closed,2026-01-15,100
2,P-2,Pump,Preventive,Closed,2026-02-15,20
3,P-1,Pump,Corrective,Cancelled,2026-03-15,7
4,P-2,Pump,Corrective,Closed,2026-05-15,300
"""
ONE_MORE = ORDERS.splitlines()[0] + "\n5,P-1,Pump,Corrective,Closed,2026-06-15,50\n"


def test_the_books_come_before_the_figures_and_a_line_opens_its_rows():
    app = page_with(("orders.csv", ORDERS))
    assert dict(app.dataframe[0].value.set_index("line")["cost"]) == {
        "Failures": 400,
        "Other planned work": 20,
        "Cancelled (not spend)": 7,
        "All that the files hold": 427,
    }
    settled(labelled(app.selectbox, "Open the rows").set_value("Failures"))
    assert dict(table_with(app, "Line")["Cost"]) == {5: 300, 2: 100}


def test_a_word_of_the_state_column_can_be_given_another_meaning():
    app = page_with(("orders.csv", ORDERS))
    app.session_state[f"{app.session_state['records:batch'].uploads[0].key}:menus:False"] = True
    settled(labelled(settled(app).selectbox, "“Cancelled” (1 row)").set_value("done"))
    assert table_with(app, "line")["cost"]["Failures"] == 407


def test_one_order_finds_its_plant_and_adds_to_its_history_and_its_review():
    press(page_with(("orders.csv", ORDERS)), "Keep the plant")
    press(page_with(("june.csv", ONE_MORE)), "Update the plant")
    plant = only_plant()
    assert plant.name.startswith("orders")
    assert plant.data["system"]["components"]["Pump"]["evidence"]["failures"] == 3
    app = page_with(path="review", plant=plant.id)
    assert {m.label: unescaped(m.value) for m in app.metric}["Spend"] == "$470"
    for tab in ("Assets", "Backlog", "Method"):
        app.session_state["review:tab"] = tab
        settled(app)


def test_a_plant_with_no_orders_says_what_its_export_would_add():
    made = read_plant([File("orders.csv", ORDERS.encode())])
    plant = saved_plants.create(made.scenario, made.record)
    assert "Load its export again" in page_with(path="review", plant=plant.id).info[0].value
    own_page = page_with(path="your-system", plant=plant.id, tab="design")
    assert any("Load its export again" in caption.value for caption in own_page.caption)
    press(page_with(("orders.csv", ORDERS)), "Update the plant")
    assert "2 failures" in text_of(page_with(path="review", plant=plant.id))
