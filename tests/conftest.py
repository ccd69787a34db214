import gc
import os
from functools import cache

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings
from xdist.scheduler import LoadFileScheduling

# Every core has a test of its own, so threads inside NumPy would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# With the libraries and the tests loaded, each full collection takes longer than most tests.
gc.set_threshold(50_000, 20, 100)

# Tests that drive pages or other processes, the longest first so that none is left until the end.
SLOW = (
    "browser/test_sessions",
    "browser/",
    "test_docs",
    "analytics/analyses/test_extremes",
    "analytics/compute/",
    "dashboard/",
    "overhaul/",
    "cache/",
    "test_mangled",
    "test_format",
    "analytics/test_catalogue",
)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=50,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Each test has a data folder of its own."""
    folder = tmp_path / "home"
    monkeypatch.setenv("OVERHAUL_HOME", str(folder))
    return folder


@pytest.fixture
def no_mirror(monkeypatch):
    """For tests that read only the journal. The DuckDB file that follows it has its own tests."""
    monkeypatch.setattr("cache.run_log.RunLog._follow", lambda _: None)


@pytest.fixture(scope="session", autouse=True)
def thrifty_runners():
    """Spares Streamlit's and Typer's test runners work that no test depends on."""
    from streamlit import config
    from streamlit.components.v2.component_manager import BidiComponentManager
    from streamlit.testing.v1 import local_script_runner
    from typer import testing

    poll = local_script_runner.require_widgets_deltas

    def wait_for_script(runner, timeout):
        # Polling interrupts the script a thousand times a second.
        runner._script_thread.join(timeout)
        if not runner.script_stopped():
            poll(runner, 0)

    config.set_option("runner.postScriptGC", False)  # as on the server
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(local_script_runner, "require_widgets_deltas", wait_for_script)
        # Our components are inline, but each AppTest would read every installed package for more.
        patch.setattr(BidiComponentManager, "discover_and_register_components", lambda *_, **__: 0)
        # Each call would build the whole tree of commands again.
        patch.setattr(testing, "_get_command", cache(testing._get_command))
        yield


class BrowserTestsTogether(LoadFileScheduling):
    """Of two workers, one takes all the browser tests, and so one server and one browser do."""

    def _split_scope(self, nodeid):
        if self.numnodes <= 2 and nodeid.startswith("tests/browser/"):
            return "tests/browser"
        return super()._split_scope(nodeid)


def pytest_xdist_make_scheduler(config, log):
    return BrowserTestsTogether(config, log) if config.getvalue("dist") == "loadfile" else None


def pytest_collection_finish():
    gc.freeze()  # what is loaded by now stays, so no collection need look at it again


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    def rank(item):
        within = item.nodeid.removeprefix("tests/")
        return next((i for i, start in enumerate(SLOW) if within.startswith(start)), len(SLOW))

    items.sort(key=rank)
    for item in items:
        if rank(item) < len(SLOW) or is_hypothesis_test(item.obj):
            item.add_marker(pytest.mark.slow)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"A test may not be skipped in CI: {report.longrepr[-1]}"
    return report
