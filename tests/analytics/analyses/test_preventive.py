import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import analytics
from analytics import Plan, ScenarioError, examples
from analytics.analyses.preventive import alternatives
from analytics.engines import Evaluator
from analytics.model.system import System
from tests.support import solve

FASTER, SIX = "lock-and-dam-faster-repairs", "six-component-faster-repairs"
EACH = {"intervals": "per-component"}
FLOOR = {"min_availability": 0.8, "max_interval": 500}


def plan(system, **inputs):
    return solve({"analysis": "preventive", "system": system}, **inputs)


def one_unit(life, **unit):
    return {
        "components": {"u": {"life": life, "pm_cost": 1, "failure_cost": 5} | unit},
        "structure": "u",
    }


def weibull(shape, scale=1000):
    return {"dist": "weibull", "shape": shape, "scale": scale}


def intervals(result):
    return result.tables["intervals"].set_index("component")["interval"].dropna().to_dict()


SLOW_REPAIR = one_unit(
    weibull(2.5), repair={"dist": "lognormal", "mu": 3, "sigma": 0.7}, pm_downtime=4
)
TWO_STAGE = one_unit({"dist": "gamma", "shape": 2, "scale": 1}, failure_cost=10)
UNIFORM = one_unit({"dist": "uniform", "low": 0, "high": 40000}, pm_cost=100, failure_cost=200)


@pytest.mark.parametrize(
    ("system", "inputs", "interval", "cost_rate"),
    [
        ("six-component", FLOOR, 256.8688569, 123.9958116),
        (SIX, FLOOR, 99.83625226, 103.2039366),
        (SIX, FLOOR | {"policy": "block"}, 136.2518296, 111.3652827),
        (FASTER, {"min_availability": 0.9}, 5.95293158, 1503083.705),
        ("san", {"min_availability": 0.99}, None, 0.0495305671),
        (one_unit(weibull(2.5)), {}, 493.0469495, 0.003462042739),
        (one_unit(weibull(2.5, 0.5)), {}, 0.2465234813, 6.924085478),
        (one_unit(weibull(2.5, 1e6)), {}, 493046.957, 3.462042739e-06),
        (one_unit(weibull(2.5)), {"policy": "minimal-repair"}, 446.6583887, 0.003731412439),
        (one_unit(weibull(1)), {}, None, 0.005),
        (one_unit(weibull(0.8)), {}, None, 0.004413050605),
        (one_unit({"dist": "fixed", "value": 8}), {}, 8, 1 / 8),
        (UNIFORM, {}, 29282.03274, 0.009330127019),
        (SLOW_REPAIR, {"policy": "block"}, 476.7818485, 0.003608151813),
        (TWO_STAGE, {"policy": "block"}, 0.6882106988, 3.737597608),
    ],
)
def test_reference_common_intervals(system, inputs, interval, cost_rate):
    metrics = plan(system, **inputs).metrics
    assert metrics["feasible"] is True
    assert metrics["interval"] == (interval and approx(interval, rel=1e-3))
    assert metrics["cost_rate"] == approx(cost_rate, rel=1e-5)


@pytest.mark.parametrize(
    ("system", "inputs", "cost_rate", "unavailability"),
    [
        (FASTER, {"interval": 5.98}, 1504154.915, 0.09966752586),
        (FASTER, {"interval": 6, "policy": "block"}, 1500103.699, 0.1142058033),
        ("san", {"interval": 10_000}, 0.2115233465, 1.754945751e-07),
        ("san", {"interval": 100_000}, 0.06030148179, 2.493069899e-08),
        (SIX, {"interval": 145, "policy": "minimal-repair"}, 136.4051796, 0.2116241259),
        (
            SIX,
            {"interval": 145, "policy": "block", "schedule": "together"},
            110.6503904,
            0.1180361665,
        ),
        (
            examples.system(SIX) | {"outage_cost": 5000},
            {"interval": 100},
            260.6105692,
            0.1997605481,
        ),
    ],
)
def test_reference_plans_evaluated(system, inputs, cost_rate, unavailability):
    metrics = plan(system, **inputs).metrics
    assert metrics["cost_rate"] == approx(cost_rate, rel=1e-5)
    assert metrics["unavailability"] == approx(unavailability, rel=1e-5)


