import re

from playwright.sync_api import expect

import analytics
from analytics import examples
from analytics.catalogue import validate
from analytics.files import links
from dashboard.designer.workbench import empty_scenario
from tests.browser.steps import box, click, enter, press, settled


def add(page, name, how):
    settled(page)
    blocks = block(page, name).count()
    page.get_by_role("textbox", name="Block to add").fill(name)  # with no Enter
    press(page, how)
    expect(block(page, name)).to_have_count(blocks + 1)
    expect(page.get_by_role("heading", name=name, exact=True)).to_be_visible()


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


def unfold(page, title):
    click(page.locator("summary", has_text=title))


def test_a_pumping_station_is_built_from_an_empty_page(server, server_home, new_page, monkeypatch):
    page = new_page(f"{server}/your-system", charts=False)

    def give(life, repair):
        enter(page, "Repair.*mean", repair)
        expect(page.get_by_text("Nine in ten take")).to_be_visible()
        enter(page, "Life.*mean", life)
        expect(page.get_by_text("It does not wear out")).to_be_visible()

    def select(name):
        click(block(page, name))
        expect(page.get_by_role("heading", name=name)).to_be_visible()

    def shows(label):
        expect(block(page, label)).to_be_visible()

    # The grid's figures come last, so that no step waits for a solver.
    add(page, "grid", "Add first block")
    add(page, "pump", "Add after")
    give(9000, 60)
    unfold(page, "Part output")
    enter(page, "How much of the full output", 50)
    shows("pump, 50% output")
    press(page, "Add a standby")
    shows("1 of 2 runs")
    enter(page, "Copies", 3)
    shows("1 of 3 runs")
    enter(page, "Running", 2)
    shows("2 of 3 run, 2 needed")
    enter(page, "Needed", 1)
    shows("2 of 3 run, 1 needed")

    add(page, "seal", "Add after")
    give(4000, 24)
    unfold(page, "Spare parts")
    enter(page, "How long does a part take to arrive", "6 weeks")
    shows("seal, no stock")

    select("grid")
    add(page, "generator", "Add a standby")
    give(3000, 48)
    enter(page, "Ages while waiting", 100)
    shows("1 of 2 runs, hot standby")
    enter(page, "Fails to start", 2)
    shows("1 of 2 runs, hot standby, 2% fail to start")
    unfold(page, "Hidden failures")
    click(page.get_by_text("Not until it is tested"))
    expect(page.get_by_text("needs the time between its tests")).to_be_visible()
    enter(page, "How often is it tested", "monthly")
    shows("generator, tested")
    unfold(page, "Crews and resting")
    enter(page, "How many repairs", 1)
    select("grid")
    give(1500, 12)

    def part(life, repair, **more):
        times = {"life": life, "repair": repair}
        return {name: {"dist": "exponential", "mean": mean} for name, mean in times.items()} | more

    power = {"standby": ["grid", "generator"], "ageing": 1, "start_failure": 0.02}
    pumps = {"standby": [{"copies": 3, "of": {"series": ["pump", "seal"]}}], "running": 2, "k": 1}
    components = {
        "grid": part(1500, 12),
        "pump": part(9000, 60, capacity=0.5),
        "seal": part(4000, 24, lead_time=1008),
        "generator": part(3000, 48, test_interval=730),
    }
    system = {"components": components, "structure": {"series": [power, pumps]}, "crews": 1}
    station = validate(empty_scenario() | {"system": system})
    page.wait_for_url(re.compile(r"[?&]s="), timeout=300_000)  # the simulator may need compiling
    assert analytics.load(page.url) == station
    monkeypatch.setenv("OVERHAUL_HOME", str(server_home))  # its memo has the answer
    result = analytics.run(station)
    assert result.metrics["lost_output"] > result.metrics["unavailability"] > 0
    expect(availability(page)).to_have_text(result.show("availability"))
    expect(page.get_by_test_id("stMetricValue").nth(1)).to_have_text(result.show("lost_output"))


def test_a_network_is_rewired_with_mouse_and_keyboard(server, new_page):
    page = new_page(f"{server}/your-system", charts=False)
    draw_pumps_behind_a_valve(page)
    settled(page)
    cost = box(page, "Service cost").bounding_box()
    assert cost["y"] + cost["height"] < 800
    enter(page, "Life.*mean", 90)
    expect(availability(page)).to_have_text("99%")
    enter(page, "Repair.*mean", 10)
    expect(availability(page)).to_have_text("98%")

    settled(page)
    block(page, "valve").focus()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Selected: a parallel group")).to_be_visible()
    press(page, "Make network")
    click(block(page, "pump, “pump 2”"))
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
    page = new_page(f"{server}/your-system?{links.PARAMETER}={links.pack(scenario)}", charts=False)
    before = availability(page).inner_text()

    def type_first_mean_life(value):
        settled(page)
        page.get_by_test_id("stDataFrame").dblclick(position={"x": 160, "y": 52})
        editor = page.locator("#portal textarea")
        editor.fill(value)
        editor.press("Enter")

    type_first_mean_life("-3")
    expect(page.get_by_text("A › Mean life: must be above 0, not -3.")).to_be_visible()
    type_first_mean_life("12")
    expect(availability(page)).not_to_have_text(before)
    expect(page.get_by_text("must be above 0")).to_have_count(0)
    system["components"]["A"]["life"]["scale"] = 6
    expected = validate({"analysis": "availability", "system": system})
    settled(page)
    assert analytics.load(page.url).system == expected.system


def test_the_downloaded_table_loads_into_a_blank_page(server, new_page):
    page = new_page(f"{server}/san", charts=False)
    unfold(page, "Download or load a spreadsheet")
    with page.expect_download() as download:
        press(page, "Components (Excel)")
    content = download.value.path().read_bytes()

    page = new_page(f"{server}/your-system", charts=False)
    unfold(page, "Download or load a spreadsheet")
    file = {"name": "components.xlsx", "mimeType": "application/octet-stream", "buffer": content}
    page.get_by_test_id("stExpander").locator("input[type=file]").set_input_files(file)
    expect(page.get_by_text(re.compile(r"Loaded \d components"))).to_be_visible()
    expect(availability(page)).to_be_visible()
    settled(page)
    assert analytics.load(page.url).system == analytics.load("san").system
