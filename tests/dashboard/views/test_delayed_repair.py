import pytest

from analytics import examples
from tests.page_reading import open_tab, shown, text_of
from tests.support import labelled, open_page, unescaped

ROUTE = "delayed-repair"


def test_the_answer_follows_the_replacement_cost():
    app = open_page(ROUTE)
    assert shown(app, "Best cutoff") == "5.21 days"
    labelled(app.number_input, "Replacement cost").set_value(500_000.0).run()
    assert shown(app, "Profit with cutoff") == "$100,269"
    assert "Postpone every repair" in text_of(app)


def test_failure_rates_can_be_added_edited_and_removed():
    app = open_page(ROUTE, examples.data("delayed-repair-networks") | {"replacement_cost": 0.5})
    labelled(app.button, "Add a rate").click().run()
    labelled(app.text_input, "Failure rate after 2").set_value("3.0").run()
    assert shown(app, "Best cutoff") == "7.74 days"
    labelled(app.button, "Remove last").click().run()
    assert shown(app, "Best cutoff") == "8.27 days"
    labelled(app.button, "Remove last").click().run()
    assert labelled(app.button, "Remove last").disabled


@pytest.mark.parametrize(("rate", "cause"), [(0.0, "must be above 0"), (1e31, "must be at most")])
def test_a_bad_rate_is_named_and_can_be_mended(rate, cause):
    app = open_page(ROUTE)
    labelled(app.text_input, "Failure rate when sound").set_value(str(rate)).run()
    assert unescaped(app.error[0].value).startswith(f"Failure rate when sound: {cause}")
    labelled(app.text_input, "Failure rate when sound").set_value("0.05").run()
    assert shown(app, "Best cutoff") == "5.21 days"


def test_every_tab_shows_its_detail():
    app = open_page(ROUTE, examples.data("delayed-repair-networks"))
    for tab in ("Risk", "Replacement cost"):
        assert len(open_tab(app, tab).get("plotly_chart")) == 3
    assert "3.3.3: The best cutoff is at most" in open_tab(app, "Short cuts").success[0].value
    assert "5.207" in map(unescaped, open_tab(app, "Method").table[0].value["Published"])
