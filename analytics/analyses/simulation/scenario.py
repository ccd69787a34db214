"""How bad can a year be?"""

from typing import ClassVar, Literal

from pydantic import Field

from analytics.analyses.simulation.findings import Findings
from analytics.engines.formulas import LONG_RUN_METRICS, OUTPUT_METRICS
from analytics.engines.simulation.batches import MIN_RUNS, sample
from analytics.engines.simulation.coupling import Start
from analytics.engines.simulation.setup import Plan
from analytics.fields import Duration, Seed
from analytics.model.ages import ages_of
from analytics.model.blocks import MAX_UNITS
from analytics.model.equipment import Equipment
from analytics.model.questions import GivenPlan
from analytics.result import Answer
from analytics.units import Kind, Measure, listed

MAX_RUNS = 1_000_000

_METHOD = """\
Each run plays out one possible history. Every unit's lives and repair times are drawn at random,
and the diagram says after each event whether the system works. Units keep ageing while the system
is down, unless it rests.

- **Failures.** Every failure takes its unit down, even if the repair is instant. With a limit on
  crews, repairs wait their turn in order of failure.
- **Services.** A service takes its unit down only if it takes time. It needs no crew, and it ends
  a repair in progress. On set dates, a unit's first service falls at random within the first
  interval, unless everything stops together for the longest service time.
- **Standby, tests, parts and inspections** follow the same rules as in the calculation. A service
  that falls due on a running member waits until another is ready.
- **Start.** All units are new; or have the ages given for today; or have each run through some
  twenty cycles that are not counted, as in a plant that has been working for years.
- **Errors.** A figure is the average over the runs. Its standard error is the standard deviation
  between runs over the square root of their number; the true figure lies within two standard
  errors about 19 times in 20. If no outage was seen, the error is what one outage would have added.
"""
_ERROR = "The true figure lies within two standard errors about 19 times in 20."
_RUNS = {
    10: ("a good", "One run in ten has this much or less."),
    50: ("a typical", "Half of the runs have more, and half less."),
    90: ("a bad", "One run in ten has this much or more."),
}
_EACH = "The average for one run, over all the component's units together."


class Simulation(GivenPlan):
    question = "How bad can a year be?"
    method = _METHOD
    metrics: ClassVar = {
        **{name: LONG_RUN_METRICS[name] for name in ("availability", "unavailability")},
        "availability_se": Measure("Standard error of availability", Kind.SHARE, help=_ERROR),
        "cost_rate": LONG_RUN_METRICS["cost_rate"],
        "cost_rate_se": Measure("Standard error of cost", Kind.MONEY_RATE, help=_ERROR),
        "outage_rate": LONG_RUN_METRICS["outage_rate"],
        "outage_rate_se": Measure("Standard error of outages", Kind.RATE, help=_ERROR),
        "unplanned_outage_rate": Measure(
            "Unplanned outages", Kind.RATE, "lower", "How often a failure stops the whole system."
        ),
        **{
            f"{name}_p{percentile}": Measure(f"{name.title()} in {which} run", kind, "lower", text)
            for name, kind in (("cost", Kind.MONEY), ("downtime", Kind.TIME))
            for percentile, (which, text) in _RUNS.items()
        },
        **OUTPUT_METRICS,
        "lost_output_se": Measure("Standard error of lost output", Kind.SHARE, help=_ERROR),
        "outages_seen": Measure("Outages seen", Kind.COUNT, help="In all the runs together."),
        "events": Measure("Events simulated", Kind.COUNT, help="In all the runs together."),
    }
    columns: ClassVar = {
        "component": Measure("Component", Kind.TEXT),
        "units": Measure("Units", Kind.COUNT),
        "failures": Measure("Failures", help=_EACH),
        "planned_stops": Measure("Services", help=_EACH),
        "outages": Measure("Outages caused", help=f"Times it took the system down. {_EACH}"),
        "downtime": Measure(
            "Downtime caused", Kind.TIME, help=f"The length of the outages it caused. {_EACH}"
        ),
        "time": Measure("Time", Kind.TIME),
        "up": Measure("Working", Kind.FLAG),
        "cause": Measure("Cause", Kind.TEXT),
        "cost_from": Measure("Cost from", Kind.MONEY),
        "cost_to": Measure("Cost to", Kind.MONEY),
        "downtime_from": Measure("Downtime from", Kind.TIME),
        "downtime_to": Measure("Downtime to", Kind.TIME),
        "share": Measure("Share of runs", Kind.SHARE),
    }

    analysis: Literal["simulation"] = "simulation"
    crews: int | None = Field(
        None,
        ge=1,
        le=MAX_UNITS,
        title="Repair crews",
        description="How many repairs can go on at once. The system's own if left out.",
    )
    horizon: Duration = Field(title="Length of a run", description="The time that a run covers.")
    runs: int = Field(
        1_000,
        ge=MIN_RUNS,
        le=MAX_RUNS,
        title="Runs",
        description="How many histories to play out. Four times as many halve the error.",
    )
    start: Start = Field(
        "new",
        title="Start",
        description="Every unit new; settled at a mix of ages, as after years of running; or at "
        "the ages that they have today.",
    )
    seed: Seed = 0

    def plan(self) -> Plan:
        system = self.system.model_copy(update={"crews": self.crews or self.system.crews})
        return Plan(Equipment.of(system), self.service(), system.outage_cost, system.downtime_cost)

    def solve(self) -> Answer:
        plan, cautions = self.plan(), self._check_ages() if self.start == "today" else []
        found = sample(
            plan,
            horizon=self.horizon,
            runs=self.runs,
            seed=self.seed,
            start=self.start,
        )
        warnings = self.system.warnings(plan.diagram) + self.plan_warnings() + cautions
        return Findings(plan, found, self.horizon, self.labels).answer(warnings)

    def _check_ages(self) -> list[str]:
        ages = ages_of(self.system, self.system.diagram())
        unknown = [name for name, own in ages.items() if None in own]
        return [f"A unit with no age starts as new, as in {listed(unknown)}."] if unknown else []
