"""Costs that the files lack: asking for them, and planning safely until they are given."""

from collections.abc import Mapping
from typing import Any

from analytics.model.editing.cells import read_distribution
from analytics.units import listed
from analytics.whole_plant.evidence import MISSING, missing_from
from analytics.whole_plant.figures import wears

COSTS = ("failure_cost", "pm_cost")

Components = dict[str, dict[str, Any]]


def service_times(components: Components) -> dict[str, float]:
    """Those of the components with no service cost, which `priced` may have to hold back."""
    return {
        name: part["pm_downtime"]
        for name, part in components.items()
        if "pm_downtime" in part and "pm_cost" not in part
    }


def priced(
    components: Components,
    times: Mapping[str, float],
    costs: Mapping[str, Mapping[str, float | None]] | None = None,
) -> Components:
    """With `costs` laid over them, and with each of the service `times` that is then safe.

    Given a service's time but not its cost, a plan would weigh a failure's cost against nothing,
    and service a wearing part without a break.
    """
    found = {}
    for name, given in components.items():
        part = {k: v for k, v in {**given, **(costs or {}).get(name, {})}.items() if v is not None}
        if name in times and part.setdefault("pm_downtime", times[name]) == times[name]:
            is_lopsided = part.get("failure_cost") and not part.get("pm_cost")
            if is_lopsided and wears(read_distribution(part.get("life"))):
                del part["pm_downtime"]
        found[name] = part
    return found


def about_costs(components: Components, times: Mapping[str, float]) -> list[str]:
    notes = [
        f"Give a {MISSING[cost]} for {listed(lacking)}: the files have none, and none is made up."
        for cost in COSTS
        if (lacking := [name for name, part in components.items() if cost in missing_from(part)])
    ]
    if held := [n for n, part in components.items() if n in times and "pm_downtime" not in part]:
        notes.append(
            f"With no service cost, the service time is left out for {listed(held)}, so that no "
            "service is planned as though it were free."
        )
    return notes
