import math
import os
import subprocess
import sys
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analytics import ScenarioError, examples
from analytics.compute import progress
from analytics.compute.parallel import workers
from analytics.engines.simulation import batches
from tests.support import ROOT, solve

EXAMPLE = "six-component-simulation"


def alone(**component):
    return {"components": {"u": component}, "structure": "u"}


def numbers(result):
    return {key: value for key, value in result.to_dict().items() if key != "scenario"}


def test_a_seed_gives_the_same_numbers_with_any_number_of_workers():
    found = []
    for jobs in (1, 2):
        with workers(jobs):
            found.append(numbers(solve(EXAMPLE)))
    assert found[0] == found[1]
    assert solve(EXAMPLE, seed=1).metrics["cost_rate"] != found[0]["metrics"]["cost_rate"]


def test_the_order_of_keys_changes_nothing():
    system = examples.data(EXAMPLE)["system"]
    system["components"] = dict(reversed(system["components"].items()))
    assert numbers(solve(EXAMPLE, system=system)) == numbers(solve(EXAMPLE))


def test_progress_is_reported_batch_by_batch():
    shares = []
    with progress.watch(lambda label, share: shares.append(share)):
        solve(EXAMPLE)
    assert len(shares) > 3
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_the_components_account_for_every_outage_and_cost():
    result = solve(EXAMPLE, schedule="staggered", start="settled", runs=50)
    table, found = result.tables["components"], result.metrics
    assert table["outages"].sum() == pytest.approx(8760 * found["outage_rate"])
    assert table["downtime"].sum() == pytest.approx(8760 * found["unavailability"])
    parts = [result.scenario.system.components[name] for name in table["component"]]
    cost = table["failures"] @ [part.failure_cost for part in parts]
    cost += table["planned_stops"] @ [part.pm_cost for part in parts]
    assert cost == pytest.approx(8760 * found["cost_rate"])


def test_memory_does_not_grow_with_the_number_of_events():
    def peak(horizon):
        tracemalloc.start()
        solve(EXAMPLE, runs=2, horizon=horizon)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    solve(EXAMPLE, runs=2)
    assert peak(1e7) < 1.5 * peak(1e5)


def test_no_outage_seen_is_only_a_bound():
    result = solve(EXAMPLE, system="san", policy="none", interval=None, runs=20)
    assert result.metrics["outages_seen"] == 0
    assert result.metrics["availability_se"] > 0
    assert result.metrics["outage_rate_se"] == pytest.approx(1 / (20 * 8760))
    assert "only a bound" in result.summary
    assert "100%" not in result.summary
    assert "less than one in 6.67 years" in result.warnings[0]


def test_a_system_that_cannot_stop_says_so():
    links = [["in", "out"], ["in", "a"], ["a", "out"]]
    system = alone(life={"dist": "fixed", "value": 1}, repair={"dist": "fixed", "value": 1})
    system["structure"] = {"network": {"blocks": {"a": "u"}, "links": links}}
    result = solve({"analysis": "simulation", "system": system, "horizon": 10})
    assert (result.metrics["availability"], result.warnings) == (1, [])
    assert result.summary.startswith("No failure can stop")


def test_an_unused_interval_is_pointed_out():
    assert "not used" in solve(EXAMPLE, policy="none", runs=10).warnings[0]


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"runs": 1}, "runs", "at least 2"),
        ({"runs": 1_000_000}, "runs", "make at most"),
        ({"horizon": 1e30}, "horizon", "over the limit of 1,000,000,000"),
        ({"interval": 1e12, "start": "settled"}, "start", "start from new"),
        ({"interval": {"A": 5}}, "interval", "one number"),
        ({"interval": {"a": 5}}, "interval.a", "did you mean 'A'"),
        ({"interval": {"A": -5}}, "interval.A", "above 0"),
        ({"policy": "age"}, "schedule", "block"),
        ({"crews": 0}, "crews", "at least 1"),
        (
            {
                "system": alone(life={"dist": "uniform", "low": 0, "high": 9}),
                "policy": "minimal-repair",
                "schedule": "staggered",
            },
            "interval",
            "never end",
        ),
    ],
)
def test_refusals_name_the_field(changes, field, words):
    with pytest.raises(ScenarioError, match=words) as refusal:
        solve(EXAMPLE, **changes)
    assert refusal.value.field == field


