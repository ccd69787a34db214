"""Many browser tabs change an input every few seconds while two heavy jobs run, beside one tab.

    python -m benchmarks.crowd --tabs 50 --seconds 120

Every change is a new question. An error, another tab's answer or a lost run ends it with a list.
"""

import os
import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Annotated, Any
from unittest.mock import patch

import numpy as np
import psutil
import typer
from playwright.sync_api import BrowserContext, Page, sync_playwright

import analytics
from analytics import examples
from analytics.engines.simulation import ahead
from analytics.files import links
from benchmarks.timing import Row
from tests.support import CHROMIUM_FLAGS, find_chromium, serving, solve, unescaped

Change = dict[str, Any]

_GAP_SECONDS, _PATIENCE_SECONDS, _ALONE_SECONDS = 5, 120, 15
_HEAVY = examples.data("six-component-simulation") | {"runs": 100_000, "horizon": 35_000}
_DRIVER = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_NO_CHARTS = {"body": "export default () => null", "content_type": "text/javascript"}


def measure(tabs: int = 50, seconds: int = 120) -> Iterator[Row]:
    ahead.compile_loops()
    targets = (f"{75 + step / 10_000:.4f}" for step in count(1))
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        home = Path(folder, "home")
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        context = browser.new_context(reduced_motion="reduce")
        context.set_default_timeout(1e3 * _PATIENCE_SECONDS)
        context.route(re.compile(r"/PlotlyChart\.[^/]*\.js"), lambda r: r.fulfill(**_NO_CHARTS))
        with serving(home) as url:
            pages = [_open(context, url)]
            _start(pages[0], targets, 0.5, _ALONE_SECONDS)
            alone = pages[0].evaluate("window.changes")
            pages += [_open(context, url) for _ in range(tabs - 1)]
            heavy = _HeavyJobs(context, url)
            for page in pages:
                _start(page, targets, _GAP_SECONDS, seconds)
            memory, end = [], time.monotonic() + seconds
            while time.monotonic() < end:
                heavy.keep_running()
                memory.append(_server_megabytes())
                pages[0].wait_for_timeout(1_000)
            crowded = [change for page in pages for change in page.evaluate("window.changes")]
        if faults := list(_faults(alone + crowded, home)):
            raise SystemExit("\n".join([f"{len(faults)} faults, among them:", *faults[:20]]))

    work = f"{tabs} tabs and two heavy jobs, {len(crowded):,} changes"
    for name, share in (("median", 0.5), ("95th percentile", 0.95)):
        ours, theirs = (np.quantile([c["seconds"] for c in own], share) for own in (crowded, alone))
        # No worse than if every tab had to wait for all the others.
        yield Row(f"{work}, {name}", "one tab", ours, theirs, at_most=tabs)
    *_, third, last = map(np.median, np.array_split(memory, 4))
    work = f"{work}, server's memory in the last quarter"
    yield Row(work, "the third quarter", last, third, at_most=1.1, unit="MB")


def _open(context: BrowserContext, url: str) -> Page:
    page = context.new_page()
    page.goto(f"{url}/six-component")
    page.wait_for_url(re.compile(rf"[?&]{links.PARAMETER}="))
    page.wait_for_selector('input[aria-label="Availability target (%)"]')
    return page


def _start(page: Page, targets: Iterator[str], gap: float, seconds: float) -> None:
    own = [next(targets) for _ in range(round(2 * seconds / gap))]
    settings = {"targets": own, "gap": gap, "seconds": seconds, "patience": _PATIENCE_SECONDS}
    page.evaluate(f"settings => {{ window.changes = (\n{_DRIVER})(settings) }}", settings)


class _HeavyJobs:
    """Two tabs, each of which asks for another long simulation as soon as it has its answer."""

    def __init__(self, context: BrowserContext, url: str) -> None:
        self._pages, self._url, self._seeds = [context.new_page(), context.new_page()], url, count()
        for page in self._pages:
            self._ask(page)

    def keep_running(self) -> None:
        for page in self._pages:
            if page.locator(".st-key-answer").count():
                self._ask(page)
            elif page.get_by_text("No answer yet").count():
                raise SystemExit(page.get_by_text("No answer yet").inner_text())

    def _ask(self, page: Page) -> None:
        page.goto(analytics.link(_HEAVY | {"seed": next(self._seeds)}, self._url))
        page.get_by_test_id("stMain").get_by_role("button", name="Stop", exact=True).wait_for()


def _server_megabytes() -> float:
    """With its workers. Where the system can tell, memory that they share counts once."""
    total = 0
    (server,) = (child for child in psutil.Process().children() if "serve" in child.cmdline())
    for process in [server, *server.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            used = process.memory_full_info()
            total += getattr(used, "pss", used.rss)
    return total / 1e6


def _faults(changes: list[Change], home: Path) -> Iterator[str]:
    if "Traceback" in (log := home.with_suffix(".log").read_text()):
        yield f"the server logged an error:\n{log[log.index('Traceback') :][:2_000]}"
    with patch.dict(os.environ, OVERHAUL_HOME=str(home)):
        for change in changes:
            target = change["target"]
            right = solve("six-component", min_availability=round(float(target) / 100, 6))
            if change["error"] or change["seconds"] >= _PATIENCE_SECONDS:
                yield f"{target}%: {change['error'] or 'no answer came'}"
            elif unescaped(change["answer"]) != right.summary:
                yield f"{target}%: a wrong answer, {change['answer']!r}"
            elif analytics.load(change["address"]) != right.scenario:
                yield f"{target}%: the address holds another scenario"
            elif not links.is_saved(right.run_id):
                yield f"{target}%: its run was lost"


def main(
    tabs: Annotated[int, typer.Option(min=1, max=100)] = 50,
    seconds: Annotated[int, typer.Option(min=20, max=1_200)] = 120,
) -> None:
    for row in measure(tabs, seconds):
        print(f"{row.work}: {row.ours:.3g} {row.unit}; {row.against}: {row.theirs:.3g} {row.unit}")
    print("No errors, mix-ups or lost runs.")


if __name__ == "__main__":
    typer.run(main)
