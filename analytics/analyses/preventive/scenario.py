"""When do we service it?"""

from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd

from analytics.analyses.preventive import curves, leeway, work
from analytics.analyses.preventive.cautions import SPREAD, plan_cautions, twin_cautions
from analytics.analyses.preventive.wording import interval_text, plan_summary
from analytics.analyses.saving import comparison
from analytics.analyses.saving.wording import saving_cautions
from analytics.compute.arrays import Array
from analytics.engines.coupled import PARTS_METHOD
from analytics.engines.formulas import (
    COUPLED_METRICS,
    LONG_RUN_METRICS,
    UNIT_COLUMNS,
    Plant,
)
from analytics.model.questions import PlanInputs
from analytics.model.tasks import NEVER, Age, MinimalRepair
from analytics.optimise.plans import advise
from analytics.optimise.problem import is_within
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
is charged. The mixed policy gives each component the best of no task, service by age and
inspection. From a list of allowed intervals it also chooses how often to test for hidden failures.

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
    + PARTS_METHOD
)


class Preventive(PlanInputs):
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
    }
    columns: ClassVar = UNIT_COLUMNS | work.COLUMNS | leeway.COLUMNS | comparison.COLUMNS
    decisions = ("interval",)

    analysis: Literal["preventive"] = "preventive"

    def solve(self) -> Answer:
        as_it_is = self.plant()
        advice = advise(self, as_it_is)
        plant, plan = advice.plant, advice.plan
        outcome, baseline = advice.outcome, as_it_is.evaluate(plant.never())
        metrics: dict[str, Any] = {"cost_rate": float(outcome.cost)}
        if self.is_common:
            metrics["interval"] = float(plan.min())
        metrics |= {"feasible": is_within(outcome.up, outcome.down, self.min_availability)}
        findings = plant.findings(plan)
        metrics |= outcome.metrics() | dict(findings.metrics)
        for name in ("cost_rate", "availability", "outage_rate"):
            metrics[f"baseline_{name}"] = baseline.metrics()[name]
        if "lost_output" in metrics:
            idle = as_it_is.findings(plant.never())
            metrics["baseline_lost_output"] = idle.metrics["lost_output"]
        table = work.work_table(self, advice)
        tables = {"intervals": table}
        if self.interval is None and not self.is_common:
            tables["front"] = curves.front(self, advice)
        if self.policy != "mixed" or self.is_common:
            tables["curve"] = curves.common_curve(self, plant, plan)
        missed: list[str] = []
        if self.interval is None and self.allowed_intervals:
            table["rounded_interval"] = table["interval"]
            price, missed = leeway.price_of_rounding(self, advice)
            metrics |= price
        elif self.interval is None:
            nearby = plant.near(plan)
            rounded = leeway.rounded(nearby, advice, common=self.is_common)
            table["rounded_interval"] = _blank_if_never(rounded)
            tables["leeway"] = leeway.ranges(nearby, advice, rounded, common=self.is_common)
        twins = twin_cautions(self, plant, advice, self.model_copy(update=SPREAD).plant)
        is_nonstop = bool(advice.bounds.nonstop(plan).any())
        saving = None
        if comparison.is_today_known(self.system):
            saving = self.saving(as_it_is, plant, plan)
            metrics |= saving.metrics
            tables["today"] = saving.table
        return Answer(
            summary=plan_summary(self, metrics, tables, saving, is_nonstop=is_nonstop),
            metrics=metrics,
            tables=tables,
            warnings=[
                *plant.warnings,
                *findings.warnings,
                *plan_cautions(self, plant, advice),
                *missed,
                *twins,
                *(saving_cautions(self, saving) if saving else ()),
            ],
            basis=findings.basis
            or ("exact" if self.interval and self.policy != "block" else "numerical"),
        )

    def as_shown(self, answer: Answer) -> Answer:
        """Tasks in words. An interval rounded to the nearest figure may miss the target."""
        answer = work.with_tasks_named(answer)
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
        common = {"interval": interval_text(self, rounded.min())} if self.is_common else {}
        return Answer(summary=answer.summary, metrics=answer.metrics | common, tables=tables)

    def own_curves(self, answer: Answer, component: str) -> pd.DataFrame:
        """Cost and availability against one component's interval, with the rest as planned."""
        table, plant = answer.tables["intervals"], self.plant()
        tasks = table["task"].where(table["task"] != "none", list(plant.tasks)).tolist()
        tests = {row: t for row, t in enumerate(table.get("test_interval", ())) if t > 0}
        plan = table["interval"].fillna(NEVER).to_numpy()
        row = plant.diagram.components.index(component)
        return curves.own_curves(self, plant.under(tasks, tests), plan, row)

    def saving(self, as_it_is: Plant, plant: Plant, plan: Array) -> comparison.Saving:
        """Of a plan for `plant`, which is `as_it_is` with the plan's tasks and tests."""
        if self.policy not in ("age", "mixed"):  # today's cost must not depend on the policy
            as_it_is = self.model_copy(update={"policy": "age", "schedule": "staggered"}).plant()
        by_age = as_it_is.under(["age"] * len(plan))
        return comparison.saving_of(self, plant, plan, by_age)

    def plant(self) -> Plant:
        if self.system.is_plain:
            return self._independent_plant()
        from analytics.optimise.slow_plans import CoupledPlant

        return CoupledPlant(self._independent_plant(), self)

    def _independent_plant(self) -> Plant:
        if self.policy != "block":
            plant = Plant(self.system, MinimalRepair if self.policy == "minimal-repair" else Age)
            return plant.under([self.tasks_open_to(name)[0] for name in plant.diagram.components])
        from analytics.engines.set_dates import ShutdownPlant, SpreadPlant, StaggeredPlant

        if self.schedule == "together":
            return ShutdownPlant(self.system)
        if self.schedule == "spread":
            return SpreadPlant(self.system)
        return StaggeredPlant(self.system, classical=self.formula == "classical")


def _blank_if_never(plan: Array) -> Array:
    return np.where(np.isfinite(plan), plan, np.nan)
