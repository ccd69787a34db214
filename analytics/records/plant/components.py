"""The components that orders and tables of lifetimes show, with notes on how they were read."""

import math
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from analytics.analyses.calendar import spoken
from analytics.compute import progress
from analytics.errors import ScenarioError
from analytics.failure_data import estimate
from analytics.failure_data.estimate import Seen, rounded
from analytics.failure_data.fitting.families import FITTED, Family
from analytics.failure_data.into_system import conversion, converted
from analytics.files.questions import Question
from analytics.model.editing.cells import read_distribution
from analytics.records.lives import (
    DAY,
    FAILURE,
    OTHER,
    PLANNED,
    Followed,
    Work,
    compared,
    day_of,
    seconds_in,
)
from analytics.records.plant.costs import cost_rate_today
from analytics.records.readings import Key, Reading, accounts
from analytics.records.vocabulary.units import CALENDAR_UNITS
from analytics.units import Units, counted, listed

Part = dict[str, Any]

_MANY = 0.1
_FEW_DAYS = 7 * DAY
"""Dates with no time of day make lives shorter than this look as though they wear."""
_WORTH_KEEPING = 0.05


@dataclass
class Found:
    """`components` are plain data, whose ages are as of the day `until`.

    `bad_actors` has, by component and tag, the life of each unit that its fellows' does not fit.
    `explained` is what the components' figures say that the work on record should have cost.
    """

    components: dict[str, Part] = field(default_factory=dict)
    summary: str = ""
    notes: list[str] = field(default_factory=list)
    accounts: list[str] = field(default_factory=list)
    until: date | None = None
    bad_actors: dict[str, dict[str, Part]] = field(default_factory=dict)
    explained: float = 0.0
    tagged: dict[str, list[str]] = field(default_factory=dict)
    """The asset and the part behind each tag that is not simply an asset's name."""


def from_work(work: Work, followed: dict[str, Followed], units: Units, family: Family) -> Found:
    if not followed:
        raise ScenarioError("no order has any of these words", "--part")
    found = Found(summary=_summary(work), until=day_of(work.closes))
    unit = seconds_in(units.time_unit)
    every = compared(pd.concat([own.units for own in followed.values()]), "component")
    of_parts = every.loc[every["part"] != "", ["tag", "asset", "part"]].to_numpy().tolist()
    found.tagged, irregular = {tag: [asset, part] for tag, asset, part in of_parts}, []
    for done, (name, fleet) in enumerate(every.groupby("component", sort=False)):
        progress.report("Fitting the components", done, len(followed))
        if fleet["watched"].sum() > 0:
            part = _add_component(found, str(name), followed[str(name)], fleet, unit, family)
            if followed[str(name)].count(PLANNED) > 1 and "serviced_every" not in part:
                irregular.append(str(name))
    if not found.components or work.closes <= work.opens:
        cut = "its records span no time, so they show no life"
        reason = cut if work.closes <= work.opens else "no unit in service shows any running time"
        raise ScenarioError(reason, work.ledger.rows["file"].iloc[-1])
    found.notes = work.notes + _about_orders(work, followed) + _about_assets(work)
    if irregular:
        found.notes.append(
            f"Planned work keeps to no interval for {listed(irregular)}, so today's practice is "
            "taken as running to failure, and that work is not in the budget."
        )
    return found


def _add_component(
    found: Found, name: str, followed: Followed, fleet: pd.DataFrame, unit: float, family: Family
) -> Part:
    """Its life is that of its ordinary units, so that a bad actor does not set their interval."""
    is_odd, figures = fleet["stands_out"].to_numpy(), _figures(followed, unit)
    ordinary = followed.only(fleet.index[~is_odd]) if is_odd.any() else followed
    part = _life(ordinary, unit, family) | figures
    found.explained += cost_rate_today(part) * part["evidence"]["watched"]
    tags, ages, rates = (fleet[column].tolist() for column in ("tag", "age", "relative_rate"))
    for n in np.flatnonzero(is_odd).tolist():
        own = _life(followed.only(fleet.index[[n]]), unit, family, fleet["shrinkage"].iloc[n])
        found.explained += cost_rate_today(part | own) * own["evidence"]["watched"]
        found.bad_actors.setdefault(name, {})[tags[n]] = own
    if kept := np.flatnonzero(~fleet["is_gone"].to_numpy()).tolist():
        part["ages"] = [None if math.isnan(ages[n]) else rounded(ages[n] / unit) for n in kept]
        part["tags"] = [tags[n] for n in kept]
        if unusual := [n for n in kept if abs(rates[n] - 1) > _WORTH_KEEPING]:
            part["relative_rates"] = {tags[n]: float(f"{rates[n]:.3g}") for n in unusual}
        found.components[name] = part
    return part


def _life(followed: Followed, unit: float, family: Family, shrinkage: float = 1) -> Part:
    """A unit that was picked for its many failures has had bad luck too, hence `shrinkage`."""
    seen = followed.seen(unit)
    has_no_clock = not (np.round(seen.lives.time * unit) % DAY).any()
    is_blurred = has_no_clock and seen.watched * unit < _FEW_DAYS * seen.failures
    part = estimate.life_and_evidence(seen, FITTED["exponential"] if is_blurred else family)
    if shrinkage != 1 and (life := read_distribution(part["life"])):
        part["life"] = converted(life, 1 / shrinkage)
        part["evidence"]["mean_life"] = rounded(life.mean_time / shrinkage)
    return part


