"""Any valid system gives finite, sensible numbers or a named refusal."""

import json

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics import ScenarioError
from dashboard.charts import charts_of
from tests.analytics.model.brute_force import systems
from tests.support import solve

SIZE = st.one_of(st.floats(0.1, 100), st.integers(-28, 28).map(lambda power: 10.0**power))
AMOUNT = st.one_of(st.just(0), SIZE)
TIME = st.one_of(
    st.fixed_dictionaries({"dist": st.just("exponential"), "mean": SIZE}),
    st.fixed_dictionaries({"dist": st.just("fixed"), "value": SIZE}),
    st.fixed_dictionaries({"dist": st.just("normal"), "mean": AMOUNT, "sd": SIZE}),
    st.builds(
        lambda high, low: {"dist": "uniform", "low": high * low, "high": high},
        SIZE,
        st.floats(0, 0.999),
    ),
    st.fixed_dictionaries(
        {
            "dist": st.sampled_from(["weibull", "gamma"]),
            "shape": st.sampled_from([0.05, 0.5, 1, 2, 9, 1000]),
            "scale": SIZE,
        }
    ),
    st.fixed_dictionaries(
        {
            "dist": st.just("lognormal"),
            "mu": st.floats(-60, 60),
            "sigma": st.sampled_from([1e-4, 0.8, 10]),
        }
    ),
)
COMPONENT = st.fixed_dictionaries(
    {"life": TIME},
    optional={"repair": TIME, "pm_downtime": AMOUNT, "pm_cost": AMOUNT, "failure_cost": AMOUNT},
)
SYSTEM = st.builds(
    lambda system, outage, downtime: system | {"outage_cost": outage, "downtime_cost": downtime},
    systems(COMPONENT),
    AMOUNT,
    AMOUNT,
)
TARGET = st.sampled_from([0, 0.5, 0.99, 1 - 1e-12, 1])
OPTION = st.fixed_dictionaries({"scale": AMOUNT, "effort": st.sampled_from([0.1, 1, 8])})
QUESTION = st.one_of(
    st.fixed_dictionaries({"analysis": st.just("availability")}, optional={"time": SIZE}),
    st.fixed_dictionaries({"analysis": st.just("structure"), "time": AMOUNT}),
    st.fixed_dictionaries(
        {
            "analysis": st.just("investment"),
            "min_availability": TARGET,
            "options": st.dictionaries(st.sampled_from("abcd"), OPTION, min_size=1),
        }
    ),
    st.fixed_dictionaries(
        {
            "analysis": st.just("preventive"),
            "policy": st.sampled_from(["age", "block", "minimal-repair"]),
            "intervals": st.sampled_from(["common", "per-component"]),
        },
        optional={"interval": SIZE, "min_availability": TARGET, "max_interval": SIZE},
    ),
    st.fixed_dictionaries(
        {
            "analysis": st.just("preventive"),
            "policy": st.just("block"),
            "schedule": st.sampled_from(["together", "spread"]),
        },
        optional={"interval": SIZE, "min_availability": TARGET},
    ),
)
MAY_BE_NEVER = ["interval", "rounded_interval", "interval_high"]
SHARES = {"availability", "unavailability", "reliability", "point_unavailability", "criticality"}


def check(system, question):
    try:
        result = solve(question | {"system": system})
    except ScenarioError as error:
        assert error.field.startswith("system"), error
        return
    json.dumps(result.to_dict(), allow_nan=False)
    assert "nan" not in result.summary.split() and "inf" not in result.summary.split()
    metrics = {name: [value] for name, value in result.metrics.items() if value is not None}
    tables = [
        table.select_dtypes("number").drop(columns=[*MAY_BE_NEVER, "saving"], errors="ignore")
        for table in result.tables.values()
    ]
    for name, values in [
        *metrics.items(),
        *(column for table in tables for column in table.items()),
    ]:
        values = np.array(values, dtype=float)
        assert np.isfinite(values).all() and (values >= 0).all(), name
        assert name not in SHARES or (values <= 1 + 1e-9).all(), name
    if (plan := result.tables.get("intervals")) is not None:
        # Only a task that could be dropped alone has a saving, which may be below zero.
        has_saving = plan["interval"].notna() & ("schedule" not in question)
        assert np.isfinite(plan["saving"]).tolist() == has_saving.tolist()
    for figure in charts_of(result).values():
        assert figure.data


@settings(max_examples=80)
@given(SYSTEM, QUESTION)
def test_ordinary_to_extreme_systems(system, question):
    check(system, question)


def test_a_life_that_begins_a_hair_above_zero():
    life = {"dist": "uniform", "low": 2e-316, "high": 1e-5}
    system = {"components": {"a": {"life": life}}, "structure": "a"}
    check(system, {"analysis": "availability", "time": 60})
