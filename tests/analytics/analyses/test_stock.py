import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics import Plan, ScenarioError, examples
from analytics.catalogue import validate
from analytics.engines.stocked import StockEvaluator
from analytics.optimise.settling import cheapest_within
from tests.support import solve


def exponential(mean):
    return {"dist": "exponential", "mean": mean}


def stocked(life, repair, lead, holding_cost=None, **more):
    times = {"life": life, "repair": repair, "lead_time": lead}
    return {k: exponential(v) for k, v in times.items()} | {"holding_cost": holding_cost} | more


PLANT = examples.data("spare-parts")["system"]
STRUCTURES = [
    {"series": ["a", "b", "c"]},
    {"series": [{"parallel": ["a", "b"]}, "c"]},
    {"k": 2, "of": ["a", "b", "c"]},
    {"parallel": [{"series": ["a", "b"]}, "c"]},
    {"series": [{"standby": ["a", "a"], "start_failure": 0.05}, {"parallel": ["b", "b"]}, "c"]},
    {"series": [{"parallel": ["a", "b"]}, {"parallel": ["a", "c"]}]},
]


def advice(system, **inputs):
    return solve({"analysis": "stock", "system": system, **inputs})


def held(result):
    return result.tables["stock"].set_index("component")["stock"].to_dict()


def edited(system, **changes):
    components = {n: c | changes.get(n, {}) for n, c in system["components"].items()}
    return system | {"components": components}


def lone(component, **system):
    return {"components": {"a": component}, "structure": "a", **system}


def random_plant(seed):
    rng = np.random.default_rng(seed)
    ranges = [(200, 900), (0.5, 5), (20, 120), (1, 30)]
    components = {
        name: stocked(*(rng.uniform(*r) for r in ranges), failure_cost=rng.uniform(0, 2000))
        for name in "abc"
    }
    costs = {"downtime_cost": rng.choice([0, 500, 8000]), "outage_cost": rng.choice([0, 20_000])}
    system = {"components": components, "structure": STRUCTURES[seed % len(STRUCTURES)]}
    return system | {name: float(cost) for name, cost in costs.items()}


@pytest.mark.parametrize(
    ("downtime_cost", "target", "stock", "cost", "down"),
    [(3000, None, 2, 79.41628998, 0.003805429992), (0, 0.99786, 3, 102, 0.001744157579)],
)
def test_reference_cases(downtime_cost, target, stock, cost, down):
    result = advice(PLANT | {"downtime_cost": downtime_cost}, min_availability=target)
    assert held(result) == {"pump": stock, "drive": stock}
    assert result.metrics["cost_rate"] == pytest.approx(cost)
    assert result.metrics["unavailability"] == pytest.approx(down)
    assert result.metrics["holding_cost_rate"] == 34 * stock
    assert f"Hold {stock} spares for pump and {stock} spares for drive." in result.summary


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_no_stock_beats_the_choice(seed):
    system = random_plant(seed)
    full = StockEvaluator(validate({"analysis": "stock", "system": system}).system, Plan())
    every = [full.sharp(stock) for stock in itertools.product(range(6), repeat=3)]
    for target in (None, 1 - 3 * every[-1].down, 1 - 1.2 * every[-1].down):
        cheapest = min(each.cost for each in every if each.up >= (target or 0))
        found = advice(system, min_availability=target).metrics
        assert found["feasible"]
        assert found["cost_rate"] <= cheapest * (1 + 1e-9)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.floats(0, 2))
def test_the_knapsack_agrees_with_brute_force(seed, room):
    costs, losses = np.random.default_rng(seed).random((2, 4, 4))
    losses = -np.sort(-losses) * [1, 1, 1, 0]

    def total(table, levels):
        return table[range(4), levels].sum()

    within = [s for s in itertools.product(range(4), repeat=4) if total(losses, s) <= room]
    assert cheapest_within(list(costs), list(losses), room) == min(
        within, key=lambda levels: total(costs, levels)
    )


@pytest.mark.parametrize("lead", [exponential(60), {"dist": "gamma", "shape": 1.001, "scale": 60}])
def test_one_unit_with_instant_repairs_follows_erlangs_formula(lead):
    """By the chain, and by simulation. The parts on order are a truncated Poisson."""
    unit = {"life": exponential(100), "lead_time": lead, "holding_cost": 10}
    result = advice(lone(unit, downtime_cost=500))
    (row,) = result.tables["stock"].to_dict("records")
    weights = [0.6**n / math.factorial(n) for n in range(row["stock"] + 2)]
    tolerance = 0.03 if result.basis == "simulated" else 1e-6
    assert row["stock"] == 2
    assert 1 - row["fill_rate"] == pytest.approx(weights[2] / sum(weights[:3]), rel=tolerance)
    assert row["mean_wait"] == pytest.approx(100 * weights[3] / sum(weights[:3]), rel=tolerance)


