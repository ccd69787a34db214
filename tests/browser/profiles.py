"""Browser profiles that are wiped and used again.

A new one fetches and compiles all of Streamlit's scripts, which is most of what a short test costs.
"""

import base64
from contextlib import suppress
from urllib.parse import urlsplit

from playwright.sync_api import Error

PATIENCE_MS = 60_000
NO_PLOTLY = {
    "responseCode": 200,
    "responseHeaders": [{"name": "Content-Type", "value": "text/javascript"}],
    "body": base64.b64encode(b"export default () => null").decode(),
}
# With no graphics card, a spinner takes processor time from the work that it waits for.
NO_ANIMATION = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(`*, ::before, ::after {
        animation-duration: 0s !important;
        transition: none !important;
    }`);
    document.adoptedStyleSheets.push(sheet);
}"""


class Profile:
    """One person's browser: its tabs share a cache, cookies and storage."""

    def __init__(self, browser, charts, **options):
        self.charts = charts
        self.context = browser.new_context(
            permissions=["clipboard-read", "clipboard-write"], reduced_motion="reduce", **options
        )
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.add_init_script(NO_ANIMATION)
        self._tabs, self._origins = [], set()
        self._keeper = None

    def open(self, url, width):
        if (address := urlsplit(url)).scheme == "http":
            self._origins.add(origin := f"http://{address.netloc}")
            self._keeper = self._keeper or self._empty_tab_at(origin)
        self._tabs.append(tab := self.context.new_page())
        tab.set_viewport_size({"width": width, "height": 900})
        if not self.charts:
            self._leave_out_plotly(tab)
        tab.goto(url)
        return tab

    def wipe(self):
        """Only the cache is left."""
        while self._tabs:
            self._tabs.pop().close()
        self.context.clear_cookies()
        devtools = self.context.new_cdp_session(self._keeper)
        while self._origins:
            everything = {"origin": self._origins.pop(), "storageTypes": "all"}
            devtools.send("Storage.clearDataForOrigin", everything)
        devtools.detach()

    def _empty_tab_at(self, origin):
        """It keeps alive the process that the site's tabs share, which has the compiled scripts."""
        tab = self.context.new_page()
        tab.route("**/*", lambda route: route.fulfill(content_type="text/html", body=""))
        tab.goto(origin)
        return tab

    def _leave_out_plotly(self, tab):
        """Not with Playwright's `route`, which turns the tab's cache off."""

        def answer(request):
            reply = NO_PLOTLY | {"requestId": request["requestId"]}
            with suppress(Error):  # the tab may have moved on
                devtools.send("Fetch.fulfillRequest", reply)

        devtools = self.context.new_cdp_session(tab)
        devtools.on("Fetch.requestPaused", answer)
        devtools.send("Fetch.enable", {"patterns": [{"urlPattern": "*/PlotlyChart.*.js"}]})
