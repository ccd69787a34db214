import re

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import CHROMIUM_FLAGS, find_chromium, serving

PATIENCE_MS = 60_000
PLOTLY = re.compile(r"/PlotlyChart\.[^/]*\.js")
# A test's page is gone before the optimising compiler has paid for itself.
SHORT_LIVED = "--js-flags=--max-opt=1 --min-semi-space-size=32 --initial-old-space-size=512"
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="module")
def browser():
    if not (chromium := find_chromium()):
        pytest.skip("Chromium is not installed: put it on the PATH, or its path in $CHROMIUM")
    with sync_playwright() as playwright:
        flags = [*CHROMIUM_FLAGS, SHORT_LIVED]
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


@pytest.fixture(scope="module")
def server_home(tmp_path_factory):
    return tmp_path_factory.mktemp("server") / "home"


@pytest.fixture(scope="module")
def server(browser, server_home):
    with serving(server_home) as url:
        yield url


@pytest.fixture
def new_page(browser):
    """Opens a page in a fresh browser context, as another person would.

    Plotly is most of what a page costs to load, so a test that reads no chart can go without.
    """
    contexts = []

    def open_at(url, width=1280, charts=True, **options):
        context = browser.new_context(
            viewport={"width": width, "height": 900},
            permissions=["clipboard-read", "clipboard-write"],
            reduced_motion="reduce",
            **options,
        )
        context.set_default_timeout(PATIENCE_MS)
        if not charts:
            nothing = {"body": "export default () => null", "content_type": "text/javascript"}
            context.route(PLOTLY, lambda route: route.fulfill(**nothing))
        contexts.append(context)
        page = context.new_page()
        page.goto(url)
        return page

    yield open_at
    for context in contexts:
        context.close()
