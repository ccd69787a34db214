"""The calendar as a question."""

from dataclasses import replace
from typing import ClassVar, Literal

import numpy as np
import pandas as pd

from analytics.analyses import programme as programmes
from analytics.analyses.calendar import dating, wording
from analytics.analyses.calendar.inputs import CalendarInputs
from analytics.analyses.calendar.plan import plan_for, task_table
from analytics.analyses.preventive.work import with_tasks_named
from analytics.analyses.saving import comparison
from analytics.engines import LONG_RUN_METRICS
from analytics.engines.forecast import COST_CAUSES, forecast
from analytics.model.ages import ages_of, names_of
from analytics.model.timetable import YEAR, Unit, alike
from analytics.result import Answer
from analytics.units import Kind, Measure, percent

_METHOD = """
The tasks and intervals are those of the service plan. Each unit's first job follows from its age,
and the rest are listed as if nothing fails. Units that back each other up take turns.

**Stops.** Servicing a unit now aged a at age b costs the change, from its due age, in
[service cost × R(b) + failure cost × F(b) − φ ∫R] / R(a). R is the chance of surviving to an age,
F is 1 − R, and φ is the unit's long-run cost rate. Jobs that fall due one after another share a
stop where the set-ups and outages saved outweigh that cost (Wildeman, Dekker and Smit, 1997). A
unit that the plant cannot run without goes to the cheaper of the shutdowns around its due date.

**Budget.** With no set-up cost or shutdowns, a failure restarts the unit's clock. With them,
services keep their dates, and skip a unit that is younger than half its interval. For independent
units, expected figures come from the renewal equation. A plant with standby, tests, crews, spare
parts or capacities is simulated on these dates. The likely range, which holds 8 years in 10, is
simulated for any plant.
"""


_GOES_ON = "Nothing is serviced or inspected, but tests and routine work go on."
_ROUGH = 0.01  # of the budget: a larger standard error gets a warning


