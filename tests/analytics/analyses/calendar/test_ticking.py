"""A tick marks one job, and the dates of jobs follow a later start, edits and updates."""

import csv
import datetime
import io
from types import SimpleNamespace

import pytest

from analytics.analyses.calendar import (
    EXPORTS,
    brought_forward,
    ticks_for,
    unit_records,
    with_edits,
)
from analytics.catalogue import validate
from analytics.records.plant.ticks import Carrying
from tests.sites import PUMPS, site
from tests.support import solve

MODES = ["Pump: seal", "Pump: shaft"]
OVERHAUL = {"name": "Overhaul", "task": "block", "interval": 200, "components": MODES}
OVERHAUL |= {"since": dict.fromkeys(PUMPS, 150)}
ROUTINE = site()["system"]["jobs"][1:]
PRICED = {"pm_cost": 400}
PLANTS = {
    "two proposed jobs": site("calendar", shaft=PRICED, jobs=ROUTINE),
    "one job for two modes": site("calendar", shaft=PRICED, jobs=[OVERHAUL, *ROUTINE]),
}
SHARED = PLANTS["one job for two modes"]
LATER = datetime.date(2099, 3, 12)  # by 70 days


def first_turns(result):
    return result.tables["jobs"].drop_duplicates(["unit", "component", "job"])


def numbers(result):
    return first_turns(result).set_index(["unit", "component", "job"])["number"].to_dict()


@pytest.mark.parametrize("plant", PLANTS.values(), ids=PLANTS)
def test_a_tick_marks_its_own_row_and_no_other(plant):
    before = solve(plant)
    rows = first_turns(before).query("unit == 'P-2'").to_dict("records")
    assert sum(row["task"] == "service" for row in rows) == (1 if plant is SHARED else 2)
    for row, tick in zip(rows, ticks_for(before.scenario.system, rows), strict=True):
        own = row["unit"], row["component"], row["job"]
        assert numbers(solve(plant, done=[tick])) == numbers(before) | {own: 2}


def test_jobs_of_one_name_on_one_asset_have_different_ids():
    result = solve(site("calendar", jobs=[ROUTINE[0], ROUTINE[0] | {"interval": 90}]))
    rows = list(csv.reader(io.StringIO(EXPORTS[".csv"].write(result).decode("utf-8-sig"))))[1:]
    assert len({row[0] for row in rows}) == len(rows) == result.metrics["jobs"]


def test_an_export_tells_two_proposed_jobs_on_one_asset_apart():
    text = EXPORTS[".csv"].write(solve(PLANTS["two proposed jobs"])).decode()
    assert ("Service of seal: P-1" in text, "Service of shaft: P-1" in text) == (True, True)


def test_a_later_start_ages_every_job_and_each_unit_by_its_use():
    plant = site("calendar", seal={"relative_use": {"P-3 seal": 2}}, jobs=[OVERHAUL, *ROUTINE])
    done = [{"unit": "P-1", "job": "Overhaul"}]
    done += [{"unit": "P-2", "task": "routine", "job": "Pressure test"}]
    system = brought_forward(validate(plant | {"done": done}), LATER)["system"]
    assert system["components"]["Pump: seal"]["ages"] == [70, 170, 290]
    assert [list(job["since"].values()) for job in system["jobs"]] == [
        [70, 220, 220],
        [20, 20, 20],
        [80, 20, 80],
    ]


def test_an_edited_age_dates_the_job_and_a_retyped_tag_keeps_all_that_is_its_own():
    plant = site("calendar", seal={"relative_use": {"P-1 seal": 2}}, jobs=[OVERHAUL, *ROUTINE])
    plant["done"] = [{"unit": "P-1", "task": "routine", "job": "Grease"}]
    system = validate(plant).system
    records = [
        own._replace(tag=own.tag.replace("P-1", "East"), age=20 if "P-2" in own.tag else own.age)
        for own in unit_records(system)
    ]
    edited = validate(with_edits(plant, system, records))
    assert edited.system.jobs[0].since == {"East": 150, "P-2": 20, "P-3": 150}
    assert edited.system.jobs[1].since == {"East": 10, "P-2": 10, "P-3": 10}
    assert edited.system.components["Pump: seal"].relative_use == {"East seal": 2}
    assert edited.done[0].unit == "East"


def carried(done, renewed=(), until="2099-01-05", **since):
    """Over an update five days on, in which these assets' greasing is of these ages."""
    aged = {
        "since": dict.fromkeys(PUMPS, 15) | {tag.replace("_", "-"): t for tag, t in since.items()}
    }
    after = site("calendar", shaft=PRICED, jobs=[OVERHAUL, ROUTINE[0] | aged, ROUTINE[1]])
    carrying = Carrying(SHARED | {"done": done}, after | {"start": "2099-01-06"}, [])
    renewals = dict.fromkeys(renewed, datetime.date(2099, 1, 2))
    carrying.ticks(renewals, {}, SimpleNamespace(record={"until": until}))
    return carrying.after


def test_an_update_drops_a_routine_tick_only_once_the_records_show_that_job():
    ticks = [{"unit": tag, "task": "routine", "job": "Grease"} for tag in PUMPS[:2]]
    assert carried(ticks, P_1=4)["done"] == ticks[1:]


def test_an_update_follows_the_tick_of_a_job_for_several_modes():
    ticks = [{"unit": "P-1", "task": "service", "job": "Overhaul"}]
    assert carried(ticks, ["P-1 seal"])["done"] == ticks
    assert "done" not in carried(ticks, ["P-1 seal", "P-1 shaft"])
    unbooked = carried(ticks, until="2099-01-07")["system"]
    assert [part["ages"][0] for part in unbooked["components"].values()] == [0, 0]
    assert unbooked["jobs"][0]["since"] == {"P-1": 0, "P-2": 150, "P-3": 150}
