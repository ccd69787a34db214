from datetime import date, datetime

import pytest
from streamlit.testing.v1 import AppTest

from analytics.history import saved_plants
from analytics.model import Role
from analytics.model.editing import job_rows
from analytics.paths import with_value
from analytics.records import synthetic
from analytics.records.plant import File, read_plant
from dashboard import navigation
from dashboard.records import batch, saving
from tests import small_site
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


def test_words_are_answered_by_clicks_and_serve_the_next_export(opened):
    app = diggers()
    failures = evidence(app)["Failures"]
    assert list(failures[["A: bucket", "A: hose", "A: tooth"]]) == ["12", "6", "6"]
    assert "Give a failure cost for" in app.info[0].value
    app.session_state["records:batch"].costs = {"A: hose": {"failure_cost": 80}}
    press(app, "Keep the plant")
    assert opened == [(only_plant().id, "calendar")]

    app = press(page_with(("later.csv", DIGGERS)), "Answer as for diggers")
    assert dict(evidence(app)["failure_cost"].dropna()) == {"A: hose": 80}


def choose(app, label, value):
    return settled(labelled(app.button_group, label).set_value(value))


def jobs_of(plant):
    return {row.name: row for row in job_rows.rows_of(plant.data["system"])}


def test_roles_modes_and_jobs_are_put_right_before_the_plant_is_kept():
    app = page_with(("site.csv", small_site.ORDERS))
    choose(app, "Role of Clean", Role.REQUIRED)
    assert evidence(app)["Serviced every"]["Fan"] == "182 days"
    choose(app, "Role of Replace belt", Role.ROUTINE)
    assert evidence(app)["Serviced every"]["Fan"] == ""
    press(choose(app, "Failure modes of Pump", ["Pump: seal", "Pump: bearing"]), "Merge")
    choose(app, "Failure modes of Pump", ["Pump: tripped"])
    labelled(app.text_input, "Name of the failure mode").set_value("electrics")
    press(app, "Rename the mode")
    labelled(press(app, "Add a job").text_input, "Job").set_value("Paint")
    labelled(app.text_input, "Every").set_value("soon")
    assert "Every: 'soon'" in unescaped(press(app, "Save the job").error[0].value)
    labelled(app.text_input, "Every").set_value("2 years")
    press(press(app, "Save the job"), "Keep the plant")
    jobs, parts = jobs_of(only_plant()), only_plant().data["system"]["components"]
    assert set(parts) == {"Fan", "Pump: seal and bearing", "Pump: electrics"}
    assert (jobs["Clean"].role, jobs["Replace belt"].role) == (Role.REQUIRED, Role.ROUTINE)
    assert (jobs["Replace belt"].cost, jobs["Paint"].interval) == (120, 730)


def test_a_start_after_the_records_end_can_be_taken_back():
    app = page_with(("site.csv", small_site.ORDERS))
    every = int(evidence(app)["Failures"]["Fan"])
    settled(app.date_input[0].set_value(date(2026, 1, 1)))
    assert "must be before the records end" in app.error[0].value
    settled(app.date_input[0].set_value(date(2024, 1, 1)))
    assert (every, int(evidence(app)["Failures"]["Fan"])) == (8, 4)


def test_a_saved_plant_is_refitted_from_its_orders_and_keeps_its_edits():
    press(page_with(("site.csv", small_site.ORDERS)), "Keep the plant")
    app = page_with(path="your-system", plant=only_plant().id, tab="design")
    choose(app, "Role of Clean", Role.REQUIRED)
    assert jobs_of(only_plant())["Clean"].role is Role.REQUIRED
    life = only_plant().data["system"]["components"]["Pump: seal"]["life"]
    choose(app, "Role of Grease round", Role.RENEWS)
    labelled(app.button_group, "Which failure modes does it renew").set_value(["seal"])
    press(app, "Save the job")
    jobs = jobs_of(only_plant())
    assert (jobs["Grease round"].renews, jobs["Clean"].role) == (("seal",), Role.REQUIRED)
    assert only_plant().data["system"]["components"]["Pump: seal"]["life"] != life

    settled(labelled(app.text_input, "Find a block").set_value("P-2 bearing"))
    assert "Selected: **Pump**" in text_of(app)
    assert labelled(app.button_group, "It fails in these ways").value == "Pump: bearing"
    labelled(app.text_input, "New name").set_value("Feed")
    press(app, "Apply")
    assert jobs_of(only_plant())["Grease round"].entries[0]["components"] == ["Feed: seal"]
    press(app, "Remove it")
    assert "Feed: bearing" not in only_plant().data["system"]["components"]
    press(press(app, "Undo"), "Undo")
    assert jobs_of(only_plant()) == jobs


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
