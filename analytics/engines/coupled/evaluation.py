"""One plan's long-run figures, with their errors where a section is simulated."""

import math
from functools import cached_property
from typing import Literal, Self

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array
from analytics.engines.blame import unlike_backups
from analytics.engines.coupled.combining import NO_COMMON_CYCLE, Combination
from analytics.engines.long_run import LongRun
from analytics.engines.outcome import Assessment, Outcome
from analytics.engines.simulation.estimates import Estimate
from analytics.model.diagram import Diagram
from analytics.model.equipment import CAUSES, REPAIR, Equipment, crew_warnings
from analytics.model.plan import Plan
from analytics.model.routine import routine_cost_rate
from analytics.model.system import System
from analytics.units import percent

PRECISION = 0.005
MAX_EVENTS = 40_000_000
_MOST_GROWTH = 40


class SectionsAssessment(Assessment):
    """`by_component` follows the rows of the equipment's diagram, which has the common causes."""

    def __init__(
        self,
        system: System,
        diagram: Diagram,
        plan: Plan,
        equipment: Equipment,
        combination: Combination,
        rows: list[LongRun | Estimate],
    ) -> None:
        super().__init__(system, diagram, plan)
        self.equipment = equipment
        self._combination, self._solved = combination, rows
        self._estimates = {i: row for i, row in enumerate(rows) if isinstance(row, Estimate)}
        self._rows = [row.long_run if isinstance(row, Estimate) else row for row in rows]
        self._joined = joined = combination.joined(self._rows)
        self.up, self.down, self.lost = joined.up, joined.down, joined.lost
        self.outages = float(joined.outages.sum())
        own = combination.diagram.units @ [row.costs.sum() for row in self._rows]
        own += routine_cost_rate(plan, system, diagram)
        self.cost = float(
            own + system.outage_cost * self.outages + system.downtime_cost * self.lost
        )

    @property
    def basis(self) -> Literal["exact", "numerical", "simulated"]:
        if self.is_simulated:
            return "simulated"
        return "numerical" if self._combination.has_tests else super().basis

    @property
    def is_simulated(self) -> bool:
        return bool(self._estimates)

    def sharpened(self) -> Self:
        """Simulate on until the errors are within `PRECISION`, or the budget is spent."""
        found = self
        while (excess := found._excess()).size and excess.sum() > 1:
            estimates = list(found._estimates.values())
            events = np.array([estimate.events for estimate in estimates])
            if (room := MAX_EVENTS - events.sum()) < MAX_EVENTS / 20:
                break
            # Each section gets events in proportion to the error that they remove.
            worth = np.sqrt(excess * events)
            growth = (1.1 * worth * worth.sum() / events).clip(1, _MOST_GROWTH) - 1
            growth *= min(1, room / (growth @ events))
            for estimate, more in zip(estimates, growth, strict=True):
                if more:
                    estimate.extend(1 + max(more, min(0.2, room / events.sum())))
            sections = self.equipment, self._combination, self._solved
            found = type(self)(self.system, self.diagram, self.plan, *sections)
        return found

    def by_component(self, field: str) -> Array:
        """A field of `LongRun`, for the whole plant: its own outages, and blame that sums to 1."""
        factors = self._combination.diagram.units * 1.0
        if field == "blame":
            own = np.array([row.blame.sum() for row in self._rows])
            factors = self._combination.shares(self._rows) / own.clip(1e-300) * (own > 0)
        elif field.endswith("outages"):
            stops = np.array([(r.unplanned_outages + r.planned_outages).sum() for r in self._rows])
            factors = np.divide(self._joined.outages, stops, out=0 * stops, where=stops > 0)
        place = {name: i for i, name in enumerate(self.equipment.layout.components)}
        totals = np.zeros((len(place), *getattr(self._rows[0], field).shape[1:]))
        for members, row, factor in zip(
            self._combination.members, self._rows, factors, strict=True
        ):
            totals[[place[name] for name in members]] += factor * getattr(row, field)
        return totals

    @cached_property
    def outcome(self) -> Outcome:
        unplanned = self.by_component("unplanned_outages").sum()
        return Outcome(*np.array([self.cost, self.up, self.down, self.outages, unplanned]))

    def metrics(self) -> dict[str, float]:
        output = {"output": 1 - self.lost, "lost_output": self.lost}
        return super().metrics() | (output if self.system.has_capacities else {}) | self.errors()

    def unit_table(self) -> pd.DataFrame:
        """What a common cause brings is put down to the component that it strikes."""
        table = self.cause_table().drop(columns="outage_share").set_index("component")
        for cause, name in self.equipment.owners.items():
            added = table.columns.drop(["units", "unit_availability"])
            table.loc[name, added] = table.loc[[name, cause], added].sum()
            table.loc[name, "unit_availability"] = table["unit_availability"][[name, cause]].prod()
        return table.loc[self.diagram.components].reset_index()

    def cause_table(self) -> pd.DataFrame:
        outages = self.by_component("unplanned_outages") + self.by_component("planned_outages")
        diagram, blame = self.equipment.diagram, self.by_component("blame")
        return pd.DataFrame(
            {
                "component": diagram.components,
                "units": diagram.units,
                "unit_availability": 1 - self.unit_downtime(),
                "failure_rate": self.by_component("failures"),
                "cost_rate": self.by_component("costs"),
                "downtime_share": blame.sum(axis=1),
                **{f"{cause}_share": share for cause, share in zip(CAUSES, blame.T, strict=True)},
                "outage_share": outages / (self.outages or 1),
            }
        )

    def unit_downtime(self) -> Array:
        return (self.by_component("time_down").sum(axis=1) / self.equipment.diagram.units).clip(
            0, 1
        )

    def errors(self) -> dict[str, float]:
        """The standard error of each simulated metric, by the name of its twin."""
        if not self._estimates:
            return {}
        down, outages, cost, lost = np.sqrt(self._variances.sum(axis=0)).tolist()
        errors = {
            "availability": down,
            "unavailability": down,
            "cost_rate": cost,
            "outage_rate": outages,
        }
        if self.system.has_capacities:
            errors |= {"output": lost, "lost_output": lost}
        return {f"{name}_se": error for name, error in errors.items()}

    def errors_against(self, other: Self) -> Array:
        """Sections that the two have in common cancel."""
        variances = np.zeros(4)
        for one, rival in ((self, other), (other, self)):
            if one._estimates:
                common = set(rival._estimates.values())
                variances += [own not in common for own in one._estimates.values()] @ one._variances
        return np.sqrt(variances)

    def times_followed(self) -> dict[str, float]:
        """For how long each simulated component has been."""
        members = self._combination.members
        return {n: e.time_followed for row, e in self._estimates.items() for n in members[row]}

    def warnings(self) -> list[str]:
        found = [] if self._combination.round.is_whole else [NO_COMMON_CYCLE]
        if (most := self._combination.most_output(self._rows)) < 1 - 1e-6:
            found.append(
                f"capacity: even with everything working it carries only {percent(most)} of full "
                "output, and the rest counts as lost."
            )
        found += unlike_backups(self.system, self.diagram, self.times_followed())
        busy = self.by_component("time_down")[:, REPAIR].sum()
        found += crew_warnings(self.equipment.crews, busy)
        if (error := self.errors().get("unavailability_se", 0)) > PRECISION * self.down * 1.05:
            bound = percent(min(self.down + 3 * error, 1))
            known = f"the system is probably down less than {bound} of the time"
            if error < self.down:
                known = (
                    f"the downtime has a standard error of {percent(error / self.down)} of itself"
                )
            found.append(
                f"Outages are too rare for {MAX_EVENTS:,} simulated events to measure them to "
                f"{percent(PRECISION)}: {known}."
            )
        return found

    @cached_property
    def _variances(self) -> Array:
        """What each simulated section adds to those of downtime, outages, cost and lost output."""
        system, variances, gains = self.system, [], self._combination.gains(self._rows)
        for row, estimate in self._estimates.items():
            assert estimate.long_run.noise is not None
            slope, copies = self._joined.slopes[row], self._combination.diagram.units[row]
            outputs, chances = estimate.long_run.levels
            short = (outputs.max() - outputs) @ chances
            noise = estimate.long_run.noise * [slope, slope, copies, gains[row] / (short or 1)]
            noise[:, 2] += system.outage_cost * noise[:, 1] + system.downtime_cost * noise[:, 3]
            variance = noise.var(axis=0, ddof=1) / len(noise)
            # Runs that all saw no outage agree perfectly, which is no proof.
            variance[0] = variance[0] or (slope * estimate.one_outage) ** 2
            variances.append(variance)
        return np.reshape(variances, (-1, 4))

    def _excess(self) -> Array:
        """Each simulated section's variance, over what the whole may have."""
        if not self._estimates:
            return np.zeros(0)
        allowed = (PRECISION * np.array([self.down, math.inf, self.cost, self.lost])) ** 2
        return (self._variances / allowed.clip(1e-200)).max(axis=1).clip(0, 1e12)
