"""Every service, inspection and test, dated as if nothing fails."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.analyses.calendar.grouping import Due, Grouping
from analytics.analyses.calendar.inputs import MAX_JOBS, CalendarInputs
from analytics.analyses.calendar.turns import Turns
from analytics.compute.arrays import Array, Indices
from analytics.errors import ScenarioError
from analytics.model.timetable import HAIR, Unit

TASKS = ("service", "inspection", "test")
_NONE = np.zeros(0)


def whole_days(times: Array) -> Indices:
    return np.floor(times + HAIR).astype(int)


@dataclass(frozen=True)
class Schedule:
    """For each task, each unit's times. With `keeps_dates`, a failure does not move a service."""

    times: dict[str, dict[Unit, Array]]
    keeps_dates: bool = False
    idle_moves: Sequence[str] = ()

    def of(self, unit: Unit, task: str = "service") -> Array:
        return self.times[task].get(unit, _NONE)

    def stops(self) -> dict[int, list[Unit]]:
        """The units serviced on each day that has any."""
        stops = defaultdict(list)
        for unit, times in self.times["service"].items():
            for day in whole_days(times).tolist():
                stops[day].append(unit)
        return dict(sorted(stops.items()))

    def services(self) -> Iterator[tuple[Due, int]]:
        """Each service as it was due, with the day that it got."""
        for unit, times in self.times["service"].items():
            due = Due.first(unit)
            for time in times.tolist():
                yield due, math.floor(time + HAIR)
                due = Due.after(unit, time)


def schedule_of(inputs: CalendarInputs, units: list[Unit]) -> Schedule:
    serviced = [unit for unit in units if unit.is_serviced]
    can_share = inputs.setup_cost or any(u.stops_plant and u.stoppage_cost for u in serviced)
    keeps_dates = bool(inputs.shutdowns or (inputs.setup_cost is not None and can_share))
    _check(inputs, units, keeps_dates)
    if keeps_dates:
        services = Grouping(inputs, serviced, Turns(serviced)).services
    else:
        services = _when_due(serviced, inputs.horizon)
    times = {
        "service": {unit: np.array(dates, dtype=float) for unit, dates in services.items()},
        "inspection": {
            u: _inspections(u, inputs.horizon) for u in units if u.care.task == "inspect"
        },
        "test": tests_only(inputs, units).times["test"],
    }
    return Schedule(times, keeps_dates, _apply_moves(inputs, times))


def tests_only(inputs: CalendarInputs, units: list[Unit]) -> Schedule:
    tests = {}
    for unit in units:
        if interval := unit.care.test_interval:
            first = (unit.part.test_offset or 0) % interval or interval
            times = _every(first / unit.day, interval / unit.day, inputs.horizon)
            tests[unit] = times[unit.done["test"] :]
    return Schedule({"service": {}, "inspection": {}, "test": tests})


def _check(inputs: CalendarInputs, units: list[Unit], keeps_dates: bool) -> None:
    def jobs_of(unit: Unit) -> float:
        cycle = unit.interval + unit.days_out * unit.is_serviced
        return inputs.horizon * (1 / cycle + unit.day / (unit.care.test_interval or math.inf))

    if (jobs := sum(map(jobs_of, units))) > MAX_JOBS:
        reason = (
            f"would hold about {jobs:,.0f} jobs, and the limit is {MAX_JOBS:,}; take fewer years, "
            f"or a longer interval for {max(units, key=jobs_of).component}"
        )
        raise ScenarioError(reason, "years")
    for unit in (unit for unit in units if unit.is_serviced):
        if (inputs.setup_cost or 0) > unit.part.pm_cost:
            cost = inputs.labels.money(unit.part.pm_cost)
            reason = f"is part of each service's cost, so cannot exceed {unit.component}'s {cost}"
            raise ScenarioError(reason, "setup_cost")
        if keeps_dates and unit.interval < 1:
            reason = f"cannot give a day to {unit.component}, which is serviced more than daily"
            raise ScenarioError(reason, "shutdowns" if inputs.shutdowns else "setup_cost")


