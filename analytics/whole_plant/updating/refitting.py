"""One component's figures: the new import's, except where the user has typed their own."""

import math
from typing import Any

from analytics.paths import with_value
from analytics.units import Units, counted, listed
from analytics.whole_plant.updating.part_data import Part, failures, is_same, size_of

_FIGURES = {"life": "mean life", "repair": "repair time", "pm_downtime": "service time"}
_FIGURES |= {"failure_cost": "failure cost", "pm_cost": "service cost"}
_FIGURES |= {"serviced_every": "service interval today"}
_WORTH_TELLING = 0.05


def refitted(name: str, part: Part, old: Part, new: Part, units: Units) -> tuple[Part, list[str]]:
    """The user's `part` after the `new` import, which follows `old`, and what to tell them."""

    def shown(key: str, value: Any) -> str:
        return units.money(value) if "cost" in key else units.time(size_of(value))

    told, kept = [], []
    if old and (more := failures(new) - failures(old)) > 0:
        told.append(counted(more, "more failure"))
    for key in (key for key in new if key not in ("tags", "ages", "evidence")):
        mine, now = part.get(key) or None, new[key]
        is_news = key in _FIGURES and _differ(mine, now)
        if not is_same(mine, old.get(key) or None):
            if is_news and _differ(old.get(key), now):
                kept.append(f"{_FIGURES[key]} (the records now say {shown(key, now)})")
            continue
        part = part | {key: now}
        if key == "life":
            part = with_value(part, ("evidence",), new.get("evidence"))
        if is_news:
            how = f"goes from {shown(key, mine)} to" if mine else "is"
            told.append(f"its {_FIGURES[key]} {how} {shown(key, now)}")
    interval = old.get("serviced_every")
    if interval and "serviced_every" not in new and is_same(part.get("serviced_every"), interval):
        part = with_value(part, ("serviced_every",), None)
        told.append("it is no longer serviced regularly")
    changes = [f"{name}: {'; '.join(told)}."] * bool(told)
    return part, changes + [f"{name} keeps your {listed(kept)}."] * bool(kept)


def _differ(one: Any, other: Any) -> bool:
    return not math.isclose(size_of(one), size_of(other), rel_tol=_WORTH_TELLING)
