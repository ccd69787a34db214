"""From a changed input to the redrawn chart, in Chromium, beside a bare Streamlit page.

The clock starts when the browser sends the change, so the slider's own delay does not flatter us.
"""

import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.timing import Row
from tests.support import CHROMIUM_FLAGS, find_chromium, serving

_CHANGES = 7
# Each page's route, the input to change, its first value and the step.
_PAGES = [
    ("lock-and-dam", "Availability target", 85.0, 0.1),
    ("san", "Availability target", 99.99, 0.001),
    ("six-component", "Availability target", 78.0, 0.2),
    ("laundry", "Life: mean", 1.01, 0.01),
    ("shocks", "Cost of a new system", 9.0, 0.1),
    ("delayed-repair", "Replacement cost", 1_010_000, 10_000),
    ("declining-output", "Replacement cost", 1_000, 100),
    ("wear-out", "Replacement cost", 121_000, 1_000),
    ("failure-data", "Confidence", 80, 2),
]
_STOPWATCH = """
const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (data) {
  window.sentAt ??= performance.now();
  send.call(this, data);
};
window.startWatch = () => {
  window.sentAt = null;
  const chart = () => document.querySelector(".js-plotly-plot");
  const shape = (mark) => mark.getAttribute("d") + mark.getAttribute("transform");
  const drawn = () => [...(chart()?.querySelectorAll(".trace path") ?? [])].map(shape).join();
  const before = drawn();
  window.redrawn = new Promise((done, fail) => {
    const look = () => {
      const now = drawn();
      if (now && now !== before) done(performance.now() - window.sentAt);
      else requestAnimationFrame(look);
    };
    look();
    setTimeout(() => fail(new Error("the chart did not change")), 30000);
  });
};
"""


def measure() -> Iterator[Row]:
    settings = [
        "server.address=127.0.0.1",
        "server.headless=true",
        "browser.gatherUsageStats=false",
    ]
    script = Path(__file__).parent / "bare" / "app.py"
    command = [sys.executable, "-m", "streamlit", "run", str(script), *(f"--{s}" for s in settings)]
    with (
        tempfile.TemporaryDirectory() as folder,
        sync_playwright() as playwright,
        serving(Path(folder, "home")) as url,
        serving(Path(folder, "bare"), command=command, port_flag="--server.port") as bare_url,
    ):
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        for route, label, first, step in _PAGES:
            page, bare = _open(browser, f"{url}/{route}"), _open(browser, bare_url)
            if route == "failure-data":
                page.get_by_text("Statistical settings").click()
            nudge = partial(bare.get_by_role("slider").press, "ArrowRight")
            edits = [partial(_type, page, label, first + i * step) for i in range(_CHANGES)]
            for state, limit in (("uncached", 4), ("memoised", 2)):
                # By turns, so that both meet the same load on the machine.
                pairs = [(_redraw(page, edit), _redraw(bare, nudge)) for edit in edits]
                ours, theirs = map(statistics.median, zip(*pairs, strict=True))
                yield Row(
                    f"Redraw of /{route}, {state}", "a bare page", ours, theirs, at_most=limit
                )
            page.context.close()
            bare.context.close()


def _open(browser: Browser, url: str) -> Page:
    page = browser.new_context(viewport={"width": 1280, "height": 900}).new_page()
    page.add_init_script(_STOPWATCH)
    page.goto(url)
    page.wait_for_selector(".js-plotly-plot .main-svg", timeout=120_000)
    page.wait_for_timeout(2_000)
    return page


def _type(page: Page, label: str, value: float) -> None:
    box = page.locator(f'input[aria-label^="{label}"]').first
    box.fill(f"{value:.10g}")
    box.press("Enter")


def _redraw(page: Page, edit: Callable[[], None]) -> float:
    page.evaluate("startWatch()")
    edit()
    milliseconds = page.evaluate("window.redrawn")
    page.wait_for_selector('[data-test-script-state="notRunning"]')
    page.wait_for_timeout(400)
    return milliseconds / 1e3
