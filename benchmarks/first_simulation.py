"""A new installation's first simulation on a page, beside the first after a later start."""

import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

from playwright.sync_api import Browser, sync_playwright

import analytics
from analytics import examples
from analytics.engines.simulation import ahead
from benchmarks.timing import Row
from tests.support import CHROMIUM_FLAGS, find_chromium, serving

_PATIENCE_SECONDS = 600
_LOOPS = {"independent units": {}, "one repair crew": {"crews": 1}}


def measure() -> Iterator[Row]:
    with (
        tempfile.TemporaryDirectory() as folder,
        patch.dict(os.environ, NUMBA_CACHE_DIR=str(Path(folder, "numba"))),
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        with serving(Path(folder, "new")) as url:
            ready = _seconds_until_compiled()
            first = _seconds_to_answers(browser, url)
        with serving(Path(folder, "later")) as url:
            later = _seconds_to_answers(browser, url)
    for name, ours, theirs in zip(_LOOPS, first, later, strict=True):
        work = f"First simulation of a new installation, {name}, {ready:.0f} s after its start"
        yield Row(work, "a later start", ours, theirs, at_most=1.5)


def _seconds_until_compiled() -> float:
    started = time.monotonic()
    while ahead.is_needed():
        if time.monotonic() - started > _PATIENCE_SECONDS:
            raise TimeoutError("the server did not compile the simulator")
        time.sleep(0.2)
    return time.monotonic() - started


def _seconds_to_answers(browser: Browser, url: str) -> list[float]:
    page, times = browser.new_page(), []
    page.set_default_timeout(1e3 * _PATIENCE_SECONDS)
    scenarios = [examples.data("six-component-simulation") | own for own in _LOOPS.values()]
    for scenario in [examples.data("six-component"), *scenarios]:  # the first loads the browser
        started = time.perf_counter()
        page.goto(analytics.link(scenario, url))
        page.wait_for_selector(".st-key-answer")
        times.append(time.perf_counter() - started)
    page.close()
    return times[1:]
