"""A small plant as records would give it: two failure modes, recurring jobs and no diagram."""

import math

PUMPS = ["P-1", "P-2", "P-3"]
CAVEAT = "The ages are as of last spring."


def _fitted(shape, scale, actual, **fields):
    test = {"expected": 10, "low": 5, "high": 16, "actual": actual, "missed": actual > 25}
    evidence = {"failures": 80, "watched": 30_000, "mean_life": scale * math.gamma(1 + 1 / shape)}
    evidence |= {"scale_error": 0.04, "shape_error": 0.08, "covered": 400, "backtest": test}
    life = {"dist": "weibull", "shape": shape, "scale": scale}
    repair = {"dist": "exponential", "mean": 0.5}
    return {"life": life, "repair": repair, "evidence": evidence, "failure_cost": 5_000} | fields


def site(analysis="preventive", *, seal=None, shaft=None, came=12, **system):
    """The seal is renewed too seldom. The shaft wears out, and has neither a job nor its cost."""
    parts = {
        "Pump: seal": _fitted(3.5, 300, came, pm_cost=300, ages=[50, 100, 150]) | (seal or {}),
        "Pump: shaft": _fitted(3, 500, 9, ages=[200, 250, 300]) | (shaft or {}),
    }
    for name, part in parts.items():
        part["tags"] = [f"{tag} {name.removeprefix('Pump: ')}" for tag in PUMPS]
    routine = {"components": list(parts), "cost": 20, "since": dict.fromkeys(PUMPS, 10)}
    jobs = [
        {"name": "Fit $eal *kit*", "task": "age", "interval": 365, "components": ["Pump: seal"]},
        {"name": "Grease", "interval": 30, **routine},
        {"name": "Pressure test", "interval": 60, "required": True, **routine},
    ]
    usual = {"components": parts, "subsystems": {"Pump": {"series": list(parts)}}, "jobs": jobs}
    usual |= {"structure": {"series": [{"copies": 3, "of": "Pump"}]}, "assets": ["Pump"]}
    usual |= {"diagram_assumed": True, "caveats": [CAVEAT]}
    own = {"preventive": {"policy": "mixed"}, "calendar": {"start": "2099-01-01", "years": 2}}
    plant = {"analysis": analysis, "time_unit": "day", "system": usual | system}
    return plant | own.get(analysis, {})
