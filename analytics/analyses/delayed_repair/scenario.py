"""When should the repair service close, leaving failures until the period ends?"""

from typing import Annotated, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from analytics.analyses.delayed_repair.conditions import conditions, reference_cost
from analytics.analyses.delayed_repair.cutoff import best_cutoffs, outcome
from analytics.analyses.delayed_repair.repair_limit import Limits, limits_of
from analytics.analyses.delayed_repair.unit import Unit
from analytics.compute.arrays import Array
from analytics.errors import ScenarioError
from analytics.fields import Duration, Money, MoneyRate, Rate
from analytics.result import Answer
from analytics.scenario import Scenario
from analytics.units import Kind, Measure, counted, number

MAX_FAILURE_RATES = 200
_MAX_EVENTS = 1e12  # any rate times the period
_MAX_WORK = 200_000  # failures in a period times the number of failure rates

_METHOD = """
The unit starts each period as new. It earns while it runs and costs money while under repair.
While the repair service is open, every failure is repaired. Once it has closed, a failure is
postponed and the unit runs on at the next failure rate. The last failure stops it for the rest of
the period, and it must be replaced. Run and repair times are random (exponential).

- **A cutoff** (the thesis's model I) closes the service at a set time. A repair under way is
  finished.
- **A repair limit** (model II) closes it after a set number of repairs.

Profit per period = revenue × time running − repair cost × time under repair − replacement cost ×
chance of losing the unit. Both policies are small Markov chains, solved by matrix exponentials.

Profit rises with the cutoff for as long as one last repair earns more than postponing the
failure. The best cutoff is the start, the end, or a time at which that stops being so.
"""


class DelayedRepair(Scenario):
    question = "Repair it now, or leave it until the period ends?"
    method = _METHOD
    decisions = ("cutoff", "max_repairs")
    metrics: ClassVar = {
        "cutoff_profit": Measure(
            "Profit with cutoff", Kind.MONEY, "higher", "For one period, with the best cutoff."
        ),
        "cutoff": Measure(
            "Best cutoff", Kind.TIME, help="Failures after this time in the period are postponed."
        ),
        "cutoff_loss_chance": Measure(
            "Chance of losing the unit", Kind.SHARE, "lower", "In a period, with the best cutoff."
        ),
        "max_repairs": Measure(
            "Best repair limit",
            Kind.COUNT,
            help="Failures after this many repairs in the period are postponed.",
            absent="no limit",
        ),
        "max_repairs_profit": Measure(
            "Profit with limit", Kind.MONEY, "higher", "For one period, with the best repair limit."
        ),
        "max_repairs_loss_chance": Measure(
            "Chance of losing the unit with the best limit", Kind.SHARE, "lower"
        ),
        "always_repair_profit": Measure("Profit if always repaired", Kind.MONEY, "higher"),
        "never_repair_profit": Measure("Profit if never repaired", Kind.MONEY, "higher"),
        "never_repair_loss_chance": Measure(
            "Chance of losing the unit if never repaired", Kind.SHARE, "lower"
        ),
    }
    columns: ClassVar = {
        "repairs": Measure("Repairs allowed", Kind.COUNT),
        "profit": Measure("Profit per period", Kind.MONEY, "higher"),
        "loss_chance": Measure("Chance of losing the unit", Kind.SHARE, "lower"),
        "replacement_cost": Measure("Replacement cost", Kind.MONEY),
        "condition": Measure("Short cut in the thesis", Kind.TEXT),
        "applies": Measure("Applies", Kind.FLAG),
        "conclusion": Measure("What it says", Kind.TEXT),
        "requires": Measure("It requires that", Kind.TEXT),
        "unmet": Measure("Here it is not true that", Kind.TEXT),
    }

    analysis: Literal["delayed-repair"] = "delayed-repair"
    period: Duration = Field(
        title="Length of the period", description="The unit starts each period as good as new."
    )
    failure_rates: Annotated[list[Rate], Field(min_length=1, max_length=MAX_FAILURE_RATES)] = Field(
        title="Failure rates",
        description="How often it fails: first when sound, then after each postponed failure. "
        "A failure at the last rate loses the unit. A rate is one over the average run.",
    )
    repair_rate: Rate = Field(
        title="Repair rate", description="One over the average time that a repair takes."
    )
    revenue_rate: MoneyRate = Field(title="Revenue", description="What it earns while it runs.")
    repair_cost_rate: MoneyRate = Field(
        title="Repair cost", description="What it costs for as long as a repair lasts."
    )
    replacement_cost: Money = Field(
        title="Replacement cost", description="Paid if postponed failures lose the unit."
    )

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if max(self.repair_rate, *self.failure_rates) * self.period > _MAX_EVENTS:
            raise ScenarioError(f"times the fastest rate must be at most {_MAX_EVENTS:g}", "period")
        failures, most = self._unit().failures_per_period, _MAX_WORK // len(self.failure_rates)
        if failures > most:
            rates = counted(len(self.failure_rates), "failure rate")
            reason = f"holds about {number(failures)} failures; with {rates} the limit is {most:,}"
            raise ScenarioError(reason, "period")
        return self

    def solve(self) -> Answer:
        unit, cost = self._unit(), self.replacement_cost
        costs = self._costs_to_compare()
        *cutoffs, reference_cutoff = best_cutoffs(unit, np.append(costs, reference_cost(unit)))
        limits = limits_of(unit)
        by_cost = _by_replacement_cost(unit, limits, costs, np.array(cutoffs))
        best = by_cost.iloc[int(costs.searchsorted(cost))]
        by_cutoff = _by_cutoff(unit, cost, best["cutoff"])
        never, always = by_cutoff.iloc[0], by_cutoff.iloc[-1]
        limit = limits.best(cost)
        metrics = {
            "cutoff_profit": best["cutoff_profit"],
            "cutoff": best["cutoff"],
            "cutoff_loss_chance": best["cutoff_loss_chance"],
            "max_repairs": limit,
            "max_repairs_profit": best["max_repairs_profit"],
            "max_repairs_loss_chance": 0.0 if limit is None else limits.loss_chance[limit],
            "always_repair_profit": always["profit"],
            "never_repair_profit": never["profit"],
            "never_repair_loss_chance": never["loss_chance"],
        }
        tables = {
            "by_cutoff": by_cutoff,
            "by_repairs": _by_repairs(limits, cost, limit),
            "by_replacement_cost": by_cost,
            "conditions": conditions(unit, cost, reference_cutoff, self.labels),
        }
        summary = self._summary(best, limit, always["profit"])
        return Answer(summary=summary, metrics=metrics, tables=tables)

    def _unit(self) -> Unit:
        rates = self.failure_rates
        return Unit(self.period, rates, self.repair_rate, self.revenue_rate, self.repair_cost_rate)

    def _costs_to_compare(self) -> Array:
        """From nothing to past today's cost, and past where the cutoff stops moving much."""
        last_run = 1 / self.failure_rates[-1]
        settled = min(
            1.2 * (self.revenue_rate + self.repair_cost_rate) * last_run,
            8 * (self.revenue_rate * last_run + self.repair_cost_rate / self.repair_rate),
        )
        highest = max(settled, 1.5 * self.replacement_cost) or 1.0
        return np.union1d(np.linspace(0, highest, 61), [self.replacement_cost])

    def _summary(self, best: "pd.Series[float]", limit: int | None, always: float) -> str:
        labels, cutoff = self.labels, best["cutoff"]
        by_time, by_count = best["cutoff_profit"], best["max_repairs_profit"]
        profit = max(by_time, by_count)
        earns = f"that {'loses' if profit < 0 else 'earns'} {labels.money(abs(profit))} a period"
        if limit and by_count > by_time + 1e-9 * abs(by_time):
            return (
                f"Stop repairing after {counted(limit, 'repair')}: {earns}, "
                f"against a profit of {labels.money(by_time)} with the best cutoff."
            )
        if cutoff == 0:
            return f"Postpone every repair: {earns}, and no cutoff or repair limit does better."
        if cutoff == self.period:
            return f"Repair every failure: {earns}, and no cutoff or repair limit does better."
        when = f"{labels.time(cutoff)} into the period"
        if cutoff > 0.99 * self.period:
            when = f"{labels.time(self.period - cutoff)} before the period ends"
        if by_time - always <= 1e-6 * abs(always):
            return f"Stop repairing {when}: {earns}, barely better than repairing every failure."
        rival = "always repairing" if limit is None else f"stopping at {counted(limit, 'repair')}"
        against = f"against a profit of {labels.money(by_count)} from {rival}"
        return f"Stop repairing {when}: {earns}, {against}."


