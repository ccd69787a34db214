"""A calendar's jobs for other programs: a diary, a spreadsheet or a maintenance system."""

import datetime
import math
import re
import uuid
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, cast

from analytics.analyses.calendar.inputs import FIRST_DATE, CalendarInputs
from analytics.analyses.calendar.wording import work_in
from analytics.model.tasks import Routine
from analytics.model.timetable import HAIR
from analytics.records.tables.writing import Money, Sheet, as_csv, as_excel
from analytics.result import Result, table_rows
from analytics.scenario import compact_json
from analytics.units import Kind

_NAMESPACE = uuid.UUID("6f1d3c52-8a47-4f0e-9b35-2c7e5a90d4b1")
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f]")


class _Entry(NamedTuple):
    id: str
    title: str
    first_day: datetime.date
    last_day: datetime.date
    row: dict[str, Any]


def _jobs(result: Result) -> Iterator[_Entry]:
    """An id says which job of which unit, and not when: so a new date updates the old entry."""
    inputs = cast(CalendarInputs, result.scenario)
    classes, seen = set(inputs.system.classes.values()), Counter[str]()
    for row in table_rows(result.tables["jobs"]):
        identity = [inputs.site or "", row["component"], row["unit"], row["task"], row["number"]]
        if row["task"] == Routine.work or row["component"] in classes:
            identity.append(row.get("job", ""))
        key = compact_json(identity)
        seen[key] += 1
        key += str(seen[key]) if seen[key] > 1 else ""  # a site may give two jobs one name
        first = datetime.date.fromisoformat(row["date"])
        days = min(max(math.ceil(row["duration"] / inputs.day - HAIR), 1), inputs.horizon)
        title = f"{work_in(inputs.system, row)}: {row['unit']}"
        identifier = str(uuid.uuid5(_NAMESPACE, key))
        yield _Entry(identifier, title, first, first + datetime.timedelta(days - 1), row)


def _sheet(result: Result) -> Sheet:
    inputs = cast(CalendarInputs, result.scenario)
    header = ["Job id", "Date", "Last day", "Site", "Unit", "Component", "Task", "Description"]
    header += ["Stop", "Overdue", "In a shutdown", "Duration (hours)"]
    header += [inputs.labels.label("Cost", Kind.MONEY)]
    rows = (
        [
            *(job.id, job.first_day, job.last_day, inputs.site or ""),
            *(job.row[name] for name in ("unit", "component", "task")),
            *(job.title, job.row["stop"]),
            *("yes" if job.row[name] else "no" for name in ("overdue", "shutdown")),
            round(24 * job.row["duration"] / inputs.day, 3),
            Money(job.row["job_cost"], inputs.currency),
        ]
        for job in _jobs(result)
    )
    return Sheet("Jobs", header, rows)


def as_ics(result: Result) -> bytes:
    """All-day events, which no time zone can move to another date."""
    import icalendar

    inputs = cast(CalendarInputs, result.scenario)
    now = datetime.datetime.now(datetime.UTC).replace(microsecond=0)
    # Diaries take an event over the one that they hold only if its revision is higher.
    revision = max((now.date() - FIRST_DATE).days, 0) * 1440 + now.hour * 60 + now.minute
    diary = icalendar.Calendar()
    diary.add("prodid", "-//Overhaul//Maintenance calendar//EN")
    diary.add("version", "2.0")
    for job in _jobs(result):
        row, event = job.row, icalendar.Event()
        notes = [f"Component: {row['component']}", f"Stop {row['stop']}"]
        notes += [f"Cost: {inputs.labels.money(row['job_cost'])}"] * bool(row["job_cost"])
        notes += ["In a shutdown"] * row["shutdown"]
        event.add("uid", job.id)
        event.add("dtstamp", now)
        event.add("sequence", revision)
        event.add("dtstart", job.first_day)
        event.add("dtend", job.last_day + datetime.timedelta(1))
        event.add("transp", "TRANSPARENT")
        title = job.title + " (overdue)" * row["overdue"]
        texts = {"summary": title, "description": "\n".join(notes), "location": inputs.site}
        for name, text in texts.items():
            if text:
                event.add(name, _CONTROLS.sub(" ", text))
        diary.add_component(event)
    return diary.to_ical()


class Export(NamedTuple):
    title: str
    mime: str
    write: Callable[[Result], bytes]


EXPORTS = {
    ".ics": Export("Calendar", "text/calendar", as_ics),
    ".xlsx": Export(
        "Excel",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        lambda result: as_excel([_sheet(result)]),
    ),
    ".csv": Export("CSV", "text/csv", lambda result: as_csv(_sheet(result))),
}
