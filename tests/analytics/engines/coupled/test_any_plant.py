"""Every question, on plants with any mix of fields and any kind of life."""

import json
import random

import pytest

from analytics.engines.coupled import evaluation
from analytics.engines.simulation import estimates
from analytics.model import Component, System
from dashboard.charts import charts_of
from tests.analytics.engines.coupled.plants import random_plant
from tests.support import solve

TIMES = [
    {"dist": "weibull", "shape": 3, "scale": 50},
    {"dist": "weibull", "shape": 0.5, "scale": 9},
    {"dist": "fixed", "value": 20},
    {"dist": "uniform", "low": 5, "high": 30},
    {"dist": "lognormal", "mu": 3, "sigma": 1},
    {"dist": "exponential", "mean": 1e7},
]
FIELDS = {
    "repair": [*TIMES[1:4], None],
    "test_interval": [0.5, 10, 400],
    "lead_time": [0, 7],
    "pm_downtime": [0.5, 4],
    "pm_cost": [5, 30],
}
QUESTIONS = [
    {"analysis": "availability", "time": 100},
    {"analysis": "structure", "time": 10},
    {"analysis": "preventive", "intervals": "per-component", "min_availability": 0.9},
    {"analysis": "preventive", "policy": "block", "schedule": "together"},
    {"analysis": "preventive", "policy": "block", "interval": 15},
    {"analysis": "preventive", "policy": "minimal-repair", "max_interval": 4},
    {
        "analysis": "investment",
        "min_availability": 0.99,
        "options": {"a": {"scale": 1, "effort": 2}},
    },
]


def any_plant(seed):
    rng, system = random.Random(seed), random_plant(seed)
    for component in system["components"].values():
        component |= {k: rng.choice(values) for k, values in FIELDS.items() if rng.random() < 0.35}
        if rng.random() < 0.7:
            component["life"] = rng.choice(TIMES[:2] if "common_cause" in component else TIMES)
    if rng.random() < 0.3:
        system["structure"] = {"series": [{"parallel": ["a", "a", "b"]}, "c"]}
    return system


def worn_and_used_plant(seed):
    rng, system = random.Random(seed), any_plant(seed)
    diagram = System(**system).diagram()
    for name, units in zip(diagram.components, diagram.units.tolist(), strict=True):
        component = system["components"][name]
        if not Component(**component).rules_out("restoration"):
            component["restoration"] = rng.choice([0, 0.2, 0.9])
        if rng.random() < 0.6:
            component["tags"] = tags = [f"{name}{number}" for number in range(units)]
            component["relative_use"] = {tag: rng.choice([0.1, 1, 3]) for tag in tags}
    return system


@pytest.mark.slow
@pytest.mark.parametrize(
    ("plant", "seed"),
    [(any_plant, seed) for seed in (*range(21), 39, 82, 110)]
    + [(worn_and_used_plant, seed) for seed in range(7)],
)
def test_any_plant_gets_a_whole_answer(plant, seed, monkeypatch):
    monkeypatch.setattr(evaluation, "MAX_EVENTS", 40_000)
    monkeypatch.setattr(estimates, "FIRST_EVENTS", 5_000)
    monkeypatch.setattr(estimates, "_EVENTS_FROM_NEW", 30_000)
    result = solve(QUESTIONS[seed % len(QUESTIONS)] | {"system": plant(seed)})
    json.dumps(result.to_dict(), allow_nan=False)
    assert not {"nan", "inf", "nan%"} & set(" ".join([result.summary, *result.warnings]).split())
    assert all(value is None or value >= 0 for value in result.metrics.values())
    assert 0 <= result.metrics.get("availability", 0) <= 1
    assert result.metrics.get("output", 0) <= result.metrics.get("availability", 1) + 1e-9
    assert all(figure.data for figure in charts_of(result).values())
