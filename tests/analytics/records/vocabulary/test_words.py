"""The word files, and every set of headings in every language."""

import re

import pytest

from analytics.records.readings import read_orders, read_records, settled_key
from analytics.records.sheets.plant import read_sheets
from analytics.records.tables import read_table
from analytics.records.vocabulary.headings import RULES, alternatives, heading_of
from analytics.records.vocabulary.lexicon import entries, plain_words, word_files
from analytics.records.vocabulary.vendors import vendor_of, vendors
from analytics.units.periods import SECONDS

LANGUAGES = word_files("language")
ENGLISH = LANGUAGES["English"]
SECTIONS = ("headings", "sheet", "events", "cells", "states", "units", "descriptions")


def table_in(language, text):
    """Each {section.concept} becomes the language's first word for it, so any is tested."""

    def first(found):
        listed = LANGUAGES[language][found[1]].get(found[2], found[2])
        return entries(listed)[0].replace("*", "o")

    month = entries(LANGUAGES[language]["dates"]["months"])[9].split()[0]
    text = re.sub(r"\{h\.(\w+)\}", r"{headings.\1}", text).replace("{October}", month)
    return read_table(re.sub(r"\{(\w+)\.(\w+)\}", first, text).encode(), "file.csv")


@pytest.mark.parametrize("language", LANGUAGES)
def test_an_export(language):
    table = table_in(
        language,
        "{h.order};{h.machine};{h.machine} {h.type};{h.order} {h.type};{h.status};{h.created};"
        "{h.start};{h.down} ({units.minute});{h.centre} {h.cost};{h.forecast} {h.cost};"
        "{h.labour} {h.cost};{h.material} {h.cost}\n"
        "71;K1;Mill;{events.failed};{states.done};2024-09-02;3 {October} 2024;90;4711;5;100;20\n"
        "72;K1;Mill;{events.planned};{states.open};2024-09-03;;;4711;6;30;4\n"
        "73;K2;Mill;{events.failed};{states.cancelled};2024-09-04;;;4712;7;0;1",
    )
    rows = read_orders(settled_key(table)).orders.rows
    assert rows[["number", "asset", "class", "kind", "state", "cost"]].to_numpy().tolist() == [
        ["71", "K1", "Mill", "failure", "done", 120],
        ["72", "K1", "Mill", "planned", "open", 34],
        ["73", "K2", "Mill", "failure", "cancelled", 1],
    ]
    assert (str(rows["date"][0].date()), rows["hours_out"][0]) == ("2024-10-03", 1.5)


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_register(language):
    text = "{h.machine};{h.class};{h.model};{h.location};{h.installed};{h.criticality};{h.price}\n"
    text += "K1;Mill;X9;North;2019-05-20;A;900\nK2;Fan;Z;South;2020-01-31;B;50"
    register = read_orders(settled_key(table_in(language, text))).orders.register
    assert register.drop(columns="removed").astype(str).iloc[0].tolist() == [
        *("K1", "Mill", "X9", "North", "2019-05-20", "A", "900.0")
    ]


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_table_of_lives(language):
    text = "{h.life} ({units.day});{h.status};{h.count}\n5;{events.failed};2\n8;{events.ended};9"
    lives = read_records(table_in(language, text)).scenarios("")["lives"]
    assert lives["records"] == [{"time": 5, "count": 2}, {"time": 8, "failed": False, "count": 9}]
    assert lives["time_unit"] == "day"


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_component_sheet(language):
    text = "{sheet.name};{sheet.mean_life} ({units.day});{sheet.mean_repair} ({units.hour});"
    text += (
        "{sheet.pm_cost};{sheet.failure_cost};{sheet.quantity};{sheet.needed}\nmill;400;12;7;90;3;2"
    )
    loaded = read_sheets([table_in(language, text)])
    mill = loaded.components["mill"]
    assert (mill["life"]["mean"], mill["repair"]["mean"]) == (400, 0.5)
    assert (mill["pm_cost"], mill["failure_cost"], loaded.groups["mill"][:2]) == (7, 90, (3, 2))


@pytest.mark.parametrize(
    ("use", "titles", "others"),
    [
        (
            "cost",
            "Coste real|Custo total|Gesamtkosten Ist|Coût MO|ACTMATCOST|Total sum (actual)",
            "Centro de coste|Kostenstelle|Plankosten|Coût estimé|ESTLABCOST|Total sum (plan)",
        ),
        ("asset", "Plant Item|Equipamento|Code équipement|ASSETNUM", "Anlagentyp|Parent asset"),
        (
            "repair",
            "Tempo_Parado_Horas|Stillstandszeit|Durée d'arrêt",
            "Downtime cost|Section length",
        ),
        ("finish", "Fecha fin|Ist-Ende|first_cleared", "estimated_return|Eckendtermin"),
    ],
)
def test_headings_as_people_write_them(use, titles, others):
    fitting = [t for t in f"{titles}|{others}".split("|") if heading_of(t).suggests(use)]
    assert fitting == titles.split("|")


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_file_holds_plain_words_for_known_concepts(language):
    for section in SECTIONS:
        own = LANGUAGES[language].get(section, {})
        assert own.keys() <= {*ENGLISH[section], *SECONDS}
        words = [entry.removesuffix("*") for listed in own.values() for entry in entries(listed)]
        assert [word for word in words if plain_words(word) != word] == []
    assert len(entries(LANGUAGES[language]["dates"]["months"])) == 12


def test_rules_name_only_concepts_that_have_words():
    named = {
        concept
        for rules in RULES.values()
        for _, rule in rules
        for needed, barred, allowed in alternatives(rule)
        for concept in barred.union(*needed, allowed or ())
    }
    assert named - {*ENGLISH["headings"], *ENGLISH["units"], *SECONDS} == {"unit", "letter"}


@pytest.mark.parametrize("vendor", vendors(), ids=lambda vendor: vendor.name)
def test_a_vendors_fields_are_given_in_known_words(vendor):
    given = {*vendor.fields.values(), *vendor.labels.values()}
    assert [words for words in given if not heading_of(words).is_known] == []
    assert vendor_of(sorted(vendor.signs)) is vendor


def test_plain_english_headings_are_no_vendors():
    assert vendor_of(["Work Order", "Work Type", "Failure Code", "Status", "Close Date"]) is None
