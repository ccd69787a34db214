import datetime

import pytest

from analytics.catalogue import validate
from dashboard.page.draft import Draft
from dashboard.system.calendar import ages, changes
from tests.analytics.analyses.calendar.plants import calendar, wearing
from tests.support import labelled, open_page, unescaped

PUMPS = {"pump": wearing(3, 4, 1.5, 2.5, tags=["P-1", "P-2"])}


def scenario(**inputs):
    return calendar(PUMPS, interval=2, **inputs).scenario.to_dict()


def draft(app):
    return app.session_state["draft:your-system"].data


def move(app, stop, to):
    labelled(app.selectbox, "Move a stop").set_value(stop).run()
    labelled(app.date_input, "To").set_value(datetime.date.fromisoformat(to)).run()
    labelled(app.button, "Move").click().run()
    assert not app.exception


def test_a_stop_can_be_moved_twice_and_put_back():
    app = open_page("your-system", scenario())
    assert any("Overdue: service P-2" in unescaped(text.value) for text in app.markdown)
    move(app, "2027-07-02", "2027-12-01")
    assert "from your changes" in labelled(app.metric, "Expected cost").delta
    move(app, "2027-12-01", "2028-02-29")
    assert draft(app)["moves"] == [{"stop": "2027-07-02", "to": "2028-02-29"}]
    labelled(app.button, "Undo").click().run()
    assert not draft(app).get("moves")
    assert "vs no service" in labelled(app.metric, "Expected cost").delta


def test_a_link_whose_start_has_passed_opens_and_offers_today():
    app = open_page("your-system", scenario(start="2026-01-05"))
    assert "has passed" in app.info[0].value
    labelled(app.button, "Start today").click().run()
    assert draft(app)["start"] == datetime.date.today().isoformat()
    assert draft(app)["system"]["components"]["pump"]["ages"][0] > 1.5


def test_a_ticked_job_and_a_date_of_last_service_become_inputs(monkeypatch):
    page, result = Draft("page"), calendar(PUMPS, interval=2)
    page.replace(result.scenario.to_dict())
    state = {
        "jobs": {"edited_rows": {0: {"Done": True}}},
        "ages": {"edited_rows": {0: {"serviced": "2026-10-20"}, 1: {"tag": "East"}}},
    }
    monkeypatch.setattr("streamlit.session_state", state)
    changes._mark_done(page, "jobs", result.scenario.system, result.tables["jobs"])
    ages._apply(page, "ages", result.scenario.system, datetime.date(2027, 1, 1))
    edited = validate(page.data)
    assert edited.system.components["pump"].ages == pytest.approx([73 / 365, 2.5])
    assert [(job.unit, job.task) for job in edited.done] == [("East", "service")]
