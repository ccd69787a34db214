"""Bringing a plant to a start date. Callers say what day it is, so that no answer depends on it."""

import datetime
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, repeat
from typing import Any, NamedTuple

from analytics.analyses.calendar.inputs import CalendarInputs
from analytics.analyses.calendar.ticking import serviced_units, tally
from analytics.errors import ScenarioError
from analytics.model import PLAN_INPUTS, Plan
from analytics.model.ages import assets_of, numbered
from analytics.model.places import places_in
from analytics.model.routine import visits
from analytics.model.system import System
from analytics.model.tasks import Routine
from analytics.model.timetable import HAIR, YEAR
from analytics.scenario import PLANT_INPUTS
from analytics.units import Units, spoken


def as_calendar(data: Mapping[str, Any], today: datetime.date) -> dict[str, Any]:
    """Any scenario with a system, as a calendar from today. Any plan goes along with it."""
    if data["analysis"] == "calendar":
        return dict(data)
    if "system" not in data:
        raise ScenarioError(
            f"{data['analysis']} has no system to draw up a calendar for", "analysis"
        )
    kept = (*PLANT_INPUTS, *(PLAN_INPUTS if data["analysis"] == "preventive" else ["plan"]))
    own = {"analysis": "calendar", "start": today.isoformat()}
    return {name: data[name] for name in kept if name in data} | own


def staleness(start: str, today: datetime.date) -> str:
    if start >= today.isoformat():
        return ""
    return (
        f"start: {spoken(start)} has passed, and the ages are as of that day. For today's work, "
        "set a new start and bring the ages up to date."
    )


class UnitRecord(NamedTuple):
    """What a planner enters for one unit. `pace` is its running time over calendar time."""

    component: str
    tag: str
    age: float | None
    pace: float


def unit_records(system: System) -> list[UnitRecord]:
    """A record for every unit, even if the ages and tags given are too few or too many."""
    diagram = system.diagram()
    places, records = places_in(system, diagram), []
    for name in diagram.components:
        part, usual = system.components[name], numbered(name, len(places[name]))
        tags = [*(part.tags or ()), *usual[len(part.tags or ()) :]]
        ages = chain(part.ages or (), repeat(None))
        for place, tag, age in zip(places[name], tags, ages, strict=False):
            records.append(UnitRecord(name, tag, age, place.pace * place.use))
    return records


def with_records(data: Mapping[str, Any], records: Iterable[UnitRecord]) -> dict[str, Any]:
    """Ages and tags are left out where they say nothing."""
    by_component: dict[str, list[UnitRecord]] = {}
    for record in records:
        by_component.setdefault(record.component, []).append(record)
    components = dict(data["system"]["components"])
    for name, own in by_component.items():
        usual, ages = numbered(name, len(own)), [record.age for record in own]
        tags = [record.tag.strip() or tag for record, tag in zip(own, usual, strict=True)]
        part = {k: v for k, v in components[name].items() if k not in ("ages", "tags")}
        part |= {"ages": ages} if any(age is not None for age in ages) else {}
        renamed = dict(zip(components[name].get("tags") or usual, tags, strict=False))
        for field in part.keys() & {"relative_rates", "relative_use"}:  # they follow a retyped tag
            part[field] = {renamed.get(tag, tag): by for tag, by in (part[field] or {}).items()}
        is_tagged = tags != usual or part.get("relative_use")
        components[name] = part | ({"tags": tags} if is_tagged else {})
    return {**data, "system": data["system"] | {"components": components}}


