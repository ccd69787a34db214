import json
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta, timezone

import duckdb
import numpy as np
import pandas as pd
import pytest

import analytics
from analytics import ScenarioError
from analytics.catalogue import ANALYSES, scenario_class
from analytics.history import run_records, saved_runs
from cache import run_log
from cache.run_log import RunLog
from tests.cache.helpers import select
from tests.support import solve

COLUMNS = ["run_id", "created_at", "name", "note", "analysis", "summary", "group_id", "points"]


@pytest.fixture
def no_mirror(monkeypatch):
    monkeypatch.setattr(RunLog, "_follow", lambda log: None)


def names(**filters):
    return saved_runs.listing(**filters)["name"].tolist()


def test_a_run_is_in_duckdb_at_once_and_its_scenario_runs_again(home):
    result = analytics.run(analytics.load("san"))
    analytics.run(analytics.load("san"))
    [(run_id, scenario)] = select(home / "runs.duckdb", "SELECT run_id, scenario FROM runs")
    assert run_id == result.run_id == analytics.run(json.loads(scenario)).run_id
    metrics = select(home / "runs.duckdb", "SELECT metric, value FROM metrics")
    assert dict(metrics) == result.metrics


def test_each_analysis_has_a_view_with_a_typed_column_for_each_metric():
    file, _ = saved_runs.database()
    with duckdb.connect(file, read_only=True) as db:
        for analysis in ANALYSES:
            view = db.table(analysis.replace("-", "_"))
            types = dict(zip(view.columns, map(str, view.types), strict=True))
            for metric in scenario_class(analysis).metrics:
                assert types[metric] in ("DOUBLE", "BIGINT", "BOOLEAN")


def test_a_result_comes_back_as_it_was_saved(no_mirror):
    table = pd.DataFrame(
        {
            "count": [1, 2],
            "share": [1 / 3, np.nan],
            "unknown": [np.nan, np.nan],
            "text": ["=1+1 <b>año</b>", None],
            "flag": [True, False],
            "limit": pd.array([3, None], dtype="Int64"),
            "mixed": [np.int64(1), "never"],
        }
    )
    metrics = {"cost_rate": 5e-324, "feasible": True, "interval": None, "cut_sets": 10**40 + 1}
    tables = {"every": table, "empty": table[["share"]].head(0)}
    result = saved_runs.save(
        replace(solve("san"), metrics=metrics, tables=tables, warnings=["Mind."])
    )
    fetched = saved_runs.fetch(result.run_id)
    assert fetched.to_dict() == result.to_dict()
    assert fetched.scenario == result.scenario
    for name in tables:
        pd.testing.assert_frame_equal(fetched.tables[name], tables[name])


def test_saving_a_run_again_does_not_serialise_it(no_mirror, monkeypatch):
    result = saved_runs.save(solve("san"))
    monkeypatch.setattr(run_records, "to_record", pytest.fail)
    assert saved_runs.save(result) is result


def test_an_unwritable_folder_leaves_the_answer_standing_with_a_warning(home):
    home.write_text("a file where the folder should be")
    result = analytics.run(analytics.load("san"))
    assert result.metrics == solve("san").metrics
    assert result.warnings[-1].startswith(f"This run was not saved: cannot write to {home}")
    [warning] = saved_runs.save_group([result], "sweep")
    assert "not saved" in warning
    home.unlink()
    assert analytics.run(analytics.load("san")).warnings == result.warnings[:-1]
    assert len(saved_runs.listing()) == 1


def test_the_listing_filters_by_words_analysis_and_day(no_mirror, monkeypatch):
    assert list(saved_runs.listing().columns) == COLUMNS
    result = solve("san")
    for day, name in enumerate(["North pump", "South pump", "Gate (50%)"], 1):
        moment = datetime(2030, 1, day, 23, 30, tzinfo=UTC)
        monkeypatch.setattr(run_log, "now", lambda m=moment: int(m.timestamp()) * 10**6)
        scenario = result.scenario.model_copy(update={"name": name})
        saved_runs.save(replace(result, scenario=scenario, run_id=f"run-{day}"))
    saved_runs.annotate("run-1", note="For the BOARD")
    assert names(limit=2) == ["Gate (50%)", "South pump"]
    assert names(text="pump board") == names(text="run-1") == ["North pump"]
    assert names(text="(50%") == ["Gate (50%)"]
    assert names(since=date(2030, 1, 2), until=date(2030, 1, 2)) == ["South pump"]
    assert names(until=datetime(2030, 1, 3, tzinfo=timezone(timedelta(hours=1)))) == ["North pump"]
    assert (len(names(analysis=result.scenario.analysis)), names(analysis="spares")) == (3, [])
    assert saved_runs.describe("run-1")["created_at"] == datetime(2030, 1, 1, 23, 30)


def test_a_group_is_one_row_and_lists_its_points_in_order(no_mirror):
    points = [solve("san", name=name) for name in "bca"]
    assert saved_runs.save_group(points, "Sweep") == saved_runs.save_group(points, "Sweep") == []
    [row] = saved_runs.listing().itertuples()
    assert (row.name, row.points, row.group_id) == ("Sweep", 3, row.run_id)
    assert names(group=row.run_id) == list("bca")
    assert saved_runs.fetch(points[0].run_id).metrics == points[0].metrics
    with pytest.raises(ScenarioError, match="is a group"):
        saved_runs.fetch(row.run_id)


def test_a_deleted_run_leaves_the_list_until_it_is_restored(no_mirror):
    run_id = saved_runs.save(solve("san", name="old")).run_id
    saved_runs.annotate(run_id, name="new")
    saved_runs.delete(run_id)
    assert (names(), names(deleted=True)) == ([], ["new"])
    assert saved_runs.fetch(run_id).scenario.name == "old"
    saved_runs.restore(run_id)
    assert (names(), names(deleted=True)) == (["new"], [])


@pytest.mark.parametrize(
    "action", [saved_runs.fetch, saved_runs.delete, saved_runs.restore, saved_runs.annotate]
)
def test_an_unknown_run_is_refused_by_name(action):
    with pytest.raises(ScenarioError, match="run: 'nothing' is not among"):
        action("nothing")


@pytest.mark.parametrize(("field", "text"), [("name", "x" * 201), ("note", "\udcff")])
def test_a_bad_name_or_note_is_refused(no_mirror, field, text):
    with pytest.raises(ScenarioError, match=f"^{field}: "):
        saved_runs.annotate(saved_runs.save(solve("san")).run_id, **{field: text})


@pytest.mark.slow
def test_named_runs_are_listed_apart_even_if_they_kept_their_names():
    data = analytics.load("laundry").to_dict()
    kept, renamed, passing = (analytics.run(data | {"spares": n}).run_id for n in (1, 2, 3))
    saved_runs.annotate(kept, name=data["name"], note="")
    saved_runs.annotate(renamed, name="Two spares")
    saved_runs.delete(passing)
    saved_runs.restore(passing)
    assert saved_runs.listing(named=True)["run_id"].tolist() == [renamed, kept]
    assert saved_runs.listing(named=False)["run_id"].tolist() == [passing]
