"""One plant and one plan cost the same, whichever question is asked."""

import random

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

from analytics import Plan
from analytics.engines import Evaluator
from analytics.engines.coupled import evaluation
from tests.analytics.engines.coupled.plants import copies, exponential, plant, unit
from tests.support import solve

START = {"analysis": "calendar", "time_unit": "day", "start": "2027-01-01"}


def weibull(shape, scale):
    return {"dist": "weibull", "shape": shape, "scale": scale}


def fixed(value):
    return {"dist": "fixed", "value": value}


def real_plant(seed):
    """A pair of pumps and a drive, with any of the things that make units depend on one another."""
    rng = random.Random(seed)

    def sometimes(chance, **fields):
        return fields if rng.random() < chance else {}

    def part():
        life = rng.choice([weibull(s, rng.uniform(250, 600)) for s in (1, 1.8, 3, 9)])
        return (
            unit(life, rng.uniform(1, 6), pm_downtime=rng.choice([0, 0.3]))
            | {"pm_cost": rng.uniform(200, 900), "failure_cost": rng.uniform(2_000, 9_000)}
            | sometimes(0.3, lead_time=rng.choice([20, 90]), stock=rng.randrange(2), holding_cost=1)
            | sometimes(0.25, test_interval=rng.choice([30, 182]), test_cost=40)
            | sometimes(0.25, warning_time=rng.uniform(20, 70), inspection_cost=25, detection=0.8)
        )

    pumps = rng.choice(
        [
            {"standby": [copies(2, "pump")], "start_failure": rng.choice([0, 0.1])},
            {"standby": [copies(2, "pump")], "ageing": 0.3},
            {"parallel": [copies(2, "pump")]},
        ]
    )
    components = {"pump": part() | sometimes(0.2, capacity=0.6), "drive": part()}
    costs = {"downtime_cost": rng.choice([0, 400]), "outage_cost": rng.choice([0, 1_000])}
    return plant({"series": [pumps, "drive"]}, components, **costs) | sometimes(0.25, crews=1)


def disagreements(seed):
    asked = {"system": real_plant(seed), "time_unit": "day"}
    advice = solve(asked, analysis="preventive", policy="mixed", choose_tests=True)
    cost, error = advice.metrics["cost_rate"], advice.metrics.get("cost_rate_se", 0)
    asked["plan"] = advice.plan

    years = solve(START | asked, years=40).tables["budget"]["cost"]
    if years[10:].mean() / 365 != approx(cost, abs=0.015 * cost + 3 * error):
        yield "calendar", cost, years[10:].mean() / 365
    runs = solve(asked, analysis="simulation", start="settled", horizon=36_500, runs=200).metrics
    if runs["cost_rate"] != approx(
        cost, abs=4 * np.hypot(error, runs["cost_rate_se"]) + 1e-3 * cost
    ):
        yield "simulation", cost, runs["cost_rate"]

    evaluator = Evaluator(advice.scenario.system)
    names, tasks = evaluator.names, advice.plan.tasks_of(evaluator.names)
    for row, name in enumerate(names):
        part = evaluator.system.components[name]
        grid = [
            ("age", share * part.life.mean_time) for share in (0.3, 0.45, 0.6, 0.8, 1.2, np.inf)
        ]
        if part.warning_time:
            grid += [("inspect", share * part.warning_time) for share in (0.25, 0.5, 1)]
        for task, interval in grid:
            intervals = advice.plan.intervals_of(names)
            intervals[row] = interval
            rival = advice.plan.with_tasks(
                names, [*tasks[:row], task, *tasks[row + 1 :]], intervals
            )
            # A service that only renews a hidden failure is no job for a part that does not wear.
            is_open = task == "inspect" or part.life.ageing == "rising" or interval == np.inf
            if is_open and evaluator.estimate(rival).cost < cost:
                found = evaluator.evaluate(rival)
                noise = np.hypot(error, found.metrics().get("cost_rate_se", 0))
                if found.cost < 0.995 * cost - 3 * noise:
                    yield name, task, interval, cost, found.cost