def with_edits(
    data: Mapping[str, Any], system: System, edited: Sequence[UnitRecord]
) -> dict[str, Any]:
    """As `with_records`, for the `unit_records` of `system`. Its jobs and ticks follow them."""
    changed, records = with_records(data, edited), unit_records(system)
    parts = changed["system"]["components"]
    retagged = system.changed({name: {"tags": part.get("tags")} for name, part in parts.items()})
    assets = _assets(retagged)
    names = {old.tag: new.tag.strip() or old.tag for old, new in zip(records, edited, strict=True)}
    names |= dict(zip(_assets(system), assets, strict=True))
    jobs = [_renamed(job, names) for job in changed["system"].get("jobs") or ()]
    waits = {
        (new.component, asset): new.age / new.pace
        for new, asset in zip(edited, assets, strict=True)
        if new.age is not None
    }
    aged = [
        (n.component, a) for o, n, a in zip(records, edited, assets, strict=True) if o.age != n.age
    ]
    for job, own in zip(jobs, system.jobs or (), strict=True):
        for asset in {a for name, a in aged if own.kind.renews and name in own.components}:
            # A repair renews one mode, so it is the oldest that dates the job.
            known = [waits[name, asset] for name in own.components if (name, asset) in waits]
            if job.get("since", {}).pop(asset, None) is not None and known:
                job["since"][asset] = _rounded(max(known))
    if jobs:
        changed["system"] |= {"jobs": jobs}
    if done := changed.get("done"):
        changed["done"] = [job | {"unit": names.get(job["unit"], job["unit"])} for job in done]
    return changed


def _assets(system: System) -> list[str]:
    """The asset of each of its `unit_records`."""
    diagram = system.diagram()
    assets = assets_of(system, diagram)
    return [asset for name in diagram.components for asset in assets[name]]


def _renamed(job: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, Any]:
    own = {name: value for name, value in job.items() if value is not None}
    if "since" in own:
        own["since"] = {names.get(tag, tag): time for tag, time in own["since"].items()}
    if "only" in own:
        own["only"] = [names.get(tag, tag) for tag in own["only"]]
    return own


def _rounded(time: float) -> float:
    return float(f"{time:.6g}")


def time_run(record: UnitRecord, since: datetime.date, until: datetime.date, units: Units) -> float:
    """The running time that the unit gathers between two dates."""
    return _rounded((until - since).days * record.pace * (units.per_year or YEAR) / YEAR)


def brought_forward(
    inputs: CalendarInputs, start: datetime.date, plan: Plan | None = None
) -> dict[str, Any]:
    """The calendar from a later start: units are older, and tests keep the plan's dates."""
    before, day = datetime.date.fromisoformat(inputs.start), start.isoformat()
    system, passed = inputs.system, (start - before).days * inputs.day
    renewed = serviced_units(system, plan or Plan.today(system), tally(inputs.done))

    def older(record: UnitRecord, asset: str) -> UnitRecord:
        age = 0 if (record.component, asset) in renewed else record.age
        run = time_run(record, before, start, inputs.labels)
        return record._replace(age=None if age is None else age + run)

    data = with_records(inputs.to_dict(), map(older, unit_records(system), _assets(system)))
    since = _since_routine_work(inputs, passed)
    for job, own in zip(data["system"].get("jobs", ()), system.jobs or (), strict=True):
        if own.kind is Routine:
            job["since"] = since.get(id(own), {})
        elif own.since:
            job["since"] = {
                asset: _rounded(
                    passed + time * any((n, asset) not in renewed for n in own.components)
                )
                for asset, time in own.since.items()
            }
    tests = (plan or Plan()).tests
    for name, part in data["system"]["components"].items():
        if interval := tests[name].interval if name in tests else part.get("test_interval"):
            part["test_offset"] = (part.get("test_offset", 0) - passed) % interval
    shutdowns = [date for date in inputs.shutdowns or () if date >= day]
    moves = [move for move in data.get("moves", ()) if move["to"] >= day]
    data |= {"start": day, "shutdowns": shutdowns or None, "moves": moves or None, "done": None}
    return {name: value for name, value in data.items() if value is not None}


def _since_routine_work(inputs: CalendarInputs, passed: float) -> dict[int, dict[str, float]]:
    """By each job's identity and its assets. Rounds go on, but required work waits for its tick."""
    done, since = tally(inputs.done), dict[int, dict[str, float]]()
    for job, asset, _, interval, due_in in visits(Plan(), inputs.system, inputs.system.diagram()):
        rounds = done[asset, Routine.work, job.name]
        if not getattr(job, "required", None):
            rounds = max(rounds, math.ceil((passed - due_in) / interval - HAIR))
        waited = passed - due_in - (rounds - 1) * interval
        since.setdefault(id(job), {})[asset] = _rounded(max(waited, 0))
    return since
