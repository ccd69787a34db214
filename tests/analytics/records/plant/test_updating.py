import json
from datetime import date
from types import SimpleNamespace

import pytest
from pytest import approx

from analytics import ScenarioError
from analytics.catalogue import validate
from analytics.model.ages import names_of
from analytics.model.editing import edits
from analytics.paths import with_values
from analytics.whole_plant import File, read_plant, update

HEADER = "Asset,Class,Type,Date,Cost\n"
OLD = "P-1,Pump,CM,2026-01-01,100\nP-2,Pump,PM,2026-03-01,10\nF-1,Fan,CM,2026-04-01,50\n"
NEW = "P-1,Pump,CM,2026-04-21,300\nP-3,Pump,PM,2026-04-26,30\nV-1,Valve,CM,2026-05-01,5\n"


def imported(rows, month, **answers):
    return read_plant([File("orders.csv", (HEADER + rows).encode())], answers, date(2026, month, 1))


@pytest.fixture(scope="module")
def old():
    return imported(OLD, 4)


@pytest.fixture(scope="module")
def new():
    return imported(OLD + NEW, 5)


def updated(current, old, new):
    before = json.dumps(current)
    scenario, source, changes = update(current, json.loads(json.dumps(old.source)), new)
    assert json.dumps(current) == before
    assert update(scenario, source, new).scenario == scenario
    return scenario, scenario["system"]["components"], " ".join(changes)


def with_system(plant, system):
    return plant.scenario | {"system": system}


def test_an_untouched_plant_becomes_the_new_import(old, new):
    scenario, _, told = updated(old.scenario, old, new)
    assert scenario == new.scenario
    for change in ("Pump: 1 more failure", "from 100 to 200", "New to Pump: P-3", "Valve is new"):
        assert change in told
    assert "Renewed since the last export: P-1." in told


def test_the_same_export_changes_nothing(old):
    assert update(old.scenario, old.source, old)[::2] == (old.scenario, ["Nothing has changed."])


def test_typed_figures_stay_and_a_typed_age_runs_on_until_a_renewal(old, new):
    typed = {"failure_cost": 999, "life.mean": 77, "ages": [500, 400], "lead_time": 3}
    current = with_values(
        old.scenario, {f"system.components.Pump.{k}": v for k, v in typed.items()}
    )
    scenario, parts, told = updated(current | {"years": 2, "shutdowns": ["2026-04-09"]}, old, new)
    pump = parts["Pump"]
    assert (pump["failure_cost"], pump["life"]["mean"], pump["lead_time"]) == (999, 77, 3)
    assert (pump["pm_cost"], pump["ages"]) == (20, [10, 430, 5])
    assert "failure cost (the records now say 200)" in told
    assert validate(scenario).years == 2


def test_a_renamed_component_follows_and_a_removed_one_stays_out(old, new):
    system = edits.rename(old.scenario["system"], ("structure", "series", 1, "of"), "Feed").system
    system = edits.without_unused(edits.delete(system, ("structure", "series", 0)).system)
    _, parts, _ = updated(with_system(old, system), old, new)
    assert list(parts) == ["Feed", "Valve"]
    assert parts["Feed"] == new.scenario["system"]["components"]["Pump"]


@pytest.mark.parametrize(
    ("drawn", "grown"),
    [
        (
            {"parallel": [{"copies": 2, "of": "Pump"}]},
            [{"parallel": [{"copies": 3, "of": "Pump"}]}],
        ),
        ({"parallel": ["Pump", "Pump"]}, [{"parallel": ["Pump", "Pump"]}, "Pump"]),
    ],
)
def test_a_new_unit_joins_the_user_s_diagram(old, new, drawn, grown):
    system = old.scenario["system"] | {"structure": drawn}
    scenario, _, _ = updated(with_system(old, system), old, new)
    assert scenario["system"]["structure"] == {"series": [*grown, "Valve"]}
    system = validate(scenario).system
    assert names_of(system, system.diagram())["Pump"] == ["P-1", "P-2", "P-3"]


def test_an_unfinished_plant_is_updated_as_far_as_it_goes(old, new):
    parts = old.scenario["system"]["components"] | {"Boiler": {}, "Fan": {}}
    _, parts, _ = updated({"time_unit": "day", "system": {"components": parts}}, old, new)
    assert (parts["Boiler"], "life" in parts["Fan"], parts["Pump"]["pm_cost"]) == ({}, False, 20)


def without_orders(plant):
    """As a plant of format 2 was kept."""
    return SimpleNamespace(source={k: v for k, v in plant.source.items() if k != "orders"})


def test_a_plant_with_no_orders_takes_ages_but_not_fits_from_a_short_export(old):
    _, parts, told = updated(old.scenario, without_orders(old), imported(NEW, 5))
    assert parts["Pump"]["life"] == old.scenario["system"]["components"]["Pump"]["life"]
    assert (parts["Pump"]["ages"], parts["Fan"]["ages"]) == ([10, 61, 5], [30])
    assert "Load it together with the old one" in told


def test_the_plant_keeps_its_unit_of_time(old, new):
    _, parts, _ = updated(old.scenario, old, imported(OLD + NEW, 5, **{"time-unit": "hour"}))
    pump = new.scenario["system"]["components"]["Pump"]
    assert (parts["Pump"]["ages"], parts["Pump"]["life"]) == (pump["ages"], approx(pump["life"]))


def test_an_older_export_or_a_wrong_source_is_refused(old, new):
    with pytest.raises(ScenarioError, match="is not newer"):
        update(new.scenario, without_orders(new).source, old)
    with pytest.raises(ScenarioError, match="not the record of an import"):
        update(old.scenario, old.scenario, new)
