"""What users stored in format 1 opens in every later release.

The fixtures are frozen: if a test here fails, mend the code. A new format gets a new folder.
"""

import gzip
import hashlib
import json
import shutil
import tomllib
from pathlib import Path

import duckdb
import pytest

import analytics
from analytics.history import saved_runs
from analytics.result import Answer, table_rows
from analytics.running import result_of
from dashboard.charts import charts_of

FIXTURES = Path(__file__).parent / "fixtures" / "format-1"


def read(name):
    text = (FIXTURES / name).read_text(encoding="utf-8")
    return tomllib.loads(text) if name.endswith(".toml") else json.loads(text)


def assert_holds(found, frozen, path=()):
    """Later releases may add keys, but must keep every one that was stored."""
    if isinstance(frozen, dict):
        for key, value in frozen.items():
            assert_holds(found[key], value, (*path, key))
    elif isinstance(frozen, list):
        for position, pair in enumerate(zip(found, frozen, strict=True)):
            assert_holds(*pair, (*path, position))
    else:
        assert found == frozen, path


def describe_store():
    """All that can be seen of the saved runs, with each table reduced to a checksum."""
    lists = {"listed": saved_runs.listing(), "deleted": saved_runs.listing(deleted=True)}
    for group in lists["listed"]["group_id"].dropna():
        lists[f"group {group}"] = saved_runs.listing(group=group)
    seen = {name: table_rows(rows.astype({"created_at": str})) for name, rows in lists.items()}
    for row in [row for rows in seen.values() for row in rows]:
        if row["run_id"] != row["group_id"]:
            run = seen[row["run_id"]] = saved_runs.fetch(row["run_id"]).to_dict()
            for name, rows in run["tables"].items():
                run["tables"][name] = hashlib.sha256(json.dumps(rows).encode()).hexdigest()[:16]
    return seen


@pytest.fixture
def store(home):
    shutil.copytree(FIXTURES / "store", home)
    (home / "runs.duckdb").write_bytes(gzip.decompress((home / "runs.duckdb.gz").read_bytes()))
    return home


@pytest.mark.parametrize("name", sorted(file.name for file in FIXTURES.glob("scenarios/*")))
def test_a_scenario_file_opens(name):
    assert_holds(analytics.load(FIXTURES / "scenarios" / name).to_dict(), read(f"scenarios/{name}"))


@pytest.mark.parametrize("name", sorted(file.name for file in FIXTURES.glob("scenarios/*.json")))
def test_a_scenario_keeps_its_identity(name):
    """A run is known by its scenario's data, so a new optional input must not show up in it."""
    assert analytics.load(FIXTURES / "scenarios" / name).to_dict() == read(f"scenarios/{name}")


def test_a_stored_question_with_its_stored_answer_is_the_same_run(store):
    run_ids = [row["run_id"] for row in read("runs.json")["listed"] if not row["group_id"]]
    assert run_ids
    for stored in map(saved_runs.fetch, run_ids):
        answer = Answer(summary=stored.summary, metrics=stored.metrics)
        assert result_of(stored.scenario, answer).run_id == stored.run_id


def test_every_link_opens(store):
    for link, name in read("links.json").items():
        assert_holds(analytics.load(link).to_dict(), read(f"scenarios/{name}.json"), (name,))


def test_the_store_opens_whole(store):
    assert_holds(describe_store(), read("runs.json"))


def test_every_stored_run_can_be_charted(store):
    runs = [row["run_id"] for row in read("runs.json")["listed"] if not row["group_id"]]
    figures = [figure for run in runs for figure in charts_of(saved_runs.fetch(run)).values()]
    assert figures
    assert all(figure.data for figure in figures)


def test_the_export_imports_whole():
    saved_runs.import_from(FIXTURES / "export.parquet")
    assert_holds(describe_store(), read("runs.json"))


@pytest.mark.parametrize("rebuilt", [False, True])
def test_every_table_and_view_keeps_its_columns_and_rows(store, rebuilt):
    relations = read("relations.json")
    if rebuilt:
        (store / "runs.duckdb").unlink()
        del relations["budget"]  # an analyst's own table
    assert saved_runs.database() == (store / "runs.duckdb", "")
    with duckdb.connect(store / "runs.duckdb", read_only=True) as db:
        for name, frozen in relations.items():
            columns = ", ".join(f'"{column}"' for column in frozen["columns"])
            for schema in ["main"] if name == "budget" else ["main", "live"]:
                rows = db.execute(f'SELECT {columns} FROM {schema}."{name}"').fetchall()
                assert len(rows) == frozen["rows"], (schema, name)


def test_the_store_takes_new_runs(store):
    result = analytics.run(read("scenarios/made-by-hand.toml"))
    assert saved_runs.listing()["run_id"].tolist() == [
        result.run_id,
        *(row["run_id"] for row in read("runs.json")["listed"]),
    ]
