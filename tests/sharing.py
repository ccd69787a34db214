"""Scenarios for the tests of links, comparisons and reports."""

import random

AWKWARD_NAMES = [
    "=1+1",
    "<script>alert(1)</script>",
    "a*b $x$",
    ":red[x] a -> b :smile:",
    "www.plant.example ana@plant.example",
    "<r>x</r>",
]


def pump(life=90, repair=10, component="pump", **changes):
    """Up for life / (life + repair) of the time, and each failure costs 100."""
    part = {
        "life": {"dist": "exponential", "mean": life},
        "repair": {"dist": "fixed", "value": repair},
        "failure_cost": 100,
    }
    return {
        "analysis": "availability",
        "name": "Pump",
        "time_unit": "hour",
        "currency": "$",
        "system": {"components": {component: part}, "structure": component},
    } | changes


def large_scenario():
    """Random digits do not compress, so this is too large for a link."""
    rng = random.Random(0)
    parts = {
        f"part {i}": {"life": {"dist": "exponential", "mean": 1e6 * (1 + rng.random())}}
        for i in range(600)
    }
    return pump(name="Large", system={"components": parts, "structure": {"series": list(parts)}})
