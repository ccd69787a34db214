"""Standby with nothing repaired."""

import pytest
from pytest import approx
from scipy import integrate, stats

from tests.analytics.engines.coupled.plants import (
    copies,
    plant,
    unit,
)
from tests.support import solve


def mission(group, component, time=1_000):
    return solve(
        {"analysis": "structure", "time": time, "system": plant(group, {"pump": component})}
    )


@pytest.mark.parametrize("time", [1e-3, 1_000, 30_000])
def test_cold_standby_has_an_erlang_life(time):
    result = mission({"standby": [copies(3, "pump")]}, unit(2_000), time)
    life = stats.gamma(3, scale=2_000)
    found = [result.metrics[name] for name in ("reliability", "unreliability", "mttf")]
    assert found == approx([life.sf(time), life.cdf(time), 6_000], rel=1e-6, abs=0)


def test_a_start_that_fails_passes_to_the_next():
    result = mission({"standby": [copies(3, "pump")], "start_failure": 0.1}, unit(1_000))
    assert result.metrics["mttf"] == approx(1_000 * (1 + 2 * 0.9))


def test_a_warm_standby_that_wears_agrees_with_its_integral():
    life = stats.weibull_min(1.5, scale=1_000)
    taken_over = integrate.quad(lambda t: life.pdf(t) * life.sf(1_000 - t / 2), 0, 1_000)[0]
    pump = unit({"dist": "weibull", "shape": 1.5, "scale": 1_000})
    result = mission({"standby": [copies(2, "pump")], "ageing": 0.5}, pump)
    found = result.metrics
    assert result.basis == "simulated"
    assert found["reliability"] == approx(
        life.sf(1_000) + taken_over, abs=4 * found["reliability_se"]
    )
    assert 0 < found["mttf_se"] < 0.002 * found["mttf"]
