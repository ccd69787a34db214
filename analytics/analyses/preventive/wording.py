"""A service plan in a sentence or two."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from analytics.analyses.preventive.leeway import ALL_DIGITS, SLACK
from analytics.analyses.programme import Programme
from analytics.analyses.ranking import chief_causes, limit_sentence
from analytics.analyses.saving.comparison import Saving
from analytics.analyses.saving.wording import saving_sentence, stopped_sentence
from analytics.model import TASKS
from analytics.model.questions import SearchScenario
from analytics.model.tasks import Test
from analytics.optimise.bounds import practical_intervals
from analytics.units import Kind, listed, number, percent

_MOST_NAMED = 3


def plan_summary(
    scenario: SearchScenario,
    metrics: Mapping[str, Any],
    tables: Mapping[str, pd.DataFrame],
    saving: Saving | None,
    programme: Programme | None,
    *,
    is_nonstop: bool,
) -> str:
    """The saving against today's practice leads, unless the target is missed."""
    if saving is None:
        return _on_its_own(scenario, metrics, tables, is_nonstop=is_nonstop)
    saves = (programme and programme.lead) or saving_sentence(scenario, saving)
    if not metrics["feasible"]:
        return f"{_on_its_own(scenario, metrics, tables, is_nonstop=is_nonstop)} {saves}"
    action = _action(scenario, tables["intervals"])
    now, today = percent(metrics["availability"]), percent(metrics["today_availability"])
    change = f"stays at {now}" if now == today else f"goes from {today} to {now}"
    stopped = stopped_sentence(saving) if tables["intervals"]["interval"].notna().any() else ""
    work = [f"{action[0].upper()}{action[1:]}.", stopped]
    uptime = "" if _is_untimed(scenario, metrics) else f"Availability {change}."
    if programme:
        work = [programme.sentence] if programme.sentence else work
        uptime = uptime if scenario.system.is_drawn else programme.downtime
    return " ".join(filter(None, [saves, *work, uptime]))


def _is_untimed(scenario: SearchScenario, metrics: Mapping[str, Any]) -> bool:
    """Availability is no finding where no repair has been given a time, or no diagram is drawn."""
    system = scenario.system
    return not system.is_drawn or (metrics["availability"] == 1 and not system.has_repair_times)


def _on_its_own(
    scenario: SearchScenario,
    metrics: Mapping[str, Any],
    tables: Mapping[str, pd.DataFrame],
    *,
    is_nonstop: bool,
) -> str:
    plan = tables["intervals"]
    cost = scenario.labels.money_rate(metrics["cost_rate"])
    availability = percent(metrics["availability"])
    target = percent(scenario.min_availability or 0)
    action = _action(scenario, plan)
    if not metrics["feasible"] and availability == target:
        availability = f"just under {availability}"
    figures = cost if _is_untimed(scenario, metrics) else f"{cost} at {availability} availability"
    if scenario.is_given:
        verdict = "" if metrics["feasible"] else f", which misses the {target} target"
        return f"If you {action}, it costs {figures}{verdict}."
    if not metrics["feasible"]:
        means = "with one common interval" if scenario.is_common else "by servicing"
        if not scenario.system.is_drawn:
            return (
                f"{target} is out of reach {means}: you come nearest, at {cost}, if you {action}."
            )
        best = f"about the most you can get is {availability}, at {cost}, if you {action}"
        if is_nonstop:  # which is no advice
            best = f"even if you {action}, at {cost}, you get {availability}"
        return f"{target} is out of reach {means}: {best}.{_limit(scenario, plan)}"
    baseline = metrics["baseline_cost_rate"]
    change = metrics["cost_rate"] / baseline - 1 if baseline else 0
    against = f", {number(100 * abs(change), 2)}% {'more' if change > 0 else 'less'} than never"
    ending = f"{against} servicing" if abs(change) > 1e-4 else ""
    more = (
        _leeway(scenario, tables["leeway"]) if "leeway" in tables else _rounding(scenario, metrics)
    )
    return f"{action[0].upper()}{action[1:]}: {figures}{ending}.{more}"


def interval_text(scenario: SearchScenario, interval: float) -> str:
    """A rounded interval as people say it, and never longer than it is.

    Rounding it again in another unit could miss a target, so with one it is also given in full.
    """
    if math.isnan(interval):
        return "never"
    in_full = scenario.labels.time(interval, ALL_DIGITS)
    factor, said = scenario.labels.suiting(Kind.TIME, interval)
    if factor == 1:
        return in_full
    step = 10.0 ** (math.floor(math.log10(factor * interval * (1 + 1e-9))) - 2)
    count = math.floor(factor * interval / step + 1e-6) * step
    is_exact = math.isclose(count, factor * interval)
    if count < 2 and 1 <= interval < 1_000 and not is_exact:  # 373 days, not 1.02 years
        return in_full
    spoken = said.time(count)
    return f"{spoken} ({in_full})" if scenario.min_availability and not is_exact else spoken


