import json

import pytest
from typer.testing import CliRunner

from analytics.history import saved_plants, saved_runs
from cache.run_log import RunLog
from overhaul.cli import app
from tests.support import solve


@pytest.fixture(autouse=True)
def no_mirror(monkeypatch):
    monkeypatch.setattr(RunLog, "_follow", lambda log: None)
    monkeypatch.setattr("analytics.history.run_records.declared_shapes", dict)


def overhaul(*arguments, status=0, **options):
    finished = CliRunner().invoke(app, list(map(str, arguments)), **options)
    assert finished.exit_code == status, finished.output
    return finished.output


def test_a_plant_is_listed_shown_deleted_and_purged_only_when_agreed():
    plant = saved_plants.create({"name": "North"})
    saved_plants.add_run(plant.id, saved_runs.save(solve("laundry")).run_id)
    overhaul("plants", "rename", plant.id, "[bold]South")
    assert "[bold]South" in overhaul("plants", "list")
    assert json.loads(overhaul("plants", "list", "--json"))["runs"] == 1
    assert json.loads(overhaul("plants", "show", plant.id)) == {"name": "[bold]South"}
    overhaul("plants", "delete", plant.id)
    assert "--with-runs" in overhaul("runs", "purge", input="\n", status=1)
    assert plant.id in overhaul("plants", "list", "--deleted")
    overhaul("plants", "delete", plant.id, "--with-runs")
    assert "1 deleted run and 1 deleted plant" in overhaul("runs", "purge", input="y\n")
    assert "not among" in overhaul("plants", "restore", plant.id, status=2)
    assert "Nothing is wrong: 0 runs" in overhaul("runs", "check")


def test_check_and_export_fail_on_damage(home, tmp_path):
    assert "OVERHAUL_HOME" in overhaul("runs", "check", status=2)
    for command in (["check"], ["export", tmp_path / "backup.parquet"]):
        plant = saved_plants.create({})
        (home / "plants" / f"{plant.id}.parquet").write_text("damaged")
        assert "was damaged" in overhaul("runs", *command, status=2)
