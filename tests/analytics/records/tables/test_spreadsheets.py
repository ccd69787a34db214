import io
from datetime import datetime

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from analytics import ScenarioError
from analytics.records.tables import MAX_ROWS, Question, read_table

CLEAN = "name,hours,date\nVálvula,1250.5,2024-03-04\nPump,80,2024-01-31\n"
SEMICOLONS = CLEAN.replace(",", ";")
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "separate accents": CLEAN.replace("á", "a\u0301"),
    "decimal comma": SEMICOLONS.replace("1250.5", "1.250,5"),
    "spaced thousands": SEMICOLONS.replace("1250.5", "1\u00a0250,5"),
    "quoted thousands": CLEAN.replace("1250.5", '"$1,250.5"'),
    "capitals": CLEAN.replace("name,hours", "NAME , Hours (h)"),
    "titles": "Plant 2, north\nExported:;2024-05-06\n\n" + SEMICOLONS,
    "group names": "Part,Life,Life\n" + CLEAN,
    "units": CLEAN.replace("date\n", "date\n,h,\n"),
    "blank rows": CLEAN.replace("\n", ",\n,,,\n  \n"),
    "totals": CLEAN + "Total,1330.5,\n",
    "joined": CLEAN.replace("Pump", "name,hours,date\nPump"),
    "excel's hint": "sep=;\n" + SEMICOLONS,
    "fenced": f"```csv\n{CLEAN}```\n",
    "day first": CLEAN.replace("2024-03-04", "04/03/2024").replace("2024-01-31", "31/01/2024"),
    "month first": CLEAN.replace("2024-03-04", "3/4/24").replace("2024-01-31", "1/31/24"),
    "month names": CLEAN.replace("2024-03-04", '"March 4th, 2024"').replace(
        "2024-01-31", "31-ene-24"
    ),
    "day numbers": CLEAN.replace("2024-03-04", "45355").replace("2024-01-31", "20240131"),
}


def table_of(content, **answers):
    return read_table(content.encode() if isinstance(content, str) else content, "f.csv", answers)


def contents(table):
    name, hours, date = map(table.find, ("name", "hours", "date"))
    dates = table.dates(date).astype("M8[D]").astype(str).tolist()
    return list(zip(table.texts(name), table.numbers(hours).tolist(), dates, strict=True))


