"""The ways in which a scenario gives a plan, or asks for the best. They are decoded here alone."""

from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from analytics.errors import ScenarioError
from analytics.fields import Delay, Duration, Name, Seed, Share
from analytics.model.blocks import MAX_UNITS
from analytics.model.plan import Plan, Schedule
from analytics.model.system import Solver, SystemScenario
from analytics.model.tasks import MAIN_TASKS, MIXED_TASKS, NEVER, Age, RunToFailure

MIXED = "mixed"
"""The policy that gives each component a task of its own. Any other is the name of one task."""
Policy = Literal["age", "block", "minimal-repair", "inspect", "mixed"]
POLICY_HELP = (
    "By age: renew a unit once it has run that long without failing. On set dates (block): renew "
    "on the date, whatever happened in between. Patch and renew (minimal repair): a failure is "
    "patched, leaving the unit as worn as it was. Inspect: look for the warning of a failure, and "
    "service the unit if it shows. Mixed: each component has its own task, of none, by age and "
    "inspect, and its own interval."
)
Intervals = Annotated[
    Annotated[Duration, Tag("one")] | Annotated[dict[Name, Duration | None], Tag("each")],
    Discriminator(lambda value: "each" if isinstance(value, dict) else "one"),
]

_MOST_ALLOWED = 100


class PlanScenario(SystemScenario):
    """A question that takes a plan."""

    plan: Plan | None = Field(
        None,
        title="Plan",
        description="The jobs to follow, such as those that another answer carries.",
    )

    @model_validator(mode="after")
    def _check_plan(self) -> Self:
        try:
            if self.plan:
                self.plan.check_against(self.system)
        except ScenarioError as error:
            raise ScenarioError(error.reason, "plan", *error.path) from None
        return self

    def given_plan(self) -> Plan:
        """With none given, there is no planned service."""
        return self.plan or Plan()


class PolicyScenario(PlanScenario):
    """A question that also takes a plan in short: a policy and its intervals."""

    policy: Literal[Policy, "none"] = Field("age", title="Policy", description=POLICY_HELP)
    interval: Intervals | None = Field(
        None,
        title="Service interval",
        description="One for all, or one for each component by name, where those left out are "
        "never serviced. Where the best plan can be sought, leave it out to find that.",
    )
    tasks: dict[Name, Literal["none", "age", "inspect"]] | None = Field(
        None,
        title="Tasks",
        description="For the mixed policy: the tasks that are settled, by component. An interval "
        "that is given with no task is an age.",
    )
    schedule: Schedule = "staggered"

    @model_validator(mode="after")
    def _check_policy(self) -> Self:
        components = self.system.components
        if self.plan and self.interval is not None:
            raise ScenarioError("cannot be given beside a plan, which has its own", "interval")
        if isinstance(self.interval, dict):
            self.check_components(self.interval, "interval")
        task = MAIN_TASKS.get(self.policy)
        if task and not any(map(task.suits, components.values())):
            raise ScenarioError(f"{task.name} needs a component with a {task.needs}", "policy")
        if self.tasks and task:
            raise ScenarioError("applies only to the mixed policy", "tasks")
        self.check_components(self.tasks or {}, "tasks")
        for name, own in (self.tasks or {}).items():
            if not MAIN_TASKS[own].suits(components[name]):
                reason = f"cannot be {own}, as it has no {MAIN_TASKS[own].needs}"
                raise ScenarioError(reason, "tasks", name)
        self._check_schedule()
        return self

    def _check_schedule(self) -> None:
        task = MAIN_TASKS.get(self.policy, Age)
        if self.schedule != "staggered" and not (task.on_dates or task.is_idle):
            raise ScenarioError(f"can be {self.schedule} only under the block policy", "schedule")

    def tasks_open_to(self, name: str) -> tuple[str, ...]:
        """Besides leaving the component alone, which a search may always advise."""
        if self.tasks and name in self.tasks:
            return (self.tasks[name],)
        tasks = MIXED_TASKS if self.policy == MIXED else (MAIN_TASKS[self.policy],)
        part = self.system.components[name]
        return tuple(task.name for task in tasks if task.suits(part)) or (RunToFailure.name,)

    def given_plan(self) -> Plan:
        if self.plan:
            return self.plan
        names, given = self.system.layout().components, self.interval
        intervals = [(given.get(n) if isinstance(given, dict) else given) or NEVER for n in names]
        tasks = [self.tasks_open_to(name)[0] for name in names]
        plan = Plan(schedule=self.schedule).with_tasks(names, tasks, intervals)
        if plan.is_one_cycle and len(set(intervals)) > 1:
            reason = f"must be one number when the schedule is {self.schedule}"
            raise ScenarioError(reason, "interval")
        return plan

    def plan_warnings(self) -> list[str]:
        if self.policy == RunToFailure.name and self.interval:
            return ["The policy is none, so the interval is not used."]
        return []


