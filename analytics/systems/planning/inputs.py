"""What a service plan is asked with: a policy, and intervals or the bounds of their search."""

from typing import Literal, Self

from pydantic import Field, model_validator

from analytics.errors import ScenarioError
from analytics.fields import Delay, Duration, Seed, Share
from analytics.systems.model.system import Intervals, Solver, SystemScenario


class PlanInputs(SystemScenario):
    policy: Literal["age", "block", "minimal-repair"] = Field(
        "age",
        title="Policy",
        description="By age: renew a unit once it has run that long without failing. On set "
        "dates (block): renew on the date, whatever happened in between. Patch and renew "
        "(minimal repair): a failure is patched, leaving the unit as worn as it was.",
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
    min_availability: Share | None = Field(
        None,
        title="Availability target",
        description="The least share of time that the system must work.",
    )
    min_interval: Delay | None = Field(
        None,
        title="Shortest interval allowed",
        description="No service is advised more often than this. If it is left out, each "
        "component's mean repair time plus its service time.",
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
            return self.intervals == "common"
        return not isinstance(self.interval, dict)
