"""How much of the time does the system work?"""

from typing import ClassVar, Literal

import pandas as pd

from analytics.result import Answer
from analytics.systems.plans import LONG_RUN_METRICS, Plant
from analytics.systems.system import SystemScenario
from analytics.units import Kind, Measure, percent


class Availability(SystemScenario):
    question = "How available is it?"
    method = "Each unit is up for its mean life and down for its mean repair time, independently."
    metrics: ClassVar = LONG_RUN_METRICS | {
        "mean_up_time": Measure("Time between outages", Kind.TIME, "higher", absent="unbroken"),
        "mean_down_time": Measure("Length of an outage", Kind.TIME, "lower"),
        "units": Measure("Units", Kind.COUNT),
    }

    analysis: Literal["availability"] = "availability"

    def solve(self) -> Answer:
        plant = Plant(self.system)
        rates = plant.rates(plant.never())
        outcome = plant.outcome(rates)
        return Answer(
            summary=f"It works {percent(float(outcome.up))} of the time.",
            metrics={
                "availability": outcome.up,
                "unavailability": outcome.down,
                "cost_rate": outcome.cost,
                "outage_rate": outcome.outages,
                "mean_up_time": outcome.up / outcome.outages if outcome.outages else None,
                "mean_down_time": outcome.down / outcome.outages if outcome.outages else None,
                "units": plant.diagram.units.sum(),
            },
            tables={
                "components": pd.DataFrame(
                    {"component": plant.diagram.components, "availability": rates.up}
                )
            },
        )
