import errno
import json
import os
import shutil

import duckdb
import pyarrow.parquet as pq
import pytest

from cache import files, records
from cache.memo import Memo
from cache.run_log import RunLog, StoreError
from cache.upkeep.backup import export, restore
from cache.upkeep.checking import check
from cache.upkeep.purging import purge, purgeable
from tests.cache.helpers import add, add_group, content, flip, listed, mirrored, select, snapshot


@pytest.fixture
def log(home):
    return RunLog(home)


@pytest.fixture
def no_mirror(monkeypatch):
    """The DuckDB file is then made only by `log.check()`."""
    monkeypatch.setattr(RunLog, "_follow", lambda log: None)


def run_files(log):
    return sorted(log.journal.folder.glob("*.parquet"))


def damage_a_scenario(file):
    scenarios = pq.read_metadata(file).row_group(0).column(10)
    flip(file, scenarios.data_page_offset + scenarios.total_compressed_size - 5)


def restored(backup, folder):
    restore(other := RunLog(folder), backup)
    return listed(other)


def test_runs_whose_files_are_gone_come_back_with_their_edits(log, home, no_mirror, caplog):
    add(log, "a", "b")
    add_group(log, "sweep", "c", "a")
    log.annotate(log.entry("b"), "Plan B", "why")
    log.link("b", "plant")
    log.check()
    before = [e._replace(changed_at=0, summary="") for e in log.search(lambda e: e.id != "a")]
    shutil.rmtree(log.journal.folder)
    later = RunLog(home)
    found = later.search(lambda entry: entry.id != "a")
    assert [entry._replace(changed_at=0, summary="") for entry in found] == before
    for column in ("scenario", "metrics", "tables", "shape"):
        assert json.loads(later.content("a")[column]) == json.loads(content("a")[column])
    assert "recovered" in caplog.text
    assert check(RunLog(home)) == []


def test_recovery_does_not_undo_an_edit_that_the_tables_have_yet_to_see(log, home, no_mirror):
    add(log, "a", "b")
    log.check()
    log.delete(log.entry("b"))
    run_files(log)[0].unlink()
    assert listed(RunLog(home)) == ["a"]


def test_a_check_tells_of_deep_damage_once_and_mends_it(log, home, no_mirror):
    add(log, "a")
    log.check()
    damage_a_scenario(run_files(log)[0])
    damaged, recovered = check(RunLog(home))
    assert ("set aside" in damaged, "recovered" in recovered) == (True, True)
    assert check(RunLog(home)) == []
    assert log.content("a")["summary"] == "It is 1.5."


def test_a_check_keeps_telling_of_what_could_not_be_recovered(log, no_mirror):
    add(log, "a")
    log.annotate(log.entry("a"), "Plan A", None)
    run_files(log)[0].unlink()
    for _ in range(2):
        [fault] = check(log)
        assert "are lost (1)" in fault
    purge(log, purgeable(log))
    assert check(log) == []


@pytest.mark.parametrize("mishap", [lambda file: file.unlink(), damage_a_scenario])
def test_an_export_keeps_what_only_the_old_one_had(log, home, tmp_path, no_mirror, mishap):
    add(log, "a", "b")
    assert export(log, backup := tmp_path / "backup.parquet", overwrite=False) == []
    add(log, "c")
    mishap(run_files(log)[0])
    assert "still holds them" in export(RunLog(home), backup, overwrite=True)[-1]
    assert restored(backup, tmp_path / "other") == ["c", "b", "a"]


def test_a_mistyped_folder_leaves_the_backup_alone(log, tmp_path, no_mirror):
    add(log, "a")
    export(log, backup := tmp_path / "backup.parquet", overwrite=False)
    before = snapshot(tmp_path)
    with pytest.raises(StoreError, match="nothing was ever saved"):
        export(RunLog(tmp_path / "hoem"), backup, overwrite=True)
    with pytest.raises(StoreError, match="Overhaul's own"):
        export(log, run_files(log)[0], overwrite=True)
    assert snapshot(tmp_path) == before


def test_a_damaged_backup_is_kept_beside_the_new_one(log, tmp_path, no_mirror):
    add(log, "a")
    export(log, backup := tmp_path / "backup.parquet", overwrite=False)
    os.truncate(backup, 500)
    [fault] = export(log, backup, overwrite=True)
    [kept] = tmp_path.glob("backup.parquet.damaged-*")
    assert (str(kept) in fault, kept.stat().st_size) == (True, 500)
    assert restored(backup, tmp_path / "other") == ["a"]


@pytest.mark.parametrize("cause", [errno.EROFS, errno.ENOSPC])
@pytest.mark.parametrize("damage", [lambda file: os.truncate(file, 99), damage_a_scenario])
def test_a_damaged_file_that_cannot_be_set_aside_blocks_no_other(
    log, home, no_mirror, monkeypatch, caplog, cause, damage
):
    def refuse(*_):
        raise OSError(cause, "refused")

    add(log, "a", "b")
    damage(run_files(log)[0])
    monkeypatch.setattr(records, "writing", refuse)
    monkeypatch.setattr(files, "set_aside", refuse)
    reader = RunLog(home)
    assert reader.content("a") is None
    assert (listed(reader), reader.content("b")["name"]) == (["b"], "b")
    assert reader.journal.sound_files() == run_files(log)[1:]
    assert caplog.text.count(os.strerror(cause)) == 1


def test_a_purge_leaves_no_trace_and_nothing_comes_back(log, home, tmp_path, no_mirror):
    secret = "a9Zq7-confidential"
    add(log, "kept")
    add_group(log, "sweep", "point", "kept")
    log.add("gone", lambda: content(secret))
    Memo().put("key", secret)
    log.check()
    with duckdb.connect(log.database) as db:
        db.execute("CREATE TABLE mine AS SELECT 7; CREATE VIEW my_view AS FROM runs")
    export(log, backup := tmp_path / "backup.parquet", overwrite=False)
    assert secret.encode() in log.database.read_bytes()
    for id_ in ("gone", "point"):
        log.delete(log.entry(id_))
    agreed = purgeable(log)
    log.delete(log.entry("kept"))  # after the question was put
    purge(log, agreed)
    log.restore(log.entry("kept"))

    assert check(RunLog(home)) == export(log, backup, overwrite=True) == []
    assert log.entry("gone") is log.entry("point") is None
    assert mirrored(log) == ["kept"]
    assert select(log.database, "SELECT m.*, run_id FROM mine AS m, my_view") == [(7, "kept")]
    assert log.database.read_bytes()[12] == 64  # still the format of DuckDB 1.0
    for file in filter(os.path.isfile, [*home.rglob("*"), backup]):
        unpacked = str(pq.read_table(file).to_pylist()) if file.suffix == ".parquet" else ""
        assert secret.encode() not in file.read_bytes() + unpacked.encode(), file


def test_nothing_is_purged_while_the_duckdb_file_is_held(log):
    add(log, "a")
    log.delete(log.entry("a"))
    with duckdb.connect(log.database), pytest.raises(StoreError, match="close it"):
        purge(log, purgeable(log))
    assert log.entry("a").deleted
