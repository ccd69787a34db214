"""What a plan, one interval for each component, gives the whole system in the long run."""

import copy
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple, Self

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Mask
from analytics.compute.gc_pause import collection_paused
from analytics.engines.blame import downtime_shares
from analytics.engines.task_rows import Policies
from analytics.model.component import Component
from analytics.model.system import System
from analytics.model.tasks import NEVER, Age, Policy, Rates
from analytics.optimise.bounds import Bounds
from analytics.optimise.discrete import Picks
from analytics.optimise.options import Decision
from analytics.optimise.problem import is_under
from analytics.units import Kind, Measure, with_errors

LONG_RUN_METRICS = {
    "availability": Measure(
        "Availability", Kind.SHARE, "higher", "The share of time that the system works."
    ),
    "unavailability": Measure(
        "Unavailability", Kind.SHARE, "lower", "The share of time that the system is down."
    ),
    "cost_rate": Measure(
        "Cost", Kind.MONEY_RATE, "lower", "Failures, planned services, outages and downtime."
    ),
    "outage_rate": Measure(
        "Outages", Kind.RATE, "lower", "How often the whole system goes down, planned or not."
    ),
    "unplanned_outage_rate": Measure(
        "Unplanned outages", Kind.RATE, "lower", "How often a failure takes the whole system down."
    ),
}
OUTPUT_METRICS = {
    "output": Measure("Output", Kind.SHARE, "higher", "The average share of full output."),
    "lost_output": Measure(
        "Lost output", Kind.SHARE, "lower", "To outages, and to running short of full capacity."
    ),
}
COUPLED_METRICS = with_errors(
    LONG_RUN_METRICS | OUTPUT_METRICS, *list(LONG_RUN_METRICS)[:4], *OUTPUT_METRICS
)
CAUSE_TITLES = {
    "repair": "Repair",
    "waiting_for_part": "Waiting for a part",
    "waiting_for_crew": "Waiting for a crew",
    "undetected": "Undetected failure",
    "planned": "Planned work",
}
UNIT_COLUMNS = {
    "component": Measure("Component", Kind.TEXT),
    "units": Measure("Units", Kind.COUNT, help="How many physical units there are."),
    "unit_availability": Measure("Availability of one", Kind.SHARE),
    "failure_rate": Measure("Failures", Kind.RATE, help="Of all its units together."),
    "downtime_share": Measure(
        "Share of downtime",
        Kind.SHARE,
        help="Of the time that the system is down. Units that stop it together share that time. "
        "With capacities, of the output lost.",
    ),
    **{
        f"{cause}_share": Measure(title, Kind.SHARE, help="The part of its share that this causes.")
        for cause, title in CAUSE_TITLES.items()
    },
}

_SAVINGS_WORK = 300_000


class Outcome(NamedTuple):
    """One value for each plan."""

    cost: Array
    up: Array
    down: Array
    outages: Array
    unplanned_outages: Array

    def keeps_to(self, ceiling: float) -> Mask:
        """Whether each plan's loss is within `ceiling`."""
        return is_under(self.up, self.down, ceiling)

    def metrics(self) -> dict[str, float]:
        """Of a single plan, under the names of `LONG_RUN_METRICS`."""
        values = (self.up, self.down, self.cost, self.outages, self.unplanned_outages)
        return dict(zip(LONG_RUN_METRICS, map(float, values), strict=True))


class Findings(NamedTuple):
    """What else there is to say of a plan. `basis` is None where the policy decides it."""

    metrics: Mapping[str, float] = {}
    warnings: Sequence[str] = ()
    basis: Literal["exact", "numerical", "simulated"] | None = None


