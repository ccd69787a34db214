import pytest

from analytics import ScenarioError, examples
from analytics.files.questions import Question
from analytics.model.editing.cells import row_of
from analytics.records.sheets.sheet import read_components, sheet_of
from analytics.records.tables import read_table
from analytics.records.tables.writing import Sheet, as_csv, as_excel
from analytics.units import Units
from analytics.whole_plant import plant_from

HOURS = Units("hour", "$")
PUMP = {"life": {"dist": "weibull", "shape": 2.5, "scale": 1000 / 3}, "pm_cost": 1.234}
AWKWARD = {
    "=1+1": PUMP,
    "007": {"life": {"dist": "normal", "mean": 0, "sd": 1e-7}, "shared": True},
    "Pumpe; größer": {
        "life": {"dist": "lognormal", "median": 7, "error_factor": 3, "coverage": 0.8},
        "repair": {"dist": "fixed", "value": 0},
    },
    "n/a": {"life": {"dist": "uniform", "low": 0.1, "high": 0.7}},
    "unfinished": {},
    "Total": PUMP,
    "watched": PUMP | {"warning_time": 45, "inspection_cost": 30, "detection": 0.8},
    "slow": PUMP | {"lead_time": {"dist": "gamma", "shape": 2, "scale": 1 / 3}, "capacity": 1 / 3},
    "twin": PUMP | {"common_cause": 0.07, "test_interval": 0.1, "test_offset": 0.05, "stock": 0},
}


def load(content, components=None, units=HOURS, name="parts.csv"):
    content = content.encode() if isinstance(content, str) else content
    table = read_table(content, name)
    return read_components(table, {"components": components or {}, "subsystems": {"s": "x"}}, units)


@pytest.mark.parametrize("name", ["parts.csv", "parts.xlsx"])
@pytest.mark.parametrize(
    "system", ["lock-and-dam", "san-shared-fabric", "six-component", "pumping-station", None]
)
def test_a_download_loads_back_exactly(system, name):
    components = examples.system(system)["components"] if system else AWKWARD
    sheet = Sheet("Components", *sheet_of(components, Units("year", "€")))
    content = as_csv(sheet) if name.endswith("csv") else as_excel([sheet])
    assert load(content, units=Units("hour"), name=name)[:5] == (
        components,
        Units("year", "€"),
        [],
        {},
        None,
    )


def test_a_cell_changed_in_the_download_wins_over_the_exact_columns():
    header, [row] = sheet_of({"pump": PUMP}, HOURS)
    row[header.index("Mean life (hours)")] = 600
    row[header.index("Mean repair (hours)")] = 4
    pump = row_of(load(as_csv(Sheet("", header, [row]))).components["pump"])
    assert (pump["mean_life"], pump["life_shape"]) == (pytest.approx(600), 2.5)
    assert (pump["mean_repair"], pump["repair_pattern"]) == (4, "exponential")


def test_usual_headings_and_mixed_units():
    loaded = load(
        "Equipment;MTBF (yrs);mttr_hours;PM cost;Supplier\nPUMP;0,5;12;;Acme\nvalve;2;;80;Acme",
        {"pump": PUMP},
    )
    pump = row_of(loaded.components["pump"])
    assert (pump["mean_life"], pump["mean_repair"]) == (pytest.approx(4380), 12)
    assert (pump["life_shape"], pump["pm_cost"]) == (2.5, 1.234)
    assert loaded.components["valve"] == {
        "life": {"dist": "exponential", "mean": 17520},
        "pm_cost": 80,
    }
    assert loaded.notes == ["Times were converted to hours.", "Columns not used: Supplier."]


def test_other_peoples_headings_for_tests_parts_and_output():
    loaded = load(
        "Name,MTBF (h),Lead time (weeks),Spares,Holding cost ($/yr),Test frequency,Capacity,β (%)\n"
        "seal,4000,6,2,87.6,,50%,7\nvalve,9000,3 days,,,Quarterly,,",
        {"pump": PUMP},
    )
    seal, valve = ({k: v for k, v in c.items() if k != "life"} for c in loaded.components.values())
    assert seal == {
        **{"lead_time": 1008, "stock": 2, "holding_cost": 0.01},
        **{"capacity": 0.5, "common_cause": 0.07},
    }
    assert valve == {"lead_time": 72, "test_interval": 2190}
    assert "Taken to fail unnoticed until their next test: valve." in loaded.notes


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Capacity (MW)", "0.4"),
        ("Capacity", "50"),
        ("In stock", "yes"),
        ("First test", "2021-03-04"),
        ("Test frequency", "2"),
        ("Holding cost (%)", "20"),
    ],
)
def test_a_column_that_only_sounds_like_ours_is_passed_over(heading, cell):
    loaded = load(f"Name,MTBF (h),{heading}\nfan,900,{cell}")
    assert list(loaded.components["fan"]) == ["life"]
    assert loaded.notes == [f"Columns not used: {heading}."]


