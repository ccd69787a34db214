"""A plant that is downloaded as a component sheet loads back whole."""

import pytest
from pytest import approx

from analytics import ScenarioError, examples
from analytics.catalogue import validate
from analytics.records import synthetic
from analytics.records.plant import File, read_plant
from analytics.records.sheets.sheet import sheet_of
from analytics.records.tables.writing import Sheet, as_csv, as_excel
from analytics.units import Units

LIFE = {"dist": "weibull", "shape": 2.0, "scale": 400.0}
PUMPS = {
    "components": {
        "Pump": {"life": LIFE, "tags": ["=P1", 'P;"2"', "007"], "ages": [12.5, None, 0.0]}
        | {"serviced_every": 90.0, "relative_rates": {"007": 2.5}}
        | {"restoration": 0.35, "relative_use": {"=P1": 0.4}},
        "Tank": {"life": LIFE, "tags": ["T 1"], "ages": [3.25], "restoration": 0.0},
    },
    "structure": {"series": [{"standby": [{"copies": 3, "of": "Pump"}], "running": 2}, "Tank"]},
}


def sheet(system):
    return Sheet("Components", *sheet_of(system["components"], Units("day", "$"), system))


def loaded(content, name="parts.csv", **answers):
    return read_plant([File(name, content)], answers).scenario["system"]


def model(system):
    parts = {key: system[key] for key in ("components", "structure", "subsystems") if key in system}
    return validate({"analysis": "availability", "system": parts}).system


@pytest.mark.parametrize("name", ["pumps", "records", "lock-and-dam", "bridge", "pumping-station"])
def test_it_survives_both_kinds_of_file(name):
    system = PUMPS
    if name == "records":
        system = loaded(synthetic.EXPORT.read_bytes())
    elif name != "pumps":
        system = examples.data(name)["system"]
    assert model(loaded(as_csv(sheet(system)))) == model(system)
    assert model(loaded(as_excel([sheet(system)]), "parts.xlsx")) == model(system)


def test_its_times_follow_the_unit_that_is_asked_for():
    pump = loaded(as_csv(sheet(PUMPS)), **{"time-unit": "hour"})["components"]["Pump"]
    assert (pump["ages"], pump["serviced_every"]) == ([300, None, 0], approx(2_160))


def test_a_changed_quantity_outweighs_the_diagram_that_was_drawn():
    parts = {"a": {"life": LIFE}, "b": {"life": LIFE}}
    title, header, rows = sheet({"components": parts, "structure": {"parallel": ["a", "b"]}})
    rows[0][header.index("Quantity")] = 2
    structure = loaded(as_csv(Sheet(title, header, rows)))["structure"]
    assert structure == {"series": [{"parallel": [{"copies": 2, "of": "a"}]}, "b"]}


@pytest.mark.parametrize(("ages", "cause"), [("1; 2", "3 unit tags"), ("1; old; 2", "numbers")])
def test_bad_ages_are_named_by_line_and_column(ages, cause):
    title, header, rows = sheet(PUMPS)
    rows[0][header.index("Unit ages (days)")] = ages
    with pytest.raises(ScenarioError, match=f"line 2, column 'Unit ages.*{cause}"):
        loaded(as_csv(Sheet(title, header, rows)))
