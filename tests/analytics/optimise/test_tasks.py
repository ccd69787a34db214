"""Inspections, the best task for each part, and intervals from a list."""

import itertools
import random

import numpy as np
import pytest
from pytest import approx

from analytics import Plan, ScenarioError, examples
from analytics.analyses.crews import another_crew
from analytics.analyses.preventive import alternatives
from analytics.analyses.simulation import check_by_simulation as check
from analytics.catalogue import validate
from analytics.engines import Evaluator
from analytics.engines.coupled import evaluation
from analytics.model.component import Component
from analytics.model.tasks import Age, Inspect, Rates
from analytics.optimise import discrete
from analytics.optimise.bounds import practical_intervals
from analytics.units import Units
from tests.analytics.analyses.test_preventive import plan, weibull
from tests.analytics.engines.coupled.plants import copies, exponential, plant, unit
from tests.support import solve

MENU = [7, 14, 30, 91, 182, 365, 730]
WARNS = {"warning_time": 45, "detection": 0.8, "inspection_cost": 30}
BEARING = unit(weibull(1.2, 900), 4, pm_downtime=0.5, pm_cost=1200, failure_cost=15000, **WARNS)
BELT = unit(weibull(3.5, 400), 1, pm_downtime=0.2, pm_cost=300, failure_cost=4000)
RELAY = unit(2500, 0.3, pm_downtime=0.1, pm_cost=100, failure_cost=400)
LINE = plant(
    {"series": [copies(2, "bearing"), "belt", "relay"]},
    {"bearing": BEARING, "belt": BELT, "relay": RELAY},
    downtime_cost=1500,
)
TRIP = unit(2000, 1, failure_cost=500, test_interval=182, test_cost=100)


def alone(component, **more):
    return plant("part", {"part": component}, **more)


def column(result, name):
    return result.tables["intervals"].set_index("component")[name].dropna().to_dict()


@pytest.mark.parametrize(
    ("interval", "cost", "down"),
    [(20, 3.713398077, 8.012412138e-4), (100, 12.48026735, 3.325685797e-3)],
)
def test_a_given_inspection_matches_the_reference(interval, cost, down):
    metrics = plan(alone(BEARING), policy="inspect", interval=interval).metrics
    assert (metrics["cost_rate"], metrics["unavailability"]) == approx((cost, down), rel=1e-6)


@pytest.mark.parametrize(
    "life",
    [
        exponential(300),
        weibull(0.6, 200),
        weibull(6, 900),
        {"dist": "lognormal", "median": 300, "error_factor": 5},
        {"dist": "normal", "mean": 5000, "sd": 40},
        {"dist": "uniform", "low": 100, "high": 700},
        {"dist": "fixed", "value": 333.3},
    ],
    ids=lambda life: life["dist"],
)
@pytest.mark.parametrize(
    ("interval", "warning", "detection"), [(2, 45, 0.1), (20, 45, 0.8), (100, 45, 1), (7, 900, 0.3)]
)
def test_the_inspection_cycle_matches_lives_played_out(life, interval, warning, detection):
    component = Component(life=life, warning_time=warning, detection=detection)
    rng, count = np.random.default_rng(1), 50_000
    lives = component.life.sample(rng, count)
    first = np.ceil((lives - warning) / interval).clip(1)
    finder = first + rng.geometric(detection, count) - 1
    is_found = finder * interval < lives
    made = np.where(is_found, finder, np.ceil(lives / interval) - 1)
    lost = np.where(is_found, lives - finder * interval, 0)
    cycle = Inspect(component)._cycle(np.array([float(interval)]))
    calculated = cycle.services, component.life.mean_time - cycle.time_up, cycle.inspections
    for figure, played in zip(calculated, (is_found, lost, made), strict=True):
        assert figure[0] == approx(played.mean(), abs=4 * played.std() / count**0.5 + 1e-4)


def test_a_sure_inspection_is_best_once_in_each_warning_time():
    for intervals in ("common", "per-component"):
        result = plan(alone(BEARING | {"detection": 1}), policy="inspect", intervals=intervals)
        assert column(result, "interval") == {"part": approx(45)}
        assert result.summary.startswith("Inspect it every 45 ")


def test_a_target_moves_an_inspection_off_its_corner():
    dear = alone(BEARING | {"inspection_cost": 200})
    target = plan(dear, policy="inspect", interval=24).metrics["availability"]
    for intervals in ("common", "per-component"):
        result = plan(dear, policy="inspect", intervals=intervals, min_availability=target)
        assert result.metrics["cost_rate"] <= 1.0001 * min(
            plan(dear, policy="inspect", interval=time).metrics["cost_rate"] for time in (22.5, 24)
        )


def test_one_round_of_inspections_leaves_out_what_gives_no_warning():
    result = plan(LINE, policy="inspect", max_interval=10)
    assert column(result, "interval") == {"bearing": result.metrics["interval"]}
    assert column(result, "task") == {"bearing": "inspect", "belt": "none", "relay": "none"}
    assert result.metrics["interval"] <= 10
    assert any("belt cannot be inspected" in warning for warning in result.warnings)


