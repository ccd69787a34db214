"""The real server's guard. A mock identity is the cookie that a provider's answer would leave."""

import json

import pytest
from playwright.sync_api import expect
from streamlit.web.server.starlette.starlette_app_utils import create_signed_value

import analytics
from tests.sign_in import COOKIE_SECRET, settings
from tests.support import serving

PUBLIC = "https://overhaul.plant.example"  # only ever compared, never opened


@pytest.fixture(scope="module")
def server(browser, server_home):
    file = settings(server_home.parent)
    file.write_text(file.read_text().replace("http://127.0.0.1:8501/o", f"{PUBLIC}/o"))
    with serving(server_home, "--sign-in", str(file), "--base-url", PUBLIC) as url:
        yield url


def come_back_as(page, server, email):
    claims = json.dumps({"email": email, "is_logged_in": True, "origin": server})
    value = create_signed_value(COOKIE_SECRET, "_streamlit_user", claims).decode()
    page.context.add_cookies([{"name": "_streamlit_user", "value": value, "url": server}])
    page.goto(server)


def test_a_link_waits_for_a_member_to_sign_in(server, server_home, new_page):
    scenario = analytics.load("lock-and-dam").to_dict() | {"min_availability": 0.84}
    page = new_page(analytics.link(scenario, server))
    expect(page.get_by_role("button", name="Sign in")).to_be_visible()
    page.wait_for_function("sessionStorage.getItem('overhaul-link')")

    come_back_as(page, server, "visitor@other.example")
    expect(page.get_by_role("alert")).to_contain_text("has no access")
    assert not any(server_home.iterdir())

    come_back_as(page, server, "planner@plant.example")
    page.get_by_role("button", name="Copy link").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    link = page.evaluate("navigator.clipboard.readText()")
    assert link.startswith(f"{PUBLIC}/lock-and-dam?s=")
    assert analytics.load(link).min_availability == 0.84
