"""A plan beside the others that were open, on the same system, costs and target."""

from typing import Any, NamedTuple

import pandas as pd

from analytics.errors import ScenarioError
from analytics.result import Result
from analytics.running import recall
from analytics.units import percent

RUN_TO_FAILURE = "Run to failure"
_POLICIES = {
    "By age": {"policy": "age"},
    "On set dates, staggered": {"policy": "block"},
    "One shutdown for all": {"policy": "block", "schedule": "together", "intervals": "common"},
    "Patch and renew": {"policy": "minimal-repair"},
}
_INTERVALS = {"per-component": "An interval each", "common": "One common interval"}


class Alternatives(NamedTuple):
    """`table` has a row for each plan, and `results` their answers by the same names."""

    verdict: str
    table: pd.DataFrame
    results: dict[str, Result]


def by_intervals(plan: Result) -> Alternatives:
    """The best plan with an interval for each component, the best common one, and no service."""
    own = {"schedule": plan.scenario.to_dict()["schedule"]}
    changes = {name: {"intervals": kind} for kind, name in _INTERVALS.items()}
    changes[_INTERVALS["common"]] |= own
    return _compare(plan, changes)


def by_policy(plan: Result) -> Alternatives:
    """The best plan under each policy, all by the exact formulas."""
    return _compare(plan, {name: own | {"formula": "exact"} for name, own in _POLICIES.items()})


def _compare(plan: Result, changes: dict[str, dict[str, str]]) -> Alternatives:
    base = plan.scenario.to_dict() | {"interval": None, "schedule": "staggered"}
    never = {"interval": {}, "policy": "age", "solver": "auto"}
    results, refused = {RUN_TO_FAILURE: recall(base | never)}, []
    for name, own in changes.items():
        try:
            results[name] = recall(base | own)
        except ScenarioError as error:
            refused.append(f" {name} is left out: {error}.")
    table = pd.DataFrame([_row(name, result) for name, result in results.items()])
    if "max_interval" in base:
        table.loc[0, "feasible"] = False
    # Sorting is stable and run to failure comes first, so it wins a tie.
    ranks = table.assign(
        cost=[float(f"{cost:.9g}") for cost in table["cost_rate"]],
        miss=[
            float(f"{down:.9g}") for down in table["unavailability"].where(~table["feasible"], -1)
        ],
    )
    table = table.loc[ranks.sort_values(["miss", "cost"], kind="stable").index]
    return Alternatives(_verdict(plan, table) + "".join(refused), table, results)


def _row(name: str, result: Result) -> dict[str, Any]:
    metrics = ("cost_rate", "availability", "unavailability", "outage_rate", "feasible")
    return {"plan": name} | {key: result.metrics[key] for key in metrics}


def _verdict(plan: Result, table: pd.DataFrame) -> str:
    best = table.iloc[0]
    cost = plan.scenario.labels.money_rate(best["cost_rate"])
    figures = f"{cost} at {percent(best['availability'])} availability"
    if best["feasible"]:
        return f"“{best['plan']}” wins: {figures}."
    return f"None meets the target. “{best['plan']}” comes closest: {figures}."
