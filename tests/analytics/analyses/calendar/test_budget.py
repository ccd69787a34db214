"""The budget against closed forms, and against a plain simulation of the listed calendar."""

import numpy as np
import pytest
from scipy import stats

from tests.analytics.analyses.calendar.plants import calendar, dates, warned, wearing
from tests.support import solve

RUNS, YEARS = 200_000, 4
REPAIR = {"repair": {"dist": "exponential", "mean": 0.04}, "pm_downtime": 0.01}
PLANT = {
    "pump": wearing(2.5, 1.6, 0.31, 1.4, **REPAIR),
    "fan": wearing(3.2, 2.4, 0.63, pm_cost=1500),
    "relay": wearing(1, 2, 0.5, failure_cost=400),
}
INTERVALS = {"pump": 0.83, "fan": 1.37}
SHUTDOWNS = [f"{year}-{month}-10" for year in range(2027, 2032) for month in ("03", "09")]


def simulate(result, keeps_dates):
    """Costs, failures and services by run and year. Each unit is followed from event to event."""
    rng, scenario, jobs = np.random.default_rng(1), result.scenario, result.tables["jobs"]
    cost, failures, services = np.zeros((3, RUNS, YEARS + 1))
    setup, runs, stops = scenario.setup_cost or 0, np.arange(RUNS), {}
    for unit in result.tables["risks"].itertuples():
        part = scenario.system.components[unit.component]
        interval = scenario.interval.get(unit.component, np.inf)
        listed = np.append(jobs["time"][jobs["unit"] == unit.unit], np.inf)
        shape, scale = part.life.shape, part.life.scale
        born, age = np.full(RUNS, -unit.age), unit.age
        while (born < YEARS).any():
            fails = born + scale * ((age / scale) ** shape + rng.exponential(size=RUNS)) ** (
                1 / shape
            )
            if scenario.policy == "block":
                due = listed[np.searchsorted(listed, born + 1e-9)]
            elif keeps_dates:
                due = listed[np.searchsorted(listed, born + interval / 2)]
            else:
                due = np.maximum(born + interval, 0)
            if part.warning_time:
                due = inspect(part, interval, born, age, fails, cost, rng)
            failed = fails < due
            year = np.minimum(np.minimum(fails, due) + 1e-9, YEARS).astype(int)
            failures[runs, year] += failed
            services[runs, year] += ~failed
            cost[runs, year] += np.where(failed, part.failure_cost, part.pm_cost - setup)
            for time in listed[:-1] if setup else ():
                stops[time] = stops.get(time, False) | (~failed & (due == time))
            repair = rng.exponential(part.mean_repair, RUNS)
            born, age = np.where(failed, fails + repair, due + part.pm_downtime), 0
    for time, is_held in stops.items():
        cost[:, int(time + 1e-9)] += setup * is_held
    return cost[:, :YEARS], failures[:, :YEARS], services[:, :YEARS]


def inspect(part, interval, born, age, fails, cost, rng):
    found = np.full(RUNS, np.inf)
    for count in range(int(age / interval) + 1, int((YEARS + age) / interval) + 2):
        time = born + count * interval
        is_held = (time < fails) & (time < found) & (time < YEARS)
        cost[is_held, time[is_held].astype(int)] += part.inspection_cost
        is_seen = (time > fails - part.warning_time) & (rng.random(RUNS) < part.detection)
        found = np.where(is_held & is_seen, time, found)
    return found


def check(result, keeps_dates):
    budget, (cost, failures, services) = result.tables["budget"], simulate(result, keeps_dates)
    assert budget["cost"].tolist() == pytest.approx(cost.mean(axis=0), rel=0.01)
    assert budget["failures"].tolist() == pytest.approx(failures.mean(axis=0), rel=0.01)
    assert budget["services"].tolist() == pytest.approx(services.mean(axis=0), rel=0.01)
    for column, share in (("cost_p10", 0.1), ("cost_p90", 0.9)):
        # A shared set-up counts at its mean, so an end of the range may be out by that much.
        ends, slack = budget[column].to_numpy(), 1 + (result.scenario.setup_cost or 0)
        assert ((cost < ends - slack).mean(axis=0) < share + 0.015).all()
        assert ((cost <= ends + slack).mean(axis=0) > share - 0.015).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    "inputs", [{}, {"setup_cost": 300}, {"shutdowns": SHUTDOWNS}], ids=["policy", "stops", "listed"]
)
def test_the_budget_matches_a_plain_simulation(inputs):
    check(calendar(PLANT, interval=INTERVALS, years=YEARS, **inputs), keeps_dates=bool(inputs))


@pytest.mark.slow
def test_the_block_policy_keeps_its_dates_and_skips_nothing():
    plant = {"pump": wearing(2.5, 1.2, 0.3, 0.5)}
    check(calendar(plant, policy="block", interval={"pump": 0.83}, years=YEARS), keeps_dates=True)


