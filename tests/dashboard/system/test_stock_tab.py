from dashboard.charts import charts_of
from tests.support import labelled, open_page, solve, unescaped

PUMP = {"life": {"dist": "exponential", "mean": 300}, "repair": {"dist": "exponential", "mean": 3}}
SPARES = {"lead_time": {"dist": "exponential", "mean": 90}, "holding_cost": 9}


def question(pump):
    system = {"components": {"pump": pump}, "structure": "pump", "downtime_cost": 3000}
    return {"analysis": "stock", "time_unit": "day", "system": system}


def answer(app):
    assert not app.exception
    return unescaped(app.markdown[0].value)


def pump_in(app):
    return app.session_state["draft:your-system"].get("system", "components", "pump")


def test_the_button_applies_the_stock_and_undo_takes_it_back():
    app = open_page("your-system", question(PUMP | SPARES))
    assert answer(app).startswith("Hold 2 spares for pump. That saves")
    labelled(app.button, "Hold this stock").click().run()
    assert pump_in(app)["stock"] == 2
    assert answer(app).startswith("Keep today's stock of 2 spares for pump.")
    labelled(app.button, "Undo").click().run()
    assert "stock" not in pump_in(app)


def test_with_no_lead_time_it_asks_for_one_and_then_answers():
    app = open_page("your-system", question(PUMP) | {"analysis": "availability"})
    app.session_state["your-system:question"] = "Which spares do we hold?"
    assert "No repair waits for a part yet" in app.run().info[0].value
    labelled(app.text_input, "Lead time").set_value("90")
    labelled(app.button, "Use these figures").click().run()
    assert pump_in(app)["lead_time"] == 90
    assert answer(app).startswith("Hold ")
    assert "none is given for pump" in unescaped(app.warning[0].value)


def test_the_chart_marks_the_choice_and_today():
    result = solve(question(PUMP | SPARES | {"stock": 1}))
    (chart,) = charts_of(result).values()
    marks = {trace["name"]: (trace["x"][0], trace["y"][0]) for trace in chart.data[1:]}
    assert marks["Recommended"] == (18 * 365, result.metrics["unavailability"])
    assert marks["Today's stock"] == (9 * 365, 1 - result.metrics["baseline_availability"])
