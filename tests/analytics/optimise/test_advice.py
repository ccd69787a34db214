"""The rules that keep the best plan from being absurd."""

import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import analytics
from analytics.analyses.preventive import alternatives
from analytics.wording.tables import readable_tables
from tests.analytics.analyses.test_preventive import EACH, intervals, one_unit, plan, weibull
from tests.support import solve

POLICIES = ["age", "block", "minimal-repair"]


def exponential(mean):
    return {"dist": "exponential", "mean": mean}


PUMP = {"life": weibull(1.95, 423), "repair": exponential(0.6), "pm_cost": 900, "failure_cost": 6e3}
STATION = {
    "components": {"valve": {"life": exponential(2000), "repair": exponential(0.5)}, "pump": PUMP},
    "structure": {"series": ["valve", {"parallel": ["pump", "pump"]}]},
}
BEARING = one_unit(
    {"dist": "lognormal", "mu": 1.6094, "sigma": 0.42},
    repair=exponential(0.02),
    pm_downtime=0.005,
    pm_cost=1000,
    failure_cost=8000,
)


def said(result):
    return " ".join([result.summary, *result.warnings])


def typed(text):
    return None if text == "never" else float(text.split()[0].replace(",", ""))


@pytest.mark.parametrize("solver", ["auto", "is-paes"])
@pytest.mark.parametrize("policy", POLICIES)
def test_a_target_out_of_reach_gets_a_sane_plan_and_names_the_limit(policy, solver):
    result = plan(STATION, policy=policy, solver=solver, min_availability=0.9999, **EACH)
    assert not result.metrics["feasible"]
    assert intervals(result) == {"pump": approx(145, rel=0.05)}
    assert result.metrics["unavailability"] == approx(1.001 * 0.5 / 2000.5, rel=1e-4)
    assert "The limit is set by valve," in result.summary


def test_patching_a_lognormal_bearing_stops_at_its_first_dip_and_does_not_win():
    result = plan(BEARING, policy="minimal-repair")
    assert result.metrics["interval"] == approx(2.224553107, rel=1e-3)
    assert alternatives.by_policy(result).verdict.startswith("“By age” wins")


def test_patching_that_gets_ever_cheaper_stops_at_twenty_lives_and_says_so():
    result = plan(one_unit({"dist": "lognormal", "mu": 0, "sigma": 1}), policy="minimal-repair")
    assert result.metrics["interval"] == approx(20 * math.exp(0.5))
    assert "keep patching" in said(result)


@pytest.mark.parametrize("inputs", [{}, EACH])
def test_a_service_with_no_cost_and_no_time_is_asked_about_not_planned(inputs):
    result = plan(one_unit(weibull(2.5), pm_cost=0), **inputs)
    assert intervals(result) == {}
    assert "Give a service cost or a service time for u" in said(result)


def test_a_perfect_answer_from_blank_figures_asks_for_them():
    result = plan(one_unit(exponential(100), failure_cost=0), min_availability=0.99)
    assert (result.metrics["cost_rate"], result.metrics["availability"]) == (0, 1)
    assert [warning.partition(":")[0] for warning in result.warnings] == [
        "Give a failure cost for u",
        "Give a repair time for u",
    ]


def test_a_required_service_that_is_no_use_is_done_as_seldom_as_allowed():
    result = plan(STATION, policy="block", max_interval=365, min_availability=0.9999, **EACH)
    assert intervals(result)["valve"] == 365


def test_the_shortest_interval_is_a_repair_and_a_service_unless_one_is_given():
    system = one_unit(weibull(2.5), pm_cost=0, pm_downtime=2, repair=exponential(5))
    system |= {"downtime_cost": 1e-9}  # or else its service would have no price at all
    assert plan(system).metrics["interval"] == approx(7)
    assert "almost without a break" in said(plan(system))
    assert plan(system, min_interval=600).metrics["interval"] == approx(600)
    assert plan(system, min_interval=1).metrics["interval"] == approx(1)


def test_a_given_plan_stands_whatever_the_bounds():
    result = plan(STATION, interval=0.01, min_interval=30)
    assert intervals(result) == {"valve": 0.01, "pump": 0.01}
    assert "sooner than the 30 time units allowed" in said(result)


def test_a_dear_target_is_set_against_the_cheap_plan():
    system = one_unit(weibull(2.5), repair=exponential(50))
    cheap, dear = plan(system), plan(system, min_availability=0.999)
    times = dear.metrics["cost_rate"] / cheap.metrics["cost_rate"]
    assert f"{times:.2g} times dearer" in said(dear)
    assert f"gives {cheap.show('availability')} availability" in said(dear)
    assert not plan(system, min_availability=0.99).warnings


def test_the_range_within_one_percent_matches_a_scan():
    result = plan(one_unit(weibull(2.5)))
    ages = np.arange(1, 1001)
    survival = np.exp(-((ages / 1000) ** 2.5))
    cost = (survival + 5 * (1 - survival)) / (np.cumsum(survival) + (1 - survival) / 2)
    near = ages[cost <= 1.01 * cost.min()]
    low, high = map(float, re.search(r"from (\d+) to (\d+)", result.summary).groups())
    assert (low, high) == approx((near[0], near[-1]), abs=1)


def test_a_life_that_ends_abruptly_is_not_rounded_up_to_its_end():
    assert plan(one_unit({"dist": "fixed", "value": 8})).show("interval") == "7.99 time units"


