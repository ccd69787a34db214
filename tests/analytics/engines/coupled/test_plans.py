"""Plans and investments for plants whose units depend on one another."""

import itertools

import numpy as np
import pytest
from pytest import approx

from analytics import Plan, ScenarioError
from analytics.analyses.simulation import check_by_simulation as check
from analytics.catalogue import validate
from analytics.engines import Evaluator
from analytics.engines.coupled import evaluation
from tests.analytics.engines.coupled.plants import (
    copies,
    plant,
    unit,
)
from tests.support import solve


def fixed(value):
    return {"dist": "fixed", "value": value}


def timeline(system, **settings):
    table = solve({"analysis": "simulation", "system": system, "runs": 2} | settings).tables[
        "timeline"
    ]
    return table["time"].tolist()[1:-1]


WEARING = {"dist": "weibull", "shape": 3, "scale": 400}
PUMP = unit(WEARING, 60, pm_downtime=5, pm_cost=1_000, failure_cost=6_000)
HALVES = plant(
    {"series": [{"parallel": [copies(2, "pump")]}, "mill"]},
    {"pump": PUMP | {"capacity": 0.5}, "mill": PUMP | {"pm_cost": 3_000, "pm_downtime": 1}},
    downtime_cost=300,
)


def test_a_service_waits_until_another_member_is_ready():
    """The first is in service from 10 to 40. The second, due at 20, runs on and fails at 35."""
    system = plant({"standby": [copies(2, "p")]}, {"p": unit(fixed(25), fixed(50), pm_downtime=30)})
    assert timeline(system, interval=10, horizon=50) == [35, 40]


def test_a_repaired_first_choice_takes_over_again():
    """So the backup runs for 4 in every 14, and its life of 10 ends in the third spell."""
    components = {"main": unit(fixed(10), fixed(4)), "backup": unit(fixed(10), fixed(99))}
    assert timeline(plant({"standby": ["main", "backup"]}, components), horizon=45) == [40, 42]


def test_a_demand_reveals_a_hidden_failure_before_its_test():
    components = {
        "grid": unit(fixed(10), fixed(8)),
        "diesel": unit(fixed(6), fixed(3), test_interval=50),
    }
    system = plant({"standby": ["grid", "diesel"], "ageing": 1}, components)
    assert timeline(system, horizon=19) == [10, 13]


def test_a_failure_waits_for_its_part_and_then_is_repaired():
    seal = unit(fixed(10), fixed(1), lead_time=25, stock=1)
    assert timeline(plant("seal", {"seal": seal}), horizon=40) == [10, 11, 21, 36]


def test_a_run_from_today_starts_at_the_given_ages():
    system = plant({"series": [copies(2, "p")]}, {"p": unit(fixed(10), fixed(1), ages=[7, 2])})
    assert timeline(system, start="today", horizon=10) == [3, 4, 8, 9]


def test_twins_on_a_spread_schedule_agree_with_the_calculation():
    system = plant({"parallel": [copies(2, "pump")]}, {"pump": PUMP}, outage_cost=500)
    plan = {"policy": "block", "schedule": "spread", "interval": 250, "system": system}
    exact = solve({"analysis": "preventive"} | plan).metrics
    found = solve({"analysis": "simulation", "start": "settled", "horizon": 1e5} | plan).metrics
    for name in ("availability", "cost_rate", "outage_rate"):
        assert found[name] == approx(exact[name], abs=4 * found[f"{name}_se"])


