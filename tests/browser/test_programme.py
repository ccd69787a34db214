from pathlib import Path

from playwright.sync_api import expect

from analytics.catalogue import validate
from analytics.files import links
from tests.browser.steps import answer, click, enter, press, settled, shown
from tests.sites import CAVEAT, site


def opened(server, new_page, plant, **options):
    return new_page(
        f"{server}/your-system?{links.PARAMETER}={links.pack(validate(plant))}", **options
    )


def test_a_manager_prices_a_job_refuses_a_change_and_the_rest_follows(server, new_page):
    page = opened(server, new_page, site())
    expect(shown(answer(page))).to_contain_text("Shorten “Fit $eal *kit*” for Pump")
    expect(page.locator(".legendtext", has_text="Ages that the records cover")).to_be_visible()
    expect(shown(page.get_by_text("about 20 failures were expected and 21 came"))).to_be_visible()

    enter(page, "Cost of one planned renewal of Pump: shaft", 400)
    expect(shown(page.get_by_text("2 changes to decide on"))).to_be_visible()
    click(page.get_by_label("Accept or refuse: Fit").get_by_text("Refuse"))
    expect(shown(page.get_by_text("You refused the advice"))).to_be_visible()
    expect(shown(page.get_by_text(CAVEAT))).to_be_visible()
    press(page, "No longer holds")
    expect(page.get_by_text(CAVEAT)).to_have_count(0)

    click(page.get_by_role("tab", name="What is due when?"))
    expect(shown(answer(page))).to_contain_text("fall due")
    expect(shown(answer(page))).to_contain_text("Add “Renew shaft” on Pump")
    expect(shown(answer(page))).not_to_contain_text("horten")
    press(page, "Download")
    with page.expect_download() as download:
        press(page, "Report (HTML)")
    report = Path(download.value.path()).read_text(encoding="utf-8")
    assert ("Keep (refused)" in report, CAVEAT in report) == (True, False)


def test_routine_work_is_shown_on_request_and_ticked_job_by_job(server, new_page):
    page = opened(server, new_page, site("calendar"), charts=False)
    expect(shown(page.get_by_text("jobs of other kinds"))).to_be_visible()
    for kind in ("Routine work", "Services"):
        click(page.get_by_role("toolbar", name="Show").get_by_text(kind))
    grid = shown(page.get_by_test_id("stDataFrame")).first
    expect(grid.get_by_test_id("glide-cell-3-0")).to_have_text("Grease")
    settled(page)
    grid.click(position={"x": 57, "y": 52})
    expect(shown(page.get_by_text("Done: “Grease” on P-1"))).to_be_visible()

    expect(shown(page.get_by_text("Downtime of an asset"))).to_be_visible()
    press(page, "They really are all in series")
    expect(page.get_by_test_id("stMetric").filter(has_text="Availability")).to_contain_text("%")
