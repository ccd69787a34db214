import json
import pickle
from datetime import date

import numpy as np
import pytest
from pytest import approx

from analytics import ScenarioError
from analytics.catalogue import validate
from analytics.compute import progress
from analytics.distributions import Weibull
from analytics.failure_data.estimate import Seen, life_and_evidence
from analytics.failure_data.fitting.families import FITTED
from analytics.failure_data.records import Records
from analytics.files.questions import Question
from analytics.model.editing.cells import with_cell
from analytics.records.sheets.sheet import read_components, sheet_of
from analytics.records.tables import read_table
from analytics.records.tables.writing import Sheet, as_csv
from analytics.sweeps.variables import variables_of
from analytics.units import Units
from analytics.whole_plant import File, evidence_table, read_plant, synthetic
from tests.support import solve

TODAY = date(2026, 12, 31)
LOG = """Asset,Class,Work type,Status,Start,Finish,Labour cost,Parts cost
P-1,Pump,INSP,Closed,2026-01-01 00:00,2026-01-01 01:00,5,
P-2,Pump,CM,Closed,2026-01-11 00:00,2026-01-13 00:00,100,200
P-2,Pump,CM,Closed,2026-01-12 00:00,2026-01-12 06:00,60,0
P-2,Pump,CM,Cancelled,2026-03-01 00:00,2026-03-01 00:00,0,0
P-9,Pump,CM,Cancelled,2026-03-01 00:00,2026-03-01 00:00,0,0
P-10,pump,PM,Closed,2026-06-01 00:00,2026-06-01 12:00,40,10
P-2,Pump,CM,Closed,2026-12-01 00:00,2026-12-02 00:00,140,100
F-1,Fan,INSP,Closed,2026-12-31 00:00,2026-12-31 00:00,5,
"""


def plant(*texts, today=TODAY, **answers):
    files = [File(f"file{n}.csv", text.encode()) for n, text in enumerate(texts)]
    return read_plant(files, {k.replace("_", "-"): v for k, v in answers.items()}, today)


def parts(*texts, **answers):
    return plant(*texts, **answers).scenario["system"]["components"]


@pytest.fixture(scope="module")
def example():
    return plant(synthetic.export_text(), today=synthetic.CLOSED.date())


def test_a_small_log_gives_what_counting_by_hand_does():
    made = plant(LOG)
    pump, fan = (made.scenario["system"]["components"][name] for name in ("Pump", "Fan"))
    assert (pump["tags"], pump["ages"]) == (["P-1", "P-2", "P-10"], [None, 29, 212.5])
    assert pump["life"] == {"dist": "exponential", "mean": (3 * 364 - 3.5) / 2}
    assert (pump["repair"]["mean"], pump["pm_downtime"]) == (1.5, 0.5)
    assert (pump["failure_cost"], pump["pm_cost"]) == (300, 50)
    assert (fan["life"]["mean"], "failure_cost" in fan) == (364, False)
    assert (made.scenario["analysis"], made.scenario["start"]) == ("calendar", "2026-12-31")
    table = evidence_table(made.scenario)
    assert table["How sure"].tolist() == ["A cautious guess", "Weak"]
    assert table["Missing"].tolist() == ["failure cost, repair time", ""]


def test_the_example_is_what_its_generator_writes():
    assert synthetic.EXPORT.read_text(encoding="utf-8") == synthetic.export_of(synthetic.EXAMPLE)


@pytest.mark.slow
def test_a_plant_recovers_the_truth():
    truth = {name: kind._replace(units=60) for name, kind in synthetic.TRUTH.items()}
    system = validate(plant(synthetic.export_text(truth, seed=5)).scenario).system
    for name, kind in truth.items():
        part = system.components[name]
        evidence, shape = part.current_evidence, getattr(part.life, "shape", 1)
        scale = getattr(part.life, "scale", part.life.mean_time)
        assert abs(np.log(scale / kind.life.scale)) < 3 * evidence.scale_error < 0.6
        assert shape == approx(kind.life.shape, rel=0.2)
        assert len(part.tags) == 60
        assert (part.serviced_every or 0) == approx(kind.serviced_every or 0, rel=0.03)
        assert part.failure_cost == approx(kind.failure_cost, rel=0.15)
        assert 24 * part.mean_repair == approx(kind.repair_hours, rel=0.15)
        if kind.serviced_every:
            assert part.pm_cost == approx(kind.pm_cost, rel=0.15)
            assert 24 * part.pm_downtime == approx(kind.service_hours, rel=0.15)


