from datetime import date

import pytest

from analytics import ScenarioError
from analytics.catalogue import validate
from analytics.model import Role, classes_in
from analytics.model.editing import edits, job_rows, modes
from analytics.model.editing.outline import find
from analytics.records.plant import (
    Contents,
    Corrections,
    File,
    Source,
    build,
    read_files,
    read_plant,
    with_edits_kept,
)
from tests.small_site import ORDERS, READINGS

TODAY = date(2025, 11, 5)
EXPORT = File("site.csv", ORDERS.encode())


@pytest.fixture(scope="module")
def made():
    return read_plant([EXPORT], today=TODAY)


class Plant:
    """A saved plant, whose user has renamed its pumps and one of their modes."""

    def __init__(self, made):
        self.scenario, self.source = made.scenario, Source(made.record, made.contents.ledger)
        system = made.scenario["system"]
        system = edits.rename(system, find(system, "Pump"), "Feed").system
        self.system = modes.rename_mode(system, "Feed: seal", "gland").system

    @property
    def corrections(self):
        return Corrections(self.system, self.source.record)

    def refit(self, answers):
        assert answers
        new = build(Contents.kept_in(self.source, answers), TODAY)
        data, record, _ = with_edits_kept(self.scenario | {"system": self.system}, self.source, new)
        validate(data)
        self.system, self.source = data["system"], Source(record, self.source.ledger)

    def failures(self):
        own = classes_in(self.system)["Feed"]
        return {name: self.system["components"][name]["evidence"]["failures"] for name in own}

    def jobs(self):
        return {row.key: row for row in job_rows.rows_of(self.system)}


def test_modes_are_merged_split_and_restored_under_the_users_edits(made):
    plant = Plant(made)
    plant.system = job_rows.with_change(plant.system, ("Feed", "Grease round"), {"cost": 44})
    plant.system = job_rows.with_job(plant.system, {"name": "Clean", "kind": "Feed", "interval": 9})
    first, jobs = plant.failures(), plant.jobs().keys()

    plant.refit(plant.corrections.for_merge(["Feed: gland", "Feed: bearing"]))
    merged = first["Feed: gland"] + first["Feed: bearing"]
    assert plant.failures() == {
        "Feed: tripped": first["Feed: tripped"],
        "Feed: seal and bearing": merged,
    }

    motors = plant.corrections.splitting_words("Feed")["motor"]
    plant.refit(plant.corrections.for_split("Feed", ["motor"]))
    assert plant.failures()["Feed: motor"] == motors == ORDERS.count("by the motor")
    assert plant.failures()["Feed: tripped"] == first["Feed: tripped"] - motors

    plant.refit(plant.corrections.for_merge(list(plant.failures())))
    assert list(plant.failures()) == ["Feed"]
    plant.refit(plant.corrections.for_undoing("Feed"))
    assert sorted(plant.failures().values()) == sorted(first.values())
    assert plant.jobs().keys() == jobs
    assert plant.jobs()["Feed", "Grease round"].cost == 44


def test_a_job_that_is_said_to_renew_a_mode_has_its_lives_counted_from_it(made):
    plant, key = Plant(made), ("Feed", "Statutory test")
    old, life = plant.jobs()[key], plant.system["components"]["Feed: gland"]["life"]
    assert not plant.corrections.for_role(old, old._replace(role=Role.ROUTINE))
    plant.system = job_rows.with_change(
        plant.system, key, {"role": Role.RENEWS, "modes": ("gland",)}
    )
    plant.refit(plant.corrections.for_role(old, plant.jobs()[key]))
    gland = plant.system["components"]["Feed: gland"]
    assert (gland["serviced_every"], gland["pm_cost"]) == (365, 80)
    assert gland["evidence"]["covered"] <= 365
    assert gland["life"] != life
    plant.refit(plant.corrections.for_merge(["Feed: gland", "Feed: bearing"]))
    assert plant.jobs()[key].renews == ("seal and bearing",)


@pytest.mark.parametrize(
    "header", ["Asset,Date,Reading (h)", "Equipment,Date,Running hours", "Anlage,Datum,Zählerstand"]
)
def test_a_file_of_readings_sets_the_meters_and_is_no_work(made, header):
    text = header + READINGS[READINGS.index("\n") :] + "X-9,2024-01-01,5\nF-1,2024-01-02,\n"
    metered = read_plant([File("fans.csv", text.encode()), EXPORT], today=TODAY)
    fan = metered.scenario["system"]["components"]["Fan"]
    assert fan["meter"]["usual"] == pytest.approx(10)
    assert fan["relative_use"] == {"F-1": 0.4, "F-2": 0.8, "F-3": 1.2, "F-4": 1.6}
    assert (metered.summary, metered.scenario["name"]) == (made.summary, "site")
    assert len(metered.contents.ledger.rows) == len(made.contents.ledger.rows)
    assert "no orders: X-9" in (notes := " ".join(metered.notes))
    assert "1 row (line 99)" in notes


def test_readings_alone_make_no_plant_but_add_to_one_and_are_kept(made):
    files = [File("fans.csv", READINGS.encode())]
    with pytest.raises(ScenarioError, match="holds only meter readings"):
        read_plant(files)
    with pytest.raises(ScenarioError, match=r"line 2, column 'Reading \(h\)': .* plain number"):
        read_plant([EXPORT, File("fans.csv", READINGS.replace("0\n", "0 h\n").encode())])
    added = build(read_files(files).added_to(Source.of(made.source)), TODAY)
    again = build(Contents.kept_in(Source.of(added.source)), TODAY)
    assert again.scenario["system"]["components"]["Fan"]["meter"] == {"unit": "hours", "usual": 10}
