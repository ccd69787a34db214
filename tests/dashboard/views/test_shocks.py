from analytics import examples, published
from dashboard.charts import charts_of
from tests.page_reading import figures, text_of
from tests.support import labelled, open_page, solve, unescaped


def edit_components(app, **edits):
    """AppTest cannot type in a table, so give the editor the state that a browser would."""
    key = app.session_state["draft:shocks"].key("shocks", "components", "month")
    app.session_state[key] = {"edited_rows": {}, "added_rows": [], "deleted_rows": []} | edits
    return app.run()


def test_the_default_page_gives_the_best_interval():
    assert figures(open_page("shocks")) == ["2.9 months", "$72.97", "$80.10"]


def test_never_is_shown_as_an_answer():
    app = open_page("shocks", examples.data("shocks-never"))
    assert figures(app)[0] == "never"
    assert "Yes. Replacing never pays" in text_of(app)


def test_an_interval_can_be_tried():
    app = open_page("shocks")
    labelled(app.text_input, "Interval to try").set_value("5").run()
    assert figures(app)[:2] == ["5 months", "$76.58"]


def test_editing_the_table_changes_the_answer():
    costs = {row: {"replacement_cost": cost} for row, cost in enumerate([4.5, 7, 6, 6])}
    assert figures(edit_components(open_page("shocks"), edited_rows=costs))[0] == "3.27 months"


def test_rows_can_be_deleted_and_added():
    new = {"rate": "12 a year", "shocks_to_replace": 20, "cost_per_shock": "0.001"}
    new["replacement_cost"] = 10
    app = open_page("shocks", examples.data("shocks") | {"system_replacement_cost": 5})
    edit_components(app, deleted_rows=[0, 1, 2, 3], added_rows=[new, {}])
    assert figures(app)[0] == "14 months"


def test_an_unfinished_row_is_named_as_the_table_shows_it():
    app = edit_components(open_page("shocks"), added_rows=[{"name": "Pump", "rate": "2"}])
    assert unescaped(app.error[0].value) == "Components, row 5 › shocks to replace: is required."


def test_the_chart_has_both_bounds_and_marks_the_best():
    (chart,) = charts_of(solve("shocks", interval=5)).values()
    names = ["Exact cost", "The paper's high estimate", "The paper's low estimate"]
    names += ["Never replace", "Best", "Your interval"]
    assert [trace["name"] for trace in chart.data] == names


def test_published_figures_stand_beside_ours():
    ours = published.comparison("shocks")["Overhaul"]
    assert list(ours) == ["10.8083", "2.89723", "7.32083", "none", "3.27456"]
