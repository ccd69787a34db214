"""A plan of jobs: what it may hold, and that any question takes it back."""

import json

import pytest
from pytest import approx

import analytics
from analytics import Job, Plan, ScenarioError, examples
from analytics.model.editing import settings
from tests.analytics.optimise.test_tasks import BEARING, BELT, LINE, TRIP
from tests.support import solve

PLANT = {"system": LINE, "time_unit": "day"}
CALENDAR = PLANT | {"analysis": "calendar", "start": "2027-01-01"}


def cost_of(*jobs, system=LINE):
    plan = {"jobs": list(jobs)}
    return solve({"analysis": "preventive", "system": system, "plan": plan}).metrics["cost_rate"]


@pytest.mark.parametrize(
    "rules",
    [
        {"policy": "mixed"},
        {"policy": "minimal-repair"},
        {"policy": "block", "schedule": "together"},
        {"policy": "block", "schedule": "spread"},
    ],
    ids=str,
)
def test_every_question_takes_back_the_plan_that_a_result_carries(rules):
    advice = solve(PLANT, analysis="preventive", **rules)
    cost, plan = advice.metrics["cost_rate"], json.loads(json.dumps(advice.to_dict()["plan"]))
    for analysis in ("preventive", "availability"):
        again = solve(PLANT, analysis=analysis, plan=plan)
        assert again.metrics["cost_rate"] == approx(cost)
        assert again.plan == advice.plan
    runs = solve(
        PLANT, analysis="simulation", plan=advice.plan, start="settled", horizon=2e4
    ).metrics
    assert runs["cost_rate"] == approx(cost, abs=4 * runs["cost_rate_se"])
    assert solve(CALENDAR, plan=plan).plan == advice.plan
    linked = analytics.load(analytics.link(advice.scenario.following(advice.plan)))
    assert linked.plan == advice.plan


def test_faster_repairs_can_be_priced_under_a_plan():
    plan = Plan(jobs=[Job(interval=150, components=["belt"])])
    options = {"bearing": {"scale": 10, "effort": 2}}
    asked = PLANT | {"analysis": "investment", "options": options, "min_availability": 0.993}
    result, planned = solve(asked, plan=plan), solve(PLANT, analysis="availability", plan=plan)
    assert result.metrics["baseline_availability"] == approx(planned.metrics["availability"])
    assert result.metrics["availability"] == approx(0.993, abs=1e-5)
    assert result.metrics["cost"] < solve(asked).metrics["cost"]


def test_a_job_that_renews_several_components_is_paid_for_once():
    parts = {"belt": BELT, "pulley": BELT | {"pm_cost": 900}}
    system = {"components": parts, "structure": {"series": list(parts)}}
    job = {"task": "block", "interval": 99.8, "components": list(parts)}
    assert cost_of(job, system=system) - cost_of(job | {"cost": 500}, system=system) == approx(
        700 / 100
    )


def test_routine_work_renews_nothing_and_is_in_every_cost_and_the_calendar():
    jobs = [
        Job(task="routine", interval=30, components=["bearing"], name="Grease", cost=15),
        Job(task="routine", interval=7, name="Walk round", cost=14),
    ]
    extra = 2 * 15 / 30 + 14 / 7
    assert cost_of(*jobs) == approx(cost_of() + extra)
    runs = [
        solve(PLANT, analysis="simulation", horizon=100, plan=plan).metrics["cost_rate"]
        for plan in (Plan(), Plan(jobs=jobs))
    ]
    assert runs[1] == approx(runs[0] + extra)

    done = [{"unit": "bearing #1", "task": "routine", "job": "Grease"}]
    result = solve(CALENDAR, plan=Plan(jobs=jobs), years=1, done=done)
    counts = result.tables["jobs"].groupby(["task", "job", "unit"]).size()["routine"].to_dict()
    assert counts == {
        ("Grease", "bearing #1"): 11,
        ("Grease", "bearing #2"): 12,
        ("Walk round", "Plant"): 52,
    }
    spent = result.metrics["total_cost"] - result.metrics["baseline_total_cost"]
    assert spent == approx(23 * 15 + 52 * 14)


def test_today_is_each_components_present_service_and_test():
    parts = {"belt": BELT | {"serviced_every": 90}, "bearing": BEARING, "trip": TRIP}
    system = analytics.System(components=parts, structure={"series": list(parts)})
    jobs = [(job.task, job.interval, job.components) for job in Plan.today(system).jobs]
    assert jobs == [("age", 90, ["belt"]), ("test", 182, ["trip"])]


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"jobs": [{"interval": 9, "components": ["blet"]}]}, r"jobs.0.components: .*'belt'"),
        ({"jobs": [{"interval": 9}]}, "jobs.0.components: must name a component"),
        ({"jobs": [{"interval": 9, "components": ["belt"]}] * 2}, "jobs.1.components: .*already"),
        ({"jobs": [{"task": "test", "interval": 9, "components": ["belt"]}]}, "no test_interval"),
        ({"jobs": [{"interval": 9, "components": ["belt"]}], "schedule": "together"}, "schedule: "),
    ],
)
def test_a_plan_that_cannot_be_is_refused_by_field(inputs, message):
    with pytest.raises(ScenarioError, match=f"^plan.*{message}"):
        solve(PLANT, analysis="preventive", plan=inputs)


def test_a_plan_and_an_interval_are_not_given_together():
    with pytest.raises(ScenarioError, match="interval: cannot be given beside a plan"):
        solve(PLANT, analysis="preventive", plan={}, interval=9)


def test_a_jobs_interval_takes_a_unit():
    plan = {"jobs": [{"interval": "6 weeks", "components": ["belt"]}]}
    assert solve(PLANT, analysis="availability", plan=plan).plan.jobs[0].interval == 42


def test_a_rename_reaches_all_that_names_a_component_or_its_units():
    before = {
        "tasks": {"a": "inspect", "a b": "age"},
        "plan": {"jobs": [{"interval": 9, "components": ["a", "a b"]}]},
        "done": [{"unit": "a #2"}, {"unit": "a b"}],
    }
    assert settings.renamed(before, "a", "z", has_tags=False) == {
        "tasks": {"z": "inspect", "a b": "age"},
        "plan": {"jobs": [{"interval": 9, "components": ["z", "a b"]}]},
        "done": [{"unit": "z #2"}, {"unit": "a b"}],
    }
    assert settings.renamed(before, "a", "z", has_tags=True)["done"] == before["done"]


def test_a_calendar_with_the_plants_plan_is_kept_without_it():
    plan = examples.settings("six-component") | {"analysis": "preventive"}
    calendar = {"analysis": "calendar", "years": 3}
    following = calendar | settings.plan_inputs(plan)
    assert settings.as_kept({"preventive": plan, "calendar": following})["calendar"] == calendar
    own = following | {"min_availability": 0.5}
    assert settings.as_kept({"preventive": plan, "calendar": own})["calendar"] == own
