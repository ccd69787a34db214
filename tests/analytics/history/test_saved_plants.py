import math
import multiprocessing
import os
from contextlib import suppress

import duckdb
import pytest

from analytics import ScenarioError
from analytics.history import saved_plants, saved_runs, store
from analytics.history.saved_plants import ConflictError
from cache import records
from cache.run_log import RunLog, StoreError
from tests.cache.helpers import select
from tests.support import solve

UNFINISHED = {
    "analysis": "availability",
    "name": "Año's 'works'",
    "system": {"components": {"fan": {}, "pump": {"pm_cost": math.inf}}},
}
SETTINGS = {"preventive": {"analysis": "preventive", "min_availability": 0.9}}


@pytest.fixture(autouse=True)
def no_mirror(monkeypatch):
    monkeypatch.setattr(RunLog, "_follow", lambda log: None)
    monkeypatch.setattr("analytics.history.run_records.declared_shapes", dict)


@pytest.fixture
def plant():
    return saved_plants.create(UNFINISHED, {"file": "orders.csv"}, settings=SETTINGS)


def test_edits_keep_the_rest_and_do_not_pile_up(plant, home):
    for revision in range(1, 6):
        saved_plants.save(plant.id, revision, UNFINISHED | {"currency": str(revision)})
    assert saved_plants.save(plant.id, 6, UNFINISHED | {"currency": "5"}).revision == 6
    found = saved_plants.load(plant.id)
    assert found.data == UNFINISHED | {"currency": "5"}
    assert (found.settings, found.source) == (SETTINGS, {"file": "orders.csv"})
    assert (found.name, found.size) == (UNFINISHED["name"], "2 components")
    assert len(list((home / "plants").iterdir())) == 1


@pytest.mark.parametrize("theirs", [saved_plants.delete, lambda id_: saved_plants.rename(id_, "B")])
def test_a_stale_revision_is_refused(plant, theirs):
    after = theirs(plant.id)
    with pytest.raises(ConflictError):
        saved_plants.save(plant.id, plant.revision, UNFINISHED)
    assert saved_plants.describe(plant.id) == after


def count_up(plant_id):
    done = 0
    while done < 10:
        plant = saved_plants.load(plant_id)
        with suppress(ConflictError):
            saved_plants.save(plant_id, plant.revision, {"count": plant.data["count"] + 1})
            done += 1


@pytest.mark.skipif(not hasattr(os, "fork"), reason="a fresh interpreter would be slow")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_processes_that_edit_one_plant_lose_no_edit():
    plant = saved_plants.create({"count": 0})
    fork = multiprocessing.get_context("fork")
    editors = [fork.Process(target=count_up, args=(plant.id,), daemon=True) for _ in range(3)]
    for editor in editors:
        editor.start()
    for editor in editors:
        editor.join(60)
    assert saved_plants.load(plant.id).data == {"count": 30}


@pytest.mark.parametrize("plant_id", ["", "../store", "0" * 16, "none"])
def test_an_unknown_id_is_refused(plant_id, home):
    with pytest.raises(ScenarioError, match="not among the plants"):
        saved_plants.load(plant_id)
    assert not home.exists()


@pytest.mark.slow
def test_sql_joins_a_plant_to_its_runs(plant):
    run = saved_runs.save(solve("laundry"))
    saved_plants.add_run(plant.id, run.run_id)
    saved_plants.delete(saved_plants.create({"name": "Deleted"}).id)
    assert saved_runs.listing(plant=plant.id)["run_id"].tolist() == [run.run_id]
    sql = """SELECT name, source ->> 'file', run_id
        FROM {0}plants LEFT JOIN {0}plant_runs USING (plant_id)"""
    expected = (plant.name, "orders.csv", run.run_id)
    assert saved_runs.query(sql.format("")).rows == [list(expected)]
    for schema in ("", "live."):
        assert select(saved_runs.database()[0], sql.format(schema)) == [expected]


def test_an_analysts_own_table_of_plants_is_left_alone(plant, home):
    with duckdb.connect(home / "runs.duckdb") as db:
        db.execute("CREATE TABLE Plants AS SELECT 'theirs' AS site")
    file, problem = saved_runs.database()
    assert (problem, select(file, "FROM plants")) == ("", [("theirs",)])
    assert select(file, "SELECT plant_id FROM live.plants") == [(plant.id,)]


@pytest.mark.parametrize("mishap", [os.unlink, lambda file: os.truncate(file, 99)])
def test_a_lost_plant_and_run_come_back_whole_from_the_duckdb_file(plant, home, mishap):
    before, run = saved_plants.load(plant.id), saved_runs.save(solve("laundry"))
    saved_runs.database()
    for file in [home / "plants" / f"{plant.id}.parquet", *(home / "runs").iterdir()]:
        mishap(file)
    assert saved_plants.load(plant.id) == before
    assert saved_runs.fetch(run.run_id).to_dict() == run.to_dict()
    assert any("plants: 1" in trouble for trouble in store.troubles())


def test_an_import_takes_the_later_revision_and_keeps_the_other(plant, tmp_path, monkeypatch):
    early, late = tmp_path / "early.parquet", tmp_path / "late.parquet"
    saved_runs.export_to(early)
    with monkeypatch.context() as elsewhere:
        elsewhere.setenv("OVERHAUL_HOME", str(tmp_path / "other"))
        saved_runs.import_from(early)
        saved_plants.rename(plant.id, "Theirs")
    saved_plants.rename(plant.id, "Ours")
    saved_runs.export_to(late)
    monkeypatch.setenv("OVERHAUL_HOME", str(tmp_path / "other"))
    for backup in (late, early, late):
        saved_runs.import_from(backup)
    assert [(p.name, p.revision) for p in saved_plants.listing()] == [("Ours", 3)]
    assert [p.name for p in saved_plants.listing(deleted=True)] == ["Theirs"]


def test_only_files_that_hold_plants_are_closed_to_a_reader_of_format_1(home, tmp_path):
    saved_runs.save(solve("laundry"))
    saved_runs.export_to(backup := tmp_path / "backup.parquet")
    assert len(records.read_heads(backup)) == 1
    saved_plants.create(UNFINISHED)
    saved_runs.export_to(backup, overwrite=True)
    with pytest.raises(StoreError, match="newer Overhaul"):
        records.read_heads(backup)
    assert (home / "store.json").read_text() == '{"format": 1}'


def test_a_backup_keeps_a_plant_that_was_lost_but_not_one_that_was_purged(plant, home, tmp_path):
    lost = saved_plants.create({"name": "Lost"})
    saved_runs.export_to(backup := tmp_path / "backup.parquet")
    (home / "plants" / f"{lost.id}.parquet").unlink()
    saved_plants.delete(plant.id)
    store.purge(store.purgeable())
    with pytest.raises(StoreError, match=r"lacks \(1\)"):
        saved_runs.export_to(backup, overwrite=True)
    saved_runs.import_from(backup)
    assert (saved_plants.listing(), saved_plants.listing(deleted=True)) == ([lost], [])