def _every(first: float, interval: float, horizon: int) -> Array:
    return first + interval * np.arange(max(math.ceil((horizon - HAIR - first) / interval), 0))


def _inspections(unit: Unit, horizon: int) -> Array:
    return _every(max(unit.first_inspection * unit.interval - unit.age, 0), unit.interval, horizon)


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


def _apply_moves(inputs: CalendarInputs, times: dict[str, dict[Unit, Array]]) -> list[str]:
    """Returns the dates that were to be moved, but have no job."""
    moves = {inputs.day_of(move.stop): move for move in inputs.moves or ()}
    used = set()
    for by_unit in times.values() if moves else ():
        for unit, own in by_unit.items():
            for number, day in enumerate(whole_days(own).tolist()):
                if day in moves:
                    own[number] = inputs.day_of(moves[day].to)
                    used.add(day)
            by_unit[unit] = np.unique(own[own < inputs.horizon])
    return [move.stop for day, move in moves.items() if day not in used]


def stop_cost(inputs: CalendarInputs, day: int, units: list[Unit], chances: Array) -> float:
    """The set-up and the plant's losses at one stop, each unit being serviced with its chance."""
    cost = (inputs.setup_cost or 0) * (1 - np.prod(1 - chances))
    if day in inputs.shutdown_days:
        return float(cost)
    running = 1.0  # the chance that no longer job has stopped the plant
    for unit, chance in sorted(
        zip(units, chances.tolist(), strict=True),
        key=lambda job: (not job[0].stops_plant, -job[0].days_out),
    ):
        cost += running * chance * unit.stoppage_cost
        running *= 1 - chance * unit.stops_plant
    return float(cost)


def grouping_saving(inputs: CalendarInputs, schedule: Schedule) -> float:
    """The set-ups and stoppages saved, less the cost of servicing early or late."""
    if not schedule.keeps_dates:
        return 0.0
    saving = -sum(due.shift_cost(day) for due, day in schedule.services())
    for day, units in schedule.stops().items():
        apart = sum((inputs.setup_cost or 0) + unit.stoppage_cost for unit in units)
        saving += apart - stop_cost(inputs, day, units, np.ones(len(units)))
    return saving


def job_table(inputs: CalendarInputs, schedule: Schedule) -> pd.DataFrame:
    """By date, and overdue work first. `number` counts a unit's jobs of one task."""
    runs = [(u, task, own) for task in TASKS for u, own in schedule.times[task].items()]
    counts = [len(own) for *_, own in runs]

    def each(values: Sequence[object], kind: type) -> Array:
        return np.repeat(np.array(values, dtype=kind), counts)

    times = np.concatenate([_NONE, *(own for *_, own in runs)])
    days = whole_days(times)
    numbers = np.arange(len(times)) - each(np.cumsum([0, *counts])[:-1].tolist(), int) + 1
    is_overdue = each([u.is_overdue and task == "service" for u, task, _ in runs], bool)
    is_overdue = is_overdue & (numbers == 1)
    table = pd.DataFrame(
        {
            "date": (np.datetime64(inputs.start) + days).astype(str),
            "time": times * inputs.day,
            "unit": each([unit.name for unit, *_ in runs], object),
            "component": each([unit.component for unit, *_ in runs], object),
            "task": each([task for _, task, _ in runs], object),
            "stop": np.unique(days, return_inverse=True)[1] + 1,
            "overdue": is_overdue,
            "shutdown": np.isin(days, inputs.shutdown_days),
            "number": numbers + each([unit.done[task] for unit, task, _ in runs], int),
            "duration": each([u.part.pm_downtime * (t == "service") for u, t, _ in runs], float),
            "job_cost": each([_price(unit, task) for unit, task, _ in runs], float),
        }
    )
    return table.iloc[np.lexsort((times, ~is_overdue, days))].reset_index(drop=True)


def _price(unit: Unit, task: str) -> float:
    part = unit.part
    return (part.pm_cost, part.inspection_cost, part.test_cost)[TASKS.index(task)] or 0.0
