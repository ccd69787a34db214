"""What would faster repairs buy?"""

from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar, Literal, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from analytics.analyses import downtime
from analytics.analyses.ranking import chief_causes, limit_sentence
from analytics.compute.arrays import Array
from analytics.engines import (
    COUPLED_METRICS,
    LONG_RUN_METRICS,
    UNIT_COLUMNS,
    Evaluator,
    ceiling_for,
    is_within,
)
from analytics.engines.blame import downtime_shares
from analytics.errors import ScenarioError
from analytics.fields import SMALLEST, Delay, Model, Name, NonNegative, Seed, Share
from analytics.model import PlanScenario
from analytics.model.component import Component
from analytics.model.system import Solver
from analytics.model.use import uses_of
from analytics.optimise.allocation import allocate
from analytics.optimise.grid_search import GridSearch
from analytics.optimise.is_paes import evolve_settings
from analytics.optimise.problem import (
    Problem,
    non_dominated,
    row_by_row,
)
from analytics.result import Answer
from analytics.units import Kind, Measure, listed, percent

_FRONT_POINTS = 40
# How much of the possible cut is made: fine at both ends, as either may be where the answer lies.
_SHARES_CUT = np.r_[
    0,
    np.geomspace(1e-6, 0.1, 60),
    np.linspace(0.115, 0.9, 55),
    1 - np.geomspace(0.085, 1e-8, 50),
    1,
]
_METHOD = """
Cutting a component's mean repair time by Δ costs *price* × Δ to the power *steepness*, for each of
its units. A steepness above 1 makes each further cut dearer. Availability is the long-run figure
with no planned service, unless a plan is given. For it, each repair time shrinks in proportion.

The search finds the cheapest cuts that reach the target. The front shows the least that each level
of availability costs. If the target is out of reach, every useful cut is made in full.
"""


class Option(Model):
    scale: Annotated[NonNegative, Kind.MONEY] = Field(
        title="Price", description="The cost, for each unit, of cutting one unit of repair time."
    )
    effort: float = Field(
        ge=0.1,
        le=8,
        title="Price steepness",
        description="At 1 every cut has the same price. At 2 a cut twice as deep costs four times.",
    )
    min_mean_repair: Delay = Field(
        0.0, title="Fastest possible", description="The mean repair time cannot go below this."
    )


class _Found(NamedTuple):
    """`settings` has a column for the best cuts, one for none, and one for each of the front."""

    settings: Array
    chances: Array
    downtime_shares: pd.Series
    metrics: Mapping[str, float] = {}
    warnings: Sequence[str] = ()
    is_simulated: bool = False


