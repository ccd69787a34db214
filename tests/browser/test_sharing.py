from dataclasses import replace

import pytest
from playwright.sync_api import expect
from plotly.offline import get_plotlyjs

import analytics
from analytics import examples
from dashboard.charts import charts_of
from dashboard.reports import web_page
from tests.analytics.analyses.test_saving import asked, fitted
from tests.browser.steps import press, settled
from tests.sharing import AWKWARD_NAMES, large_scenario, pump
from tests.support import ONE_OF_EACH, serving, solve, unescaped


@pytest.fixture(autouse=True)
def home(server_home, monkeypatch):
    monkeypatch.setenv("OVERHAUL_HOME", str(server_home))


def plan(target, name):
    return examples.data("six-component") | {"min_availability": target, "name": name}


def copied_link(page):
    press(page, "Copy link")
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    return page.evaluate("navigator.clipboard.readText()")


def download(page, label, folder):
    press(page, "Download")
    with page.expect_download() as started:
        press(page, label)
    started.value.save_as(file := folder / started.value.suggested_filename)
    return file


def open_offline(new_page, file):
    page, faults = new_page("about:blank", offline=True), []
    page.on("request", lambda request: request.url == file.as_uri() or faults.append(request.url))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.goto(file.as_uri())
    return page, faults


def test_a_comparison_has_its_own_link_and_report(server, new_page, tmp_path):
    for target, name in ((0.7, "Loose target"), (0.82, "Strict target")):
        analytics.run(plan(target, name))
    page = new_page(f"{server}/saved-runs", charts=False)
    grid = page.get_by_test_id("stDataFrame")
    expect(grid.locator("canvas").first).to_be_visible()
    settled(page)
    grid.click(position={"x": 16, "y": 133})
    expect(page.get_by_role("button", name="Name and note")).to_be_visible()
    settled(page)
    grid.click(position={"x": 16, "y": 68})
    press(page, "Compare")

    colleague = new_page(copied_link(page))
    advice, inputs, figures = (colleague.get_by_test_id("stTable").nth(i) for i in range(3))
    expect(advice).to_contain_text("Service by age, every")
    expect(inputs.locator("tbody tr")).to_have_count(1)
    expect(inputs).to_contain_text("A: Loose target (baseline)")
    expect(figures).to_contain_text("worse")
    expect(colleague.locator(".legendtext")).to_contain_text(["A: Loose target", "B: Strict"])

    report, faults = open_offline(new_page, download(colleague, "Report (HTML)", tmp_path))
    expect(report.locator(".chart").first.locator(".scatterlayer .js-line")).to_have_count(2)
    assert not faults


def test_a_run_is_named_and_its_report_opens_offline_with_its_charts(server, new_page, tmp_path):
    scenario = plan(0.8, "Plan")
    page = new_page(analytics.link(scenario, server), charts=False)
    press(page, "Save")
    page.get_by_role("textbox", name="Name", exact=True).fill(name := AWKWARD_NAMES[1])
    press(page, "Save run")
    expect(page.get_by_text("Saved. Find it")).to_be_visible()
    page.keyboard.press("Escape")

    report, faults = open_offline(new_page, download(page, "Report (HTML)", tmp_path))
    expect(report.locator("h1")).to_have_text(name)
    expect(report.locator(".diagram svg")).to_be_visible()
    charts = charts_of(solve(scenario))
    assert charts
    expect(report.locator(".chart:has(.trace)")).to_have_count(len(charts))
    assert not faults


def crowded_calendar():
    """More of everything than a first page has room for."""
    parts = {f"{'Long name ' * 9}{n}": fitted(2.5, 400 + n, 4, serviced_every=90) for n in range(9)}
    inputs = {"start": "2030-01-01", "years": 6, "discount_rate": 0.05, "min_availability": 0.5}
    return asked(parts, system={"outage_cost": 1e6}, analysis="calendar", name="Crowded", **inputs)


def test_each_analysis_report_fits_the_printed_page(new_page):
    report = new_page("about:blank", width=703)  # A4 within its margins
    report.emulate_media(media="print")
    scenarios = [
        *ONE_OF_EACH.values(),
        "lock-and-dam",
        "pumping-station-calendar",
        pump(component="W" * 60),
        crowded_calendar(),
    ]
    widths, heights = {}, {}
    for position, result in enumerate(map(solve, scenarios)):
        wordy = replace(result, summary=result.summary * 5, warnings=["Mind this. " * 40] * 5)
        html = web_page.of_run(wordy, "Report " * 25, "A note. " * 99).decode()
        # The window keeps the chart library from the first report, which saves parsing it again.
        report.set_content(html.replace(get_plotlyjs(), "") if position else html)
        assert report.locator(".chart .main-svg").count() >= report.locator(".chart").count() > 0
        widths[result.scenario.name] = report.evaluate("document.documentElement.scrollWidth")
        heights[result.scenario.name] = report.locator(".brief").bounding_box()["height"]
    assert {name: height for name, height in heights.items() if height > 1_001} == {}
    assert {name: width for name, width in widths.items() if width > 703} == {}


def test_names_stay_text_in_pages_and_charts(server, new_page):
    run_ids = [analytics.run(plan(0.75, name)).run_id for name in AWKWARD_NAMES]
    page = new_page(f"{server}/saved-runs?compare={','.join(run_ids)}")
    labels = [f"{letter}: {name}" for letter, name in zip("ABCDEF", AWKWARD_NAMES, strict=True)]
    expect(page.locator(".legendtext")).to_contain_text(labels)
    table = page.get_by_test_id("stTable").first
    assert list(map(unescaped, table.locator("thead p").all_inner_texts()))[2:] == labels[1:]
    expect(table.locator("thead").locator("a, em, span[style], .katex")).to_have_count(0)


def test_a_large_scenario_is_shared_by_a_short_link(server, new_page):
    page = new_page(analytics.link(large_scenario(), server), charts=False)
    link = copied_link(page)
    assert "?run=" in link
    assert len(analytics.load(link).system.components) == 600


def test_a_damaged_link_on_the_home_page_gets_a_message(server, new_page):
    page = new_page(analytics.link(pump(), server)[:-9], charts=False)
    expect(page.get_by_role("alert")).to_contain_text("damaged or cut short")
    press(page, "Continue without the link")
    expect(page.get_by_role("heading", name="Results")).to_be_visible()


def test_links_start_with_the_base_url_whatever_the_address_in_use(tmp_path, new_page):
    public = "https://overhaul.plant.example"  # only ever compared, never opened
    with serving(tmp_path / "server", "--base-url", public) as url:
        assert copied_link(new_page(f"{url}/wear-out", charts=False)).startswith(
            f"{public}/wear-out?s="
        )
