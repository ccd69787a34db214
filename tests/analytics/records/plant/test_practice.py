"""Failure modes, jobs, meters and the back-test, from exports whose truth is known."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from analytics import File, ScenarioError, read_plant
from analytics.records.plant import evidence_table, read_files, update
from analytics.records.review import review
from tests.support import solve

OPENS, DAYS = datetime(2022, 1, 1), 1_800
TODAY = date(2026, 12, 10)
HEADER = "Asset,Class,Work type,Description,Failure code,Start,Meter hours,Cost"


def failures(rng, shape, scale, renewed_every=None, restoration=1.0, phase=0.0):
    """Their days, from long before the export opens."""
    now, age, days = phase - 3 * (renewed_every or scale), 0.0, []
    due = now + (renewed_every or np.inf)
    while now < DAYS:
        life = scale * ((age / scale) ** shape + rng.exponential()) ** (1 / shape) - age
        if now + life < due:
            now, age = now + life, (age + life) * (1 - restoration)
            days.append(now)
        else:
            now, age, due = due, 0.0, due + renewed_every
    return days


def site(modes, jobs, assets=14, seed=1, uses=None):
    """`modes` are (text, code, shape, scale, cost, job or None[, restoration]); `jobs` by text."""
    rng, rows = np.random.default_rng(seed), []
    for n in range(assets):
        use = uses[n % len(uses)] if uses else 1
        phases = {text: rng.uniform(0, every) for text, (every, _) in jobs.items()}
        events = [
            (day, "PM", text, "", cost)
            for text, (every, cost) in jobs.items()
            for day in np.arange(phases[text], DAYS, every)
        ]
        for text, code, shape, scale, cost, job, *restoration in modes:
            every, phase = (jobs[job][0], phases[job]) if job else (None, 0)
            days = failures(rng, shape, scale / use, every, *restoration, phase=phase)
            events += [(day, "CM", text, code, cost) for day in days]
        for day, kind, text, code, cost in events:
            meter = round(500 + 20 * use * day) if uses else ""
            rows += [(day, f"P-{101 + n}", kind, text, code, meter, cost)] * bool(0 <= day < DAYS)
    return sorted(rows)


def text_of(rows):
    lines = [
        f"{asset},Pump,{kind},{text},{code},{OPENS + timedelta(day):%Y-%m-%d %H:%M},{meter},{cost}"
        for day, asset, kind, text, code, meter, cost in rows
    ]
    return "\n".join([HEADER, *lines]).encode()


def plant(rows, **answers):
    return read_plant([File("orders.csv", text_of(rows))], answers, TODAY)


def jobs_in(made):
    return {job["name"]: job for job in made.scenario["system"]["jobs"]}


def programme(scenario, **inputs):
    result = solve(scenario, years=2, **inputs)
    return result, result.tables["programme"].set_index("job")


SEAL = "Seal leaking", "SEAL", 3.5, 400, 6000, None
TRIP = "Tripped on overload", "TRIP", 1, 1200, 900, None
ROUNDS = {"Grease and check": (30, 60), "Statutory pressure test": (365, 400)}
GREASED = site([SEAL, TRIP], ROUNDS)


@pytest.fixture(scope="module")
def greased():
    return plant(GREASED, **{"pm-cost": "1200"})


def test_greasing_renews_nothing_and_so_hides_no_wear(greased):
    system = greased.scenario["system"]
    seal = system["components"]["Pump: seal"]["life"]
    assert (seal["shape"], seal["scale"]) == (approx(3.5, rel=0.2), approx(400, rel=0.08))
    assert system["components"]["Pump: trip"]["life"].get("shape", 1) == approx(1, abs=0.5)
    assert system["structure"] == {"series": [{"copies": 14, "of": "Pump"}]}
    result, table = programme(greased.scenario)
    assert table["change"].to_dict() == {"Renew seal": "add"} | dict.fromkeys(ROUNDS, "keep")
    assert table["role"]["Statutory pressure test"] == "required"
    spent = sum(row[-1] for row in GREASED) / DAYS
    assert result.metrics["today_cost_rate"] == approx(spent, rel=0.05)


def test_routine_work_is_dated_from_its_last_order_and_is_in_the_budget(greased):
    result, _ = programme(greased.scenario)
    jobs = result.tables["jobs"].query("unit == 'P-103' and job == 'Grease and check'")
    last = max(row[0] for row in GREASED if row[1] == "P-103" and row[3] == "Grease and check")
    assert jobs["date"].iloc[0] == str(max((OPENS + timedelta(last + 30)).date(), TODAY))
    assert set(jobs["task"]) == {"routine"} and np.diff(jobs["time"]) == approx(30)
    routine = result.tables["budget"]["routine_cost"].mean()
    assert routine == approx(14 * (60 * 365 / 30 + 400), rel=0.03)


def test_a_refused_change_leaves_the_calendar_and_the_saving(greased):
    result, table = programme(greased.scenario, refused=["Pump: seal"])
    assert table.loc["Renew seal", ["change", "refused"]].tolist() == ["keep", True]
    assert set(result.tables["jobs"]["task"]) == {"routine"}
    assert result.metrics["saving_rate"] == 0


def test_a_job_is_proposed_only_once_it_has_a_cost():
    result, table = programme(plant(GREASED).scenario)
    assert set(table["change"]) == {"keep"}
    assert any("service cost for Pump: seal" in text for text in result.warnings)


def test_descriptions_split_the_modes_where_there_are_no_codes():
    rows = [(*row[:4], "", *row[5:]) for row in GREASED]
    rows = [(*r[:3], r[3].replace("Seal", "Operator found mech seal"), *r[4:]) for r in rows]
    parts = plant(rows).scenario["system"]["components"]
    assert parts["Pump: seal"]["evidence"]["failures"] == sum("seal" in row[3] for row in rows)
    assert sum(p["evidence"]["failures"] for p in parts.values()) == sum(r[2] == "CM" for r in rows)


def test_codes_that_name_symptoms_of_one_wear_are_not_split():
    rng = np.random.default_rng(3)
    rows = site([SEAL], {})
    rows = [(*row[:4], rng.choice(["LEAK", "NOISE", "HOT"]), *row[5:]) for row in rows]
    assert plant(rows).scenario["system"]["components"]["Pump"]["life"]["shape"] > 2.8


def test_two_words_for_one_part_are_one_mode_and_other_modes_stay_apart():
    rng, words = np.random.default_rng(4), ["Seal leaking", "Gland weeping"]
    rows = [(*r[:3], rng.choice(words) if r[4] == "SEAL" else r[3], "", *r[5:]) for r in GREASED]
    parts = plant(rows).scenario["system"]["components"]
    shapes = sorted(part["life"].get("shape", 1) for part in parts.values())
    assert shapes == [approx(1, abs=0.5), approx(3.5, rel=0.2)]


@pytest.mark.parametrize("name", ["Replace seal kit", "Dichtung: seal wechseln", "Type B service"])
def test_a_renewal_is_known_by_its_words_or_by_the_records(name):
    rows = site([(*SEAL[:5], name), TRIP], ROUNDS | {name: (365, 700)}, assets=24)
    job = jobs_in(made := plant(rows))[name]
    assert (job["task"], job["interval"], job["components"]) == ("block", 365, ["Pump: seal"])
    assert programme(made.scenario)[1]["change"][name] == "shorten"


def test_the_user_s_word_on_a_role_or_a_mode_holds():
    made = plant(GREASED, **{"job:grease and check": "required", "mode:Pump: trip": "motor"})
    assert jobs_in(made)["Grease and check"]["required"]
    assert set(made.scenario["system"]["components"]) == {"Pump: seal", "Pump: motor"}
    assert set(plant(GREASED, **{"mode:Pump: *": ""}).scenario["system"]["components"]) == {"Pump"}
    looked = plant(GREASED, **{"job:Grease and check": "inspects:seal:45"}).scenario
    assert looked["system"]["components"]["Pump: seal"]["warning_time"] == 45
    assert programme(looked)[1]["role"]["Grease and check"] == "inspects"
    with pytest.raises(ScenarioError, match=r"--job.*no mode of Pump"):
        plant(GREASED, **{"job:Grease and check": "renews:belt"})


def test_one_job_for_several_modes_is_listed_and_paid_once():
    modes = [(*SEAL[:5], "Overhaul"), ("Bearing noisy", "BRG", 3, 500, 4000, "Overhaul")]
    result, table = programme(plant(site(modes, {"Overhaul": (540, 2000)}, assets=20)).scenario)
    jobs = result.tables["jobs"].query("unit == 'P-101'")
    assert table["change"].to_dict() == {"Overhaul": "shorten"}
    assert jobs["job_cost"].tolist() == approx([2000] * len(jobs), rel=1e-4)
    assert np.diff(jobs["time"]) == approx(table["interval"]["Overhaul"])


def test_lives_go_by_the_meter_though_one_is_exchanged_and_one_mistyped():
    job = "Replace seal"
    rows = site([(*SEAL[:5], job)], {"Read meter": (30, 5), job: (540, 600)}, 20, uses=[0.4, 1.2])
    rows = [(*r[:5], r[5] - 7_000 * (r[1] == "P-101" and r[0] > 900), r[6]) for r in rows]
    rows[300] = (*rows[300][:5], 10 * rows[300][5], rows[300][6])
    part = (made := plant(rows)).scenario["system"]["components"]["Pump"]
    assert part["life"]["scale"] * part["meter"]["usual"] == approx(400 * 20, rel=0.08)
    assert part["relative_use"]["P-101"] == approx(0.5, rel=0.02)
    jobs = solve(made.scenario, years=10).tables["jobs"].groupby(["unit", "task"]).size()
    assert jobs["P-102", "service"] == approx(3 * jobs["P-101", "service"], abs=3)
    assert jobs["P-102", "routine"] == approx(jobs["P-101", "routine"], abs=1)


def test_a_restoration_is_taken_only_where_the_records_prefer_it():
    def fitted(restoration):
        mode = "Engine fault", "", 2.5, 150, 3000, "Engine overhaul", restoration
        rows = site([mode], {"Engine overhaul": (600, 7000)}, assets=10)
        return plant(rows).scenario["system"]["components"]["Pump"].get("restoration")

    assert (fitted(0.2), fitted(1.0)) == (approx(0.2, abs=0.1), None)


@pytest.mark.parametrize("blind", [(0, 600), (600, 1_100), (1_300, DAYS)])
def test_time_in_which_failures_were_not_logged_is_no_evidence(blind):
    rows = site([("Tripped", "", 1, 150, 900, None)], ROUNDS)
    made = plant([row for row in rows if row[2] == "PM" or not blind[0] < row[0] < blind[1]])
    assert made.scenario["system"]["components"]["Pump"]["life"]["mean"] == approx(150, rel=0.15)
    assert "No failure is logged" in solve(made.scenario, years=1).warnings[0]


def test_from_sets_the_start_by_hand():
    made = plant(GREASED, **{"from": "2025-01-01"})
    later = sum(row[4] == "TRIP" and row[0] >= 1_096 for row in GREASED)
    assert made.scenario["system"]["components"]["Pump: trip"]["evidence"]["failures"] == later


def test_a_plant_that_got_worse_misses_its_back_test_and_states_no_saving_for_it():
    worse = site([(*SEAL[:3], 110, *SEAL[4:])], {}, seed=2)
    rows = sorted(GREASED + [row for row in worse if row[0] > DAYS - 365])
    made = plant(rows, **{"pm-cost": "1200"})
    result, _ = programme(made.scenario)
    assert result.tables["backtest"].set_index("component")["missed"].to_dict() == {
        "Pump: seal": True,
        "Pump: trip": False,
    }
    assert result.metrics["saving_rate"] == 0 and "back-test" in " ".join(result.warnings)
    assert "Missed its back-test" in evidence_table(made.scenario)["How sure"].tolist()
    reviewed = review(read_files([File("orders.csv", text_of(rows))]), TODAY)
    assert reviewed.metrics["backtest_ratio"] == approx(result.metrics["backtest_ratio"])
    assert reviewed.metrics["backtest_ratio"] > 2


def test_lamps_are_set_apart_from_changes_of_engine():
    rng = np.random.default_rng(5)
    lamps = site([("Engine warning lamp", "", 1, 40, 1, None)], {}, assets=6)
    lamps = [(*row[:6], round(rng.lognormal(4, 0.8))) for row in lamps]
    engines = site([("Engine seized", "", 3, 600, 90_000, None)], {}, assets=6)
    table = evidence_table(plant(sorted(lamps + engines)).scenario).set_index("Part")
    assert int(table["Failures"]["Pump: large jobs"]) == approx(len(engines), rel=0.25)
    assert table.loc["Pump: small jobs", ["Mean life", "How sure"]].tolist() == ["", "A rate only"]


def test_renewals_at_odd_times_still_count_in_today_s_cost():
    rng, rows = np.random.default_rng(7), []
    for asset in range(12):
        now = 0.0
        while now < DAYS:
            life, job = 300 * rng.weibull(3), rng.exponential(200)
            now += min(life, job)
            kind, cost = ("CM", 5000) if life < job else ("PM", 500)
            rows += [(now, f"P-{asset}", kind, "", "", "", cost)] * (now < DAYS)
    result, _ = programme(plant(sorted(rows)).scenario)
    assert result.metrics["today_cost_rate"] == approx(sum(r[-1] for r in rows) / DAYS, rel=0.1)


def test_an_update_adds_modes_and_assets_and_keeps_the_diagram_and_the_user_s_jobs():
    early = plant([row for row in GREASED if row[0] < 100 and row[1] != "P-114"])
    assert set(early.scenario["system"]["components"]) == {"Pump"}
    grease, test = (jobs_in(early)[name] for name in ROUNDS)
    assert test["interval"] > 150 and "only" not in test
    jobs = [grease | {"cost": 75}, test]
    jobs.append({"name": "Paint", "interval": 900, "components": []})
    drawn = {"structure": {"k": 12, "of": [{"copies": 13, "of": "Pump"}]}, "jobs": jobs}
    mine = early.scenario | {"system": early.scenario["system"] | drawn}
    updated = update(mine, early.source, plant(GREASED)).scenario
    system = updated["system"]
    assert system["subsystems"] == {"Pump": {"series": ["Pump: seal", "Pump: trip"]}}
    assert system["structure"] == {"k": 12, "of": [{"copies": 14, "of": "Pump"}]}
    costs = {job["name"]: job.get("cost") for job in system["jobs"]}
    assert costs == {"Paint": None, "Grease and check": 75, "Statutory pressure test": 400}
    assert solve(updated, years=1).tables["jobs"]["unit"].nunique() == 14


@settings(max_examples=8, deadline=None, derandomize=True)
@given(seed=st.integers(0, 999), scale=st.floats(150, 3_000), every=st.integers(60, 500))
def test_no_job_is_ever_dropped_or_stretched_beyond_a_step(seed, scale, every):
    job = "Replace seal"
    rows = site([(*SEAL[:3], scale, 6000, job)], ROUNDS | {job: (every, 900)}, 5, seed)
    shared = {key: plant(rows).scenario[key] for key in ("system", "time_unit")}
    table = (
        solve(shared, analysis="preventive", policy="mixed").tables["programme"].set_index("job")
    )
    assert table["interval"][list(ROUNDS)].tolist() == [30, 365]
    assert table["interval"][job] <= 1.5 * 1.03 * every
