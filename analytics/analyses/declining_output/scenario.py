"""Repair a machine whose output falls with each failure, or replace it?"""

from functools import partial
from typing import Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from analytics.analyses.declining_output import paper
from analytics.analyses.declining_output.histories import sample_histories
from analytics.analyses.declining_output.machine import Machine
from analytics.analyses.declining_output.rule import Rule, best_rule
from analytics.compute.arrays import Array
from analytics.distributions import Life
from analytics.errors import ScenarioError
from analytics.fields import Delay, Money, MoneyRate, Seed, Share
from analytics.result import Answer
from analytics.scenario import Scenario
from analytics.units import Kind, Measure, counted

_METHOD = """
The machine has many producing parts, such as the looms of a mill or the cells of a battery. At
each failure every part may be lost, and you then choose.
A repair gets it running again, as old as it was and with only the parts that are left.
A replacement makes everything new. Neither takes any time.

The best long-run profit rate is the one at which the best expected profit from one replacement to
the next, less that rate × the time between them, is zero. It is found by working backwards over
age and parts left, on a fine grid of ages.

If failures come no less often with age, the best rule is to replace at the first failure where

**(profit per part × parts left − best profit rate) × mean time to the next failure ≤ repair
cost.**

If they can become rarer, a repair that loses money now may pay later, so the rule comes from the
backward calculation itself. Never replacing is always considered too.

The paper instead estimates the rate by simulating histories and averaging the best rate that each
could have earned in hindsight. That is a different quantity, and no rule's long-run rate.
"""