class Investment(PlanScenario):
    question = "What would faster repairs buy?"
    method = _METHOD
    metrics: ClassVar = {
        "cost": Measure("Investment", Kind.MONEY, "lower", "The one-off cost of the cuts."),
        "feasible": Measure("Meets the target", Kind.FLAG, "higher"),
        "availability": LONG_RUN_METRICS["availability"],
        "unavailability": LONG_RUN_METRICS["unavailability"],
        "baseline_availability": Measure("Availability as it is", Kind.SHARE, "higher"),
        **{name: COUPLED_METRICS[name] for name in ("output", "lost_output")},
        **{
            f"{name}_se": COUPLED_METRICS[f"{name}_se"]
            for name in ("availability", "unavailability", "output", "lost_output")
        },
    }
    columns: ClassVar = UNIT_COLUMNS | {
        "mean_repair": Measure("Mean repair after", Kind.TIME),
        "mean_repair_today": Measure("Mean repair today", Kind.TIME),
    }
    decisions = ("mean_repair",)

    analysis: Literal["investment"] = "investment"
    min_availability: Share = Field(
        title="Availability to reach",
        description="With no planned service, unless a plan is given. Without one, aim above "
        "your real target if services take time.",
    )
    options: dict[Name, Option] = Field(
        min_length=1,
        max_length=10_000,
        title="Repairs that can be made faster",
        description="By component. The others stay as they are.",
    )
    solver: Solver = "auto"
    seed: Seed = 0

    @model_validator(mode="after")
    def _options_fit(self) -> Self:
        self.check_components(self.options, "options")
        for name, option in self.options.items():
            today = self.system.components[name].mean_repair
            if option.min_mean_repair > today * (1 + 1e-9):
                reason = f"must not be above today's mean repair time of {today:.6g}"
                raise ScenarioError(reason, "options", name, "min_mean_repair")
        return self

    def solve(self) -> Answer:
        diagram = self.system.diagram()
        cuts = [_Cut(self.system.components[n], self.options.get(n)) for n in diagram.components]
        problem = Problem(
            diagram,
            row_by_row(lambda row, settings: cuts[row].curves(settings)),
            np.array([cut.grid for cut in cuts]),
            ceiling_for(self.min_availability),
        )
        is_quick = self.system.is_plain and not self.given_plan().main_jobs
        found = (self._independent if is_quick else self._coupled)(problem, cuts)
        settings, (works, fails), shares = found[:3]
        best, cost = settings[:, 0], problem.tabulate(settings)[2]
        totals = diagram.units @ cost
        repairs = pd.DataFrame(
            {
                "component": diagram.components,
                "mean_repair": [cut.mean_repair(s) for cut, s in zip(cuts, best, strict=True)],
                "mean_repair_today": [cut.today for cut in cuts],
                "units": diagram.units,
                "cost": diagram.units * cost[:, 0],
            }
        )
        repairs = repairs[repairs["component"].isin(self.options)].reset_index(drop=True)
        metrics = {
            "cost": float(totals[0]),
            "feasible": bool(is_within(works[0], fails[0], self.min_availability)),
            "availability": float(works[0]),
            "unavailability": float(fails[0]),
            "baseline_availability": float(works[1]),
        } | {name: value for name, value in found.metrics.items() if name in self.metrics}
        # Spending that leaves six digits of the unavailability unchanged buys nothing.
        efficient = non_dominated(totals, np.array([float(f"{q:.6g}") for q in fails]))[::-1]
        front_table = pd.DataFrame({"cost": totals, "unavailability": fails, "availability": works})
        how = self.given_plan().described
        limit = "" if metrics["feasible"] else limit_sentence(*chief_causes(shares))
        summary = f"{self._summary(metrics, repairs)} That is {how}.{limit}"
        if not self.system.is_drawn:
            summary = f"{self._by_asset(metrics, repairs)} That is {how}. {downtime.IN_SERIES}"
        return Answer(
            summary=summary,
            metrics=metrics,
            tables={
                "repairs": repairs,
                "front": front_table.iloc[efficient].reset_index(drop=True),
            },
            warnings=[
                *self.system.warnings(diagram),
                *found.warnings,
                *_instant_repairs(repairs),
            ],
            basis="simulated" if found.is_simulated else "numerical",
            plan=self.plan,
        )

    def _independent(self, problem: Problem, cuts: "list[_Cut]") -> "_Found":
        today, diagram = problem.grid[:, -1], problem.diagram
        best, front = self._search(problem, today)
        settings = np.c_[best, today, front]
        up, down, *_ = problem.tabulate(settings)
        shares = pd.Series(downtime_shares(diagram, up[:, 0], down[:, 0]), diagram.components)
        return _Found(settings, np.array(diagram.chances(up, down)), shares)

    def _coupled(self, problem: Problem, cuts: "list[_Cut]") -> "_Found":
        from analytics.optimise.repairs import FasterRepairs

        def means(settings: Array) -> list[float]:
            return [float(cut.mean_repair(s)) for cut, s in zip(cuts, settings, strict=True)]

        repairs = FasterRepairs(self.system, self.given_plan(), problem, means)
        best, front = repairs.search()
        settings = np.c_[best, problem.grid[:, -1], front]
        chosen = repairs.rough(best).sharpened()
        chances = np.transpose([(found.up, found.down) for found in map(repairs.rough, settings.T)])
        warnings = chosen.warnings()
        if self.solver == "is-paes":
            warnings.append(
                "solver: IS-PAES needs independent units and no plan, so the default was used."
            )
        shares = chosen.cause_table().set_index("component")["downtime_share"]
        further = {n: v for n, v in chosen.metrics().items() if n not in LONG_RUN_METRICS}
        return _Found(settings, chances, shares, further, warnings, chosen.is_simulated)

    def _search(self, problem: Problem, today: Array) -> tuple[Array, Array]:
        """The best settings, and those of the front."""
        is_reached = problem.score(problem.tabulate(today[:, None]))[1][0] <= problem.ceiling
        if self.solver == "is-paes":
            best = today if is_reached else evolve_settings(problem, self.seed)
            return best, evolve_settings(problem, self.seed, whole_front=True)
        return today if is_reached else allocate(problem), GridSearch(problem).front(_FRONT_POINTS)

    def _by_asset(self, metrics: dict[str, float], repairs: pd.DataFrame) -> str:
        faster = {
            name: {"repair": repair.with_mean(mean) if mean > 1e3 * SMALLEST else None}
            for name, mean in zip(repairs["component"], repairs["mean_repair"], strict=True)
            if (repair := self.system.components[name].repair)
        }
        before, after = (
            Evaluator(system).evaluate(self.given_plan())
            for system in (self.system, self.system.changed(faster))
        )
        hours = downtime.against_today(downtime.assessed(today_hours=before, plan_hours=after))
        verdict = "meets" if metrics["feasible"] else "still misses"
        cost = self.labels.money(metrics["cost"])
        return f"Investing {cost} in faster repairs {verdict} the target. {hours}"

    def _summary(self, metrics: dict[str, float], repairs: pd.DataFrame) -> str:
        target, cost = percent(self.min_availability), self.labels.money(metrics["cost"])
        today, after = percent(metrics["baseline_availability"]), percent(metrics["availability"])
        if not metrics["feasible"]:
            return f"{target} is out of reach by faster repairs: the most is {after}, for {cost}."
        if (repairs["mean_repair"] >= repairs["mean_repair_today"]).all():
            return f"No investment is needed: it already reaches {today}."
        if today == after:
            return f"Next to no investment is needed: it all but reaches {target} already."
        ranked = repairs.sort_values("cost", ascending=False)
        most = ranked["component"][
            ranked["cost"].cumsum().shift(fill_value=0) <= 0.5 * metrics["cost"]
        ]
        return (
            f"Investing {cost} in faster repairs lifts availability from {today} to {after}; "
            f"most of it goes on {listed(most.tolist(), 3)}."
        )


