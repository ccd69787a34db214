"""Every service, inspection, test and routine job, dated as if nothing fails."""

import heapq
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.analyses.calendar.grouping import Due, Grouping
from analytics.analyses.calendar.inputs import MAX_JOBS, CalendarDates, CalendarInputs, day_in
from analytics.analyses.calendar.ticking import Tally, tally, ticks_on, title_of
from analytics.analyses.calendar.turns import Turns
from analytics.compute.arrays import Array
from analytics.compute.gc_pause import collection_paused
from analytics.errors import ScenarioError
from analytics.model import MAIN_TASKS, Job, Plan, System, SystemScenario
from analytics.model.ages import ages_of, assets_of, names_of
from analytics.model.diagram import Diagram
from analytics.model.places import places_in
from analytics.model.routine import visits
from analytics.model.tasks import NEVER, Age, Routine, RunToFailure, Test
from analytics.model.timetable import HAIR, Round, Timetable, Unit, repair_times, whole_days

Dates = CalendarInputs | CalendarDates


def timetable_of(
    scenario: SystemScenario, diagram: Diagram, plan: Plan, dates: Dates, horizon: int
) -> Timetable:
    system, day, done = plan.applied_to(scenario.system), day_in(scenario.labels), tally(dates.done)
    units = _units(system, diagram, plan, dates, day)
    serviced = [unit for unit in units if unit.is_serviced]
    can_share = dates.setup_cost or any(u.stops_plant and u.stoppage_cost for u in serviced)
    undated = Timetable(
        *(system, diagram, plan, units, day, horizon),
        setup_cost=dates.setup_cost or 0.0,
        shutdowns=dates.shutdown_days,
        keeps_dates=bool(dates.shutdowns or (dates.setup_cost is not None and can_share)),
    )
    _check(scenario, undated)
    if undated.keeps_dates:
        services = Grouping(undated, dates.max_interval, serviced, Turns(serviced)).services
    else:
        services = _when_due(serviced, horizon)
    times = {unit: np.array(own, dtype=float) for unit, own in services.items()}
    return _moved(replace(undated, services=times, rounds=list(_rounds(undated, done))), dates)


def neglected(timetable: Timetable, system: System, dates: Dates) -> Timetable:
    """With no planned work in `system` but its tests, without which a hidden failure stays so."""
    idle = timetable.neglected(system)
    return replace(idle, rounds=list(_rounds(idle, tally(dates.done))))


@collection_paused()
def _units(system: System, diagram: Diagram, plan: Plan, dates: Dates, day: float) -> list[Unit]:
    ages, names = ages_of(system, diagram), names_of(system, diagram)
    places, done, units = places_in(system, diagram), tally(dates.done), []
    assets, is_drawn = assets_of(system, diagram), system.is_drawn
    for component in diagram.components:
        part, job = system.components[component], plan.main_jobs.get(component)
        task, every = (MAIN_TASKS[job.task], job.interval) if job else (RunToFailure, NEVER)
        spread = task(part).usual_ages(every) if dates.unknown_ages == "spread" else 0.0
        shared = day, system.outage_cost, system.downtime_cost * day, repair_times(part.repair)
        own, title = task(part), title_of(system, plan, component)
        today = system.job_on.get(component) if task.on_dates else None
        each = zip(names[component], ages[component], places[component], strict=True)
        for number, (name, given, place) in enumerate(each):
            asset = assets[component][number]
            is_renewed = ticks_on(done, name, asset, Age.work, title)
            known = 0.0 if is_renewed else given
            since = None if is_renewed or not today else (today.since or {}).get(asset)
            place.is_vital &= is_drawn
            age = spread * (number + 0.5) / len(names[component]) if known is None else known
            age *= place.use if known is None and task.on_dates else 1
            skipped = ticks_on(done, name, asset, task.work, title) if task.inspects else 0
            about = name, component, part, place, own, every
            listing = asset, since and since / day
            units.append(Unit(*about, age, known is None, skipped, *shared, *listing))
    return units


