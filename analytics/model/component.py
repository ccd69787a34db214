"""A kind of unit: how it fails, how it is mended, and what that costs."""

import math
from typing import Annotated, Self

from pydantic import Discriminator, Field, Tag, model_validator

from analytics.distributions import Distribution, Exponential, Fixed, Life, Weibull
from analytics.errors import ScenarioError
from analytics.fields import Delay, Duration, Model, Money, MoneyRate, Name, Positive
from analytics.model.blocks import MAX_UNITS
from analytics.model.virtual_age import SPREADS, failure_rate
from analytics.units import Kind

Error = Annotated[float, Field(ge=0, le=100)]
Count = Annotated[float, Field(ge=0, le=1e12)]


class Backtest(Model):
    """The last stretch of the records, forecast without it from the jobs that were really done."""

    expected: Count = Field(title="Forecast", description="The failures that were expected.")
    low: Count = Field(title="Low", description="Fewer would come by chance one time in twenty.")
    high: Count = Field(title="High", description="More would come by chance one time in twenty.")
    actual: Count = Field(title="Happened", description="The failures that came.")
    missed: bool = Field(
        False, title="Missed", description="Whether they differ by much more than chance explains."
    )


class Evidence(Model):
    """It describes the life that was fitted, and so lapses once that life is changed."""

    failures: int = Field(ge=0, le=10**9, title="Failures", description="In the records.")
    watched: Duration = Field(title="Watched for", description="All its units' running time.")
    mean_life: Duration = Field(title="Fitted mean life", description="Of the life as fitted.")
    scale_error: Error = Field(
        title="Error of the scale",
        description="The standard error of the logarithm of the life's scale.",
    )
    shape_error: Error | None = Field(
        None,
        title="Error of the shape",
        description="The same for a Weibull's shape. Left out where the rate is constant.",
    )
    correlation: float | None = Field(
        None, ge=-1, le=1, title="Correlation", description="Between those two errors."
    )
    cost_error: Error | None = Field(
        None,
        title="Error of the failure cost",
        description="The standard error of the mean cost of a failure, as a share of it.",
    )
    pm_cost_error: Error | None = Field(
        None, title="Error of the service cost", description="The same for a planned service."
    )
    covered: Duration | None = Field(
        None, title="Ages seen up to", description="The age that enough units reached to judge by."
    )
    is_mixed: bool | None = Field(
        None,
        title="Mixes small and large jobs",
        description="Its costs show unlike failures, so the records cannot set an interval.",
    )
    backtest: Backtest | None = Field(
        None, title="Back-test", description="How the same method did on the latest records."
    )


class Meter(Model):
    unit: str = Field("", max_length=40, title="Unit", description="Such as hours or km.")
    usual: Annotated[float, Field(gt=0, le=1e15), Kind.RATE] = Field(
        title="Usual use", description="What an average unit's meter gains in one unit of time."
    )


LeadTime = Annotated[
    Annotated[Delay, Tag("one")] | Annotated[Distribution, Tag("random")],
    Discriminator(lambda value: "random" if isinstance(value, dict | Model) else "one"),
]
MAX_STOCK = 10_000
ABRUPT_LIVES = ("fixed", "uniform")


