import pytest

from analytics import examples, published
from dashboard.charts import charts_of
from tests.page_reading import figures, text_of
from tests.support import labelled, open_page, solve, unescaped


def test_the_default_page_has_the_exact_answer_beside_the_simulation():
    app = open_page("laundry")
    assert figures(app)[:2] == ["1.75 months", "3.6 months"]
    assert "100,000 simulated runs" in text_of(app)
    assert "4 spares and 1 repairer, for $6,000" in text_of(app)


def test_another_repairer_changes_the_answer():
    app = open_page("laundry")
    labelled(app.number_input, "Repairers").set_value(2).run()
    assert figures(app)[0] == "2.58 months"


def test_a_link_without_runs_still_shows_a_simulation():
    app = open_page("laundry", examples.data("laundry") | {"runs": None, "spares": 1})
    assert "100,000 simulated runs" in text_of(app)


def test_a_rare_shortage_is_explained():
    app = open_page("laundry", examples.data("laundry") | {"spares": 900, "repairers": 900})
    assert "practically never stops" in text_of(app)
    assert "too rare" in app.info[0].value


def test_a_target_without_costs_is_refused_beside_the_cost():
    app = open_page("laundry")
    labelled(app.number_input, "Cost of a spare").set_value(None).run()
    assert unescaped(app.error[0].value).startswith("Cost of a spare: is needed")


def test_the_grid_marks_today_and_the_cheapest_pair():
    grid = charts_of(solve("laundry", runs=None))["Mean time to a stop, by spares and repairers"]
    cells = grid.data[0]["text"]
    assert cells[2][0] == "<b>1.75 months<br>today</b>"
    assert cells[4][0] == "<b>6.77 months<br>★ cheapest</b>"


def test_the_reports_simulated_figures_are_near_ours():
    table = published.comparison("laundry")[["Published", "Overhaul"]].astype(float)
    assert list(table["Published"]) == pytest.approx(list(table["Overhaul"]), rel=0.012)