def _round_of(timetable: Timetable, unit: Unit, times: Array, done: int) -> Round:
    """Of its service or inspection."""
    title = title_of(timetable.system, timetable.plan, unit.component)
    job = timetable.plan.main_jobs[unit.component]
    job = job if title == job.name else job.model_copy(update={"name": title})
    return Round(job, unit.asset, unit.component, times, unit.task.price, done)


def _rounds(timetable: Timetable, done: Tally) -> Iterator[Round]:
    plan, day, horizon = timetable.plan, timetable.day, timetable.horizon
    by_component: dict[str, list[Unit]] = {}
    for unit in timetable.units:
        by_component.setdefault(unit.component, []).append(unit)
        if unit.task.inspects:
            times = _every(unit.first_due, unit.interval, horizon)
            yield _round_of(timetable, unit, times, unit.skipped)
    for name, units in by_component.items():
        if interval := units[0].part.test_interval:
            job, test = plan.tests.get(name), Test(units[0].part)
            job = job or Job(task="test", interval=interval, components=[name])
            times = _every(test.due_in(0, interval) / day, interval / day, horizon)
            for unit in units:
                count = ticks_on(done, unit.name, unit.asset, Test.work, job.name)
                yield Round(job, unit.asset, name, times[count:], test.price, count)
    for job, asset, kind, interval, due_in in visits(plan, timetable.system, timetable.diagram):
        count = done[asset, Routine.work, job.name]
        times = _every(due_in / day, interval / day, horizon)[count:]
        yield Round(job, asset, kind, times, job.cost or 0.0, count)


def _check(scenario: SystemScenario, timetable: Timetable) -> None:
    units, span = timetable.units, timetable.horizon * timetable.day
    jobs = Counter[str]()
    for unit in units:
        cycle = unit.interval + unit.days_out * unit.is_serviced
        tests = span / (unit.part.test_interval or NEVER)
        jobs[unit.component] += round(timetable.horizon / cycle + tests)
    for visit in visits(timetable.plan, timetable.system, timetable.diagram):
        jobs[visit.job.name or Routine.title.lower()] += math.ceil(span / visit.interval)
    if jobs.total() > MAX_JOBS:
        reason = (
            f"would hold about {jobs.total():,} jobs, and the limit is {MAX_JOBS:,}; take fewer "
            f"years, or a longer interval for {jobs.most_common(1)[0][0]}"
        )
        raise ScenarioError(reason, "years")
    for unit in (unit for unit in units if unit.is_serviced):
        if timetable.setup_cost > unit.part.pm_cost:
            cost = scenario.labels.money(unit.part.pm_cost)
            reason = f"is part of each service's cost, so cannot exceed {unit.component}'s {cost}"
            raise ScenarioError(reason, "setup_cost")
        if timetable.keeps_dates and unit.interval < 1:
            reason = f"cannot give a day to {unit.component}, which is serviced more than daily"
            raise ScenarioError(reason, "shutdowns" if timetable.shutdowns else "setup_cost")


def _every(first: float, interval: float, horizon: int) -> Array:
    return first + interval * np.arange(max(math.ceil((horizon - HAIR - first) / interval), 0))


def _when_due(units: list[Unit], horizon: int) -> dict[Unit, list[float]]:
    """A service waits only for a backup to come back."""
    waiting = [unit for unit in units if unit.days_out and unit.place.seats and unit.interval >= 1]
    services = {u: _every(u.first_due, u.due_after(0), horizon).tolist() for u in units}
    services |= {unit: [] for unit in waiting}
    turns = Turns(waiting)
    queue = sorted((unit.first_due, -unit.age, number) for number, unit in enumerate(waiting))
    while queue:
        due, _, number = heapq.heappop(queue)
        unit = waiting[number]
        if (time := turns.next_free([unit], due, horizon)) < horizon - HAIR:
            turns.book(unit, time)
            services[unit].append(time)
            heapq.heappush(queue, (unit.due_after(time), 0.0, number))
    return services