def test_small_samples_do_not_overstate_wear_and_know_their_error():
    """Maximum likelihood alone puts the shape of six lives about a quarter too high."""
    rng, misses, errors = np.random.default_rng(0), [], []
    for _ in range(60):
        lives = Weibull(shape=3, scale=100).sample(rng, 6)
        found = life_and_evidence(Seen(Records.of(lives), 6, lives.sum()), FITTED["weibull"])
        misses.append(np.log(found["life"].get("shape", 1) / 3))
        errors.append(found["evidence"].get("shape_error", 0))
    assert abs(np.mean(misses)) < 0.12
    assert np.mean(errors) == approx(np.std(misses), rel=0.3)


def test_a_few_quick_repeats_do_not_shorten_the_life_of_a_large_fleet():
    first = [f"M-{n},Motor,CM,2026-{1 + n % 11:02}-10" for n in range(40)]
    again = [f"M-{n},Motor,CM,2026-{1 + n % 11:02}-{14 + n}" for n in range(6)]
    quiet = [f"M-{n},Motor,INSP,2026-12-31" for n in range(40, 200)]
    motor = parts("\n".join(["Asset,Class,Type,Date", *first, *again, *quiet]))["Motor"]
    assert motor["life"] == {"dist": "exponential", "mean": approx(200 * 355 / 46, rel=1e-4)}


def test_services_on_fixed_dates_give_their_interval_though_failures_come_between():
    years = range(2018, 2026)
    rows = [f"P-1,PM,{year}-01-01" for year in years]
    rows += [f"P-1,CM,{year}-09-01" for year in years[2:]]
    assert parts("\n".join(["Asset,Type,Date", *rows]))["P-1"]["serviced_every"] == 365


@pytest.mark.parametrize(("today", "age"), [(date(2027, 1, 10), 39), (date(2031, 1, 1), 29)])
def test_ages_run_on_after_a_fresh_export_but_not_after_an_old_one(today, age):
    made = plant(LOG, today=today)
    assert made.scenario["start"] == str(today)
    assert made.scenario["system"]["components"]["Pump"]["ages"][1] == age
    warnings = solve(made.scenario | {"name": "Renamed"}).warnings
    assert any("Ages are as they were then" in text for text in warnings) == (age == 29)


def test_scheduled_work_and_an_order_closed_years_late_are_not_history():
    usual = "".join(f"P-1,Pump,CM,Closed,2026-0{m}-05,2026-0{m}-05 02:00,1,1\n" for m in (2, 3, 4))
    odd = "P-1,Pump,CM,Closed,2026-01-05,2029-01-05,1,1\nP-1,Pump,PM,Closed,2027-06-01,,1,1"
    pump = parts(LOG + usual + odd)["Pump"]
    assert (pump["evidence"]["failures"], pump["ages"][0]) == (6, approx(270 - 1 / 12, abs=1e-3))


def test_a_busy_asset_that_falls_silent_is_not_counted_as_running():
    rows = [f"{a},{y}-{m:02}-01" for a, y in (("A", 2020), ("B", 2025)) for m in range(1, 13)]
    made = plant("\n".join(["Asset,Failure date", *rows]), group="all")
    (part,) = made.scenario["system"]["components"].values()
    assert (part["evidence"]["watched"], part["ages"]) == (335 + 334, [None, 0])


def test_overlapping_exports_and_split_logs_are_one_history():
    header, *rows = LOG.splitlines()
    planned = [row for row in rows if ",PM," in row]
    for pieces in ([rows[:6], rows[2:]], [[r for r in rows if r not in planned], planned]):
        assert parts(*("\n".join([header, *piece]) for piece in pieces)) == parts(LOG)


def test_among_several_a_log_with_no_kind_of_work_is_asked_about():
    more = "Equipment,Date,PM cost\nP-1,2026-12-21,70\nP-1,2026-02-01,30"
    with pytest.raises(Question) as asked:
        plant(LOG, more)
    question = pickle.loads(pickle.dumps(asked.value))
    pump = parts(LOG, more, **{question.topic: "planned"})["Pump"]
    assert (pump["ages"][0], pump["pm_cost"]) == (10, 50)


