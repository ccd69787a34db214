import gc
import os

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings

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
