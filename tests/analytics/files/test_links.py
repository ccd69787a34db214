import json
import random
from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st

import analytics
from analytics import ScenarioError
from analytics.files import links
from analytics.history import saved_runs
from tests.sharing import large_scenario, pump
from tests.support import overhaul


def test_a_link_carries_the_whole_scenario_and_saves_nothing(home):
    scenario = analytics.load("lock-and-dam")
    assert analytics.load(analytics.link(scenario)) == scenario
    assert not home.exists()


def test_links_start_with_the_public_address(monkeypatch):
    assert analytics.link(pump()).startswith("http://127.0.0.1:8501/?s=1.")
    monkeypatch.setenv("OVERHAUL_BASE_URL", "https://plant.example/overhaul/")
    assert analytics.link(pump()).startswith("https://plant.example/overhaul/?s=1.")
    assert analytics.link(pump(), "https://other.example").startswith("https://other.example/?s=")


@pytest.mark.slow
def test_a_large_scenario_gets_a_short_link_that_the_command_accepts():
    link = analytics.link(large_scenario())
    [run_id] = saved_runs.listing()["run_id"]
    assert link == f"http://127.0.0.1:8501/?run={run_id}"
    assert len(analytics.load(link).system.components) == 600
    assert json.loads(overhaul("run", link, "--json").stdout)["run_id"] == run_id


def test_the_base_url_counts_towards_the_length():
    assert "?run=" in analytics.link(pump(), "https://plant.example/" + "x" * 7_700)


def test_a_short_link_from_another_store_says_so(monkeypatch, tmp_path):
    link = analytics.link(large_scenario())
    monkeypatch.setenv("OVERHAUL_HOME", str(tmp_path / "elsewhere"))
    with pytest.raises(ScenarioError, match="opens only where it was made"):
        analytics.load(link)


def test_no_short_link_is_given_to_a_run_that_was_not_saved(home):
    home.write_text("a file where the folder should be")
    with pytest.raises(ScenarioError, match="could not be saved"):
        analytics.link(large_scenario())


def test_a_cut_or_altered_link_never_opens_another_scenario():
    link = analytics.link(pump())
    start, rng = link.index("?s=") + 3, random.Random(1)
    for position in range(start, len(link)):
        with pytest.raises(ScenarioError):
            analytics.load(link[:position])
        try:
            opened = analytics.load(link[:position] + rng.choice("Az0_%") + link[position + 1 :])
        except ScenarioError:
            continue
        assert opened == analytics.load(link)


@pytest.mark.parametrize("mangle", [quote, str.upper, lambda q: "amp;" + q, lambda q: q[2:]])
def test_a_link_whose_parameter_was_mangled_is_called_damaged(mangle):
    page, query = analytics.link(pump()).split("?")
    mangled = mangle(query[:4]) + query[4:]
    with pytest.raises(ScenarioError, match="damaged"):
        analytics.load(f"{page}?{mangled}")


def test_other_parameters_are_ignored():
    assert links.from_query({"utm_source": "mail"}) is None
    assert analytics.load(analytics.link(pump()) + "&utm_source=mail").name == "Pump"


@given(st.sampled_from(["s=", "s=1.", "run=", ""]), st.text())
def test_any_text_gets_a_refusal(start, text):
    with pytest.raises(ScenarioError):
        analytics.load(f"http://127.0.0.1:8501/?{start}{text}")
