"""What a plan gives a plant in the long run, put together from its parts."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array
from analytics.distributions import Fixed
from analytics.systems.markov import chain_of
from analytics.systems.markov.chain import MAX_STATES
from analytics.systems.model.equipment import CAUSES, REPAIR, Equipment, Service, crew_warnings
from analytics.systems.model.long_run import LongRun
from analytics.systems.model.system import Component, System
from analytics.systems.parts.combining import Combination
from analytics.systems.parts.methods import by_formula, is_memoryless, waits_alone
from analytics.systems.parts.round_of_tests import NO_COMMON_CYCLE
from analytics.systems.parts.splitting import split
from analytics.systems.planning.inspection import Inspect
from analytics.systems.planning.long_run import Outcome
from analytics.systems.planning.policies import NEVER, Age, Policy
from analytics.systems.planning.search.problem import loss_of
from analytics.systems.simulation.estimates import Estimate
from analytics.units import percent

PRECISION = 0.005
MAX_EVENTS = 40_000_000
_MOST_GROWTH = 40


class Parts:
    """A plant's parts, each solved once for the intervals and stocks that it is asked about."""

    def __init__(self, system: System, policy: Callable[[Component], Policy] = Age) -> None:
        self.system, self.equipment, self._policy = system, Equipment.of(system), policy
        self._combinations: dict[object, Combination] = {}
        self._exact: dict[object, LongRun] = {}
        self._states_tried: dict[object, int] = {}
        self._estimates: dict[object, Estimate] = {}

    def under(
        self, service: Service, stocks: Mapping[str, int] = {}, most_states: int = MAX_STATES
    ) -> "Evaluation":
        """`stocks` stand in for the components' own. Simulated parts are rough until sharpened."""
        equipment = self.equipment
        intervals = {
            name: equipment.interval(service, name) for name in equipment.layout.components
        }
        components = dict(equipment.components)
        components |= {n: components[n].model_copy(update={"stock": s}) for n, s in stocks.items()}
        coupled = frozenset(
            name
            for name, units in zip(intervals, equipment.diagram.units, strict=True)
            if _is_coupled(components[name], units, service, intervals[name])
        )
        as_one = service.schedule != "staggered" and min(intervals.values()) < NEVER
        if (coupled, as_one) not in self._combinations:
            found = split(equipment, coupled, as_one=as_one)
            self._combinations[coupled, as_one] = Combination(equipment, found)
        combination = self._combinations[coupled, as_one]
        rows = []
        for name, members in zip(combination.diagram.components, combination.members, strict=True):
            part, own = combination.parts.get(name), tuple(intervals[member] for member in members)
            # By what the block holds, as each split of the plant makes blocks of its own.
            block = (repr(part.layout.structure),) if part else name
            inspected = service.inspected.intersection(members)
            key = block, own, inspected, tuple(components[member].stock or 0 for member in members)
            if key not in self._exact and not part:
                policy = Inspect if inspected else self._policy
                self._exact[key] = by_formula(components[name], policy, own[0])
            if key not in self._exact and part:
                part = replace(part, components=components)
                self._solve(key, part, service, most_states if min(own) == NEVER else 0)
            rows.append(self._exact.get(key) or self._estimates[key])
        return Evaluation(self, combination, rows)

    def _solve(self, key: object, part: Equipment, service: Service, most_states: int) -> None:
        if most_states > self._states_tried.get(key, 0):
            self._states_tried[key] = most_states
            chain = is_memoryless(part, in_the_long_run=True) and chain_of(part, most=most_states)
            if chain and (found := chain.long_run()):
                holding = [component.holding_cost_rate for component in part.in_use]
                self._exact[key] = found._replace(costs=found.costs + holding)
                return
        if key not in self._estimates:
            self._estimates[key] = Estimate(part, service)


def _is_coupled(component: Component, units: int, service: Service, interval: float) -> bool:
    is_serviced = interval < NEVER
    if component.delivery or component.stock:
        return not waits_alone(component, units) or (is_serviced and service.policy == "block")
    return bool(component.test_interval) and (is_serviced or isinstance(component.life, Fixed))