def test_a_redundant_pump_needs_fewer_than_a_lone_one():
    alone = lone(stocked(300, 3, 90, 2), downtime_cost=3000)
    assert (
        held(advice(alone | {"structure": {"standby": ["a"] * 3}}))["a"] < held(advice(alone))["a"]
    )


def test_the_front_adds_one_part_at_a_time_with_the_full_models_figures():
    front, stock = advice(PLANT).tables["front"], {"pump": 0, "drive": 0}
    assert front["parts"].tolist() == list(range(len(front)))
    for row in front.head(7).itertuples():
        stock |= {row.component: stock[row.component] + 1} if row.parts else {}
        system = edited(PLANT, **{name: {"stock": count} for name, count in stock.items()})
        found = solve({"analysis": "availability", "system": system}).metrics
        assert row.availability == pytest.approx(found["availability"], rel=1e-9)
        assert row.holding_cost_rate == 9 * stock["pump"] + 25 * stock["drive"]


def test_the_saving_is_against_todays_stock():
    today = edited(PLANT, pump={"stock": 6})
    result = advice(today)
    cost = solve({"analysis": "availability", "system": today}).metrics["cost_rate"]
    assert result.metrics["saving"] == pytest.approx(cost - 79.41628998)
    assert "2 spares for pump (6 today)" in result.summary
    settled = advice(edited(PLANT, pump={"stock": 2}, drive={"stock": 2}))
    assert settled.summary.startswith("Keep today's stock")
    assert settled.metrics["saving"] == 0


def test_with_no_holding_cost_it_asks_for_one_and_advises_no_warehouse():
    unpriced = edited(PLANT, pump={"holding_cost": None}, drive={"holding_cost": None})
    result = advice(unpriced)
    assert all(2 <= count <= 5 for count in held(result).values())
    assert "none is given for pump and drive" in result.warnings[0]
    # For a target alone, the fewest parts that reach it.
    modest = advice(unpriced | {"downtime_cost": 0}, min_availability=0.99)
    assert modest.metrics["feasible"]
    assert modest.metrics["parts"] == 4


def test_with_nothing_at_stake_it_says_what_is_missing():
    result = advice(PLANT | {"downtime_cost": 0})
    assert result.metrics["parts"] == 0
    assert "Give a cost of downtime" in result.warnings[0]


def test_an_unreachable_target_names_the_limit():
    result = advice(PLANT, min_availability=0.9999)
    least = 1 - (1 - (3 / 303) ** 2) * 700 / 701
    assert not result.metrics["feasible"]
    assert least < result.metrics["unavailability"] <= least * 1.0011
    assert "The limit is set by drive" in result.summary


def test_planned_renewal_leaves_fewer_failures_to_stock_for():
    wearing = {"life": {"dist": "weibull", "shape": 4, "scale": 100}, "lead_time": 90}
    system = lone(wearing | {"holding_cost": 20, "repair": exponential(2)}, downtime_cost=1000)
    assert held(advice(system)) == {"a": 2}
    assert held(advice(system, policy="age", interval=20)) == {"a": 0}


def test_noise_is_not_presented_as_a_saving():
    unit = stocked(1000, 20, 1, 1e-6, lead_time=10, stock=9)
    result = advice(lone(unit, downtime_cost=1000))
    assert held(result)["a"] < 9
    assert result.metrics["saving"] is result.metrics["availability_gain"] is None
    assert "saves" not in result.summary


@pytest.mark.slow
def test_in_a_long_series_with_one_crew_every_component_gets_its_part():
    components = {f"c{i}": stocked(2000, 0.5, 1, 1, lead_time=100) for i in range(100)}
    system = {"components": components, "structure": {"series": list(components)}, "crews": 1}
    result = advice(system | {"downtime_cost": 20_000})
    assert set(held(result).values()) <= {2, 3}
    assert result.tables["front"]["availability"].is_monotonic_increasing


@pytest.mark.slow
def test_the_pumping_station_needs_a_second_seal():
    result = advice("@pumping-station")
    assert result.summary.startswith("Hold 2 spares for seal (1 today). That saves")
    assert result.metrics["saving"] > 10 * result.metrics["saving_se"]


@pytest.mark.slow
def test_seeing_no_outage_does_not_prove_a_target_of_100_percent():
    unit = {"life": exponential(500), "lead_time": 60, "holding_cost": 2}
    result = advice(lone(unit), min_availability=1)
    assert not result.metrics["feasible"]
    assert "no stock can be shown to reach 100%" in result.summary


def test_a_plant_with_no_lead_time_is_refused():
    with pytest.raises(ScenarioError, match=r"system\.components.*lead_time"):
        advice("@bridge")
