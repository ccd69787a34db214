"""A stock in a sentence or two, and what to beware of."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from analytics.analyses import downtime
from analytics.analyses.ranking import chief_causes, limit_sentence
from analytics.engines import SIGNIFICANT
from analytics.model.component import MAX_STOCK
from analytics.model.system import System
from analytics.units import Kind, Units, counted, listed, percent

_MOST_NAMED = 5


def stock_summary(
    units: Units,
    target: float | None,
    metrics: Mapping[str, Any],
    table: pd.DataFrame,
    downtime_shares: pd.Series,
) -> str:
    is_changed = bool((table["stock"] != table["stock_today"]).any())
    action, availability = _action(table, is_changed), percent(metrics["availability"])
    against = _against_today(units, target, metrics, table) if is_changed else ""
    if not metrics["unavailability"] and metrics.get("unavailability_se"):
        unproven = f", so no stock can be shown to reach {percent(target or 0)}"
        rare = f"Outages are then too rare to simulate{unproven * (not metrics['feasible'])}."
        return f"{action[0].upper()}{action[1:]}.{against} {rare}"
    if not metrics["feasible"]:
        limit = limit_sentence(*chief_causes(downtime_shares))
        return (
            f"No stock reaches {percent(target or 0)}: even with parts at hand the system works "
            f"{availability} of the time.{limit} To come that close, {action}.{against}"
        )
    met = f", which meets the target of {percent(target)}" if target else ""
    lost = metrics.get("lost_output", 0)
    if lost > metrics["unavailability"] * (1 + 1e-6):
        met += f"{',' * bool(met)} and loses {percent(lost)} of its output"
        if is_changed and metrics["saving"] is not None:
            met += f" ({percent(metrics['baseline_lost_output'])} with today's stock)"
    return (
        f"{action[0].upper()}{action[1:]}.{against} The system {'then ' * is_changed}works "
        f"{availability} of the time{met}."
    )


def summary_by_asset(
    units: Units,
    target: float | None,
    metrics: Mapping[str, Any],
    table: pd.DataFrame,
    hours: pd.DataFrame,
) -> str:
    """For a plant whose availability is not known."""
    is_changed = bool((table["stock"] != table["stock_today"]).any())
    action = _action(table, is_changed)
    against = _against_today(units, None, metrics, table) if is_changed else ""
    text = f"{action[0].upper()}{action[1:]}.{against} {downtime.against_today(hours)}"
    missed = "" if metrics["feasible"] else " No stock reaches it."
    return f"{downtime.IN_SERIES}{missed} {text}" if target else text


def _action(table: pd.DataFrame, is_changed: bool) -> str:
    if not table["stock"].any():
        return "hold no spare parts" + ", as today" * (not is_changed)
    shown = table[(table["stock"] > 0) | (table["stock_today"] > 0)]
    change = (shown["stock"] - shown["stock_today"]).abs()
    if len(shown) > _MOST_NAMED:
        shown = shown.loc[change.sort_values(ascending=False, kind="stable").index]
    holds_any = bool(table["stock_today"].any())
    items = [
        f"{counted(stock, 'spare') if stock else 'none'} for {name}"
        + f" ({today or 'none'} today)" * (holds_any and stock != today)
        for name, stock, today in shown[["component", "stock", "stock_today"]].to_numpy().tolist()
    ]
    verb = "hold" if is_changed else "keep today's stock of"
    if len(items) <= _MOST_NAMED:
        return f"{verb} {listed(items)}"
    return f"{verb} {counted(table['stock'].sum(), 'part')} in all, including {listed(items[:3])}"


def _against_today(
    units: Units, target: float | None, metrics: Mapping[str, Any], table: pd.DataFrame
) -> str:
    today = "today's stock" if table["stock_today"].any() else "holding none"
    if (saving := metrics["saving"]) is None:
        return f" Its cost is too close to that of {today} for the simulation to tell them apart."
    factor, said = units.suiting(Kind.MONEY_RATE)
    amount = said.money_rate(float(f"{abs(saving) * factor:.3g}"))
    changed = table[table["stock"] != table["stock_today"]]
    unpriced = ", before the missing holding costs" * bool(changed["holding_cost"].isna().any())
    if saving > 0:
        return f" That saves {amount} against {today}{unpriced}."
    misses = f", which gives only {percent(metrics['baseline_availability'])}" * bool(
        target and metrics["baseline_availability"] < target
    )
    return f" That costs {amount} more than {today}{misses}{unpriced}." * bool(saving)


def stock_cautions(
    system: System, target: float | None, metrics: Mapping[str, Any], table: pd.DataFrame
) -> list[str]:
    found = []
    if unpriced := table.loc[table["holding_cost"].isna(), "component"].tolist():
        found.append(
            f"holding_cost: none is given for {listed(unpriced)}, so the advice stops where "
            "another part would buy next to nothing. Give the cost of keeping one in stock to "
            "find the cheapest number."
        )
    if not (target or system.downtime_cost or system.outage_cost):
        found.append(
            "downtime_cost: downtime costs nothing and there is no target, so no part can pay for "
            "itself. Give a cost of downtime or an availability target."
        )
    error = metrics.get("availability_se", 0)
    if target and abs(metrics["availability"] - target) < SIGNIFICANT * error:
        found.append(
            "min_availability: the result is within the simulation's error of the target, so it "
            "may fall on either side."
        )
    if full := table.loc[table["stock"] >= MAX_STOCK, "component"].tolist():
        found.append(f"stock: {listed(full)} is at the limit of {MAX_STOCK:,} parts.")
    return found
