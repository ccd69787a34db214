"""What the files hold into a scenario: the records' components, the sheets' figures, a start."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from analytics.analyses.calendar import FIRST_DATE, MAX_JOBS, YEAR, Calendar, spoken
from analytics.analyses.programme import backtests
from analytics.catalogue import validate
from analytics.failure_data.estimate import rounded
from analytics.failure_data.verdict import TOO_FEW
from analytics.files.questions import Answers, Question
from analytics.model import MIXED, Component, CostGap
from analytics.model.editing.jobs import pruned
from analytics.records.books import Books, books_of
from analytics.records.lives import FAILURE, PLANNED, Work, work_in
from analytics.records.orders import Standing, State
from analytics.records.plant import costs
from analytics.records.plant.answers import Told, family_of
from analytics.records.plant.components import Found, from_lives, from_work
from analytics.records.plant.evidence import EARLY, pattern_of
from analytics.records.plant.files import Contents, File, contents_of, read_files
from analytics.records.plant.joining import joined, set_apart
from analytics.records.plant.sources import FORMAT, Source
from analytics.records.practice import practice_of
from analytics.records.readings import Suggestion, suggest_parts
from analytics.records.sheets.plant import arrangement, usable
from analytics.records.tables import Table
from analytics.records.vocabulary.units import CALENDAR_UNITS
from analytics.units import Units, counted, listed

FRESH_DAYS = 31
"""Units are taken to have run on untouched since an export no older than this."""
_MOST_DESCRIPTIONS = 50_000
_ROOM = 0.7
_UNDRAWN = "Records do not say which assets back each other up, so no diagram is drawn yet."


@dataclass(frozen=True)
class RecordedPlant:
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
    record: dict[str, Any]
    contents: Contents = field(compare=False, repr=False)
    books: Books | None = field(compare=False, repr=False)
    today: date

    @property
    def source(self) -> dict[str, Any]:
        """As JSON, with the orders. Keep it with the plant: `update` needs it."""
        return Source(self.record, self.contents.ledger).as_json()


def read_plant(
    files: Sequence[File], answers: Answers | None = None, today: date | None = None
) -> RecordedPlant:
    """Raises a `Question`, whose `path[0]` is the file's name, for what only the user can say."""
    return build(read_files(files, answers), today)


def plant_from(
    tables: Sequence[Table], answers: Answers | None = None, today: date | None = None
) -> RecordedPlant:
    """`answers` are those about the whole plant. Each table has its own about itself."""
    return build(contents_of(tables, Told(dict(answers or {}), {})), today)


