"""How long until a shop runs out of spare machines, and what would put that off?"""

from typing import ClassVar, Literal

from analytics.analyses.spares.inputs import SparesInputs
from analytics.analyses.spares.study import Study
from analytics.result import Answer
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


class Spares(SparesInputs):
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

    def solve(self) -> Answer:
        return Study(self).answer()
