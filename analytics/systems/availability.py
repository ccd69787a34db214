"""How much of the time does the system work, in the long run and from new?"""

from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from analytics.fields import Duration
from analytics.result import Answer
from analytics.systems.diagram.importance import (
    IMPORTANCE_COLUMNS,
    IMPORTANCE_METHOD,
    idle_warnings,
    importance_table,
)
from analytics.systems.diagram.roster import Roster
from analytics.systems.model.system import SystemScenario
from analytics.systems.planning.blame import cost_shares
from analytics.systems.planning.long_run import LONG_RUN_METRICS, UNIT_COLUMNS, Plant
from analytics.units import Kind, Measure, percent, yearly_downtime

_CURVE_COLUMNS = ["time", "point_unavailability", "average_unavailability", "unit_failures"]
_METHOD = f"""
Units fail and are repaired independently, keep ageing while the system is down, and come back as
new. There is no planned service. In the long run a unit is available for its mean life over its
mean life plus mean repair time, and the system's availability follows exactly from the diagram.

The outage rate adds up how often each unit fails, times the chance that the system then depends on
it. From new, the alternating renewal equations give each unit's chance of being down, to about
0.01% of that chance.

A component's share of downtime is the time for which it stops the system, where units that stop it
only together split that time equally (the Shapley value). Its share of cost is that of its own
failures, with the outages and the downtime put down to it. Each set of shares adds up to 100%.
{IMPORTANCE_METHOD}"""


class Availability(SystemScenario):
    question = "How available is it?"
    method = _METHOD
    metrics: ClassVar = LONG_RUN_METRICS | {
        "mean_up_time": Measure("Time between outages", Kind.TIME, "higher", absent="unbroken"),
        "mean_down_time": Measure("Length of an outage", Kind.TIME, "lower"),
        "units": Measure("Units", Kind.COUNT),
        "point_unavailability": Measure(
            "Chance of being down", Kind.SHARE, "lower", "At the end of the period from new."
        ),
        "average_unavailability": Measure(
            "Unavailability from new", Kind.SHARE, "lower", "Averaged over the period from new."
        ),
        "unit_failures": Measure(
            "Failures from new", better="lower", help="Of all units, over the period from new."
        ),
    }
    columns: ClassVar = {
        **UNIT_COLUMNS,
        **IMPORTANCE_COLUMNS,
        "outage_share": Measure(
            "Share of outages", Kind.SHARE, help="The outages that begin when one of these fails."
        ),
        "cost_share": Measure(
            "Share of cost",
            Kind.SHARE,
            help="Its own failures, and the cost of the outages and downtime put down to it.",
        ),
        "time": Measure("Time from new", Kind.TIME),
    }

    analysis: Literal["availability"] = "availability"
    time: Duration | None = Field(
        None,
        title="Period from new",
        description="Also follow the system for this long from the day that everything is new.",
    )

    def solve(self) -> Answer:
        plant = Plant(self.system)
        diagram, rates = plant.diagram, plant.rates(plant.never())
        metrics: dict[str, Any] = plant.outcome(rates).metrics()
        outages = metrics["outage_rate"]
        metrics |= {
            "mean_up_time": metrics["availability"] / outages if outages else None,
            "mean_down_time": metrics["unavailability"] / outages if outages else None,
            "units": diagram.units.sum(),
        }
        _, down, slopes = diagram.state(rates.up, rates.down)
        components = plant.unit_table(plant.never()).assign(
            outage_share=slopes * rates.stops / (outages or 1),
            birnbaum=slopes / diagram.units,
            criticality=slopes / diagram.units * rates.down / (down or 1),
        )
        components["cost_share"] = cost_shares(components, self.system, metrics)
        importance = importance_table(diagram, Roster(diagram), rates.up, rates.down)
        tables = {"components": components, "importance": importance}
        tables["curve"] = pd.DataFrame(columns=_CURVE_COLUMNS, dtype=float)
        if self.time:
            tables["curve"] = self._curve(plant, self.time)
            metrics |= {name: tables["curve"][name].iloc[-1] for name in _CURVE_COLUMNS[1:]}
        return Answer(
            summary=self._summary(metrics),
            metrics=metrics,
            tables=tables,
            warnings=[*plant.warnings, *idle_warnings(importance)],
            basis="numerical" if self.time else "exact",
        )

    def _curve(self, plant: Plant, horizon: float) -> pd.DataFrame:
        from analytics.systems.renewal.system_history import (
            INACCURATE,
            SystemHistory,
            histories_of,
        )

        histories = histories_of(self.system.in_use(plant.diagram), horizon)
        if not all(history.is_accurate for history in histories):
            plant.warnings.append(INACCURATE)
        history = SystemHistory(plant.diagram, histories, horizon)
        times = np.linspace(0, horizon, 241)
        average = history.totals(times)[1] / np.where(times > 0, times, 1)
        failures = plant.diagram.units @ history.unit_failures(times)
        columns = (times, history.chances(times)[1], average.clip(0, 1), failures)
        return pd.DataFrame(dict(zip(_CURVE_COLUMNS, columns, strict=True)))

    def _summary(self, metrics: dict[str, Any]) -> str:
        units, down = self.labels, metrics["unavailability"]
        text = f"With no planned service it works {percent(metrics['availability'])} of the time"
        if not down:
            instant = not any(c.mean_repair for c in self.system.components.values())
            return f"{text}{', as no repair takes any time' * instant}."
        if units.per_year:
            text += f" and is down {yearly_downtime(down)} a year"
        if metrics["mean_up_time"] is None:
            return f"{text}."
        between, length = (units.span(metrics[f"mean_{part}_time"]) for part in ("up", "down"))
        return f"{text}: on average it runs for {between}, then stops for {length}."
