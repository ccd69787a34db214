"""Tables into a scenario: the records' components, the sheets' figures, and a start date."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import PurePath
from typing import Any

from analytics.analyses.calendar import FIRST_DATE, YEAR, spoken
from analytics.catalogue import validate
from analytics.compute import progress
from analytics.failure_data.readings.orders.keywords import Suggestion
from analytics.failure_data.readings.weighing import read_with, settled_key
from analytics.failure_data.verdict import TOO_FEW
from analytics.files.questions import Answers, Question
from analytics.files.spreadsheets import Table
from analytics.files.spreadsheets.units import CALENDAR_UNITS
from analytics.records.sheets.plant import (
    arrangement,
    diagram_of,
    is_sheet,
    read_sheets,
    usable,
)
from analytics.records.sheets.sheet import Loaded
from analytics.units import Units, counted, listed
from analytics.whole_plant import settings
from analytics.whole_plant.cost_gaps import about_costs, priced, service_times
from analytics.whole_plant.evidence import EARLY, pattern_of
from analytics.whole_plant.figures import rounded
from analytics.whole_plant.from_records import Found, from_lives, from_logs
from analytics.whole_plant.joining import joined

FRESH_DAYS = 31
"""Units are taken to have run on untouched since an export no older than this."""


@dataclass(frozen=True)
class Plant:
    """A scenario's data, with what the user should know of how it was made."""

    scenario: dict[str, Any]
    summary: str
    """What was read, and what it made."""
    notes: list[str]
    """What was assumed, left out or is missing."""
    accounts: list[str]
    """Each column's role, and each word's meaning."""
    suggestions: list[Suggestion]
    """Parts that the orders' descriptions name, if no column does."""
    source: dict[str, Any]
    """As JSON. Keep it with the plant: `update` needs it."""


def plant_from(
    tables: Sequence[Table], answers: Answers | None = None, today: date | None = None
) -> Plant:
    """`answers` are those about the whole plant. Each table has its own about itself."""
    answers, today = answers or {}, today or date.today()
    name = PurePath(tables[0].name).stem[:160] or "Plant"
    sheets = [table for table in tables if is_sheet(table)]
    loaded = read_sheets(sheets, answers.get("time-unit", ""))
    others = [table for table in tables if not any(table is sheet for sheet in sheets)]
    found, units = _from_records(others, loaded, answers, name, today)
    components, groups, notes = joined(found.components, loaded)
    components, left_out = usable(settings.with_costs(components, answers), tables[0].name)
    notes = [*found.notes, *loaded.notes, *notes, *left_out]
    if not units.time_unit:
        notes.append("No unit of time is named, so all times are taken to share one.")
    scenario: dict[str, Any] = {"analysis": "availability", "name": name}
    scenario |= {"time_unit": units.time_unit} | (
        {"currency": units.currency} if units.currency else {}
    )
    ages_on = found.until
    if found.until:
        start = max(today, found.until, FIRST_DATE)
        scenario |= {"analysis": "calendar", "start": str(start), "unknown_ages": "spread"}
        ages_on = start if (start - found.until).days <= FRESH_DAYS else found.until
        components = _older(components, (ages_on - found.until).days * (units.per_year or 0) / YEAR)
        notes = _about_ages(components, found.until, ages_on, start) + notes
        if ages_on < start:
            scenario["name"] += f" (ages as of {spoken(str(ages_on))})"
    notes += _about_gaps(components, is_from_records=bool(others))
    times = service_times({n: part for n, part in components.items() if n in found.components})
    components = priced(components, times)
    notes += about_costs(components, times) if others else []
    scenario["system"] = {"components": components} | diagram_of(list(components), groups)
    validate(scenario)
    source = {
        "scenario": scenario,
        "files": [table.name for table in tables],
        "answers": {topic: answer for topic, answer in answers.items() if topic != "until"},
        "service_times": times,
        "until": found.until and str(found.until),
        "ages_on": ages_on and str(ages_on),
    }
    summary = f"{found.summary} {arrangement(list(components), groups)}".strip()
    return Plant(scenario, summary, notes, found.accounts, found.suggestions, source)


def _from_records(
    tables: list[Table], sheets: Loaded, answers: Answers, name: str, today: date
) -> tuple[Found, Units]:
    family, keys = settings.family_of(answers), []
    for done, table in enumerate(tables):
        progress.report("Reading the columns", done, len(tables))
        keys.append(settled_key(table))
    logs = [key for key in keys if key.layout == "log"]
    readings = [read_with(key) for key in keys if key.layout != "log"]
    unit = sheets.units.time_unit or next((r.time_unit for r in readings if r.time_unit), "")
    unit = unit or "day" * bool(logs)
    has_times = any({"life", "repair", "pm_downtime"} & set(p) for p in sheets.components.values())
    if unit and has_times and not sheets.units.time_unit:
        reason = "the sheet names no unit of time. Which is it in?"
        raise Question("time-unit", reason, CALENDAR_UNITS, tables[0].name)
    units = Units(unit)
    found = from_logs(logs, answers, name, units, family, today) if logs else Found()
    for more in (from_lives(reading, units, family) for reading in readings):
        for part, given in more.components.items():
            if "life" in given and "life" in found.components.get(part, {}):
                more.notes.append(f"Two files give lives for {part}, and only one was used.")
            found.components[part] = given | found.components.get(part, {})
        found.summary = f"{found.summary} {more.summary}".strip()
        found.notes += more.notes
        found.accounts += more.accounts
    if len({sheets.units.currency, found.currency} - {""}) > 1:
        found.notes.append("The costs are in several currencies, and were not converted.")
    return found, Units(unit, answers.get("currency") or found.currency or sheets.units.currency)


def _older(components: dict[str, Any], time: float) -> dict[str, Any]:
    return {
        name: part | {"ages": [age if age is None else rounded(age + time) for age in part["ages"]]}
        if "ages" in part
        else part
        for name, part in components.items()
    }


def _about_ages(components: dict[str, Any], until: date, ages_on: date, start: date) -> list[str]:
    notes, ended = [], f"The records end on {spoken(str(until))}"
    if ages_on < start:
        notes.append(
            f"{ended}, long before the calendar starts. Ages are as they were then, since the work "
            "done later is not known. Load a newer export before trusting the first dates."
        )
    elif until < start:
        notes.append(f"{ended}. Every unit is taken to have run on since, with no work done.")
    if unknown := sum(part.get("ages", []).count(None) for part in components.values()):
        notes.append(
            f"The records give no age for {counted(unknown, 'unit')}. Unknown ages are taken to be "
            "spread over the service interval."
        )
    return notes


def _about_gaps(components: dict[str, Any], *, is_from_records: bool) -> list[str]:
    notes = []
    if instant := sum("repair" not in part for part in components.values()):
        notes.append(
            f"With no repair time, {counted(instant, 'component')} will cause no downtime."
        )
    if not is_from_records:
        return notes
    failures = {
        n: part["evidence"]["failures"] for n, part in components.items() if "evidence" in part
    }
    if few := [name for name, count in failures.items() if 0 < count < TOO_FEW]:
        notes.append(f"Weak evidence, with under {TOO_FEW} failures: {listed(few)}.")
    if none := [name for name, count in failures.items() if not count]:
        notes.append(f"With no failures, as if the first were about to come: {listed(none)}.")
    if early := [name for name in failures if pattern_of(components[name]) == EARLY]:
        notes.append(
            f"Failures come in bursts for {listed(early)}, which services would not prevent. Look "
            "for repairs that do not hold, or for several orders raised for one fault."
        )
    return notes
