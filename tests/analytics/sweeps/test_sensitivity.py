import math

import pytest

import analytics
from analytics import ScenarioError
from analytics.sweeps import readout
from analytics.sweeps.sensitivity import usual_variables
from analytics.sweeps.variables import variables_of
from tests.support import ONE_OF_EACH

PUMP = {"life": {"dist": "weibull", "shape": 3, "scale": 100}, "pm_cost": 1, "failure_cost": 10}
FUSE = {"life": {"dist": "exponential", "rate": 0.01}, "pm_cost": 1, "failure_cost": 2}
SYSTEM = {"components": {"pump": PUMP, "fuse": FUSE}, "structure": {"series": ["pump", "fuse"]}}
PLAN = {"analysis": "preventive", "time_unit": "day", "system": SYSTEM}
LIFE = "system.components.pump.life.mean"


def tornado(scenario, change=0.1, inputs=None):
    return analytics.tornado(scenario, change, inputs, remember=False)


def test_swings_match_the_closed_form_and_come_widest_first():
    table = tornado({"analysis": "availability", "system": SYSTEM}, 0.2).table("cost_rate")
    pump, fuse = 10 / (100 * math.gamma(4 / 3)), 2 / 100
    assert table["title"][:4].tolist() == [
        "pump › Life › Mean",
        "pump › Failure cost",
        "fuse › Life › Mean",
        "fuse › Failure cost",
    ]
    lows = [pump / 0.8 + fuse, pump * 0.8 + fuse, pump + fuse / 0.8, pump + fuse * 0.8]
    highs = [pump / 1.2 + fuse, pump * 1.2 + fuse, pump + fuse / 1.2, pump + fuse * 1.2]
    assert table["low"][:4].tolist() == pytest.approx(lows)
    assert table["high"][:4].tolist() == pytest.approx(highs)


def test_a_single_decision_scales_with_every_life():
    study = tornado(PLAN, inputs=["system.components.*.life.mean"])
    now, [row] = (
        study.points[0].result.metrics["interval"],
        study.table("interval").to_dict("records"),
    )
    assert (row["low"], row["high"]) == pytest.approx((0.9 * now, 1.1 * now), rel=1e-4)
    assert row["high_decision"] == f"Service interval: {now:.1f} days → {1.1 * now:.1f} days"


def test_decisions_held_in_a_table_are_followed_row_by_row():
    study = tornado(PLAN | {"intervals": "per-component"})
    now = study.points[0].result.tables["intervals"].set_index("component")["interval"]["pump"]
    table = study.table("interval.pump").set_index("input")
    assert table.index[0] == LIFE
    assert table["high"][LIFE] == pytest.approx(1.1 * now, rel=1e-4)
    assert table["high_decision"][LIFE].startswith("pump › Interval: ")
    assert table["high_decision"]["system.components.fuse.failure_cost"] == "no change"
    assert "interval" not in study.figures.measures  # null, but that would read as "never"
    assert readout.tornado_summary(study, "interval.fuse") == (
        "fuse › Interval: never. It stays so when any one of these inputs moves by 10%."
    )


def test_a_decision_that_turns_to_never_outranks_any_other_move():
    close_call = PUMP | {"pm_cost": 6}
    plan = PLAN | {"system": {"components": {"pump": close_call}, "structure": "pump"}}
    first = tornado(plan, 0.8, [LIFE, "system.components.pump.pm_cost"]).table("interval").iloc[0]
    assert first["title"] == "pump › Service cost"
    assert first["high_decision"].endswith("days → never")


def test_inputs_stay_within_bounds_and_counts_move_by_one():
    system = SYSTEM | {"structure": {"series": [{"copies": 3, "of": "pump"}, "fuse"]}}
    inputs = ["min_availability", "system.structure.series.0.copies"]
    study = tornado(PLAN | {"system": system, "min_availability": 0.95}, inputs=inputs)
    assert [v for point in study.points for v in point.values.values()] == [0.945, 0.955, 2, 4]


@pytest.mark.parametrize("target", [0.3, 0.6, 0.9999])
def test_a_target_is_never_pushed_to_certainty(target):
    _, low, high = tornado(PLAN | {"min_availability": target}, 0.99, ["min_availability"]).points
    assert 0 < low.values["min_availability"] < target < high.values["min_availability"] < 1


def test_the_settings_of_a_simulation_are_not_among_its_inputs():
    scenario = analytics.load("six-component-simulation")
    paths = {variable.path for variable in usual_variables(variables_of(scenario))}
    assert "interval" in paths
    assert not paths & {"runs", "seed", "horizon"}


def test_an_interval_in_a_sweep_is_shown_on_the_side_that_meets_the_target():
    scenario = analytics.load("lock-and-dam-faster-repairs").to_dict() | {"intervals": "common"}
    study = analytics.sweep(scenario, {"min_availability": [0.9, 0.99]}, remember=False)
    assert study.table()["interval"][0] == pytest.approx(5.9529, abs=1e-4)
    assert readout.grid_rows(study, ["interval"])[1][0] == ["90%", "5.96 years"]
    assert "The limit is set by" in readout.notes(study)[-1]


def test_a_refused_side_is_reported_and_the_other_kept():
    system = SYSTEM | {"structure": {"k": 2, "of": ["pump", "fuse"]}}
    study = tornado({"analysis": "availability", "system": system}, inputs=["system.structure.k"])
    [row] = study.table("cost_rate").to_dict("records")
    assert row["low"] > 0
    assert math.isnan(row["high"])
    assert row["high_error"].startswith("system.structure.k: ")
    assert readout.notes(study)[0].startswith("No answer at 1 of 3 cases: system.structure.k")


def test_a_large_system_moves_alike_inputs_together_and_never_a_logarithm():
    paths = [v.path for v in usual_variables(variables_of(analytics.load("lock-and-dam")))]
    assert {"system.components.*.repair.mean", "min_availability"} <= set(paths)
    assert not [path for path in paths if path.endswith((".mu", ".scale")) or "generator" in path]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"change": 0}, "change: must be at least"),
        ({"change": 10}, "below 100%, not 1,000%"),
        ({"change": math.nan}, "change: must be at least"),
        ({"inputs": []}, "no input to move"),
        ({"inputs": ["min_availability"]}, "min_availability: has no number to move"),
        ({"inputs": ["policy"]}, "policy: has no number to move"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ScenarioError, match=message):
        tornado(PLAN, **options)


def test_an_unknown_metric_suggests_a_known_one():
    with pytest.raises(ScenarioError, match="did you mean 'cost_rate'"):
        tornado(PLAN, inputs=[LIFE]).table("cost_rat")


@pytest.mark.slow
@pytest.mark.parametrize("name", ONE_OF_EACH.values())
def test_every_analysis_has_a_tornado(name):
    scenario = analytics.load(name)
    [first, *_] = usual_variables(variables_of(scenario))
    study = tornado(scenario, inputs=[first.path])
    now, *sides = study.points
    assert now.result.scenario == scenario
    assert any(side.result and side.result.scenario != scenario for side in sides)
    assert study.table()["input"].tolist() == [first.path]
    assert all(readout.tornado_summary(study, figure) for figure in study.figures.measures)