def test_a_lead_time_with_no_unit_and_a_workbooks_percentages_are_asked_about():
    with pytest.raises(Question, match="unit of 'Lead time'"):
        load("Name,MTBF (h),Lead time\nseal,4000,6")
    book = as_excel([Sheet("Parts", ["Name", "MTBF (h)", "Capacity (%)"], [["fan", 900, 0.5]])])
    with pytest.raises(Question, match="how is 'Capacity"):
        load(book, name="parts.xlsx")
    table = read_table(book, "parts.xlsx", answers={"unit:Capacity (%)": "share"})
    assert read_components(table, {}, HOURS).components["fan"]["capacity"] == 0.5


@pytest.mark.parametrize(
    ("headings", "cells", "units", "settings"),
    [
        ("Qty,Standby", "3,1", 3, {"running": 2}),
        ("Needed,Standby", "2,2", 4, {"running": 2}),
        ("Qty,Standby,Capacity (%)", "3,1,50", 3, {"running": 2, "k": 1}),
        ("Qty,Needed,Standby", "3,1,yes", 3, {}),
        ("Standby,Stock", "yes,4", 2, {}),
    ],
)
def test_a_standby_count_draws_a_standby_group(headings, cells, units, settings):
    table = read_table(f"Name,MTBF (h),{headings}\npump,900,{cells}".encode(), "plant.csv")
    plant = plant_from([table])
    group = {"standby": [{"copies": units, "of": "pump"}]} | settings
    assert plant.scenario["system"]["structure"] == {"series": [group]}
    assert ("no lead time: pump" in " ".join(plant.notes)) == ("Stock" in headings)


def test_a_new_mean_keeps_the_spread_of_a_lead_time():
    header, [row] = sheet_of({"slow": AWKWARD["slow"]}, HOURS)
    row[header.index("Lead time (hours)")] = 10
    lead_time = load(as_csv(Sheet("", header, [row]))).components["slow"]["lead_time"]
    assert lead_time == {"dist": "gamma", "shape": 2, "scale": pytest.approx(5)}


def test_costs_in_another_currency_are_pointed_out():
    loaded = load("name,PM cost (€)\npump,5", {"pump": PUMP})
    assert loaded.notes == ["The costs are in several currencies, and were not converted."]


def test_a_rate_or_a_weibull_scale_gives_the_life():
    rate = load("name,failure rate (per year)\nfan,2", {"pump": PUMP}).components["fan"]
    assert rate["life"]["mean"] == pytest.approx(4380)
    fan = load("name,beta,eta\nfan,1.5,900").components["fan"]
    assert fan == {"life": {"dist": "weibull", "shape": 1.5, "scale": 900}}


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("name,MTBF\npump,5\nfan,-1", "line 3, column 'MTBF': must be above 0, not -1"),
        ("name,failure rate\npump,-2", "line 2, column 'failure rate': must be above 0"),
        ("name,MTBF,qty,needed\npump,5,2,3", "column 'needed': must be .* from 1 to 2, not 3"),
        ("name,MTBF,qty\npump,5,1.5", "column 'qty': must be a whole number"),
        ("name,MTBF\npump,5\nfan,long", "line 3, column 'MTBF': 'long' is not a number"),
        ("name,MTBF\npump,5\npump,6", "line 3.*listed twice"),
        ("name,MTBF\npump,5\n,6", "line 3.*a name needs"),
        ("name,MTBF\ns,5", "name of a subsystem"),
        ("name,MTBF,pattern\npump,5,weibul", "did you mean 'weibull'"),
        ("name,MTBF,shared\npump,5,maybe", "neither yes nor no"),
        ("name,eta\npump,5", "shape"),
        ("name,MTBF,qty,standby\npump,5,1,1", "column 'standby': must be below the quantity"),
        ("name,MTBF,stock\npump,5,1.5", "column 'stock': must be a whole number"),
        ("name,MTBF,CCF (%)\npump,5,120", "must be from 0% to 99.9%, not 120%"),
        ("name,MTBF (km)\npump,5", "cannot be converted to hours"),
        ("weight,MTBF\n3,5", "needs a column headed Component"),
        ("name,weight\npump,5", "needs a column of figures"),
    ],
)
def test_refusals_name_the_cell_and_the_cause(content, reason):
    with pytest.raises(ScenarioError, match=reason):
        load(content, {"pump": PUMP})


@pytest.mark.parametrize("heading", ["componentname", "COMPONENTNAME", "Component_name"])
def test_a_heading_may_run_its_words_together(heading):
    assert list(load(f"{heading},MTBF (h)\nPump,900\nFan,800\n").components) == ["Pump", "Fan"]


@pytest.mark.parametrize("heading", ["Breakdown cost", "Cost per breakdown", "Unplanned cost"])
def test_a_breakdown_s_cost_is_the_failure_cost(heading):
    pump = load(f"Name,MTBF,Planned cost,{heading}\npump,900,300,2500\n").components["pump"]
    assert (pump["pm_cost"], pump["failure_cost"]) == (300, 2500)
