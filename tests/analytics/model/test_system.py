"""What a plant may say, and the refusals for what it may not."""

import pytest
from pytest import approx

from analytics import ScenarioError
from tests.analytics.engines.coupled.plants import (
    exponential,
    long_run,
    plant,
    unit,
)

BRIDGE = {"network": {"blocks": {"x": "a"}, "links": [["in", "x"], ["x", "out"]]}}


@pytest.mark.parametrize(
    ("structure", "fields", "refusal"),
    [
        ({"standby": [BRIDGE, "a"]}, {}, "system.structure: a member of a standby group must be"),
        ({"standby": [{"parallel": ["a", "a"]}]}, {}, "components in series"),
        ({"standby": ["a", "a"], "running": 3}, {}, "running: is 3, above the number of members"),
        ({"standby": ["a", "a"], "k": 2}, {}, "k: is 2, above the number that run"),
        ({"standby": ["a", "a"], "ageing": 1.5}, {}, "ageing: must be a number from 0 to 1"),
        ({"standby": ["a"], "runing": 1}, {}, "did you mean 'running'"),
        ("a", {"stock": 2}, "a.stock: needs a lead_time"),
        ("a", {"test_cost": 2}, "a.test_cost: needs a test_interval"),
        ("a", {"lead_time": -1}, "a.lead_time: must be at least 0"),
        (
            "a",
            {"life": {"dist": "fixed", "value": 1}, "common_cause": 0.1},
            "exponential or Weibull",
        ),
        (BRIDGE, {"capacity": 0.5}, "a network cannot hold"),
        ("a", {"lead_time": "5 m"}, "a.lead_time: '5 m' could be in minutes or months"),
        ("a", {"lead_time": "1,5 h"}, "has a comma"),
        ("a", {"pm_downtime": "3 parsecs"}, "unknown unit"),
        ("a", {"pm_cost": "3 days"}, "pm_cost: must be a number"),
    ],
)
def test_a_refusal_names_the_field_and_the_cause(structure, fields, refusal):
    with pytest.raises(ScenarioError, match=refusal):
        long_run(plant(structure, {"a": unit(10) | fields}), time_unit="day")


def test_times_with_units_are_converted_and_then_are_the_same_question():
    def station(life, repair, lead, time):
        component = unit(exponential(life), {"dist": "fixed", "value": repair}, lead_time=lead)
        return long_run(plant("a", {"a": component}), time_unit="days", time=time)

    typed = station("2 years", "36 h", "6 weeks", "1,200 Hours")
    assert typed.run_id == station(730, 1.5, 42, 50).run_id
    assert typed.metrics["unavailability"] == approx(43.5 / 773.5)


def test_a_unit_needs_a_known_unit_of_time():
    with pytest.raises(ScenarioError, match="time_unit must be one from second to year"):
        long_run(plant("a", {"a": unit(exponential("2 years"))}), time_unit="cycle")
