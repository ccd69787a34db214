import json
import os
import random

import duckdb
import pytest

from cache.run_log import RunLog
from tests.cache.helpers import add, add_group, content, flip, listed, mirrored, select


@pytest.fixture
def log(home):
    return RunLog(home)


def change(log, sql):
    with duckdb.connect(log.database) as db:
        db.execute(sql)


def test_an_empty_store_has_its_tables_and_declared_views(home):
    log = RunLog(home, "1", lambda: {"pump-test": {"": {"cost": "DOUBLE"}}})
    assert log.check() == ""
    for name in ("runs", "metrics", "pump_test", "live.runs", "live.pump_test"):
        assert select(log.database, f"SELECT * FROM {name}") == []


def test_the_file_stays_in_the_storage_format_of_duckdb_1_0(log):
    add(log, "a", "b")
    header = log.database.read_bytes()[:20]
    assert (header[8:12], int.from_bytes(header[12:], "little")) == (b"DUCK", 64)
    assert not log.database.with_name("runs.duckdb.wal").exists()
    lists = "SELECT * FROM duckdb_columns() WHERE NOT internal AND data_type LIKE '%]'"
    assert select(log.database, lists) == []


def test_views_give_typed_metrics_and_table_rows(log):
    add(log, "a")
    [(cost, works)] = select(log.database, "SELECT cost, works FROM pump_test")
    assert cost == 1.5
    assert works is True
    assert select(log.database, "FROM pump_test_curve") == [("a", 1, 1, 1.5), ("a", 2, 2, None)]


def test_a_view_widens_for_new_columns_and_leaves_out_odd_names(log):
    add(log, "a")
    tables = {"curve": {"x": [0.5], "part": ["pump"], 'it\'s "odd"': [1]}, "a b": {"x": [1]}}
    shape = {"curve": {"x": "DOUBLE", "part": "VARCHAR", 'it\'s "odd"': "BIGINT"}, "a b": {}}
    log.add("b", lambda: content("b") | {"tables": json.dumps(tables), "shape": json.dumps(shape)})
    assert select(log.database, "FROM pump_test_curve ORDER BY ALL") == [
        ("a", 1, 1.0, 1.5, None),
        ("a", 2, 2.0, None, None),
        ("b", 1, 0.5, None, "pump"),
    ]
    stored = select(log.database, "SELECT table_name, data FROM result_tables WHERE run_id = 'b'")
    assert {name: json.loads(data) for name, data in stored} == tables


def test_an_analysts_tables_and_views_are_kept_even_under_names_we_would_use(log, home):
    log.check()
    change(log, "CREATE TABLE Pump_Test AS SELECT 1; CREATE VIEW pump_test_curve AS SELECT 2")
    add(RunLog(home, "a later version"), "a")
    assert select(log.database, "FROM pump_test, pump_test_curve") == [(1, 2)]
    assert mirrored(log) == ["a"]


@pytest.mark.parametrize("mishap", ["DELETE FROM runs", "DROP TABLE metrics"])
def test_our_tables_are_filled_again_after_an_analysts_mishap(log, mishap):
    add(log, "a")
    change(log, mishap)
    add(log, "b")
    assert mirrored(log) == ["a", "b"]
    assert select(log.database, "SELECT count(*) FROM metrics") == [(6,)]


def test_a_notebook_may_hold_the_file_in_the_process_that_saves(log):
    add(log, "a")
    with duckdb.connect(log.database) as db:
        add(log, "b")
        assert db.execute("SELECT count(*) FROM live.runs").fetchall() == [(2,)]
        db.execute("CREATE TABLE mine AS SELECT 7")
    add(log, "b")
    assert mirrored(log) == ["a", "b"]
    assert select(log.database, "FROM mine") == [(7,)]


def overwrite_blocks(file):
    whole = file.read_bytes()
    file.write_bytes(whole[:12_288] + random.Random(0).randbytes(len(whole) - 12_288))


@pytest.mark.parametrize(
    "damage",
    [
        lambda file: file.write_bytes(b""),
        lambda file: file.write_text("not a database"),
        lambda file: os.truncate(file, 20_000),
        lambda file: flip(file, 13),
        lambda file: flip(file, 5_000),
        overwrite_blocks,
    ],
)
def test_a_damaged_file_is_set_aside_and_rebuilt(log, home, damage, caplog):
    add(log, "a")
    damage(log.database)
    damaged = log.database.read_bytes()
    add(log, "b")
    assert mirrored(log) == ["a", "b"]
    assert [file.read_bytes() for file in home.glob("runs.duckdb.damaged-*")] == [damaged]
    assert "set aside" in caplog.text


def test_a_check_finds_damage_deep_in_the_file(log, home):
    rows = json.dumps({"curve": {"x": list(range(3_000))}})
    log.add("a", lambda: content("a") | {"tables": rows})
    flip(log.database, log.database.read_bytes().index(b"2997,2998"))
    assert log.check() == ""
    assert len(list(home.glob("runs.duckdb.damaged-*"))) == 1
    assert select(log.database, "SELECT max(x) FROM pump_test_curve") == [(2_999,)]


def test_a_deleted_file_comes_back(log):
    add(log, "a")
    log.database.unlink()
    add(log, "a")
    assert mirrored(log) == ["a"]


def test_a_moved_folder_works_at_once_and_its_live_views_after_one_visit(log, home):
    add(log, "a")
    group = add_group(log, "group", "b")
    moved = RunLog(home.rename(home.with_name("Año's [new] name=1 *")))
    assert mirrored(moved) == ["a", "b"]
    assert listed(moved) == [group, "a"]
    moved.check()
    assert select(moved.database, "SELECT count(*) FROM live.pump_test") == [(2,)]
    assert not home.exists()
