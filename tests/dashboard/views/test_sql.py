import duckdb

from analytics.history import saved_plants, saved_runs
from dashboard.views.sql import STARTERS
from tests.support import labelled, open_page, solve, unescaped


def ask(app, sql):
    app.text_area[0].set_value(sql)
    labelled(app.button, "Run query").click().run()
    assert not app.exception


def test_every_starter_finds_rows():
    saved_runs.save_group([solve("six-component")], "Sweep")
    saved_plants.add_run(saved_plants.create({}).id, saved_runs.save(solve("laundry")).run_id)
    with duckdb.connect(saved_runs.database()[0], read_only=True) as db:
        for name, sql in STARTERS.items():
            assert db.execute(sql).fetchall(), name


def test_the_console_opens_on_the_latest_runs_then_runs_what_is_typed():
    saved_runs.save(solve("san", name="a*b $x$"))
    app = open_page("sql")
    assert app.dataframe[0].value["name"].tolist() == ["a*b $x$"]
    ask(app, sql := "SELECT 2::HUGEINT << 100 AS huge FROM range(10001)")
    assert app.dataframe[0].value["huge"].tolist() == [str(2**101)] * 10_000
    assert "10,000 rows" in app.warning[0].value
    assert app.query_params["q"] in (sql, [sql])


def test_a_mistake_gets_a_message_and_the_query_is_kept():
    app = open_page("sql")
    assert "No rows" in app.info[0].value
    ask(app, "SELECT nmae FROM runs")
    assert '"nmae" not found' in unescaped(app.error[0].value)
    assert app.text_area[0].value == "SELECT nmae FROM runs"
