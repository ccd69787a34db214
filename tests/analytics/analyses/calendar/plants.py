"""Small plants for the calendar's tests, in years."""

from tests.support import solve

START = "2027-01-01"


def wearing(shape, scale, *ages, **fields):
    life = {"dist": "weibull", "shape": shape, "scale": scale}
    return {"life": life, "pm_cost": 1000, "failure_cost": 6000, "ages": list(ages)} | fields


def calendar(components, structure=None, costs=None, **inputs):
    """In series, unless a structure is given."""
    copies = [{"copies": len(part["ages"]), "of": name} for name, part in components.items()]
    system = {"components": components, "structure": structure or {"series": copies}}
    scenario = {"analysis": "calendar", "system": system | (costs or {})}
    return solve(scenario | {"start": START, "time_unit": "year"} | inputs)


def dates(result, unit, task="service"):
    jobs = result.tables["jobs"]
    return jobs["date"][(jobs["unit"] == unit) & (jobs["task"] == task)].tolist()


def warned(result, words):
    return any(words in warning for warning in result.warnings)
