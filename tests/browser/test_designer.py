import re

from playwright.sync_api import expect

import analytics
from analytics import examples, links
from analytics.catalogue import validate


def settled(page):
    """A click on a control that is about to be redrawn would be lost."""
    expect(page.locator('[data-test-script-state="notRunning"]')).to_be_attached()
    expect(page.locator('[data-stale="true"]')).to_have_count(0)


def press(page, name):
    settled(page)
    page.get_by_role("button", name=name).locator("visible=true").first.click()


def add(page, name, how):
    settled(page)
    blocks = block(page, name).count()
    page.get_by_role("combobox", name="Block to add").fill(name)
    page.get_by_role("option", name=name).click()
    press(page, how)
    expect(block(page, name)).to_have_count(blocks + 1)
    expect(page.get_by_role("heading", name=name, exact=True)).to_be_visible()


def enter(page, label, value):
    settled(page)
    box = page.get_by_role("spinbutton", name=re.compile(label))
    box.fill(str(value))
    box.press("Enter")


def block(page, name):
    return page.locator(".diagram").get_by_role("button", name=re.compile(f"^{name}"))


def availability(page):
    return page.get_by_test_id("stMetricValue").first


def draw_pumps_behind_a_valve(page):
    add(page, "valve", "Add first block")
    enter(page, "Life.*mean", 990)
    expect(availability(page)).to_have_text("100%")
    enter(page, "Repair.*mean", 10)
    expect(availability(page)).to_have_text("99%")
    add(page, "pump", "Add after")
    add(page, "pump", "Add beside")
    expect(page.get_by_text("“pump” needs a mean life.")).to_be_visible()


def test_a_network_is_rewired_with_mouse_and_keyboard(server, new_page):
    page = new_page(f"{server}/your-system")
    draw_pumps_behind_a_valve(page)
    enter(page, "Life.*mean", 90)
    expect(availability(page)).to_have_text("99%")
    enter(page, "Repair.*mean", 10)
    expect(availability(page)).to_have_text("98%")

    block(page, "valve").focus()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Selected: a parallel group")).to_be_visible()
    press(page, "Make network")
    block(page, "pump, “pump 2”").click()
    expect(page.get_by_text("Leads to")).to_be_visible()
    settled(page)
    page.get_by_role("combobox", name=re.compile("Leads to")).press("Backspace")
    expect(availability(page)).to_have_text("89.1%")
    expect(page.get_by_text("“pump 2” does not lead to “out”")).to_be_visible()
    page.keyboard.press("Escape")
    press(page, "Undo")
    expect(availability(page)).to_have_text("98%")


def test_a_cell_of_the_table_changes_that_figure_alone(server, new_page):
    system = examples.system("six-component")
    scenario = validate({"analysis": "availability", "system": system})
    page = new_page(f"{server}/your-system?{links.PARAMETER}={links.pack(scenario)}")
    before = availability(page).inner_text()

    def type_first_mean_life(value):
        settled(page)
        page.get_by_test_id("stDataFrame").dblclick(position={"x": 160, "y": 52})
        editor = page.locator("#portal input")
        editor.fill(value)
        editor.press("Enter")

    type_first_mean_life("-3")
    expect(page.get_by_text("A › Mean life: must be above 0, not -3.")).to_be_visible()
    type_first_mean_life("12")
    expect(availability(page)).not_to_have_text(before)
    expect(page.get_by_text("must be above 0")).to_have_count(0)
    system["components"]["A"]["life"]["scale"] = 6
    expected = validate({"analysis": "availability", "system": system})
    assert analytics.load(page.url).system == expected.system
