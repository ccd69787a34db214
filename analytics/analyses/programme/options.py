"""What is open to each job, and what each option costs over the plausible lives."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from analytics.analyses.saving.lives import FEW_FAILURES, Lives, lattice, shuffled_lives, work_rates
from analytics.analyses.saving.prices import price_shifts
from analytics.analyses.saving.response import Response
from analytics.compute.arrays import Array, Mask
from analytics.model import MAIN_TASKS, Component, RecurringJob, SearchScenario, System
from analytics.model.tasks import NEVER, Age, Block, Inspect, MainTask, RunToFailure
from analytics.optimise.bounds import practical_intervals

LONGEST_STEP = 1.5
"""Times the ages that the records cover."""
_BLIND_STEP = 1.25
"""With too few failures to show wear, a sharp one may lie just beyond today's interval."""
_LATTICE = 233, 144
_NO_CHANGE = 0.08
_FEWEST_LIVES, _MOST_LIVES = 0.05, 6
_DAYS = (1, 2, 3, *range(7, 85, 7))
_MONTHS = (*range(3, 13), 14, 15, 16, 18, 20, 21, 24, 27, *range(30, 120, 6), *range(120, 601, 12))
_PLAIN_FIGURES, _FINER_FIGURES = (1, 2, 2.5, 5), (1.2, 1.5, 1.75, 3, 3.5, 4, 4.5, 6, 7, 8, 9)


class Hold(Enum):
    """Why a job's interval is not open to change."""

    NO_FAILURE_COST = auto()
    NO_SERVICE_COST = auto()
    MIXED = auto()
    NO_WEAR = auto()


class Subject(NamedTuple):
    """The components that one job is done to, by name and by row. It may have no `job` today."""

    names: list[str]
    rows: list[int]
    job: RecurringJob | None


@dataclass(frozen=True)
class Options:
    """The first is today's. Figures have a row a life, the fitted one first, and a column each."""

    subject: Subject
    tasks: list[str]
    intervals: Array
    is_practical: Mask
    costs: Array
    down: Array
    hold: Hold | None
    longest: float
    """That the evidence allows."""


def subjects_of(system: System, names: list[str]) -> Iterator[Subject]:
    rows, seen = {name: row for row, name in enumerate(names)}, set[str]()
    for name in (name for name in names if name not in seen):
        job = system.job_on.get(name)
        own = [other for other in job.components if other in rows] if job else [name]
        seen.update(own)
        yield Subject(own, [rows[other] for other in own], job)


def options_for(inputs: SearchScenario, today: Response) -> Iterator[Options]:
    normals, (prices, down) = lattice(*_LATTICE), today.margins()
    for subject in subjects_of(inputs.system, today.found.diagram.components):
        parts, first = [today.parts[row] for row in subject.rows], subject.rows[0]
        task, interval = today.tasks[first], float(today.intervals[first])
        hold = _hold(inputs, parts, prices[:, subject.rows], task)
        longest = _longest(subject.job, parts, task, interval)
        choices = [(type(task), np.array([interval]), np.array([True]))]
        choices += [] if hold else _choices(inputs, subject, parts, task, interval, longest)
        figures = np.zeros((2, 1, 1))
        for name, row, part in zip(subject.names, subject.rows, parts, strict=True):
            lives = shuffled_lives(name, part, normals if len(choices) > 1 else normals[:, :0])
            work = np.concatenate([_work(part, lives, t, at) for t, at, _ in choices], axis=2)
            work *= today.paces[row]
            look = (part.inspection_cost or 0) * today.found.diagram.units[row]
            weights = np.array([[*prices[:, row], look], [*down[:, row], 0]])
            own = np.tensordot(weights, work, 1)
            shifts = today.found.diagram.units[row] * price_shifts(name, part, work.shape[1])
            own[0] += (shifts[..., None] * work[:2]).sum(axis=0)
            figures = figures + own
        tasks = [kind.name for kind, intervals, _ in choices for _ in intervals]
        intervals, is_practical = (np.concatenate([own[n] for own in choices]) for n in (1, 2))
        costs, times = figures
        yield Options(subject, tasks, intervals, is_practical, costs, times, hold, longest)


def _hold(
    inputs: SearchScenario, parts: list[Component], prices: Array, today: MainTask
) -> Hold | None:
    """`prices` are those of a failure and of a service, with the plant's losses."""
    if today.is_idle and not (wears_out(parts) or parts[0].warning_time):
        return Hold.NO_WEAR
    if all(part.current_evidence and part.current_evidence.is_mixed for part in parts):
        return Hold.MIXED
    if not (prices[0].all() or inputs.min_availability):
        return Hold.NO_FAILURE_COST
    return None if any(part.pm_cost for part in parts) else Hold.NO_SERVICE_COST