class Component(Model):
    life: Life = Field(title="Life", description="How long a new unit runs before it fails.")
    repair: Distribution | None = Field(
        None, title="Repair time", description="How long a repair takes. Instant if left out."
    )
    pm_downtime: Delay = Field(
        0.0, title="Service time", description="How long a planned service keeps the unit down."
    )
    pm_cost: Money = Field(
        0.0, title="Service cost", description="The cost of one planned service."
    )
    failure_cost: Money = Field(
        0.0, title="Failure cost", description="The whole cost of one failure, repair included."
    )
    shared: bool = Field(
        False,
        title="Shared",
        description="Every mention in the diagram is the same physical unit, not one of its own.",
    )
    test_interval: Duration | None = Field(
        None,
        title="Tested every",
        description="Its failures go unnoticed until the next test. Leave it out if they show.",
    )
    test_offset: Delay | None = Field(
        None,
        title="First test",
        description="Shifts its tests, so that twins need not be tested together. 0 if left out.",
    )
    test_cost: Money | None = Field(
        None, title="Test cost", description="The cost of testing one unit once."
    )
    common_cause: Annotated[float, Field(ge=0, le=0.999), Kind.SHARE] | None = Field(
        None,
        title="Common cause",
        description="The share of its failures that take out all its units at once.",
    )
    lead_time: LeadTime | None = Field(
        None,
        title="Lead time",
        description="How long a spare part takes to arrive. Each failure then needs one.",
    )
    stock: int | None = Field(
        None,
        ge=0,
        le=MAX_STOCK,
        title="Parts in stock",
        description="The spare parts held for all its units together. None if left out.",
    )
    holding_cost: MoneyRate | None = Field(
        None, title="Holding cost", description="The cost of keeping one spare part in stock."
    )
    capacity: Annotated[float, Field(ge=1e-6, le=100), Kind.SHARE] | None = Field(
        None,
        title="Capacity",
        description="The share of the plant's full output that one unit carries. All if left out.",
    )
    warning_time: Duration | None = Field(
        None,
        title="Warning time",
        description="How long before a failure an inspection can see it coming: the P-F interval.",
    )
    inspection_cost: Money | None = Field(
        None, title="Inspection cost", description="The cost of inspecting one unit once."
    )
    detection: Annotated[float, Field(ge=0.01, le=1), Kind.SHARE] | None = Field(
        None,
        title="Chance of detection",
        description="That one inspection finds a fault that is there. Certain if left out.",
    )
    ages: list[Delay | None] | None = Field(
        None,
        max_length=MAX_UNITS,
        title="Ages",
        description="Each unit's running time since it was last renewed, from the left.",
    )
    tags: list[Name] | None = Field(
        None, max_length=MAX_UNITS, title="Tags", description="Each unit's name, from the left."
    )
    serviced_every: Duration | None = Field(
        None,
        title="Serviced today every",
        description="Today's practice, which a plan is compared with. It does not change the plan.",
    )
    evidence: Evidence | None = Field(
        None, title="Evidence", description="What your records say about its life."
    )
    relative_rates: dict[Name, Positive] | None = Field(
        None,
        max_length=MAX_UNITS,
        title="Relative failure rates",
        description="By tag, how many times as often as its life says a unit has been failing. It "
        "counts in that unit's risk, and not in the plan.",
    )

    restoration: Annotated[float, Field(ge=0, le=1), Kind.SHARE] | None = Field(
        None,
        title="A repair restores",
        description="The share of its wear that a repair takes away. At 0% it is only patched. "
        "All if left out. A planned service always renews.",
    )
    meter: Meter | None = Field(
        None, title="Meter", description="Set where its life and ages go by use, and not by time."
    )
    relative_use: dict[Name, Annotated[float, Field(ge=0.001, le=1000)]] | None = Field(
        None,
        max_length=MAX_UNITS,
        title="Relative use",
        description="By tag, how many times as much as an average unit one is used. Its life, ages "
        "and intervals by age are in time at the average use.",
    )

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if self.test_interval is None and (self.test_offset or self.test_cost):
            name = "test_offset" if self.test_offset else "test_cost"
            raise ScenarioError("needs a test_interval: the time between tests", name)
        if self.warning_time is None and (self.inspection_cost or self.detection):
            name = "inspection_cost" if self.inspection_cost else "detection"
            raise ScenarioError("needs a warning_time: how long a fault shows beforehand", name)
        if self.stock and self.lead_time is None:
            raise ScenarioError("needs a lead_time: how long a part takes to arrive", "stock")
        if self.common_cause and not isinstance(self.life, Exponential | Weibull):
            reason = f"needs an exponential or Weibull life, not a {self.life.dist} one"
            raise ScenarioError(reason, "common_cause")
        if self.is_repaired_in_part and (obstacle := self._obstacle_to_partial_repair()):
            raise ScenarioError(f"cannot be below 100% with {obstacle}", "restoration")
        return self

    def rules_out(self, field: str) -> bool:
        """Whether its other figures leave no choice for this one."""
        if field == "restoration":
            return self._obstacle_to_partial_repair() is not None
        return self.is_repaired_in_part and field in ("warning_time", "common_cause")

    def _obstacle_to_partial_repair(self) -> str | None:
        if self.life.dist in ABRUPT_LIVES:
            return f"a {self.life.dist} life, which ends at a set age; give it a Weibull one"
        if not SPREADS[0] <= self.life.sd_time / self.life.mean_time <= SPREADS[1]:
            return "a life whose spread is under 2% of its mean, or over 1,000 times it"
        if self.warning_time:
            return "a warning_time, as inspections are worked out only for repairs that renew"
        if self.common_cause:
            return "a common_cause, which is worked out only for repairs that renew"
        return None

    @property
    def restored(self) -> float:
        """The share of its virtual age that a repair takes away."""
        return 1.0 if self.restoration is None else self.restoration

    @property
    def is_repaired_in_part(self) -> bool:
        return self.restoration is not None and self.restoration < 1

    @property
    def mean_run(self) -> float:
        """The running time between failures, in the long run with no planned work."""
        if self.is_repaired_in_part:
            return 1 / failure_rate(self.life, self.restored)
        return self.life.mean_time

    @property
    def delivery(self) -> Distribution | None:
        """The lead time as a distribution, if a part can keep a repair waiting."""
        lead = Fixed(value=self.lead_time) if isinstance(self.lead_time, float) else self.lead_time
        return lead if lead and lead.mean_time else None

    @property
    def current_evidence(self) -> Evidence | None:
        """The evidence, unless the life has been changed since it was fitted."""
        if self.evidence and math.isclose(
            self.evidence.mean_life, self.life.mean_time, rel_tol=1e-3
        ):
            return self.evidence
        return None

    @property
    def holding_cost_rate(self) -> float:
        return (self.stock or 0) * (self.holding_cost or 0)

    @property
    def test_cost_rate(self) -> float:
        """For one unit."""
        return (self.test_cost or 0) / self.test_interval if self.test_interval else 0.0

    @property
    def mean_repair(self) -> float:
        return self.repair.mean_time if self.repair else 0.0
