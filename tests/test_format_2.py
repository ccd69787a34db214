"""Plants, their backups and their addresses open in every later release.

The fixtures are frozen: if a test here fails, mend the code. Files may be added to `scenarios/`,
and links to `links.json`, each with the name of the scenario that it opens.
"""

import json
import shutil
from dataclasses import asdict
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest

import analytics
from analytics.history import saved_plants, saved_runs, store
from tests.addresses import open_address
from tests.cache.helpers import select
from tests.support import overhaul
from tests.test_format_1 import assert_holds

FIXTURES = Path(__file__).parent / "fixtures" / "format-2"


def read(name):
    return json.loads((FIXTURES / name).read_text(encoding="utf-8"))


def describe_plants():
    return {
        plant.id: asdict(saved_plants.load(plant.id))
        | {"created_at": plant.created_at.isoformat(), "updated_at": plant.updated_at.isoformat()}
        | {"runs": saved_runs.listing(plant=plant.id)["run_id"].tolist()}
        for plant in saved_plants.listing() + saved_plants.listing(deleted=True)
    }


@pytest.fixture
def frozen_store(home):
    shutil.copytree(FIXTURES / "store", home)


def test_the_store_opens_whole(frozen_store):
    assert_holds(describe_plants(), read("plants.json"))
    assert store.check() == []
    sql = """SELECT p.name, size, revision, source ->> 'file', r.name FROM plants AS p
        LEFT JOIN plant_runs USING (plant_id) LEFT JOIN runs AS r USING (run_id) ORDER BY 1"""
    assert select(store.run_log().database, sql) == [
        ("Año's north works", "1 component", 2, "orders.csv", "As built"),
        ("Half drawn", "2 components", 1, None, None),
    ]


def test_the_export_imports_whole():
    saved_runs.import_from(FIXTURES / "export.parquet")
    assert_holds(describe_plants(), read("plants.json"))


def test_every_address_opens_its_tab_and_settings(frozen_store):
    for url, frozen in read("addresses.json").items():
        app = open_address("your-system", dict(parse_qsl(urlsplit(url).query)))
        draft = app.session_state["draft:your-system"]
        target = draft.settings.get("preventive", {}).get("min_availability")
        assert {"name": draft.get("name"), "tab": draft.tab, "target": target} == frozen


@pytest.mark.parametrize("name", sorted(file.name for file in FIXTURES.glob("scenarios/*.json")))
def test_a_scenario_keeps_its_identity(name):
    assert analytics.load(FIXTURES / "scenarios" / name).to_dict() == read(f"scenarios/{name}")


def test_every_link_opens(frozen_store):
    for link, name in read("links.json").items():
        assert_holds(analytics.load(link).to_dict(), read(f"scenarios/{name}.json"), (name,))


def test_the_runs_of_real_plants_import_whole():
    saved_runs.import_from(FIXTURES / "runs.parquet")
    for name, frozen in read("runs.json").items():
        run = saved_runs.fetch(frozen["run_id"]).to_dict()
        first_rows = {title: rows[:2] for title, rows in run["tables"].items()}
        assert_holds(run | {"tables": first_rows}, frozen, (name,))
        assert run["scenario"] == read(f"scenarios/{name}.json")


def test_a_stored_source_still_tells_an_edit_from_the_records():
    orders, plant, source = (
        FIXTURES / "update" / name for name in ("orders.csv", "plant.json", "source.json")
    )
    updated = json.loads(overhaul("plant", orders, "--update", plant, "--source", source).stdout)
    before, after = (
        data["system"]["components"]["Air compressor"]
        for data in (read("update/plant.json"), updated)
    )
    assert after["pm_cost"] == before["pm_cost"] == 1234
    assert after["failure_cost"] != before["failure_cost"]
    assert after["evidence"]["failures"] > before["evidence"]["failures"]
