"""One history, as different systems export it."""

from datetime import date

import pytest

from analytics import ScenarioError
from analytics.files.questions import Question
from analytics.records.readings import read_records
from analytics.records.tables import read_table
from analytics.records.vocabulary.keywords import matches, suggest_parts
from analytics.whole_plant import File, read_plant

ORDERS = [
    ("A1", "Pump", 0, "2025-01-20", 100, 200),
    ("A2", "Pump", 1, "2025-02-21", 10, 30),
    ("B1", "Fan", 0, "2025-03-22", 55, 15),
    ("A1", "Pump", 0, "2025-06-23", 300, 400),
    ("A3", "Pump", 2, "2025-07-24", 4, 1),
    ("B1", "Fan", 1, "2025-08-25", 7, 2),
]
WORDS = ("CM", "PM", "INSP")


def read(header, row, words=WORDS, answers=None):
    lines = [
        row.format(n=900 + 7 * n, a=a, c=c, w=words[w], d=d, x=x, y=y, sum=x + y, more=2 * x + y)
        for n, (a, c, w, d, x, y) in enumerate(ORDERS)
    ]
    content = "\n".join([header, *lines]).encode()
    return read_plant([File("orders.csv", content)], answers, date(2026, 1, 1)).scenario


@pytest.mark.parametrize(
    ("header", "row", "words"),
    [
        (
            "WONUM,ASSETNUM,ASSETTYPE,WORKTYPE,ACTSTART,ACTLABCOST,ACTMATCOST,ESTLABCOST",
            "{more}",
            WORDS,
        ),
        ("AUFNR,EQUNR,EQART,AUART,GSTRI,Labour cost,Material cost,Cost", "{sum}", WORDS),
        (
            "WO,Asset Code,Asset Category,Maintenance Type,Date,Labor $,Parts $,Cost Center",
            "4711",
            WORDS,
        ),
        ("Job,Tag,Type,Job type,Date,Labour cost,Parts cost,Planned cost", "{more}", WORDS),
        (
            "Auftrag,Anlage,Anlagentyp,Auftragsart,Datum,Lohnkosten,Materialkosten,Gesamtkosten",
            "{sum}",
            ("Störung", "Wartung", "Inspektion"),
        ),
        (
            "Orden,Equipo,Tipo de equipo,Tipo de trabajo,Fecha,Coste personal,Coste material,Turno",
            "1",
            ("Correctivo", "Preventivo", "Inspección"),
        ),
    ],
)
def test_other_systems_headings_need_no_question(header, row, words):
    found = read(header, "{n},{a},{c},{w},{d},{x},{y}," + row, words)["system"]["components"]
    assert {
        n: (part["tags"], part["failure_cost"], part["pm_cost"]) for n, part in found.items()
    } == {
        "Fan": (["B1"], 70, 9),
        "Pump": (["A1", "A2", "A3"], 500, 40),
    }


@pytest.mark.parametrize(
    ("headings", "cells", "cost", "currency"),
    [
        ("TotalPlnndCosts,Total act.costs,Currency", "{more},{sum},EUR", 500, "EUR"),
        ("Cost (k€)", "{sum}", 500_000, "€"),
        ("Cost", "USD {sum}", 500, "USD"),
        ("Parts,Labour", "£{x},£{y}", 500, "£"),
        ("Total cost,Parts cost,Lost production cost", "{sum},{x},1000", 1_500, None),
        ("Labour hours,Hourly rate ($)", "{x},{y}", None, None),
    ],
)
def test_costs(headings, cells, cost, currency):
    scenario = read(f"Asset,Class,Type,Date,{headings}", "{a},{c},{w},{d}," + cells)
    pump = scenario["system"]["components"]["Pump"]
    assert (pump.get("failure_cost"), scenario.get("currency")) == (cost, currency)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Labour,Materials", "{x},{y}"),
        ("Cost,Currency", "{x},{c}"),
        ("Total cost,Sum ($)", "{x},{y}"),
    ],
)
def test_costs_in_doubt_are_asked_about(headings, cells):
    with pytest.raises(Question) as asked:
        read(f"Asset,Class,Type,Date,{headings}", "{a},{c},{w},{d}," + cells)
    assert asked.value.topic == "cost"


@pytest.mark.parametrize(
    ("name", "answers", "sizes"),
    [
        ("{c} {a}", {"group": "all"}, [4]),
        ("{c}-{n}", {}, [2, 4]),
        ("{a}", {}, [1, 1, 1, 1]),
        ("{a}", {"group": "prefix"}, [3, 1]),
    ],
)
def test_with_no_class_only_names_in_words_are_grouped_unasked(name, answers, sizes):
    found = read("Asset,Type,Date", name + ",{w},{d}", answers=answers)["system"]["components"]
    assert [len(part["tags"]) for part in found.values()] == sizes


TEXTS = b"""Date,Asset,Description,Cost
2025-01-01,X1,Weld cracked BUCKET,100
2025-02-01,X1,Replace 2 bucket teeth,10
2025-03-01,X1,bkt cracked,300
2025-04-01,X2,No power,590
2025-05-01,X1,Tooth lost from bucket,30
2025-06-01,X2,Jump start,0
"""
PICKED = {"part:bucket": "bucket,bkt", "part:tooth": ""}


def test_keywords_make_parts_of_every_asset_and_account_for_the_rest():
    made = read_plant([File("log.csv", TEXTS)], PICKED)
    found = made.scenario["system"]["components"]
    assert {name: part["failure_cost"] for name, part in found.items()} == {
        "bucket": 200,
        "tooth": 20,
        "other": 295,
    }
    assert found["tooth"]["tags"] == ["X1 tooth", "X2 tooth"]
    notes = " ".join(made.notes)
    assert "under 'other': 2 failures" in notes
    assert "several parts, 2 in all" in notes


def test_keywords_also_part_a_fit():
    extracts = read_records(read_table(TEXTS, "log.csv", PICKED)).extracts
    assert {n: e.lives.time[e.lives.failed].tolist() for n, e in extracts.items()} == {
        "bucket": [59],
        "tooth": [89],
    }


@pytest.mark.parametrize(
    ("answers", "cause"),
    [({"part:a": "hose", "part:b": "hoses"}, "both a and b"), ({"part:boom": ""}, "no order has")],
)
def test_keywords_that_cannot_work_are_refused(answers, cause):
    with pytest.raises(ScenarioError, match=cause):
        read_plant([File("log.csv", TEXTS)], answers)


def test_suggestions_are_parts_and_match_as_many_orders_as_they_say():
    texts = ["Replaced leaking L/H cylinder", "CYL blown", "reseal cylinders"] * 4
    texts += ["cylidner bent", "Repair broken hoses not working"] + ["hose worn", "house dirty"] * 5
    found = suggest_parts(texts)
    assert [(part.name, part.orders) for part in found] == [
        ("cylinder", 13),
        ("hose", 6),
        ("house", 5),
    ]
    for part in found:
        assert matches(texts, {part.name: part.words}).parts.count(part.name) == part.orders
