"""A plan beside the others that were open, on the same system, costs and target."""

from typing import Any, NamedTuple, cast

import pandas as pd

from analytics.analyses.preventive.cautions import SPREAD
from analytics.engines.set_dates import MAX_SPREAD_UNITS
from analytics.errors import ScenarioError
from analytics.model import MAIN_TASKS, MIXED
from analytics.model.questions import SearchScenario
from analytics.model.tasks import NEVER
from analytics.optimise.bounds import bounds_of
from analytics.optimise.problem import NEAR_THE_LEAST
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
_WITH_WARNINGS = {"Inspect": {"policy": "inspect"}, "The best task for each": {"policy": "mixed"}}
_INTERVALS = {"per-component": "An interval each", "common": "One common interval"}


class Alternatives(NamedTuple):
    """`table` has a row for each plan, and `results` their answers by the same names.

    The column `feasible` tells only whether the target is met; `ruled_out` gives any other bar.
    """

    verdict: str
    table: pd.DataFrame
    results: dict[str, Result]


def by_intervals(plan: Result) -> Alternatives:
    """The best plan with an interval for each component, the best common one, and no service."""
    own = {"schedule": cast(SearchScenario, plan.scenario).schedule}
    changes = {name: {"intervals": kind} for kind, name in _INTERVALS.items()}
    changes[_INTERVALS["common"]] |= own
    if cast(SearchScenario, plan.scenario).policy == MIXED:  # which has no common interval
        changes[_INTERVALS["common"]] |= {"policy": "age"}
        changes[_INTERVALS["per-component"]] = {}
    return _compare(plan, changes)


def by_policy(plan: Result) -> Alternatives:
    """The best plan under each policy, all by the exact formulas."""
    inputs, policies = cast(SearchScenario, plan.scenario), dict(_POLICIES)
    parts = [inputs.system.components[name] for name in plan.tables["intervals"]["component"]]
    if any(part.warning_time for part in parts):
        policies |= _WITH_WARNINGS
    elif inputs.allowed_intervals and any(part.test_interval for part in parts):
        policies["The best task for each"] = {"policy": "mixed"}
    changes = {name: own | {"formula": "exact"} for name, own in policies.items()}
    units = plan.tables["intervals"]["units"]
    if units.max() > 1 and units.sum() <= MAX_SPREAD_UNITS:
        changes["On set dates, in turns"] = SPREAD
    return _compare(plan, changes)


def _compare(plan: Result, changes: dict[str, dict[str, str]]) -> Alternatives:
    base = plan.scenario.to_dict() | {"plan": None, "interval": None, "schedule": "staggered"}
    never: dict[str, Any] = {"interval": {}, "policy": "age", "tasks": None, "solver": "auto"}
    if cast(SearchScenario, plan.scenario).is_given:  # its tasks were part of the plan
        base["tasks"] = None
    results, refused = {RUN_TO_FAILURE: recall(base | never)}, []
    for name, own in changes.items():
        try:
            tasks = base.get("tasks") if (base | own)["policy"] == MIXED else None
            results[name] = recall(base | own | {"tasks": tasks})
        except ScenarioError as error:
            refused.append(f" {name} is left out: {error}.")
    table = _ranked(pd.DataFrame([_row(name, result) for name, result in results.items()]))
    return Alternatives(_verdict(plan, table) + "".join(refused), table, results)


def _row(name: str, result: Result) -> dict[str, Any]:
    metrics = (
        "cost_rate",
        "availability",
        "unavailability",
        "outage_rate",
        "lost_output",
        "feasible",
    )
    figures = {key: result.metrics[key] for key in metrics if key in result.metrics}
    return {"plan": name, **figures, "ruled_out": _objection(result)}


def _objection(result: Result) -> str:
    """Why a plan cannot win, whatever its figures."""
    inputs, table = cast(SearchScenario, result.scenario), result.tables["intervals"]
    if inputs.is_given:
        longest = inputs.max_interval
        return f"the longest interval allowed is {inputs.labels.time(longest)}" if longest else ""
    rows = zip(table["task"], table["component"], strict=True)
    tasks = [MAIN_TASKS[task](inputs.system.components[name]) for task, name in rows]
    bounds = bounds_of(inputs, tasks, common=inputs.is_common)
    is_nonstop = bounds.nonstop(table["interval"].fillna(NEVER).to_numpy()).any()
    return "its best plan is service almost without a break" if is_nonstop else ""


def _ranked(table: pd.DataFrame) -> pd.DataFrame:
    """Cheapest first among those that meet the target or, if none does, that come nearest."""
    is_out, down = table["ruled_out"] != "", table["unavailability"]
    is_near = table["feasible"].copy()
    if not is_near[~is_out].any():
        is_near |= down <= down[~is_out].min() * (1 + NEAR_THE_LEAST)
    ranks = pd.DataFrame(
        {"out": is_out, "miss": down.mask(is_near, -1), "cost": table["cost_rate"]}
    )
    # Sorting is stable and run to failure comes first, so it wins a tie.
    ranks = ranks.map(lambda value: float(f"{value:.7g}"))
    return table.loc[ranks.sort_values(["out", "miss", "cost"], kind="stable").index]


def _verdict(plan: Result, table: pd.DataFrame) -> str:
    best = table.iloc[0]
    cost = plan.scenario.labels.money_rate(best["cost_rate"])
    figures = f"{cost} at {percent(best['availability'])} availability"
    if best["ruled_out"]:
        return "No policy gives a plan that can be kept to. Check the service costs and times."
    if best["feasible"]:
        return f"“{best['plan']}” wins: {figures}."
    none = "None that can be kept to" if table["feasible"].any() else "None"
    return f"{none} meets the target. “{best['plan']}” comes closest for the money: {figures}."
