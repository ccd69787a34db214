from datetime import date

import pytest

from analytics import ScenarioError
from analytics.model import System, modes_in
from analytics.records.plant import File, read_plant
from analytics.records.sheets import read_components, sheet_of
from analytics.records.tables import Sheet, as_csv, as_excel, read_table
from analytics.units import Units
from tests.small_site import ORDERS, READINGS

MODES = """Asset,Failure mode,Qty,Voting,MTBF (h),MTTR (h),Failure cost
Pump,seal,3,2oo3,9000,4,800
,bearing,,,20000,12,2000
Fan,belt,2,,5000,1,100
"""
EXPORT = File("site.csv", ORDERS.encode())


def plant_of(*files):
    files = [File("parts.csv", f.encode()) if isinstance(f, str) else f for f in files]
    return read_plant(files, today=date(2025, 11, 5))


@pytest.fixture(scope="module")
def site():
    return plant_of(EXPORT, File("fans.csv", READINGS.encode())).scenario


def downloaded(site):
    return Sheet(
        "Parts", *sheet_of(site["system"]["components"], Units("day", "$"), site["system"])
    )


def test_rows_of_one_asset_are_its_modes_and_share_its_vote():
    made = plant_of(MODES)
    system = made.scenario["system"]
    assert modes_in(system) == {"Pump": ["Pump: seal", "Pump: bearing"]}
    pumps, fans = {"k": 2, "of": [{"copies": 3, "of": "Pump"}]}, {"copies": 2, "of": "Fan"}
    assert system["structure"] == {"series": [pumps, fans]}
    assert "2 components with 5 units" in made.summary


def test_modes_cannot_disagree_on_the_quantity():
    with pytest.raises(ScenarioError, match="line 3, column 'Qty': differs from an earlier row"):
        plant_of(MODES.replace(",bearing,,", "Pump,bearing,4,"))


def test_a_row_for_one_mode_prices_only_that_mode_of_the_records():
    parts = plant_of(EXPORT, "Asset,Failure mode,PM cost\nPump,Seal,250\n").scenario["system"]
    costs = {name: part.get("pm_cost") for name, part in parts["components"].items()}
    assert costs == {"Fan": 120, "Pump: seal": 250, "Pump: bearing": None, "Pump: tripped": None}


def test_a_sheet_splits_a_drawn_component_and_its_jobs_follow():
    pump = {"life": {"dist": "exponential", "mean": 9}, "tags": ["P-1"]}
    system = {"components": {"Pump": pump}, "structure": "Pump"}
    system["jobs"] = [{"name": "Grease", "interval": 30, "components": ["Pump"]}]
    loaded = read_components(read_table(MODES.encode(), "parts.csv"), system, Units("hour"))
    split = System(**loaded.laid_over(system))
    assert (split.structure, split.jobs[0].components) == ("Pump", ["Pump: seal", "Pump: bearing"])
    assert split.components["Pump: seal"].tags == ["P-1 seal"]


@pytest.mark.parametrize("name", ["parts.csv", "parts.xlsx"])
def test_modes_meters_and_jobs_come_back_whole(site, name):
    content = as_csv(downloaded(site)) if name.endswith("csv") else as_excel([downloaded(site)])
    whole = System(**site["system"])
    assert whole.components["Fan"].meter and whole.components["Pump: seal"].evidence.backtest
    assert System(**plant_of(File(name, content)).scenario["system"]) == whole
    loaded = read_components(read_table(content, name), site["system"], Units("day", "$"))
    assert System(**loaded.laid_over(site["system"])) == whole


def test_they_come_back_in_another_unit_of_time(site):
    table, system = read_table(as_csv(downloaded(site)), "parts.csv"), {"components": {}}
    loaded = read_components(table, system, Units("hour", "$"), keep_unit=True)
    hours, days = System(**loaded.laid_over(system)), System(**site["system"])
    assert [job.interval for job in hours.jobs] == [24 * job.interval for job in days.jobs]
    assert hours.jobs[0].since["F-1"] == pytest.approx(24 * days.jobs[0].since["F-1"], rel=1e-5)
    fans = hours.components["Fan"], days.components["Fan"]
    assert fans[0].meter.usual == pytest.approx(fans[1].meter.usual / 24)
    assert fans[0].current_evidence.covered == pytest.approx(24 * fans[1].evidence.covered)


def test_a_short_sheet_is_not_parted_at_the_semicolons_between_its_ages():
    pump = {"life": {"dist": "exponential", "mean": 9.0}, "ages": [100.25] * 40}
    content = as_csv(Sheet("Parts", *sheet_of({"Pump": pump, "Fan": pump}, Units("day"))))
    loaded = read_components(read_table(content, "parts.csv"), {}, Units("day"))
    assert loaded.components["Fan"]["ages"] == pump["ages"]
