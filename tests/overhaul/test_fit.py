import json

import pytest
from typer.testing import CliRunner

from analytics.failure_data import synthetic
from overhaul.cli import app

pytestmark = pytest.mark.usefixtures("no_mirror")

AMBIGUOUS = "asset,date,event\nA,01/02/2024,new\nA,03/04/2024,kaput\nA,05/06/2024,end\n"


def fit(file, *options):
    return CliRunner().invoke(app, ["fit", str(file), *options])


def objects(outcome):
    return [json.loads(line) for line in outcome.stdout.splitlines()]


@pytest.fixture
def ambiguous(tmp_path):
    file = tmp_path / "log.csv"
    file.write_text(AMBIGUOUS)
    return file


def test_a_log_prints_its_lives_trend_and_repair_times():
    lives, trend, repairs = objects(fit(synthetic.LOG, "--json", "--pm-cost=1", "--failure-cost=9"))
    failures = synthetic.LOG.read_text().count(",Failure,")
    assert [found["metrics"]["failures"] for found in (lives, trend, repairs)] == [failures] * 3
    assert lives["metrics"]["interval"] < lives["metrics"]["mean_life"]
    assert (trend["scenario"]["analysis"], repairs["scenario"]["time_unit"]) == ("trend", "hour")


def test_plain_output_says_how_the_file_was_read_and_names_the_method():
    text = fit(synthetic.LOG).stdout
    assert "planned overhaul = planned" in text
    assert "95% likelihood ratio range" in text
    assert text.count("Mean life, likely from") == text.count("Mean repair time, likely from") == 1


def test_each_refusal_names_the_option_that_settles_it(ambiguous):
    outcome = fit(ambiguous)
    assert outcome.exit_code == 2
    assert "--word kaput=MEANING" in outcome.stderr
    [refusal] = objects(fit(ambiguous, "--json", "--word", "kaput=failure"))
    assert "line 2, column 'date'" in refusal["error"]
    assert "--dates day-first    1 February 2024" in refusal["error"]
    lives, _ = objects(fit(ambiguous, "--json", "--word", "kaput=failure", "--dates", "day-first"))
    assert lives["scenario"]["records"] == [{"time": 62}, {"time": 63, "failed": False}]


def test_components_are_fitted_apart_and_omissions_are_warnings(tmp_path):
    file = tmp_path / "parts.csv"
    file.write_text("part,h,z\nseal,5,7\nmotor,9,3\nmotor,4,?\n")
    assert len(objects(fit(file, "--json"))) == 2
    assert "--bad-rows skip" in fit(file, "--time", "z").stderr
    [motor] = objects(fit(file, "--json", "--only", "Motor", "--time", "z", "--bad-rows", "skip"))
    assert motor["scenario"]["records"] == [{"time": 3}]
    assert motor["warnings"][-1].startswith("1 row left out: line 4")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--date", "dat"], "did you mean 'date'"),
        (["--word", "kaput"], "must be WORD=MEANING"),
        (["--word", "kaput=gone"], "with a meaning from failure"),
        (["--column", "date=when"], "not something a column holds"),
        (["--encoding", "klingon"], "not a known encoding"),
        (["--word=kaput=failure", "--dates=day-first", "--until=soon"], "until: must be a date"),
    ],
)
def test_a_bad_option_is_refused(ambiguous, options, cause):
    outcome = fit(ambiguous, *options)
    assert (outcome.exit_code, cause in outcome.stderr) == (2, True)
