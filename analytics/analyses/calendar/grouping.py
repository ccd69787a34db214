"""Services gathered into stops, after Wildeman, Dekker and Smit (1997).

Jobs that fall due one after another are split into groups by dynamic programming. Its state is the
date of the last group, so the work grows with jobs times days, and not with the square of the jobs.
"""

import heapq
import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from analytics.analyses.calendar.turns import Turns
from analytics.compute.arrays import Array
from analytics.compute.gc_pause import collection_paused
from analytics.model.timetable import HAIR, Timetable, Unit


class Due(NamedTuple):
    """A unit's next service. It was last known to be sound on day `since`, at `age`."""

    unit: Unit
    day: int
    since: float
    age: float

    @classmethod
    def first(cls, unit: Unit) -> Self:
        return cls(unit, math.floor(unit.first_due + HAIR), 0.0, unit.age)

    @classmethod
    def after(cls, unit: Unit, service: float) -> Self:
        return cls(unit, math.floor(unit.due_after(service) + HAIR), service + unit.days_out, 0.0)

    @property
    def earliest(self) -> int:
        """Any sooner, the unit would be skipped as too young."""
        wait = max(self.unit.interval / 2 - self.age, 0)
        return min(math.ceil(self.since + wait - HAIR), self.day)

    def day_aged(self, age: float) -> float:
        return self.since + age - self.age

    def shift_costs(self, first: int, last: int) -> Array:
        """For each day from `first` to `last`: the change in [cp R + cf F − φ ∫R] / R(age)."""
        low, high = min(first, self.day), max(last, self.day)
        ages = np.maximum(np.arange(low - 1.0, high + 1) + (self.age - self.since), self.age)
        ages[0] = self.age
        hazards = self.unit.hazard_by(ages)
        ages, hazards = ages[1:], hazards[1:] - hazards[0]
        service, failure, rate = _prices(self.unit)
        if self.unit.task.leaves_wear:
            costs = failure * hazards - rate * ages
        else:
            sound = np.exp(-hazards)
            costs = (service - failure + rate / 2) * sound - rate * sound.cumsum()
        return costs[first - low : last - low + 1] - costs[self.day - low]

    def shift_cost(self, day: int) -> float:
        return 0.0 if day == self.day else float(self.shift_costs(day, day)[0])


@lru_cache(maxsize=16_384)
def _prices(unit: Unit) -> tuple[float, float, float]:
    """Of a service, of a failure, and of a day in the long run, each with the plant's losses."""
    part, place = unit.part, unit.place
    repair = part.mean_repair / unit.day
    lost = max(place.loss, place.importance) * unit.downtime_cost * repair
    failure = part.failure_cost + place.importance * unit.outage_cost + lost
    service = part.pm_cost + unit.stoppage_cost
    hazard = float(unit.hazard_by(unit.interval))
    if unit.task.leaves_wear:
        failures, services, running = hazard, 1.0, unit.interval
    else:
        failures, services = -math.expm1(-hazard), math.exp(-hazard)
        running = float(part.life.limited_mean(unit.interval * unit.ageing)) / unit.ageing
    length = running + failures * repair + services * unit.days_out
    return service, failure, (failure * failures + service * services) / length


_MOST_LENGTHS = 4
_NUDGE = 1e-9  # of a service's cost, for each day: where nothing else decides, the due date does


class _Priced(NamedTuple):
    """`costs` are those of doing it on each day from `first` on."""

    due: Due
    first: int
    costs: Array

    @property
    def days(self) -> slice:
        return slice(self.first, self.first + len(self.costs))


class _Group(NamedTuple):
    jobs: list[_Priced]
    stops_plant: bool


