import csv
import io
import json

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook
from typer.testing import CliRunner

from analytics.records.plant import File, read_files
from analytics.records.review import review
from analytics.records.tables import as_excel
from dashboard.reports.spreadsheets import of_run
from overhaul.cli import app

HEADER = "Order,Asset,Class,Location,Work type,Status,Start,Finish,Cost (€)\n"
ORDERS = HEADER + (
    "1,P-1,Pump,North,Corrective,Closed,2026-01-15 08:00,2026-01-15 12:00,100\n"
    "2,P-2,Pump,South,Preventive,Closed,2026-02-15 08:00,2026-02-15 09:00,20\n"
    "3,P-1,Pump,North,Corrective,Cancelled,2026-03-15 08:00,,7\n"
    "4,F-1,Fan,North,Corrective,Closed,2026-04-15 08:00,2026-04-15 16:00,300\n"
    "5,P-2,Pump,South,Preventive,Open,2026-05-15 08:00,,11\n"
)
LATER = HEADER + "5,P-2,Pump,South,Preventive,Closed,2026-05-18 08:00,2026-05-18 09:00,25\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"orders.csv": ORDERS, "later.csv": LATER}.items():
        (tmp_path / name).write_text(text, encoding="utf-8")


def run(line, status=0):
    outcome = CliRunner().invoke(app, line.split())
    assert outcome.exit_code == status, outcome.output
    return outcome


def reviewed(arguments):
    return json.loads(run(f"review {arguments} --json").stdout)


def test_it_gives_what_counting_by_hand_does():
    result = reviewed("orders.csv --time-unit hour")
    assert result["metrics"] == {
        **{"spend": 420, "failures": 2, "planned_orders": 1, "open_orders": 1, "bad_actors": 0},
        **{"mean_repair": approx(6), "orders": 5, "assets": 3, "classes": 2},
    }
    tables = result["tables"]
    assert [(a["asset"], a["cost"], a["downtime"], a["last_done"]) for a in tables["assets"]] == [
        ("F-1", 300, 8, "2026-04-15"),
        ("P-1", 100, 4, "2026-01-15"),
        ("P-2", 20, 1, "2026-02-15"),
    ]
    assert {row["location"]: row["cost"] for row in tables["locations"]} == {
        "North": 400,
        "South": 20,
    }
    assert [(row["number"], row["since"]) for row in tables["backlog"]] == [("5", "2026-05-15")]
    assert "cost €420, and 95% of that went on 2 failures" in run("review orders.csv").stdout


def test_it_makes_a_workbook_as_any_result_does():
    result = review(read_files([File("orders.csv", ORDERS.encode())]))
    book = CalamineWorkbook.from_filelike(io.BytesIO(as_excel(of_run(result, "Works"))))
    assert book.get_sheet_by_name("Accounts").to_python()[1] == ["Failures", "", 2, 400]


def test_the_rows_behind_a_heading_are_a_spreadsheet():
    printed = run("review orders.csv --rows-of Cancelled").stdout_bytes.decode("utf-8-sig")
    assert [(row["Order"], row["Line"]) for row in csv.DictReader(io.StringIO(printed))] == [
        ("3", "4")
    ]


def test_a_source_and_a_saved_plant_both_add_a_later_export_to_their_orders():
    run("plant orders.csv -o plant.json --source source.json --save")
    plant_id = json.loads(run("plants list --json").stdout)["id"]
    assert "preview" in run(f"plant later.csv --plant {plant_id}").stderr
    assert reviewed(f"--plant {plant_id}")["metrics"]["spend"] == 420
    run(f"plant later.csv --plant {plant_id} --save")
    run("plant later.csv --update plant.json --source source.json -o plant.json")
    for where in (f"--plant {plant_id}", "--source source.json", "later.csv orders.csv"):
        metrics = reviewed(where)["metrics"]
        assert (metrics["spend"], metrics["open_orders"]) == (445, 0)


def test_an_update_that_cannot_write_one_file_changes_neither(tmp_path):
    run("plant orders.csv -o plant.json --source source.json")
    before = (tmp_path / "source.json").read_bytes()
    failed = run("plant later.csv --update plant.json --source source.json -o no/plant.json", 2)
    assert "cannot be written" in failed.stderr
    assert (tmp_path / "source.json").read_bytes() == before


def test_saved_answers_serve_the_next_export(tmp_path):
    (tmp_path / "codes.csv").write_text(ORDERS.replace("Corrective", "Z1"), encoding="utf-8")
    assert "--word Z1=" in json.loads(run("review codes.csv --json", 2).stdout)["error"]
    run("review codes.csv --word Z1=failure --save-answers said.json")
    assert reviewed("codes.csv --answers said.json")["metrics"]["failures"] == 2


def test_an_export_of_only_open_orders_has_a_backlog_and_a_sheet_has_nothing(tmp_path):
    (tmp_path / "open.csv").write_text(ORDERS.replace("Closed", "Open"), encoding="utf-8")
    assert "4 orders are still open" in run("review open.csv").stdout
    (tmp_path / "parts.csv").write_text("Name,MTBF (h)\nFan,900")
    assert "no dated work orders" in run("review parts.csv", 2).stderr