class Plant:
    """A system and its policies. Intervals come as a row a component and a column a plan."""

    @collection_paused()
    def __init__(self, system: System, policy: Callable[[Component], Policy] = Age) -> None:
        self.system = system
        self.diagram = system.diagram()
        self.policies = Policies(map(policy, system.in_use(self.diagram)))
        self.warnings = system.warnings(self.diagram)
        self._last_plan = np.full((len(self.policies), 1), np.nan)
        self._last_rates = np.empty((len(Rates._fields), *self._last_plan.shape))

    @property
    def components(self) -> list[Component]:
        return self.system.in_use(self.diagram)

    @property
    def tasks(self) -> tuple[str, ...]:
        return self.policies.tasks

    @property
    def has_task(self) -> Mask:
        return np.array(self.tasks) != "none"

    def under(self, tasks: Sequence[str], tests: Mapping[int, float] = {}) -> Self:
        """The same plant with these tasks, and with other test intervals in the rows of `tests`."""
        other = copy.copy(self)
        other.policies = self.policies.under(tasks)
        other._last_plan = np.full((len(tasks), 1), np.nan)
        return other

    def never(self) -> Array:
        return np.full(len(self.policies), NEVER)

    def rates(self, intervals: Array) -> Rates:
        plans = intervals.reshape(len(intervals), -1)
        rates = np.repeat(self._last_rates, plans.shape[1], axis=2)
        # Plans often differ in only a few components, from each other and from the last one.
        rows = np.flatnonzero((plans != self._last_plan).any(axis=1))
        rates[:, rows] = self.policies.rates(rows, plans[rows])
        if plans.shape[1] == 1:
            self._last_plan, self._last_rates = plans.copy(), rates.copy()
        return Rates(*rates.reshape(len(rates), *intervals.shape))

    def outcome(self, rates: Rates) -> Outcome:
        up, down, slopes = self.diagram.state(rates.up, rates.down)
        outages = (slopes * rates.stops).sum(axis=0)
        unplanned = (slopes * rates.failures).sum(axis=0)
        return Outcome(self.cost(rates.cost, outages, down), up, down, outages, unplanned)

    def cost(self, unit_costs: Array, outages: Array, down: Array) -> Array:
        system = self.system
        own = self.diagram.units @ unit_costs
        return own + system.outage_cost * outages + system.downtime_cost * down

    def evaluate(self, intervals: Array) -> Outcome:
        return self.outcome(self.rates(intervals))

    def best(
        self,
        search: Callable[["Plant", float], Array],
        bounds: Bounds,
        ceiling: float,
        *,
        common: bool,
    ) -> Array:
        """`search` finds the best plan within a ceiling, for a plant of independent units."""
        return search(self, ceiling)

    def pick(
        self,
        search: Callable[["Plant", float], list[Picks]],
        decisions: list[Decision],
        ceiling: float,
        *,
        is_final: bool,
    ) -> list[Picks]:
        """As `best`, among listed options. Unless it `is_final`, only their tasks will be kept."""
        return search(self, ceiling)

    def savings(self, intervals: Array) -> Array:
        """What the plan would cost more without each component's task.

        In a large plant, that is known only for the components that cost most.
        """
        rates, idle = self.rates(intervals), self.rates(self.never())
        rows = np.flatnonzero(np.isfinite(intervals))
        dearest = np.argsort(-(self.diagram.units * idle.cost)[rows], kind="stable")
        rows = rows[dearest[: 1 + _SAVINGS_WORK // self.diagram.work]]
        is_dropped = np.arange(len(intervals))[:, None] == np.r_[rows, -1]
        each = np.where(is_dropped, np.array(idle)[..., None], np.array(rates)[..., None])
        costs, savings = self.outcome(Rates(*each)).cost, np.full(len(intervals), np.nan)
        savings[rows] = costs[:-1] - costs[-1]
        return savings

    def tried(self) -> list[dict[str, float]]:
        """The metrics of the plans asked about so far, where each was too slow to ask again."""
        return []

    def along(self, plan: Array, row: int, intervals: Array) -> Outcome:
        """Each of `intervals` in turn for one component, with the others as in `plan`."""
        return self.evaluate(
            np.where(np.arange(len(plan))[:, None] == row, intervals, plan[:, None])
        )

    def near(self, intervals: Array) -> "Plant":
        """What to ask about many plans that are close to this one."""
        return self

    def findings(self, intervals: Array) -> Findings:
        return Findings()

    def unit_table(self, intervals: Array) -> pd.DataFrame:
        """What one plan means for each component."""
        rates, units = self.rates(intervals), self.diagram.units
        return pd.DataFrame(
            {
                "component": self.diagram.components,
                "units": units,
                "unit_availability": rates.up,
                "failure_rate": units * rates.failures,
                "cost_rate": units * rates.cost,
                "downtime_share": self._downtime_shares(intervals, rates),
            }
        )

    def _downtime_shares(self, intervals: Array, rates: Rates) -> Array:
        return downtime_shares(self.diagram, rates.up, rates.down)

    def evaluate_common(self, intervals: Array) -> Outcome:
        """Each of `intervals` in turn, applied to every component."""
        parts = np.array_split(intervals, 1 + intervals.size * len(self.policies) // 2_000_000)
        plans = (np.broadcast_to(part, (len(self.policies), part.size)) for part in parts)
        return Outcome(*np.hstack([self.evaluate(plan) for plan in plans]))