class Calendar(CalendarInputs):
    question = "What is due when?"
    method = _METHOD + comparison.METHOD + programmes.METHOD
    metrics: ClassVar = {
        "total_cost": Measure(
            "Expected cost", Kind.MONEY, "lower", "Of planned work, failures and downtime."
        ),
        "total_cost_se": Measure(
            "Standard error of the cost", Kind.MONEY, help="Where the budget is simulated."
        ),
        "present_value": Measure(
            "Present value", Kind.MONEY, "lower", "The expected cost, discounted to the start."
        ),
        "jobs": Measure("Jobs", Kind.COUNT, help="Services, inspections, tests and routine work."),
        "overdue_jobs": Measure("Overdue jobs", Kind.COUNT, "lower"),
        "stops": Measure("Stops", Kind.COUNT, help="Days with planned work."),
        "grouping_saving": Measure(
            "Saved by sharing stops",
            Kind.MONEY,
            "higher",
            "Set-ups and stoppages saved, less the cost of servicing early or late.",
        ),
        "baseline_total_cost": Measure("Cost with no service", Kind.MONEY, "lower", _GOES_ON),
        "baseline_present_value": Measure(
            "Present value with no service", Kind.MONEY, "lower", _GOES_ON
        ),
        "cost_rate": replace(LONG_RUN_METRICS["cost_rate"], title="Cost in the long run"),
        "availability": LONG_RUN_METRICS["availability"],
        **comparison.METRICS,
        **programmes.backtests.METRICS,
    }
    columns: ClassVar = {
        **programmes.COLUMNS,
        "date": Measure("Date", Kind.TEXT),
        "time": Measure("From the start", Kind.TIME),
        "unit": Measure("Unit", Kind.TEXT),
        "component": Measure("Component", Kind.TEXT),
        "task": Measure("Task", Kind.TEXT),
        "job": Measure("Job", Kind.TEXT),
        "stop": Measure("Stop", Kind.COUNT, help="Jobs on one day share a stop."),
        "overdue": Measure("Overdue", Kind.FLAG),
        "shutdown": Measure("In a shutdown", Kind.FLAG),
        "number": Measure("Number", Kind.COUNT, help="Counts this unit's jobs of this kind."),
        "duration": Measure("Takes", Kind.TIME),
        "job_cost": Measure("Cost", Kind.MONEY, help="On its own, with the set-up."),
        "year": Measure("Year", Kind.COUNT),
        "failures": Measure("Failures"),
        "services": Measure("Services", help="Fewer than listed, where failures come first."),
        "cost": Measure("Expected cost", Kind.MONEY),
        "cost_p10": Measure("Low", Kind.MONEY, help="One year in ten costs less."),
        "cost_p90": Measure("High", Kind.MONEY, help="One year in ten costs more."),
        **{
            name: Measure(f"Cost of {title.lower()}", Kind.MONEY)
            for name, title in COST_CAUSES.items()
        },
        "baseline_cost": Measure("With no service", Kind.MONEY, help=_GOES_ON),
        "age": Measure("Age", Kind.TIME, help="Running time since it was last renewed."),
        "age_assumed": Measure("Age assumed", Kind.FLAG),
        "failure_chance": Measure("Fails within a year", Kind.SHARE, help="If it is left alone."),
        "stops_plant": Measure("Stops the plant", Kind.FLAG),
        "interval": Measure("Interval", Kind.TIME, absent="never"),
        "test_interval": Measure("Tested every", Kind.TIME, absent=""),
        **comparison.COLUMNS,
    }
    decisions = ("interval",)

    analysis: Literal["calendar"] = "calendar"

    def solve(self) -> Answer:
        diagram = self.system.diagram()
        for check in (ages_of, names_of):  # before the search, which may take a while
            check(self.system, diagram)
        plan, long_run, saving, programme, warnings = plan_for(self)
        timetable = dating.timetable_of(self, diagram, plan, self, self.horizon)
        budget = baseline = forecast(timetable, self.seed)
        if plan.main_jobs or plan.routines or plan.changes_to(self.system) or self.moves:
            idle = dating.neglected(timetable, self.system, self)
            baseline = forecast(idle, self.seed, by_year=False)

        jobs = dating.job_table(timetable, self)
        metrics = {
            "total_cost": budget.total,
            "present_value": budget.present_value(self.discount_rate),
            "jobs": len(jobs),
            "overdue_jobs": jobs["overdue"].sum(),
            "stops": jobs["stop"].nunique(),
            "grouping_saving": dating.grouping_saving(timetable),
            "baseline_total_cost": baseline.total,
            "baseline_present_value": baseline.present_value(self.discount_rate),
        }
        tables = {
            "jobs": jobs,
            "budget": budget.table().assign(baseline_cost=baseline.yearly(baseline.by_step)),
            "risks": _risks(timetable.units),
            "plan": task_table(plan, timetable.system, diagram.components),
        }
        warnings = [*warnings, *wording.cautions(self, timetable)]
        if budget.error is not None:
            metrics["total_cost_se"] = budget.error
            if budget.error > _ROUGH * budget.total:
                share = percent(float(f"{2 * budget.error / budget.total:.1g}"))
                warnings.append(
                    f"The budget rests on rare, dear events, and may be out by {share}."
                )
        if saving:
            metrics |= long_run | saving.metrics
            tables["today"] = saving.table.copy()
        if programme:
            metrics |= programme.metrics
            tables |= {name: table.copy() for name, table in programme.tables.items()}
        return Answer(
            summary=wording.summary(self, timetable.units, jobs, metrics, saving, programme),
            metrics=metrics,
            tables=tables,
            warnings=warnings,
            basis="numerical" if budget.error is None else "simulated",
            plan=plan,
        )

    def as_shown(self, answer: Answer) -> Answer:
        return programmes.with_programme_shown(with_tasks_named(answer, self.system), self)


def _risks(units: list[Unit]) -> pd.DataFrame:
    """The likeliest to fail first."""
    rows = []
    for kind in alike(units):
        ages = np.array([unit.age for unit in kind])
        now, later = kind[0].hazard_by([ages, ages + YEAR])
        rates = [(unit.part.relative_rates or {}).get(unit.name, 1.0) for unit in kind]
        chances = np.where(later < 1e12, -np.expm1((now - later) * rates), 1.0)
        rows += [
            (u.name, u.component, u.running_time, chance, u.is_age_assumed, u.place.is_vital)
            for u, chance in zip(kind, chances.tolist(), strict=True)
        ]
    columns = ["unit", "component", "age", "failure_chance", "age_assumed", "stops_plant"]
    table = pd.DataFrame(rows, columns=columns)
    return table.sort_values("failure_chance", ascending=False, kind="stable", ignore_index=True)
