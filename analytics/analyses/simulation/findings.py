"""What the runs show: estimates with their errors, the spread between runs, and who is to blame."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.analyses import downtime
from analytics.compute.arrays import Array
from analytics.engines.simulation.batches import TIMELINE_CHANGES, Sample
from analytics.engines.simulation.records import TOGETHER
from analytics.engines.simulation.setup import Setup
from analytics.model import Plan, System
from analytics.model.equipment import crew_warnings
from analytics.result import Answer
from analytics.units import Units, counted, number, percent

ENOUGH_OUTAGES = 30
_PERCENTILES = (10, 50, 90)
_BINS = 30
_UNSEEN = 3  # what was never seen is expected fewer than 3 times, with 95% confidence


class Findings:
    def __init__(
        self, setup: Setup, sample: Sample, horizon: float, units: Units, routine: float
    ) -> None:
        """`routine` is the cost rate of work that renews nothing."""
        self._setup, self._sample, self._horizon, self._units = setup, sample, horizon, units
        self._runs = len(sample.runs)
        self._outages = sample.runs["outages"]
        self._downtime = sample.runs["downtime"].clip(0, horizon)
        self._has_output = any(component.capacity for component in setup.components)
        self._lost = sample.runs["lost"] if self._has_output else self._downtime
        self._cost = (
            sample.runs["own_cost"]
            + (setup.standing_costs().sum() + routine) * horizon
            + setup.outage_cost * self._outages
            + setup.downtime_cost * self._lost
        )
        self._can_stop = bool(setup.diagram.relevant.any())
        self._metrics = self._measure()

    def answer(self, plan: Plan, how: str, warnings: list[str]) -> Answer:
        return Answer(
            summary=f"{self._summary()} That is {plan.described}{how}.",
            metrics=self._metrics,
            tables={
                "components": self._components(),
                "timeline": self._timeline(),
                "cost_histogram": _histogram(self._cost, "cost"),
                "downtime_histogram": _histogram(self._downtime, "downtime"),
            },
            warnings=[*warnings, *self._cautions(), *self._crew_warnings()],
            basis="simulated",
            plan=plan,
        )

    def answer_by_asset(self, system: System, plan: Plan, how: str, warnings: list[str]) -> Answer:
        """For a plant whose availability is not known. It has the same metrics."""
        whole, units, found = self.answer(plan, how, warnings), self._units, self._metrics
        tallies, diagram = self._sample.tallies[:-1], self._setup.diagram
        repairs, services = np.array(
            [(p.mean_repair, p.pm_downtime) for p in self._setup.components]
        ).T
        out = tallies["failures"] * repairs + tallies["services"] * services
        shares = out / (diagram.units * self._runs * self._horizon)
        hours = downtime.table_of(system, diagram.components, diagram.units, hours=shares)
        text = f"In {self._runs:,} runs of {units.time(self._horizon)}, {downtime.clause_of(hours)}"
        text += " for repairs and services." if out.any() else "."
        if found["cost_rate"]:
            typical, bad = (units.money(float(f"{found[f'cost_p{p}']:.3g}")) for p in (50, 90))
            text += f" A typical run costs {typical}, and one in ten {bad} or more."
        return replace(
            whole,
            summary=f"{text} That is {plan.described}{how}.",
            tables=whole.tables | {"downtime": hours},
            warnings=[*warnings, *self._crew_warnings()],
        )

    def _measure(self) -> dict[str, float]:
        down, down_error = self._rate(self._downtime)
        cost, cost_error = self._rate(self._cost)
        outages, outage_error = self._rate(self._outages)
        # Runs that all saw nothing agree perfectly, which is no proof: allow for one event missed.
        once = 1 / (self._runs * self._horizon)
        if not down:
            down_error = once * min(self._setup.longest_stop, self._horizon)
        if not outages and self._can_stop:
            outage_error = once
            unseen = self._setup.outage_cost * once
            unseen += self._setup.downtime_cost * down_error * (not down)
            cost_error = math.hypot(cost_error, unseen)
        if not cost:
            cost_error = once * self._setup.dearest_event
        lost, lost_error = self._rate(self._lost)
        output = {
            "output": 1 - lost,
            "lost_output": lost,
            "lost_output_se": lost_error or down_error,
        }
        return {
            "availability": 1 - down,
            "availability_se": down_error,
            "unavailability": down,
            "cost_rate": cost,
            "cost_rate_se": cost_error,
            "outage_rate": outages,
            "outage_rate_se": outage_error,
            "unplanned_outage_rate": self._sample.tallies["failure_outages"].sum() * once,
            **(output if self._has_output else {}),
            **_percentiles(self._cost, "cost"),
            **_percentiles(self._downtime, "downtime"),
            "outages_seen": int(self._outages.sum()),
            "events": self._sample.events,
        }

    def _rate(self, totals: Array) -> tuple[float, float]:
        """The mean for each unit of time, and its standard error."""
        rates = totals / self._horizon
        return float(rates.mean()), float(rates.std(ddof=1)) / math.sqrt(self._runs)

    def _summary(self) -> str:
        found, units = self._metrics, self._units
        runs = f"{self._runs:,} runs of {units.time(self._horizon)}"
        cost = f" and costs {units.money_rate(found['cost_rate'])}" if found["cost_rate"] else ""
        if found.get("lost_output"):
            cost = f", loses {percent(found['lost_output'])} of its output{cost}"
        if not self._can_stop:
            return f"No failure can stop the system: in {runs} it always works{cost}."
        if not self._setup.longest_stop:
            stops = f"stops {number(self._outages.mean())} times a run"
            return f"Repairs and services take no time, so in {runs} it only {stops}{cost}."
        if not found["unavailability"]:
            least = percent(max(0, 1 - _UNSEEN * found["availability_se"]))
            bound = f"at least about {least}" if least != "100%" else "nearly all"
            unseen = "downtime" if found["outages_seen"] else "outage"
            return (
                f"No {unseen} was seen in {runs}, so this is only a bound: "
                f"it works {bound} of the time{cost}."
            )
        return (
            f"In {runs} it works {percent(found['availability'])} of the time{cost}; "
            f"{self._bad_run()}."
        )

    def _bad_run(self) -> str:
        if down := self._metrics["downtime_p90"]:
            return f"one run in ten is down for {self._units.time(down)} or more"
        struck = np.count_nonzero(self._downtime)
        return f"only {counted(int(struck), 'run')} had any downtime"

    def _cautions(self) -> list[str]:
        seen = int(self._metrics["outages_seen"])
        if seen >= ENOUGH_OUTAGES or not self._can_stop:
            return []
        advice = "Make more runs, or longer ones."
        if seen:
            rough = "so the availability, the outage rate and their errors are rough"
            return [f"The runs saw only {counted(seen, 'outage')}, {rough}. {advice}"]
        gap = self._units.time(self._runs * self._horizon / _UNSEEN)
        return [
            "No outage began in any run, so the estimate is only a bound: with 95% confidence, "
            f"there is less than one in {gap}. {advice}"
        ]

    def _crew_warnings(self) -> list[str]:
        repairs = [component.mean_repair for component in self._setup.components]
        work = self._sample.tallies["failures"][:-1] @ repairs
        return crew_warnings(self._setup.equipment.crews, work / self._runs / self._horizon)

    def _components(self) -> pd.DataFrame:
        tallies, diagram = self._sample.tallies[:-1], self._setup.diagram
        return pd.DataFrame(
            {
                "component": diagram.components,
                "units": diagram.units,
                "failures": tallies["failures"] / self._runs,
                "planned_stops": tallies["services"] / self._runs,
                "outages": (tallies["failure_outages"] + tallies["service_outages"]) / self._runs,
                "downtime": tallies["downtime"] / self._runs,
            }
        )

    def _timeline(self) -> pd.DataFrame:
        """The state from each time on. The last row marks where the record ends."""
        names, changes = self._setup.diagram.components, self._sample.changes.tolist()
        together = self._setup.schedule == TOGETHER
        rows = [(0.0, True, "", "")]
        for time, up, failed, part in changes:
            cause = "" if up else "failure" if failed else "service"
            rows.append((time, up, cause, "" if up or (together and not failed) else names[part]))
        if len(changes) < TIMELINE_CHANGES:
            rows.append((self._horizon, *rows[-1][1:]))
        return pd.DataFrame(rows, columns=["time", "up", "cause", "component"])


def _percentiles(totals: Array, name: str) -> dict[str, float]:
    """Values that runs really had, not blends of two."""
    ranks = np.ceil(np.array(_PERCENTILES) * len(totals) / 100).astype(int) - 1
    values = np.partition(totals, ranks)[ranks].tolist()
    return {f"{name}_p{p}": value for p, value in zip(_PERCENTILES, values, strict=True)}


def _histogram(totals: Array, name: str) -> pd.DataFrame:
    low, high = totals.min(), totals.max()
    edges = np.linspace(low, high, _BINS + 1 if high - low > 1e-9 * high else 2)
    shares = np.histogram(totals, edges)[0] / len(totals)
    return pd.DataFrame({f"{name}_from": edges[:-1], f"{name}_to": edges[1:], "share": shares})
