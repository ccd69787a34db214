import json

import pytest
from typer.testing import CliRunner

from analytics.history import saved_runs
from overhaul.cli import app
from tests.cache.helpers import select, snapshot
from tests.support import solve


def runs(*arguments, status=0, **options):
    finished = CliRunner().invoke(app, ["runs", *map(str, arguments)], **options)
    assert finished.exit_code == status, finished.output
    return finished


def objects(*arguments, **options):
    return [json.loads(line) for line in runs(*arguments, "--json", **options).stdout.splitlines()]


@pytest.fixture
def result():
    return saved_runs.save(solve("san", name="=1+1 [bold]"))


def test_before_any_run_the_list_says_so_and_the_path_opens():
    assert "No runs are saved yet" in runs("list").stdout
    assert select(runs("path").stdout.strip(), "SELECT count(*) FROM runs") == [(0,)]


def test_list_filters_and_says_when_there_are_more(result):
    saved_runs.save(solve("san", name="second"))
    assert "=1+1 [bold]" in runs("list").stdout
    [row] = objects("list", "--search", "bold", "--since", "2020-01-01")
    assert (row["run_id"], row["group_id"], row["points"]) == (result.run_id, None, 1)
    assert objects("list", "--until", "2020-01-01T12:00") == []
    limited = runs("list", "--limit", 1, "--json")
    assert json.loads(limited.stdout)["name"] == "second"
    assert "--all" in limited.stderr
    assert len(objects("list", "--limit", 1, "--all")) == 2


def test_show_annotate_delete_and_restore(result):
    assert objects("show", result.run_id) == [result.to_dict()]
    runs("annotate", result.run_id, "--note", "for the board")
    assert "for the board" in runs("show", result.run_id).stdout
    runs("delete", result.run_id, "mistyped", status=2)
    assert len(objects("list")) == 1
    runs("delete", result.run_id)
    assert (len(objects("list")), len(objects("list", "--deleted"))) == (0, 1)
    runs("restore", result.run_id)
    assert len(objects("list")) == 1


def test_sql_prints_json_and_keeps_text_as_text_in_csv(result, tmp_path):
    query = "SELECT name, feasible, scenario, 'nan'::DOUBLE AS odd FROM preventive"
    [row] = objects("sql", "-", "--csv", tmp_path / "rows.csv", input=query)
    scenario = result.scenario.to_dict()
    assert row == {"name": "=1+1 [bold]", "feasible": True, "scenario": scenario, "odd": None}
    assert '"\'=1+1 [bold]"' in (tmp_path / "rows.csv").read_text()


def test_sql_that_is_cut_short_prints_what_it_has_and_fails():
    finished = runs("sql", "SELECT 700 + range FROM range(9)", "--max-rows", 2, status=2)
    assert "701" in finished.stdout
    assert "702" not in finished.stdout
    assert "limit of 2 rows" in finished.stderr


def test_a_backup_goes_to_another_folder_and_overwrites_nothing(
    result, home, tmp_path, monkeypatch
):
    backup = tmp_path / "backup.parquet"
    assert "Exported 1 run " in runs("export", backup).stdout
    assert "--force" in runs("export", backup, status=2).stderr
    runs("export", backup, "--force")
    runs("export", home / "runs.duckdb", "--force", status=2)
    monkeypatch.setenv("OVERHAUL_HOME", str(tmp_path / "other"))
    assert "Imported 1 run " in runs("import", backup).stdout
    assert "Imported 0 runs" in runs("import", backup).stdout
    assert objects("show", result.run_id) == [result.to_dict()]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["list", "--since", "yesterday"], "--since: must be like"),
        (["list", "--analysis", "spare"], "did you mean 'spares'"),
        (["list", "--group", "x"], "is not among"),
        (["annotate", "x"], "--name, --note"),
        (["import", "missing.parquet"], "No such file"),
        (["import", __file__], "is not an export"),
        (["import", "."], "Error"),
        (["export", "missing/backup.parquet"], "No such file"),
        (["export", ".", "--force"], "is not a file"),
    ],
)
def test_bad_input_gets_a_message(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert message in runs(*arguments, status=2).stderr


@pytest.mark.parametrize("arguments", [["list"], ["path"], ["sql", "FROM runs"], ["show", "x"]])
def test_a_newer_store_is_refused_untouched(home, arguments):
    home.mkdir()
    (home / "store.json").write_text('{"format": 2}')
    before = snapshot(home)
    assert "upgrade Overhaul" in runs(*arguments, status=2).stderr
    assert snapshot(home) == before