@pytest.mark.parametrize(
    ("system", "target", "cost_rate", "gate"),
    [(FASTER, 0.9, 1302382.463, 2.41868), ("lock-and-dam", 0.86, 1301486.861, 3.13828)],
)
def test_the_lock_and_dam_services_only_what_wears(system, target, cost_rate, gate):
    result = plan(system, min_availability=target, **EACH)
    assert result.metrics["cost_rate"] == approx(cost_rate, rel=1e-7)
    assert result.metrics["availability"] >= target
    assert set(intervals(result)) == {f"{x} machinery (wear)" for x in ("gate", "valve", "dam")}
    assert intervals(result)["gate machinery (wear)"] == approx(gate, rel=1e-3)


def test_six_components_each_on_its_own_interval():
    result = plan("six-component", **FLOOR, **EACH)
    assert result.metrics["cost_rate"] == approx(99.43843313, rel=1e-7)
    assert intervals(result)["C"] == intervals(result)["F"] == 500


@pytest.mark.parametrize(("inputs", "most"), [({}, 0.8628235764), (EACH, 0.8753947721)])
def test_an_unreachable_target_gives_nearly_the_most_available_plan(inputs, most):
    result = plan("lock-and-dam", min_availability=0.9, **inputs)
    assert result.metrics["feasible"] is False
    assert 1 - 1e-8 <= result.metrics["unavailability"] / (1 - most) <= 1.001
    assert result.summary.startswith("90% is out of reach")


def test_the_thesis_block_table_needs_its_own_costs_and_formula():
    system = examples.system(SIX)
    for component in system["components"].values():
        component["failure_cost"] -= component["pm_cost"]
    metrics = plan(system, policy="block", formula="classical", **FLOOR).metrics
    assert (metrics["interval"], metrics["cost_rate"]) == approx((144.48, 97.81), abs=0.005)


def test_one_shutdown_of_an_exponential_unit_matches_its_closed_form():
    unit = one_unit(
        {"dist": "exponential", "mean": 3},
        repair={"dist": "exponential", "mean": 1},
        pm_downtime=0.5,
    )
    down = (1 - np.exp(-4 / 3 * 2)) / 4
    time_up = 2 - (2 / 4 - down * 3 / 4)
    for schedule in ("together", "staggered"):
        metrics = plan(unit, policy="block", schedule=schedule, interval=2).metrics
        assert metrics["availability"] == approx(time_up / 2.5, rel=1e-5)
        assert metrics["unplanned_outage_rate"] == approx(time_up / 3 / 2.5, rel=1e-4)
        assert metrics["outage_rate"] == approx((time_up / 3 + 1 - down) / 2.5, rel=1e-4)


def test_a_plan_by_component_leaves_the_rest_alone_and_reproduces_the_optimum():
    best = plan(FASTER, min_availability=0.9, **EACH)
    given_back = plan(FASTER, interval=intervals(best) | {"motor": None})
    assert given_back.metrics["cost_rate"] == approx(best.metrics["cost_rate"], rel=1e-12)


WEARING = st.fixed_dictionaries(
    {
        "life": st.builds(weibull, st.sampled_from([0.8, 1.5, 3, 8]), st.sampled_from([5, 10, 40])),
        "repair": st.builds(lambda value: {"dist": "fixed", "value": value}, st.floats(0.2, 3)),
        "pm_downtime": st.floats(0.05, 1.5),
        "pm_cost": st.floats(0.5, 4),
        "failure_cost": st.floats(1, 30),
    }
)
SHAPES = [
    {"series": ["a", "b", "c"]},
    {"parallel": ["a", "b", "c"]},
    {"k": 2, "of": ["a", "b", "c"]},
    {"series": ["a", {"parallel": ["b", "c"]}]},
    {"parallel": [{"copies": 2, "of": {"series": ["a", "b"]}}, "c"]},
]


