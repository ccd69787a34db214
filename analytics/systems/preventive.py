"""When do we service it?"""

from typing import ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from analytics.fields import Duration, Name, Share
from analytics.result import Answer
from analytics.systems import intervals
from analytics.systems.plans import LONG_RUN_METRICS, Plant
from analytics.systems.policies import NEVER
from analytics.systems.search.problem import ceiling_for, loss_of
from analytics.systems.system import SystemScenario
from analytics.units import Kind, Measure


class Preventive(SystemScenario):
    question = "When do we service it?"
    method = "Each unit is renewed at a set age, or on failure if that comes first."
    metrics: ClassVar = {
        "cost_rate": LONG_RUN_METRICS["cost_rate"],
        **LONG_RUN_METRICS,
        "interval": Measure("Service interval", Kind.TIME, absent="never"),
        "feasible": Measure("Meets the target", Kind.FLAG, "higher"),
        "baseline_cost_rate": Measure("Cost with no service", Kind.MONEY_RATE, "lower"),
        "baseline_availability": Measure("Availability with no service", Kind.SHARE, "higher"),
    }
    decisions = ("interval",)

    analysis: Literal["preventive"] = "preventive"
    policy: Literal["age"] = "age"
    interval: Duration | dict[Name, Duration | None] | None = None
    intervals: Literal["common", "per-component"] = "common"
    min_availability: Share | None = Field(None, title="Availability target")
    max_interval: Duration | None = None

    def solve(self) -> Answer:
        plant = Plant(self.system)
        ceiling = ceiling_for(self.min_availability)
        grid = intervals.candidate_grid(plant, self.max_interval)
        common = None
        if isinstance(self.interval, dict):
            plan = np.array([self.interval.get(n) or NEVER for n in plant.diagram.components])
        elif self.interval or self.intervals == "common":
            common = self.interval or intervals.best_common(plant, grid, ceiling)
            plan = np.full(len(grid), common)
        else:
            plan = intervals.best_each(plant, grid, ceiling)
        outcome, baseline = plant.evaluate(plan), plant.evaluate(plant.never())
        return Answer(
            summary=f"The plan costs {self.labels.money_rate(float(outcome.cost))}.",
            metrics={
                "cost_rate": outcome.cost,
                "availability": outcome.up,
                "unavailability": outcome.down,
                "outage_rate": outcome.outages,
                "interval": common,
                "feasible": loss_of(outcome.up, outcome.down) <= ceiling * (1 + 1e-12),
                "baseline_cost_rate": baseline.cost,
                "baseline_availability": baseline.up,
            },
            tables={
                "intervals": pd.DataFrame({"component": plant.diagram.components, "interval": plan})
            },
        )
