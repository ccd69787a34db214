import math
from datetime import date

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from analytics.records.ledger import Ledger
from analytics.records.lives import DAY, compared, follow, spells_of, work_in
from analytics.records.lives.spells import END, FAILURE, INSTALL, PLANNED, REPAIRED
from tests.analytics.records.support import day, export


def work(*rows, **more):
    return work_in(Ledger.of([export("a.csv", *rows, **more)], {}), {}, "a", date(2026, 1, 1))


def step_by_step(events):
    """One unit's lives and repair times, by the rules as a person would apply them."""
    lives, repairs, since, failed_at, seen = [], [], None, None, set()
    for moment, event, length in sorted(
        events, key=lambda e: (*e[:2], -(e[2] or 0) + (e[2] is None))
    ):
        is_work = event in (FAILURE, PLANNED)
        if (moment, event) in seen or (event == REPAIRED and failed_at is None):
            continue
        seen.add((moment, event))
        if is_work and since is not None and moment < since:
            since = max(since, moment + (length or 0))
            continue
        if event == REPAIRED:
            repairs.append(moment - failed_at if length is None else length)
        elif (
            since is not None
            and moment > since
            and not (event == INSTALL and failed_at is not None)
        ):
            lives.append((moment - since, event == FAILURE))
        repairs += [length] if event == FAILURE and length is not None else []
        since = None if event == END else moment + ((length or 0) if is_work else 0)
        failed_at = moment if event == FAILURE and length is None else None
    return lives, repairs


EVENTS = st.tuples(
    st.integers(0, 25),
    st.sampled_from([FAILURE, FAILURE, PLANNED, REPAIRED, INSTALL, END]),
    st.none() | st.integers(0, 6),
)


@settings(max_examples=100)
@given(st.lists(st.lists(EVENTS, min_size=1, max_size=12), min_size=1, max_size=3))
def test_all_units_at_once_give_what_each_does_step_by_step(units):
    rows = [(unit, *event) for unit, events in enumerate(units) for event in events]
    entries = pd.DataFrame(rows, columns=["unit", "moment", "event", "length"])
    spells = spells_of(entries.astype({"moment": float, "length": float}))
    for unit, own in spells.groupby("unit"):
        ended = own.dropna(subset="ran")
        lives = list(zip(ended["ran"], ended["event"] == FAILURE, strict=True))
        assert (lives, own["repair"].dropna().tolist()) == step_by_step(units[unit])


def test_a_mistyped_year_is_named_and_adds_no_running_time():
    found = work(*({"date": day(30 * n)} for n in range(30)), {"date": day(-3_000)})
    assert "line 32 of a.csv (2011-10-15)" in found.notes[0]
    assert found.closes - found.opens == 870 * DAY


def test_totals_give_a_rate_and_no_lives():
    totals = [{"date": day(30 * n), "count": 4, "is_total": True} for n in range(6)]
    seen = follow(work(*totals))["Pump"].seen(DAY)
    assert (len(seen.lives), seen.failures, seen.watched) == (0, 24, 180)


def test_a_register_adds_assets_that_never_failed_and_says_when_they_came_and_went():
    register = [
        {"asset": "p-1", "class": "Feed pump", "installed": day(-900), "location": "North"},
        {"asset": "P-2", "class": "Feed pump", "installed": day(60)},
        {"asset": "P-3", "class": "Feed pump", "removed": day(10)},
        {"asset": "D-1", "class": "Desk"},
    ]
    found = follow(work({"date": day(0)}, {"date": day(100)}, register=register))
    units = found["Feed pump"].units
    assert list(found) == ["Feed pump"]
    assert (units["watched"] / DAY).tolist() == [100, 40, 10]
    assert (units["age"][1], units["is_gone"].tolist()) == (40 * DAY, [False, False, True])


def test_a_fit_gets_its_lives_and_histories_by_line():
    rows = [{"date": day(n), "hours_out": 24} for n in (0, 11, 11.5, 30)]
    pump = follow(work(*rows, {"date": day(40), "kind": "other"}), by_class=False)[""]
    lives = pump.lives.assign(length=pump.lives["length"] / DAY)[["length", "failed", "line"]]
    assert lives.to_numpy().tolist() == [[10, True, 3], [17.5, True, 5], [9, False, 5]]
    assert pump.histories(DAY) == [{"failures": [10, 27.5], "end": 36.5}]
    assert list(pump.left_out) == [2, 4]


def fleet(failures, watched=1.0, use=math.nan):
    return compared(
        pd.DataFrame({"failures": failures, "watched": watched, "use": use, "of": 0}), "of"
    )


def test_of_three_hundred_alike_hardly_any_is_ever_named():
    rng = np.random.default_rng(0)
    watched = rng.uniform(0.2, 1, 300)
    named = [
        fleet(rng.poisson(m * watched), watched)["stands_out"].sum() for m in [0.5, 6, 60] * 30
    ]
    assert max(named) <= 2 and np.mean(named) < 0.1


def test_the_line_is_where_a_binomial_test_puts_it():
    for own in range(8, 24):
        chance = stats.binomtest(own, own + 45, 0.1, alternative="greater").pvalue
        assert fleet([own] + [5] * 9)["stands_out"][0] == (chance < 0.05 / 10)


def test_running_more_by_the_clock_or_the_meter_explains_failing_more():
    assert fleet([19, 1])["stands_out"].tolist() == [True, False]
    assert fleet([19, 1], watched=[10, 1])["expected"].tolist() == approx([200 / 11, 20 / 11])
    assert not fleet([19, 1], use=[10, 1])["stands_out"].any()


def test_shrunk_rates_are_nearer_the_truth_than_an_asset_s_own_or_its_class_s():
    rng = np.random.default_rng(1)
    truth = rng.gamma(5, 1 / 5, 400)
    counts = rng.poisson(5 * truth)
    shrunk, own, pooled = (
        np.mean((rates - truth) ** 2) for rates in (fleet(counts)["relative_rate"], counts / 5, 1)
    )
    assert shrunk < 0.7 * min(own, pooled)
