"""Exports into the table of orders: every row and all the money, whatever the system."""

import io
import pickle
from collections import Counter
from datetime import datetime, timedelta
from typing import NamedTuple

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.records.readings import read_orders, read_records, retold, settled_key
from analytics.records.tables import Question, read_table, read_tables


def export(text, **answers):
    content = text.encode() if isinstance(text, str) else text
    return read_orders(settled_key(read_table(content, "orders.csv", answers)))


def rows_of(text, *columns, **answers):
    rows = export(text, **answers).orders.rows[list(columns)].astype(object)
    return rows.where(rows.notna(), None).to_numpy().tolist()


class Order(NamedTuple):
    asset: int
    kind: str
    state: str
    start: datetime
    hours: int
    cents: int


ORDERS = st.lists(
    st.builds(
        Order,
        st.integers(1, 4),
        st.sampled_from(["failure", "planned"]),
        st.sampled_from(["done", "done", "open", "cancelled"]),
        st.integers(0, 20_000).map(lambda hours: datetime(2021, 1, 1) + timedelta(hours=hours)),
        st.integers(1, 60),
        st.integers(-50_000, 900_000),
    ),
    max_size=12,
).map(lambda orders: [Order(1, "failure", "done", datetime(2020, 1, 13), 3, 123_456), *orders])


def as_sap(n, order):
    states = {"done": "TECO CNF  CANC", "open": "REL  PCNF", "cancelled": "CLSD NCMP"}
    amount = f"{abs(order.cents) / 100:,.2f}".translate(str.maketrans(",.", ".,"))
    end = order.start + timedelta(hours=order.hours)
    return {
        "AUFNR": 4_000_000 + n,
        "AUART": {"failure": "ZM01", "planned": "ZM02"}[order.kind],
        "EQUNR": order.asset,
        "STTXT": states[order.state],
        "GSTRP": "00.00.0000",
        "GSTRI": f"{order.start:%d.%m.%Y}",
        "GSUZI": f"{order.start:%H:%M:%S}",
        "GETRI": f"{end:%d.%m.%Y}",
        "GEUZI": f"{end:%H:%M:%S}",
        "GKSTP": "1.000,00",
        "GKSTI": amount + "-" * (order.cents < 0),
        "KOSTL": 4_711,
    }


def as_maximo(n, order):
    return {
        "WONUM": 1_000 + n,
        "ASSETNUM": order.asset,
        "WORKTYPE": {"failure": "EM", "planned": "PM"}[order.kind],
        "PMNUM": "PM-7" * (order.kind == "planned"),
        "STATUS": {"done": "CLOSE", "open": "WMATL", "cancelled": "CAN"}[order.state],
        "REPORTDATE": order.start - timedelta(days=9),
        "FAILDATE": order.start - timedelta(days=2) if order.kind == "failure" else "",
        "ACTSTART": order.start,
        "ACTFINISH": order.start + timedelta(hours=order.hours),
        "ACTLABCOST": 40,
        "ACTMATCOST": (order.cents - 4_000) / 100,
        "ESTLABCOST": 99,
    }


def as_odoo(n, order):
    return {
        "ID": 10 + n,
        "Subjects": "Look at it",
        "Equipment": order.asset,
        "Maintenance Type": {"failure": "Corrective", "planned": "Preventive"}[order.kind],
        "Stage": "In Progress" if order.state == "open" else "Repaired",
        "Kanban State": "In Progress",
        "Archive": order.state == "cancelled",
        "Request Date": "2019-12-31",
        "Close Date": order.start,
        "Duration": order.hours,
        "Cost": order.cents / 100,
    }


@pytest.mark.parametrize(
    ("style", "vendor"), [(as_sap, "SAP PM"), (as_maximo, "Maximo"), (as_odoo, "Odoo")]
)
@settings(max_examples=12)
@given(ORDERS)
def test_each_vendors_export_gives_back_its_orders(style, vendor, orders):
    lines = [style(n, order) for n, order in enumerate(orders)]
    text = "\n".join("\t".join(map(str, row)) for row in [lines[0], *map(dict.values, lines)])
    found = export(text, **{"word:ZM01": "failure", "word:ZM02": "planned"})
    read = [
        Order(int(r.asset), r.kind, r.state, r.date, round(r.hours_out), round(100 * r.cost))
        for r in found.orders.rows.itertuples()
    ]
    assert (read, found.vendor) == (orders, vendor)


@pytest.mark.parametrize(
    ("status", "state"),
    [
        ("CLSD CNF DLFL", "done"),
        ("REL DLFL", "cancelled"),
        ("TECO DLFL", "cancelled"),
        ("TABG RÜCK", "done"),
        ("EROF VOKL", "open"),
        ("Closed - duplicate", "cancelled"),
        ("Not required", "cancelled"),
        ("Awaiting parts", "open"),
    ],
)
def test_only_finished_work_happened(status, state):
    text = f"AUFNR,EQUNR,Type,Date,Status\n1,K1,CM,2024-01-01,TECO\n2,K1,CM,2024-02-01,{status}"
    assert rows_of(text, "state")[1] == [state]


