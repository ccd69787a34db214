"""The best task for each component, and the best intervals from a list of those allowed."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from analytics.compute.arrays import Array
from analytics.engines.formulas import Plant
from analytics.model.questions import PlanInputs
from analytics.model.tasks import NEVER
from analytics.optimise import discrete
from analytics.optimise.bounds import Bounds, bounds_of
from analytics.optimise.intervals import candidate_grid, problem_of
from analytics.optimise.options import TEST, Choice, Decision, Option
from analytics.optimise.problem import Problem, best_of, loss_of


class Menu:
    """All that is open to a plant: the intervals allowed, or else a grid that shows every dip."""

    def __init__(self, inputs: PlanInputs, plant: Plant) -> None:
        self._inputs, self._plant = inputs, plant
        open_tasks = [inputs.tasks_open_to(name) for name in plant.diagram.components]
        # No component has more than two tasks open to it, so two plants hold them all.
        sets = dict.fromkeys(tuple(own[end] for own in open_tasks) for end in (0, -1))
        self._plants = [plant.under(tasks) for tasks in sets]

    @cached_property
    def decisions(self) -> list[Decision]:
        allowed, is_mixed = self._inputs.allowed_intervals, self._inputs.policy == "mixed"
        return self._services() + (self._tests(allowed) if allowed and is_mixed else [])

    @property
    def has_rival_tasks(self) -> bool:
        return len(self._plants) > 1

    def best(self, ceiling: float) -> list[Choice]:
        """From a grid, the best may be followed by rivals that finer intervals could favour."""
        is_final = bool(self._inputs.allowed_intervals)
        found = self._plant.pick(self._search, self.decisions, ceiling, is_final=is_final)
        return [Choice.of(self._plant.tasks, self.decisions, picks) for picks in found]

    @cached_property
    def problem(self) -> Callable[[float], Problem]:
        """For a ceiling, with an interval each and the units taken as independent."""
        tables = []
        for row in range(len(self._plant.policies)):
            tasks, intervals = map(np.array, zip(*self.decisions[row].options, strict=True))
            policies = {plant.tasks[row]: plant.policies[row] for plant in self._plants}
            tables.append(np.empty((4, len(tasks))))
            for task in np.unique(tasks):
                tables[-1][:, tasks == task] = policies[task].rates(intervals[tasks == task])[:4]
        return lambda ceiling: discrete.listed_problem(
            problem_of(self._plant, np.empty(0), ceiling), tables
        )

    def _search(self, plant: Plant, ceiling: float) -> list[discrete.Picks]:
        """On a plant of independent units, which has no tests to choose."""
        if self._inputs.is_common:
            intervals = np.array([option.interval for option in self.decisions[0].options])
            outcome = plant.evaluate_common(intervals)
            return [(int(best_of(outcome.cost, loss_of(outcome.up, outcome.down), ceiling)),)]
        problem = self.problem(ceiling)
        is_listed = self._inputs.allowed_intervals
        found = [discrete.pick(problem)] if is_listed else discrete.shortlist(problem)
        tests = [len(options) - 1 for _, options in self.decisions[len(plant.policies) :]]
        return [(*picks.tolist(), *tests) for picks in found]

    def _services(self) -> list[Decision]:
        inputs = self._inputs
        options: list[dict[Option, None]] = [{} for _ in self._plant.policies]
        for plant in self._plants:
            bounds = bounds_of(inputs, plant.components, plant.tasks, common=inputs.is_common)
            for own, task, intervals in zip(
                options, plant.tasks, self._intervals(plant, bounds), strict=True
            ):
                is_last = plant is self._plants[-1]
                kept = intervals if is_last else intervals[np.isfinite(intervals)]
                own |= dict.fromkeys(Option(task, interval) for interval in kept.tolist())
        if inputs.is_common:
            rows = [row for row, task in enumerate(self._plant.tasks) if task != "none"]
            return [Decision(rows, list(options[rows[0] if rows else 0]))]
        return [Decision([row], list(own)) for row, own in enumerate(options)]

    def _intervals(self, plant: Plant, bounds: Bounds) -> list[Array]:
        if not self._inputs.allowed_intervals:
            return list(candidate_grid(plant, bounds))
        allowed, rows = np.unique(self._inputs.allowed_intervals), []
        for shortest, longest in zip(bounds.shortest, bounds.longest, strict=True):
            short_enough = allowed[allowed <= longest]
            within = short_enough[short_enough >= shortest]
            if bounds.allows_never or shortest == NEVER:
                rows.append(np.r_[within, NEVER])
            else:  # a rule demands service, even if that is sooner than is of any use
                rows.append(within if len(within) else short_enough[-1:])
        return rows

    def _tests(self, allowed: list[float]) -> list[Decision]:
        """The given interval may be a rule, so it stands if none of those allowed is as short."""
        decisions = []
        for row, component in enumerate(self._plant.components):
            if given := component.test_interval:
                longest = NEVER if self._inputs.longer_tests else given * (1 + 1e-9)
                shortest = min(self._inputs.min_interval or 0, given)
                open_to_it = sorted({t for t in allowed if shortest <= t <= longest}) or [given]
                decisions.append(Decision([row], [Option(TEST, t) for t in open_to_it]))
        return decisions
