"""One component's figures: the new import's, except where the user has typed their own.

Components are plain data here, which a user may have left half finished.
"""

import math
from collections.abc import Mapping
from typing import Any

from analytics.errors import ScenarioError
from analytics.failure_data.into_system import conversion
from analytics.model.editing.cells import read_distribution
from analytics.paths import with_value
from analytics.records.rescaling import rescaled
from analytics.units import Units, counted, listed

Part = dict[str, Any]

_FIGURES = {"life": "mean life", "repair": "repair time", "pm_downtime": "service time"}
_FIGURES |= {"failure_cost": "failure cost", "pm_cost": "service cost"}
_FIGURES |= {"serviced_every": "service interval today"}
_WITH_THE_LIFE, _BY_TAG = ("evidence", "restoration", "meter"), ("relative_rates", "relative_use")
_WORTH_TELLING = 0.05


def refitted(name: str, part: Part, old: Part, new: Part, units: Units) -> tuple[Part, list[str]]:
    """The user's `part` after the `new` import, which follows `old`, and what to tell them."""

    def shown(key: str, value: Any) -> str:
        return units.money(value) if "cost" in key else units.time(size_of(value))

    told, kept = [], []
    if old and (more := failures(new) - failures(old)) > 0:
        told.append(counted(more, "more failure"))
    for key in (key for key in new if key not in ("tags", "ages", *_WITH_THE_LIFE, *_BY_TAG)):
        mine, now = part.get(key) or None, new[key]
        is_news = key in _FIGURES and _differ(mine, now)
        if not is_same(mine, old.get(key) or None):
            if is_news and _differ(old.get(key), now):
                kept.append(f"{_FIGURES[key]} (the records now say {shown(key, now)})")
            continue
        part = part | {key: now}
        if key == "life":
            part = _with_what_goes_with_the_life(part, old, new)
        if is_news:
            how = f"goes from {shown(key, mine)} to" if mine else "is"
            told.append(f"its {_FIGURES[key]} {how} {shown(key, now)}")
    interval = old.get("serviced_every")
    if interval and "serviced_every" not in new and is_same(part.get("serviced_every"), interval):
        part = with_value(part, ("serviced_every",), None)
        told.append("it is no longer serviced regularly")
    changes = [f"{name}: {'; '.join(told)}."] * bool(told)
    return part, changes + [f"{name} keeps your {listed(kept)}."] * bool(kept)


def _with_what_goes_with_the_life(part: Part, old: Part, new: Part) -> Part:
    for key in _BY_TAG:
        own = {tag: f for tag, f in new.get(key, {}).items() if tag in (part.get("tags") or ())}
        part = with_value(part, (key,), own or None) if key in old or key in new else part
    for key in _WITH_THE_LIFE:
        if key == "evidence" or is_same(part.get(key), old.get(key)):
            part = with_value(part, (key,), new.get(key))
    return part


def system_in(scenario: Mapping[str, Any], units: Units) -> dict[str, Any]:
    """An import's system, in the unit of time that the plant has now."""
    own, system = scenario.get("time_unit", ""), scenario["system"]
    if not (factor := conversion(own, units.time_unit)):
        reason = f"is {units.singular}, but the records' times are in {Units(own).plural}"
        raise ScenarioError(reason, "time_unit")
    return rescaled(system, factor)


def ages_by_tag(part: Part) -> dict[str, float | None]:
    tags = part.get("tags", [])
    return dict(zip(tags, part.get("ages") or [None] * len(tags), strict=True))


def watched(part: Part) -> float:
    """For each of its units."""
    return float(part.get("evidence", {}).get("watched", 0)) / len(part.get("tags") or [1])


def failures(part: Part) -> int:
    return int(part.get("evidence", {}).get("failures", 0))


def size_of(value: Any) -> float:
    """A figure, or a distribution's mean."""
    known = read_distribution(value)
    return known.mean_time if known else value if isinstance(value, int | float) else 0.0


def is_same(one: Any, other: Any) -> bool:
    """But for the digits that a conversion or a spreadsheet may blur."""
    if isinstance(one, dict) and isinstance(other, dict):
        keys = one.keys() | other.keys()
        return all(is_same(one.get(key), other.get(key)) for key in keys)
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=1e-4)
    return bool(one == other)


def _differ(one: Any, other: Any) -> bool:
    return not math.isclose(size_of(one), size_of(other), rel_tol=_WORTH_TELLING)
