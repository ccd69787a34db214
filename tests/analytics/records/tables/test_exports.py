"""The forms in which maintenance systems save their lists."""

import csv
import io
from datetime import datetime
from unittest import mock

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics import ScenarioError
from analytics.files.decoding import MAX_TABLE_BYTES, read_file
from analytics.records.tables import Question, delimited, read_table
from tests.analytics.records.tables.test_workbooks import zipped

ROWS = [["Order", "Text", "Start", "Cost"]]
ROWS += [[str(40 + n), f"Mend pump {n}", f"1{n}.05.2022", f"1.00{n},50"] for n in range(3, 7)]
EXPECTED = [(str(40 + n), f"2022-05-1{n}", 1_000.5 + n) for n in range(3, 7)]
TOTAL = ["", "", "", "4.020,00"]
RULE = "-" * 40


def joined(rows, mark="\t", edge=""):
    return "\n".join(edge + mark.join(row) + edge for row in rows)


def page(rows):
    cells = ("<tr>" + "".join(f"<td><b>{cell}</b>&nbsp;" for cell in row) for row in rows)
    return f"<html><style>td {{}}</style><table><tr><td colspan=4>Orders{''.join(cells)}</table>"


SAVED = {
    "UTF-16 named .xls": joined(ROWS).encode("utf-16"),
    "a web page": page(ROWS),
    "a web archive": "MIME-Version: 1.0\nContent-Type: multipart/related; boundary=b\n\n--b\n"
    "Content-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n"
    + page(ROWS).replace("=", "=3D").replace("pump", "pu=\nmp")
    + "\n--b--",
    "Excel's XML": '<?xml version="1.0"?><Workbook><Table>'
    + "".join(
        f"<Row><Cell><Data>{'</Data></Cell><Cell><Data>'.join(r)}</Data></Cell></Row>" for r in ROWS
    ),
    "a list in pages": "\n".join(
        [
            *("24.12.2026  Orders  1", RULE, joined(ROWS[:1], "|", "|"), f"|{RULE}|"),
            *(joined(ROWS[1:3], "|", "|"), "|* | | |2.008,00|", RULE, "24.12.2026  Orders  2"),
            *(joined([ROWS[0], *ROWS[3:]], "|", "|"), "|** | | |4.020,00|", RULE),
        ]
    ),
    "a bare sum": joined([*ROWS, TOTAL], ";"),
    "subtotals": joined([*ROWS[:3], ["", "Total for pumps", "", "2.008,00"], *ROWS[3:]], ";"),
    "a stray quotation mark": joined(ROWS).replace("Mend pump 3", '"Noisy'),
    "two that would pair": joined(ROWS).replace("Mend pump 3", '"Noisy').replace("pump 5", 'a 2"'),
    "a delimiter in a text": joined(ROWS, ";").replace("pump 4", "pump; then the fan"),
}


def table_of(content, **answers):
    return read_table(content.encode() if isinstance(content, str) else content, "f.xls", answers)


@pytest.mark.parametrize("way", SAVED)
def test_each_form_gives_every_order_and_no_total(way):
    table = table_of(SAVED[way])
    assert table.header == ROWS[0]
    days = table.dates(2).astype("M8[D]").astype(str)
    assert list(zip(table.texts(0), days, table.numbers(3), strict=True)) == EXPECTED


def test_credits_and_codes_for_no_date():
    table = table_of("a;b\n250,00-;00.00.0000\n(1.200,5);00000000\nEUR 7;20220513")
    assert table.numbers(0).tolist() == [-250, -1_200.5, 7]
    assert table.cells(1).missing.tolist() == [True, True, False]


def test_a_shifted_row_is_set_aside_and_many_are_a_question():
    lines = [f"{n},2024-01-01,5" for n in range(150)]
    table = table_of("\n".join(["Order,Date,Cost", *lines, "7,7,2024-01-01,5"]))
    assert (table.shifted, table.numbers(2)[:150].sum()) == ([150], 750)
    with pytest.raises(Question) as asked:
        table_of("Order,Date,Cost\n1,2024-01-01,5\n7,7,2024-01-01,5")
    assert (asked.value.topic, asked.value.otherwise.topic) == ("bad-rows", "delimiter")


def test_durations_of_over_a_day():
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet, clock = book.add_worksheet(), book.add_format({"num_format": "h:mm"})
        sheet.write_row(0, 0, ["Downtime", "Start"])
        sheet.write_column(1, 0, [0.25, 1.5, 3, 70.5], clock)
        sheet.write_column(1, 1, [1, 45_000], book.add_format({"num_format": "yyyy-mm-dd"}))
    table = table_of(content.getvalue())
    assert table.numbers(0).tolist() == [6, 36, 72, 1_692]
    assert table.dates(1)[1] == datetime(2023, 3, 15)


def test_an_opendocument_duration():
    space = "urn:oasis:names:tc:opendocument:xmlns"
    cell = '<table:table-cell office:value-type="time" office:time-value="PT36H30M00S"/>'
    content = (
        f'<office:document-content xmlns:office="{space}:office:1.0" '
        f'xmlns:table="{space}:table:1.0">'
        f'<table:table table:name="Log"><table:table-row>{cell}</table:table-row></table:table>'
        "</office:document-content>"
    )
    parts = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content}
    assert table_of(zipped(parts | {"META-INF/manifest.xml": "<m/>"})).numbers(0).tolist() == [36.5]


TEXTS = st.text('ab ,"\né', max_size=8).map(lambda text: f"x{text}x")


@settings(max_examples=15)
@given(st.lists(st.tuples(TEXTS, st.booleans()), min_size=1, max_size=6), st.integers(1, 300))
def test_duckdb_and_the_splitter_read_what_the_csv_module_wrote(tail, piece):
    text, rows, lines = io.StringIO(), [], []
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["Order", "Text", "Cost", *"defghijklm"])
    for n, (cell, is_after_blank) in enumerate([("x", False)] * 125 + tail):
        text.write("\n" * is_after_blank)
        lines.append(text.getvalue().count("\n") + 1)
        writer.writerow([n, cell, 5, *[""] * 10])
        rows.append(" ".join(cell.split()))
    split = table_of(text.getvalue())
    with mock.patch.multiple(delimited, _LONG_TEXT=0, _PIECE=piece):
        long = table_of(text.getvalue())
    assert (split.texts(1), split.lines) == (long.texts(1), long.lines) == (rows, lines)


def test_a_stray_mark_swallows_no_rows_and_slows_only_its_own_piece():
    rows = [[str(n), {300: '"Noisy', 305: 'Pipe 2"'}.get(n, "Mend"), "5"] for n in range(600)]
    with (
        mock.patch.multiple(delimited, _LONG_TEXT=0, _PIECE=1_000),
        mock.patch.object(delimited, "grid_of", wraps=delimited.grid_of) as by_splitter,
    ):
        table = table_of(joined([["Order", "Text", "Cost"], *rows]))
    assert (table.numbers(2).sum(), table.lines[-1]) == (3_000, 601)
    assert by_splitter.call_count == 2, "the top, and one piece"


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (path := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_TABLE_BYTES + 1)
    with pytest.raises(ScenarioError, match="limit of 250 MB"):
        read_file(path, MAX_TABLE_BYTES)
