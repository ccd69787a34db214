"""The components that orders and tables of lifetimes show, with notes on how they were read."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from analytics.analyses.calendar import spoken
from analytics.analyses.saving import about
from analytics.compute import progress
from analytics.errors import ScenarioError
from analytics.failure_data import estimate
from analytics.failure_data.estimate import Seen, rounded
from analytics.failure_data.fitting.families import FITTED, Family
from analytics.failure_data.into_system import conversion
from analytics.files.questions import Question
from analytics.model.assets import mode_name
from analytics.model.tasks import Age, Block
from analytics.records.lives import (
    FAILURE,
    OTHER,
    PLANNED,
    Followed,
    Naming,
    Work,
    compared,
    day_of,
    follow,
    seconds_in,
)
from analytics.records.plant import lives as fitting
from analytics.records.plant.costs import cost_rate_today
from analytics.records.plant.jobs import Jobs, Mode
from analytics.records.practice import Practice, is_mixed
from analytics.records.practice.modes import SMALL
from analytics.records.readings import Key, Reading, accounts
from analytics.records.vocabulary.units import CALENDAR_UNITS
from analytics.units import Units, counted, listed

Part = dict[str, Any]

_MANY = 0.1
_TESTABLE = 10
"""With fewer failures in a plant, a back-test could show nothing."""
_WORTH_KEEPING, _USUAL_SCATTER = 0.05, 0.5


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
    assets: dict[str, list[str]] = field(default_factory=dict)
    """The components of each class that has several modes."""
    jobs: list[dict[str, Any]] | None = None
    other_work_cost: float = 0.0
    caveats: list[str] = field(default_factory=list)
    tagged: dict[str, list[str]] = field(default_factory=dict)
    """The asset and the part behind each tag that is not simply an asset's name."""
    origins: dict[str, list[str]] = field(default_factory=dict)
    """The class and the mode behind each component, as answers name them."""
    splits: dict[str, dict[str, int]] = field(default_factory=dict)
    """For each class, the words that would make another mode."""


def from_work(practice: Practice, units: Units, family: Family, *, keep_repeats: bool) -> Found:
    work, unit, names = practice.logged, seconds_in(units.time_unit), list(_names(practice))
    followed = follow(practice.lived, names, keep_repeats=keep_repeats)
    found = Found(until=day_of(work.closes), caveats=list(practice.caveats), explained=work.spent)
    every = compared(pd.concat([own.units for own in followed.values()]), "component")
    of_parts = every.loc[every["part"] != "", ["tag", "asset", "part"]].to_numpy().tolist()
    found.tagged = {tag: [asset, part] for tag, asset, part in of_parts}
    fitter = _Fitter(found, practice.lived, unit, family, every["failures"].sum() >= _TESTABLE)
    modes: dict[str, dict[str, Mode]] = {kind: {} for kind in practice.classes}
    for done, (component, fleet) in enumerate(every.groupby("component", sort=False)):
        progress.report("Fitting the components", done, len(followed))
        own, kind, mode = followed[str(component)], fleet["class"].iloc[0], fleet["part"].iloc[0]
        if fleet["watched"].sum() > 0 and (part := fitter.add(str(component), own, fleet)):
            modes[kind][mode] = Mode(str(component), part, own)
    if not found.components or work.closes <= work.opens:
        cut = "its records span no time, so they show no life"
        reason = cut if work.closes <= work.opens else "no unit in service shows any running time"
        raise ScenarioError(reason, work.ledger.rows["file"].iloc[-1])
    jobs = Jobs(work, unit)
    for kind, own_class in practice.classes.items():
        jobs.add(own_class.duties, modes[kind])
        found.origins |= {own.name: [kind, mode] for mode, own in modes[kind].items()}
        found.splits[kind] = dict(own_class.modes.splits)
        if len(modes[kind]) > 1:
            found.assets[kind] = [mode.name for mode in modes[kind].values()]
    failures = work.orders["cost"][work.orders["event"] == FAILURE].sum()
    other = max(work.spent - failures - jobs.spent, 0)
    found.jobs, span = jobs.found, (work.closes - work.opens) / unit
    found.other_work_cost = rounded(other / span) if other > 1e-6 * work.spent else 0.0
    found.explained += _unexplained(
        found, [m for own in modes.values() for m in own.values()], unit
    )
    found.summary = _summary(work, found)
    found.notes = work.notes + _about_orders(work, followed) + _about_assets(work)
    found.notes += _about_practice(practice, found, jobs.lapsed, units)
    return found