class Evaluation:
    """One plan. Arrays by component follow the rows of the equipment's diagram."""

    def __init__(
        self, parts: Parts, combination: Combination, rows: list[LongRun | Estimate]
    ) -> None:
        self._parts, self._combination, self._solved = parts, combination, rows
        self._estimates = {i: row for i, row in enumerate(rows) if isinstance(row, Estimate)}
        self._rows = [row.long_run if isinstance(row, Estimate) else row for row in rows]
        self._joined = joined = combination.joined(self._rows)
        self.up, self.down, self.lost = joined.up, joined.down, joined.lost
        self.outages = float(joined.outages.sum())
        own = combination.diagram.units @ [row.costs.sum() for row in self._rows]
        system = parts.system
        self.cost = own + system.outage_cost * self.outages + system.downtime_cost * self.lost

    @property
    def loss(self) -> float:
        return float(loss_of(np.array(self.up), np.array(self.down)))

    @property
    def basis(self) -> Literal["exact", "numerical", "simulated"]:
        if self._estimates:
            return "simulated"
        return "numerical" if self._combination.has_tests else "exact"

    def sharpened(self) -> "Evaluation":
        """With simulated parts followed until the errors are within `PRECISION`, or the budget."""
        found = self
        while (excess := found._excess()).size and excess.sum() > 1:
            estimates = list(found._estimates.values())
            events = np.array([estimate.events for estimate in estimates])
            if (room := MAX_EVENTS - events.sum()) < MAX_EVENTS / 20:
                break
            # Each part gets events in proportion to the error that they remove.
            worth = np.sqrt(excess * events)
            growth = (1.1 * worth * worth.sum() / events).clip(1, _MOST_GROWTH) - 1
            growth *= min(1, room / (growth @ events))
            for estimate, more in zip(estimates, growth, strict=True):
                if more:
                    estimate.extend(1 + max(more, min(0.2, room / events.sum())))
            found = Evaluation(self._parts, self._combination, self._solved)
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
        place = {name: i for i, name in enumerate(self._parts.equipment.layout.components)}
        totals = np.zeros((len(place), *getattr(self._rows[0], field).shape[1:]))
        for members, row, factor in zip(
            self._combination.members, self._rows, factors, strict=True
        ):
            totals[[place[name] for name in members]] += factor * getattr(row, field)
        return totals

    def outcome(self) -> Outcome:
        unplanned = self.by_component("unplanned_outages").sum()
        return Outcome(*np.array([self.cost, self.up, self.down, self.outages, unplanned]))

    def further_metrics(self) -> dict[str, float]:
        """Those that a plant of independent units has no need of."""
        has_output = self._parts.system.has_capacities
        return (
            {"output": 1 - self.lost, "lost_output": self.lost} if has_output else {}
        ) | self.errors()

    def unit_table(self) -> pd.DataFrame:
        """A row for each component and common cause, with its share of downtime split by cause."""
        diagram, blame = self._parts.equipment.diagram, self.by_component("blame")
        return pd.DataFrame(
            {
                "component": diagram.components,
                "units": diagram.units,
                "unit_availability": (
                    1 - self.by_component("time_down").sum(axis=1) / diagram.units
                ).clip(0),
                "failure_rate": self.by_component("failures"),
                "cost_rate": self.by_component("costs"),
                "downtime_share": blame.sum(axis=1),
                **{f"{cause}_share": share for cause, share in zip(CAUSES, blame.T, strict=True)},
            }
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
        if self._parts.system.has_capacities:
            errors |= {"output": lost, "lost_output": lost}
        return {f"{name}_se": error for name, error in errors.items()}

    def errors_against(self, other: "Evaluation") -> Array:
        """Of the differences in downtime, outages, cost and lost output. Common parts cancel."""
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
        busy = self.by_component("time_down")[:, REPAIR].sum()
        found += crew_warnings(self._parts.equipment.crews, busy)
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
        """What each simulated part adds to those of the downtime, outages, cost and lost output."""
        system, variances, gains = self._parts.system, [], self._combination.gains(self._rows)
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
        """Each simulated part's variance, over what the whole may have."""
        if not self._estimates:
            return np.zeros(0)
        allowed = (PRECISION * np.array([self.down, math.inf, self.cost, self.lost])) ** 2
        return (self._variances / allowed.clip(1e-200)).max(axis=1).clip(0, 1e12)
