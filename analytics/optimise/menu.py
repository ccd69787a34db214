"""The best task for each component, the best intervals from a list, and how often to test."""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analytics.compute import progress
from analytics.compute.arrays import Array
from analytics.engines import Assessment, Evaluator, Formulas, loss_of
from analytics.model.plan import Plan
from analytics.model.questions import MIXED, SearchScenario
from analytics.model.tasks import NEVER, Test
from analytics.optimise import discrete
from analytics.optimise.bounds import Bounds, bounds_of, practical_intervals
from analytics.optimise.discrete import Picks
from analytics.optimise.intervals import candidate_grid, problem_of
from analytics.optimise.problem import Problem, best_of
from analytics.optimise.settling import SlowChoice, Sums, settle
from analytics.optimise.slow_plans import scaled

_FEW_PLANS, _ROUNDS, _NOISY_ROUNDS = 150, 4, 2
_SELDOM_REACHED = 1e-3
_SHARES_OF_A_TEST = (1 / 24, 1 / 12, 1 / 4, 1 / 2)  # where no unit of time says what is practical


class Option(NamedTuple):
    task: str
    interval: float


class Decision(NamedTuple):
    """`rows` are the components that it settles. Its last option is the least work."""

    rows: Sequence[int]
    options: Sequence[Option]


