"""Plants with their orders, their backups, sources and answers open in every later release.

The fixtures are frozen: if a test here fails, mend the code. The figures below were added up from
the export that they were made from.
"""

import json
import shutil
from pathlib import Path

import pytest

import analytics
from analytics.history import saved_runs, store
from tests.cache.helpers import select
from tests.support import printed
from tests.test_format_1 import assert_holds
from tests.test_format_2 import describe_plants

FIXTURES = Path(__file__).parent / "fixtures" / "format-3"
LATER, PLANT, SOURCE, ANSWERS = (
    FIXTURES / "update" / name
    for name in ("later.csv", "plant.json", "source.json", "answers.json")
)


def read(name):
    return json.loads((FIXTURES / name).read_text(encoding="utf-8"))


def reviewed(*arguments):
    metrics = json.loads(printed("review", *arguments, "--json"))["metrics"]
    return [metrics[name] for name in ("orders", "failures", "open_orders", "spend")]


@pytest.mark.parametrize("kept_in", ["store", "backup"])
def test_a_plant_opens_with_its_orders_and_its_answers(kept_in, home):
    if kept_in == "store":
        shutil.copytree(FIXTURES / "store", home)
    else:
        saved_runs.import_from(FIXTURES / "export.parquet")
    assert_holds(describe_plants(), frozen := read("plants.json"))
    assert store.check() == []
    sql = "SELECT count(*), sum(cost), max(description) FROM orders WHERE state = 'done'"
    assert select(store.run_log().database, sql) == [(39, 42_735, "Tripped")]
    assert reviewed("--plant", *frozen) == [41, 34, 1, 42_735]
    assert reviewed(LATER, "--plant", *frozen) == [42, 36, 0, 44_035]


def test_a_source_still_adds_an_export_under_the_user_s_edits():
    updated = json.loads(printed("plant", LATER, "--update", PLANT, "--source", SOURCE))
    parts = updated["system"]["components"]
    failures = {name: part["evidence"]["failures"] for name, part in parts.items()}
    assert (failures["Pump: other"], failures["Pump (P-2): seal"]) == (6, 30)
    assert parts["Pump: other"]["pm_cost"] == parts["Pump: seal"]["pm_cost"] == 1234


def test_saved_answers_still_answer():
    assert reviewed(LATER, "--answers", ANSWERS) == [2, 2, 0, 1_300]


def test_a_scenario_with_the_new_inputs_opens_from_its_link():
    for link, name in read("links.json").items():
        assert_holds(analytics.load(link).to_dict(), read(name), (name,))
