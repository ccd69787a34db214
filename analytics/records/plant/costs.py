"""Costs that the files lack, planning safely until they are given, and a check on the total."""

from collections.abc import Mapping
from typing import Any

from analytics.errors import ScenarioError, quoted, suggestion
from analytics.failure_data.estimate import rounded, wears
from analytics.fields import LARGEST
from analytics.files.questions import Answers, answers_about
from analytics.model.editing.cells import read_distribution
from analytics.records.plant.answers import number_in
from analytics.records.plant.evidence import MISSING, missing_from
from analytics.units import listed

COSTS = ("failure_cost", "pm_cost")
_TOLERATED_GAP = 0.15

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


def with_costs(components: dict[str, Any], answers: Answers) -> dict[str, Any]:
    """`pm-cost` fills each gap, and `pm-cost:NAME` is for that component, whatever it has."""
    components, names = dict(components), {name.casefold(): name for name in components}
    for topic in ("pm-cost", "failure-cost"):
        key = topic.replace("-", "_")
        lacking = [name for name, part in components.items() if not part.get(key)]
        told = dict.fromkeys(lacking if topic in answers else (), answers.get(topic, ""))
        for given, text in (told | answers_about(topic, answers)).items():
            if not (name := given if given in components else names.get(given.casefold())):
                reason = f"{quoted.repr(given)} is not a component; {suggestion(given, components)}"
                raise ScenarioError(reason, f"--{topic}")
            components[name] = components[name] | {key: number_in(text, topic, 0, LARGEST)}
    return components


def cost_rate_today(part: Mapping[str, Any]) -> float:
    """For one running unit, serviced by age at today's interval and otherwise repaired."""
    life, interval = read_distribution(part["life"]), part.get("serviced_every")
    failure_cost, pm_cost = (part.get(cost, 0.0) for cost in COSTS)
    assert life
    if not interval:
        return float(failure_cost / life.mean_time)
    cost = pm_cost * life.survival(interval) + failure_cost * life.cdf(interval)
    return float(cost / life.limited_mean(interval))


def cost_gap(spent: float, explained: float, span: float) -> dict[str, float] | None:
    """A system's `cost_gap`, if its figures are far from what the orders of that `span` cost."""
    if spent <= 0 or abs(explained / spent - 1) <= _TOLERATED_GAP:
        return None
    return {"recorded": rounded(spent / span), "modelled": rounded(explained / span)}
