import json
import shlex

import pytest
from pytest import approx
from typer.testing import CliRunner

from analytics.catalogue import validate
from overhaul.cli import app
from tests.support import solve


@pytest.fixture
def plant(tmp_path):
    def run(*sheets, options=""):
        paths = [tmp_path / f"sheet{number}.csv" for number in range(len(sheets))]
        for path, sheet in zip(paths, sheets, strict=True):
            path.write_text(sheet, encoding="utf-8")
        return CliRunner().invoke(app, ["plant", *map(str, paths), *shlex.split(options)])

    return run


def parts(outcome):
    assert outcome.exit_code == 0, outcome.stderr
    return validate(json.loads(outcome.stdout)).system.components


@pytest.mark.parametrize(
    ("heading", "figure"),
    [
        ("Failure rate (1e-6/h)", 25),
        ("Failure rate (per million hours)", 25),
        ("λ [10⁻⁶ h⁻¹]", 25),
        ("Failure rate x10^-6 /hr", 25),
        ("Lambda (failures/10^6 hrs)", 25),
        ("failure_rate_per_1e6_h", 25),
        ("FPMH", 25),
        ("Failure rate (FIT)", 25_000),
        ("Failure rate (%/1000 h)", 2.5),
        ("Failure rate (%/yr)", 21.9),
        ("AFR (%)", 21.9),
        ("Annual failure rate", 0.219),
        ("Annual failure rate (%)", 21.9),
        ("Failures per year", 0.219),
        ("Failure rate (f/yr)", 0.219),
        ("MTTF Hr", 40_000),
        ("MeanTimeToFailure_hours", 40_000),
        ("MTBF (thousands of hours)", 40),
        ("MTBF (kh)", 40),
        ("MTBF ('000 hrs)", 40),
        ("MTBF (10^6 h)", 0.04),
    ],
)
def test_all_of_a_unit_is_understood(plant, heading, figure):
    outcome = plant(f"GEN UID,{heading},MTTR (min)\npump,{figure},90", options="--time-unit day")
    pump = parts(outcome)["pump"]
    assert (pump.life.mean_time, pump.mean_repair) == approx((40_000 / 24, 1.5 / 24))