class DecliningOutput(Scenario):
    question = "Its output is falling: repair it, or replace it?"
    method = _METHOD
    decisions = ("replace_now",)
    metrics: ClassVar = {
        "profit_rate": Measure(
            "Profit", Kind.MONEY_RATE, "higher", "In the long run, following the best rule."
        ),
        "cycle_length": Measure(
            "Replacement age", Kind.TIME, help="On average, under the best rule.", absent="never"
        ),
        "cycle_repairs": Measure(
            "Repairs before replacement", help="On average, under the best rule.", absent="no limit"
        ),
        "always_replace_profit_rate": Measure(
            "Profit if replaced at every failure", Kind.MONEY_RATE, "higher"
        ),
        "never_replace_profit_rate": Measure(
            "Profit if never replaced", Kind.MONEY_RATE, "higher", absent="an ever-growing loss"
        ),
        "replace_now": Measure(
            "Replace now", Kind.FLAG, help="The verdict for the age and parts given."
        ),
        "repair_gain": Measure(
            "Gain from repairing now", Kind.MONEY, help="Against replacing now; a loss if negative."
        ),
        "paper_estimate": Measure(
            "The paper's estimate",
            Kind.MONEY_RATE,
            help="The average of each simulated history's best profit rate in hindsight.",
        ),
        "paper_estimate_se": Measure("Standard error of the paper's estimate", Kind.MONEY_RATE),
        "paper_rule_profit_rate": Measure(
            "Profit by the paper's formula",
            Kind.MONEY_RATE,
            "higher",
            "What its rule really earns, built from its estimate and its formula.",
        ),
        "printed_rule_profit_rate": Measure(
            "Profit by the rule as printed",
            Kind.MONEY_RATE,
            "higher",
            "What the rule printed for the paper's example really earns, with 0.7 for 0.07.",
        ),
    }
    columns: ClassVar = {
        "age": Measure("Age", Kind.TIME),
        "elements": Measure("Working parts left", Kind.COUNT),
        "min_elements": Measure("Fewest parts worth repairing", Kind.COUNT, absent="replace"),
        "paper_min_elements": Measure("By the paper's formula", Kind.COUNT, absent="replace"),
        "printed_min_elements": Measure("By the rule as printed", Kind.COUNT, absent="replace"),
    }

    analysis: Literal["declining-output"] = "declining-output"
    life: Life = Field(
        title="Time to first failure",
        description="How long a new machine runs. Later failures follow the same ageing.",
    )
    units: int = Field(
        ge=1,
        le=10_000,
        title="Producing parts when new",
        description="Such as the looms of a mill or the cells of a battery.",
    )
    loss_probability: Share = Field(
        title="Chance of losing a part", description="For each part, at each failure."
    )
    unit_profit: MoneyRate = Field(
        title="Profit per part", description="What one working part earns."
    )
    repair_cost: Money = Field(
        title="Repair cost", description="To get it running again. Lost parts stay lost."
    )
    replacement_cost: Money = Field(
        title="Replacement cost", description="For a new machine with all its parts."
    )
    age: Delay | None = Field(
        None, title="Age now", description="For a verdict: the age at which it has just failed."
    )
    elements: int | None = Field(
        None,
        ge=0,
        le=10_000,
        title="Working parts left now",
        description="For a verdict: how many still work after this failure.",
    )
    runs: int | None = Field(
        None,
        ge=100,
        le=200_000,
        title="Histories for the paper's estimate",
        description="Give this to work out the paper's estimate and rule as well.",
    )
    seed: Seed = 0

    @model_validator(mode="after")
    def _no_more_than_new(self) -> Self:
        if self.elements is not None and self.elements > self.units:
            reason = f"must be at most the {self.units:,} that it has when new"
            raise ScenarioError(f"{reason}, not {self.elements:,}", "elements")
        return self

    def solve(self) -> Answer:
        costs = (self.unit_profit, self.repair_cost, self.replacement_cost)
        machine = Machine(self.life, self.units, self.loss_probability, *costs)
        rule, rng = best_rule(machine), np.random.default_rng(self.seed)
        paths = sample_histories(rule, rng)
        ages = np.linspace(
            0, 1.15 * max(paths["age"].max(), self.age or 0, self.life.mean_time), 201
        )
        paper_metrics, paper_boundaries = self._by_the_paper(rule, ages, rng)
        first_failure_only = self.replacement_cost / self.life.mean_time
        metrics = {
            "profit_rate": rule.profit_rate,
            "cycle_length": rule.cycle.length if rule.cycle else None,
            "cycle_repairs": rule.cycle.repairs if rule.cycle else None,
            "always_replace_profit_rate": machine.full_rate - first_failure_only,
            "never_replace_profit_rate": machine.full_rate - machine.never_replace_shortfall,
        }
        metrics |= self._verdict(rule) | paper_metrics
        boundaries = {"age": ages, "min_elements": rule.boundary(ages)} | paper_boundaries
        return Answer(
            summary=self._summary(rule, metrics.get("replace_now")),
            metrics=metrics,
            tables={"rule": pd.DataFrame(boundaries), "paths": paths},
            warnings=self._warnings(rule, has_estimate="paper_estimate" in metrics),
            basis="numerical",
        )

    def _verdict(self, rule: Rule) -> dict[str, Any]:
        if self.age is None or self.elements is None:
            return {}
        return {
            "replace_now": not rule.repairs(self.age, self.elements),
            "repair_gain": float(rule.repair_gain(self.age, self.elements)) if rule.cycle else None,
        }

    def _by_the_paper(
        self, rule: Rule, ages: Array, rng: np.random.Generator
    ) -> tuple[dict[str, float], dict[str, Array]]:
        machine, metrics = rule.machine, {}
        thresholds: dict[str, paper.Threshold] = {}
        if paper.is_its_example(machine):
            thresholds["printed"] = paper.printed_threshold
        if self.runs and (estimate := paper.hindsight_estimate(rule, self.runs, rng)):
            metrics["paper_estimate"], metrics["paper_estimate_se"] = estimate
            thresholds["paper"] = partial(paper.formula_threshold, machine, estimate[0])
        boundaries = {}
        for name, threshold in thresholds.items():
            metrics[f"{name}_rule_profit_rate"] = paper.profit_rate(rule, threshold)
            boundaries[f"{name}_min_elements"] = paper.boundary(machine, threshold, ages)
        return metrics, boundaries

    def _summary(self, rule: Rule, replace_now: object) -> str:
        labels = self.labels
        earns = f"earns {labels.money_rate(rule.profit_rate)} in the long run"
        if self.age is not None and self.elements is not None:
            state = (
                f"at {labels.time(self.age)} old with {counted(self.elements, 'working part')} left"
            )
            verdict = "Replace" if replace_now else "Repair"
            return f"{verdict} it {state}: that follows the best rule, which {earns}."
        if rule.cycle is None:
            return f"Never replace it: repairing every failure {earns}, and no rule earns more."
        if rule.cycle.repairs == 0:
            return f"Replace it at every failure: that {earns}, and no repair pays."
        typical = labels.time(rule.cycle.length)
        fewest = rule.boundary(np.array([rule.cycle.length]))[0]
        if self.loss_probability and 0 < fewest <= self.units:
            return (
                "Replace it when a failure leaves too few working parts for its age, such as under "
                f"{fewest:,.0f} at {typical}: the best rule {earns}."
            )
        return f"Repair it at first, and replace it at about {typical} old: the best rule {earns}."

    def _warnings(self, rule: Rule, has_estimate: bool) -> list[str]:
        warnings = []
        if rule.profit_rate <= 0:
            warnings.append("No rule makes a profit: this machine does not pay for its upkeep.")
        if (self.age is None) != (self.elements is None):
            warnings.append("For a verdict, give both the age and the working parts left.")
        if self.runs and not has_estimate:
            warnings.append(
                "The paper's estimate is left out: it needs histories that end, "
                f"with at most {paper.MAX_FAILURES:,} failures in all."
            )
        return warnings
