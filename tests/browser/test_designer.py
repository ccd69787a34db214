import re

from playwright.sync_api import expect

import analytics
from analytics import examples
from analytics.catalogue import validate
from analytics.failure_data import synthetic
from analytics.files import links
from analytics.history import saved_runs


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


def open_spreadsheet_panel(page):
    panel = page.get_by_text("Download or load a spreadsheet")
    expect(panel).to_be_visible()
    settled(page)
    panel.click()


def draw_pumps_behind_a_valve(page):
    add(page, "valve", "Add first block")
    enter(page, "Life.*mean", 990)
    expect(availability(page)).to_have_text("100%")
    enter(page, "Repair.*mean", 10)
    expect(availability(page)).to_have_text("99%")
    add(page, "pump", "Add after")
    add(page, "pump", "Add beside")
    expect(page.get_by_text("“pump” needs a mean life.")).to_be_visible()


def test_from_a_blank_page_and_a_failure_log_to_a_saved_plan(
    server, server_home, new_page, monkeypatch
):
    page = new_page(f"{server}/your-system")
    draw_pumps_behind_a_valve(page)
    for label, cost in (("Failure cost", 9000), ("Service cost", 600)):
        enter(page, label, cost)

    page.get_by_text("Your plant").click()
    page.get_by_role("menuitem", name="Failure data").click()
    expect(page.get_by_text("This is a synthetic log")).to_be_visible()
    log = {"name": "ours.csv", "mimeType": "text/csv", "buffer": synthetic.LOG.read_bytes()}
    page.locator("input[type=file]").set_input_files(log)
    expect(page.get_by_text("This is a synthetic log")).to_have_count(0)
    settled(page)
    page.get_by_role("combobox", name=re.compile("Use for component")).click()
    page.get_by_role("option", name="pump (Your system)").click()
    press(page, "Use this fit")
    page.get_by_role("link", name="Go to Your system").click()

    expect(page.get_by_text("It wears out")).to_be_visible()
    settled(page)
    page.get_by_role("tab", name="When do we service it?").click()
    expect(page.get_by_text("Components serviced")).to_be_visible()
    press(page, "Save")
    page.get_by_role("textbox", name="Name", exact=True).fill("Pump plan")
    press(page, "Save run")
    expect(page.get_by_text("Saved. Find it")).to_be_visible()

    monkeypatch.setenv("OVERHAUL_HOME", str(server_home))
    [run_id] = saved_runs.listing().query("name == 'Pump plan'")["run_id"]
    plan = saved_runs.fetch(run_id)
    assert plan.scenario.system.structure == {"series": ["valve", {"parallel": ["pump", "pump"]}]}
    intervals = plan.tables["intervals"].set_index("component")["interval"].dropna()
    assert list(intervals.index) == ["pump"]
    assert 0 < intervals["pump"] < plan.scenario.system.components["pump"].life.mean_time
    assert plan.metrics["cost_rate"] < plan.metrics["baseline_cost_rate"]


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


def test_the_downloaded_table_loads_into_a_blank_page(server, new_page):
    page = new_page(f"{server}/san")
    open_spreadsheet_panel(page)
    with page.expect_download() as download:
        press(page, "Components (Excel)")
    content = download.value.path().read_bytes()

    page = new_page(f"{server}/your-system")
    open_spreadsheet_panel(page)
    file = {"name": "components.xlsx", "mimeType": "application/octet-stream", "buffer": content}
    page.get_by_test_id("stExpander").locator("input[type=file]").set_input_files(file)
    expect(page.get_by_text(re.compile(r"Loaded \d components"))).to_be_visible()
    add(page, "server", "Add first block")
    expect(availability(page)).to_be_visible()
    assert analytics.load(page.url).system.components == analytics.load("san").system.components