def workbook(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "yyyy-mm-dd"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for line, row in enumerate(rows, 2):
                sheet.write_row(line, 1, row)
    return content.getvalue()


EXPECTED = [("Válvula", 1250.5, "2024-03-04"), ("Pump", 80, "2024-01-31")]
SHEET = [
    ["name", "hours", "date"],
    ["Válvula", 1250.5, datetime(2024, 3, 4)],
    ["Pump", "80", "31.01.2024"],
]


@pytest.mark.parametrize("way", SAVED)
def test_each_way_of_saving_gives_the_clean_table(way):
    assert contents(table_of(SAVED[way])) == EXPECTED


def test_a_workbook_is_read_from_the_sheet_with_the_table():
    table = table_of(workbook(Notes=[["Read me"]], Data=SHEET))
    assert (contents(table), table.lines) == (EXPECTED, [4, 5])


def test_two_sheets_of_data_are_a_question():
    content = workbook(Old=SHEET[:2], New=SHEET)
    with pytest.raises(Question) as asked:
        table_of(content)
    assert list(asked.value.options) == ["Old", "New"]
    assert contents(table_of(content, sheet="new")) == EXPECTED


@pytest.mark.parametrize("content", ['a,b\nx,"1,234"', "a;b\nx;1.234", "a\tb\nx\t1,234"])
def test_a_number_that_may_be_thousands_is_a_question(content):
    with pytest.raises(Question, match=r"line 2, column 'b': which number is '1[.,]234'"):
        table_of(content).numbers(1)
    answers = {table_of(content, decimal=mark).numbers(1)[0] for mark in ("point", "comma")}
    assert answers == {1.234, 1234}


@pytest.mark.parametrize(
    ("content", "value"),
    [("a,b\nx,1.234", 1.234), ("a;b\nx;1.234\ny;2,5", 1234), ("a;b\n0,5;1,234", 1.234)],
)
def test_the_rest_of_the_file_may_settle_a_number(content, value):
    assert table_of(content).numbers(1)[0] == value


def test_a_date_that_may_be_either_way_round_is_a_question():
    content = "a,b\nx,03/03/2024\ny,03/04/2024 2:30 PM"
    with pytest.raises(Question, match="line 3") as asked:
        table_of(content).dates(1)
    assert asked.value.options == {"day-first": "3 April 2024", "month-first": "4 March 2024"}
    assert str(table_of(content, dates="month-first").dates(1)[1]) == "2024-03-04T14:30:00"


def test_dates_both_ways_round_are_a_question():
    with pytest.raises(Question, match="some dates here put the day first"):
        table_of("a,b\nx,13/03/2024\ny,03/14/2024").dates(1)


def test_an_offset_from_utc_is_applied():
    dates = table_of("a,b\nx,2024-03-04T01:00:00+02:00\ny,4 Mar 2024 01:00 +0200").dates(1)
    assert dates.astype(str).tolist() == ["2024-03-03T23:00:00"] * 2


def test_one_column_may_have_decimal_commas_or_no_header():
    assert table_of("hours\n12,5\n7\n3,25").numbers(0).tolist() == [12.5, 7, 3.25]
    assert table_of("12.5\n7").numbers(0).tolist() == [12.5, 7]
    with pytest.raises(Question, match="one number or two"):
        table_of("12,1\n7,0")


@pytest.mark.parametrize(("word", "page"), [("Насос главный", "cp1251"), ("냉각 펌프", "cp949")])
def test_another_code_page_is_read_rightly_or_asked_about(word, page):
    content = f"name,hours\n{word},1".encode(page)
    try:
        texts = table_of(content).texts(0)
    except Question as question:
        assert word[:8] in question.options[page]
        texts = table_of(content, encoding=page).texts(0)
    assert texts == [word]
    assert table_of(content).numbers(1) == [1], "numbers do not depend on the answer"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("a,b\n", "no rows"),
        ("a,b\nx,about 5", "line 2, column 'b': 'about 5' is not a number"),
        ("a,b\nx,12,5\ny,3", "line 2 has 3 cells but the header has 2"),
        ('a,b\n"x\ny,2', "line 2: a quotation mark"),
        (b"PK\x03\x04 cut short", "damaged"),
        ("<html><table>", "not a table"),
        pytest.param("a,b\n" + "1,2\n" * (MAX_ROWS + 1), "limit of 2,000,000 rows", id="long"),
    ],
)
def test_a_refusal_names_its_cause(content, cause):
    with pytest.raises(ScenarioError, match=cause):
        table_of(content).numbers(1)


@given(st.sampled_from([CLEAN.encode(), SAVED["utf-16"], workbook(A=SHEET)]), st.data())
def test_a_mangled_file_is_read_or_refused(content, data):
    cut = data.draw(st.integers(0, len(content)))
    mangled = content[:cut] + data.draw(st.binary(max_size=8)) + content[cut + 3 :]
    try:
        table = table_of(mangled)
        for column in range(len(table.header)):
            assert len(table.numbers(column, strict=False)) == len(table.dates(column))
    except ScenarioError as error:
        assert error.field == "f.csv"


def test_a_decimal_comma_in_the_first_column_does_not_split_it():
    table = read_table(b"hours;status\n12,5;failed\n23,5;running\n", "lives.csv")
    assert list(table.header) == ["hours", "status"]


def test_a_unit_in_both_the_heading_and_the_row_below_stands_once():
    table = table_of("name,life,cost ($)\n,h,$\nPump,80,900\n")
    assert list(table.header) == ["name", "life (h)", "cost ($)"]
