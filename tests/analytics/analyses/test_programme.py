"""The programme's rules, on plants that are typed in."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate

from analytics import ScenarioError
from tests.support import solve

BELT = {"life": {"dist": "weibull", "shape": 3, "scale": 400}, "pm_cost": 500, "failure_cost": 5000}
RENEWAL = {"name": "Replace belt", "task": "age", "interval": 365, "components": ["belt"]}
GREASE = {"name": "Grease", "interval": 30, "cost": 15, "components": ["belt"]}


def asked(belt=BELT, jobs=(RENEWAL, GREASE), units=4, **inputs):
    structure = {"series": [{"copies": units, "of": "belt"}]}
    system = {"components": {"belt": belt}, "structure": structure, "jobs": list(jobs)}
    base = {"analysis": "preventive", "policy": "mixed", "time_unit": "day", "system": system}
    return solve(base, **inputs)


def row(result, job="Replace belt"):
    return result.tables["programme"].set_index("job").loc[job]


def cost_by_age(age):
    def lasts(time):
        return np.exp(-((time / 400) ** 3))

    return (500 * lasts(age) + 5000 * (1 - lasts(age))) / integrate.quad(lasts, 0, age)[0]


def fitted(failures, error, **more):
    evidence = {"failures": failures, "watched": 2e4, "mean_life": 357.19, "covered": 365}
    evidence |= {"scale_error": error, "shape_error": error, "correlation": 0.0}
    return BELT | {"evidence": evidence | more}


def test_a_usual_interval_is_within_three_percent_of_the_best():
    result = asked()
    interval, best = row(result)["interval"], min(map(cost_by_age, range(60, 365)))
    assert interval in (152, 182) and cost_by_age(interval) < 1.03 * best
    assert result.metrics["cost_rate"] == approx(4 * (cost_by_age(interval) + 15 / 30))
    assert row(result)["saving"] == approx(4 * (cost_by_age(365) - cost_by_age(interval)))


def test_a_change_needs_eight_chances_in_ten():
    near = [RENEWAL | {"interval": 230}]
    assert row(asked(fitted(200, 0.03), near))["change"] == "shorten"
    unsure = row(asked(fitted(5, 0.5), near))
    assert unsure["change"] == "keep" and "would settle it" in unsure["reason"]


def test_a_job_is_stretched_a_step_at_a_time_and_a_required_one_never():
    often = RENEWAL | {"interval": 40}
    assert 40 < row(asked(jobs=[often]))["interval"] <= 60
    assert row(asked(fitted(2, 0.1), [often]))["interval"] == 49
    assert row(asked(jobs=[often | {"required": True}]))["change"] == "keep"


def test_with_no_failure_cost_the_job_stays_and_nothing_is_saved():
    result = asked(BELT | {"failure_cost": 0})
    assert (row(result)["change"], result.metrics["saving_rate"]) == ("keep", 0)
    assert any("failure cost" in text for text in result.warnings)


def test_a_target_and_a_longest_interval_are_kept_to():
    timed = BELT | {"repair": {"dist": "fixed", "value": 5}, "pm_downtime": 0.1}
    free = asked(timed).metrics["availability"]
    assert asked(timed, min_availability=free + 1e-3).metrics["feasible"]
    assert row(asked(max_interval=100))["interval"] == 91


def test_any_plan_pays_for_routine_work_and_other_policies_say_what_they_risk():
    assert asked(interval=200).metrics["cost_rate"] == approx(4 * (cost_by_age(200) + 15 / 30))
    assert any("takes every fitted life as true" in text for text in asked(policy="age").warnings)


def test_a_job_on_an_unknown_component_is_refused_by_its_field():
    with pytest.raises(ScenarioError, match=r"jobs.*components.*'belts' is not a component"):
        asked(jobs=[GREASE | {"components": ["belts"]}])


def bare(belt, **inputs):
    system = {"components": {"belt": belt}, "structure": "belt"}
    return solve({"analysis": "preventive", "policy": "mixed", "system": system}, **inputs)


def test_a_service_time_with_no_service_cost_is_not_planned_as_free():
    result = bare(BELT | {"pm_cost": 0, "pm_downtime": 0.2})
    assert result.tables["intervals"]["interval"].isna().all()
    assert any("Give a service cost" in text for text in result.warnings)


def test_jobs_that_a_rule_demands_are_not_free_in_silence():
    result = bare(
        {"life": {"dist": "exponential", "mean": 900}, "failure_cost": 50}, max_interval=9
    )
    assert any("free" in text for text in result.warnings)


def test_a_missing_failure_cost_is_no_saving_in_a_plant_without_jobs_either():
    assert bare(BELT | {"failure_cost": 0, "serviced_every": 90}).metrics["saving_rate"] == 0