@pytest.mark.parametrize(
    ("sheet", "option"),
    [
        (
            "Name,Failure rate (per km-year),MTTR (h)\nA,0.219,8",
            "--unit 'Failure rate (per km-year)=/year'",
        ),
        ("Name,Failure rate (10E-6/h),MTTR (h)\nA,25,8", "--unit 'Failure rate (10E-6/h)=1e-6/h'"),
        ("Name,Lambda,MTTR (h)\nA,0.219,8", "--unit Lambda=/year"),
        ("Name,Lambda (%),MTTR (h)\nA,21.9,8", "--unit 'Lambda (%)=0.01/year'"),
        ("Name,Rate (1e-6/h),MTTR (h)\nA,25,8", "--column 'Rate (1e-6/h)=rate'"),
        ("Name,FIT,Outage length (h)\nA,25000,8", "--column 'Outage length (h)=mean_repair'"),
        ("Name,MTBF,Unit,MTTR (h)\nB,2,years,1\nA,40000,,8", "--unit MTBF=hour"),
        ("Name,MTBF (years),MTTR\nA,4.56621,8", "--unit MTTR=hour"),
        ("Name,MTBF,MTTR (h)\nA,4.56621,8", "--unit MTBF=year"),
        ("Name,MTBF (h),MTTF (h),MTTR (h)\nA,9,40000,8", "--column 'MTBF (h)='"),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(plant, sheet, option):
    asked = plant(sheet, options="--time-unit hour")
    assert (asked.exit_code, asked.stdout, option in asked.stderr) == (2, "", True)
    part = parts(plant(sheet, options=f"--time-unit hour {option}"))["A"]
    assert (part.life.mean_time, part.mean_repair) == approx((40_000, 8))


def test_each_row_may_have_its_own_unit(plant):
    found = parts(plant("Item,MTBF,Unit,MTTR,Unit\nA,48,hours,1,day\nB,2,years,30,min"))
    assert [(p.life.mean_time, p.mean_repair) for p in found.values()] == [(48, 24), (17520, 0.5)]


@pytest.mark.parametrize("columns", ["Qty,Required\n3,2", "Redundancy\n2oo3", "Voting\n3 x 50%"])
def test_two_of_three_are_needed(plant, columns):
    header, row = columns.split("\n")
    outcome = plant(f"Name,MTBF,MTTR,{header}\npump,90,10,{row}\nvalve,80,20")
    availability = solve(json.loads(outcome.stdout)).metrics["availability"]
    assert availability == approx((3 * 0.9**2 - 2 * 0.9**3) * 0.8)


def test_rows_with_no_life_are_left_out_and_sheets_add_up(plant, tmp_path):
    lives = "Name,MTTF (h),Shape,Maker\nA,900,,X\nB,0,,Y\nC,,2,Z\nD,,,Z"
    outcome = plant(lives, "Name,Failure cost (k€)\na,1.5", options=f"-o '{tmp_path}/plant.json'")
    scenario = validate(json.loads((tmp_path / "plant.json").read_text()))
    assert (outcome.stdout, scenario.currency) == ("", "€")
    assert {n: p.failure_cost for n, p in scenario.system.components.items()} == {"A": 1500}
    for note in ("blank): B and C.", "blank): D.", "not used: Maker", "in series"):
        assert note in outcome.stderr


@pytest.mark.parametrize(
    ("sheet", "options", "cause"),
    [
        ("Name,MTBF\nA,0", "", "no row has a life"),
        ("Name,MTBF\nA,5", "--unit MTFB=h", "did you mean 'MTBF'"),
        ("Name,MTBF\nA,5", "--column MTBF=live", "not something a column holds"),
        ("Name,MTBF\nA,5", "-o {folder}/sheet0.csv", "would be overwritten"),
        ("Name,MTBF\nA,5", "-o {folder}/no/plant.json", "cannot be written"),
    ],
)
def test_refusals(plant, tmp_path, sheet, options, cause):
    outcome = plant(sheet, options=options.format(folder=shlex.quote(str(tmp_path))))
    assert (outcome.exit_code, cause in outcome.stderr) == (2, True)


ORDERS = """Date,Asset,Description,Work type,Cost
2026-01-05,X1,bucket cracked,A,100
2026-02-05,X1,bkt worn through,A,300
2026-03-05,X2,change hose,B,20
"""


def test_work_orders_take_the_options_of_fit(plant):
    assert "--word A=MEANING" in plant(ORDERS).stderr
    options = "--word A=failure --word B=planned --part bucket=bucket,bkt --pm-cost bucket=7"
    outcome = plant(ORDERS, options=f"{options} --time-unit hour --until 2026-02-06")
    bucket = parts(outcome)["bucket"]
    assert (bucket.failure_cost, bucket.pm_cost, bucket.life.mean_time) == (200, 7, 32 * 24 / 2)
    assert "Too few failures to tell" in outcome.stderr


def test_an_update_remembers_the_answers_and_keeps_edits(plant, tmp_path):
    saved, source = tmp_path / "plant.json", shlex.quote(str(tmp_path / "source.json"))
    first = json.loads(plant(ORDERS, options=f"--word *=failure --source {source}").stdout)
    saved.write_text(json.dumps(first | {"years": 9}))
    newer, update = ORDERS + "2026-04-05,X2,fit pin,A,60", f"--update {shlex.quote(str(saved))}"
    assert "needs --source" in plant(newer, options=update).stderr
    outcome = plant(newer, options=f"{update} --source {source}")
    assert [part.failure_cost for part in parts(outcome).values()] == [120]
    assert json.loads(outcome.stdout)["years"] == 9
    assert "1 more failure" in outcome.stderr