@pytest.mark.slow
@pytest.mark.parametrize(("interval", "downtime"), [(0.25, 0), (0.47, 0.02)])
def test_inspections_count_and_prevent_failures(interval, downtime):
    warns = {"warning_time": 0.3, "inspection_cost": 60, "detection": 0.6}
    plant = {"pump": wearing(1.5, 1.3, 0, 1.2, **warns, **REPAIR) | {"pm_downtime": downtime}}
    result = calendar(plant, policy="inspect", interval={"pump": interval}, years=YEARS)
    assert result.tables["jobs"]["task"].unique().tolist() == ["inspection"]
    check(result, keeps_dates=False)


def test_by_default_each_component_gets_its_best_task():
    plant = {"fan": wearing(1, 2, 0, warning_time=0.3, inspection_cost=20), "pump": PLANT["pump"]}
    tasks = calendar(plant).tables["jobs"].groupby("component")["task"].agg(set)
    assert tasks.to_dict() == {"fan": {"inspection"}, "pump": {"service"}}


def test_patched_units_fail_as_often_as_their_hazard_adds_up():
    result = calendar({"pump": wearing(2, 1, 0.5)}, policy="minimal-repair", interval=2, years=2)
    assert result.tables["budget"]["failures"].tolist() == pytest.approx([2, 4 - 1.5**2 + 0.25])


def test_a_five_year_budget_matches_a_separate_implementation():
    plant = {
        "pump": wearing(2.5, 4, 0.3, 1.45, 2.9, failure_cost=9000),
        "gearbox": wearing(3.2, 12, 9.5, pm_cost=8000, failure_cost=30000),
        "relay": wearing(1, 6, 2, 2, failure_cost=400),
    }
    result = calendar(plant, interval={"pump": 2.33}, discount_rate=0.06)
    assert result.metrics["total_cost"] == pytest.approx(42926.17, rel=1e-3)
    assert result.metrics["present_value"] == pytest.approx(37372.05, rel=1e-3)
    risks = result.tables["risks"].set_index("unit")["failure_chance"]
    assert risks["gearbox"] == pytest.approx(0.16368553)
    assert risks.is_monotonic_decreasing


@pytest.mark.parametrize("mean", [1e-4, 0.02, 3, 1e4])
def test_random_failures_are_a_poisson_stream_at_any_pace(mean):
    result = calendar({"relay": wearing(1, mean, 0)}, discount_rate=0.1, years=2)
    budget, yearly = result.tables["budget"], 6000 / mean
    assert budget["cost"].tolist() == pytest.approx([yearly] * 2, rel=2e-3)
    assert budget["cost_p90"][0] == pytest.approx(6000 * stats.poisson.ppf(0.9, 1 / mean), rel=0.02)
    discounted = yearly * (1 - 1.1**-2) / np.log(1.1)
    assert result.metrics["present_value"] == pytest.approx(discounted, rel=2e-3)
    assert result.metrics["baseline_present_value"] == result.metrics["present_value"]


@pytest.mark.parametrize("structure", ["series", "parallel"])
def test_late_years_cost_what_the_plan_does_in_the_long_run(structure):
    plant = {"a": wearing(2, 1, 0.1, **REPAIR), "b": wearing(2, 1.2, 0.4, **REPAIR)}
    costs = {"outage_cost": 3000, "downtime_cost": 200_000 if structure == "series" else 2e6}
    result = calendar(plant, {structure: ["a", "b"]}, costs, interval=0.7, years=15)
    plan = solve({"analysis": "preventive", "system": result.scenario.system, "interval": 0.7})
    last = result.tables["budget"].iloc[-5:].mean()
    assert last["cost"] == pytest.approx(plan.metrics["cost_rate"], rel=0.03)
    assert last["baseline_cost"] == pytest.approx(plan.metrics["baseline_cost_rate"], rel=0.03)


def test_a_service_costs_the_output_that_it_loses():
    plant = {"pump": wearing(9, 50, 0.2, 0.7, pm_downtime=0.01, capacity=0.6)}
    twins = {"parallel": [{"copies": 2, "of": "pump"}]}
    result = calendar(plant, twins, {"downtime_cost": 1e5}, interval=1, years=1)
    assert result.metrics["total_cost"] == pytest.approx(2 * (1000 + 0.4 * 0.01 * 1e5), rel=1e-3)


def test_a_move_costs_the_failures_that_the_delay_brings():
    plant, inputs = {"pump": wearing(3, 8, 2.5)}, {"interval": 3, "years": 2}
    before = calendar(plant, **inputs)
    after = calendar(plant, moves=[{"stop": "2027-07-02", "to": "2028-07-01"}], **inputs)
    assert dates(after, "pump") == ["2028-07-01"]

    def cost(service):
        failed = 1 - np.exp((2.5 / 8) ** 3 - ((2.5 + service) / 8) ** 3)
        return 6000 * (failed + ((2 - service) / 8) ** 3) + 1000 * (1 - failed)

    change = after.metrics["total_cost"] - before.metrics["total_cost"]
    assert change == pytest.approx(cost(1.5) - cost(0.5), rel=0.01)
    assert not warned(after, "moves")
