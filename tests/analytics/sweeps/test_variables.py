import pytest

import analytics
from analytics import examples
from analytics.catalogue import validate
from analytics.paths import with_values
from analytics.sweeps.sensitivity import usual_variables
from analytics.sweeps.values import with_variable
from analytics.sweeps.variables import variable_at, variables_of

SLOW = {"dist": "gamma", "shape": 2, "scale": 30}
DATA = with_values(examples.data("pumping-station"), {"system.components.pump.lead_time": SLOW})
STATION = validate(DATA)


def varied(path, value):
    return validate(with_variable(STATION.to_dict(), variable_at(STATION, path), value)).system


def test_every_offered_input_can_be_set_and_the_tornado_moves_none_out_of_bounds():
    offered = variables_of(STATION)
    for variable in offered:
        assert variable_at(STATION, variable.path) == variable
        if not variable.held:
            assert varied(variable.path, 0.5 if variable.about.scalar is float else 1)
    for variable in usual_variables(offered):
        assert varied(variable.path, "-60%") != varied(variable.path, "+150%")
        assert variable.steps[-1] not in ("running", "k")


def test_a_lead_time_moves_by_its_mean_whether_or_not_it_varies():
    parts = varied("system.components.*.lead_time", "+50%").components
    assert (parts["seal"].lead_time, parts["grid"].lead_time) == (63, None)
    assert parts["pump"].lead_time.model_dump() == SLOW | {"scale": pytest.approx(45)}
    path = "system.components.pump.lead_time"
    assert varied(path, 10).components["pump"].lead_time.scale == pytest.approx(5)
    assert varied(path, 0).components["pump"].lead_time == 0


def test_standby_settings_are_offered_by_their_group_even_when_left_out():
    variable = variable_at(STATION, "system.subsystems.pumps.ageing")
    assert (variable.title, variable.value) == ("pumps › Ageing while waiting", 0)
    assert varied("system.subsystems.power.running", "+10%").subsystems["power"]["running"] == 2


def test_a_sweep_of_a_standby_setting_refuses_only_the_impossible_point():
    pump = {
        "life": {"dist": "exponential", "mean": 9},
        "repair": {"dist": "exponential", "mean": 1},
    }
    system = {"components": {"pump": pump}, "structure": {"standby": ["pump"] * 2, "ageing": 1}}
    scenario = {"analysis": "availability", "system": system}
    table = analytics.sweep(scenario, {"system.structure.running": "1:3:3"}, remember=False).table()
    assert table["availability"][:2].tolist() == pytest.approx([0.99, 0.81])
    assert "above the number of members" in table["error"][2]