UNKNOWN_STATE = """WO,Asset,Type,Date,Status
1,K1,CM,2024-01-01,Closed
2,K1,CM,2024-02-01,Closed
3,K1,PM,2024-03-01,Parked"""


@pytest.mark.parametrize("text", [UNKNOWN_STATE, UNKNOWN_STATE.replace("Closed", "Z9")])
def test_an_unknown_state_is_asked_about(text):
    with pytest.raises(Question) as asked:
        export(text)
    assert "Parked" in asked.value.subjects
    assert list(asked.value.options) == ["done", "open", "cancelled"]
    answers = {"word:Parked": "open", "word:Z9": "done"}
    assert rows_of(text, "state", **answers) == [["done"], ["done"], ["open"]]
    assert rows_of(text, "state", progress="") == [["done"]] * 3


def test_each_row_takes_the_best_date_that_it_has():
    text = """WO,Asset,Type,Created on,Scheduled start,Actual start,Actual finish
    1,K1,CM,2024-01-01,2024-01-02,2024-01-03,2024-01-04
    2,K1,CM,2024-02-01,2024-02-02,,2024-02-04
    3,K1,CM,2024-03-01,2024-03-02,1900-01-01,
    4,K1,CM,2024-04-01,,soon,"""
    found = export(text)
    assert found.orders.rows["date"].dt.day.tolist() == [3, 4, 2, 1]
    assert any("Line 5, Actual start: 'soon' is not a date" in note for note in found.notes)


def test_every_row_and_all_the_money_have_a_standing():
    lines = [f"{n},K1,CM,2024-01-{n:02},Done,10,0," for n in range(1, 21)]
    lines += ["21,K1,CM,never,Done,300,0,", "22,,CM,2024-02-01,Done,4000,0,"]
    lines += ["23,K1,PM,,Open,50000,0,", "24,K1,CM,2024-01-01,Done,600000,1,1"]
    rows = export("\n".join(["WO,Asset,Type,Date,Status,Cost,ISTASK,Parent", *lines])).orders.rows
    assert rows.groupby(["standing", "state", "event"])["cost"].sum().to_dict() == {
        ("order", "done", "failure"): 200,
        ("unreadable", "done", "failure"): 300,
        ("order", "done", "ignore"): 4_000,
        ("order", "open", "planned"): 50_000,
        ("task", "done", "failure"): 600_000,
    }
    assert rows["remark"][20] == "Date: 'never' is not a date"


def test_with_no_mark_a_child_on_its_parents_asset_is_a_task():
    text = (
        "WO,Parent,Asset,Type,Date\n1,,K1,CM,2024-01-01\n2,1,K1,CM,2024-01-02\n3,1,K2,CM,2024-01-02"
    )
    assert rows_of(text, "standing") == [["order"], ["task"], ["order"]]


def test_a_blank_cost_is_unknown_unless_blanks_stand_for_nothing():
    text = "Asset,Type,Date,Labour cost,Parts cost,Tool cost\n"
    text += "K1,CM,2024-01-01,10,0,5\nK1,CM,2024-02-01,10,,\n"
    text += "K1,CM,2024-03-01,10,7,\nK1,PM,2024-04-01,,,"
    assert rows_of(text, "cost", "is_costed") == [
        [15, True],
        [10, False],
        [17, True],
        [None, False],
    ]


def test_a_total_below_its_pieces_is_a_question():
    text = "Asset,Type,Date,Labour cost,Parts cost,Cost\n"
    text += "K1,CM,2024-01-01,10,20,4\nK1,PM,2024-02-01,9,9,1"
    with pytest.raises(Question) as asked:
        export(text)
    totals = [export(text, cost=answer).orders.rows["cost"].sum() for answer in asked.value.options]
    assert totals == [5, 48, 53]


@pytest.mark.parametrize(
    ("heading", "cells", "column", "read"),
    [
        ("PM Number", ["", "PM-P1", ""], "job", ["", "PM-P1", ""]),
        ("Meter Hours", [900, 1_400, 2_300], "meter", [900, 1_400, 2_300]),
        ("Labour Hours", ["1:30", 2, "45 min"], "labour_hours", [1.5, 2, 0.75]),
        ("Downtime", ["1h45", "2 days", "30 min"], "hours_out", [1.75, 48, 0.5]),
        ("Failure type", ["Leak", "", "Noise"], "failure_code", ["Leak", "", "Noise"]),
        ("Failure count", [4, 4, 5], "count", [1, 1, 1]),
        ("Equipment name", ["Feed pump 2"] * 3, "class", ["Feed pump"] * 3),
    ],
)
def test_an_ordinary_column_gets_no_question(heading, cells, column, read):
    kinds = zip(["CM", "PM", "CM"], cells, strict=True)
    lines = [f"{n},AST-1,{kind},2024-0{n}-01,{cell}" for n, (kind, cell) in enumerate(kinds, 1)]
    text = "\n".join([f"Job No,Plant Item,Work Type,Date,{heading}", *lines])
    assert rows_of(text, "kind", column) == [
        list(pair) for pair in zip(["failure", "planned", "failure"], read, strict=True)
    ]


