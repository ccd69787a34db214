import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from analytics.analyses.ranking import ranking
from tests.analytics.model.brute_force import BruteForce, systems
from tests.support import solve


def exponential(mean):
    return {"dist": "exponential", "mean": mean}


def availability(system, **inputs):
    return solve({"analysis": "availability", "system": system}, **inputs)


@pytest.mark.parametrize(
    ("system", "units", "cost_rate", "unavailability", "outage_rate"),
    [
        ("six-component", 10, 127.3870185, 0.1935019165, 0.01709006471),
        ("lock-and-dam", 151, 1661594.951, 0.1371764236, 1.116736628),
        ("lock-and-dam-faster-repairs", 151, 1663652.281, 0.05000047449, 1.228007678),
        ("san", 14, 0.0495305671, 2.236120313e-08, 6.521130186e-09),
        ("san-shared-fabric", 10, 0.03664383566, 3.848643995e-08, 1.11950739e-08),
    ],
)
def test_reference_long_run(system, units, cost_rate, unavailability, outage_rate):
    metrics = availability(system).metrics
    found = [metrics[name] for name in ("units", "cost_rate", "unavailability", "outage_rate")]
    assert found == approx([units, cost_rate, unavailability, outage_rate], rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("system", "time", "point", "average", "failures"),
    [
        ("six-component", 100, 0.1761777031, 0.1074846893, 4.817183947),
        ("lock-and-dam", 10, 0.1459686372, 0.1160009387, 129.2770998),
        ("san-shared-fabric", 26280, 3.848643992e-08, 3.846933663e-08, 2.528451256),
        ("bridge", 300, 0.001006376343, 0.0007804958327, 6.133030872),
    ],
)
def test_reference_from_new(system, time, point, average, failures):
    result = availability(system, time=time)
    assert result.metrics["point_unavailability"] == approx(point, rel=1e-4)
    assert result.metrics["average_unavailability"] == approx(average, rel=1e-4)
    assert result.metrics["unit_failures"] == approx(failures, rel=1e-5)
    assert not result.warnings


def test_three_units_of_the_thesis():
    components = {
        "1": {"life": exponential(1000), "repair": exponential(10)},
        "2": {"life": exponential(500), "repair": exponential(10)},
    }
    block = {"series": ["1", {"parallel": [{"copies": 2, "of": "2"}]}]}
    metrics = availability({"components": components, "structure": block}).metrics
    found = [metrics[name] for name in ("availability", "mean_up_time", "mean_down_time")]
    assert found == approx([0.989718349, 928.5714286, 9.646428571])


def test_eighteen_nines_keep_their_digits():
    unit = {"life": exponential(1e6), "repair": exponential(1)}
    system = {"components": {"u": unit}, "structure": {"parallel": [{"copies": 3, "of": "u"}]}}
    metrics = availability(system).metrics
    assert metrics["unavailability"] == approx(9.99997e-19, rel=1e-6, abs=0)
    assert metrics["mean_down_time"] == approx(1 / 3)


@given(
    systems(
        st.builds(lambda m: {"life": exponential(m), "repair": exponential(1)}, st.integers(1, 9))
    )
)
def test_the_outage_rate_is_the_markov_chains_flow_from_up_to_down(system):
    truth = BruteForce(system)
    assume(truth.is_small)
    lives = [system["components"][name]["life"]["mean"] for name in truth.units]
    flow = sum(
        math.prod((life if up else 1) / (life + 1) for life, up in zip(lives, state, strict=True))
        / lives[unit]
        for state, works in truth.truth.items()
        for unit in np.flatnonzero(state)
        if works and not truth.truth[(*state[:unit], False, *state[unit + 1 :])]
    )
    result = availability(system)
    assert result.metrics["outage_rate"] == approx(flow)
    assert result.tables["components"]["outage_share"].sum() == approx(1)


def test_outage_and_downtime_costs_add_to_the_units_own():
    unit = {"life": exponential(9), "repair": exponential(1), "failure_cost": 20}
    system = {"components": {"u": unit}, "structure": "u", "outage_cost": 50, "downtime_cost": 30}
    assert availability(system).metrics["cost_rate"] == approx(2 + 5 + 3)


@pytest.mark.parametrize(("time", "tolerance"), [(10_009.5, 1e-8), (1e6 + 9.5, 1e-4)])
def test_clockwork_over_many_cycles_is_down_for_its_share(time, tolerance):
    unit = {"life": {"dist": "fixed", "value": 9}, "repair": {"dist": "fixed", "value": 1}}
    result = availability({"components": {"u": unit}, "structure": "u"}, time=time)
    expected = (time // 10 + 0.5) / time
    assert result.metrics["average_unavailability"] == approx(expected, rel=tolerance)
    assert result.metrics["point_unavailability"] == 1 or result.warnings


def test_short_fixed_repairs_that_coincide_are_not_averaged_away():
    unit = {"life": {"dist": "fixed", "value": 1000}, "repair": {"dist": "fixed", "value": 0.01}}
    system = {"components": {"u": unit}, "structure": {"parallel": ["u", "u"]}}
    assert availability(system, time=3500).metrics["average_unavailability"] == approx(0.03 / 3500)


def test_shares_of_downtime_and_cost_split_what_units_cause_together():
    def part(down, cost):
        repair = {"dist": "fixed", "value": down}
        return {
            "life": {"dist": "fixed", "value": 1 - down},
            "repair": repair,
            "failure_cost": cost,
        }

    system = {
        "components": {"valve": part(0.01, 5), "pump": part(0.2, 1), "fan": part(0.3, 0)},
        "structure": {"series": ["valve", {"parallel": ["pump", "fan"]}]},
        "downtime_cost": 100,
    }
    # With all three down, the valve is the one to stop it in four of the six orders.
    valve, both = 0.01, 0.2 * 0.3
    caused = np.array([valve * (1 - both / 3), *[both / 2 * (1 - valve * 2 / 3)] * 2])
    result = solve({"analysis": "availability", "system": system})
    table = result.tables["components"]
    assert caused.sum() == pytest.approx(result.metrics["unavailability"])
    assert table["downtime_share"].tolist() == pytest.approx(caused / caused.sum())
    costs = np.array([5, 1, 0]) + 100 * caused
    assert table["cost_share"].tolist() == pytest.approx(costs / result.metrics["cost_rate"])
    assert ranking(table)["component"].iloc[-1] == "valve"
