"""The inputs of a question that takes a service plan as it stands, and does not seek one."""

from typing import Literal, Self

from pydantic import Field, model_validator

from analytics.errors import ScenarioError
from analytics.fields import Name
from analytics.systems.model.equipment import PolicyName, Service, Task
from analytics.systems.model.system import Intervals, SystemScenario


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
