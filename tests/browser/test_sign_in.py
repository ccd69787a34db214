"""The real server's guard, through a whole OpenID Connect exchange with a mock provider."""

from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

import analytics
from analytics.history import saved_runs
from dashboard.navigation import pages
from tests.browser.provider import providing
from tests.browser.steps import press
from tests.sign_in import settings
from tests.support import free_port, serving


@pytest.fixture(scope="module")
def server(browser, server_home):
    public = f"http://127.0.0.1:{free_port()}/team"
    with providing() as provider:
        file = settings(server_home.parent, public, provider)
        with serving(server_home, "--sign-in", str(file), "--base-url", public, url=public):
            yield public


def sign_in(page, email):
    page.wait_for_function("!location.search || sessionStorage.getItem('overhaul-link')")
    press(page, "Sign in")
    page.get_by_label("Address").fill(email)
    page.get_by_role("button", name="Go on").click()


def test_a_stranger_is_kept_from_every_page(server, server_home, new_page):
    saved_before = set(server_home.glob("runs/*"))
    page = new_page(server, charts=False)
    sign_in(page, "visitor@other.example")
    expect(page.get_by_role("alert")).to_contain_text("other.example has no access")
    for known in pages():
        page.goto(f"{server}/{known.path}")
        expect(page.get_by_role("alert")).to_contain_text("has no access")
        expect(page.get_by_role("heading")).to_have_text(["Sign in to Overhaul"])
    assert set(server_home.glob("runs/*")) == saved_before
    press(page, "Sign out")
    expect(page.get_by_role("button", name="Sign in")).to_be_visible()


def test_a_member_signs_in_reaches_their_link_and_every_page_and_signs_out(server, new_page):
    scenario = analytics.load("lock-and-dam").to_dict() | {"min_availability": 0.84}
    page = new_page(analytics.link(scenario, server), charts=False)
    sign_in(page, "planner@plant.example")
    press(page, "Copy link")
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    link = page.evaluate("navigator.clipboard.readText()")
    assert link.startswith(f"{server}/lock-and-dam?s=")
    assert analytics.load(link).min_availability == 0.84

    for known in pages():
        page.goto(f"{server}/{known.path}")
        expect(page.get_by_role("heading", level=1)).to_have_text(known.question)
    press(page, "Sign out")
    expect(page.get_by_role("button", name="Sign in")).to_be_visible()


def test_someone_removed_can_no_longer_rename_download_or_upload(
    server, server_home, new_page, monkeypatch
):
    @contextmanager
    def removed():
        file = server_home.parent / "sign-in.toml"
        members = file.read_text()
        file.write_text(members.replace("@plant.example", "@works.example"))
        try:
            yield
            expect(page.get_by_role("alert")).to_contain_text("has no access")
        finally:
            file.write_text(members)

    def status(url, method):
        return page.evaluate(f"fetch('{url}', {{method: '{method}'}}).then(reply => reply.status)")

    page = new_page(analytics.link(analytics.load("wear-out"), server), charts=False)
    sign_in(page, "planner@plant.example")
    press(page, "Download")
    scenario_file = page.get_by_role("button", name="Scenario (JSON)")
    with page.expect_download() as started:
        scenario_file.click()
    assert status(started.value.url, "GET") == 200
    with removed():
        assert status(started.value.url, "GET") == 403
        assert status(f"{server}/_stcore/upload_file/session/file", "OPTIONS") == 403
        scenario_file.click()

    page.reload()
    press(page, "Save")
    page.get_by_role("textbox", name="Name").last.fill("Renamed")
    with removed():
        page.get_by_role("button", name="Save run").click()
    monkeypatch.setenv("OVERHAUL_HOME", str(server_home))
    names = list(saved_runs.listing()["name"])
    assert names and "Renamed" not in names