def _names(practice: Practice) -> Iterator[Naming]:
    """Where the files name parts and no class, a part's own name is enough."""
    rows, parts = practice.logged.ledger.rows, set(practice.logged.orders["part"].unique()) - {""}
    is_unnamed = bool(parts) and len(practice.classes) == 1 and not (rows["class"] != "").any()
    for kind, own in sorted(practice.classes.items()):
        if len(modes := sorted(own.modes.words)) == 1:
            yield Naming(kind, modes[0], min(parts) if is_unnamed and len(parts) == 1 else kind, "")
        else:
            yield from (Naming(kind, m, m if is_unnamed else mode_name(kind, m), m) for m in modes)


def _unexplained(found: Found, modes: list[Mode], unit: float) -> float:
    """What the modes' figures say that their failures and renewals cost, less what they did."""
    tasks = {
        name: job.get("task")
        for job in found.jobs or ()
        for name in job["components"]
        if "task" in job
    }
    gap = 0.0
    for name, part, followed in modes:
        odd = found.bad_actors.get(name, {}).values()
        for own in (part, *(part | own for own in odd)):
            gap += cost_rate_today(own, tasks.get(name)) * own["evidence"]["watched"]
        is_planned = "serviced_every" in part
        gap -= followed.spent if is_planned else float(np.nansum(followed.failure_costs))
    return gap


@dataclass
class _Fitter:
    found: Found
    work: Work
    unit: float
    family: Family
    is_testable: bool

    def add(self, name: str, followed: Followed, fleet: pd.DataFrame) -> Part | None:
        """Its life is that of its ordinary units, so that no bad actor sets their interval."""
        is_odd, family = fleet["stands_out"].to_numpy(), self.family
        ordinary = followed.only(fleet.index[~is_odd]) if is_odd.any() else followed
        mode = fleet["part"].iloc[0]
        if mixes := mode == OTHER or SMALL in mode or is_mixed(followed.failure_costs):
            family = FITTED["exponential"]
        part = fitting.life_of(ordinary, self.unit, family) | _figures(followed, self.unit)
        cut = fitting.held_out_from(self.work)
        test = self.is_testable and fitting.backtest_of(ordinary, self.work, cut, self.unit, family)
        part["evidence"] |= {k: v for k, v in (("is_mixed", mixes), ("backtest", test)) if v}
        part["evidence"] |= (cost_errors := _cost_errors(followed))
        tags = fleet["tag"].tolist()
        for n in np.flatnonzero(is_odd).tolist():
            own = fitting.life_of(followed.only(fleet.index[[n]]), self.unit, family)
            own["evidence"] |= cost_errors | ({"is_mixed": True} if mixes else {})
            own = fitting.shrunk(own, fleet["shrinkage"].iloc[n])
            self.found.bad_actors.setdefault(name, {})[tags[n]] = own
        if (kept := fleet[~fleet["is_gone"]]).empty:
            return None
        self.found.components[name] = part = part | self._units(part, followed, kept)
        return part

    def _units(self, part: Part, followed: Followed, units: pd.DataFrame) -> Part:
        tags, ages = units["tag"].tolist(), units["age"] / self.unit
        if "restoration" in part:
            since = units["asset"].map(fitting.ages_since_overhaul(followed, self.unit))
            ages = since.where(ages.notna())
        found: Part = {"ages": [None if math.isnan(a) else rounded(a) for a in ages], "tags": tags}
        rates = zip(tags, units["relative_rate"].tolist(), strict=True)
        if unusual := {tag: float(f"{r:.3g}") for tag, r in rates if abs(r - 1) > _WORTH_KEEPING}:
            found["relative_rates"] = unusual
        if (usual := units["usual_use"].iloc[0]) > 0:
            uses = (float(f"{use:.3g}") for use in units["relative_use"])
            found["meter"] = {
                "unit": _plural(self.work.ledger.orders.meter_unit),
                "usual": rounded(usual * self.unit),
            }
            found["relative_use"] = dict(zip(tags, uses, strict=True))
        return found


