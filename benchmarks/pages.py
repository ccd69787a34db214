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
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        bare = _bare_time(browser, Path(folder, "bare"))
        with serving(Path(folder, "home")) as url:
            for route, label, first, step in _PAGES:
                page = _open(browser, f"{url}/{route}")
                edits = [partial(_type, page, label, first + i * step) for i in range(_CHANGES)]
                for state, limit in (("uncached", 4), ("memoised", 2)):
                    work = f"Redraw of /{route}, {state}"
                    yield Row(work, "a bare page", _median(page, edits), bare, at_most=limit)
                page.context.close()


def _bare_time(browser: Browser, home: Path) -> float:
    script = Path(__file__).parent / "bare" / "app.py"
    settings = [
        "server.address=127.0.0.1",
        "server.headless=true",
        "browser.gatherUsageStats=false",
    ]
    command = [sys.executable, "-m", "streamlit", "run", str(script), *(f"--{s}" for s in settings)]
    with serving(home, command=command, port_flag="--server.port") as url:
        page = _open(browser, url)
        nudge = partial(page.get_by_role("slider").press, "ArrowRight")
        seconds = _median(page, [nudge] * 2 * _CHANGES)
        page.context.close()
        return seconds


def _open(browser: Browser, url: str) -> Page:
    page = browser.new_context(viewport={"width": 1280, "height": 900}).new_page()
    page.add_init_script(_STOPWATCH)
    page.goto(url)
    page.wait_for_selector(".js-plotly-plot .main-svg", timeout=120_000)
    page.wait_for_timeout(2_000)
    return page


def _type(page: Page, label: str, value: float) -> None:
    box = page.get_by_role("spinbutton", name=label).first
    box.fill(f"{value:.10g}")
    box.press("Enter")


def _median(page: Page, edits: list[Callable[[], None]]) -> float:
    times = []
    for edit in edits:
        page.evaluate("startWatch()")
        edit()
        times.append(page.evaluate("window.redrawn") / 1e3)
        page.wait_for_selector('[data-test-script-state="notRunning"]')
        page.wait_for_timeout(700)
    return statistics.median(times)
