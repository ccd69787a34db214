import numpy as np
import pytest

from analytics.analyses.saving.lives import Lives, work_rates
from analytics.errors import ScenarioError
from analytics.model import Component
from analytics.model.tasks import Age, Block
from tests.support import solve

TRUCK = {
    "life": {"dist": "weibull", "shape": 2.5, "scale": 150},
    "failure_cost": 3_000,
    "pm_cost": 2_000,
    "tags": ["a", "b", "c"],
}
TIMED = {"repair": {"dist": "exponential", "mean": 1}, "pm_downtime": 2}
PARTIAL, USED = {"restoration": 0.3}, {"relative_use": {"a": 0.4, "c": 2.5}}
NEVER = {"truck": None}


def fleet(analysis, truck, system=(), **inputs):
    truck = TRUCK | truck
    structure = {"series": [{"copies": len(truck["tags"]), "of": "truck"}]}
    system = {"components": {"truck": truck}, "structure": structure, **dict(system)}
    return solve({"analysis": analysis, "system": system, "time_unit": "day"} | inputs)


def calendar(truck, **inputs):
    return fleet("calendar", truck, start="2027-01-01", **inputs)


@pytest.mark.parametrize(
    ("truck", "policy", "interval"),
    [
        (PARTIAL, "age", NEVER),
        (PARTIAL, "age", 180.5),
        (PARTIAL, "block", 180.5),
        (USED, "age", 120),
        (USED, "block", 180.5),
        (PARTIAL | USED, "age", NEVER),
        (PARTIAL | USED, "block", 180.5),
        (USED | {"warning_time": 30, "inspection_cost": 20}, "inspect", 25),
    ],
)
def test_formulas_simulation_and_calendar_agree(truck, policy, interval):
    truck, plan = truck | TIMED, {"policy": policy, "interval": interval}
    long_run = fleet("preventive", truck, **plan).metrics
    played = fleet("simulation", truck, horizon=40_000, runs=100, start="settled", **plan).metrics
    assert played["cost_rate"] == pytest.approx(long_run["cost_rate"], rel=0.008)
    assert 1 - played["availability"] == pytest.approx(long_run["unavailability"], rel=0.02)
    settled = calendar(truck, years=8, **plan).tables["budget"]["cost"][3:]
    assert settled.mean() / 365 == pytest.approx(long_run["cost_rate"], rel=0.015)


@pytest.mark.parametrize("truck", [PARTIAL, USED])
def test_crews_and_hidden_failures_do_not_lose_either_field(truck):
    """With instant repairs and all but instant tests, neither changes the failures."""
    alone = fleet("availability", truck).metrics["cost_rate"]
    tested = fleet("availability", truck | {"test_interval": 0.01}).metrics["cost_rate"]
    crewed = fleet("availability", truck, {"crews": 1}).metrics["cost_rate"]
    assert (tested, crewed) == pytest.approx((alone, alone), rel=0.015)


@pytest.mark.parametrize("interval", [NEVER, 900])
def test_the_simulator_and_the_budget_start_from_the_same_virtual_ages(interval):
    truck = PARTIAL | USED | {"ages": [0, 130, 700]}
    solved = calendar(truck, years=1, interval=interval).tables["budget"]["failures"][0]
    played = calendar(truck, system={"crews": 1}, years=1, interval=interval).tables["budget"]
    assert played["failures"][0] == pytest.approx(solved, rel=0.01)


def test_use_alone_is_a_shorter_life_from_new():
    one = TIMED | {"tags": ["a"]}
    used = fleet("availability", one | {"relative_use": {"a": 3}}, time=200).metrics
    shorter = one | {"life": TRUCK["life"] | {"scale": 50}}
    expected = fleet("availability", shorter, time=200).metrics
    assert used == pytest.approx(expected, rel=0.01)


def test_each_unit_falls_due_and_fails_by_its_own_use():
    result = calendar(USED | {"ages": [20, 20, 20]}, years=1, interval=120)
    first = result.tables["jobs"].groupby("unit")["time"].min()
    assert first.to_dict() == pytest.approx({"a": 250, "b": 100, "c": 40})
    chance = result.tables["risks"].set_index("unit")["failure_chance"]["a"]
    assert chance == pytest.approx(1 - np.exp((20 / 150) ** 2.5 - (166 / 150) ** 2.5))
    assert not any("standby" in warning for warning in result.warnings)


