import random
import shutil
from concurrent.futures import ThreadPoolExecutor

import pyarrow.parquet as pq
import pytest

from cache import entries, journal, run_log
from cache.run_log import RunLog, StoreError
from cache.sql import schema
from cache.upkeep.backup import export, restore
from tests.cache.helpers import add, add_group, content, flip, listed, mirrored, select, snapshot


@pytest.fixture
def log(home):
    return RunLog(home)


@pytest.fixture
def no_mirror(monkeypatch):
    monkeypatch.setattr(RunLog, "_follow", lambda log: None)


def test_a_run_that_is_there_is_not_serialised_or_written_again(log, home):
    add(log, "a")
    before = snapshot(home)
    log.add("a", pytest.fail)
    RunLog(home).add("a", pytest.fail)
    assert snapshot(home) == before


def test_running_a_deleted_run_again_restores_it_with_its_name_and_date(log):
    add(log, "a", "b")
    log.annotate(log.entry("a"), "Plan A", "why")
    log.delete(log.entry("a"))
    assert listed(log) == mirrored(log) == ["b"]
    add(log, "a")
    assert listed(log) == ["b", "a"]
    assert select(log.database, "SELECT name, note FROM runs WHERE run_id = 'a'") == [
        ("Plan A", "why")
    ]


def test_deleting_a_group_keeps_the_points_that_something_else_needs(log):
    add(log, "alone")
    first = add_group(log, "first", "alone", "shared", "own", "reopened")
    second = add_group(log, "second", "shared")
    add(log, "reopened")
    assert listed(log) == [second, first, "reopened", "alone"]
    log.delete(log.entry(first))
    assert mirrored(log) == ["alone", "reopened", "shared"]
    log.delete(log.entry(second))
    assert mirrored(log) == ["alone", "reopened"]
    log.restore(log.entry(first))
    assert mirrored(log) == ["alone", "own", "reopened", "shared"]
    assert listed(log) == [first, "reopened", "alone"]


def test_edits_keep_their_order_when_the_clock_goes_back(log, home, monkeypatch, no_mirror):
    add(log, "a")
    for moment, name in [(9, "first"), (5, "second")]:
        monkeypatch.setattr(entries, "now", lambda moment=moment: moment)
        log.annotate(log.entry("a"), name, None)
    assert RunLog(home).entry("a").name == "second"


def test_a_run_written_by_two_processes_counts_once_and_keeps_its_edits(log, home):
    add(log, "a")
    log.annotate(log.entry("a"), "renamed", None)
    late = {"id": "a", "written_at": run_log.now(), "kind": "run", "listed": True}
    RunLog(home).journal.append([content("a") | late])
    log.check()
    assert (listed(log), log.entry("a").name) == (["a"], "renamed")
    for prefix in ("", "live."):
        assert select(log.database, f"SELECT name FROM {prefix}runs") == [("renamed",)]
        assert select(log.database, f"SELECT count(*) FROM {prefix}metrics") == [(3,)]


def test_list_tables_and_live_views_agree_after_random_edits(log, home, no_mirror):
    chance, names = random.Random(1), {}
    for step in range(90):
        id_ = f"run{chance.randrange(30)}"
        if id_ not in names:
            add(log, id_)
            names[id_] = (log.entry(id_).name if log.entry(id_) else id_) or ""
        elif chance.random() < 0.5:
            log.delete(log.entry(id_))
            del names[id_]
        else:
            log.annotate(log.entry(id_), name := chance.choice(["", f"step {step}"]), None)
            names[id_] = name
        if step % 30 == 29:
            add_group(log, f"group {step}", *list(names)[:3])
            log.check()
    for reader in (log, RunLog(home)):
        runs = reader.search(lambda entry: not entry.deleted and not entry.is_group)
        assert {entry.id: entry.name for entry in runs} == names
    assert dict(select(log.database, "SELECT run_id, name FROM runs")) == names
    for table in schema.TABLES:
        rows = select(log.database, f"FROM {table} ORDER BY ALL")
        assert rows
        assert rows == select(log.database, f"FROM live.{table} ORDER BY ALL")


