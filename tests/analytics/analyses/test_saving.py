"""A plan against today's practice, checked by brute force and on simulated records."""

import copy
import math

import numpy as np
import pytest
from pytest import approx
from scipy import special

import analytics
from analytics.catalogue import validate
from analytics.distributions import Weibull
from analytics.engines import Evaluator
from dashboard.charts.preventive import main_chart
from tests.support import open_page, unescaped


def fitted(shape, scale, failures, *, correlation=0.25, **others):
    """A component with the errors that so many complete lives would leave."""
    life = Weibull(shape=shape, scale=scale)
    evidence = {
        "failures": failures,
        "watched": failures * life.mean_time,
        "mean_life": life.mean_time,
        "scale_error": 1.05 / shape / math.sqrt(failures),
        "shape_error": 0.78 / math.sqrt(failures),
        "correlation": correlation,
    }
    costs = {"pm_cost": 1_000, "failure_cost": 8_000}
    return {"life": life.model_dump(), "evidence": evidence} | costs | others


def constant(mean, failures, **others):
    evidence = {"failures": failures, "watched": failures * mean, "mean_life": mean}
    evidence["scale_error"] = 1 / math.sqrt(failures)
    life = {"dist": "exponential", "mean": mean}
    return {"life": life, "evidence": evidence, "pm_cost": 300, "failure_cost": 9_000} | others


def asked(components, structure=None, system=(), **inputs):
    plant = {"components": components, "structure": structure or {"series": list(components)}}
    labels = {"analysis": "preventive", "time_unit": "day", "currency": "$", "policy": "mixed"}
    return labels | {"system": plant | dict(system)} | inputs


def solve(data):
    return validate(data).solve()


def days(mean):
    return {"dist": "exponential", "mean": mean}


STATION = asked(
    {
        "pump": fitted(2.5, 400, 60, repair=days(20), pm_downtime=2, serviced_every=90),
        "belt": fitted(3, 200, 80, correlation=-0.5, repair=days(1), pm_downtime=0.2),
    },
    {"series": [{"parallel": ["pump", "pump"]}, "belt"]},
    {"outage_cost": 500, "downtime_cost": 4_000},
)


def cost_of(data, intervals, lives=(), **inputs):
    """By the full model, which is told nothing of today or of the records."""
    data = copy.deepcopy(data) | {"interval": intervals} | inputs
    for name, part in data["system"]["components"].items():
        part |= {"evidence": None, "serviced_every": None} | dict(lives).get(name, {})
    scenario = validate(data)
    return Evaluator(scenario.system).evaluate(scenario.given_plan()).cost


def drawn(part, rng, count=50_000):
    """Lognormal shapes and scales, less the shape's bias."""
    life, errors = part["life"], part["evidence"]
    rho, bias = errors["correlation"], errors["shape_error"] ** 2
    a, b = rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], count).T
    shapes = life["shape"] * np.exp(a * errors["shape_error"] - bias)
    return shapes, life["scale"] * np.exp(b * errors["scale_error"])


def by_hand(part, lives, age):
    """One unit's cost, share of time down, and stops."""
    shapes, scales = lives
    hazard = (age / scales) ** shapes
    run = scales * special.gamma(1 + 1 / shapes) * special.gammainc(1 / shapes, hazard)
    failed = 1 - np.exp(-hazard)
    down = failed * part["repair"]["mean"] + (1 - failed) * part["pm_downtime"]
    return (1_000 + 7_000 * failed) / (run + down), down / (run + down), 1 / (run + down)


def intervals_of(answer):
    return answer.tables["today"].set_index("component")["interval"].dropna().to_dict()


def test_today_costs_what_its_intervals_do_and_the_parts_add_up():
    answer = solve(STATION)
    metrics, table = answer.metrics, answer.tables["today"]
    assert metrics["today_cost_rate"] == approx(cost_of(STATION, {"pump": 90}))
    assert metrics["saving_rate"] == approx(metrics["today_cost_rate"] - metrics["cost_rate"])
    assert table["saving_rate"].sum() == approx(metrics["saving_rate"])
    assert table["plan_cost_rate"].sum() == approx(metrics["cost_rate"])
    assert answer.summary.startswith("This plan saves $")


@pytest.mark.parametrize("policy", ["block", "minimal-repair"])
def test_today_is_the_same_whatever_the_policy(policy):
    today = solve(STATION | {"policy": policy, "interval": 100}).metrics["today_cost_rate"]
    assert today == approx(cost_of(STATION, {"pump": 90}))


