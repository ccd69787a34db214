"""Work that comes round: a job of a plan, and one that the site runs today."""

from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum

from pydantic import Field

from analytics.errors import ScenarioError, quoted, suggestion
from analytics.fields import Delay, Duration, Model, Money, Name
from analytics.model.blocks import MAX_UNITS
from analytics.model.component import Component
from analytics.model.tasks import TASKS, Routine, Task, TaskName, Test


class Job(Model):
    """Work that comes round at an interval, on every unit of its components."""

    task: TaskName = Field(
        "age",
        title="Task",
        description="Renew by age, on set dates (block) or with failures only patched until then; "
        "inspect; test for a hidden failure; or routine work, which renews nothing.",
    )
    interval: Duration = Field(title="Interval", description="The time from one job to the next.")
    components: list[Name] = Field(
        [],
        max_length=MAX_UNITS,
        title="Components",
        description="Those that it is done to. Routine work is done once on each of their assets, "
        "or with none, once for the plant.",
    )
    name: Name | None = Field(None, title="Job", description="What the site calls it.")
    cost: Money | None = Field(
        None,
        title="Cost",
        description="Of doing it once, to one asset. If it is left out, each component's own "
        "cost for the task.",
    )

    @property
    def kind(self) -> type[Task]:
        return TASKS[self.task]

    def by_component(self) -> Iterator[tuple[str, "Job"]]:
        """A job for each of its components, with an equal share of its cost."""
        if len(self.components) == 1:
            yield self.components[0], self
            return
        for name in self.components:
            cost = self.cost and self.cost / len(self.components)
            yield name, self.model_copy(update={"components": [name], "cost": cost})


class Role(StrEnum):
    RENEWS = "renews"
    INSPECTS = "inspects"
    REQUIRED = "required"
    ROUTINE = "routine"


class RecurringJob(Job):
    """For one that renews a single component, that component's `serviced_every` goes first."""

    task: TaskName = Field(
        "routine",
        title="Task",
        description="Routine work renews nothing, and is in every plan. Otherwise it renews by age "
        "or on set dates (block), or it inspects.",
    )
    name: Name = Field(title="Job", description="What the site calls it.")
    number: Name | None = Field(None, title="PM number", description="In the maintenance system.")
    required: bool | None = Field(
        None, title="Required", description="A rule demands it, so it is never done less often."
    )
    is_assumed: bool | None = Field(
        None,
        title="Role is assumed",
        description="Nothing shows that it renews, so it is never done less often.",
    )
    why: str = Field("", max_length=500, title="Why", description="How its role is known.")
    hours: float | None = Field(None, ge=0, le=1e6, title="Labour hours", description="Each time.")
    trade: Name | None = Field(None, title="Trade", description="Who does it.")
    by_use: bool | None = Field(
        None, title="By the meter", description="Routine work that follows each asset's use."
    )
    only: list[Name] | None = Field(
        None,
        max_length=MAX_UNITS,
        title="Only on",
        description="The tags of the assets that routine work is done on. All if left out.",
    )
    since: dict[Name, Delay] | None = Field(
        None,
        max_length=MAX_UNITS,
        title="Time since it was done",
        description="By the asset's tag, for work on set dates. Others are spread over a round.",
    )

    @property
    def role(self) -> Role:
        if self.required:
            return Role.REQUIRED
        if self.kind is Routine:
            return Role.ROUTINE
        return Role.RENEWS if self.kind.renews else Role.INSPECTS


def check_each_once(jobs: Sequence[Job]) -> None:
    """Refuse a second service or inspection of one component, or a second test."""
    taken = set()
    for number, job in enumerate(jobs):
        if job.kind is Routine:
            continue
        if not job.components:
            reason = "must name a component, unless the task is routine"
            raise ScenarioError(reason, "jobs", number, "components")
        what = "test" if job.kind is Test else "service or inspection"
        for name in job.components:
            if (name, what) in taken:
                reason = f"{quoted.repr(name)} already has a {what} in this plan"
                raise ScenarioError(reason, "jobs", number, "components")
            taken.add((name, what))


def check_components(jobs: Sequence[Job], components: Mapping[str, Component]) -> None:
    for number, job in enumerate(jobs):
        for name in job.components:
            if name not in components:
                reason = f"{quoted.repr(name)} is not a component; {suggestion(name, components)}"
                raise ScenarioError(reason, "jobs", number, "components")
            if not job.kind.suits(components[name]):
                reason = f"cannot be {job.task}, as {quoted.repr(name)} has no {job.kind.needs}"
                raise ScenarioError(reason, "jobs", number, "task")