def _moved(timetable: Timetable, dates: Dates) -> Timetable:
    if not (moves := {dates.day_of(move.stop): move for move in dates.moves or ()}):
        return timetable
    used = set()

    def moved(times: Array) -> Array:
        days = whole_days(times).tolist()
        used.update(days)
        pairs = zip(days, times.tolist(), strict=True)
        times = np.array([dates.day_of(moves[d].to) if d in moves else t for d, t in pairs], float)
        return np.unique(times[times < timetable.horizon])

    return replace(
        timetable,
        services={unit: moved(times) for unit, times in timetable.services.items()},
        rounds=[own._replace(times=moved(own.times)) for own in timetable.rounds],
        has_moves=True,
        idle_moves=[move.stop for day, move in moves.items() if day not in used],
    )


def as_due(timetable: Timetable) -> Iterator[tuple[Due, int]]:
    """Each service as it was due, with the day that it got."""
    for unit, times in timetable.services.items():
        due = Due.first(unit)
        for time in times.tolist():
            yield due, math.floor(time + HAIR)
            due = Due.after(unit, time)


def grouping_saving(timetable: Timetable) -> float:
    """The set-ups and stoppages saved, less the cost of servicing early or late."""
    if not timetable.keeps_dates:
        return 0.0
    saving = -sum(due.shift_cost(day) for due, day in as_due(timetable))
    for day, units in timetable.stops().items():
        apart = sum(timetable.setup_cost + unit.stoppage_cost for unit in units)
        saving += apart - timetable.stop_cost(day, units, np.ones(len(units)))
    return saving


def job_table(timetable: Timetable, dates: Dates) -> pd.DataFrame:
    """By date, and overdue work first. `number` counts a unit's jobs of one task."""
    done, rounds = tally(dates.done), []
    for unit, own_times in timetable.services.items():
        own = _round_of(timetable, unit, own_times, 0)
        count = ticks_on(done, unit.name, unit.asset, unit.task.work, own.job.name)
        rounds.append(own._replace(done=count))
    rounds += timetable.rounds
    counts = [len(own.times) for own in rounds]
    serviced = [*timetable.services, *[None] * len(timetable.rounds)]

    def each(values: Sequence[object], kind: type) -> Array:
        return np.repeat(np.array(values, dtype=kind), counts)

    times = np.concatenate([np.zeros(0), *(own.times for own in rounds)])
    days = whole_days(times)
    numbers = np.arange(len(times)) - each(np.cumsum([0, *counts])[:-1].tolist(), int) + 1
    is_overdue = each([bool(unit and unit.is_overdue) for unit in serviced], bool) & (numbers == 1)
    table = pd.DataFrame(
        {
            "date": (np.datetime64(dates.start) + days).astype(str),
            "time": times * timetable.day,
            "unit": each([own.asset for own in rounds], object),
            "component": each([own.component for own in rounds], object),
            "task": each([own.job.kind.work for own in rounds], object),
            "stop": np.unique(days, return_inverse=True)[1] + 1,
            "overdue": is_overdue,
            "shutdown": np.isin(days, timetable.shutdowns),
            "number": numbers + each([own.done for own in rounds], int),
            "duration": each([unit.part.pm_downtime if unit else 0 for unit in serviced], float),
            "job_cost": each([own.price for own in rounds], float),
        }
    )
    if any(own.job.name for own in rounds):
        table["job"] = each([own.job.name or "" for own in rounds], object)
    table = table.iloc[np.lexsort((times, ~is_overdue, days))].reset_index(drop=True)
    return _one_row_a_job(table, timetable.system) if "job" in table else table


def _one_row_a_job(table: pd.DataFrame, system: System) -> pd.DataFrame:
    """A job that renews several modes of an asset is listed once, under the asset's class."""
    keys = ["stop", "unit", "job"]
    modes = table[table["component"].isin(system.classes) & (table["job"] != "")]
    modes = modes[(modes["task"] == Age.work) & modes.duplicated(keys, keep=False)]
    if modes.empty:
        return table
    for column in ("duration", "job_cost"):
        table.loc[modes.index, column] = modes.groupby(keys)[column].transform("sum")
    table.loc[modes.index, "component"] = modes["component"].map(system.classes)
    return table.drop(modes.index[modes.duplicated(keys)]).reset_index(drop=True)