def _by_cutoff(unit: Unit, cost: float, best: float) -> pd.DataFrame:
    # Profit bends most just before the end, when the time left compares with a few runs.
    bend = min(unit.period, 4 * sum(1 / rate for rate in unit.failure_rates))
    shares = np.union1d(np.arange(101) / 100, 1 - bend / unit.period * np.arange(51) / 50)
    cutoffs = np.union1d(unit.period * shares.round(12), [best])
    earnings, loss_chance = outcome(unit, cutoffs)
    profit = earnings - cost * loss_chance
    return pd.DataFrame({"cutoff": cutoffs, "profit": profit, "loss_chance": loss_chance})


def _by_repairs(limits: Limits, cost: float, best: int | None) -> pd.DataFrame:
    """Every limit until profit settles; of very many, an even sample and those near the best."""
    profits = limits.profits(cost)
    unsettled = np.flatnonzero(abs(profits - profits[-1]) > 1e-4 * np.ptp(profits))
    last = min(max(10, unsettled.max(initial=0) + 1, (best or 0) + 3), len(profits) - 1)
    near = np.clip((best or 0) + np.arange(-10, 11), 0, last)
    repairs = np.unique([*range(11), *np.linspace(0, last, 201).round().astype(int), *near])
    columns = {"profit": profits[repairs], "loss_chance": limits.loss_chance[repairs]}
    return pd.DataFrame({"repairs": repairs} | columns)


def _by_replacement_cost(unit: Unit, limits: Limits, costs: Array, cutoffs: Array) -> pd.DataFrame:
    earnings, loss_chance = outcome(unit, cutoffs)
    return pd.DataFrame(
        {
            "replacement_cost": costs,
            "cutoff": cutoffs,
            "cutoff_profit": earnings - costs * loss_chance,
            "cutoff_loss_chance": loss_chance,
            "max_repairs_profit": [limits.best_profit(cost) for cost in costs],
            "never_repair_profit": limits.earnings[0] - costs * limits.loss_chance[0],
        }
    )