def _span(scenario: SearchScenario, low: float, high: float) -> str:
    shortest, longest = interval_text(scenario, low), interval_text(scenario, high)
    if math.isnan(high):
        return f"{shortest} or more"
    count, _, unit = shortest.partition(" ")
    is_alike = unit == longest.partition(" ")[2]
    return longest if shortest == longest else f"{count if is_alike else shortest} to {longest}"


def _action(scenario: SearchScenario, plan: pd.DataFrame) -> str:
    if "rounded_interval" in plan:
        plan = plan.assign(shown=plan["rounded_interval"])
    else:  # the user's own figures
        plan = plan.assign(shown=plan["interval"].map(lambda interval: float(f"{interval:.6g}")))
    jobs, parts = plan.dropna(subset="interval"), scenario.system.components
    each = zip(jobs["task"], jobs["component"], strict=True)
    jobs = jobs.assign(verb=[TASKS[task].verb_for(parts[name]) for task, name in each])
    kinds = ["task"] if _schedule(scenario) != "staggered" else ["task", "verb"]
    clauses = [
        _clause(scenario, rows["verb"].iloc[0], rows, len(plan)) for _, rows in jobs.groupby(kinds)
    ]
    if "test_interval" in plan:
        given = [scenario.system.components[name].test_interval for name in plan["component"]]
        changed = plan[plan["test_interval"].notna() & (plan["test_interval"] != given)]
        if len(changed):
            clauses += [
                _clause(scenario, Test.verb, changed.assign(shown=changed["test_interval"]), 0)
            ]
    return "; ".join(clauses) or "never service it, only repair it when it fails"


def _clause(scenario: SearchScenario, verb: str, rows: pd.DataFrame, components: int) -> str:
    """One task, with the names of the components whose task it is, those that save most first."""

    def every(intervals: pd.Series) -> str:
        low, high = intervals.min(), intervals.max()
        if low == high:
            return f"every {how_often(scenario, low, verb)}"
        if low in _names(scenario, verb):
            return (
                f"every {how_often(scenario, low, verb)} to every {how_often(scenario, high, verb)}"
            )
        return f"every {_span(scenario, low, high)}"

    schedule = "staggered" if verb == Test.verb else _schedule(scenario)
    if schedule == "together":
        return f"shut down for service {every(rows['shown'])}"
    if schedule == "spread":
        return f"service each unit {every(rows['shown'])}, with like units taking turns"
    if len(rows) == components and rows["shown"].nunique() == 1:
        return f"{verb} {'it' if components == 1 else 'each component'} {every(rows['shown'])}"
    rows = rows.sort_values("saving", ascending=False, kind="stable")
    named = rows.head(_MOST_NAMED - (len(rows) > _MOST_NAMED))
    rest = rows.iloc[len(named) :]
    groups = [
        f"{listed(group['component'].tolist())} {every(group['shown'])}"
        for _, group in named.groupby("shown", sort=False)
    ]
    groups += [f"{len(rest):,} more {every(rest['shown'])}"] if len(rest) else []
    return f"{verb} {listed(groups)}"


def _schedule(scenario: SearchScenario) -> str:
    return scenario.plan.schedule if scenario.plan else scenario.schedule


def how_often(scenario: SearchScenario, interval: float, verb: str = "") -> str:
    """What follows "every": a practical interval has a name."""
    return _names(scenario, verb).get(interval) or interval_text(scenario, interval)


def _names(scenario: SearchScenario, verb: str) -> dict[float, str]:
    is_practical = scenario.allowed_intervals or verb == Test.verb
    return practical_intervals(scenario.labels) if is_practical else {}


def _rounding(scenario: SearchScenario, metrics: Mapping[str, Any]) -> str:
    extra, least = metrics["rounding_cost_rate"], metrics["unrounded_cost_rate"]
    if extra <= max(1e-4 * least, 2 * metrics.get("cost_rate_se", 0)):
        return " Keeping to the intervals allowed costs next to nothing."
    share = f" ({number(100 * extra / least, 2)}%)" if least else ""
    return f" Keeping to the intervals allowed adds {scenario.labels.money_rate(extra)}{share}."


def _limit(scenario: SearchScenario, plan: pd.DataFrame) -> str:
    names, share = chief_causes(plan.set_index("component")["downtime_share"])
    shutdown = 1 - plan["downtime_share"].sum()
    if _schedule(scenario) == "together" and shutdown > share:
        names, share = ["the shutdown itself", *names], shutdown + share
    return limit_sentence(names, share)


def _leeway(scenario: SearchScenario, ranges: pd.DataFrame) -> str:
    """For an interval each, that of the component which has least."""
    if ranges.empty:
        return ""
    widths = (ranges["interval_high"] / ranges["interval_low"]).fillna(math.inf)
    name, low, high = ranges.iloc[widths.argmin()]
    span = _span(scenario, low, high)
    where = f"anywhere from {span}" if low < high else f"{'only ' * bool(low == high)}at {span}"
    if not scenario.is_common and len(ranges) > 1:
        where = f"with {name}, which has the least leeway, {where}"
    met = " and the target is met" * bool(scenario.min_availability)
    return f" The cost stays within {percent(SLACK)}{met} {where}."