@pytest.mark.slow
@pytest.mark.parametrize("has_target", [False, True])
def test_no_plan_on_a_grid_beats_the_advice(has_target):
    asked = {"analysis": "preventive", "system": HALVES}
    full = Evaluator(validate(asked).system)
    grid = itertools.product(np.geomspace(70, 280, 20), repeat=2)
    found = [full.evaluate(Plan().with_tasks(["pump", "mill"], ["age"] * 2, each)) for each in grid]
    if has_target:  # half-way from the cheapest plan to the most available
        target = (min(found, key=lambda f: f.cost).up + max(f.up for f in found)) / 2
        asked["min_availability"], found = target, [f for f in found if f.up >= target]
    advised = solve(asked, intervals="per-component")
    assert advised.metrics["feasible"]
    assert advised.metrics["cost_rate"] <= 1.0005 * min(f.cost for f in found)
    plan = advised.tables["intervals"].set_index("component")["rounded_interval"].to_dict()
    assert solve(asked, interval=plan).metrics["feasible"]


@pytest.mark.slow
def test_the_plan_for_a_standby_pair_is_near_the_best_and_checks_out(monkeypatch):
    monkeypatch.setattr(evaluation, "MAX_EVENTS", 4_000_000)
    system = plant({"standby": [copies(2, "pump")]}, {"pump": PUMP}, downtime_cost=2_000)
    advised = solve({"analysis": "preventive", "system": system})
    assert advised.basis == "simulated"
    assert advised.metrics["cost_rate"] == approx(8.689, rel=0.015)  # from a separate program
    assert check(advised).verdict == "agrees"


def test_faster_repairs_reach_the_target_on_the_full_model():
    system = plant({"standby": [copies(2, "pump")]}, {"pump": unit(100, 20)})
    options = {"pump": {"scale": 3, "effort": 2}}
    result = solve(
        {"analysis": "investment", "system": system, "options": options, "min_availability": 0.995}
    )
    load = max(np.roots([0.995 / 2, -0.005, -0.005]))  # Erlang's loss formula, at 0.5%
    assert result.metrics["feasible"]
    assert result.metrics["cost"] == approx(2 * 3 * (20 - 100 * load) ** 2, rel=1e-3)


def test_a_long_lived_partner_does_not_make_a_standby_member_settle_for_ages():
    group = {"standby": [copies(2, {"series": ["seal", "casing"]})]}
    system = plant(group, {"seal": unit(20, 2), "casing": unit(1e8, 2)})
    settings = {"start": "settled", "horizon": 100, "runs": 10}
    assert solve({"analysis": "simulation", "system": system} | settings).metrics["events"] < 1e4


def test_a_run_from_today_checks_the_ages():
    def from_today(ages):
        system = plant({"series": [copies(2, "p")]}, {"p": unit(10, 1, ages=ages)})
        return solve({"analysis": "simulation", "system": system, "start": "today", "horizon": 99})

    assert from_today([3, None]).warnings == ["A unit with no age starts as new, as in p."]
    with pytest.raises(ScenarioError, match="ages: lists 3, but the diagram has 2 units"):
        from_today([1, 2, 3])


def test_staggered_dates_are_drawn_often_enough_to_match_the_calculation():
    """A part that arrives at once makes it a simulated plant, and changes nothing else."""
    plan = {"analysis": "preventive", "policy": "block", "interval": 100}
    pump = PUMP | {"pm_downtime": 20}
    exact, found = (
        solve(plan, system=plant({"parallel": [copies(2, "pump")]}, {"pump": pump | more})).metrics
        for more in ({}, {"lead_time": 1e-6})
    )
    assert found["unavailability_se"] < 0.005 * found["unavailability"]
    assert found["unavailability"] == approx(exact["unavailability"], rel=0.02)


def test_a_simulated_saving_that_is_lost_in_the_noise_is_not_stated():
    """The seal's service is free and changes nothing, as it fails at random."""
    train = copies(2, {"series": ["pump", "seal"]})
    system = plant({"standby": [train]}, {"pump": PUMP, "seal": unit(900, 10)})
    result = solve({"analysis": "preventive", "system": system, "interval": 200})
    saving = result.tables["intervals"].set_index("component")["saving"]
    assert result.basis == "simulated"
    assert saving["pump"] > 0 and np.isnan(saving["seal"])
