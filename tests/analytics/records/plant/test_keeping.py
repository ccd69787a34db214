"""A saved plant keeps its orders: through edits, backups, damage, a kill and a full disk."""

import errno
import os
import shutil
import sys

import duckdb
import pyarrow.parquet as pq
import pytest

from analytics.history import saved_plants, saved_runs, store
from analytics.records.plant import File, build, keep, proposal, read_files, source_of
from cache.home import StoreError
from cache.sql import console
from tests.cache.helpers import flip, python, select

HEADER = "Order,Asset,Class,Work type,Start,Cost\n"
FIRST = HEADER + "1,P-1,Pump,CM,2026-01-15,100\n2,P-2,Pump,CM,2026-02-15,200\n"
SECOND = HEADER + "2,P-2,Pump,CM,2026-02-15,250\n3,P-1,Pump,CM,2026-03-15,40\n"
SQL = "SELECT plant, number, cost FROM orders ORDER BY ALL"
BEFORE = [("works", "1", 100), ("works", "2", 200)]
AFTER = [("works", "1", 100), ("works", "2", 250), ("works", "3", 40)]


def kept(text, plant_id=None):
    plant = saved_plants.load(plant_id) if plant_id else None
    contents = read_files([File("works.csv", text.encode())])
    made = build(contents.added_to(source_of(plant)) if plant else contents)
    proposed = proposal(made, plant)
    return keep(made, proposed._replace(scenario=proposed.scenario | {"name": "works"}), plant).id


def orders():
    """As an analyst sees them, which must be as the console and the plant itself do."""
    log = store.run_log()
    log.check()
    found = select(log.database, SQL)
    own = [
        (plant.name, number, cost)
        for plant in map(saved_plants.load, [listed.id for listed in saved_plants.listing()])
        if (ledger := source_of(plant).ledger)
        for number, cost in ledger.rows[ledger.is_order][["number", "cost"]].values
    ]
    assert found == sorted(own)
    return found


def stored(home):
    return [file for file in (home / "orders").iterdir() if file.stem != "none"]


def test_the_view_follows_updates_and_the_old_file_goes(home):
    plant_id = kept(FIRST)
    assert orders() == BEFORE
    kept(SECOND, plant_id)
    assert (orders(), len(stored(home))) == (AFTER, 1)
    rows = console.query(store.run_log(), {}, SQL, console.Limits()).rows
    assert list(map(tuple, rows)) == AFTER


def test_a_copy_keeps_its_orders_when_the_original_moves_on_or_is_purged(home):
    plant = saved_plants.load(kept(FIRST))
    copy = saved_plants.create(plant.data, plant.source)
    kept(SECOND, plant.id)
    saved_plants.delete(plant.id)
    store.purge(store.purgeable())
    assert (orders(), len(stored(home))) == (BEFORE, 1)
    saved_plants.delete(copy.id)
    store.purge(store.purgeable())
    assert (orders(), stored(home)) == ([], [])


def test_a_backup_restores_them_and_mends_a_damaged_file(home, tmp_path, monkeypatch):
    kept(FIRST)
    saved_runs.export_to(backup := tmp_path / "backup.parquet")
    assert pq.read_schema(backup).metadata[b"overhaul.format"] == b"3"
    flip(stored(home)[0], 200)
    assert "The work orders of 'works' are damaged" in store.check()[0]
    assert orders() == []
    saved_runs.import_from(backup)
    assert orders() == BEFORE
    monkeypatch.setenv("OVERHAUL_HOME", str(tmp_path / "elsewhere"))
    saved_runs.import_from(backup)
    assert orders() == BEFORE


def test_exporting_over_a_backup_keeps_the_orders_that_only_it_has(home, tmp_path):
    kept(FIRST)
    saved_runs.export_to(backup := tmp_path / "backup.parquet")
    shutil.rmtree(home / "orders")
    with pytest.raises(StoreError, match="are missing"):
        saved_runs.export_to(backup, overwrite=True)
    saved_runs.import_from(backup)
    assert orders() == BEFORE


def test_an_analyst_s_own_table_keeps_the_name(home):
    home.mkdir()
    with duckdb.connect(home / "runs.duckdb") as db:
        db.execute("CREATE TABLE orders AS SELECT 7 AS mine")
    kept(FIRST)
    assert select(home / "runs.duckdb", "FROM orders") == [(7,)]
    assert select(home / "runs.duckdb", SQL.replace("orders", "live.orders")) == BEFORE


@pytest.mark.parametrize("files_written", [0, 1])
def test_a_full_disk_leaves_the_plant_as_it_was(home, monkeypatch, files_written):
    plant_id, flushed, flush = kept(FIRST), [], os.fsync

    def fill(descriptor):
        if len(flushed) >= 2 * files_written:  # each file is flushed, and then its folder
            raise OSError(errno.ENOSPC, "full")
        flushed.append(flush(descriptor))

    with monkeypatch.context() as full, pytest.raises(StoreError, match="No space"):
        full.setattr(os, "fsync", fill)
        kept(SECOND, plant_id)
    assert (orders(), len(stored(home)), store.check()) == (BEFORE, 1, [])
    kept(SECOND, plant_id)
    assert orders() == AFTER


_KILLED = """
import itertools, os, signal, sys
from tests.analytics.records.plant.test_keeping import SECOND, kept

def die(event, _):
    if event in ("os.rename", "os.remove") and next(steps) == last_step:
        os.kill(os.getpid(), signal.SIGKILL)

for line in sys.stdin:
    os.environ["OVERHAUL_HOME"], last_step, steps = line.strip(), int(input()), itertools.count(1)
    if not os.fork():
        sys.addaudithook(die)
        kept(SECOND, sys.argv[1])
        os._exit(0)
    print(os.wait()[1])
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it forks")
def test_a_kill_at_any_step_leaves_all_the_old_orders_or_all_the_new(home, tmp_path, monkeypatch):
    plant_id, outcomes = kept(FIRST), []
    with python(_KILLED, plant_id) as process:
        for step in range(1, 6):
            shutil.copytree(home, folder := tmp_path / str(step))
            print(folder, step, sep="\n", file=process.stdin, flush=True)
            assert int(process.stdout.readline()) == 9
            monkeypatch.setenv("OVERHAUL_HOME", str(folder))
            outcomes.append(orders())
            assert store.check() == []
    assert outcomes == [BEFORE] * 3 + [AFTER] * 2