def test_the_loop_enforces_the_budget_when_the_estimate_is_too_low(monkeypatch):
    """The mean life is 1, but nearly all lives are far shorter."""
    monkeypatch.setattr(batches, "MAX_EVENTS", 100_000)
    system = alone(life={"dist": "lognormal", "mu": -50, "sigma": 10})
    with pytest.raises(ScenarioError, match="horizon: takes more work than the limit"):
        solve({"analysis": "simulation", "system": system, "horizon": 10, "runs": 2})


@pytest.mark.slow
def test_numba_loads_only_to_simulate_and_needs_no_cache_folder(tmp_path):
    script = (
        "import sys, analytics\n"
        f"analytics.load({EXAMPLE!r})\n"
        "import analytics.analyses.simulation.check\n"
        "assert 'numba' not in sys.modules\n"
        "from analytics.engines.simulation.kernel import loops\n"
        "assert loops.play_independent.stats.cache_path is None\n"
        f"assert analytics.run(analytics.load({EXAMPLE!r}), remember=False).metrics['events']\n"
    )
    (tmp_path / "file").touch()
    only_this_folder = {
        "NUMBA_CACHE_DIR": str(tmp_path / "file" / "cache"),
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
    }
    subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, env=os.environ | only_this_folder, check=True
    )


def powers(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


TIMES = powers(-1, 2) | powers(-29, 29)
DISTRIBUTIONS = st.one_of(
    st.fixed_dictionaries({"dist": st.just(name), **parameters})
    for name, parameters in {
        "exponential": {"mean": TIMES},
        "weibull": {"shape": powers(-1.3, 3), "scale": TIMES},
        "gamma": {"shape": powers(-2, 5), "scale": TIMES},
        "lognormal": {"mu": st.floats(-65, 65), "sigma": powers(-4, 1)},
        "normal": {"mean": TIMES, "sd": TIMES},
        "uniform": {"low": st.just(0), "high": TIMES},
        "fixed": {"value": TIMES},
    }.items()
)
COMPONENTS = st.fixed_dictionaries(
    {"life": DISTRIBUTIONS},
    optional={"repair": DISTRIBUTIONS, "pm_downtime": TIMES, "failure_cost": TIMES},
)
SYSTEMS = st.fixed_dictionaries(
    {
        "components": st.fixed_dictionaries({"a": COMPONENTS, "b": COMPONENTS}),
        "structure": st.integers(1, 3).map(lambda k: {"k": k, "of": ["a", "b", "b"]}),
    },
    optional={"outage_cost": TIMES, "downtime_cost": TIMES},
)
PLANS = st.sampled_from(
    [
        *({"policy": policy} for policy in ("age", "block", "minimal-repair")),
        {"policy": "block", "schedule": "together"},
    ]
)
SETTINGS = st.fixed_dictionaries(
    {"system": SYSTEMS, "horizon": TIMES, "runs": st.integers(2, 20)},
    optional={"interval": TIMES, "crews": st.integers(1, 2), "start": st.just("settled")},
)


@given(PLANS, SETTINGS)
def test_any_input_gives_sensible_numbers_or_a_named_refusal(monkeypatch, plan, settings):
    monkeypatch.setattr(batches, "MAX_EVENTS", 200_000)
    try:
        result = solve({"analysis": "simulation", **plan, **settings})
    except ScenarioError as error:
        assert error.field in ("horizon", "runs", "interval", "start")
        return
    assert all(math.isfinite(value) and value >= 0 for value in result.metrics.values())
    assert result.metrics["availability"] <= 1
    assert result.tables["timeline"]["time"].is_monotonic_increasing
    for name in ("cost", "downtime"):
        assert result.tables[f"{name}_histogram"]["share"].sum() == pytest.approx(1)
