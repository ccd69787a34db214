import pytest

from cache.run_log import RunLog
from cache.sql import console
from cache.sql.console import Limits, QueryError
from tests.cache.helpers import add, analyst, flip, snapshot


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    log = RunLog(tmp_path_factory.mktemp("console"))
    add(log, "a", "b")
    return log


def ask(log, sql, **limits):
    return console.query(log, {}, sql, Limits(**{"seconds": 60} | limits))


def test_it_reads_views_and_result_tables_while_an_analyst_holds_the_file(log):
    with analyst(log.database, read_only=False):
        answer = ask(
            log,
            "SELECT p.run_id, c.run_id, works, y FROM pump_test AS p, PUMP_TEST_CURVE AS c"
            " WHERE p.run_id = c.run_id AND x = 1 ORDER BY 1 DESC;",
        )
    assert answer.columns == ["run_id", "run_id_1", "works", "y"]
    assert answer.rows == [["b", "b", True, 1.5], ["a", "a", True, 1.5]]


def test_every_type_comes_back_plain_and_an_empty_store_stays_unmade(home):
    sql = "SELECT 1.5, [1], TIMESTAMPTZ '2030-01-02 03:00+01', INTERVAL 1 DAY, count(*) FROM runs"
    answer = ask(RunLog(home), sql)
    assert answer.rows == [[1.5, "[1]", "2030-01-02 02:00:00+00", "1 day", 0]]
    assert answer.json_columns == [1]
    assert not home.exists()


@pytest.mark.parametrize(
    "sql",
    [
        "SELECT * FROM read_text('{folder}/store.json')",
        "COPY runs TO '{folder}/copy.csv'",
        "ATTACH '{folder}/runs.duckdb' AS log",
        "LOAD '{folder}/some.duckdb_extension'",
        "SET enable_external_access = true",
        "DELETE FROM runs",
        "COMMIT; DELETE FROM runs",
    ],
)
def test_it_cannot_use_files_load_extensions_or_change_anything(log, sql):
    before = snapshot(log.folder)
    with pytest.raises(QueryError, match="can only read"):
        ask(log, sql.format(folder=log.folder))
    assert snapshot(log.folder) == before


@pytest.mark.parametrize(
    ("sql", "limits", "message"),
    [
        ("SELECT sum(range) FROM range(10000000000000)", {"seconds": 0.2}, "time limit of 0.2 s"),
        ("SELECT len(repeat('x', 1000000000))", {"megabytes": 100}, "memory limit of 100 MB"),
        ("SELEC 1", {}, "syntax error"),
        ("-- nothing", {}, "is empty"),
        ("SELECT 1" + " " * 100_000, {}, "at most 100,000 characters"),
    ],
    ids=["time", "memory", "syntax", "empty", "length"],
)
def test_a_query_that_cannot_finish_gets_a_message(log, sql, limits, message):
    with pytest.raises(QueryError, match=message):
        ask(log, sql, **limits)


def test_an_endless_answer_stops_at_the_row_limit(log):
    answer = ask(log, "FROM range(10000000000000)", rows=3)
    assert answer.rows == [[0], [1], [2]]
    assert "limit of 3 rows" in answer.cut_short


def test_a_bulky_answer_stops_at_the_size_limit(log):
    answer = ask(log, "SELECT repeat('x', 1000000) FROM range(20)", megabytes=200)
    assert len(answer.rows) == 10
    assert "limit of 10 MB" in answer.cut_short


def test_a_query_that_meets_a_damaged_file_sees_its_runs_recovered(home):
    log = RunLog(home)
    add(log, "a")
    [file] = log.journal.folder.glob("*.parquet")
    add(log, "b")
    flip(file, -1)
    assert ask(log, "SELECT run_id FROM runs ORDER BY 1").rows == [["a"], ["b"]]
