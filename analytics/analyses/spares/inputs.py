"""What a spares question is asked with."""

from typing import Self

from pydantic import Field, model_validator

from analytics.analyses.spares.options import MAX_SPARES, Pair
from analytics.distributions import Distribution, Life
from analytics.errors import ScenarioError
from analytics.fields import Delay, Duration, Money, Seed
from analytics.scenario import Scenario


class SparesInputs(Scenario):
    working: int = Field(
        ge=1, le=10_000, title="Machines that must run", description="With fewer, the shop stops."
    )
    spares: int = Field(
        ge=0, le=MAX_SPARES, title="Spare machines", description="They wait without ageing."
    )
    repairers: int = Field(
        ge=1, le=100_000, title="Repairers", description="Each mends one machine at a time."
    )
    life: Life = Field(title="Life", description="How long a machine runs before it fails.")
    repair: Distribution = Field(title="Repair", description="How long one repair takes.")
    time: Delay | None = Field(
        None, title="Time to get through", description="Gives the chance of no stop in this time."
    )
    min_mean_time: Duration | None = Field(
        None,
        title="Target time to a stop",
        description="Finds the cheapest spares and repairers that last this long on average.",
    )
    spare_cost: Money | None = Field(
        None, title="Cost of a spare", description="Over the same period as a repairer's cost."
    )
    repairer_cost: Money | None = Field(
        None, title="Cost of a repairer", description="Over the same period as a spare's cost."
    )
    runs: int | None = Field(
        None,
        ge=2,
        le=10_000_000,
        title="Simulated runs",
        description="If left out, 100,000 where there is no exact answer, and otherwise none.",
    )
    seed: Seed = 0

    @model_validator(mode="after")
    def _priced(self) -> Self:
        for name in ("spare_cost", "repairer_cost"):
            if self.min_mean_time is not None and getattr(self, name) is None:
                raise ScenarioError("is needed to find the cheapest way to the target", name)
        return self

    @property
    def is_exact(self) -> bool:
        return self.life.ageing == self.repair.ageing == "constant"

    def cost(self, pair: Pair) -> float:
        return pair.spares * (self.spare_cost or 0) + pair.repairers * (self.repairer_cost or 0)
