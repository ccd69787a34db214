"""What a reload, Back and a second editor do to a page's work."""

import pytest

from analytics.files import links
from analytics.history import saved_plants, saved_runs
from cache import records
from cache.run_log import RunLog
from dashboard.page import address
from tests.addresses import open_address
from tests.support import labelled, open_page

PUMP = {
    "life": {"dist": "weibull", "shape": 2, "scale": 100},
    "repair": {"dist": "fixed", "value": 9},
}
DATA = {
    "analysis": "availability",
    "name": "North",
    "system": {"components": {"pump": PUMP}, "structure": "pump"},
}
TARGET = {"analysis": "preventive", "min_availability": 0.9}


@pytest.fixture(autouse=True)
def no_mirror(monkeypatch):
    monkeypatch.setattr(RunLog, "_follow", lambda log: None)


@pytest.fixture
def go_back(monkeypatch):
    def to(app, query):
        app.query_params = dict(query)
        with monkeypatch.context() as patch:
            patch.setattr(address, "is_revisited", lambda: True)
            app.run()

    return to


def opened(query):
    return open_address("your-system", query)


def draft(app, path="your-system"):
    assert not app.exception, app.exception[0].value
    return app.session_state[f"draft:{path}"]


def rename(app, name):
    labelled(app.text_input, "Plant name").set_value(name).run()
    return dict(app.query_params)


def names():
    return [plant.name for plant in saved_plants.listing()]


def test_looking_saves_nothing_and_a_link_never_overwrites_the_open_plant():
    plant = saved_plants.create(DATA)
    app = opened({"plant": plant.id, "tab": "structure"})
    assert draft(app).tab == "structure"
    assert len(saved_runs.listing(plant=plant.id)) == 1
    app.query_params = {"s": links.pack_data(DATA | {"name": "Linked"})}
    app.run()
    assert saved_plants.listing() == [plant]
    rename(app, "Edited")
    assert names() == ["Edited", "North"]


@pytest.mark.parametrize(
    ("choice", "shown", "saved"),
    [("Use theirs", "Theirs", ["Theirs"]), ("Replace theirs", "Mine", ["Mine"])],
)
def test_an_unfinished_plant_is_kept_and_two_editors_choose(choice, shown, saved):
    plant = saved_plants.create(
        DATA | {"system": {"components": {}}}, settings={"preventive": TARGET}
    )
    app = opened({"plant": plant.id})
    saved_plants.rename(plant.id, "Theirs")
    rename(app, "Mine")
    assert names() == ["Theirs"]
    labelled(app.button, choice).click().run()
    assert (draft(app).get("name"), names()) == (shown, saved)
    assert saved_plants.load(plant.id).settings["preventive"] == TARGET


def test_going_back_saves_nothing_and_never_replaces_another_persons_edit(go_back):
    app = open_page("your-system")
    first, _ = rename(app, "First"), rename(app, "Second")
    go_back(app, first)
    assert (draft(app).get("name"), names()) == ("First", ["Second"])
    rename(app, "Third")
    assert names() == ["Third"]
    saved_plants.rename(saved_plants.listing()[0].id, "Theirs")
    labelled(app.run().button, "Use theirs").click().run()
    go_back(app, first)
    rename(app, "Fourth")
    assert names() == ["Theirs"]
    assert "changed this plant too" in app.warning[0].value


def test_an_edit_that_cannot_be_saved_says_so_and_is_saved_later(monkeypatch):
    def full(_):
        raise OSError(28, "full")

    app = open_page("your-system")
    with monkeypatch.context() as patch:
        patch.setattr(records, "writing", full)
        rename(app, "North")
    assert "No space left" in app.error[0].value
    app.run()
    assert names() == ["North"]


def test_an_address_keeps_other_questions_and_drops_bad_ones():
    also = {"preventive": TARGET, "stock": {"analysis": "stock", "x": "y"}, "calendar": 7}
    app = opened({"s": links.pack_data(DATA), "also": links.pack_data(also)})
    reloaded = draft(opened(app.query_params))
    assert reloaded.settings.keys() == {"availability", "preventive"}
    assert reloaded.settings["preventive"]["min_availability"] == 0.9
    assert names() == []


def test_back_undoes_a_change_on_an_examples_page_even_a_refused_one(go_back):
    app, steps = open_page("laundry"), []
    for spares in (3, -1):
        steps.append((dict(app.query_params), draft(app, "laundry").get("spares")))
        labelled(app.number_input, "Spare").set_value(spares).run()
    assert dict(app.query_params) != steps[-1][0]
    go_back(app, steps[0][0])
    assert labelled(app.number_input, "Spare").value == steps[0][1] != 3
