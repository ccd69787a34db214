"""How much of the time does the system work, in the long run and from new?"""

from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from analytics.analyses import downtime
from analytics.analyses.ranking import cost_shares
from analytics.compute.arrays import Array
from analytics.engines import COUPLED_METHOD, COUPLED_METRICS, UNIT_COLUMNS, Assessment, Evaluator
from analytics.fields import Duration
from analytics.model import PlanScenario
from analytics.model.diagram import Diagram
from analytics.model.diagram.importance import (
    IMPORTANCE_COLUMNS,
    IMPORTANCE_METHOD,
    idle_warnings,
    importance_table,
)
from analytics.model.diagram.roster import Roster
from analytics.model.equipment import Equipment
from analytics.result import Answer
from analytics.units import Kind, Measure, number, percent, with_errors, yearly_downtime

_CURVE_COLUMNS = ["time", "point_unavailability", "average_unavailability", "unit_failures"]
_METHOD = f"""
Units fail and are repaired independently, keep ageing while the system is down, and come back as
new. With no plan given there is no planned service, and in the long run a unit is available for its
mean life over its mean life plus mean repair time, and the system's availability follows exactly
from the diagram.

The outage rate adds up how often each unit fails, times the chance that the system then depends on
it. From new, the alternating renewal equations give each unit's chance of being down, to about
0.01% of that chance.

A component's share of downtime is the time for which it stops the system, where units that stop it
only together split that time equally (the Shapley value). Its share of cost is that of its own
failures, with the outages and the downtime put down to it. Each set of shares adds up to 100%.
{COUPLED_METHOD}{IMPORTANCE_METHOD}
These three take the units one at a time, so for a standby group or a shared crew they are rough.
"""


class Availability(PlanScenario):
    question = "How available is it?"
    method = _METHOD
    metrics: ClassVar = COUPLED_METRICS | with_errors(
        {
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
        },
        "point_unavailability",
        "average_unavailability",
    )
    columns: ClassVar = {
        **UNIT_COLUMNS,
        **downtime.COLUMNS,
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
        found = Evaluator(self.system).evaluate(self.given_plan())
        (components, down), metrics = _components(found), dict[str, Any](found.metrics())
        diagram, outages = found.diagram, metrics["outage_rate"]
        warnings = [*self.system.warnings(diagram), *found.warnings()]
        metrics |= {
            "mean_up_time": metrics["availability"] / outages if outages else None,
            "mean_down_time": metrics["unavailability"] / outages if outages else None,
            "units": diagram.units.sum(),
        }
        importance = importance_table(diagram, Roster(diagram), 1 - down, down)
        components["cost_share"] = cost_shares(components, self.system, metrics)
        tables = {"components": components, "importance": importance}
        tables["curve"] = pd.DataFrame(columns=_CURVE_COLUMNS, dtype=float)
        basis = found.basis
        if self.time:
            tables["curve"], errors = self._curve(diagram, self.time, warnings)
            metrics |= {
                name: tables["curve"][name].iloc[-1] for name in _CURVE_COLUMNS[1:]
            } | errors
            basis = "simulated" if errors or basis == "simulated" else "numerical"
        summary = self._summary(metrics)
        if not self.system.is_drawn:
            tables["downtime"] = downtime.assessed(hours=found)
            summary = self._by_asset(tables["downtime"])
        return Answer(
            summary=summary,
            metrics=metrics,
            tables=tables,
            warnings=[
                *self.system.diagram_doubts(metrics["availability"], self._how),
                *warnings,
                *idle_warnings(importance),
            ],
            basis=basis,
            plan=self.plan,
        )

    @property
    def _how(self) -> str:
        return self.given_plan().described

    def _curve(
        self, diagram: Diagram, horizon: float, warnings: list[str]
    ) -> tuple[pd.DataFrame, dict[str, float]]:
        from analytics.engines.renewal.system_history import INACCURATE, SystemHistory, histories_of

        errors = dict[str, float]()
        if self.plan and (self.plan.main_jobs or self.plan.changes_to(self.system)):
            warnings.append("time: the figures from new leave the plan out. Simulate to follow it.")
        if self.system.is_plain:
            histories = histories_of(self.system.in_use(diagram), horizon)
        else:
            from analytics.engines.coupled.from_new import section_histories

            diagram, histories, errors = section_histories(Equipment.of(self.system), horizon)
        if not all(history.is_accurate for history in histories):
            warnings.append(INACCURATE)
        history = SystemHistory(diagram, histories, horizon)
        times = np.linspace(0, horizon, 241)
        average = history.totals(times)[1] / np.where(times > 0, times, 1)
        failures = diagram.units @ history.unit_failures(times)
        columns = (times, history.chances(times)[1], average.clip(0, 1), failures)
        return pd.DataFrame(dict(zip(_CURVE_COLUMNS, columns, strict=True))), errors

    def _by_asset(self, table: pd.DataFrame) -> str:
        text = f"{self._how[0].upper()}{self._how[1:]}, {downtime.clause_of(table)}"
        worst = table.nlargest(1, "hours")
        if downtime.mean_hours(worst) > downtime.mean_hours(table):
            hours = number(downtime.mean_hours(worst))
            text += f"; {worst['class'].iloc[0]} is down longest, at {hours} hours each"
        return f"{text}. {downtime.UNKNOWN}"

    def _summary(self, metrics: dict[str, Any]) -> str:
        units, down = self.labels, metrics["unavailability"]
        how = self._how[0].upper() + self._how[1:]
        text = f"{how} it works {percent(metrics['availability'])} of the time"
        lost = metrics.get("lost_output", 0)
        short = f" In all it loses {percent(lost)} of its output." * (lost > down * (1 + 1e-6))
        if not down and metrics.get("unavailability_se"):
            return f"It works nearly always: outages are too rare to simulate.{short}"
        if not down:
            instant = not self.system.has_repair_times
            return f"{text}{', as no repair takes any time' * instant}.{short}"
        if units.per_year:
            text += f" and is down {yearly_downtime(down)} a year"
        if metrics["mean_up_time"] is None:
            return f"{text}.{short}"
        between, length = (units.time(metrics[f"mean_{part}_time"]) for part in ("up", "down"))
        return f"{text}: on average it runs for {between}, then stops for {length}.{short}"


def _components(found: Assessment) -> tuple[pd.DataFrame, Array]:
    """With each common cause in a row of its own; and a unit's share of time down, by component."""
    table = found.cause_table()
    diagram = found.diagram
    if len(table) > len(diagram.components):
        diagram = Equipment.of(found.system).diagram
    down = found.unit_downtime()
    state = diagram.state(1 - down, down)
    birnbaum = state.slopes / table["units"]
    table = table.assign(birnbaum=birnbaum, criticality=birnbaum * down / (state.down or 1))
    return table, down[pd.Index(diagram.components).get_indexer(pd.Index(found.diagram.components))]