@settings(max_examples=40)
@given(
    st.tuples(WEARING, WEARING, WEARING),
    st.sampled_from(SHAPES),
    st.floats(0.02, 0.98),
    st.sampled_from([0, 0, 20]),
)
def test_no_plan_on_a_full_grid_beats_the_optimum(components, block, strictness, outage_cost):
    system = {"components": dict(zip("abc", components, strict=True)), "structure": block}
    system["outage_cost"] = outage_cost
    plant = Evaluator(System.model_validate(system)).formulas(Plan(), ["age"] * 3)
    axis = np.r_[np.geomspace(0.01, 0.5, 6), np.geomspace(0.7, 80, 36)]
    floors = [part["repair"]["value"] + part["pm_downtime"] for part in components]
    wears = [part["life"]["shape"] > 1 for part in components]
    axes = [
        np.r_[axis[(axis >= floor) & worn], np.inf]
        for floor, worn in zip(floors, wears, strict=True)
    ]
    every = plant.evaluate(np.array(list(itertools.product(*axes))).T)
    target = float(np.interp(strictness, [0, 1], [every.up[every.cost.argmin()], every.up.max()]))
    metrics = plan(system, min_availability=target, **EACH).metrics
    assert metrics["feasible"]
    assert metrics["cost_rate"] <= every.cost[every.up >= target].min() * (1 + 1e-9)

    common = plant.evaluate_common(np.r_[np.geomspace(max(floors), 80, 5_000 * any(wears)), np.inf])
    target = float(np.quantile(common.up, 0.5 + strictness / 2))
    cost = plan(system, min_availability=target).metrics["cost_rate"]
    assert cost <= common.cost[common.up >= target].min() * (1 + 1e-9)


def test_a_target_that_does_not_bind_leaves_each_component_at_its_own_optimum():
    system = examples.system("six-component")
    for component in system["components"].values():
        component |= {"pm_cost": 1, "failure_cost": 5, "pm_downtime": 2}
    found = intervals(plan(system, min_availability=0.82, **EACH))
    for name, component in system["components"].items():
        alone = plan({"components": {name: component}, "structure": name}).metrics["interval"]
        assert found[name] == approx(alone, rel=1e-3)


def test_many_components_each_reach_the_optimum_of_one():
    unit = SLOW_REPAIR["components"]["u"] | {"pm_downtime": 12}
    alone = plan({"components": {"u": unit}, "structure": "u"}, min_availability=0.9745).metrics
    names = [f"u{i}" for i in range(80)]
    system = {"components": dict.fromkeys(names, unit), "structure": {"series": names}}
    metrics = plan(system, min_availability=0.9745**80, **EACH).metrics
    assert alone["availability"] == approx(0.9745)
    assert metrics["feasible"]
    assert metrics["cost_rate"] == approx(80 * alone["cost_rate"], rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("system", "inputs"),
    [
        ("six-component", FLOOR),
        ("six-component", FLOOR | EACH),
        ("lock-and-dam", {"min_availability": 0.86} | EACH),
    ],
)
def test_is_paes_comes_within_one_percent_of_the_default(system, inputs):
    evolved = plan(system, solver="is-paes", seed=1, **inputs).metrics
    assert evolved["feasible"]
    assert 1 - 1e-8 <= evolved["cost_rate"] / plan(system, **inputs).metrics["cost_rate"] <= 1.01


def test_is_paes_repeats_with_its_seed_alone():
    costs = [plan(UNIFORM, solver="is-paes", seed=seed).metrics["interval"] for seed in (1, 1, 2)]
    assert costs[0] == costs[1] != costs[2]


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"interval": {"motr": 1}}, "interval.motr: is not a component; did you mean 'motor'"),
        ({"interval": {"motor": -1}}, "interval.motor: must be above 0"),
        ({"min_interval": 9, "max_interval": 8}, "min_interval: must not be above the longest"),
        ({"interval": 0}, "interval: must be above 0"),
        ({"schedule": "together"}, "schedule: together needs the block policy"),
        ({"min_availability": 90}, "min_availability: must be at most 1"),
    ],
)
def test_incoherent_plans_are_refused(inputs, message):
    with pytest.raises(ScenarioError, match=message):
        plan(FASTER, **inputs)


@pytest.mark.slow
def test_policies_side_by_side_name_the_cheapest_that_meets_the_target():
    compared = alternatives.by_policy(analytics.run(analytics.load(SIX)))
    costs = compared.table.set_index("plan")["cost_rate"]
    assert len(costs) == 6
    assert costs["On set dates, staggered"] == approx(111.3652827, rel=1e-5)
    assert costs.index[0] == costs[compared.table["feasible"].to_numpy()].idxmin()
    assert compared.verdict.startswith(f"“{costs.index[0]}” wins")


def test_run_to_failure_wins_where_nothing_wears():
    assert alternatives.by_policy(solve("san")).verdict.startswith("“Run to failure” wins")
