"""Small workbooks that would be vast once laid out."""

import io
import struct
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
import xlsxwriter

from analytics import ScenarioError
from analytics.records.tables import read_table, workbooks

MANY = [f"ZZ{row}" for row in range(90_000, 90_030)]


def workbook(*far_cells, sheets=1, hidden=False):
    """The last sheet gets the far cells as text, as the writer would visit every row above them."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for _ in range(sheets):
            book.add_worksheet().write_column("A1", ["Hours", *range(1, 60)])
        if hidden:
            book.worksheets()[-1].hide()
    rows = [f'<row><c r="{cell}"><v>1</v></c></row>' for cell in far_cells]
    rows.append('<row r="1048576"><c r="XFC1048576" s="0"/></row></sheetData>')
    archive, last = ZipFile(content), f"xl/worksheets/sheet{sheets}.xml"
    parts = {name: archive.read(name) for name in archive.namelist()}
    return zipped(parts | {last: parts[last].replace(b"</sheetData>", "".join(rows).encode())})


def zipped(parts):
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return content.getvalue()


@pytest.mark.parametrize("cell", ["CA1048576", "XFD1048576", "XFD5000", "B900000"])
def test_a_far_off_cell_is_left_out_and_named(cell, monkeypatch):
    monkeypatch.setattr(workbooks, "_CHUNK", 300)
    table = read_table(workbook(cell), "log.xlsx")
    assert (table.header, table.numbers(0).tolist()) == (["Hours"], list(range(1, 60)))
    assert table.notes == [f"Far-off cells were left out: {cell}."]


def test_far_off_formatting_and_hidden_sheets_cost_nothing():
    assert not read_table(workbook(*MANY, sheets=2, hidden=True), "log.xlsx").notes


def test_many_far_off_cells_are_refused_by_naming_the_farthest():
    with pytest.raises(ScenarioError, match=r"log\.xlsx: the sheet 'Sheet1' reaches to ZZ90029"):
        read_table(workbook(*MANY), "log.xlsx")


def test_the_budget_of_cells_is_for_all_the_sheets(monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_CELLS", 100)
    assert read_table(workbook(), "log.xlsx").header == ["Hours"]
    with pytest.raises(ScenarioError, match="100 cells in all"):
        read_table(workbook(sheets=2), "log.xlsx")


def test_the_unpacked_size_is_for_all_the_parts(monkeypatch):
    monkeypatch.setattr(workbooks, "_MAX_UNPACKED_BYTES", 10**6)
    with pytest.raises(ScenarioError, match="unpacks to over the limit of 1 MB"):
        read_table(zipped(dict.fromkeys("ab", " " * 600_000)), "log.xlsx")


def opendocument(blank_rows, blank_columns):
    space = "urn:oasis:names:tc:opendocument:xmlns"
    cell = '<table:table-cell office:value-type="float" office:value="7"/>'
    gap = f'<table:table-cell table:number-columns-repeated="{blank_columns}"/>'
    blank = f'<table:table-row table:number-rows-repeated="{blank_rows}">{gap}</table:table-row>'
    rows = f"<table:table-row>{cell}</table:table-row>" * 2
    rows += f"{blank}<table:table-row>{gap}{cell}</table:table-row>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f'<office:document-content xmlns:office="{space}:office:1.0" '
            f'xmlns:table="{space}:table:1.0"><table:table table:name="Log">{rows}</table:table>'
            "</office:document-content>",
        }
    )


def test_a_far_off_cell_in_an_opendocument_file_is_named():
    assert read_table(opendocument(1, 1), "log.ods").lines == [1, 2, 4]
    with pytest.raises(ScenarioError, match="'Log' reaches to CA900003"):
        read_table(opendocument(900_000, 78), "log.ods")


def test_a_far_off_cell_in_a_binary_workbook_is_named():
    def cell(row, column):
        return struct.pack("<BBI", 0, 4, row) + struct.pack("<BBIId", 5, 16, column, 0, 7.0)

    sheet = b"\x81\x01\x00" + cell(0, 0) + cell(1, 0) + cell(900_000, 78)
    with pytest.raises(ScenarioError, match="reaches to CA900001"):
        read_table(zipped({"xl/worksheets/sheet1.bin": sheet}), "log.xlsb")