def test_many_unlike_uses_cost_what_each_would_alone():
    uses = np.geomspace(0.3, 3, 300)
    tags = [f"T{number}" for number in range(len(uses))]
    many = {"tags": tags, "relative_use": dict(zip(tags, uses.tolist(), strict=True))}
    patched = fleet("preventive", many | {"restoration": 0}, policy="block", interval=100)
    exact = (2_000 + 3_000 * (uses * 100 / 150) ** 2.5).sum() / 100
    assert patched.metrics["cost_rate"] == pytest.approx(exact, rel=3e-3)
    failures = calendar(many, years=5, interval=NEVER).tables["budget"]["failures"][4]
    assert failures == pytest.approx(365 * uses.sum() / 133.09, rel=3e-3)


def test_faster_repairs_go_by_the_time_between_failures():
    truck = PARTIAL | USED | TIMED
    options = {"truck": {"scale": 100, "effort": 1}}
    found = fleet("investment", truck, options=options, min_availability=0.99).metrics
    today = fleet("availability", truck).metrics["availability"]
    assert found["baseline_availability"] == pytest.approx(today)


def test_stock_follows_the_failures_that_partial_repairs_bring():
    truck = PARTIAL | USED | {"lead_time": 0.01, "holding_cost": 1}
    plain = fleet("availability", PARTIAL | USED).metrics["cost_rate"]
    assert fleet("stock", truck).metrics["cost_rate"] == pytest.approx(plain, rel=0.01)


@pytest.mark.parametrize("shapes", [None, np.array([[2.5]])])
def test_plausible_lives_work_as_the_plan_does(shapes):
    part, intervals = Component(**TRUCK | PARTIAL | USED), np.array([60, 400, np.inf])
    lives = Lives(part.life, np.ones((1, 1)), shapes)
    for task in (Age, Block):
        plans = [NEVER if np.isinf(each) else float(each) for each in intervals]
        results = [fleet("preventive", PARTIAL | USED, policy=task.name, interval=p) for p in plans]
        costs = 3 * np.array([3_000, 2_000]) @ work_rates(part, lives, task, intervals)[:, 0]
        assert costs == pytest.approx([r.metrics["cost_rate"] for r in results], rel=5e-3)


def test_no_restoration_gives_the_minimal_repair_optimum_and_a_warning():
    result = fleet("preventive", {"restoration": 0, "tags": ["a"]}, policy="mixed")
    best = 150 * (2_000 / (3_000 * 1.5)) ** (1 / 2.5)
    assert result.tables["intervals"]["interval"][0] == pytest.approx(best, rel=1e-3)
    assert result.summary.startswith("Overhaul it every")
    assert result.metrics["cost_rate"] < result.metrics["baseline_cost_rate"] < np.inf
    assert any("no finite long run" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "other",
    [
        {"warning_time": 9},
        {"common_cause": 0.1},
        {"life": {"dist": "uniform", "low": 0, "high": 9}},
        {"life": TRUCK["life"] | {"shape": 200}},
    ],
)
def test_what_cannot_be_worked_out_is_refused(other):
    with pytest.raises(ScenarioError, match=r"truck\.restoration: cannot be below 100%"):
        fleet("availability", PARTIAL | other)


def test_what_is_left_out_is_said():
    def warnings(*arguments, **inputs):
        return " ".join(fleet(*arguments, **inputs).warnings)

    assert "no unit has" in warnings("availability", {"relative_use": {"z": 2}})
    assert "only patches" in warnings("preventive", PARTIAL, policy="minimal-repair")
    assert "relative_use is left out" in warnings("structure", USED, time=9)
    early = {"restoration": 0.05, "life": TRUCK["life"] | {"shape": 0.5}}
    assert "ever less often" in warnings("availability", early)
    backed_up = {"structure": {"parallel": [{"copies": 3, "of": "truck"}]}}
    assert "have backups" in warnings("availability", USED | TIMED, backed_up)
    assert not warnings("availability", USED | TIMED)
