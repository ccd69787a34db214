"""The manual's first walk is the script: its bold words are clicked, and its quotes looked for."""

import re

from playwright.sync_api import expect

from analytics.history import saved_plants, saved_runs
from tests.browser.steps import settled, shown
from tests.support import ROOT

WALK = (ROOT / "docs/guide/first-walk.md").read_text(encoding="utf-8")
MOST_CLICKS = 8
TALLY = """
window.tally = {click: 0, keydown: 0};
for (const kind in tally) addEventListener(kind, event => { tally[kind] += event.isTrusted }, true);
"""


def follow(page, section):
    """Returns the files that the section's steps download."""
    steps = re.findall(r"^\d+\. .*(?:\n {3}.*)*", section, re.M)
    files = []
    for name, seen in re.findall(r"\*\*(.+?)\*\*|“(.+?)”", " ".join(" ".join(steps).split())):
        if seen:
            expect(shown(page.get_by_text(seen)).first).to_be_visible()
            continue
        named = re.compile(rf"^(\S+ icon )?{re.escape(name)}$")
        control = page.get_by_role("button", name=named).or_(page.get_by_role("tab", name=named))
        expect(control).to_be_visible()
        settled(page)
        kind = control.get_attribute("data-testid")
        if kind == "stBaseButton-primary":
            expect(control).to_be_in_viewport(ratio=1)
        if control.evaluate("button => !!button.closest('[data-testid=stDownloadButton]')"):
            with page.expect_download() as download:
                control.click()
            files.append(download.value.path().read_text(encoding="utf-8"))
        else:
            control.click()
    return files


def test_the_walk_leads_from_an_export_to_a_report(new_server, new_page):
    page = new_page(new_server, charts=False)
    page.set_viewport_size({"width": 1280, "height": 800})
    page.evaluate(TALLY)
    making, *others = WALK.split("\n## ")[1:]

    follow(page, making)
    expect(page.get_by_role("tab", name="What is due when?", selected=True)).to_be_visible()
    tally = page.evaluate("tally")
    assert 0 < tally["click"] <= MOST_CLICKS and tally["keydown"] == 0

    diary, report = follow(page, "".join(others))
    [plant] = saved_plants.listing()
    runs = saved_runs.listing(plant=plant.id).query("analysis == 'calendar'")
    calendar = saved_runs.fetch(runs["run_id"].iloc[0])
    assert 0 < calendar.metrics["stops"] <= diary.count("BEGIN:VEVENT") <= calendar.metrics["jobs"]
    assert f"${round(365 * calendar.metrics['saving_rate'], -2):,.0f}" in report
    assert "Replace belt" in report
