import csv
import datetime
import io
import re
import zipfile
from html import escape, unescape

import pytest
from python_calamine import CalamineWorkbook

from analytics import examples
from analytics.analyses.calendar.exports import EXPORTS
from analytics.history.comparison import compare
from analytics.records.tables.writing import Money, Share, Sheet, as_csv, as_excel
from dashboard.charts import charts_of
from dashboard.charts.common.overlay import overlaid
from dashboard.reports import spreadsheets, web_page
from tests.analytics.analyses.test_saving import STATION
from tests.sharing import AWKWARD_NAMES, large_scenario, pump
from tests.support import ONE_OF_EACH, solve


@pytest.fixture(autouse=True)
def without_the_chart_library(monkeypatch):
    monkeypatch.setattr(web_page, "get_plotlyjs", str)


def read_excel(sheets):
    book = CalamineWorkbook.from_filelike(io.BytesIO(as_excel(sheets)))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def formats_in(book):
    styles = zipfile.ZipFile(io.BytesIO(book)).read("xl/styles.xml").decode()
    built_in = {"3": "#,##0", "10": "0.00%"}
    used = {built_in.get(number) for number in re.findall(r'<xf numFmtId="(\d+)"', styles)}
    return used | set(map(unescape, re.findall('formatCode="(.*?)"', styles)))


def read_csv(sheet):
    return list(csv.reader(io.StringIO(as_csv(sheet).decode("utf-8-sig"))))


@pytest.mark.parametrize("example", ONE_OF_EACH.values())
def test_every_analysis_can_be_reported_and_compared(example):
    result = solve(example)
    page = web_page.of_run(result, "Run").decode()
    assert page.count('class="chart"') == len(charts_of(result))
    assert ("<svg" in page) == ("system" in examples.data(example))
    book = read_excel(spreadsheets.of_run(result, "Run"))
    figures = {row[4]: row[2] for row in book["Answer"] if row[0] == "Figure"}
    for metric, value in result.metrics.items():
        assert value is None or figures[metric] == pytest.approx(value, rel=1e-15)
    assert [len(rows) - 1 for rows in book.values()][1:][: len(result.tables)] == [
        len(table) for table in result.tables.values()
    ]
    twins = compare([result, result])
    assert b"have the same inputs" in web_page.of_comparison(twins)
    for chart in overlaid(twins).values():
        assert {trace["name"][:2] for trace in chart.data} == {"A:", "B:"}


def test_a_report_holds_the_answer_the_inputs_and_the_method():
    result = solve(pump())
    page = web_page.of_run(result, "Pump", "For the board").decode()
    for text in (
        "90%",
        "$8,760 per year",
        "For the board",
        "Exponential: mean 90 hours",
        "Appendix: method",
    ):
        assert text in page


def test_a_calendars_first_page_has_a_directors_sections_in_order_and_no_parameters():
    result = solve(STATION, analysis="calendar", start="2030-01-01", years=2)
    first, rest = web_page.of_run(result, "Station").decode().split("</section>")
    headings = [heading.partition(":")[0] for heading in re.findall("<h2>(.*?)</h2>", first)]
    assert headings == [
        *("What to do", "Budget", "Next stops"),
        *("Where the cost lies", "Where the risk lies", "What was assumed"),
    ]
    for text in ("Saving per year", "<td>pump</td><td>90 days</td>", "fitted to 140 failures"):
        assert text in first
    assert "Weibull" not in first
    assert "Weibull" in rest.partition("Appendix: inputs")[2]


@pytest.mark.parametrize(
    ("cell", "code"),
    [
        (Money(1_234.5678, "$"), '"$"#,##0'),
        (Money(12.5, "EUR"), '#,##0.00 "EUR"'),
        (Money(5, '";@'), '";@"#,##0'),
        (Share(0.8202), "0.00%"),
        (Share(0.99999997764), "0.0000000%"),
        (5.952912345, "#,##0.000"),
        (175_200.0, "#,##0"),
        (datetime.date(2030, 1, 1), "yyyy-mm-dd"),
    ],
)
def test_a_cell_has_a_number_format(cell, code):
    assert code in formats_in(as_excel([Sheet("Sheet", ["Cell"], [[cell]])]))


def test_a_calendars_workbooks_have_real_dates_and_money():
    result = solve(STATION, analysis="calendar", start="2030-01-01", years=1)
    assert isinstance(read_excel(spreadsheets.of_run(result, ""))["Jobs"][1][0], datetime.date)
    for book in (as_excel(spreadsheets.of_run(result, "")), EXPORTS[".xlsx"].write(result)):
        assert {'"$"#,##0', "yyyy-mm-dd"} <= formats_in(book)


def test_a_report_says_how_many_components_it_left_out_and_the_workbook_has_them():
    result = solve(large_scenario())
    assert b"And 400 more" in web_page.of_run(result, "")
    assert len(read_excel(spreadsheets.of_run(result, ""))["Components (input)"]) == 601


def test_a_comparison_sheet_has_numbers_differences_and_verdicts():
    comparison = compare([solve(pump()), solve(pump(life=190))])
    header, *rows = read_excel(spreadsheets.of_comparison(comparison))["Comparison"]
    assert header[3:] == ["A: Pump (baseline)", "B: Pump", "B: difference", "B: verdict"]
    cost = next(row for row in rows if row[2] == "$ per hour")
    assert cost[3:] == pytest.approx([1, 0.5, -0.5, "better"])
    assert rows[-1][1:5] == ["Components › pump › Life › Mean", "hours", 90, 190]


def test_csv_is_rectangular_and_negative_numbers_stay_numbers():
    comparison = compare([solve(pump()), solve(pump(life=190))])
    rows = read_csv(spreadsheets.of_comparison(comparison)[0])
    assert {len(row) for row in rows} == {7}
    assert float(next(row for row in rows if row[2] == "$ per hour")[5]) == pytest.approx(-0.5)


@pytest.mark.parametrize("name", [*AWKWARD_NAMES, "+1", "-1", "@SUM(1)", "{=1+1}"])
def test_names_stay_text(name):
    result = solve(pump(component=name, name=name, time_unit=name[:30], currency=name[:10]))
    comparison = compare([result, solve(pump())])
    for page in (web_page.of_run(result, name, name), web_page.of_comparison(comparison)):
        assert escape(name) in page.decode()
        assert b"<script>a" not in page
        assert b"<r>" not in page
    assert read_excel(spreadsheets.of_run(result, name))["Answer"][1][2].strip() == name
    workbook = zipfile.ZipFile(io.BytesIO(as_excel(spreadsheets.of_run(result, name))))
    for part in workbook.namelist():
        assert b"<f>" not in workbook.read(part)
        assert b"<hyperlink" not in workbook.read(part)
    cell = read_csv(spreadsheets.of_run(result, name)[0])[1][2]
    assert cell == (f"'{name}" if name[0] in "=+-@" else name)
