"""Bringing a plant to a start date. Callers say what day it is, so that no answer depends on it."""

import datetime
from collections.abc import Iterable, Mapping
from itertools import chain, repeat
from typing import Any, NamedTuple

from analytics.analyses.calendar.inputs import CalendarInputs
from analytics.analyses.calendar.wording import spoken
from analytics.errors import ScenarioError
from analytics.model import PLAN_INPUTS, Plan
from analytics.model.ages import numbered
from analytics.model.places import places_in
from analytics.model.system import System
from analytics.model.timetable import YEAR
from analytics.scenario import PLANT_INPUTS
from analytics.units import Units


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
        if rates := part.get("relative_rates"):  # they follow a tag that is retyped
            renamed = dict(zip(components[name].get("tags") or usual, tags, strict=False))
            part["relative_rates"] = {renamed.get(tag, tag): rate for tag, rate in rates.items()}
        components[name] = part | ({"tags": tags} if tags != usual else {})
    return {**data, "system": data["system"] | {"components": components}}


def time_run(record: UnitRecord, since: datetime.date, until: datetime.date, units: Units) -> float:
    """The running time that the unit gathers between two dates."""
    return float(f"{(until - since).days * record.pace * (units.per_year or YEAR) / YEAR:.6g}")


def brought_forward(
    inputs: CalendarInputs, start: datetime.date, plan: Plan | None = None
) -> dict[str, Any]:
    """The calendar from a later start: units are older, and tests keep the plan's dates."""
    before, day = datetime.date.fromisoformat(inputs.start), start.isoformat()
    renewed = {job.unit for job in inputs.done or () if job.task == "service"}

    def older(record: UnitRecord) -> UnitRecord:
        age = 0 if record.tag in renewed else record.age
        run = time_run(record, before, start, inputs.labels)
        return record._replace(age=None if age is None else age + run)

    data = with_records(inputs.to_dict(), map(older, unit_records(inputs.system)))
    tests = (plan or Plan()).tests
    for name, part in data["system"]["components"].items():
        if interval := tests[name].interval if name in tests else part.get("test_interval"):
            passed = (start - before).days * inputs.day
            part["test_offset"] = (part.get("test_offset", 0) - passed) % interval
    shutdowns = [date for date in inputs.shutdowns or () if date >= day]
    moves = [move for move in data.get("moves", ()) if move["to"] >= day]
    data |= {"start": day, "shutdowns": shutdowns or None, "moves": moves or None, "done": None}
    return {name: value for name, value in data.items() if value is not None}