def _figures(followed: Followed, unit: float) -> Part:
    repairs, services = followed.repairs / unit, followed.service_times / unit
    given = {
        "pm_downtime": len(services) and services.mean(),
        "pm_cost": followed.cost(PLANNED),
        "failure_cost": followed.cost(FAILURE),
        "serviced_every": (followed.serviced_every or 0) / unit,
    }
    part: Part = {"repair": estimate.repair_time(repairs)} if len(repairs) else {}
    return part | {name: rounded(value) for name, value in given.items() if value}


def from_lives(reading: Reading, units: Units, family: Family) -> Found:
    """A table with no dated events. It shows the units only if it follows each through time."""
    found = Found(summary=reading.summary, accounts=accounts(reading))
    found.notes = reading.assumptions + ([reading.omissions()] if reading.left_out else [])
    key = reading.key
    is_followed = key.get("asset") and (key.fleet.recurs or key.layout in ("ages", "snapshots"))
    for name, extract in reading.extracts.items():
        part = found.components[name or reading.name] = {}
        if len(lives := extract.lives):
            factor = _factor(reading.time_unit, units, "time-unit", key)
            part |= estimate.life_and_evidence(Seen.of(lives).scaled(factor), family)
        if extract.repairs:
            factor = _factor(reading.repair_unit, units, "repair-unit", key)
            part["repair"] = estimate.repair_time(np.multiply(extract.repairs, factor))
        if is_followed and "asset" in extract.origins:
            assets = filter(None, dict.fromkeys(extract.origins["asset"]))
            part["tags"] = [f"{a} {name}" if len(reading.extracts) > 1 else str(a) for a in assets]
    if not is_followed:
        found.notes.append("The table does not say how many units there are: a sheet can.")
    return found


def _factor(given: str, units: Units, topic: str, key: Key) -> float:
    if factor := conversion(given or units.time_unit, units.time_unit):
        return factor
    reason = f"its times in {Units(given).plural} do not convert to {units.plural}"
    if topic == "repair-unit" and not units.time_unit:
        raise Question(
            "time-unit", "what is the unit of its lives?", CALENDAR_UNITS, key.table.name
        )
    raise ScenarioError(reason, key.table.name)


def _about_orders(work: Work, followed: dict[str, Followed]) -> list[str]:
    orders, notes = work.orders, []
    is_work = orders["event"].isin([FAILURE, PLANNED])
    if unmatched := int(orders["unmatched"].sum()):
        named = orders[orders["unmatched"] | is_work]
        spent, lost = named["cost"].sum(), named["cost"][named["unmatched"]].sum()
        share = f", with {lost / spent:.0%} of the cost" if spent > 0 else ""
        notes.append(
            f"No keyword matches {unmatched:,} of {len(named):,} orders{share}: they are left out."
        )
    rest = [own for own in followed.values() if own.units["part"].iloc[0] == OTHER]
    if loose := sum(own.count(FAILURE) for own in rest):
        notes.append(f"The part '{OTHER}' holds {counted(loose, 'failure')} with no part named.")
    if folded := sum(own.folded for own in followed.values()):
        notes.append(
            f"An order that starts with an earlier one on its unit, or during it, is part of the "
            f"same stop, and adds only its cost: {folded:,} in all."
        )
    if _MANY < (free := (orders["cost"][is_work].dropna() == 0).mean()) < 1:
        notes.append(
            f"{free:.0%} of the orders cost 0. If that means not booked, the costs are too low."
        )
    if orders["is_total"].any():
        notes.append("Totals for a period give a rate of failures, and no evidence of wear.")
    return notes


def _about_assets(work: Work) -> list[str]:
    assets, notes = work.assets, []
    if gone := assets["asset"][assets["is_gone"]].tolist():
        notes.append(f"No longer in service: {listed(gone)}.")
    silent = assets.loc[(assets["closes"] < work.closes) & ~assets["is_gone"], ["asset", "closes"]]
    if last := [f"{asset} ({spoken(str(day_of(end)))})" for asset, end in silent.values]:
        notes.append(
            f"The orders stop early for {listed(last)}. Their lives are counted up to then, and "
            "their ages are not known. Remove any that has left the plant."
        )
    return notes


def _summary(work: Work) -> str:
    orders = work.orders
    counts = {
        "corrective": (orders["event"] == FAILURE).sum(),
        "planned": (orders["event"] == PLANNED).sum(),
        "for none of the parts": orders["unmatched"].sum(),
    }
    counts["that renew nothing, such as inspections"] = len(orders) - sum(counts.values())
    parts = [f"{count:,} {kind}" for kind, count in counts.items() if count]
    first, last = (spoken(str(day_of(moment))) for moment in (work.opens, work.closes))
    return (
        f"{counted(len(orders), 'order')} on {counted(len(work.assets), 'asset')}, from {first} "
        f"to {last}: {listed(parts)}. Each repair and each planned job is taken to leave the unit "
        "as good as new."
    )