def build(contents: Contents, today: date | None = None) -> RecordedPlant:
    answers, today, ledger = contents.told.answers, today or date.today(), contents.ledger
    work = work_in(ledger, answers, contents.name, today) if ledger else None
    found, units = _from_records(contents, work)
    has_records = bool(work or contents.lives)
    components, groups, notes = joined(found.components, found.assets, contents.sheets)
    components, left_out = usable(
        costs.with_costs(components, found.assets, answers), contents.files[0]
    )
    notes = [*contents.notes, *found.notes, *contents.sheets.notes, *notes, *left_out]
    if not units.time_unit:
        notes.append("No unit of time is named, so all times are taken to share one.")
    scenario: dict[str, Any] = {"analysis": "availability", "name": contents.name}
    scenario |= {"time_unit": units.time_unit}
    scenario |= {"currency": units.currency} if units.currency else {}
    ages_on, jobs, caveats = found.until, found.jobs, found.caveats
    if found.until:
        start = max(today, found.until, FIRST_DATE)
        scenario |= {"analysis": "calendar", "start": str(start), "unknown_ages": "spread"}
        ages_on = start if (start - found.until).days <= FRESH_DAYS else found.until
        passed = (ages_on - found.until).days * (units.per_year or 0) / YEAR
        components, jobs = _older(components, passed), [_waited(job, passed) for job in jobs or ()]
        caveats = _old_ages(found.until, ages_on, start) + caveats
        notes = caveats + _about_ages(components, found.until, ages_on, start) + notes
        scenario |= _years(jobs, units)
    notes += _about_gaps(components, is_from_records=has_records)
    system = {"components": components} | contents.sheets.diagram(list(components), groups)
    if assets := list(dict.fromkeys([*found.assets, *system.get("assets", ())])):
        system["assets"] = assets
    if jobs is None:
        system = pruned(system | contents.sheets.practice)
    else:
        more: dict[str, Any] = {"other_work_cost": found.other_work_cost}
        more |= {"diagram_assumed": not contents.sheets.drawn, "caveats": caveats}
        system |= {"jobs": jobs} | {key: value for key, value in more.items() if value}
    system, apart = _with_bad_actors_apart(system, found, notes)
    summary = [found.summary]
    if not contents.is_update:  # which keeps the diagram that the plant has
        has_backups = any(group.needed < group.quantity for group in groups.values())
        drawn = arrangement(list(components), groups, contents.sheets.assets | found.assets)
        summary.append(_UNDRAWN if system.get("diagram_assumed") and not has_backups else drawn)
    if apart:
        summary.append(f"Set apart, for failing most: {listed(list(apart.values()), 3)}.")
    notes += costs.about_costs(system["components"]) if has_records else []
    span = work.years * (units.per_year or 1) if work else 0
    if work and (gap := costs.cost_gap(work.spent + _unplaced(work, today), found.explained, span)):
        system["cost_gap"] = gap
        notes.insert(0, CostGap(**gap).sentence(Units.of(scenario)))
    if found.until and any(part.get("test_interval") for part in components.values()):
        scenario |= {"policy": MIXED, "choose_tests": True}
    scenario["system"] = system
    validate(scenario)
    record = {
        "format": FORMAT,
        "scenario": scenario,
        "name": contents.name,
        "files": contents.files,
        **Told.of(contents.told._asdict())._asdict(),
        "sheet_figures": {n.casefold(): list(p) for n, p in contents.sheets.components.items()},
        "bad_actors": apart,
        "tagged": found.tagged,
        "origins": found.origins,
        "splits": found.splits,
        "until": found.until and str(found.until),
        "ages_on": ages_on and str(ages_on),
    }
    accounts = contents.accounts + found.accounts
    books = books_of(ledger, today) if ledger else None
    parts = _suggestions(work, answers) if work else []
    said = " ".join(filter(None, summary))
    return RecordedPlant(scenario, said, notes, accounts, parts, record, contents, books, today)


def _from_records(contents: Contents, work: Work | None) -> tuple[Found, Units]:
    answers, sheets = contents.told.answers, contents.sheets
    unit = sheets.units.time_unit or next((r.time_unit for r in contents.lives if r.time_unit), "")
    unit = unit or ("day" if work else "")
    has_times = any({"life", "repair", "pm_downtime"} & set(p) for p in sheets.components.values())
    if unit and has_times and not sheets.units.time_unit:
        reason = "the sheet names no unit of time. Which is it in?"
        raise Question("time-unit", reason, CALENDAR_UNITS, contents.files[0])
    units, family, found = Units(unit), family_of(answers), Found()
    if work:
        practice, keep = practice_of(work, answers), bool(answers.get("keep-duplicates"))
        labels = Units(unit, answers.get("currency") or work.ledger.orders.currency)
        found = from_work(practice, labels, family, keep_repeats=keep)
    for more in (from_lives(reading, units, family) for reading in contents.lives):
        for part, given in more.components.items():
            if "life" in given and "life" in found.components.get(part, {}):
                more.notes.append(f"Two files give lives for {part}, and only one was used.")
            found.components[part] = given | found.components.get(part, {})
        found.summary = f"{found.summary} {more.summary}".strip()
        found.notes += more.notes
        found.accounts += more.accounts
    currency = work.ledger.orders.currency if work else ""
    if len({sheets.units.currency, currency} - {""}) > 1:
        found.notes.append("The costs are in several currencies, and were not converted.")
    return found, Units(unit, answers.get("currency") or currency or sheets.units.currency)


