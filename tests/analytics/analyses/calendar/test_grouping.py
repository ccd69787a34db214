import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

from tests.analytics.analyses.calendar.plants import calendar, dates, warned, wearing

SEVEN = {
    "A": wearing(2.5, 24, 10.5),
    "B": wearing(3, 20, 8.77),
    "C": wearing(2, 30, 12.64),
    "D": wearing(3.5, 19, 7.16),
    "E": wearing(2.8, 26, 9.52),
    "F": wearing(4, 17, 4.75),
    "G": wearing(2.2, 35, 11.39),
}
TWINS = {"parallel": [{"copies": 2, "of": "pump"}]}
DAYS = np.arange(5 * 365) / 365


@pytest.mark.parametrize(("setup", "stops", "saving"), [(8, 3, 29.04445), (400, 1, 2222.2166)])
def test_seven_jobs_match_a_separate_implementation(setup, stops, saving):
    metrics = calendar(SEVEN, setup_cost=setup).metrics
    assert (metrics["jobs"], metrics["stops"]) == (7, stops)
    assert metrics["grouping_saving"] == pytest.approx(saving, rel=1e-3)


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [items[:1], *rest]
        yield from ([*rest[:n], items[:1] + g, *rest[n + 1 :]] for n, g in enumerate(rest))


def shifting(shape, scale, due, service, failure):
    """The best interval, and the cost of each day for a unit that is due at `due`."""
    ages = np.linspace(0, 3 * scale, 30_001)
    sound = np.exp(-((ages / scale) ** shape))
    run = (sound.cumsum() - sound / 2 - 0.5) * ages[1]

    def spent(age):
        return failure + (service - failure) * np.exp(-((age / scale) ** shape))

    best = minimize_scalar(lambda age: spent(age) / np.interp(age, ages, run), bounds=(1, scale))
    now = best.x - due
    costs = spent(now + DAYS) - best.fun * np.interp(now + DAYS, ages, run)
    return best.x, (costs - costs.min()) / np.exp(-((now / scale) ** shape))


@pytest.mark.parametrize("seed", range(12))
def test_no_split_of_the_jobs_saves_more(seed):
    """Every partition on every day, with a shared outage in half of the plants."""
    rng, outage = np.random.default_rng(seed), 20 * (seed % 2)
    setup, plant, intervals, costs, stoppages = rng.uniform(2, 30), {}, {}, [], []
    for name in "abcdef":
        shape, scale, due = rng.uniform(2.5, 3.5), rng.uniform(24, 30), rng.uniform(0.2, 4.8)
        length = rng.choice([1, 3]) / 365 * bool(outage)
        stoppages.append(outage + 3650 * length)
        intervals[name], own = shifting(shape, scale, due, 1000 + stoppages[-1], 6000 + outage)
        plant[name] = wearing(shape, scale, intervals[name] - due, pm_downtime=length)
        costs.append(own)

    def saving(group):
        shared = sum(stoppages[n] for n in group) - max(stoppages[n] for n in group)
        return setup * (len(group) - 1) + shared - sum(costs[n] for n in group).min()

    best = max(sum(map(saving, split)) for split in partitions(list(range(6))))
    losses = {"outage_cost": outage, "downtime_cost": 3650}
    result = calendar(plant, costs=losses, interval=intervals, setup_cost=setup)
    assert result.metrics["grouping_saving"] == pytest.approx(best, rel=0.01, abs=0.05)


def test_vital_jobs_go_to_the_cheapest_shutdown():
    result = calendar(SEVEN, shutdowns=["2027-08-02", "2029-08-06", "2031-08-04"])
    years = [dates(result, name)[0][:4] for name in SEVEN]
    assert years == ["2027"] * 3 + ["2029"] * 2 + ["2031"] * 2
    assert result.tables["jobs"]["shutdown"].all()
    assert not result.warnings


def test_dates_after_the_last_shutdown_are_free():
    result = calendar(SEVEN, shutdowns=["2027-08-02"])
    assert dates(result, "G") == dates(calendar(SEVEN), "G")
    assert warned(result, "No shutdown is listed after 2 Aug 2027")


def test_a_plan_that_was_given_is_not_improved_on_by_moving_lone_jobs():
    plant = {"pump": wearing(3, 2, 0)}
    assert dates(calendar(plant, interval=2, setup_cost=10), "pump") == ["2028-12-31", "2030-12-31"]


def test_twins_share_a_stop_only_while_the_plant_is_down_anyway():
    pump = wearing(3, 20, 8, 8, pm_downtime=5 / 365)
    assert calendar({"pump": pump}, TWINS, setup_cost=400).metrics["stops"] == 2
    assert (
        calendar({"pump": pump}, TWINS, setup_cost=400, shutdowns=["2028-06-01"]).metrics["stops"]
        == 1
    )
    plant = {"pump": pump, "main": wearing(3, 20, 7.8, pm_downtime=5 / 365)}
    assert calendar(plant, {"series": [TWINS, "main"]}, setup_cost=400).metrics["stops"] == 1


def test_two_pairs_of_twins_need_two_stops():
    plant = {name: wearing(3, 20, 8, 8) for name in "ab"}
    pairs = {"series": [{"parallel": [{"copies": 2, "of": name}]} for name in "ab"]}
    assert calendar(plant, pairs, setup_cost=400).metrics["stops"] == 2


@settings(max_examples=10)
@given(
    ages=st.lists(st.sampled_from([0, 0.2, 0.21, 3]), min_size=6, max_size=6),
    setup=st.sampled_from([None, 5, 900]),
    interval=st.floats(0.4, 2),
)
def test_backups_are_never_out_together(ages, setup, interval):
    plant = {
        "pump": wearing(3, 2, *ages[:3], pm_downtime=6 / 365),
        "seal": wearing(2, 2, *ages[3:], pm_downtime=2 / 365),
    }
    trains = {"k": 2, "of": [{"copies": 3, "of": {"series": ["pump", "seal"]}}]}
    result = calendar(plant, trains, interval=interval, setup_cost=setup, years=3)
    jobs = result.tables["jobs"]
    assert jobs["unit"].nunique() == 6
    assert jobs["date"].is_monotonic_increasing
    for a, b in itertools.combinations(jobs.itertuples(), 2):
        if a.unit[-1] != b.unit[-1]:
            assert np.datetime64(b.date) - np.datetime64(a.date) >= round(365 * a.duration)


def test_a_move_that_puts_twins_together_is_pointed_out():
    plant = {"pump": wearing(3, 20, 0, 0.5, pm_downtime=0.01)}
    moves = [{"stop": "2027-07-02", "to": "2028-01-01"}]
    assert warned(calendar(plant, TWINS, interval=1, moves=moves), "together with a backup")