def test_monthly_counts_are_totals():
    text = "Month,Lift,Scheduled outages,Unscheduled outages\n"
    text += "\n".join(f"2024-0{month},L1,1,{count}" for month, count in enumerate([3, 0, 5], 1))
    assert rows_of(text, "kind", "count", "is_total") == [
        ["failure", 3, True],
        ["other", 0, True],
        ["failure", 5, True],
    ]
    lives = read_records(read_table(text.encode(), "lifts.csv")).scenarios("")["lives"]
    assert (lives["families"], lives["records"][0]["count"]) == (["exponential"], 8)


WORDY = """WO,Asset,Class,Type,Status,Date,Description
1,K1,Pump,CM,Closed,2024-01-01,Seal leaks
2,K2,Pumps,Inspection,Closed,2024-02-01,Look at the seal
3,K1,Pump,PM,Open,2024-03-01,Change oil"""


def test_every_listed_word_can_be_given_each_of_its_meanings():
    words = export(WORDY).words
    assert Counter(word.column for word in words) == {"Type": 3, "Status": 2, "Class": 2}
    for word in words:
        other = next(option for option in word.options if option != word.meaning)
        after = {w.topic: w.meaning for w in export(WORDY, **{word.topic: other}).words}
        assert after[word.topic] == other


def test_kept_orders_are_retold_as_the_file_would_be_read():
    answers = {"word:inspection": "failure", "word:open": "done", "part:seal": "seal"}
    again, afresh = retold(export(WORDY).orders, answers), export(WORDY, **answers).orders
    assert again.rows.equals(afresh.rows)
    assert again.rows["unmatched"].tolist() == [False, False, True]


def test_unreadable_rows_come_with_an_option_that_mends_them():
    text = "WO,Asset,Type,Date\n1,K1,CM,2024-01-01\n2,K1,CM,mid-May\n3,K1,CM,2024-07-01"
    with pytest.raises(Question) as asked:
        export(text)
    assert list(asked.value.otherwise.subjects) == ["Date:mid-May"]
    mended = export(text, **{"word:Date:mid-May": "2024-05-15"}).orders.rows
    assert mended["date"].dt.month.tolist() == [1, 5, 7]


def workbook():
    sheets = {
        "Assets": [["Tag", "Type", "Installed"], ["K1", "Mill", "2020-01-01"], ["K2", "Fan", ""]],
        "Failures": [["Asset", "Date"], ["K1", "2024-01-01"], ["K1", "2024-01-21"]],
        "Preventive": [["Asset", "Date"], ["K2", "2024-01-11"]],
    }
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for line, row in enumerate(rows):
                sheet.write_row(line, 0, row)
    return content.getvalue()


def test_a_workbooks_logs_may_be_loaded_together_and_its_register_comes_along():
    with pytest.raises(Question) as asked:
        read_tables(workbook(), "plant.xlsx")
    assert list(asked.value.options) == ["Failures", "Preventive", "Failures + Preventive"]
    tables = read_tables(workbook(), "plant.xlsx", {"sheet": "Failures + Preventive"})
    found = [read_orders(settled_key(table), is_alone=False).orders for table in tables]
    assert [orders.rows["kind"].tolist() for orders in found] == [["failure"] * 2, ["planned"]]
    assert found[0].register["class"].tolist() == ["Mill", "Fan"]


def test_a_registers_dates_start_first_lives_only_if_the_user_says_so():
    def lives(**answers):
        table = read_table(workbook(), "plant.xlsx", {"sheet": "Failures"} | answers)
        return read_records(table).extracts[""].lives.time.tolist()

    with pytest.raises(Question, match="Does the log hold every failure"):
        lives()
    assert (lives(installed=""), lives(installed="Installed")) == ([20], [1_461, 20])


def test_sentences_about_the_work_are_no_kinds_of_work():
    done = ("Replaced the worn seal and tested it", "Balanced the wheels and tightened nuts")
    lines = [f"{n},P-{n % 2},2024-03-{n + 13},{done[n % 2]} in bay {n}" for n in range(6)]
    assert "status" not in export("\n".join(["Work order,Asset,Date,Action", *lines])).columns


def test_no_is_a_negation_in_spanish_but_not_in_portuguese():
    words = ("Falha no motor", "No programada", "Programada")
    text = "Asset,Date,Event" + "".join(f"\nA,2024-03-2{n},{w}" for n, w in enumerate(words))
    assert rows_of(text, "kind") == [["failure"], ["failure"], ["planned"]]


def test_a_reading_travels_from_a_worker_at_less_than_the_size_of_its_file():
    text = "Asset,Date,Event,Description" + "".join(
        f"\nPump {n % 7},{2000 + n % 23}-03-{13 + n % 11},Inspection,Look over the whole machine"
        for n in range(1_500)
    )
    key = settled_key(read_table(f"{text}\nPump 1,2011-01-20,Failure,".encode(), "orders.csv"))
    sent = pickle.dumps(key)
    assert len(sent) < len(text)
    assert read_orders(pickle.loads(sent)).orders.rows.equals(read_orders(key).orders.rows)