def test_merging_keeps_the_files_few_and_every_run_readable(log, home, no_mirror, monkeypatch):
    monkeypatch.setattr(journal, "_FAN_IN", 4)
    ids, reader = [f"{n:03}" for n in range(87)], RunLog(home)
    for id_ in ids:
        add(log, id_)
        log.journal.compact(log.journal.contents())
        assert reader.entry(id_)
    assert len(list(log.journal.folder.iterdir())) == 1 + 1 + 1 + 3  # of 64, 16, 4 and 1 runs
    assert listed(reader) == listed(RunLog(home)) == ids[::-1]
    assert all(reader.content(id_)["name"] == id_ for id_ in ids[::25])


def test_threads_may_share_a_log(log):
    ids = [f"{n:02}" for n in range(17)]
    with ThreadPoolExecutor(5) as pool:
        list(pool.map(lambda id_: (add(log, id_), listed(log), log.content(id_)), ids * 2))
    assert sorted(listed(log)) == mirrored(log) == ids


def test_the_folder_may_be_deleted_while_running(log, home):
    add(log, "a", "b")
    shutil.rmtree(home)
    assert listed(log) == []
    add(log, "a")
    assert listed(log) == mirrored(log) == ["a"]


def test_a_damaged_file_of_runs_is_set_aside_and_its_sound_blocks_kept(log, home, no_mirror):
    ids = [f"{n:03}" for n in range(100)]
    add_group(log, "group", *ids)
    [file] = log.journal.folder.iterdir()
    scenarios = pq.read_metadata(file).row_group(0).column(10)
    flip(file, scenarios.data_page_offset + scenarios.total_compressed_size - 5)
    assert log.content("000") is None
    assert log.content("099")["name"] == "099"
    assert len(list(log.journal.folder.glob(f"{file.name}.damaged-*"))) == 1
    log.check()
    assert mirrored(log) == ids[64:]


def test_no_damage_to_a_file_gives_a_wrong_run_or_harms_the_others(log, home, no_mirror):
    add(log, "a")
    [file] = log.journal.folder.iterdir()
    whole, record = file.read_bytes(), log.content("a")
    add(log, "b")
    for position in range(0, len(whole), 41):
        file.write_bytes(whole)
        flip(file, position)
        reader = RunLog(home)
        assert reader.content("a") in (None, record), position
        assert reader.content("b")["name"] == "b"


@pytest.mark.parametrize("stamped_in", ["store.json", "a file of runs"])
def test_a_newer_store_is_refused_untouched(log, home, tmp_path, stamped_in):
    add(log, "a")
    export(log, backup := tmp_path / "backup.parquet", overwrite=False)
    if stamped_in == "store.json":
        (home / "store.json").write_text('{"format": 2}')
    else:
        (home / "store.json").unlink()
        newer = pq.read_table(backup).replace_schema_metadata({"overhaul.format": "2"})
        pq.write_table(newer, log.journal.folder / "newer.parquet")
    before = snapshot(home)
    for use in (
        lambda: add(log, "b"),
        lambda: listed(log),
        log.check,
        lambda: restore(log, backup),
    ):
        with pytest.raises(StoreError, match="newer Overhaul"):
            use()
    assert snapshot(home) == before


def test_a_damaged_stamp_is_written_again(log, home):
    add(log, "a")
    (home / "store.json").write_text("")
    add(log, "b")
    assert listed(log) == ["b", "a"]
    assert (home / "store.json").read_text() == '{"format": 1}'


def test_an_export_restores_everything_and_importing_twice_doubles_nothing(log, tmp_path):
    add(log, "a", "b")
    add_group(log, "group", "c", "d")
    log.annotate(log.entry("a"), "Plan A", "why")
    log.delete(log.entry("b"))
    export(log, backup := tmp_path / "backup.parquet", overwrite=False)
    other = RunLog(tmp_path / "other")
    restore(other, backup)
    files = snapshot(other.journal.folder)
    restore(other, backup)
    assert snapshot(other.journal.folder) == files
    assert other.search(bool) == log.search(bool)
    assert other.content("c") == log.content("c")
    assert mirrored(other) == ["a", "c", "d"]


def test_a_damaged_export_adds_nothing(log, tmp_path):
    add_group(log, "group", *map(str, range(100)))
    export(log, backup := tmp_path / "backup.parquet", overwrite=False)
    scenarios = pq.read_metadata(backup).row_group(1).column(10)
    flip(backup, scenarios.data_page_offset + scenarios.total_compressed_size - 5)
    other = RunLog(tmp_path / "other")
    with pytest.raises(StoreError, match="is damaged"):
        restore(other, backup)
    assert other.search(bool) == []
