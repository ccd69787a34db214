"""The plan to advise: the cheapest that reaches the target, or else comes nearest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array
from analytics.engines import Assessment, Evaluator, Outcome, ceiling_for, loss_of
from analytics.model.plan import Plan
from analytics.model.questions import SearchScenario
from analytics.optimise.bounds import Bounds, bounds_of
from analytics.optimise.intervals import best_intervals
from analytics.optimise.menu import Menu
from analytics.optimise.problem import NEAR_THE_LEAST, best_of
from analytics.optimise.slow_plans import Sketched, refined


class Neighbours(Protocol):
    """The same tasks at other intervals: a row a component, and a column a plan."""

    def evaluate(self, intervals: Array) -> Outcome: ...
    def unit_table(self, intervals: Array) -> pd.DataFrame: ...


@dataclass(frozen=True)
class Solution:
    """`found` holds the plan and its figures, and `nearby` is quick to ask about others like it.

    `ceiling` is the loss that the plan was held to, and `cheapest` the best with no target.
    """

    found: Assessment
    bounds: Bounds
    nearby: Neighbours
    ceiling: float
    cheapest: Assessment | None = None

    @property
    def plan(self) -> Plan:
        return self.found.plan

    @property
    def tasks(self) -> list[str]:
        """That each component has, or would have if it were worth doing."""
        return [task.name for task in self.bounds.tasks]


def evaluator_for(inputs: SearchScenario) -> Evaluator:
    return Evaluator(inputs.system, classical=inputs.formula == "classical")


def best_plan(inputs: SearchScenario, evaluator: Evaluator, base: Plan | None = None) -> Solution:
    """A plan that the user gives stands as it is. A search starts from `base`, or today's tests."""
    ceiling = ceiling_for(inputs.min_availability)
    usual = [inputs.tasks_open_to(name)[0] for name in evaluator.names]
    parts = zip(evaluator.names, inputs.system.in_use(evaluator.diagram), strict=True)
    tests = {name: part.test_interval for name, part in parts if part.test_interval}
    if inputs.is_given:
        plan = inputs.given_plan()
        plan = plan.with_tests({name: t for name, t in tests.items() if name not in plan.tests})
        jobs = plan.main_jobs
        own = [
            jobs[n].task if n in jobs else t for n, t in zip(evaluator.names, usual, strict=True)
        ]
        return _as_it_stands(inputs, evaluator, plan, own, ceiling)

    start = base or Plan(schedule=inputs.schedule).with_tests(tests)
    menu = Menu(inputs, evaluator, start)

    def search(ceiling: float, seed: int | None = None) -> Solution:
        if inputs.allowed_intervals:
            return _as_it_stands(inputs, evaluator, *menu.best(ceiling)[0], ceiling)
        if not menu.has_more_than_intervals:
            return _with_best_intervals(inputs, evaluator, start, usual, ceiling, seed)
        rivals = {tasks: plan for plan, tasks in menu.best(ceiling)}
        solutions = [
            _with_best_intervals(inputs, evaluator, plan.without_tasks(), tasks, ceiling, seed)
            for tasks, plan in rivals.items()
        ]
        cost, loss = np.transpose([solution.found.figures for solution in solutions])
        return solutions[best_of(cost, loss, ceiling)]

    def search_again(ceiling: float, seed: int | None = None) -> Solution:
        """The plan in hand keeps to the ceiling, so it stands if this search falls short."""
        other = search(ceiling, seed)
        return other if other.found.outcome.keeps_to(ceiling) else best

    best = cheapest = search(np.inf)
    if not best.found.outcome.keeps_to(ceiling):
        best = search(ceiling)
    if not (outcome := best.found.outcome).keeps_to(ceiling):  # so it is the most available plan
        spare = min(NEAR_THE_LEAST * (1 - 1e-9) * outcome.down, outcome.up)
        ceiling = float(loss_of(outcome.up - spare, outcome.down + spare))
        if not best.found.is_simulated:  # a simulation's noise is larger than that share
            best = search_again(ceiling)
    if inputs.solver == "is-paes" and not inputs.allowed_intervals:
        best = search_again(ceiling, inputs.seed)
    return replace(best, ceiling=ceiling, cheapest=cheapest.found)


def _with_best_intervals(
    inputs: SearchScenario,
    evaluator: Evaluator,
    base: Plan,
    tasks: Sequence[str],
    ceiling: float,
    seed: int | None,
) -> Solution:
    formulas, common = evaluator.formulas(base, tasks), inputs.is_common
    bounds = bounds_of(inputs, formulas.tasks, common=common)
    if bounds.has_choice.any() and not evaluator.is_quick:
        found, nearby = refined(evaluator, base, bounds, ceiling, seed, common=common)
        return Solution(found, bounds, nearby, ceiling)
    if bounds.has_choice.any():
        intervals = best_intervals(formulas, bounds, ceiling, seed, common=common)
    elif bounds.allows_never:
        intervals = formulas.never()
    else:
        intervals = np.maximum(bounds.shortest, bounds.longest)
    plan = base.with_tasks(evaluator.names, tasks, intervals.tolist())
    return _solution(evaluator, plan, bounds, ceiling)


def _as_it_stands(
    inputs: SearchScenario, evaluator: Evaluator, plan: Plan, tasks: Sequence[str], ceiling: float
) -> Solution:
    bounds = bounds_of(inputs, evaluator.formulas(plan, tasks).tasks, common=inputs.is_common)
    return _solution(evaluator, plan, bounds, ceiling)


def _solution(evaluator: Evaluator, plan: Plan, bounds: Bounds, ceiling: float) -> Solution:
    found = evaluator.evaluate(plan)
    if not evaluator.is_quick:
        return Solution(found, bounds, Sketched(found), ceiling)
    formulas = evaluator.formulas(plan, [task.name for task in bounds.tasks])
    return Solution(found, bounds, formulas, ceiling)
