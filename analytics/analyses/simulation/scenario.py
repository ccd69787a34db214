"""How bad can a year be?"""

import math
from typing import ClassVar, Literal

from pydantic import Field

from analytics.analyses import downtime
from analytics.analyses.calendar.dating import timetable_of
from analytics.analyses.calendar.inputs import FIRST_DATE, CalendarDates, day_in
from analytics.analyses.simulation.findings import Findings
from analytics.engines import LONG_RUN_METRICS, OUTPUT_METRICS
from analytics.engines.blame import backed_up
from analytics.engines.simulation.batches import MIN_RUNS, sample
from analytics.engines.simulation.coupling import Start
from analytics.engines.simulation.setup import Setup
from analytics.errors import ScenarioError
from analytics.fields import Duration, Seed
from analytics.model import Plan, System
from analytics.model.ages import ages_of
from analytics.model.blocks import MAX_UNITS
from analytics.model.questions import PolicyScenario
from analytics.model.routine import routine_cost_rate
from analytics.model.timetable import Timetable
from analytics.result import Answer
from analytics.units import Kind, Measure, listed

MAX_RUNS = 1_000_000
_MOST_DAYS = 50 * 365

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
- **Dates.** From today, services fall on the calendar's dates. A failure restarts a unit's clock,
  unless stops are shared. A unit that often stands by goes by its meter. Time in a shutdown is not
  counted as downtime.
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


class Simulation(PolicyScenario):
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
        **downtime.COLUMNS,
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
        "the ages that they have today, with services on the calendar's dates.",
    )
    calendar: CalendarDates | None = Field(
        None,
        title="Calendar",
        description="For a run from today: the calendar's start, shutdowns and changes. If it is "
        "left out, services fall when they are due, and backups take turns.",
    )
    seed: Seed = 0

    def setup(self) -> Setup:
        return Setup.of(self._crewed, self.given_plan())

    @property
    def _crewed(self) -> System:
        return self.system.model_copy(update={"crews": self.crews or self.system.crews})

    def solve(self) -> Answer:
        plan, cautions = self.given_plan(), self.plan_warnings()
        timetable = self._timetable(plan, cautions) if self.start == "today" else None
        setup = Setup.on_dates(timetable) if timetable else self.setup()
        found = sample(
            setup, horizon=self.horizon, runs=self.runs, seed=self.seed, start=self.start
        )
        how = ", on the calendar's dates" if timetable else ", but not on the calendar's dates"
        if not timetable:
            cautions += self._out_together(plan, setup)
        routine = routine_cost_rate(plan, self.system, setup.diagram)
        findings = Findings(setup, found, self.horizon, self.labels, routine)
        told = plan, how if plan.main_jobs else "", self.system.warnings(setup.diagram) + cautions
        if self.system.is_drawn:
            return findings.answer(*told)
        return findings.answer_by_asset(self.system, *told)

    def as_shown(self, answer: Answer) -> Answer:
        if self.system.is_drawn:
            return answer
        tables = answer.tables | {
            "components": answer.tables["components"].drop(columns="downtime")
        }
        return Answer(summary=answer.summary, metrics=answer.metrics, tables=tables)

    def _timetable(self, plan: Plan, cautions: list[str]) -> Timetable | None:
        """None if there can be no calendar to follow, and then a caution says why."""
        diagram, dates = self.system.diagram(), self.calendar
        ages = ages_of(self.system, diagram)
        unknown = [name for name, own in ages.items() if None in own]
        if unknown and not (dates and dates.unknown_ages == "spread"):
            cautions.append(f"A unit with no age starts as new, as in {listed(unknown)}.")
        if not (plan.main_jobs or dates):
            return None
        if not self.labels.per_year:
            reason = "the unit of time is not known"
        elif plan.is_one_cycle:
            reason = f"the schedule is {plan.schedule}"
        else:
            days = math.ceil(self.horizon / day_in(self.labels) - 1e-9)
            dates = dates or CalendarDates(start=FIRST_DATE.isoformat())
            crewed = self.model_copy(update={"system": self._crewed})
            try:
                if days <= _MOST_DAYS:
                    return timetable_of(crewed, diagram, plan, dates, days)
                reason = "a run is longer than any calendar"
            except ScenarioError as error:
                reason = f"the calendar is refused ({error})"
        cautions.append(f"Services do not follow the calendar's dates, as {reason}.")
        return None

    def _out_together(self, plan: Plan, setup: Setup) -> list[str]:
        """Backups that start at one age reach their service together, as no planner would allow."""
        if self.start == "settled" or plan.is_one_cycle or self.system.has_standby:
            return []
        rows = zip(setup.diagram.components, setup.tasks, setup.components, strict=True)
        twins = [
            name
            for (name, task, part), has_backup in zip(rows, backed_up(setup.diagram), strict=True)
            if has_backup and task.renews and not task.on_dates and part.pm_downtime
        ]
        if not twins:
            return []
        return [
            f"Units of {listed(twins)} that start at one age are serviced at once here, where the "
            "calendar has backups take turns. Start from today's ages to follow its dates."
        ]