@settings(max_examples=6)
@given(seed=st.integers(0, 10**6))
@example(seed=22)  # an inspection whose part always comes too late
def test_the_plan_the_calendar_and_the_simulation_agree_and_no_grid_point_is_cheaper(
    monkeypatch, seed
):
    monkeypatch.setattr(evaluation, "MAX_EVENTS", 2_000_000)
    monkeypatch.setattr("analytics.engines.forecast._EVENTS_FOR_A_MEAN", 1_000_000)
    assert list(disagreements(seed)) == []


@pytest.mark.parametrize("sd", [15, 50, 150])
def test_a_standby_pair_with_sharp_wear_is_serviced_as_one_unit_would_be(sd):
    """One runs at a time and repairs are quick, so the pair costs what a lone unit does."""
    life = {"dist": "normal", "mean": 700, "sd": sd}
    prices = {"pm_cost": 500, "failure_cost": 5_000}
    pump = unit(life, 3, pm_downtime=0.5, **prices)
    pair = solve(
        {"analysis": "preventive", "system": plant({"standby": [copies(2, "p")]}, {"p": pump})}
    )
    alone = solve({"analysis": "preventive", "system": plant("p", {"p": {"life": life} | prices})})
    assert pair.metrics["cost_rate"] == approx(alone.metrics["cost_rate"], rel=0.01)


@pytest.mark.parametrize(
    ("more", "interval", "total"),
    [({"test_interval": 365}, 250, 264_000), ({"lead_time": 180}, 200, 228_500)],
    ids=["hidden failure", "long wait for parts"],
)
def test_the_budget_matches_a_separate_simulation(more, interval, total):
    pump = unit(weibull(2, 450), fixed(2), pm_cost=1_800, failure_cost=7_200, **more)
    result = solve(START, system=plant("p", {"p": pump}), years=50, policy="age", interval=interval)
    assert result.metrics["total_cost"] == approx(total, rel=0.01)
    assert result.basis == "simulated"


def test_the_budget_counts_failed_starts_as_the_chain_does():
    group = {"standby": [copies(2, "p")], "start_failure": 0.3}
    system = plant(group, {"p": unit(60, 2, failure_cost=1_000)}, downtime_cost=300)
    exact = solve({"analysis": "availability", "system": system}).metrics["cost_rate"]
    years = solve(START, system=system, years=3).tables["budget"]
    assert years["cost"][1:].tolist() == approx([365 * exact] * 2, rel=0.01)


TWIN = unit(weibull(3, 400), 3, pm_cost=500, failure_cost=5_000, pm_downtime=1, ages=[0, 0])
TWINS = {
    "time_unit": "day",
    "system": plant(
        {"parallel": [copies(2, "p")]}, {"p": TWIN}, downtime_cost=5_000, outage_cost=900
    ),
    "policy": "age",
    "interval": 150,
}


def test_a_simulation_from_today_follows_the_calendars_turns():
    budget = solve(START | TWINS).metrics["total_cost"]
    runs = solve(TWINS, analysis="simulation", start="today", horizon=1_825, runs=20_000)
    assert 1_825 * runs.metrics["cost_rate"] == approx(budget, rel=0.02)
    assert runs.summary.endswith("on the calendar's dates.")
    assert not runs.warnings


@pytest.mark.parametrize(
    ("inputs", "reason"),
    [
        ({"start": "new"}, "serviced at once here"),
        ({"start": "today", "time_unit": ""}, "as the unit of time is not known"),
        ({"start": "today", "horizon": 1e5, "runs": 10}, "longer than any calendar"),
    ],
)
def test_a_simulation_that_does_not_follow_the_calendar_says_so(inputs, reason):
    runs = solve(TWINS | {"analysis": "simulation", "horizon": 1_825} | inputs)
    assert "not on the calendar's dates" in runs.summary
    assert any(reason in warning for warning in runs.warnings)


