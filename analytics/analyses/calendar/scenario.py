"""The calendar as a question."""

from dataclasses import replace
from typing import ClassVar, Literal

import numpy as np
import pandas as pd

from analytics.analyses.calendar import dating as jobs
from analytics.analyses.calendar import wording
from analytics.analyses.calendar.inputs import YEAR, CalendarInputs
from analytics.analyses.calendar.plan import plans_for, saving_for, task_table
from analytics.analyses.preventive.work import with_tasks_named
from analytics.analyses.saving import comparison
from analytics.analyses.saving.wording import saving_cautions
from analytics.engines.formulas import LONG_RUN_METRICS
from analytics.engines.renewal.budget import CAUSES, Budget
from analytics.model.ages import ages_of, names_of
from analytics.model.timetable import Unit, alike, units_of
from analytics.result import Answer
from analytics.units import Kind, Measure

_METHOD = """
The tasks and intervals are those of the service plan. Each unit's first job follows from its age,
and the rest are listed as if nothing fails. Units that back each other up take turns.

**Stops.** Servicing a unit now aged a at age b costs the change, from its due age, in
[service cost × R(b) + failure cost × F(b) − φ ∫R] / R(a). R is the chance of surviving to an age,
F is 1 − R, and φ is the unit's long-run cost rate. Jobs that fall due one after another share a
stop where the set-ups and outages saved outweigh that cost (Wildeman, Dekker and Smit, 1997). A
unit that the plant cannot run without goes to the cheaper of the shutdowns around its due date.

**Budget.** With no set-up cost or shutdowns, a failure restarts the unit's clock. With them,
services keep their dates, and skip a unit that is younger than half its interval. Expected figures
come from the renewal equation. The likely range, which holds 8 years in 10, is simulated.
"""


class Calendar(CalendarInputs):
    question = "What is due when?"
    method = _METHOD + comparison.METHOD
    metrics: ClassVar = {
        "total_cost": Measure(
            "Expected cost", Kind.MONEY, "lower", "Of planned work, failures and downtime."
        ),
        "present_value": Measure(
            "Present value", Kind.MONEY, "lower", "The expected cost, discounted to the start."
        ),
        "jobs": Measure("Jobs", Kind.COUNT, help="Services, inspections and tests."),
        "overdue_jobs": Measure("Overdue jobs", Kind.COUNT, "lower"),
        "stops": Measure("Stops", Kind.COUNT, help="Days with planned work."),
        "grouping_saving": Measure(
            "Saved by sharing stops",
            Kind.MONEY,
            "higher",
            "Set-ups and stoppages saved, less the cost of servicing early or late.",
        ),
        "baseline_total_cost": Measure("Cost with no planned work", Kind.MONEY, "lower"),
        "baseline_present_value": Measure(
            "Present value with no planned work", Kind.MONEY, "lower"
        ),
        "cost_rate": replace(LONG_RUN_METRICS["cost_rate"], title="Cost in the long run"),
        "availability": LONG_RUN_METRICS["availability"],
        **comparison.METRICS,
    }
    columns: ClassVar = {
        "date": Measure("Date", Kind.TEXT),
        "time": Measure("From the start", Kind.TIME),
        "unit": Measure("Unit", Kind.TEXT),
        "component": Measure("Component", Kind.TEXT),
        "task": Measure("Task", Kind.TEXT),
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
        **{name: Measure(f"Cost of {title.lower()}", Kind.MONEY) for name, title in CAUSES.items()},
        "baseline_cost": Measure("With no planned work", Kind.MONEY),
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
        plan, idle, warnings = plans_for(self)
        units = units_of(self, diagram, plan)
        schedule = jobs.schedule_of(self, units)
        budget = Budget(self, diagram, plan, units, schedule)
        neglected = [unit.under(idle.care[unit.component]) for unit in units]
        baseline = Budget(self, diagram, idle, neglected, jobs.tests_only(self, neglected))
        listed = jobs.job_table(self, schedule)
        metrics = {
            "total_cost": budget.by_step.sum(),
            "present_value": budget.present_value,
            "jobs": len(listed),
            "overdue_jobs": listed["overdue"].sum(),
            "stops": listed["stop"].nunique(),
            "grouping_saving": jobs.grouping_saving(self, schedule),
            "baseline_total_cost": baseline.by_step.sum(),
            "baseline_present_value": baseline.present_value,
        }
        years = budget.table().assign(baseline_cost=baseline.yearly(baseline.by_step))
        tables = {"jobs": listed, "budget": years, "risks": _risks(units), "plan": task_table(plan)}
        saving = None
        if comparison.is_today_known(self.system):
            long_run, saving = saving_for(self, plan)
            metrics |= long_run | saving.metrics
            tables["today"] = saving.table.copy()
            warnings = [*warnings, *saving_cautions(self, saving)]
        return Answer(
            summary=wording.summary(self, units, listed, metrics, saving),
            metrics=metrics,
            tables=tables,
            warnings=[*wording.cautions(self, units, schedule), *warnings],
            basis="numerical",
        )

    def as_shown(self, answer: Answer) -> Answer:
        return with_tasks_named(answer)


def _risks(units: list[Unit]) -> pd.DataFrame:
    """The likeliest to fail first."""
    rows = []
    for kind in alike(units):
        ages = np.array([unit.age for unit in kind])
        now, later = kind[0].hazard_by([ages, ages + YEAR])
        chances = np.where(later < 1e12, -np.expm1(now - later), 1.0)
        rows += [
            (u.name, u.component, u.running_time, chance, u.is_age_assumed, u.place.is_vital)
            for u, chance in zip(kind, chances.tolist(), strict=True)
        ]
    columns = ["unit", "component", "age", "failure_chance", "age_assumed", "stops_plant"]
    table = pd.DataFrame(rows, columns=columns)
    return table.sort_values("failure_chance", ascending=False, kind="stable", ignore_index=True)
