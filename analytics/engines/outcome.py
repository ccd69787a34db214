"""What a plan gives a whole plant in the long run, whichever engine worked it out.

Searches speak of *loss*, −ln(availability), and a *ceiling* on it. Loss adds up along a series, and
it keeps its digits whether availability is near 1 or near 0.
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Mask
from analytics.model.component import Component
from analytics.model.diagram import Diagram
from analytics.model.diagram.gates import log_chance
from analytics.model.plan import Plan
from analytics.model.system import System
from analytics.model.tasks import MAIN_TASKS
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

SIGNIFICANT = 2
"""A simulated difference counts once it is this many standard errors."""
COST, LOSS = range(2)
"""The rows of the two figures that a search weighs."""


def loss_of(up: Array, down: Array) -> Array:
    return 0.0 - log_chance(up, down)


def ceiling_for(min_availability: float | None) -> float:
    return 0.0 - math.log(min_availability) if min_availability else math.inf


def is_within(up: Array, down: Array, min_availability: float | None) -> Mask:
    return is_under(up, down, ceiling_for(min_availability))


def is_under(up: Array, down: Array, ceiling: float) -> Mask:
    return loss_of(up, down) <= ceiling * (1 + 1e-12)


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


class Assessment(ABC):
    """One plan on one plant. Arrays by component follow the rows of `diagram`."""

    cost: float
    up: float
    down: float
    lost: float
    """The share of output, which is `down` unless there are capacities."""

    def __init__(self, system: System, diagram: Diagram, plan: Plan) -> None:
        """`system` has the plan's test intervals and prices."""
        self.system, self.diagram, self.plan = system, diagram, plan

    @property
    def components(self) -> list[Component]:
        return self.system.in_use(self.diagram)

    @cached_property
    def tasks(self) -> tuple[str, ...]:
        return self.plan.tasks_of(self.diagram.components)

    @cached_property
    def intervals(self) -> Array:
        return self.plan.intervals_of(self.diagram.components)

    @property
    def loss(self) -> float:
        return float(loss_of(np.array(self.up), np.array(self.down)))

    @property
    def figures(self) -> Array:
        return np.array([self.cost, self.loss])

    @property
    def basis(self) -> Literal["exact", "numerical", "simulated"]:
        on_dates = any(MAIN_TASKS[task].on_dates for task in set(self.tasks))
        is_partial = any(part.is_repaired_in_part for part in self.components)
        return "numerical" if on_dates or is_partial else "exact"

    @property
    def is_simulated(self) -> bool:
        return False

    @property
    @abstractmethod
    def outcome(self) -> Outcome: ...

    @abstractmethod
    def unit_table(self) -> pd.DataFrame:
        """What the plan means for each component."""

    @abstractmethod
    def cause_table(self) -> pd.DataFrame:
        """The same, with each one's share of outages, and each common cause in a row of its own."""

    @abstractmethod
    def unit_downtime(self) -> Array:
        """A unit's share of time down, with all its digits, by the rows of `cause_table`."""

    @abstractmethod
    def warnings(self) -> list[str]: ...

    def metrics(self) -> dict[str, float]:
        return self.outcome.metrics()

    def sharpened(self) -> Self:
        """With anything that is simulated followed until it is precise."""
        return self

    def errors_against(self, other: Self) -> Array:
        """The standard errors of the differences in downtime, outages, cost and lost output."""
        return np.zeros(4)

    def noise_against(self, other: Self) -> Array:
        """The standard errors of the differences in their `figures`."""
        down, _, cost, _ = self.errors_against(other)
        return np.array([cost, down / max(min(self.up, other.up), 1e-9)])

    def gains_over(self, other: Self) -> dict[str, float | None]:
        """None for a difference that is lost in the noise."""
        down_error, _, cost_error, _ = self.errors_against(other)
        saving, gain = other.cost - self.cost, other.down - self.down
        return {
            "saving": saving if abs(saving) >= SIGNIFICANT * cost_error else None,
            "availability_gain": gain if abs(gain) >= SIGNIFICANT * down_error else None,
        } | ({"saving_se": cost_error} if cost_error else {})
