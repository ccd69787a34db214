import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.profiles import PATIENCE_MS, Profile
from tests.browser.steps import FRESH_ENGINE
from tests.support import CHROMIUM_FLAGS, find_chromium, serving

# A test's page is gone before the last of V8's compilers has paid for itself.
SHORT_LIVED = "--js-flags=--max-opt=2 --min-semi-space-size=32 --initial-old-space-size=512"
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="package")
def browser():
    if not (chromium := find_chromium()):
        pytest.skip("Chromium is not installed: put it on the PATH, or its path in $CHROMIUM")
    with sync_playwright() as playwright:
        playwright.selectors.register("fresh", FRESH_ENGINE)
        flags = [*CHROMIUM_FLAGS, "--process-per-site", SHORT_LIVED]
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


@pytest.fixture(scope="package")
def server_home(tmp_path_factory):
    """It holds whatever earlier tests have saved."""
    return tmp_path_factory.mktemp("server") / "home"


@pytest.fixture(scope="package")
def server(browser, server_home):
    with serving(server_home) as url:
        yield url


@pytest.fixture
def new_server(browser, home):
    """A server with nothing saved yet, in the test's own data folder."""
    with serving(home) as url:
        yield url


@pytest.fixture(scope="package")
def spare_profiles(browser):
    """With charts and without."""
    return {True: [], False: []}


@pytest.fixture
def new_page(browser, spare_profiles):
    """Opens a page with no cookies, storage or history, as another person would.

    Plotly is most of what a page costs to load, so a test that reads no chart can go without.
    A page that starts at about:blank has an empty cache too. One that is `beside` another is a
    second tab of the same person's.
    """
    lent, private = [], []

    def open_at(url, width=1280, charts=True, beside=None, **options):
        if beside:
            [profile] = (known for known in lent + private if known.context == beside.context)
        elif options or not url.startswith("http://"):
            private.append(profile := Profile(browser, charts, **options))
        else:
            spares = spare_profiles[charts]
            lent.append(profile := spares.pop() if spares else Profile(browser, charts))
        return profile.open(url, width)

    yield open_at
    for profile in private:
        profile.context.close()
    for profile in reversed(lent):
        profile.wipe()
        spare_profiles[profile.charts].append(profile)