def random_system(seed, names="abcd"):
    rng = random.Random(seed)
    components = {
        name: unit(
            weibull(rng.choice([1, 1.5, 3]), rng.uniform(200, 900)),
            rng.uniform(2, 5),
            pm_downtime=rng.uniform(0.1, 2),
            pm_cost=rng.uniform(100, 900),
            failure_cost=rng.uniform(500, 5000),
            warning_time=rng.uniform(10, 90),
            inspection_cost=rng.uniform(5, 80),
            detection=rng.choice([0.5, 0.9, 1]),
        )
        for name in names
    }
    a, b, *rest = names
    structure = rng.choice(
        [
            {"series": list(names)},
            {"series": [{"parallel": [a, b]}, *rest]},
            {"parallel": [{"series": [a, *rest]}, copies(2, b)]},
        ]
    )
    costs = {"downtime_cost": rng.choice([0, 300]), "outage_cost": rng.choice([0, 400])}
    return plant(structure, components, **costs)


def every_plan(system, ages, inspections):
    """The outcomes of all combinations of tasks and intervals, and a target that binds."""
    evaluator = Evaluator(validate({"analysis": "preventive", "system": system}).system)
    whole = evaluator.formulas(Plan(), ["age"] * len(evaluator.names))
    tables = [
        np.c_[Age(part).rates(np.r_[ages, np.inf]), Inspect(part).rates(inspections(part))]
        for part in evaluator.system.in_use(evaluator.diagram)
    ]
    picks = np.indices([table.shape[1] for table in tables]).reshape(len(tables), -1)
    rates = np.stack([table[:, own] for table, own in zip(tables, picks, strict=True)], axis=1)
    found = whole.outcome(Rates(*rates))
    return found, float(found.up[found.cost.argmin()] + found.up.max()) / 2 - 1e-12


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("most_plans", [50_000, 2_000], ids=["every plan", "pruned"])
def test_the_choice_from_a_list_is_that_of_brute_force(seed, most_plans, monkeypatch):
    monkeypatch.setattr(discrete, "_MOST_PLANS", most_plans)
    system, menu = random_system(seed), np.array(MENU[:6], float)
    found, binding = every_plan(system, menu, lambda part: menu)
    for target in (None, binding):
        result = plan(system, policy="mixed", allowed_intervals=MENU[:6], min_availability=target)
        least = found.cost[found.up >= (target or 0)].min()
        assert result.metrics["cost_rate"] == approx(least, rel=1e-9)
        assert result.metrics["feasible"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_no_mix_on_a_grid_beats_the_advice(seed):
    system, shares = random_system(seed, "abc"), np.r_[1 / np.arange(1, 11), 0.4, 0.7, 1.5, 3]
    found, binding = every_plan(
        system, np.geomspace(30, 2000, 25), lambda part: part.warning_time * shares
    )
    for target in (None, binding):
        result = plan(system, policy="mixed", min_availability=target)
        assert result.metrics["cost_rate"] <= 1.001 * found.cost[found.up >= (target or 0)].min()
        as_shown = result.scenario.following(result.scenario.rounded_plan(result))
        assert solve(as_shown.to_dict()).metrics["feasible"]


def test_the_summary_names_parts_and_tasks_and_prices_the_rounding():
    allowed = list(practical_intervals(Units("day")))
    result = plan(LINE, policy="mixed", allowed_intervals=allowed, time_unit="day")
    assert result.summary.startswith(
        "Service belt every half year; inspect bearing every two weeks"
    )
    extra = result.metrics["cost_rate"] - plan(LINE, policy="mixed").metrics["cost_rate"]
    assert result.metrics["rounding_cost_rate"] == approx(extra)
    assert f"adds {result.scenario.labels.money_rate(extra)}" in result.summary


def test_a_target_that_only_the_list_puts_out_of_reach_is_pointed_out():
    result = plan(alone(BELT), allowed_intervals=[730], min_availability=0.998)
    assert not result.metrics["feasible"]
    assert "rounding_cost_rate" not in result.metrics
    assert any("Only the intervals allowed" in warning for warning in result.warnings)


@pytest.mark.slow
@pytest.mark.parametrize(
    "inputs",
    [
        {"policy": "age"},
        {"policy": "inspect"},
        {"policy": "minimal-repair"},
        {"policy": "block", "schedule": "together"},
        {"policy": "block", "schedule": "spread"},
    ],
    ids=str,
)
def test_every_policy_takes_the_best_common_interval_of_a_list(inputs):
    costs = {time: plan(LINE, interval=time, **inputs).metrics["cost_rate"] for time in MENU[1:]}
    result = plan(LINE, allowed_intervals=MENU[1:], **inputs)
    assert result.metrics["interval"] == min(costs, key=costs.get)


def test_a_task_that_is_set_stays_and_its_saving_is_what_dropping_it_costs():
    result = plan(LINE, policy="mixed", tasks={"bearing": "age", "belt": "none", "relay": "age"})
    assert column(result, "task") == {"bearing": "age", "belt": "none", "relay": "none"}
    saved = result.metrics["baseline_cost_rate"] - result.metrics["cost_rate"]
    assert column(result, "saving") == {"bearing": approx(saved)}
    assert any("set for relay pays at no interval" in warning for warning in result.warnings)


def test_next_due_counts_from_the_ages():
    aged = {"bearing": BEARING | {"ages": [33, 108]}, "belt": BELT | {"ages": [200]}}
    system = LINE | {"components": LINE["components"] | aged}
    given = {"interval": {"bearing": 20, "belt": 150, "relay": 9}, "tasks": {"bearing": "inspect"}}
    assert column(plan(system, policy="mixed", **given), "next_due") == {"bearing": 7, "belt": -50}


def test_the_front_and_a_parts_own_curves_pass_through_the_plan():
    result = plan(LINE, policy="mixed")
    front, cost = result.tables["front"], result.metrics["cost_rate"]
    assert len(front) > 3
    assert front["cost_rate"].is_monotonic_decreasing
    assert front["cost_rate"].min() == cost
    curves = result.scenario.own_curves(result, "bearing")
    least = curves.groupby("task")["cost_rate"].min()
    assert least["inspect"] == approx(cost)
    assert least["age"] > cost


def test_the_comparison_includes_the_new_policies():
    table = alternatives.by_policy(plan(LINE, policy="mixed", tasks={"relay": "none"})).table
    assert table["plan"].iloc[0] == "The best task for each"
    assert {"Inspect", "By age"} < set(table["plan"])


@pytest.mark.parametrize(
    ("downtime_cost", "longer", "expected"), [(5000, None, 7), (5, None, 182), (5, True, 365)]
)
def test_a_test_interval_is_lengthened_only_by_leave(downtime_cost, longer, expected):
    system = alone(TRIP, downtime_cost=downtime_cost)
    result = plan(system, policy="mixed", allowed_intervals=MENU, longer_tests=longer)
    assert column(result, "test_interval") == {"part": expected}
    retested = alone(TRIP | {"test_interval": expected}, downtime_cost=downtime_cost)
    replayed = solve({"analysis": "availability", "system": retested})
    assert result.metrics["cost_rate"] == approx(replayed.metrics["cost_rate"])
    saved = result.metrics["baseline_cost_rate"] - result.metrics["cost_rate"]
    assert column(result, "test_saving").get("part", 0) == approx(saved)


@pytest.mark.slow
@pytest.mark.parametrize("has_target", [False, True])
def test_with_tests_and_capacities_the_choice_is_that_of_brute_force(has_target):
    components = {"bearing": BEARING | {"capacity": 0.5}, "belt": BELT, "trip": TRIP}
    structure = {"series": [{"parallel": [copies(2, "bearing")]}, "belt", "trip"]}
    system, menu = plant(structure, components, downtime_cost=60), [14, 30, 182, 365]
    base, found = validate({"analysis": "preventive", "system": system}).system, []
    for test in menu[:3]:
        full = Evaluator(base.changed({"trip": {"test_interval": test}}))
        for bearing, belt, task in itertools.product(
            [*menu, np.inf], [*menu, np.inf], ["age", "inspect"]
        ):
            each = Plan().with_tasks(["bearing", "belt"], [task, "age"], [bearing, belt])
            found.append(full.evaluate(each))
    target = has_target * (min(found, key=lambda f: f.cost).up + max(f.up for f in found)) / 2
    result = plan(system, policy="mixed", allowed_intervals=menu, min_availability=float(target))
    assert result.metrics["cost_rate"] == approx(min(f.cost for f in found if f.up >= target))
    assert result.basis == "numerical"  # an inspected unit on its own has a formula


@pytest.mark.slow
def test_chosen_tasks_and_tests_reach_the_simulation_and_the_crew_question(monkeypatch):
    monkeypatch.setattr(evaluation, "MAX_EVENTS", 2_000_000)
    components = {"bearing": BEARING, "trip": TRIP}
    system = plant({"series": ["bearing", "trip"]}, components, downtime_cost=1000, crews=1)
    result = plan(system, policy="mixed", allowed_intervals=[14, 182])
    assert column(result, "task")["bearing"] == "inspect"
    assert column(result, "test_interval") == {"trip": 14}
    assert check(result).verdict == "agrees"
    costs = another_crew(result).table["cost_rate"]
    assert costs.tolist() == approx([costs[0]] * 3, rel=0.03)


def test_the_lock_and_dam_has_no_warnings_so_its_mix_is_by_age():
    asked = examples.data("lock-and-dam")
    assert solve(asked, policy="mixed").summary == solve(asked).summary


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"tasks": {"belt": "age"}}, "tasks: applies only to the mixed"),
        ({"policy": "mixed", "tasks": {"belt": "inspect"}}, "tasks.belt: .* no warning_time"),
        ({"allowed_intervals": []}, "allowed_intervals"),
        ({"allowed_intervals": [30], "max_interval": 20}, "allowed_intervals: has none"),
    ],
)
def test_a_plan_that_cannot_be_is_refused_by_field(inputs, message):
    with pytest.raises(ScenarioError, match=message):
        plan(LINE, **inputs)