def _plural(unit: str) -> str:
    return (unit if len(unit) < 3 or unit.endswith("s") else f"{unit}s")[:40]


def _figures(followed: Followed, unit: float) -> Part:
    repairs, services = followed.repairs / unit, followed.service_times / unit
    given = {
        "pm_downtime": len(services) and services.mean(),
        "pm_cost": followed.cost(PLANNED),
        "failure_cost": followed.cost(FAILURE),
    }
    part: Part = {"repair": estimate.repair_time(repairs)} if len(repairs) else {}
    return part | {name: rounded(value) for name, value in given.items() if value}


def _cost_errors(followed: Followed) -> Part:
    """A few costs may agree by chance, so their scatter leans on a usual one."""
    errors = {}
    for name, event in (("cost_error", FAILURE), ("pm_cost_error", PLANNED)):
        costs = followed.costs_of(event)
        if (costs := costs[costs >= 0]).sum() > 0:
            squares = ((costs / costs.mean() - 1) ** 2).sum() + 2 * _USUAL_SCATTER**2
            errors[name] = float(f"{math.sqrt(squares / (len(costs) + 1) / len(costs)):.2g}")
    return errors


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
    rest = [own for own in followed.values() if own.units["part"].iloc[0] == OTHER]
    if loose := sum(own.count(FAILURE) for own in rest):
        notes.append(f"Rare or unnamed, and so under '{OTHER}': {counted(loose, 'failure')}.")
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


def _about_practice(practice: Practice, found: Found, lapsed: list[str], units: Units) -> list[str]:
    notes, sources = [], dict[str, list[str]]()
    for kind in found.assets:
        sources.setdefault(practice.classes[kind].modes.source, []).append(kind)
    notes += [f"Split into failure modes by {how}: {listed(own)}." for how, own in sources.items()]
    for key, note in (
        ("meter", "Lives go by the meter, and due dates by each asset's recent use: {}."),
        ("restoration", "Repairs take away only part of the wear, until an overhaul: {}."),
    ):
        if names := [name for name, part in found.components.items() if key in part]:
            notes.append(note.format(listed(names)))
    if lapsed:
        notes.append(f"Not done for a long while, and so taken as stopped: {listed(lapsed)}.")
    if found.other_work_cost:
        cost = about(units, found.other_work_cost, 2)
        notes.append(f"Work with no rhythm is carried in every plan, at about {cost}.")
    return notes


def _summary(work: Work, found: Found) -> str:
    orders, jobs = work.orders, found.jobs or []
    failures = int((orders["event"] == FAILURE).sum())
    first, last = (spoken(str(day_of(moment))) for moment in (work.opens, work.closes))
    renewing = sum(job.get("task") in (Age.name, Block.name) for job in jobs)
    runs = f" The site runs {counted(len(jobs), 'recurring job')}, of which {renewing or 'none'} "
    runs += "renews a part." if renewing < 2 else "renew a part."
    return (
        f"{counted(len(orders), 'order')} on {counted(len(work.assets), 'asset')}, from {first} "
        f"to {last}: {failures:,} corrective and {len(orders) - failures:,} planned or other."
    ) + runs * bool(jobs)
