from dataclasses import replace

import pytest

from analytics import examples
from analytics.analyses.simulation import check as checking
from analytics.analyses.simulation import check_by_simulation as check
from analytics.analyses.simulation import first_settings
from tests.support import solve


@pytest.fixture
def quicker(monkeypatch):
    monkeypatch.setattr(checking, "_QUICK_EVENTS", 2_000_000)


def verdicts(found):
    return {comparison.metric: comparison.verdict for comparison in found.comparisons}


def preventive(system, **settings):
    return solve({"analysis": "preventive", "system": system, **settings})


@pytest.mark.parametrize(
    "plan",
    [
        {"policy": "age", "interval": {"A": 60, "E": 90}},
        {"policy": "block", "interval": 145},
        {"policy": "block", "interval": 145, "schedule": "together"},
        {"policy": "minimal-repair", "interval": 145},
    ],
)
def test_every_policy_agrees_with_its_calculation(quicker, plan):
    system = examples.system("six-component") | {"outage_cost": 900, "downtime_cost": 70}
    found = check(preventive(system, **plan))
    assert set(verdicts(found).values()) == {"agrees"}
    assert all(c.margin < 0.02 * c.calculated for c in found.comparisons)


def test_parts_that_from_new_are_serviced_in_step_still_agree(quicker):
    plan = preventive("lock-and-dam-faster-repairs", interval=5.98)
    assert check(plan).verdict == "agrees"


def test_a_wrong_calculation_is_caught(quicker):
    plan = preventive("six-component", interval=100)
    wrong = replace(plan, metrics=plan.metrics | {"cost_rate": 1.02 * plan.metrics["cost_rate"]})
    found = check(wrong)
    assert (found.verdict, verdicts(found)["availability"]) == ("differs", "agrees")


def test_the_classical_formula_is_named_as_the_cause(quicker):
    found = check(preventive("six-component", policy="block", interval=60, formula="classical"))
    assert verdicts(found)["availability"] == "differs"
    assert "classical" in found.summary


def test_outages_too_rare_to_see_are_not_called_agreement(quicker):
    system = examples.system("san") | {"structure": {"parallel": [{"copies": 3, "of": "host"}]}}
    found = check(solve({"analysis": "availability", "system": system}))
    assert found.verdict == "too rare"
    assert list(verdicts(found).values()) == ["too rare", "agrees", "too rare"]


@pytest.mark.slow
def test_the_san_is_simulated_for_long_enough_to_see_outages():
    found = check(solve("san"))
    assert found.verdict == "agrees"
    assert found.simulation.metrics["outages_seen"] > 100


def test_a_plan_of_never_has_no_jobs():
    assert solve("san").plan.jobs == []


@pytest.mark.parametrize(
    ("system", "time_unit", "horizon"),
    [("san", "hours", 8_760), ("lock-and-dam", "year", 1), ("six-component", "", 1_000)],
)
def test_first_settings_cover_a_year_or_about_ten_cycles(system, time_unit, horizon):
    settings = first_settings({"system": examples.system(system), "time_unit": time_unit})
    assert (settings["horizon"], settings["runs"]) == (horizon, 1_000)


def test_first_settings_stay_quick_for_a_large_system_and_survive_a_broken_one():
    system = examples.system("six-component")
    system["structure"] = {"series": [{"copies": 50_000, "of": "A"}]}
    assert first_settings({"system": system, "time_unit": "hour"})["runs"] == 10
    assert first_settings({"system": {}})["start"] == "settled"