def test_without_today_or_evidence_nothing_is_added():
    plain = {"life": {"dist": "weibull", "shape": 2, "scale": 100}, "pm_cost": 1, "failure_cost": 9}
    for inputs in ({}, {"analysis": "calendar", "start": "2030-01-01", "years": 1}):
        answer = solve(asked({"pump": plain}, **inputs))
        assert not [m for m in answer.metrics if m.startswith(("today", "saving", "loss"))]
    assert "cost_rate" not in answer.metrics


def test_the_range_is_that_of_brute_force():
    parts, rng = STATION["system"]["components"], np.random.default_rng(1)
    lives = {name: drawn(part, rng) for name, part in parts.items()}

    def cost(pump, belt):
        pump_cost, pump_down, pump_stops = by_hand(parts["pump"], lives["pump"], pump)
        belt_cost, belt_down, belt_stops = by_hand(parts["belt"], lives["belt"], belt)
        down = 1 - (1 - pump_down**2) * (1 - belt_down)
        outages = 2 * pump_stops * pump_down * (1 - belt_down) + belt_stops * (1 - pump_down**2)
        return 2 * pump_cost + belt_cost + 500 * outages + 4_000 * down

    low, high = np.quantile(cost(90, np.inf) - cost(150, 80), [0.1, 0.9])
    metrics = solve(STATION | {"interval": {"pump": 150, "belt": 80}}).metrics
    ends = metrics["saving_rate_p10"], metrics["saving_rate_p90"]
    assert ends == approx((low, high), abs=0.05 * (high - low))


def test_intervals_tuned_to_thin_records_are_not_trusted_as_far_as_given_ones():
    data = asked({f"pump {n}": fitted(2, 400, 40, serviced_every=200) for n in range(7)})
    tuned = solve(data)
    given = solve(data | {"interval": intervals_of(tuned)})
    assert tuned.metrics["saving_rate_p90"] == approx(given.metrics["saving_rate_p90"])
    lowered = given.metrics["saving_rate_p10"] - tuned.metrics["saving_rate_p10"]
    # Where cost is quadratic in the error, the bias is twice the regret.
    assert lowered == approx(2 * tuned.tables["today"]["regret_rate"].sum(), rel=0.3)


def test_regret_is_that_of_brute_force():
    pump = fitted(2, 400, 60, repair=days(1), pm_downtime=0.1)
    answer = solve(asked({"pump": pump}))
    ages = np.r_[intervals_of(answer)["pump"], np.geomspace(60, 400, 60)]
    costs = by_hand(pump, drawn(pump, np.random.default_rng(2), 5_000), ages[:, None])[0]
    regret = np.mean(costs[0] - costs.min(axis=0))
    assert answer.tables["today"]["regret_rate"][0] == approx(regret, rel=0.1)


def test_doubt_that_cannot_change_the_decision_is_worth_nothing():
    vague = fitted(2, 50, 3, pm_cost=8_000)  # a service costs as much as a failure
    table = solve(asked({"vague": vague, "pump": fitted(2, 400, 20)})).tables["today"]
    regrets = table.set_index("component")["regret_rate"]
    assert regrets["vague"] == approx(0, abs=1e-6)
    assert regrets["pump"] > 0.05


def test_dropping_a_service_on_few_failures_may_be_a_loss_and_says_so():
    answer = solve(asked({"motor": constant(1_500, 2, serviced_every=180)}))
    assert answer.metrics["saving_rate"] == approx(300 / 180, rel=0.1)
    assert answer.metrics["saving_rate_p10"] < 0 < answer.metrics["loss_chance"]
    assert "from a loss of $" in answer.summary
    assert any("no longer servicing motor" in warning for warning in answer.warnings)


def test_a_changed_life_has_no_range():
    pump = fitted(2, 400, 10, serviced_every=30) | {"life": days(100)}
    answer = solve(asked({"pump": pump}))
    assert answer.metrics["saving_rate"] > 0
    assert "saving_rate_p10" not in answer.metrics
    assert any("no likely range" in warning for warning in answer.warnings)


def test_keeping_today_saves_nothing_for_certain():
    answer = solve(STATION | {"interval": {"pump": 90}})
    ends = [answer.metrics[f"saving_rate{end}"] for end in ("", "_p10", "_p90")]
    assert (ends, answer.metrics["loss_chance"]) == ([0, 0, 0], 0)
    assert answer.summary.startswith("This plan costs about the same as today's practice.")