class Grouping:
    """`services` holds each unit's dates, and grows as the calendar rolls forward."""

    @collection_paused()
    def __init__(
        self, undated: Timetable, longest: float | None, units: list[Unit], turns: Turns
    ) -> None:
        self._longest, self._turns, self._horizon = longest or math.inf, turns, undated.horizon
        self._shutdowns = list(undated.shutdowns)
        self._is_shutdown = np.isin(np.arange(self._horizon), self._shutdowns)
        self._setup = np.full(self._horizon, undated.setup_cost)
        self.services: dict[Unit, list[float]] = {unit: [] for unit in units}
        self._order = {unit: number for number, unit in enumerate(units)}
        self._queue: list[tuple[int, list[int], int, Due]] = []
        for unit in units:
            self._enqueue(self._through_shutdowns(Due.first(unit)))
        while self._queue:
            jobs = [self._priced(due) for due in self._next_round()]
            groups = self._best_groups(jobs)
            # The last group may yet be joined by jobs that lie beyond this round.
            if self._queue and len(groups) > 1:
                for job in groups.pop().jobs:
                    self._enqueue(job.due)
            for group in groups:
                day = self._date(group)
                for job in group.jobs:
                    self._enqueue(self._book(job.due.unit, day))

    def _through_shutdowns(self, due: Due) -> Due:
        """Book a vital unit into shutdowns for as long as they last."""
        days = self._shutdowns if due.unit.place.is_vital else []
        while days and due.day <= days[-1] and due.earliest < self._horizon:
            allowed = [day for day in days if day >= due.earliest]
            before = [day for day in allowed if day < due.day][-1:]
            after = next(day for day in allowed if day >= due.day)
            choices = before if before and after > self._deadline(due) else [*before, after]
            due = self._book(due.unit, min(choices, key=due.shift_cost))
        return due

    def _deadline(self, due: Due) -> float:
        return due.day_aged(self._longest / due.unit.ageing)

    def _book(self, unit: Unit, day: int) -> Due:
        if day < self._horizon:
            self.services[unit].append(day)
            self._turns.book(unit, day)
            self._setup[day] = 0
        return Due.after(unit, day)

    def _enqueue(self, due: Due) -> None:
        """Among jobs due on one day, first members come before second ones, and so can share."""
        if due.day < self._horizon:
            seats = list(due.unit.place.seats.values())
            heapq.heappush(self._queue, (due.day, seats, self._order[due.unit], due))

    def _next_round(self) -> Iterator[Due]:
        """The next jobs, until they lie nearer to some unit's following service than to this."""
        end = math.inf
        while self._queue and self._queue[0][0] <= end:
            due = heapq.heappop(self._queue)[-1]
            if due.unit.due_after(due.day) < self._horizon:
                end = min(end, due.day + due.unit.interval / 2)
            yield due

    def _priced(self, due: Due) -> _Priced:
        unit, first = due.unit, due.earliest
        last = min(due.day + unit.interval / 2, self._deadline(due), self._horizon - 1)
        last = due.day if due.age > unit.interval else max(int(last), due.day)
        if unit.place.is_vital and self._shutdowns:
            first = max(first, self._shutdowns[-1])
        # An interval that was set, or that meets a target, is not to be undone for its own gain.
        costs = np.abs(due.shift_costs(first, last))
        costs += _NUDGE * (unit.part.pm_cost or 1) * np.abs(np.arange(first, last + 1) - due.day)
        if not unit.stops_plant:
            costs -= unit.stoppage_cost * self._is_shutdown[first : last + 1]
        return _Priced(due, first, costs)

    def _stop_costs(self, unit: Unit, days: slice) -> Array:
        """Of a stop on each day, if `unit` is the one that keeps the plant down longest."""
        return self._setup[days] + unit.stoppage_cost * ~self._is_shutdown[days]

    def _best_groups(self, jobs: list[_Priced]) -> list[_Group]:
        """A row of the state is for stops of one length. In row 0 the plant keeps running."""
        span = slice(min(job.first for job in jobs), max(job.days.stop for job in jobs))
        units = [job.due.unit for job in jobs]
        lengths = _stop_lengths(units)
        stopped = [self._stop_costs(unit, span) for unit in lengths] or [self._setup[span]]
        opening = np.array([self._setup[span], *stopped])
        # Backups share a stop only if the plant is down anyway: for a shutdown, or a vital job.
        is_excused = self._is_shutdown[span] | (np.arange(len(opening)) == 0)[:, None]
        cost = np.full((2, *opening.shape), np.inf)  # of groups that lack the excuse, and have it
        begin = np.zeros(cost.shape, dtype=np.int32)
        fresh = np.array([opening, np.where(is_excused, opening, np.inf)])
        best, choices = [0.0], []
        company = self._turns.earliest_company(units)
        for number, (job, unit) in enumerate(zip(jobs, units, strict=True)):
            restart = fresh + best[-1]
            begin[restart < cost] = number
            np.minimum(cost, restart, out=cost)
            if number and company[number] > company[number - 1]:
                rivals = range(company[number], number + 1)
                cost[1, 0], begin[1, 0] = _reopened(jobs, rivals, best, opening[0], span)
            if unit.stops_plant:
                np.copyto(begin[1], begin[0], where=cost[0] < cost[1])
                cost[1] = cost.min(axis=0)
                cost[:, : 1 + sum(other.days_out < unit.days_out for other in lengths)] = np.inf
            cost += _over(job, span)
            row, day = divmod(int(cost[1].argmin()), opening.shape[1])
            best.append(float(cost[1, row, day]))
            choices.append((int(begin[1, row, day]), row > 0))
        groups, end = [], len(jobs)
        while end:
            first, stops_plant = choices[end - 1]
            groups.append(_Group(jobs[first:end], stops_plant))
            end = first
        return groups[::-1]

    def _date(self, group: _Group) -> int:
        """Its cheapest day on which no backup of its units is out."""
        jobs, units = group.jobs, [job.due.unit for job in group.jobs]
        span = slice(max(job.first for job in jobs), min(job.days.stop for job in jobs))
        costs = sum((_over(job, span) for job in jobs), np.zeros(span.stop - span.start))
        if vital := [unit for unit in units if unit.stops_plant]:
            costs += self._stop_costs(max(vital, key=lambda unit: unit.days_out), span)
            return span.start + int(costs.argmin())
        costs += self._setup[span]
        for day in (span.start + costs.argsort(kind="stable")).tolist():
            if self._is_shutdown[day] or (
                not group.stops_plant and self._turns.is_free(units, day)
            ):
                return day
        return int(self._turns.next_free(units, span.stop, self._horizon))


def _stop_lengths(units: list[Unit]) -> list[Unit]:
    """A unit for each length of plant stop, shortest first. Many lengths are rounded up to few."""
    by_length = {unit.days_out: unit for unit in units if unit.stops_plant}
    ordered = [by_length[length] for length in sorted(by_length)]
    return ordered[:: -math.ceil(len(ordered) / _MOST_LENGTHS) or 1][::-1]


def _over(job: _Priced, span: slice) -> Array:
    """The job's cost on each day of `span`: infinite where it may not fall."""
    costs = np.full(span.stop - span.start, np.inf)
    low, high = max(job.first, span.start), min(job.days.stop, span.stop)
    costs[low - span.start : high - span.start] = job.costs[low - job.first : high - job.first]
    return costs


def _reopened(
    jobs: list[_Priced], starts: range, best: list[float], opening: Array, span: slice
) -> tuple[Array, Array]:
    """The state of a running plant's last group, now that it may begin only at one of `starts`."""
    cost, begin = np.full(len(opening), np.inf), np.zeros(len(opening))
    for number in starts:
        restart = opening + best[number]
        begin[restart < cost] = number
        np.minimum(cost, restart, out=cost)
        if number != starts[-1]:
            cost += _over(jobs[number], span)
    return cost, begin
