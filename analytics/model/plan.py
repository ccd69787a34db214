"""A plan is a list of jobs. A result carries one, and any question about a plant takes it back.

>>> plan = Plan(jobs=[Job(task="block", interval=180, components=["belt", "seal"], cost=90)])
>>> plan.main_jobs["seal"].interval, plan.main_jobs["seal"].cost
(180.0, 45.0)
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Annotated, Literal, Self, cast

import numpy as np
from pydantic import Field, model_validator

from analytics.compute.arrays import Array
from analytics.errors import ScenarioError
from analytics.fields import Model, Name
from analytics.model.blocks import MAX_UNITS
from analytics.model.jobs import Job, check_components, check_each_once
from analytics.model.system import System
from analytics.model.tasks import (
    MAIN_TASKS,
    NEVER,
    Age,
    Routine,
    RunToFailure,
    TaskName,
    Test,
)

Schedule = Annotated[
    Literal["staggered", "together", "spread"],
    Field(
        title="Schedule",
        description="For services on set dates. Staggered: each unit has dates of its own, at "
        "random. Together: one shutdown for all. Spread: a component's units take turns.",
    ),
]
TODAY = "today's practice"


class Plan(Model):
    """A component with no main task runs to failure. One with no test job is tested as given."""

    jobs: list[Job] = Field(
        [], max_length=3 * MAX_UNITS, title="Jobs", description="The planned work."
    )
    schedule: Schedule = "staggered"
    name: Name | None = Field(
        None, title="Name", description="What answers call this plan, such as the 2027 programme."
    )

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        check_each_once(self.jobs)
        return self

    @classmethod
    def today(cls, system: System) -> "Plan":
        """What the site does now: services, inspections and tests. Routine work is in any plan."""
        jobs, parts = [], system.components
        for name, part in parts.items():
            if own := system.job_on.get(name):
                is_alone = len(own.components) == 1 and own.kind.renews
                interval = (is_alone and part.serviced_every) or own.interval
                cost = own.cost and own.cost / len(own.components)
                jobs.append(_job(None, own.task, name, interval).model_copy(update={"cost": cost}))
            elif part.serviced_every:
                jobs.append(_job(None, Age.name, name, part.serviced_every))
        plan = cls.model_construct(jobs=jobs, name=TODAY)
        return plan.with_tests({n: p.test_interval for n, p in parts.items() if p.test_interval})

    @cached_property
    def main_jobs(self) -> dict[str, Job]:
        """The service or inspection of each component that has one."""
        return _by_component(job for job in self.jobs if job.task in MAIN_TASKS)

    @cached_property
    def tests(self) -> dict[str, Job]:
        return _by_component(job for job in self.jobs if job.kind is Test)

    @property
    def routines(self) -> list[Job]:
        return [job for job in self.jobs if job.kind is Routine]

    @property
    def described(self) -> str:
        """To say in a sentence which plan an answer is for."""
        if self.name:
            return f"under {self.name}" + ("" if self.main_jobs else " (no planned service)")
        return "under the plan given" if self.main_jobs else "with no planned service"

    @property
    def is_one_cycle(self) -> bool:
        """Whether all units keep to the same dates, and so depend on one another."""
        return self.schedule != "staggered" and bool(self.main_jobs)

    def tasks_of(self, names: Iterable[str], idle: str = RunToFailure.name) -> tuple[str, ...]:
        jobs = self.main_jobs
        return tuple(jobs[name].task if name in jobs else idle for name in names)

    def intervals_of(self, names: Iterable[str]) -> Array:
        jobs = self.main_jobs
        return np.array([jobs[name].interval if name in jobs else NEVER for name in names])

    def with_tasks(
        self, names: Sequence[str], tasks: Sequence[str], intervals: Iterable[float]
    ) -> "Plan":
        """With these main tasks in place of its own. One that stays keeps its name and cost."""
        jobs, before = [], self.main_jobs
        for name, task, interval in zip(names, tasks, intervals, strict=True):
            if interval < NEVER and not MAIN_TASKS[task].is_idle:
                jobs.append(_job(before.get(name), task, name, interval))
        return self._with(jobs + [job for job in self.jobs if job.task not in MAIN_TASKS])

    def without_tasks(self) -> "Plan":
        """Only its tests and routine work."""
        return self.with_tasks([], [], [])

    def with_tests(self, intervals: Mapping[str, float]) -> "Plan":
        if not intervals:
            return self
        tests = self.tests | {
            name: _job(self.tests.get(name), Test.name, name, interval)
            for name, interval in intervals.items()
        }
        return self._with([*(job for job in self.jobs if job.kind is not Test), *tests.values()])

    def named(self, name: str | None) -> "Plan":
        return Plan.model_construct(jobs=self.jobs, schedule=self.schedule, name=name)

    def _with(self, jobs: list[Job]) -> "Plan":
        # A search makes thousands of plans, from parts that were checked before.
        return Plan.model_construct(jobs=jobs, schedule=self.schedule, name=self.name)

    def changes_to(self, system: System) -> dict[str, dict[str, float]]:
        """By component, the fields for which the plan has figures of its own."""
        changes: dict[str, dict[str, float]] = {}
        for name, job in self.tests.items():
            if job.interval != system.components[name].test_interval:
                changes[name] = {"test_interval": job.interval}
        for name, job in (*self.main_jobs.items(), *self.tests.items()):
            if job.cost is not None and job.kind.price_field:
                changes.setdefault(name, {})[job.kind.price_field] = job.cost
        return changes

    def applied_to(self, system: System) -> System:
        """The system with the plan's test intervals and prices."""
        return system.changed(self.changes_to(system))

    def routines_in(self, system: System) -> list[Job]:
        """The site's own, which no plan drops, and any that this one adds."""
        return [*(job for job in system.jobs or () if job.kind is Routine), *self.routines]

    def check_against(self, system: System) -> None:
        """Refuse a job that the system cannot take. The error's path starts within the plan."""
        check_components(self.jobs, system.components)
        if self.is_one_cycle:
            names = system.layout().components
            on_dates = all(MAIN_TASKS[task].on_dates for task in self.tasks_of(names))
            if not on_dates or len(set(self.intervals_of(names))) > 1:
                reason = "needs every component on set dates (block), at one interval"
                raise ScenarioError(f"{self.schedule} {reason}", "schedule")


def _by_component(jobs: Iterable[Job]) -> dict[str, Job]:
    return dict(pair for job in jobs for pair in job.by_component())


def _job(before: Job | None, task: str, component: str, interval: float) -> Job:
    name, cost = (before.name, before.cost) if before and before.task == task else (None, None)
    return Job.model_construct(
        task=cast(TaskName, task),
        interval=float(interval),
        components=[component],
        name=name,
        cost=cost,
    )