class Menu:
    """All that is open to a plant: the intervals allowed, or else a grid that shows every dip.

    Plans start from `base`, which has no main task.
    """

    def __init__(self, inputs: SearchScenario, evaluator: Evaluator, base: Plan) -> None:
        self._inputs, self._evaluator, self._base = inputs, evaluator, base
        open_tasks = [inputs.tasks_open_to(name) for name in evaluator.names]
        # The n-th set has each component's n-th task, or else its last.
        most = max(map(len, open_tasks))
        sets = [[own[min(n, len(own) - 1)] for own in open_tasks] for n in range(most)]
        self._sets = [evaluator.formulas(base, tasks) for tasks in sets]
        self._formulas = self._sets[0]
        self._tests = self._test_decisions()

    @property
    def has_more_than_intervals(self) -> bool:
        """Whether there are tasks or tests to choose."""
        return len(self._sets) > 1 or bool(self._tests)

    def best(self, ceiling: float) -> list[tuple[Plan, tuple[str, ...]]]:
        """With the task that each component has, or would have if it were worth doing.

        From a grid, the best may be followed by rivals that finer intervals could favour.
        """
        found = self._quick(ceiling) if self._evaluator.is_quick else [self._settled(ceiling)]
        return [self._chosen(picks) for picks in found]

    @cached_property
    def problem(self) -> Callable[[float], Problem]:
        """For a ceiling, with an interval each and the units taken as independent."""
        tables = []
        for row, (_, options) in enumerate(self._services):
            names, intervals = map(np.array, zip(*options, strict=True))
            tables.append(np.empty((4, len(names))))
            for name, task in {s.tasks[row].name: s.tasks[row] for s in self._sets}.items():
                if (is_own := names == name).any():
                    tables[-1][:, is_own] = task.rates(intervals[is_own])[:4]
        return lambda ceiling: discrete.listed_problem(
            problem_of(self._formulas, np.empty(0), ceiling), tables
        )

    def _chosen(self, picks: Picks) -> tuple[Plan, tuple[str, ...]]:
        names, tasks = self._evaluator.names, [task.name for task in self._formulas.tasks]
        intervals, tests = [NEVER] * len(names), {}
        for (rows, options), pick in zip(self._services + self._tests, picks, strict=True):
            task, interval = options[pick]
            for row in rows:
                if task == Test.name:
                    tests[names[row]] = interval
                else:
                    tasks[row], intervals[row] = task, interval
        return self._base.with_tasks(names, tasks, intervals).with_tests(tests), tuple(tasks)

    def _quick(self, ceiling: float) -> list[Picks]:
        """Of the services alone, as the formulas know nothing of tests."""
        if self._inputs.is_common:
            intervals = np.array([option.interval for option in self._services[0].options])
            outcome = self._formulas.evaluate_common(intervals)
            return [(int(best_of(outcome.cost, loss_of(outcome.up, outcome.down), ceiling)),)]
        problem = self.problem(ceiling)
        is_listed = self._inputs.allowed_intervals
        found = [discrete.pick(problem)] if is_listed else discrete.shortlist(problem)
        return [tuple(picks.tolist()) for picks in found]

    def _settled(self, ceiling: float) -> Picks:
        """Without a list of intervals only the tasks and tests are kept, so rough figures do."""
        evaluator, decisions = self._evaluator, self._services + self._tests
        start = self._quick(scaled(evaluator, self._base, self._formulas, ceiling))[0]
        start += tuple(map(self._as_today, self._tests))

        def rough(picks: Picks) -> Assessment:
            return evaluator.estimate(self._chosen(picks)[0])

        def sharp(picks: Picks) -> Assessment:
            return rough(picks).sharpened()

        nearby = self._worth_trying(start)
        is_noisy = rough(start).is_simulated or evaluator.is_noisy
        if not is_noisy and math.prod(map(len, nearby.values())) <= _FEW_PLANS:
            every = list(itertools.product(*(nearby.get(at, [p]) for at, p in enumerate(start))))
            figures = []
            for done, picks in enumerate(every):
                progress.report("Trying choices on the full model", done, len(every))
                with progress.watch(None):
                    figures.append(rough(picks).figures)
                if evaluator.is_noisy:
                    break
            else:
                cost, loss = np.transpose(figures)
                return every[best_of(cost, loss, ceiling)]
        sizes = [len(options) for _, options in decisions]
        precise = sharp if self._inputs.allowed_intervals else rough
        model = SlowChoice(rough, precise, lambda picks: nearby, [np.zeros(n) for n in sizes])
        rounds = _NOISY_ROUNDS if evaluator.is_noisy else _ROUNDS
        return settle(model, Sums.unknown(sizes, start), start, ceiling, rounds)[0]

    def _worth_trying(self, start: Picks) -> dict[int, list[int]]:
        """By decision. A large plant's services are tried only where they cost most."""
        (plan, tasks), evaluator = self._chosen(start), self._evaluator
        formulas, intervals = evaluator.formulas(plan, tasks), plan.intervals_of(evaluator.names)
        found: dict[int, list[int]] = {}
        for first, decisions in ((0, self._services), (len(self._services), self._tests)):
            has_choice = np.zeros(len(tasks), bool)
            for rows, options in decisions:
                has_choice[list(rows)] |= len(options) > 1
            movers = evaluator.movers(formulas, intervals, has_choice)
            for at, decision in enumerate(decisions, first):
                if np.isin(decision.rows, movers).any():
                    every = list(range(len(decision.options)))
                    found[at] = every if first else self._few_of(decision, start[at])
        return found

    def _few_of(self, decision: Decision, start: int) -> list[int]:
        """Not ages that hardly a unit reaches, and only a few of a fine grid."""
        names, intervals = map(np.array, zip(*decision.options, strict=True))
        tasks = {s.tasks[decision.rows[0]].name: s.tasks[decision.rows[0]] for s in self._sets}
        is_kept = np.full(len(names), bool(self._inputs.allowed_intervals))
        if not is_kept.any() and len(set(names[np.isfinite(intervals)])) > 1:
            for name, task in tasks.items():
                gaps = np.abs(np.log(intervals / (task.span * task.rung_shares)[:, None]))
                is_kept[np.where(names == name, gaps, np.inf).argmin(axis=1)] = True
        lives = [self._formulas.tasks[row].life for row in decision.rows]
        is_reached = np.max([life.survival(intervals) for life in lives], axis=0) > _SELDOM_REACHED
        is_kept &= is_reached | [tasks[name].outlasts_a_failure() for name in names]
        is_kept[[start, -1]] = True
        return np.flatnonzero(is_kept).tolist()

    @cached_property
    def _services(self) -> list[Decision]:
        options: list[dict[Option, None]] = [{} for _ in self._formulas.tasks]
        for formulas in self._sets:
            bounds = bounds_of(self._inputs, formulas.tasks, common=self._inputs.is_common)
            rows = zip(options, formulas.tasks, self._intervals(formulas, bounds), strict=True)
            for own, task, intervals in rows:
                kept = intervals if formulas is self._sets[-1] else intervals[intervals < NEVER]
                own |= dict.fromkeys(Option(task.name, interval) for interval in kept.tolist())
        if self._inputs.is_common:
            together = np.flatnonzero(self._formulas.has_task).tolist()
            return [Decision(together, list(options[together[0] if together else 0]))]
        return [Decision([row], list(own)) for row, own in enumerate(options)]

    def _intervals(self, formulas: Formulas, bounds: Bounds) -> list[Array]:
        if not self._inputs.allowed_intervals:
            return list(candidate_grid(formulas, bounds))
        allowed, rows = np.unique(self._inputs.allowed_intervals), []
        for shortest, longest in zip(bounds.shortest, bounds.longest, strict=True):
            short_enough = allowed[allowed <= longest]
            within = short_enough[short_enough >= shortest]
            if bounds.allows_never or shortest == NEVER:
                rows.append(np.r_[within, NEVER])
            else:  # a rule demands service, even if that is sooner than is of any use
                rows.append(within if len(within) else short_enough[-1:])
        return rows

    def _test_decisions(self) -> list[Decision]:
        """The given interval may be a rule, so it stands if none of those allowed is as short."""
        inputs, decisions = self._inputs, []
        is_listed = inputs.allowed_intervals and (inputs.policy == MIXED or inputs.choose_tests)
        for row, task in enumerate(
            self._formulas.tasks if is_listed or inputs.choose_tests else ()
        ):
            given = task.component.test_interval
            if not given or not (is_listed or task.component.test_cost):
                continue
            allowed = inputs.allowed_intervals or self._practical_tests(given)
            longest = NEVER if inputs.longer_tests else given * (1 + 1e-9)
            shortest = min(inputs.min_interval or 0, given)
            open_to_it = sorted({t for t in allowed if shortest <= t <= longest}) or [given]
            decisions.append(Decision([row], [Option(Test.name, t) for t in open_to_it]))
        return decisions

    def _practical_tests(self, given: float) -> list[float]:
        practical = list(practical_intervals(self._inputs.labels))
        others = practical or [float(f"{share * given:.3g}") for share in _SHARES_OF_A_TEST]
        return [given, *(t for t in others if not math.isclose(t, given, rel_tol=0.05))]

    def _as_today(self, tests: Decision) -> int:
        given = self._formulas.tasks[tests.rows[0]].component.test_interval or 0
        return max(sum(option.interval <= given * (1 + 1e-9) for option in tests.options) - 1, 0)
