"""Long-run figures against closed forms, enumeration and published tables."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from analytics import examples
from analytics.analyses.crews import another_crew
from analytics.engines.coupled import evaluation
from analytics.model.equipment import CAUSES
from tests.analytics.engines.coupled.plants import (
    copies,
    exponential,
    long_run,
    plant,
    unit,
)
from tests.support import solve

WEARING = {"dist": "gamma", "shape": 3, "scale": 300}


def erlang_loss(servers, load):
    terms = [load**n / math.factorial(n) for n in range(servers + 1)]
    return terms[-1] / sum(terms)


@pytest.mark.parametrize(("count", "life"), [(2, 900), (4, 40_000), (7, 1e6)])
def test_cold_standby_follows_erlang_s_loss_formula_to_the_last_digits(count, life):
    result = long_run(plant({"standby": [copies(count, "pump")]}, {"pump": unit(life, 24)}))
    assert result.metrics["unavailability"] == approx(
        erlang_loss(count, 24 / life), rel=1e-9, abs=0
    )


def test_a_repair_that_is_not_exponential_is_simulated_to_half_a_percent():
    pump = unit(300, {"dist": "fixed", "value": 100})
    result = long_run(plant({"standby": [copies(2, "pump")]}, {"pump": pump}))
    down, error = (result.metrics[name] for name in ("unavailability", "unavailability_se"))
    assert (result.basis, result.warnings) == ("simulated", [])
    assert error <= 0.005 * down
    assert down == approx(erlang_loss(2, 1 / 3), abs=4 * error)  # whatever the repair's shape


def test_only_the_part_that_needs_it_is_simulated():
    group = {"standby": [copies(3, "pump")]}
    system = plant(
        {"series": [group, "valve"]}, {"pump": unit(WEARING, 5), "valve": unit(WEARING, 9)}
    )
    result = long_run(system)
    assert result.metrics["unavailability"] == approx(9 / 909, rel=1e-4)


def test_outages_too_rare_to_simulate_are_not_called_impossible(monkeypatch):
    monkeypatch.setattr(evaluation, "MAX_EVENTS", 500_000)
    result = long_run(plant({"standby": [copies(4, "pump")]}, {"pump": unit(WEARING, 1)}))
    assert "too rare" in result.summary
    assert "probably down less than" in result.warnings[0]
    assert result.metrics["unavailability_se"] > 0


@pytest.mark.slow
@pytest.mark.parametrize(("machines", "crews"), [(22, 2), (22, 4), (600, 50)])
def test_identical_machines_follow_the_repairman_formula(machines, crews):
    steps = [(machines - n) * 0.1 / min(n + 1, crews) for n in range(machines)]
    chances = np.cumprod([1, *steps])
    chances /= chances.sum()
    system = plant(
        {"k": machines - 4, "of": [copies(machines, "m")]}, {"m": unit(2, 0.2)}, crews=crews
    )
    result = long_run(system)
    assert result.metrics["availability"] == approx(chances[:5].sum(), rel=1e-8, abs=0)
    working = 1 - chances @ np.arange(machines + 1) / machines
    assert result.tables["components"]["unit_availability"][0] == approx(working)


def test_unlike_machines_with_equal_repairs_follow_the_product_form():
    lives = [100 + 40 * i for i in range(7)]
    machines = {f"m{i}": unit(life, 30) for i, life in enumerate(lives)}
    weights = [
        sum(math.prod(30 / life for life in down) for down in itertools.combinations(lives, n))
        * math.factorial(n)
        / 2 ** max(n - 1, 0)
        for n in range(8)
    ]
    result = long_run(plant({"parallel": list(machines)}, machines, crews=2))
    assert result.metrics["unavailability"] == approx(weights[7] / sum(weights), rel=1e-8)


def test_crews_that_cannot_keep_up_are_named():
    system = plant({"parallel": [copies(20, "m")]}, {"m": unit(10, 5)}, crews=1)
    assert long_run(system).warnings[0].startswith("crews: with 1 crew")


@pytest.mark.parametrize("stock", [0, 1, 3])
def test_one_unit_with_a_shelf_of_parts_follows_erlang_s_formula(stock):
    seal = unit(100, lead_time=exponential(60), stock=stock, holding_cost=2)
    result = long_run(plant("seal", {"seal": seal}))
    assert result.metrics["unavailability"] == approx(erlang_loss(stock + 1, 0.6))
    assert result.metrics["cost_rate"] == approx(2 * stock)
    assert result.tables["components"]["waiting_for_part_share"][0] == approx(1)


def test_a_resting_series_adds_up_its_repairs():
    components = {"a": unit(900, 60), "b": unit(300, 80)}
    result = long_run(plant({"series": ["a", "b"]}, components, rests_when_down=True))
    assert result.metrics["availability"] == approx(1 / (1 + 60 / 900 + 80 / 300))


def test_a_pair_tested_together_is_down_together():
    def pair(offset):
        relays = {
            "a": unit(1e6, test_interval=10),
            "b": unit(1e6, test_interval=10, test_offset=offset),
        }
        return long_run(plant({"parallel": ["a", "b"]}, relays)).metrics["unavailability"]

    assert pair(0) == approx(1e-10 / 3, rel=1e-4, abs=0)
    assert pair(5) == approx(1e-10 * 5 / 24, rel=1e-4, abs=0)


@pytest.mark.parametrize(
    "life",
    [{"dist": "weibull", "shape": 0.7, "scale": 90}, {"dist": "uniform", "low": 20, "high": 70}],
)
@pytest.mark.parametrize("repair", [{"dist": "fixed", "value": 4}, exponential(25)])
def test_hidden_failures_of_any_life_agree_with_simulation(life, repair):
    components = {
        "a": unit(life, repair, test_interval=30, test_cost=6, failure_cost=50),
        "b": unit(life, 2, test_interval=45, test_offset=10),
    }
    system = plant({"k": 2, "of": [copies(2, "a"), "b"]}, components)
    exact = long_run(system, time=200)
    assert exact.basis == "numerical"
    asked = {"analysis": "simulation", "system": system}
    settled = solve(asked, start="settled", horizon=9_000, runs=300).metrics
    for name in ("availability", "outage_rate", "cost_rate"):
        assert settled[name] == approx(exact.metrics[name], abs=4 * settled[f"{name}_se"])
    new = solve(asked, horizon=200, runs=20_000).metrics
    expected = exact.metrics["average_unavailability"]
    assert new["unavailability"] == approx(expected, abs=4 * new["availability_se"])


def test_tests_with_no_common_cycle_are_taken_as_unrelated_with_a_warning():
    relays = {"a": unit(1e4, test_interval=10), "b": unit(1e4, test_interval=10 * math.pi)}
    result = long_run(plant({"parallel": ["a", "b"]}, relays))
    assert result.warnings[0].startswith("test_interval:")
    assert result.metrics["unavailability"] == approx(5e-4 * 5e-4 * math.pi, rel=0.01)


def test_output_matches_enumeration_with_a_shared_unit():
    sizes = {"big": 0.7, "small": 0.25, "feed": 0.9}
    components = {name: unit(40, 10 * size, capacity=size) for name, size in sizes.items()}
    components["feed"]["shared"] = True
    trains = [{"series": ["feed", "big"]}, {"series": ["feed", "small"]}, copies(2, "small")]
    result = long_run(plant({"k": 2, "of": trains}, components, downtime_cost=10))
    names, lost = ["feed", "big", "small", "small", "small"], 0
    for ups in itertools.product([0, 1], repeat=5):
        feed, big, small, *rest = (up * sizes[name] for up, name in zip(ups, names, strict=True))
        flows = [min(feed, big), min(feed, small), *rest]
        carried = min(1, sum(flows)) * (np.count_nonzero(flows) >= 2)
        chances = (
            (40 if up else 10 * sizes[n]) / (40 + 10 * sizes[n])
            for up, n in zip(ups, names, strict=True)
        )
        lost += math.prod(chances) * (1 - carried)
    assert (result.metrics["lost_output"], result.metrics["cost_rate"]) == approx((lost, 10 * lost))


def test_many_small_units_follow_the_binomial():
    result = long_run(
        plant({"parallel": [copies(5_000, "cell")]}, {"cell": unit(9, 1, capacity=1 / 4_520)})
    )
    working = np.arange(4_520)
    assert result.metrics["lost_output"] == approx(
        stats.binom.pmf(working, 5_000, 0.9) @ (1 - working / 4_520), rel=1e-4
    )


def test_a_plant_that_is_too_small_says_so():
    result = long_run(plant({"standby": [copies(2, "pump")]}, {"pump": unit(900, 9, capacity=0.5)}))
    assert "only 50% of full output" in result.warnings[0]


def test_a_common_cause_is_a_shared_unit_in_series():
    pump = unit(900, 60, common_cause=0.1, failure_cost=10)
    result = long_run(plant({"parallel": [copies(2, "pump")]}, {"pump": pump}))
    own, common = 60 / 1_060, 60 / 9_060
    assert result.metrics["availability"] == approx((1 - own**2) * (1 - common))
    assert result.metrics["cost_rate"] == approx(20 / 1_060 + 20 / 9_060)
    assert result.metrics["units"] == 2


def test_crews_to_spare_change_neither_the_figures_nor_the_ranking():
    system = examples.system("six-component")
    plain, staffed = long_run(system), long_run(system | {"crews": 100})
    assert staffed.metrics == approx(plain.metrics)
    for column in ("downtime_share", "cost_share", "outage_share", "failure_rate"):
        assert staffed.tables["components"][column].tolist() == approx(
            plain.tables["components"][column].tolist()
        )


@pytest.mark.slow
def test_the_station_s_losses_are_split_by_cause_and_a_crew_is_priced():
    result = solve("pumping-station")
    table = result.tables["components"].set_index("component")
    by_cause = table[[f"{cause}_share" for cause in CAUSES]]
    assert by_cause.sum(axis=1).tolist() == approx(table["downtime_share"].tolist())
    assert table["downtime_share"].sum() == approx(1)
    chief = by_cause.idxmax(axis=1)
    assert (chief["seal"], chief["generator"]) == ("waiting_for_part_share", "undetected_share")
    verdict, options = another_crew(result)
    assert "It pays if it costs less than $" in verdict
    assert options["lost_output"][1] < options["lost_output"][0]