def test_a_sheet_gives_the_layout_costs_and_the_lives_that_records_cannot():
    sheet = "Name,Standby,MTBF (days),Failure cost\npump,1,,900\nFan,,5000,\nTank,,9000,"
    system = plant(LOG, sheet).scenario["system"]
    pump, fan = system["components"]["Pump"], system["components"]["Fan"]
    assert (pump["failure_cost"], pump["pm_cost"], fan["life"]["mean"]) == (900, 50, 5000)
    assert "evidence" in pump and "evidence" not in fan
    standby = {"standby": [{"copies": 3, "of": "Pump"}], "running": 2}
    assert system["structure"] == {"series": ["Fan", standby, "Tank"]}


def test_a_parent_makes_a_subsystem():
    sheet = "Name,Parent,MTBF (h),Qty,Needed\nTrain,,,2,1\npump,Train,900,,\nvalve,train,4000,2,"
    system = plant(sheet).scenario["system"]
    assert system["structure"] == {"series": [{"parallel": [{"copies": 2, "of": "Train"}]}]}
    assert system["subsystems"] == {"Train": {"series": ["pump", {"copies": 2, "of": "valve"}]}}


def test_lifetimes_with_no_dates_give_an_availability():
    made = plant("Component,Hours,Status\npump,100,failed\npump,500,running\npump,300,failed")
    assert made.scenario["analysis"] == "availability"
    assert made.scenario["system"]["components"]["pump"]["life"]["mean"] == 450


def test_no_service_is_planned_as_if_free_when_only_failures_are_costed():
    unpriced = LOG.replace(",40,10", ",,")
    assert solve(plant(unpriced, shape="3").scenario).metrics["jobs"] == 0
    assert parts(unpriced, shape="3", pm_cost="50")["Pump"]["pm_downtime"] == 0.5


def test_a_cost_that_cannot_be_read_is_unknown_and_said_to_be():
    made = plant(LOG.replace(",140,100", ",140,#REF!"))
    assert made.scenario["system"]["components"]["Pump"]["failure_cost"] == (300 + 60) / 2 * 3 / 2
    assert any("line 8, column 'Parts cost'" in note for note in made.notes)


def test_a_given_cost_fills_gaps_and_a_named_one_overrides():
    found = parts(LOG, failure_cost="7", **{"pm-cost:pump": "9"})
    assert [found[name]["failure_cost"] for name in ("Fan", "Pump")] == [7, 300]
    assert (found["Pump"]["pm_cost"], "pm_cost" in found["Fan"]) == (9, False)


@pytest.mark.parametrize(
    ("text", "answers", "cause"),
    [
        (LOG, {"pm-cost:Pomp": "1"}, "did you mean 'Pump'"),
        (LOG, {"failure-cost": "nan"}, "must be a number"),
        (LOG, {"class": "Klass"}, "did you mean 'Class'"),
        (LOG, {"time-unit": "mile"}, "must be minute, hour"),
        (LOG, {"until": "2020-01-01"}, "no time up to 2020-01-01"),
        ("Name,Parent,MTBF\na,b,5\nb,a,5", {}, "inside itself"),
    ],
)
def test_refusals(text, answers, cause):
    with pytest.raises(ScenarioError, match=cause):
        plant(text, **answers)


def test_a_plant_can_be_pickled_and_stored_and_tells_its_progress():
    labels = []
    with progress.watch(lambda label, share: labels.append(label)):
        made = plant(LOG)
    assert pickle.loads(pickle.dumps(made)) == made
    assert json.loads(json.dumps(made.source)) == made.source
    assert labels.count("Fitting the components") == 2


def test_sweeps_leave_the_evidence_and_today_s_practice_alone(example):
    paths = [variable.path for variable in variables_of(validate(example.scenario))]
    assert any("pm_cost" in path for path in paths)
    assert [path for path in paths if "evidence" in path or "serviced_every" in path] == []


def test_they_survive_the_spreadsheet_and_edits_but_evidence_lapses_with_its_life(example):
    system, units = example.scenario["system"], Units("day", "$")
    table = read_table(as_csv(Sheet("parts", *sheet_of(system["components"], units))), "parts.csv")
    gearbox = read_components(table, system, units).components["Gearbox"]
    assert gearbox == system["components"]["Gearbox"]
    edited = {"a": with_cell(gearbox, "pm_cost", 1), "b": with_cell(gearbox, "mean_life", 9)}
    shown = evidence_table({"system": {"components": edited | {"c": {}}}})
    assert shown["How sure"].tolist() == ["Rough", "Not from records", ""]
    assert all(part["serviced_every"] == gearbox["serviced_every"] for part in edited.values())