@pytest.mark.slow
def test_the_comparison_gives_the_real_reason_against_never_servicing():
    table = alternatives.by_policy(solve("six-component")).table.set_index("plan")
    never = table.loc[alternatives.RUN_TO_FAILURE]
    assert never["feasible"]
    assert never["ruled_out"] == "the longest interval allowed is 500 hours"
    assert table.index[-1] == alternatives.RUN_TO_FAILURE


@pytest.mark.slow
def test_nonstop_shutdowns_do_not_win_the_comparison():
    compared = alternatives.by_policy(plan(STATION, min_availability=0.9999, **EACH))
    assert "“By age” comes closest" in compared.verdict
    assert compared.table["plan"].iloc[-1] == "One shutdown for all"


def test_a_sweep_of_the_target_never_turns_absurd():
    scenario = {"analysis": "preventive", "system": STATION, **EACH}
    targets = {"min_availability": [0.99, 0.9997, 0.9999, 1]}
    assert analytics.sweep(scenario, targets, remember=False).table()["cost_rate"].max() < 25


MEAN = st.sampled_from([90, 400, 2000, 30_000])
LIFE = st.one_of(
    st.builds(weibull, st.sampled_from([3.5, 2, 1.3, 1, 0.7]), MEAN),
    st.builds(exponential, MEAN),
    st.builds(
        lambda median, sigma: {"dist": "lognormal", "mu": math.log(median), "sigma": sigma},
        MEAN,
        st.sampled_from([0.4, 1]),
    ),
)
FIGURES = {
    "repair": st.builds(exponential, st.sampled_from([0.5, 3, 20])),
    "pm_downtime": st.sampled_from([0.1, 1, 5]),
    "pm_cost": st.sampled_from([50, 900]),
    "failure_cost": st.sampled_from([6000, 400, 80_000]),
}
PART = st.builds(
    lambda part, left_out: {key: value for key, value in part.items() if key not in left_out},
    st.fixed_dictionaries({"life": LIFE, **FIGURES}),
    st.sets(st.sampled_from(list(FIGURES)), max_size=3),
)
PLANT = st.fixed_dictionaries(
    {
        "components": st.fixed_dictionaries(dict.fromkeys("abc", PART)),
        "structure": st.sampled_from(
            [
                {"series": ["a", "b", "c"]},
                {"series": ["a", {"parallel": ["b", "b"]}, "c"]},
                {"series": [{"k": 2, "of": ["a", "a", "a"]}, {"parallel": ["b", "c"]}]},
            ]
        ),
    },
    optional={"downtime_cost": st.just(5000), "outage_cost": st.just(2000)},
)
QUESTION = st.fixed_dictionaries(
    {
        "policy": st.sampled_from(POLICIES),
        "intervals": st.sampled_from(["per-component", "common"]),
        "min_availability": st.sampled_from([0.99, None, 0.95, 0.999, 0.9999]),
        "max_interval": st.sampled_from([None, None, None, 365]),
        "min_interval": st.sampled_from([None, None, None, 30]),
    }
)


def check_bounds(result):
    asked, found = result.scenario, intervals(result)
    parts = asked.system.components
    for name, part in parts.items():
        wears = part.life.dist == "lognormal" or getattr(part.life, "shape", 1) > 1
        is_priced = part.pm_cost or part.pm_downtime
        if wears and not is_priced:
            assert re.search(f"service cost or a service time for [^:]*\\b{name}\\b", said(result))
        if name not in found:
            assert not asked.max_interval
            continue
        life = (
            max(p.life.mean_time for p in parts.values())
            if asked.is_common
            else part.life.mean_time
        )
        assert found[name] >= (asked.min_interval or part.mean_repair + part.pm_downtime)
        assert found[name] <= (asked.max_interval or 20 * life)
        assert asked.is_common or asked.max_interval or (wears and is_priced)


def check_typed_back(result, ask):
    shown = {row[0]: typed(row[1]) for row in readable_tables(result, 9)[0].rows}
    plans = [shown]
    for name, *ends in result.shown.tables["leeway"].to_numpy():
        moved = shown if result.scenario.is_common else [name]
        plans += [shown | dict.fromkeys(moved, typed(end)) for end in ends]
    for by_hand in plans[:3]:
        metrics = ask(interval=by_hand).metrics
        assert metrics["feasible"] or not result.metrics["feasible"]
        assert metrics["cost_rate"] <= 1.01 * result.metrics["cost_rate"] * (1 + 1e-12)


def check_target(result, ask):
    metrics, cheap = result.metrics, ask(min_availability=None)
    if metrics["cost_rate"] > 2 * cheap.metrics["cost_rate"]:
        assert f"gives {cheap.show('availability')} availability" in said(result)
    if not metrics["feasible"]:
        table = result.tables["intervals"]
        worst = table["component"][table["downtime_share"].idxmax()]
        assert re.search(f"limit is set by [^.]*\\b{worst}\\b", result.summary)
        # Nothing is 0.1% better, and nothing as good is cheaper.
        assert not ask(min_availability=1 - metrics["unavailability"] / 1.00101).metrics["feasible"]
        rival = ask(min_availability=metrics["availability"]).metrics
        assert metrics["cost_rate"] <= rival["cost_rate"] * 1.001


@pytest.mark.slow
@settings(max_examples=30)
@given(PLANT, QUESTION)
def test_advice_on_ordinary_plants_with_figures_left_out_keeps_the_rules(system, question):
    def ask(**changes):
        return plan(system, **question | changes)

    result = ask()
    check_bounds(result)
    check_typed_back(result, ask)
    check_target(result, ask)
