"""How long until a shop runs out of spare machines, and what would put that off?"""

from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from analytics.assets.spares.options import MAX_SPARES, Pair
from analytics.assets.spares.study import Study
from analytics.distributions import Distribution, Life
from analytics.errors import ScenarioError
from analytics.fields import Delay, Duration, Money, Seed
from analytics.result import Answer
from analytics.scenario import Scenario
from analytics.units import Kind, Measure

_METHOD = """\
A set number of machines must run. When one fails, a spare takes its place and the broken one \
joins the queue for repair. Spares wait without ageing, each repairer mends one machine at a time, \
and a mended machine is as good as new. The shop starts with every machine new, and stops when a \
machine fails and no spare is ready.

**When lives and repairs are both exponential** the answer is exact. The mean time to go from i \
broken machines to i + 1 is `t(i) = (1 + μ(i) t(i − 1)) / λ`, where `λ = working / mean life` and \
`μ(i) = min(i, repairers) / mean repair`. The mean time to a stop is the sum of these from 0 to \
the number of spares. The spread and the chance of lasting come from the same chain.

**Otherwise** the shop is simulated, with a clock for each machine and each repairer. Other \
numbers of spares and repairers get fewer runs than today's shop.
"""


def _time(title: str, help: str = "") -> Measure:
    return Measure(title, Kind.TIME, "higher", help, absent="too long to tell")


class Spares(Scenario):
    question = "Another spare, or another repairer?"
    method = _METHOD
    metrics: ClassVar = {
        "mean_time": _time("Mean time to a stop", "Until a machine fails and no spare is ready."),
        "sd_time": Measure(
            "Spread of the time to a stop",
            Kind.TIME,
            help="Its standard deviation.",
            absent="too long to tell",
        ),
        "survival": Measure(
            "Chance of no stop",
            Kind.SHARE,
            "higher",
            "The chance of getting through the given time.",
            "not known",
        ),
        "mean_time_floor": _time("Mean time is at least", "Where a stop is too rare to simulate."),
        "extra_spare_mean_time": _time("Mean with one more spare", "The mean time to a stop."),
        "extra_repairer_mean_time": _time(
            "Mean with one more repairer", "The mean time to a stop."
        ),
        "spare_helps_more": Measure(
            "A spare helps more than a repairer", Kind.FLAG, absent="too close to call"
        ),
        "simulated_mean_time": _time("Simulated mean time"),
        "simulated_mean_time_se": Measure(
            "Standard error", Kind.TIME, help="The typical sampling error of a simulated mean."
        ),
        "simulated_runs": Measure("Runs completed", Kind.COUNT),
        "feasible": Measure("Target can be met", Kind.FLAG, "higher", absent="not known"),
        "cheapest_spares": Measure("Spares for the target", Kind.COUNT),
        "cheapest_repairers": Measure("Repairers for the target", Kind.COUNT),
        "cheapest_cost": Measure("Cost of meeting the target", Kind.MONEY, "lower"),
    }
    columns: ClassVar = {
        "spares": Measure("Spares", Kind.COUNT),
        "repairers": Measure("Repairers", Kind.COUNT),
        "cost": Measure("Cost", Kind.MONEY, "lower"),
        "meets_target": Measure("Meets the target", Kind.FLAG),
        "time": Measure("Time", Kind.TIME),
        "extra_spare_survival": Measure("One more spare", Kind.SHARE),
        "extra_repairer_survival": Measure("One more repairer", Kind.SHARE),
        "share": Measure("Share of runs", Kind.SHARE),
        "exact_share": Measure("Exact share", Kind.SHARE),
        "runs": Measure("Runs", Kind.COUNT),
        "low": Measure("95% interval from", Kind.TIME),
        "high": Measure("95% interval to", Kind.TIME),
    }
    decisions = ("spare_helps_more", "cheapest_spares", "cheapest_repairers")

    analysis: Literal["spares"] = "spares"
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

    def solve(self) -> Answer:
        return Study(self).answer()
