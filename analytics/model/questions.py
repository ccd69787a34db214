"""What a service plan is asked with: a policy, and intervals or the bounds of their search."""

from typing import Literal, Self

from pydantic import Field, model_validator

from analytics.errors import ScenarioError
from analytics.fields import Delay, Duration, Name, Seed, Share
from analytics.model.equipment import PolicyName, Service, Task
from analytics.model.system import Intervals, Solver, SystemScenario


class GivenPlan(SystemScenario):
    policy: PolicyName = Field(
        "age",
        title="Policy",
        description="Renew each unit at a set age, on set dates, or after a set running time "
        "with failures only patched until then; inspect it; give each its own task; or never "
        "service it.",
    )
    interval: Intervals | None = Field(
        None,
        title="Service interval",
        description="One for all, or one for each component. Without one, a unit runs to failure.",
    )
    schedule: Literal["staggered", "together", "spread"] = Field(
        "staggered",
        title="Schedule",
        description="On set dates, each unit has its own dates, everything stops at once, or a "
        "component's units take turns.",
    )
    tasks: dict[Name, Task] | None = Field(
        None,
        title="Tasks",
        description="For the mixed policy: what is done to each component at its interval.",
    )

    @model_validator(mode="after")
    def _check_plan(self) -> Self:
        if isinstance(self.interval, dict):
            self.check_components(self.interval, "interval")
        self.check_tasks(self.policy, self.tasks)
        if self.schedule != "staggered" and self.policy not in ("block", "none"):
            raise ScenarioError(f"can be {self.schedule} only under the block policy", "schedule")
        return self

    def service(self) -> Service:
        service = Service.given(self.system, self.policy, self.interval, self.schedule, self.tasks)
        in_use = self.system.layout().components
        if self.schedule != "staggered" and len({service.intervals.get(n) for n in in_use}) > 1:
            reason = f"must be one number when the schedule is {self.schedule}"
            raise ScenarioError(reason, "interval")
        return service

    def plan_warnings(self) -> list[str]:
        is_idle = self.policy == "none" and self.interval
        return ["The policy is none, so the interval is not used."] if is_idle else []


_MOST_ALLOWED = 100


class PlanInputs(SystemScenario):
    policy: Literal["age", "block", "minimal-repair", "inspect", "mixed"] = Field(
        "age",
        title="Policy",
        description="By age: renew a unit once it has run that long without failing. On set "
        "dates (block): renew on the date, whatever happened in between. Patch and renew "
        "(minimal repair): a failure is patched, leaving the unit as worn as it was. "
        "Inspect: look for the warning of a failure, and service the unit if it shows. Mixed: "
        "each component gets its best task, of none, by age and inspect, and its own interval.",
    )
    interval: Intervals | None = Field(
        None,
        title="Service interval",
        description="A plan to evaluate: one interval, or one for each component by name, where "
        "those left out are never serviced. Leave it out to find the best.",
    )
    intervals: Literal["common", "per-component"] = Field(
        "common",
        title="Intervals",
        description="One interval for everything is simple to run. One for each component lets "
        "those that do not wear out be left alone.",
    )
    tasks: dict[Name, Task] | None = Field(
        None,
        title="Tasks",
        description="For the mixed policy: the tasks that are already settled, by component. In a "
        "plan to evaluate, an interval with no task is an age.",
    )
    allowed_intervals: list[Duration] | None = Field(
        None,
        min_length=1,
        max_length=_MOST_ALLOWED,
        title="Intervals allowed",
        description="The only intervals to choose from, besides never. The mixed policy then "
        "also chooses how often each hidden failure is tested for.",
    )
    longer_tests: bool | None = Field(
        None,
        title="Tests may be less frequent",
        description="Lets the mixed policy choose a longer test interval than a component has. "
        "Leave it out where a rule sets that interval.",
    )
    min_availability: Share | None = Field(
        None,
        title="Availability target",
        description="The least share of time that the system must work.",
    )
    min_interval: Delay | None = Field(
        None,
        title="Shortest interval allowed",
        description="No service is advised more often than this. If it is left out, each "
        "component's mean repair time plus its service time, or for an inspection a twentieth of "
        "its warning time.",
    )
    max_interval: Duration | None = Field(
        None,
        title="Longest interval allowed",
        description="Set this if rules demand a service at least so often.",
    )
    schedule: Literal["staggered", "together", "spread"] = Field(
        "staggered",
        title="Schedule",
        description="For the block policy. Staggered: each unit has dates of its own, at random. "
        "Together: one shutdown for all. Spread: a component's units take turns, evenly spaced.",
    )
    formula: Literal["exact", "classical"] = Field(
        "exact",
        title="Downtime formula",
        description="For the block policy. The classical formula counts whole repairs, even those "
        "that a planned stop would cut short.",
    )
    solver: Solver = "auto"
    seed: Seed = 0

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if isinstance(self.interval, dict):
            self.check_components(self.interval, "interval")
        self.check_tasks(self.policy, self.tasks)
        if self.allowed_intervals and self.max_interval:
            shortest, longest = self.min_interval or 0, self.max_interval
            if not any(shortest <= interval <= longest for interval in self.allowed_intervals):
                reason = f"has none from {shortest:g} to the longest interval allowed, {longest:g}"
                raise ScenarioError(reason, "allowed_intervals")
        if self.min_interval and self.max_interval and self.min_interval > self.max_interval:
            reason = f"must not be above the longest interval allowed, {self.max_interval:g}"
            raise ScenarioError(reason, "min_interval")
        if self.schedule != "staggered":
            if self.policy != "block" or not self.is_common:
                reason = f"{self.schedule} needs the block policy and one common interval"
                raise ScenarioError(reason, "schedule")
            if self.formula == "classical":
                raise ScenarioError("classical applies only to a staggered schedule", "formula")
        return self

    @property
    def is_common(self) -> bool:
        if self.interval is None:
            return self.intervals == "common" and self.policy != "mixed"
        return not isinstance(self.interval, dict)

    def tasks_open_to(self, name: str) -> tuple[str, ...]:
        """Besides leaving the component alone, which a search may always advise."""
        warns = bool(self.system.components[name].warning_time)
        if self.policy == "inspect":
            return ("inspect" if warns else "none",)
        if self.policy != "mixed":
            return (self.policy,)
        if self.tasks and name in self.tasks:
            return (self.tasks[name],)
        return ("age", "inspect") if warns else ("age",)