class SearchScenario(PolicyScenario):
    """A question that seeks the best plan within these rules, unless it is given one."""

    policy: Policy = Field("age", title="Policy", description=POLICY_HELP)
    intervals: Literal["common", "per-component"] = Field(
        "common",
        title="Intervals",
        description="One interval for everything is simple to run. One for each component lets "
        "those that do not wear out be left alone.",
    )
    allowed_intervals: list[Duration] | None = Field(
        None,
        min_length=1,
        max_length=_MOST_ALLOWED,
        title="Intervals allowed",
        description="The only intervals to choose from, besides never. The mixed policy then "
        "also chooses how often each hidden failure is tested for.",
    )
    choose_tests: bool | None = Field(
        None,
        title="Choose how often to test",
        description="Lets the plan test more often than today for a hidden failure, at a practical "
        "interval, where the component has a test cost.",
    )
    longer_tests: bool | None = Field(
        None,
        title="Tests may be less frequent",
        description="Lets the plan choose a longer test interval than a component has. "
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
    formula: Literal["exact", "classical"] = Field(
        "exact",
        title="Downtime formula",
        description="For the block policy. The classical formula counts whole repairs, even those "
        "that a planned stop would cut short.",
    )
    refused: list[Name] | None = Field(
        None,
        max_length=MAX_UNITS,
        title="Changes refused",
        description="The components whose job stays as it is today, whatever is advised.",
    )
    solver: Solver = "auto"
    seed: Seed = 0

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        self.check_components(self.refused or (), "refused")
        if self.allowed_intervals and self.max_interval:
            shortest, longest = self.min_interval or 0, self.max_interval
            if not any(shortest <= interval <= longest for interval in self.allowed_intervals):
                reason = f"has none from {shortest:g} to the longest interval allowed, {longest:g}"
                raise ScenarioError(reason, "allowed_intervals")
        if self.min_interval and self.max_interval and self.min_interval > self.max_interval:
            reason = f"must not be above the longest interval allowed, {self.max_interval:g}"
            raise ScenarioError(reason, "min_interval")
        return self

    def _check_schedule(self) -> None:
        if self.schedule != "staggered" and not self.plan:
            if not (MAIN_TASKS.get(self.policy, Age).on_dates and self.is_common):
                reason = f"{self.schedule} needs the block policy and one common interval"
                raise ScenarioError(reason, "schedule")
            if self.formula == "classical":
                raise ScenarioError("classical applies only to a staggered schedule", "formula")

    @property
    def is_given(self) -> bool:
        return self.plan is not None or self.interval is not None

    @property
    def is_programme(self) -> bool:
        """Whether it asks for changes to the site's own jobs, as far as the evidence goes."""
        return self.system.jobs is not None and self.policy == MIXED and not self.is_given

    @property
    def is_common(self) -> bool:
        """Whether one interval serves for all."""
        if self.plan:
            return self.plan.is_one_cycle
        if self.interval is None:
            return self.intervals == "common" and self.policy != MIXED
        return not isinstance(self.interval, dict)

    def following(self, plan: Plan) -> Self:
        """The same question, with this plan to evaluate."""
        return self.model_copy(update={"plan": plan, "interval": None})


PLAN_INPUTS = tuple(
    name for name in SearchScenario.model_fields if name not in SystemScenario.model_fields
)
"""Those that give a plan, or the rules for finding one."""
