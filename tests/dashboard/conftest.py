import pytest
from streamlit import config
from streamlit.components.v2.component_manager import BidiComponentManager

from cache.run_log import RunLog

config.set_option("runner.postScriptGC", False)  # as on the server


@pytest.fixture(autouse=True)
def no_search_for_components(monkeypatch):
    """Ours are inline, but each AppTest would read every installed package to find others."""
    monkeypatch.setattr(
        BidiComponentManager, "discover_and_register_components", lambda *_, **__: 0
    )


@pytest.fixture(autouse=True)
def no_mirror(monkeypatch):
    """Pages read the journal. The DuckDB file that follows it has tests of its own."""
    monkeypatch.setattr(RunLog, "_follow", lambda _: None)