@pytest.mark.parametrize("extra", [{"lead_time": 10}, {"capacity": 0.6}, {"warning_time": 20}])
def test_the_range_holds_beyond_independent_units_serviced_by_age(extra):
    """With doubt about one scale only, the range's ends are the savings at two known lives."""
    pump = fitted(2.5, 400, 12, repair=days(3), pm_downtime=0.5) | extra
    pump["evidence"] |= {"scale_error": 0.2, "shape_error": None}
    inputs = {"tasks": {"pump": "inspect"}} if "warning_time" in extra else {}
    plan = {"pump": 15 if inputs else 150}
    structure = {"parallel": ["pump", "pump"]} if "capacity" in extra else None
    data = asked({"pump": pump}, structure, {"downtime_cost": 2_000}, interval=plan, **inputs)
    metrics, savings = solve(data).metrics, []
    for z in (-1.2816, 1.2816):
        lives = {"pump": {"life": pump["life"] | {"scale": 400 * math.exp(0.2 * z)}}}
        savings.append(cost_of(data, {}, lives) - cost_of(data, plan, lives))
    ends = metrics["saving_rate_p10"], metrics["saving_rate_p90"]
    assert ends == approx(sorted(savings), rel=0.03)


def test_a_calendar_has_the_saving_of_its_plan():
    calendar = solve(STATION | {"analysis": "calendar", "start": "2030-01-01", "years": 1})
    plan = solve(STATION)
    for name in ("cost_rate", "saving_rate", "saving_rate_p10", "today_availability"):
        assert calendar.metrics[name] == approx(plan.metrics[name])
    assert calendar.summary.split(". ")[0] == plan.summary.split(". ")[0]


@pytest.mark.slow
@pytest.mark.parametrize("inputs", [{}, {"analysis": "calendar", "start": "2030-01-01"}])
def test_the_tabs_lead_with_the_saving(inputs):
    page = open_page("your-system", STATION | inputs)
    assert page.metric[0].label.startswith("Saving per")
    assert any("Better records of" in unescaped(note.value) for note in page.caption)
    assert any("today's practice costs" in unescaped(text.value) for text in page.markdown)


def test_a_missing_cost_is_no_reason_to_stop_servicing_a_part_that_wears():
    belt = fitted(3, 400, 30, serviced_every=300, pm_cost=0)
    parts = {"belt": belt, "sensor": constant(900, 30, serviced_every=180)}
    summary = solve(asked(parts, analysis="calendar", start="2030-01-01")).summary
    assert "Stop servicing sensor. Carry on as today with belt" in summary
    free = {"belt": belt | {"failure_cost": 0}}
    summary = solve(asked(free, analysis="calendar", start="2030-01-01")).summary
    assert summary.startswith("With no costs") and "Stop" not in summary and "$0" not in summary


def test_an_empty_calendar_says_why_and_claims_no_availability():
    parts = {name: constant(mean, 30) for name, mean in zip("abcd", (80, 10, 40, 20), strict=True)}
    app = open_page("your-system", asked(parts, analysis="calendar", start="2030-01-01"))
    text = unescaped(" ".join(said.value for said in app.markdown))
    assert "No part wears out" in text and "Failures cost most in b, d and c." in text
    assert {m.label: m.value for m in app.metric}["Availability"] == "not known"


@pytest.mark.parametrize("today", [{}, {"serviced_every": 300}])
def test_a_plan_claims_no_availability_without_repair_times(today):
    belt = {"life": {"dist": "weibull", "shape": 3, "scale": 400}, "failure_cost": 9, "pm_cost": 1}
    untimed = solve(asked({"belt": belt | today})).summary
    assert "every" in untimed and "vailability" not in untimed
    timed = belt | today | {"repair": {"dist": "exponential", "mean": 2}}
    assert "vailability" in solve(asked({"belt": timed})).summary


def test_the_chart_marks_today_s_practice():
    result = analytics.run(STATION | {"intervals": "per-component"}, remember=False)
    costs = {mark.name: mark.y[0] for mark in main_chart(result).data}
    ratio = result.metrics["today_cost_rate"] / result.metrics["cost_rate"]
    assert costs["Today's practice"] / costs["Recommended"] == approx(ratio) != 1


@pytest.mark.parametrize(("units", "is_warned"), [(10, False), (1_000, True)])
def test_a_whole_site_in_series_is_not_taken_at_its_word(units, is_warned):
    site = {"series": [{"copies": units, "of": "motor"}]}
    answer = solve(plan := asked({"motor": constant(999, 30, repair=days(1))}, site))
    assert answer.metrics["today_availability"] == approx(0.999**units)
    unserviced = solve({"analysis": "availability", "system": plan["system"]})
    for warnings in (answer.warnings, unserviced.warnings):
        assert any("every unit in series" in warning for warning in warnings) == is_warned
