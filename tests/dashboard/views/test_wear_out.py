import pytest

from analytics import examples, published
from tests.page_reading import figures
from tests.support import labelled, open_page, unescaped


def test_the_default_page_gives_the_best_limit():
    assert figures(open_page("wear-out"))[:2] == ["9", "$109,255"]


def test_a_cheap_unit_is_not_repaired():
    app = open_page("wear-out")
    labelled(app.number_input, "Replacement cost").set_value(1000).run()
    assert figures(app)[0] == "0"


def test_no_limit_is_shown_as_an_answer():
    steady = {"life_ratio": 1, "repair_ratio": 1, "accident_rate": 0}
    shown = figures(open_page("wear-out", examples.data("wear-out") | steady))
    assert (shown[0], shown[3]) == ("no limit", "indefinitely")


def test_a_time_keeps_its_mean_through_each_way_of_giving_it():
    app = open_page("wear-out")
    for dist, parameters in {
        "discrete": {"values": [25, 50, 75], "weights": [1, 2, 1]},
        "discrete-uniform": {"low": 25, "high": 75},
        "exponential": {"mean": 50},
    }.items():
        labelled(app.selectbox, "First run: given as").set_value(dist).run()
        assert app.session_state["draft:wear-out"].get("life") == {"dist": dist} | parameters
        assert len(figures(app)) == 4


def test_a_time_without_a_weight_is_refused():
    repair = {"dist": "discrete", "values": [2, 9], "weights": [1, 1]}
    app = open_page("wear-out", examples.data("wear-out") | {"repair": repair})
    key = app.session_state["draft:wear-out"].key("wear-out", "repair", "outcomes", "day")
    added = [{"values": "4"}]
    app.session_state[key] = {"edited_rows": {}, "added_rows": added, "deleted_rows": []}
    assert unescaped(app.run().error[0].value) == "Repair, row 3, Weight: is required."


def test_a_published_figure_matches_or_is_explained():
    for _, (_, printed, ours, note) in published.comparison("wear-out").iterrows():
        assert (float(printed) == pytest.approx(float(ours), rel=1e-5)) != bool(note)