@pytest.mark.parametrize("policy", ["age", "block", "minimal-repair"])
@pytest.mark.parametrize(
    "dates",
    [
        {"setup_cost": 300},
        {"shutdowns": ["2027-05-01", "2027-11-01", "2028-05-01", "2028-11-01", "2029-05-01"]},
        {"moves": [{"stop": "2027-04-11", "to": "2027-07-01"}], "done": [{"unit": "fan"}]},
    ],
    ids=["shared stops", "shutdowns", "changes"],
)
def test_the_simulator_and_the_renewal_equation_agree_on_any_dates(policy, dates):
    components = {
        "pump": unit(
            weibull(2.5, 420), 2, pm_cost=900, failure_cost=5_000, pm_downtime=1, ages=[100]
        ),
        "fan": unit(
            weibull(3, 500), 1, pm_cost=600, failure_cost=3_000, pm_downtime=0.5, ages=[80]
        ),
    }
    system = plant({"series": ["pump", "fan"]}, components, downtime_cost=700, outage_cost=400)
    asked = {"system": system, "time_unit": "day", "policy": policy, "interval": 200}
    budget = solve(START | asked | dates, years=2).metrics["total_cost"]
    calendar = {"start": START["start"]} | dates
    runs = solve(
        asked, analysis="simulation", start="today", calendar=calendar, horizon=730, runs=40_000
    )
    assert 730 * runs.metrics["cost_rate"] == approx(budget, rel=0.012)


GEARBOX = unit(weibull(3, 1_800), 2, pm_downtime=0.5, pm_cost=2_500, failure_cost=30_000) | {
    "warning_time": 56,
    "inspection_cost": 150,
    "lead_time": 84,
    "holding_cost": 4,
}


@pytest.mark.parametrize(("lead_time", "spares"), [(84, 1), (14, 0)])
def test_an_inspected_unit_needs_a_spare_if_its_part_would_come_too_late(lead_time, spares):
    system = plant("g", {"g": GEARBOX | {"lead_time": lead_time}}, downtime_cost=12_000)
    result = solve({"analysis": "stock", "system": system, "policy": "inspect", "interval": 28})
    assert result.metrics["parts"] == spares


@pytest.mark.parametrize(
    ("lead_time", "stock", "changes"),
    [(5, 0, [95, 96]), (25, 0, [100, 117]), (25, 1, [90, 91])],
    ids=["in time", "too late", "on the shelf"],
)
def test_a_fault_that_is_found_orders_its_part(lead_time, stock, changes):
    """The inspection at 90 finds it, and it would fail at 100."""
    gearbox = unit(fixed(100), fixed(2), pm_downtime=1, warning_time=15)
    system = plant("g", {"g": gearbox | {"lead_time": lead_time, "stock": stock}})
    runs = solve(
        {"analysis": "simulation", "system": system},
        policy="inspect",
        interval=30,
        horizon=150,
        runs=2,
    )
    assert runs.tables["timeline"]["time"].tolist()[1:-1] == changes


VALVE = unit(exponential(4_000), 0.2, failure_cost=2_000, test_interval=365, test_cost=200)


def test_a_plan_can_test_more_often_with_no_list_of_intervals():
    """The best test interval is √(2 × test cost × mean life ÷ downtime cost), or 12 days."""
    system = plant("valve", {"valve": VALVE}, downtime_cost=12_000)
    asked = {"analysis": "preventive", "system": system, "time_unit": "day", "policy": "mixed"}
    assert solve(asked).plan.tests["valve"].interval == 365
    result = solve(asked, choose_tests=True)
    assert result.plan.tests["valve"].interval == 14
    assert result.scenario.system.components["valve"].test_interval == 365
    row = result.shown.tables["intervals"].iloc[0]
    assert (row["task"], row["interval"]) == ("Test", "14 days")
    assert solve(START, system=system, choose_tests=True).plan == result.plan


@pytest.mark.parametrize("changes", [{"test_cost": None}, {"life": exponential(1e8)}], ids=str)
def test_a_test_that_has_no_price_or_finds_nothing_stays_as_it_is(changes):
    system = plant("valve", {"valve": VALVE | changes}, downtime_cost=12_000)
    result = solve(
        {"analysis": "preventive", "system": system, "time_unit": "day"}, choose_tests=True
    )
    assert result.plan.jobs == Plan.today(result.scenario.system).jobs
