"""The components that logs and tables of lifetimes show, with notes on how they were read."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np

from analytics.analyses.calendar.wording import spoken
from analytics.compute import progress
from analytics.errors import ScenarioError
from analytics.failure_data.fitting.families import FITTED, Family
from analytics.failure_data.into_system import conversion
from analytics.failure_data.readings import Event, Key, Reading, accounts
from analytics.failure_data.readings.evidence.patterns import DAY
from analytics.failure_data.readings.layouts.clock import seconds_in
from analytics.failure_data.readings.layouts.timeline import WHILE_DOWN
from analytics.failure_data.readings.odd_outcomes import check_overlaps
from analytics.failure_data.readings.orders.keywords import Suggestion, suggest_parts
from analytics.failure_data.readings.orders.log import Orders, read_orders
from analytics.failure_data.records import Records
from analytics.files.questions import Answers, Question
from analytics.files.spreadsheets.units import CALENDAR_UNITS
from analytics.units import Units, counted, listed
from analytics.whole_plant import figures
from analytics.whole_plant.figures import Seen, rounded
from analytics.whole_plant.logs.following import Follower, Record
from analytics.whole_plant.logs.history import History, components_of, day_of, history_of

_MANY = 0.1
_FEW_DAYS = 7 * DAY
"""Dates with no time of day make lives shorter than this look as though they wear."""


@dataclass
class Found:
    """`components` are plain data, whose ages are as of the day `until`."""

    components: dict[str, dict[str, Any]] = field(default_factory=dict)
    summary: str = ""
    notes: list[str] = field(default_factory=list)
    accounts: list[str] = field(default_factory=list)
    currency: str = ""
    until: date | None = None
    suggestions: list[Suggestion] = field(default_factory=list)


def from_logs(
    keys: Sequence[Key], answers: Answers, name: str, units: Units, family: Family, today: date
) -> Found:
    unit, logs = seconds_in(units.time_unit, "time_unit"), []
    for done, key in enumerate(keys):
        progress.report("Reading the orders", done, len(keys))
        logs.append(read_orders(key, is_alone=len(keys) == 1))
    history = history_of(logs, answers, name, today)
    _check_failures(logs)
    if not (components := components_of(history)):
        raise ScenarioError("no order has any of these words", "--part")
    follower, found = Follower(history, components), Found(until=day_of(history.closes))
    parts_of, irregular = Counter(asset for own in components.values() for asset in own), []
    for done, (component, assets) in enumerate(components.items()):
        progress.report("Fitting the components", done, len(components))
        record = follower.record_of(assets, keep_repeats=bool(answers.get("keep-duplicates")))
        if record.ages and record.watched > 0:
            tags = [a if parts_of[a] == 1 else f"{a} {component}"[:200] for a in record.ages]
            found.components[component] = _component(record, unit, family) | {"tags": tags}
            irregular += [component] * (
                record.services > 1 and "serviced_every" not in found.components[component]
            )
    if not found.components:
        raise ScenarioError("it shows no running time for any unit in service", keys[0].table.name)
    _tell(found, logs, history, follower)
    if irregular:
        found.notes.append(
            f"Planned work keeps to no interval for {listed(irregular)}, so today's practice is "
            "taken as running to failure, and that work is not in the budget."
        )
    if not any(key.get("component") for key in keys):
        is_work = history.orders["unmatched"] | (history.orders["event"] != Event.IGNORE)
        found.suggestions = suggest_parts(history.orders["text"][is_work].tolist())
    return found


def from_lives(reading: Reading, units: Units, family: Family) -> Found:
    """A table with no dated events. It shows the units only if it follows each through time."""
    found = Found(summary=reading.summary, accounts=accounts(reading))
    found.notes = reading.assumptions + [reading.omissions()] * bool(reading.left_out)
    key = reading.key
    is_followed = key.get("asset") and (key.fleet.recurs or key.layout in ("ages", "snapshots"))
    for name, extract in reading.extracts.items():
        part = found.components[name or reading.name] = {}
        if len(lives := extract.lives):
            factor = _factor(reading.time_unit, units, "time-unit", key)
            times = {column: vars(lives)[column] * factor for column in ("time", "entry", "since")}
            lives = Records(**vars(lives) | times)
            middle = np.where(np.isnan(lives.since), lives.time, (lives.since + lives.time) / 2)
            watched = float(lives.count @ (middle - lives.entry))
            seen = Seen(lives, int(lives.count @ lives.failed), watched)
            part |= figures.life_and_evidence(seen, family)
        if extract.repairs:
            factor = _factor(reading.repair_unit, units, "repair-unit", key)
            part["repair"] = figures.repair_time([time * factor for time in extract.repairs])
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


def _check_failures(logs: Sequence[Orders]) -> None:
    if any((log.rows.events == Event.FAILURE).any() for log in logs):
        return
    for rows in (log.rows for log in logs):
        if rows.has("status") and rows.usable.any() and not rows.key.told_words:
            raise rows.words_question(rows.usable, "no row is read as a failure, so ")


def _component(record: Record, unit: float, family: Family) -> dict[str, Any]:
    lengths, failed = np.array(record.lives, float).reshape(-1, 2).T
    lives = Records.of(lengths / unit, failed=failed)
    seen = Seen(lives, record.failures, record.watched / unit, record.services > 0, True)
    is_blurred = not (lengths % DAY).any() and record.watched < _FEW_DAYS * record.failures
    part = figures.life_and_evidence(seen, FITTED["exponential"] if is_blurred else family)
    if record.repairs:
        part["repair"] = figures.repair_time([time / unit for time in record.repairs])
    interval = figures.service_interval(record.runs)
    given = {
        "pm_downtime": record.service_times and np.mean(record.service_times) / unit,
        "pm_cost": record.pm_cost,
        "failure_cost": record.failure_cost,
        "serviced_every": interval and interval / unit,
    }
    part |= {name: rounded(value) for name, value in given.items() if value}
    return part | {"ages": [age and rounded(age / unit) for age in record.ages.values()]}


def _tell(found: Found, logs: Sequence[Orders], history: History, follower: Follower) -> None:
    orders = history.orders
    folded = orders.iloc[list(follower.folded)].assign(why=list(follower.folded.values()))
    for n, log in enumerate(logs):
        rows, reading = log.rows, log.reading
        overlaps = int(((folded["log"] == n) & (folded["why"] == WHILE_DOWN)).sum())
        check_overlaps(rows, overlaps, int(rows.usable.sum()))
        used = set(orders["line"][orders["log"] == n].tolist())
        reading.left_out = {line: why for line, why in rows.left_out.items() if line not in used}
        told = reading.assumptions + [reading.omissions()] * bool(reading.left_out)
        source = f"{rows.table.name}: " * (len(logs) > 1)
        found.notes += [source + note for note in rows.table.notes + told]
        found.accounts += [source + line for line in accounts(reading, log.costs.positions)]
    currencies = sorted({log.costs.currency for log in logs} - {""})
    if len(currencies) > 1:
        reason = f"the logs' costs are in several currencies ({listed(currencies)}); convert them"
        raise ScenarioError(reason, logs[0].rows.table.name)
    found.currency = "".join(currencies)
    found.summary = _summary(history)
    found.notes += history.notes
    if len(folded):
        found.notes.append(
            f"An order that starts with an earlier one on its unit, or during it, is part of the "
            f"same stop, and adds only its cost: {len(folded):,} in all."
        )
    costs = orders["cost"][orders["event"].isin([Event.FAILURE, Event.PLANNED])].dropna()
    if _MANY < (free := (costs == 0).mean()) < 1:
        found.notes.append(
            f"{free:.0%} of the orders cost 0. If that means not booked, the costs are too low."
        )
    if follower.gone:
        found.notes.append(f"No longer in service: {listed(sorted(follower.gone))}.")
    if silent := follower.silent:
        last = [f"{a} ({spoken(str(day_of(follower.windows[a][1])))})" for a in silent]
        found.notes.append(
            f"The orders stop early for {listed(last)}. Their lives are counted up to then, and "
            "their ages are not known. Remove any that has left the plant."
        )


def _summary(history: History) -> str:
    orders = history.orders
    events = orders["event"][~orders["unmatched"]].value_counts()
    kinds = {Event.FAILURE: "corrective", Event.PLANNED: "planned"}
    parts = [f"{events[event]:,} {kind}" for event, kind in kinds.items() if event in events]
    unmatched = int(orders["unmatched"].sum())
    rest = len(orders) - unmatched - sum(events.get(event, 0) for event in kinds)
    parts += [f"{unmatched:,} for none of the parts"] * bool(unmatched)
    parts += [f"{rest:,} that renew nothing, such as inspections"] * bool(rest)
    first, last = (spoken(str(day_of(moment))) for moment in (history.opens, history.closes))
    assets = counted(orders["asset"].nunique(), "asset")
    return (
        f"{counted(len(orders), 'order')} on {assets}, from {first} to {last}: {listed(parts)}. "
        "Each repair and each planned job is taken to leave the unit as good as new."
    )
