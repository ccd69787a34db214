import analytics
from analytics import examples
from analytics.catalogue import validate
from analytics.paths import with_values
from analytics.units import Kind
from analytics.wording.inputs import every_input, title_at, written

STATION = analytics.load("pumping-station")


def test_optional_inputs_are_tabled_apart_and_only_where_in_use():
    [six], [main, more] = every_input(analytics.load("six-component"))[1], every_input(STATION)[1]
    assert main.fields == six.fields and not {"stock", "ages"} & set(six.fields)
    assert {"test_interval", "lead_time", "stock", "capacity"} <= set(more.fields)
    assert "common_cause" not in more.fields
    assert list(more.members) == ["generator", "pump", "seal", "outlet valve"]


def test_standby_settings_read_as_other_inputs_do():
    shown = {s.title: written(s.value, s.kind, STATION.labels) for s in every_input(STATION)[0]}
    assert (shown["pumps › Running"], shown["power › Failure to start"]) == ("2", "2%")
    assert shown["Repair crews"] == "1"
    inline = {"system.structure": {"standby": ["pump set", "grid"], "ageing": 0.1}}
    scenario = validate(with_values(examples.data("pumping-station"), inline))
    assert title_at(scenario, ("system", "structure", "ageing")) == (
        "Standby of pump set and grid › Ageing while waiting",
        Kind.SHARE,
    )


def test_a_lead_time_that_varies_reads_as_a_distribution():
    lead_time = {"dist": "gamma", "shape": 2, "scale": 21}
    assert written(lead_time, Kind.TIME, STATION.labels) == "Gamma: shape 2, scale 3 weeks"


def test_a_link_carries_the_whole_station():
    assert analytics.load(analytics.link(STATION)) == STATION
