from playwright.sync_api import expect

import analytics
from analytics import examples
from analytics.history import saved_runs
from tests.browser.steps import click, enter


def open_tab(new_page, server, scenario):
    page = new_page(analytics.link(scenario, server))
    click(page.get_by_role("tab", name="What if"))
    return page, page.get_by_role("tabpanel").filter(has_text="What matters most")


def test_a_tornado_names_the_input_that_matters_most(server, new_page):
    _, tab = open_tab(new_page, server, examples.data("wear-out"))
    click(tab.get_by_role("button", name="Work out"))
    study = analytics.tornado(analytics.load("wear-out"), 0.1)
    widest = study.telling_swings(study.figures.named(None))[0].variable.title
    expect(tab.get_by_text("It hangs most on").first).to_contain_text(widest)
    expect(tab.locator(".barlayer").first.locator(".trace")).to_have_count(2)


def test_sweeps_draw_a_line_and_a_heat_map_and_are_listed_once_each(
    server, server_home, new_page, monkeypatch
):
    page, tab = open_tab(new_page, server, examples.data("laundry") | {"name": "Swept"})
    click(tab.get_by_text("Vary one input"))
    enter(page, "Number of values", 3)
    click(tab.get_by_role("button", name="Work out 3 cases"))
    expect(tab.locator(".scatterlayer .js-line").first).to_be_attached()

    click(tab.get_by_text("Vary two inputs"))
    expect(tab.get_by_role("spinbutton", name="Number of values")).to_have_count(2)
    click(tab.get_by_role("button", name="Work out"))
    expect(tab.locator(".heatmaplayer image")).to_be_visible()

    monkeypatch.setenv("OVERHAUL_HOME", str(server_home))
    _, line, single = saved_runs.listing(text="Swept")["points"]
    assert (line, single) == (3, 1)


def test_long_work_can_be_stopped_and_run_again(server, new_page):
    slow = examples.data("six-component-simulation") | {"runs": 100_000, "horizon": 35_000}
    page = new_page(analytics.link(slow, server), charts=False)
    stop = page.get_by_test_id("stMain").get_by_role("button", name="Stop", exact=True)
    stop.click()
    expect(page.get_by_text("You stopped the work")).to_be_visible()
    click(page.get_by_role("button", name="Run again"))
    expect(stop).to_be_visible()
