"""When do we service it?"""

from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd

from analytics.analyses import programme as programmes
from analytics.analyses.preventive import curves, leeway, work
from analytics.analyses.preventive.cautions import twin_cautions
from analytics.analyses.preventive.planning import planned
from analytics.analyses.preventive.wording import interval_text, plan_summary
from analytics.analyses.saving import comparison
from analytics.engines import (
    COUPLED_METHOD,
    COUPLED_METRICS,
    LONG_RUN_METRICS,
    UNIT_COLUMNS,
    is_within,
)
from analytics.model import MIXED, Plan, SearchScenario
from analytics.optimise.plans import evaluator_for
from analytics.result import Answer
from analytics.units import Kind, Measure

_METHOD = (
    """
Units fail and are repaired independently, keep ageing while the system is down, and come back as
new. A policy gives each unit a repeating cycle, and the unit's long-run cost is the cycle's
expected cost over its expected length. R is the chance of surviving to the interval τ, r the mean
repair time and d the service time.

| Policy | Failures in a cycle | Time down | Length |
|---|---|---|---|
| By age | 1 − R | r (1 − R) + d R | mean time run + time down |
| On set dates | W(τ), from the renewal equations | d + time under repair | τ + d |
| Patch and renew | −ln R | d − r ln R | τ + time down |
| Inspect | 1 − S | r (1 − S) + d S | mean time run + time down |

A fault shows for the last warning time of a life. Each inspection that meets it may find it, and
the unit is then serviced at once; S is the chance of that. Inspections take no time, and every one
is charged. A fault that is found calls for a spare part, if there is a lead time. The mixed policy
gives each component the best of no task, service by age and inspection. A search can also choose
how often to test for hidden failures.

The system's availability follows exactly from its units' through the diagram. Its outage rate adds
up how often each unit goes down, times the chance that the system then depends on it.

On set dates, staggered units keep random phases, so twins can be in service at once. Spread units
take turns: the j-th of n begins its service j/n of the way round the cycle.

The search tries intervals across the whole of every life, and "never", so it does not stop in the
first dip. It advises no interval shorter than a repair plus a service, nor longer than 20 mean
lives, unless you set other limits. With an interval each, it leaves alone a component that does not
wear out, or whose service has neither a cost nor a time. If the target is out of reach, it returns
the cheapest plan whose downtime is within 0.1% of the least. Intervals are shown rounded to the
side that still meets the target.
"""
    + comparison.METHOD
    + programmes.METHOD
    + COUPLED_METHOD
)


class Preventive(SearchScenario):
    question = "When do we service it?"
    method = _METHOD
    metrics: ClassVar = {
        "cost_rate": LONG_RUN_METRICS["cost_rate"],
        "interval": Measure(
            "Service interval", Kind.TIME, help="The same for every component.", absent="never"
        ),
        "feasible": Measure("Meets the target", Kind.FLAG, "higher"),
        **COUPLED_METRICS,
        "baseline_cost_rate": Measure("Cost with no service", Kind.MONEY_RATE, "lower"),
        "baseline_availability": Measure("Availability with no service", Kind.SHARE, "higher"),
        "baseline_outage_rate": Measure("Outages with no service", Kind.RATE, "lower"),
        "baseline_lost_output": Measure("Lost output with no service", Kind.SHARE, "lower"),
        **leeway.METRICS,
        **comparison.METRICS,
        **programmes.backtests.METRICS,
    }
    columns: ClassVar = (
        programmes.COLUMNS | UNIT_COLUMNS | work.COLUMNS | leeway.COLUMNS | comparison.COLUMNS
    )
    decisions = ("interval",)

    analysis: Literal["preventive"] = "preventive"

    def solve(self) -> Answer:
        evaluator = evaluator_for(self)
        solution, saving, programme, warnings = planned(self, evaluator)
        found, is_free = solution.found, not (self.is_given or self.is_programme)

        metrics: dict[str, Any] = {"cost_rate": found.cost}
        if self.is_common:
            metrics["interval"] = float(found.intervals.min())
        metrics["feasible"] = is_within(found.outcome.up, found.outcome.down, self.min_availability)
        metrics |= found.metrics()
        idle = evaluator.evaluate(Plan()).metrics()
        metrics |= {f"baseline_{n}": v for n, v in idle.items() if f"baseline_{n}" in self.metrics}

        table = work.work_table(evaluator, solution)
        tables = {"intervals": table}
        if is_free and not self.is_common:
            tables["front"] = curves.front(self, evaluator, solution)
        if self.is_common or not (self.plan or self.policy == MIXED):
            tables["curve"] = curves.common_curve(self, evaluator, solution)
        missed: list[str] = []
        if is_free and self.allowed_intervals:
            table["rounded_interval"] = table["interval"]
            price, missed = leeway.price_of_rounding(self, evaluator, solution)
            metrics |= price
        elif is_free:
            rounded = leeway.rounded(solution, common=self.is_common)
            table["rounded_interval"] = np.where(np.isfinite(rounded), rounded, np.nan)
            tables["leeway"] = leeway.ranges(solution, rounded, common=self.is_common)
        if saving:
            metrics |= saving.metrics
            tables["today"] = saving.table

        if programme:
            metrics |= programme.metrics
            tables = programme.tables | tables
        is_nonstop = bool(solution.bounds.nonstop(found.intervals).any())
        is_searched = not (self.is_given and found.plan.main_jobs)
        return Answer(
            summary=plan_summary(self, metrics, tables, saving, programme, is_nonstop=is_nonstop),
            metrics=metrics,
            tables=tables,
            warnings=[*warnings, *missed, *twin_cautions(self, evaluator, solution)],
            basis="numerical" if is_searched and found.basis == "exact" else found.basis,
            plan=found.plan,
        )

    def as_shown(self, answer: Answer) -> Answer:
        """Tasks in words. An interval rounded to the nearest figure may miss the target."""
        shortest = answer.tables["intervals"].get("rounded_interval", pd.Series()).min()
        answer = programmes.with_programme_shown(work.with_tasks_named(answer, self.system), self)
        if "rounded_interval" not in answer.tables["intervals"]:
            return answer

        def in_words(intervals: pd.Series) -> list[str]:
            return [interval_text(self, interval) for interval in intervals]

        plan = answer.tables["intervals"].copy()
        rounded = plan.pop("rounded_interval")
        tables = answer.tables | {"intervals": plan.assign(interval=in_words(rounded))}
        if (ranges := tables.get("leeway")) is not None:
            tables["leeway"] = ranges.assign(**{e: in_words(ranges[e]) for e in ranges.columns[1:]})
        if (today := tables.get("today")) is not None:
            tables["today"] = today.assign(interval=in_words(rounded))
        common = {"interval": interval_text(self, shortest)} if self.is_common else {}
        return Answer(summary=answer.summary, metrics=answer.metrics | common, tables=tables)

    def own_curves(self, answer: Answer, component: str) -> pd.DataFrame:
        """Cost and availability against one component's interval, with the rest as planned."""
        return curves.own_curves(self, evaluator_for(self), answer.plan or Plan(), component)

    def rounded_plan(self, answer: Answer) -> Plan:
        """The answer's plan with its intervals as shown, to take over by hand."""
        plan, table = answer.plan or Plan(), answer.tables["intervals"]
        if "rounded_interval" not in table:
            return plan
        intervals = table["rounded_interval"].fillna(np.inf)
        return plan.with_tasks(table["component"].tolist(), table["task"].tolist(), intervals)
