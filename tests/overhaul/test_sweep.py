import json

import pytest
from typer.testing import CliRunner

from analytics.compute import cluster
from overhaul.cli import app
from tests.support import free_port, solve

pytestmark = pytest.mark.usefixtures("no_mirror")


def command(line):
    return CliRunner().invoke(app, line.split())


def objects(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_json_has_a_line_a_point_with_refusals_in_place():
    done = command(
        "sweep six-component --set max_interval=400 --vary min_availability=0.7,2,0.8 --json"
    )
    first, refused, last = objects(done)
    assert done.exit_code == 2
    assert refused == {
        "error": "min_availability: must be at most 1, not 2",
        "values": {"min_availability": 2},
    }
    for line, target in ((first, 0.7), (last, 0.8)):
        alone = solve("six-component", max_interval=400, min_availability=target)
        assert line == alone.to_dict() | {"values": {"min_availability": target}}


def test_a_grid_prints_its_inputs_the_headline_and_the_decision():
    done = command(
        "sweep six-component --vary min_availability=0.7:0.8:2 --vary max_interval=300,500 --jobs 1"
    )
    assert done.exit_code == 0
    header, *rows = (line for line in done.stdout.splitlines() if "%" in line or "Cost" in line)
    assert all(title in header for title in ("Availability target", "Cost", "Service interval"))
    assert [row.split()[:2] for row in rows] == [
        [a, b] for a in ("70%", "80%") for b in ("300", "500")
    ]
    assert solve("six-component").show("cost_rate") in rows[-1]


def test_a_grid_with_no_answer_says_why():
    done = command("sweep six-component --vary min_availability=2 --metric cost_rate")
    assert done.exit_code == 2
    assert "No answer at 1 of 1 case: min_availability: must be at most 1" in done.stderr


def test_a_tornado_names_the_input_that_matters_and_the_new_advice():
    line = (
        "sweep six-component --tornado 5 --vary min_availability --vary system.components.A.pm_cost"
    )
    text = command(line).stdout  # a target of 80% moves by 5% of the downtime that it allows
    assert "hangs most on “Availability target”" in text
    assert f"→ {solve('six-component', min_availability=0.79).show('interval')}" in text
    assert [list(found["values"].values()) for found in objects(command(f"{line} --json"))] == [
        [], [0.79], [0.81], [285], [315]
    ]  # fmt: skip


def test_a_tornado_says_when_a_move_puts_the_target_out_of_reach():
    assert not solve("six-component", min_availability=0.88).metrics["feasible"]
    done = command("sweep six-component --tornado 10 --vary min_availability")
    assert done.stdout.count("Meets the target: yes → no") == 1
    assert "Meets the target: no, at 1 of 3 cases." in done.stderr


def test_inputs_are_listed_with_their_paths():
    listed = objects(command("sweep six-component --inputs --json"))
    assert {"input": "min_availability", "title": "Availability target", "value": 0.8} in listed
    assert "system.components.A.life.mean" in command("sweep six-component --inputs").stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "--vary: is required"),
        ("--vary min_availability", "must have the form path=values"),
        ("--vary min_availabilty=0.5", "did you mean 'min_availability'"),
        ("--vary max_interval=1 --vary max_interval=2", "twice"),
        ("--tornado 10 --vary max_interval=1", "no values"),
        ("--tornado 100", "below 100%"),
        ("--vary max_interval=100 --jobs 0", "jobs: must be a whole number"),
    ],
)
def test_a_refused_sweep_exits_with_2(options, message):
    plain, as_json = (command(f"sweep six-component {options} {more}") for more in ("", "--json"))
    assert plain.exit_code == as_json.exit_code == 2
    assert message in plain.stderr
    assert message in objects(as_json)[0]["error"]


@pytest.mark.parametrize("start", ["run san", "sweep san --vary system.outage_cost=1,2"])
def test_an_unreachable_scheduler_is_a_clear_error(start, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    done = command(f"{start} --scheduler 127.0.0.1:{free_port()}")
    assert done.exit_code == 2
    assert done.stderr.startswith("Error: scheduler: cannot reach a Dask scheduler at 127.0.0.1:")
