import re

import duckdb

import analytics
from analytics.history import saved_plants, saved_runs
from cache.sql import schema
from tests.support import ROOT, solve

PAGE = (ROOT / "docs" / "guide" / "saved-runs.md").read_text(encoding="utf-8")


def test_every_query_in_the_docs_finds_rows():
    run = analytics.run(analytics.load("lock-and-dam"))
    saved_plants.add_run(saved_plants.create(run.scenario.to_dict()).id, run.run_id)
    saved_runs.save_group([solve("six-component")], "Sweep")
    saved_runs.import_from(ROOT / "tests/fixtures/format-3/export.parquet")
    queries = re.findall(r"```sql\n(.*?)```", PAGE, re.DOTALL)
    assert queries
    with duckdb.connect(saved_runs.database()[0], read_only=True) as db:
        for query in queries:
            assert db.execute(query).fetchall(), query


def test_the_docs_list_each_tables_columns():
    for table, columns in (schema.TABLES | schema.PLANT_TABLES).items():
        names = ", ".join(f"`{column.split()[0]}`" for column in columns.split(","))
        assert re.search(rf"^\| `{table}` \|.*\| {names} \|$", PAGE, re.MULTILINE), table
    assert [name for name in schema.ORDER_COLUMNS if f"`{name}`" not in PAGE] == []
