import numpy as np
import pytest
from pytest import approx

from analytics.analyses.preventive import alternatives
from analytics.analyses.simulation import check_by_simulation as check
from tests.analytics.analyses.test_preventive import plan, weibull
from tests.analytics.optimise.test_advice import exponential, said, typed

SPREAD = {"policy": "block", "schedule": "spread"}
PUMP = {
    "life": weibull(3, 10_000),
    "repair": exponential(72),
    "pm_downtime": 24,
    "pm_cost": 1000,
    "failure_cost": 8000,
}
TWINS = {"components": {"pump": PUMP}, "structure": {"parallel": [{"copies": 2, "of": "pump"}]}}


def test_twins_half_a_cycle_apart_match_the_reference():
    metrics = plan(TWINS, interval=3000, **SPREAD).metrics
    assert metrics["unavailability"] == approx(7.183594073e-06, rel=1e-3)
    assert metrics["cost_rate"] == approx(0.8024886231, rel=1e-4)


@pytest.mark.parametrize("interval", [0.4, 7, 60])
def test_exponential_units_in_any_diagram_match_their_closed_form_round_the_cycle(interval):
    figures = {"a": (9, 1, 0.5), "b": (5, 2, 0.2), "c": (40, 1, 0.1)}
    components = {
        name: {"life": exponential(life), "repair": exponential(repair), "pm_downtime": stop}
        for name, (life, repair, stop) in figures.items()
    }
    components["c"]["shared"] = True
    trains = [{"series": ["a", "c"]}, {"series": ["a", "b"]}, {"series": ["c", "b", "a"]}]
    system = {"components": components, "structure": {"parallel": trains}}
    length, steps = interval + 0.5, 300_000
    time = (np.arange(steps) + 0.5) / steps * length

    def up(name, turn):
        life, repair, stop = figures[name]
        age = (time - turn * length) % length - stop
        down = repair / (life + repair) * -np.expm1(-age * (1 / life + 1 / repair))
        return np.where(age < 0, 0, 1 - down)

    def works(a0, a1, a2, b0, b1, c):
        return 1 - (1 - a1 * b0) * (1 - c * (1 - (1 - a0) * (1 - a2 * b1)))

    units = [("a", 0), ("a", 1 / 3), ("a", 2 / 3), ("b", 0), ("b", 1 / 2), ("c", 0)]
    ups = [up(*unit) for unit in units]
    unplanned = sum(
        (works(*ups) - works(*ups[:i], 0, *ups[i + 1 :])).mean() / figures[name][0]
        for i, (name, _) in enumerate(units)
    )
    falls = np.roll(works(*ups), 1) - works(*ups)
    result = plan(system, interval=interval, **SPREAD)
    metrics = result.metrics
    assert metrics["unavailability"] == approx(1 - works(*ups).mean(), rel=2e-3)
    assert metrics["unplanned_outage_rate"] == approx(unplanned, rel=2e-3)
    planned = metrics["outage_rate"] - metrics["unplanned_outage_rate"]
    assert planned == approx(falls[falls > 2e-4].sum() / length, rel=2e-3)
    assert result.tables["intervals"]["downtime_share"].sum() == approx(1)


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["age", "block"])
def test_staggered_twins_are_pointed_to_a_spread_plan_that_reaches_their_target(policy):
    result = plan(TWINS, policy=policy, min_availability=0.99999)
    assert not result.metrics["feasible"]
    assert "in service at once" in said(result)
    interval = typed(said(result).partition("reach the target: every ")[2])
    assert plan(TWINS, interval=interval, min_availability=0.99999, **SPREAD).metrics["feasible"]
    assert alternatives.by_policy(result).verdict.startswith("“On set dates, in turns” wins")


@pytest.mark.parametrize("target", [None, 1 - 1e-12])
def test_spread_is_not_offered_where_it_is_not_needed_or_falls_short(target):
    warnings = said(plan(TWINS, policy="block", interval=3000, min_availability=target))
    assert "in service at once" in warnings
    assert "spread" not in warnings


def test_backups_of_different_names_are_said_to_clash():
    system = {
        "components": {"a": PUMP, "b": PUMP, "c": PUMP},
        "structure": {"series": [{"parallel": ["a", "b"]}, {"parallel": ["c", "c"]}]},
    }
    result = plan(system, interval=3000, **SPREAD)
    assert result.metrics["unavailability"] == approx(24 / 3024, rel=2e-3)
    assert "so a and b are in service at once" in said(result)


@pytest.mark.slow
def test_a_simulation_of_a_spread_plan_agrees():
    assert check(plan("six-component", interval=60, **SPREAD)).verdict == "agrees"