def wears_out(parts: list[Component]) -> bool:
    return any(Age(part).can_help for part in parts)


def _longest(
    job: RecurringJob | None, parts: list[Component], task: MainTask, interval: float
) -> float:
    """Lives beyond the ages on record have not been seen, so go there a step at a time."""
    if job and (job.required or job.is_assumed):
        return interval
    limits = [interval * LONGEST_STEP]
    if task.on_dates and len(parts) == 1:  # by age, the busiest unit sets what has been seen
        limits[0] *= max([1, *(parts[0].relative_use or {}).values()])
    for evidence in filter(None, (part.current_evidence for part in parts)):
        if evidence.backtest and evidence.backtest.missed:
            limits.append(interval)
        if evidence.failures < FEW_FAILURES and len(parts) == 1:
            limits.append(limits[0] * _BLIND_STEP / LONGEST_STEP)
        if evidence.covered and not task.inspects:
            limits.append(evidence.covered * LONGEST_STEP)
    return min(limits)


def _choices(
    inputs: SearchScenario,
    subject: Subject,
    parts: list[Component],
    today: MainTask,
    interval: float,
    longest: float,
) -> Iterator[tuple[type[MainTask], Array, Mask]]:
    """A job for one mode goes by its age. One for several keeps to its dates, as they share it."""
    kinds = [MAIN_TASKS[name] for name in inputs.tasks_open_to(subject.names[0])]
    if len(parts) > 1 or (subject.job and subject.job.required):
        kinds = [Block if len(parts) > 1 and today.renews else type(today)]
    elif today.renews and today.on_dates and not _may_go_by_age(parts[0]):
        kinds = [type(today) if kind.renews else kind for kind in kinds]
    for kind in (kind for kind in dict.fromkeys(kinds) if not kind.is_idle):
        tasks = [kind(part) for part in parts]
        if kind.inspects and parts[0].inspection_cost is None and not today.inspects:
            continue
        intervals, is_practical = round_intervals(inputs, parts[0], by_use=not kind.on_dates)
        span = min(task.span for task in tasks)
        shortest = inputs.min_interval or max(task.shortest for task in tasks)
        if today.is_idle or kind.inspects != today.inspects:
            low, high = _FEWEST_LIVES * span, _MOST_LIVES * span
        else:
            low, high = _FEWEST_LIVES * min(span, longest), NEVER
        high = min(
            high, inputs.max_interval or NEVER, NEVER if kind.inspects > today.inspects else longest
        )
        is_open = (intervals >= max(low, shortest)) & (intervals <= high * (1 + 1e-3))
        if kind.work == today.work and not parts[0].meter and not inputs.allowed_intervals:
            is_open &= np.abs(intervals / interval - 1) > _NO_CHANGE
        if is_open.any():
            yield kind, intervals[is_open], is_practical[is_open]


def _may_go_by_age(part: Component) -> bool:
    """By age, a repair stands in for the job. Records must show that it does the job's work."""
    if part.meter or part.is_repaired_in_part or not part.current_evidence:
        return True
    return Age(part).can_help and part.failure_cost > part.pm_cost


def round_intervals(inputs: SearchScenario, part: Component, *, by_use: bool) -> tuple[Array, Mask]:
    """Those that a planner would write down, and which of them are the most usual."""
    if inputs.allowed_intervals:
        allowed = np.unique(inputs.allowed_intervals)
        return allowed, np.ones(len(allowed), bool)
    year, meter = inputs.labels.per_year, by_use and part.meter
    if meter or not year:
        powers = 10.0 ** np.arange(-4, 10)[:, None] / (meter.usual if meter else 1)
        usual, finer = ((powers * own).ravel() for own in (_PLAIN_FIGURES, _FINER_FIGURES))
    else:
        usual = np.array(list(practical_intervals(inputs.labels)))
        finer = np.r_[np.array(_DAYS) / 365, np.array(_MONTHS) / 12] * year
        finer = finer if year <= 12 else np.floor(finer * 365 / year + 1e-9) * year / 365
        finer = finer[np.abs(finer[:, None] / usual - 1).min(axis=1) > 0.03]
    intervals = np.sort(np.r_[usual, finer])
    return intervals, np.isin(intervals, usual)


def _work(part: Component, lives: Lives, task: type[MainTask], intervals: Array) -> Array:
    """Failures, services and inspections. These catch the same share of faults in any life."""
    if not task.inspects:
        work = work_rates(part, lives, task, intervals)
        return np.array([*work, 0 * work[0]])
    renewals = work_rates(part, lives, RunToFailure, np.array([NEVER]))[0]
    caught = 1 - (Inspect(part).rates(intervals)[-1] / renewals[0]).clip(0, 1)
    return np.array([renewals * (1 - caught), renewals * caught, 0 * renewals + 1 / intervals])