def _instant_repairs(repairs: pd.DataFrame) -> list[str]:
    names = repairs["component"][repairs["mean_repair"] < 0.01 * repairs["mean_repair_today"]]
    if names.empty:
        return []
    return [
        f"This cuts the repair of {listed(names.tolist())} to almost no time. "
        "Give the fastest that is possible."
    ]


class _Cut:
    """One component's repair time. Settings must be positive, so one is the mean plus an offset."""

    def __init__(self, component: Component, option: Option | None) -> None:
        self.today, self._option = component.mean_repair, option
        factors, self._shares = uses_of(component)
        self._runs = component.mean_run / factors
        self._offset = self.today or 1.0
        self._fastest = min(option.min_mean_repair, self.today) if option else self.today
        self.grid = self._offset + self.today - (self.today - self._fastest) * _SHARES_CUT[::-1]

    def mean_repair(self, settings: Array) -> Array:
        return np.clip(settings - self._offset, self._fastest, self.today)

    def curves(self, settings: Array) -> Array:
        repair = self.mean_repair(settings)
        cost = np.zeros_like(repair)
        if self._option:
            cost += self._option.scale * (self.today - repair) ** self._option.effort
        failures = 1 / np.add.outer(repair, self._runs)
        up, stops = failures @ (self._runs * self._shares), failures @ self._shares
        return np.array([up, repair * stops, cost, stops])
