"""Each rule is written once for the chain and once for the simulator. Each checks the other."""

import pytest
from pytest import approx

from analytics import Plan
from analytics.catalogue import validate
from analytics.engines.markov import chain_of
from analytics.engines.simulation.estimates import Estimate, from_new
from analytics.model.equipment import Equipment
from tests.analytics.engines.coupled.plants import (
    copies,
    long_run,
    plant,
    random_plant,
    unit,
)
from tests.support import solve


def equipment_of(system):
    return Equipment.of(validate({"analysis": "availability", "system": system}).system)


@pytest.mark.parametrize("seed", range(40))
def test_the_whole_plant_simulated_agrees_with_its_exact_parts(seed):
    system = random_plant(seed)
    exact = long_run(system)
    assert exact.basis == "exact"
    settings = {"policy": "none", "start": "settled", "horizon": 8_000, "runs": 100}
    simulated = solve({"analysis": "simulation", "system": system} | settings).metrics
    for name in {"availability", "outage_rate", "cost_rate", "lost_output"} & set(simulated):
        assert simulated[name] == approx(exact.metrics[name], abs=4.5 * simulated[f"{name}_se"]), (
            name
        )


@pytest.mark.parametrize("seed", range(100, 108))
def test_they_agree_on_each_component_s_failures_waits_and_blame(seed):
    equipment = equipment_of(random_plant(seed) | {"crews": 1})
    exact, estimate = chain_of(equipment).long_run(), Estimate(equipment, Plan())
    estimate.extend(4)
    for field in ("failures", "unplanned_outages", "time_down", "blame"):
        expected = getattr(exact, field)
        found = getattr(estimate.long_run, field)
        assert found == approx(expected, rel=0.06, abs=0.01 * expected.max()), field


@pytest.mark.slow
def test_they_agree_from_new():
    system = plant({"standby": [copies(2, "a")], "start_failure": 0.2}, {"a": unit(30, 10)})
    simulated = from_new(equipment_of(system), 40)
    curve = long_run(system, time=40).tables["curve"]
    assert simulated.down[::10] == approx(curve["point_unavailability"], abs=0.003)
    assert simulated.failures[::10] == approx(curve["unit_failures"], abs=0.01)