def backtest_of(work: Work, answers: Answers) -> pd.DataFrame:
    """That of the plant which these orders make. It is empty if they make none."""
    practice, keep = practice_of(work, answers), bool(answers.get("keep-duplicates"))
    parts = {}
    if work.closes > work.opens and (work.orders["event"] == FAILURE).any():
        found = from_work(practice, Units("day"), family_of(answers), keep_repeats=keep)
        parts = {name: Component(**part) for name, part in found.components.items()}
    return backtests.table_of(parts)


def _unplaced(work: Work, today: date) -> float:
    """Money that no life can explain: for work with no date, or on rows that could not be read."""
    ledger = work.ledger
    rows = ledger.rows
    is_lost = (rows["standing"] == Standing.UNREADABLE) & ~rows["state"].isin(
        [State.OPEN, State.CANCELLED]
    )
    undated = ledger.with_tasks("cost")[ledger.is_done(today) & rows["date"].isna().to_numpy()]
    return float(rows["cost"][is_lost].sum() + np.nansum(undated))


def _with_bad_actors_apart(
    system: dict[str, Any], found: Found, notes: list[str]
) -> tuple[dict[str, Any], dict[str, str]]:
    """Also the tag in each component that was made for one."""
    apart, staying = {}, []
    for name, lives in found.bad_actors.items():
        part = found.components.get(name, {})
        is_fitted = "evidence" in system["components"].get(name, {})
        for tag in (tag for tag in lives if is_fitted and tag in part["tags"]):
            if made := set_apart(system, tag, lives[tag]):
                system, apart[made.own] = made.system, tag
                found.origins |= {twin: found.origins[own] for own, twin in made.twins.items()}
            else:
                staying.append(tag)
    outcomes = {
        "Each is a component of its own, so that it does not set the others' interval.": [
            *apart.values()
        ],
        "That shows in their own risk, but not in their component's life or the budget.": staying,
    }
    notes += [
        f"Failing far more often than similar assets: {listed(list(tags))}. {outcome}"
        for outcome, tags in outcomes.items()
        if tags
    ]
    return system, apart


def _suggestions(work: Work, answers: Answers) -> list[Suggestion]:
    """Only where no column names the parts. A long log is sampled evenly."""
    orders, is_picked = work.orders, any(topic.startswith("part:") for topic in answers)
    if (orders["part"] != "").any() and not is_picked:
        return []
    at = orders.index[orders["unmatched"] | orders["event"].isin([FAILURE, PLANNED])]
    step = 1 + len(at) // _MOST_DESCRIPTIONS
    found = suggest_parts(work.ledger.rows["description"].take(at.to_numpy()[::step]).tolist())
    return [part._replace(orders=step * part.orders) for part in found]


def _older(components: dict[str, Any], time: float) -> dict[str, Any]:
    def older(part: dict[str, Any]) -> list[float | None]:
        uses = [part.get("relative_use", {}).get(tag, 1) for tag in part.get("tags", ())]
        ages = zip_longest(part["ages"], uses[: len(part["ages"])], fillvalue=1)
        return [age if age is None else rounded(age + time * use) for age, use in ages]

    return {n: p | {"ages": older(p)} if "ages" in p else p for n, p in components.items()}


def _waited(job: dict[str, Any], time: float) -> dict[str, Any]:
    since = {asset: rounded(age + time) for asset, age in job.get("since", {}).items()}
    return job | {"since": since} if since else job


def _years(jobs: list[dict[str, Any]], units: Units) -> dict[str, int]:
    """Fewer than usual, where the calendar could not list so much routine work."""
    yearly = sum(len(job.get("since", ())) / job["interval"] for job in jobs) * (
        units.per_year or 1
    )
    years = int(_ROOM * MAX_JOBS / max(yearly, 1))
    return {"years": max(years, 1)} if years < Calendar.model_fields["years"].default else {}


def _old_ages(until: date, ages_on: date, start: date) -> list[str]:
    caveat = (
        f"The records end on {spoken(str(until))}, long before the calendar starts. Ages are as "
        "they were then, since the work done later is not known. Load a newer export before "
        "trusting the first dates."
    )
    return [caveat] if ages_on < start else []


def _about_ages(components: dict[str, Any], until: date, ages_on: date, start: date) -> list[str]:
    notes, ended = [], f"The records end on {spoken(str(until))}"
    if until < start == ages_on:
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
