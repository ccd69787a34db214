import json

import pytest
from streamlit.testing.v1 import AppTest

import analytics
from analytics import running
from analytics.history import saved_runs
from dashboard.charts import sweep as charts
from tests.support import ONE_OF_EACH, labelled, solve, unescaped

PUMP = {"life": {"dist": "weibull", "shape": 3, "scale": 100}, "pm_cost": 1, "failure_cost": 10}
NAME = "<b>$pump$"
PLAN = {"analysis": "preventive", "system": {"components": {NAME: PUMP}, "structure": NAME}}
SERVICE_COST = f"system.components.{NAME}.pm_cost"


def open_tab(example):
    def script(example):
        from analytics.running import recall
        from dashboard.navigation import page_at
        from dashboard.page.frame import Frame
        from dashboard.page.what_if import show_what_if

        frame = Frame(page_at(""), example)
        show_what_if(frame.draft, recall(frame.draft.data))

    return checked(AppTest.from_function(script, args=(example,), default_timeout=300))


def checked(step):
    app = step.run()
    assert not app.exception, app.exception[0].value
    return app


def work_out(app):
    return checked(labelled(app.button, "Work out").click())


def drawn(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


def test_nothing_is_solved_until_asked_and_a_new_setting_asks_again(monkeypatch):
    app = open_tab("six-component")
    with monkeypatch.context() as patch:
        patch.setattr(running, "solve", None)
        for view in app.radio[0].options:
            assert not drawn(checked(app.radio[0].set_value(view)))
    checked(app.radio[0].set_value("Vary one input"))
    checked(labelled(app.number_input, "Number of values").set_value(3))
    assert len(drawn(work_out(app))) == len(saved_runs.listing()) == 1
    assert drawn(checked(labelled(app.selectbox, "Figure").set_value("availability")))
    assert not drawn(checked(labelled(app.number_input, "To").set_value(75.0)))


def test_shares_are_typed_as_percentages_and_refused_cases_are_explained():
    app = checked(open_tab("six-component").radio[0].set_value("Vary one input"))
    assert labelled(app.selectbox, "Input").value == "min_availability"
    for label, value in (("From", 70.0), ("To", 110.0), ("Number of values", 2)):
        checked(labelled(app.number_input, label).set_value(value))
    table = work_out(app).dataframe[0].value
    cost = solve("six-component", min_availability=0.7).show("cost_rate")
    assert table.iloc[:, :2].to_numpy().tolist() == [["70%", cost], ["110%", "no answer"]]
    assert unescaped(app.warning[0].value).startswith("No answer at 1 of 2 cases")


def test_the_tornado_shows_the_result_and_each_components_interval():
    app = open_tab("lock-and-dam")
    work_out(checked(app.multiselect[0].set_value(["system.components.*.life.mean"])))
    assert len(drawn(app)) == 2
    assert "(wear) › Interval" in labelled(app.selectbox, "Recommendation").options[0]


@pytest.mark.parametrize("example", ONE_OF_EACH.values())
def test_every_analysis_draws_a_heat_map_from_its_suggested_ranges(example):
    app = checked(open_tab(example).radio[0].set_value("Vary two inputs"))
    for steps in (box for box in app.number_input if box.label == "Number of values"):
        steps.set_value(2)
    [chart] = drawn(work_out(checked(app)))
    assert any(cell is not None for row in chart["data"][0]["z"] for cell in row)


def test_a_heat_maps_cells_lie_at_their_inputs():
    vary = {"interval": [20, 40, 60], SERVICE_COST: [1, -1]}
    [cells] = charts.heat_map(analytics.sweep(PLAN, vary, remember=False), "cost_rate").data
    assert (list(cells.x), list(cells.y)) == ([20, 40, 60], [1, -1])
    assert list(cells.z[0]) == [solve(PLAN, interval=t).metrics["cost_rate"] for t in (20, 40, 60)]
    assert list(cells.text[1]) == ["no answer"] * 3


def test_a_line_tells_never_from_no_answer_and_keeps_names_as_text():
    study = analytics.sweep(PLAN, {SERVICE_COST: [-1, 1, 20]}, remember=False)
    figure = charts.line(study, "interval", solve(PLAN))
    marks = {trace.name: list(trace.x) for trace in figure.data[1:]}
    assert marks == {"No answer": [-1], "Never": [20], "Now": [1]}
    assert figure.layout.xaxis.title.text.startswith("&lt;b&gt;&#36;pump&#36;")


def test_tornado_bars_run_from_now_to_each_case():
    study = analytics.tornado(PLAN, 0.5, [SERVICE_COST], remember=False)
    now, *cases = (point.result.metrics["cost_rate"] for point in study.points)
    bars = charts.tornado(study, "cost_rate").data
    assert [bar.base for bar in bars] == [now, now]
    assert [bar.base + bar.x[0] for bar in bars] == pytest.approx(cases)
