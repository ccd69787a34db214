import json
import subprocess
import sys

import duckdb
import pytest
from rich.text import Text
from typer.testing import CliRunner

import analytics
from analytics import examples
from analytics.wording.tables import readable_tables
from overhaul.cli import app
from tests.sharing import large_scenario
from tests.support import overhaul


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_a_refused_scenario_keeps_its_line_and_the_rest_are_run_and_saved(tmp_path):
    bad = tmp_path / "bad.json"
    bad.write_text('{"analysis": "availability", "sytem": {}}')
    done = overhaul("run", "san", bad, analytics.link(analytics.load("six-component")), "--json")
    first, refused, last = map(json.loads, done.stdout.splitlines())
    assert (done.returncode, done.stderr) == (2, "")
    assert set(first) >= {"run_id", "scenario", "summary", "metrics", "tables", "warnings"}
    assert first["metrics"]["interval"] is first["tables"]["intervals"][0]["interval"] is None
    assert refused == {"error": "sytem: is not a known key; did you mean 'system'?"}
    with duckdb.connect(invoke("runs", "path").stdout.strip(), read_only=True) as database:
        query = "SELECT value FROM metrics WHERE run_id = ? AND metric = 'interval'"
        assert database.execute(query, [last["run_id"]]).fetchone() == pytest.approx((256.86886,))


def test_the_default_output_is_a_readable_table_that_keeps_names_as_text():
    done = invoke("run", "lock-and-dam-faster-repairs", "--set", "name=[red]1[/red]")
    assert done.exit_code == 0
    for expected in ("[red]1[/red]", "$1,302,382 per year", "91.1%", "2.42 years", "never"):
        assert expected in done.stdout


@pytest.mark.usefixtures("no_mirror")
@pytest.mark.parametrize("example", examples.names())
def test_every_example_fits_a_terminal_with_no_figure_broken(example, monkeypatch):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("COLUMNS", "80")
    text = Text.from_ansi(invoke("run", example).stdout).plain
    assert max(map(len, text.splitlines())) <= 80
    result = analytics.run(analytics.load(example))
    figures = [result.show(metric) for metric in result.metrics]
    figures += [cell for table in readable_tables(result, 25) for cell in table.rows[-1]]
    assert [figure for figure in figures if len(figure) <= 24 and figure not in text] == []


def test_a_long_table_of_named_rows_shows_its_start():
    text = invoke("run", analytics.link(large_scenario())).stdout
    assert "part 24 " in text
    assert "Add --json for 575 more rows." in text


def test_set_changes_and_removes_inputs_by_path():
    changes = ["interval=100", "min_availability=null", "system.components.A.pm_cost=7"]
    done = invoke("run", "six-component", "--json", *(f"--set={change}" for change in changes))
    scenario = json.loads(done.stdout)["scenario"]
    assert (scenario["interval"], scenario["system"]["components"]["A"]["pm_cost"]) == (100, 7)
    assert "min_availability" not in scenario


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "san", "--set", "min_availability"], "must have the form path=value"),
        (["run", "san", "--set", "max_interval=-1"], "max_interval: must be above 0"),
        (["run", "missing.json"], "missing.json: there is no such file"),
        (["examples", "sann"], "did you mean 'san'"),
    ],
)
def test_mistakes_get_a_message_and_status_2(arguments, message):
    done = invoke(*arguments)
    assert done.exit_code == 2
    assert message in done.stderr


def test_a_printed_example_is_a_file_to_start_from(tmp_path):
    assert "lock-and-dam" in invoke("examples").stdout
    file = tmp_path / "mine.json"
    file.write_text(invoke("examples", "lock-and-dam").stdout)
    assert analytics.load(file) == analytics.load("lock-and-dam")


def test_a_closed_pipe_gives_no_traceback():
    command = [sys.executable, "-m", "overhaul", "run", "wear-out"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
