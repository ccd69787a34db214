"""The question: its inputs, its method and its answer."""

from typing import Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from analytics.analyses import downtime
from analytics.analyses.stock.front import front
from analytics.analyses.stock.wording import stock_cautions, stock_summary, summary_by_asset
from analytics.compute import progress
from analytics.engines import (
    COUPLED_METHOD,
    COUPLED_METRICS,
    LONG_RUN_METRICS,
    Assessment,
    ceiling_for,
)
from analytics.engines.stocked import Stock, StockEvaluator
from analytics.errors import ScenarioError
from analytics.fields import Share
from analytics.model.equipment import WAITING_FOR_PART
from analytics.model.questions import PolicyScenario
from analytics.optimise.stock import best_stock
from analytics.result import Answer
from analytics.units import Kind, Measure, with_errors

MAX_STOCKED = 1_000

_METHOD = f"""
Each failure orders one part, which arrives after the lead time, and takes one from the shelf. If
the shelf is bare, the repair waits. Parts for planned services are ordered ahead. A fault that an
inspection finds calls for a part too, and without one the unit runs on until it comes. The cost is
that of failures, services, tests, outages and downtime, plus each stock times its holding cost.

A part counts for what it does to the whole system, so a pump with a standby needs fewer than a lone
one. The search sketches the harm of waiting for each kind of part, as Poisson back-orders scaled to
the full model, and takes the cheapest combination that meets the target. It then checks that stock
and its neighbours on the full model, which gives the figures shown.

With no holding cost, parts are added until waiting causes under 1% of the downtime, or under one
failure in 1,000 finds none. If the target is out of reach, the answer is the cheapest stock whose
downtime is within 0.1% of the least. A simulated saving is stated only if it is over two standard
errors.
{COUPLED_METHOD}"""
_UNCLEAR = "too small to measure"


class SpareStock(PolicyScenario):
    question = "Which spares do we hold?"
    method = _METHOD
    metrics: ClassVar = with_errors(
        {
            "cost_rate": LONG_RUN_METRICS["cost_rate"],
            "feasible": Measure("Meets the target", Kind.FLAG, "higher"),
            "parts": Measure("Parts in all", Kind.COUNT, help="Of all components together."),
            "holding_cost_rate": Measure(
                "Holding cost", Kind.MONEY_RATE, "lower", "Of keeping these parts in stock."
            ),
            **COUPLED_METRICS,
            "saving": Measure(
                "Saving", Kind.MONEY_RATE, "higher", "Against today's stock.", _UNCLEAR
            ),
            "availability_gain": Measure(
                "Availability gained", Kind.SHARE, "higher", "Against today's stock.", _UNCLEAR
            ),
            "baseline_cost_rate": Measure("Cost with today's stock", Kind.MONEY_RATE, "lower"),
            "baseline_availability": Measure(
                "Availability with today's stock", Kind.SHARE, "higher"
            ),
            "baseline_lost_output": Measure("Lost output with today's stock", Kind.SHARE, "lower"),
            "baseline_holding_cost_rate": Measure("Holding cost today", Kind.MONEY_RATE, "lower"),
        },
        "saving",
    )
    columns: ClassVar = {
        **downtime.COLUMNS,
        "component": Measure("Component", Kind.TEXT),
        "stock": Measure("Parts to hold", Kind.COUNT),
        "stock_today": Measure("Held today", Kind.COUNT),
        "fill_rate": Measure(
            "Part at hand",
            Kind.SHARE,
            help="The chance that a failure, or a fault that is found, has a part on the shelf.",
        ),
        "mean_wait": Measure(
            "Mean wait",
            Kind.TIME,
            help="The time down for want of a part, over all the calls for one.",
        ),
        "holding_cost": Measure("Holding one", Kind.MONEY_RATE, absent="not given"),
        "estimated": Measure(
            "Estimated", Kind.FLAG, help="From the search's sketch, scaled to the full model."
        ),
    }
    decisions = ("stock",)

    analysis: Literal["stock"] = "stock"
    min_availability: Share | None = Field(
        None,
        title="Availability target",
        description="The least share of time that the system must work.",
    )

    @model_validator(mode="after")
    def _has_parts_to_hold(self) -> Self:
        components = self.system.components
        count = sum(components[n].lead_time is not None for n in self.system.layout().components)
        if not count:
            reason = "none in the diagram has a lead_time: how long a spare part takes to arrive"
            raise ScenarioError(reason, "system", "components")
        if count > MAX_STOCKED:
            reason = f"{count:,} have a lead_time, over the limit of {MAX_STOCKED:,}"
            raise ScenarioError(reason, "system", "components")
        return self

    def solve(self) -> Answer:
        plan = self.given_plan()
        plant = StockEvaluator(self.system, plan)
        ceiling = ceiling_for(self.min_availability)
        stock, sums = best_stock(plant, ceiling)
        progress.report("Comparing with today's stock", 0, 1)
        today = plant.sharp(plant.today)
        found = plant.sharp(stock)
        if _is_better(today, found, ceiling) and plant.prices.all():
            stock, found = plant.today, today
        today = plant.sharp(plant.today)  # the sections that the two share may have been sharpened
        unseen = found.errors().get("unavailability_se", 0)  # if no outage was simulated
        metrics: dict[str, Any] = {
            "cost_rate": found.cost,
            "feasible": (found.loss or unseen) <= ceiling * (1 + 1e-12),
            "parts": sum(stock),
            "holding_cost_rate": plant.holding(stock),
            **found.metrics(),
            **found.gains_over(today),
            "baseline_cost_rate": today.cost,
            "baseline_availability": today.up,
            "baseline_holding_cost_rate": plant.holding(plant.today),
        }
        if self.system.has_capacities:
            metrics["baseline_lost_output"] = today.lost
        table, target = _stock_table(plant, stock), self.min_availability
        shares = found.cause_table().set_index("component")["downtime_share"]
        tables = {"stock": table, "front": front(plant, sums, stock)}
        if self.system.is_drawn:
            summary = stock_summary(self.labels, target, metrics, table, shares)
        else:
            tables["downtime"] = downtime.assessed(today_hours=today, plan_hours=found)
            summary = summary_by_asset(self.labels, target, metrics, table, tables["downtime"])
        return Answer(
            summary=f"{summary} That is {plan.described}.",
            metrics=metrics,
            tables=tables,
            warnings=[
                *self.system.warnings(plant.equipment.diagram),
                *self.plan_warnings(),
                *found.warnings(),
                *stock_cautions(self.system, target, metrics, table),
            ],
            basis="simulated" if "simulated" in (found.basis, today.basis) else "numerical",
            plan=plan,
        )


def _is_better(today: Assessment, found: Assessment, ceiling: float) -> bool:
    """Whether today's stock meets the target, and measurably beats the search's choice."""
    saving = found.gains_over(today)["saving"] or 0
    return today.loss <= ceiling and (saving < 0 or found.loss > ceiling)


def _stock_table(plant: StockEvaluator, stock: Stock) -> pd.DataFrame:
    found = plant.sharp(stock)
    demands = plant.column(found, "demands").clip(1e-300)
    return pd.DataFrame(
        {
            "component": plant.names,
            "stock": stock,
            "fill_rate": (1 - plant.column(found, "stockouts") / demands).clip(0, 1),
            "mean_wait": plant.column(found, "time_down")[:, WAITING_FOR_PART] / demands,
            "stock_today": plant.today,
            "holding_cost": np.where(plant.prices, plant.prices, np.nan),
        }
    )
