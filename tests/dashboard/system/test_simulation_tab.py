import json

from streamlit.testing.v1 import AppTest

from dashboard.charts import charts_of
from tests.support import labelled, solve, unescaped


def script(example, checking):
    import analytics
    from dashboard.navigation import page_at
    from dashboard.page.frame import Frame
    from dashboard.system import simulation_tab
    from dashboard.system.study import Study

    frame = Frame(page_at("lock-and-dam"), example)
    if checking:
        simulation_tab.show_check(analytics.run(frame.draft.data))
    else:
        simulation_tab.render(frame, Study())


def run(app):
    app.run()
    assert not app.exception, app.exception[0].value
    return app


def open_tab(example, checking=False):
    return run(AppTest.from_function(script, args=(example, checking), default_timeout=120))


def draft(app):
    return app.session_state["draft:lock-and-dam"]


def text(elements):
    return unescaped(" ".join(element.value for element in elements))


def test_it_opens_on_a_year_of_any_system():
    app = open_tab("six-component")
    labelled(app.selectbox, "Plan to follow").set_value("no service")
    run(app)
    assert "In 1,000 runs of 1 year it works 80.7% of the time" in text(app.markdown)
    assert labelled(app.metric, "Bad-run downtime").delta.startswith("typically")


def test_the_service_plan_can_be_taken_over():
    app = open_tab("six-component")
    labelled(app.selectbox, "Plan to follow").set_value("own")
    assert draft(run(app)).get("plan") == solve("six-component").to_dict()["plan"]
    assert "under the plan given" in text(app.markdown)


def test_intervals_by_component_are_kept_until_given_up():
    app = open_tab("six-component")
    draft(app).replace(draft(app).data | {"plan": None, "interval": {"A": 50.0}})
    assert draft(run(app)).get("interval") == {"A": 50.0}
    labelled(app.button, "One interval for all").click()
    assert labelled(run(app).text_input, "Service interval").value == ""


def test_a_hidden_schedule_does_not_block_another_policy():
    app = open_tab("six-component-simulation")
    labelled(app.selectbox, "Policy").set_value("age")
    assert "No answer yet" not in text(run(app).warning)
    assert draft(app).get("schedule") is None


def test_too_much_work_is_refused_beside_its_input():
    app = open_tab("six-component")
    labelled(app.text_input, "Length of a run").set_value("1e15")
    assert text(run(app).error).startswith("Length of a run: brings about")


def test_no_outage_is_never_shown_as_100_percent():
    app = open_tab("san")
    labelled(app.number_input, "Runs").set_value(10)
    assert labelled(run(app).metric, "Downtime").value == "None seen"
    assert "100%" not in text([*app.metric, *app.markdown])


def test_a_plan_is_checked_figure_by_figure():
    app = open_tab("six-component", checking=True)
    assert "agrees" in text(app.success)
    assert app.table[0].value["Verdict"].tolist() == ["Agrees"] * 3


def test_charts_keep_names_as_text_and_mark_every_outage():
    fixed = {"dist": "fixed", "value": 10}
    system = {"components": {"<b>pump": {"life": fixed}}, "structure": "<b>pump"}
    charts = charts_of(solve({"analysis": "simulation", "system": system, "horizon": 35}))
    failures = json.loads(charts["The first run"].to_json())["data"][1]
    assert failures["text"] == ["&lt;b&gt;pump"] * 3
    assert list(charts["Outages by cause"].data[0].y) == ["&lt;b&gt;pump"]
