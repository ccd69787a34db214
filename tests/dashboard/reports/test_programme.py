"""What a reader is told of a programme, and of a plant whose diagram is not drawn."""

import re
from html import unescape

import numpy as np
import pytest

from analytics.analyses.programme import life_curves
from analytics.catalogue import validate
from analytics.history.comparison import compare
from analytics.units import percent
from dashboard.reports import spreadsheets, web_page
from tests.sites import CAVEAT, site
from tests.support import solve

QUESTIONS = {
    "availability": {},
    "preventive": {},
    "calendar": {},
    "simulation": {"horizon": 365, "runs": 200},
    "stock": {},
    "investment": {"min_availability": 0.999, "options": {"Pump: seal": {"scale": 9, "effort": 1}}},
}


@pytest.fixture(autouse=True)
def without_the_chart_library(monkeypatch):
    monkeypatch.setattr(web_page, "get_plotlyjs", str)


def report(result):
    return unescape(web_page.of_run(result, "Site").decode())


def first_page(result):
    return re.search('<section class="brief">(.*?)</section>', report(result), re.S)[1]


def test_the_first_page_leads_with_the_programme_its_back_test_and_its_caveats():
    page = first_page(solve(site("calendar", came=40)))
    told = ["No saving is stated", "Fit $eal *kit*", "80 failures show wear", "and 49 came", CAVEAT]
    places = [page.index(text) for text in (*told, "Give a service cost", "Budget")]
    assert places == sorted(places)
    assert "The back-test missed for Pump: seal" in page


def test_the_workbook_has_the_programme_in_words():
    result = solve(site(other_work_cost=10))
    sheet = spreadsheets.of_run(result, "Site")[1]
    shortened, *_, other = (dict(zip(sheet.header, row, strict=True)) for row in sheet.rows)
    assert list(shortened) == [
        *("Job", "Class", "Role", "Change", "Today", "How often", "Saves a year", "Why")
    ]
    assert (shortened["Change"], shortened["Today"]) == ("Shorten", "every year")
    assert shortened["Saves a year"] == pytest.approx(365 * result.metrics["saving_rate"], 0.005)
    assert "3,600 per year" in other["Why"]


@pytest.mark.parametrize(
    ("plant", "lead"),
    [
        (site(jobs=[], seal={"pm_cost": 0}), "Pump: seal and Pump: shaft wear out: give the cost"),
        (site() | {"refused": ["Pump: seal"]}, "You refused every change"),
        (site(seal={"pm_cost": 9e3}, shaft={"pm_cost": 9e3}, jobs=[]), "No change is likely"),
        (site(seal={"failure_cost": 0}, shaft={"failure_cost": 0}), "With failure costs missing"),
    ],
)
def test_an_unchanged_programme_says_why(plant, lead):
    assert solve(plant).summary.startswith(lead)


def test_a_plant_with_no_costs_has_no_budget():
    free = {"failure_cost": 0, "pm_cost": 0}
    assert "Budget" not in first_page(solve(site("calendar", seal=free, shaft=free, jobs=[])))
    assert "Budget" in first_page(solve(site("calendar", jobs=[])))


@pytest.mark.parametrize("analysis", QUESTIONS)
def test_availability_is_told_only_once_the_diagram_is_drawn(analysis):
    waits = {"lead_time": 5, "holding_cost": 0.1} if analysis == "stock" else {}
    assumed, drawn = (
        solve(site(analysis, seal=waits, diagram_assumed=flag), **QUESTIONS[analysis])
        for flag in (True, None)
    )
    assert assumed.metrics["availability"] == drawn.metrics["availability"]
    figure = percent(drawn.metrics["availability"])
    answers = [report(result).partition("Appendix: inputs")[0] for result in (assumed, drawn)]
    assert [figure in answer for answer in answers] == [False, True]
    assert re.search(r"down about [\d.]+ hours|\d hours</td>", answers[0])
    assert CAVEAT in first_page(assumed)
    assert (
        figure not in web_page.of_comparison(compare([assumed] * 2)).decode().split("Appendix")[0]
    )


def test_an_asset_s_downtime_is_that_of_all_its_modes():
    result = solve(site("availability"))
    lives = [part.life.mean_time for part in result.scenario.system.components.values()]
    hours = sum(8_760 * 0.5 / (life + 0.5) for life in lives)
    assert result.tables["downtime"].to_numpy().tolist() == [["Pump", 3, pytest.approx(hours)]]
    simulated = solve(site("simulation"), horizon=3_650, runs=300, start="settled")
    assert simulated.tables["downtime"]["hours"].item() == pytest.approx(hours, rel=0.02)


@pytest.mark.parametrize("restoration", [None, 0])
def test_the_curve_behind_a_job_is_its_fitted_life_within_a_band(restoration):
    system = validate(site(seal={"restoration": restoration})).system
    curves = life_curves(system, "Pump: seal", [120, 365])
    hazard = (200 / 300) ** 3.5
    expected = -np.expm1(-hazard) if restoration is None else hazard
    assert curves.at(200) == pytest.approx(expected, rel=0.005)
    assert curves.table[1:].eval("low < fitted < high").all()
