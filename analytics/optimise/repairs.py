"""Faster repairs in a plant whose units depend on one another, or that follows a plan."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from analytics.compute import progress
from analytics.compute.arrays import Array
from analytics.engines import MOST_MOVERS, Assessment, Evaluator
from analytics.fields import SMALLEST
from analytics.model.plan import Plan
from analytics.model.system import System
from analytics.optimise.allocation import allocate
from analytics.optimise.grid_search import GridSearch
from analytics.optimise.problem import Problem
from analytics.optimise.refining import Sketch, SlowModel, refine

_FRONT_POINTS = 8


class FasterRepairs:
    """`problem` treats the units as independent; `means` turns its settings into repair times."""

    def __init__(
        self, system: System, plan: Plan, problem: Problem, means: Callable[[Array], list[float]]
    ) -> None:
        self._system, self._problem, self._means = system, problem, means
        self._plan = plan
        self._evaluators: dict[bytes, Evaluator] = {}

    def rough(self, settings: Array) -> Assessment:
        if settings.tobytes() not in self._evaluators:
            components = dict(self._system.components)
            for name, mean in zip(
                self._problem.diagram.components, self._means(settings), strict=True
            ):
                if (repair := components[name].repair) and mean < repair.mean_time:
                    faster = repair.with_mean(mean) if mean > 1e3 * SMALLEST else None
                    components[name] = components[name].model_copy(update={"repair": faster})
            system = self._system.model_copy(update={"components": components})
            self._evaluators[settings.tobytes()] = Evaluator(system)
        return self._evaluators[settings.tobytes()].estimate(self._plan)

    def search(self) -> tuple[Array, Array]:
        """The best settings, and those of the front."""
        problem, today = self._problem, self._problem.grid[:, -1]
        now = self.rough(today).sharpened()
        own_loss = problem.score(problem.tabulate(today[:, None]))[1][0]
        start = allocate(replace(problem, ceiling=problem.ceiling * own_loss / (now.loss or 1)))
        blame = now.cause_table().set_index("component")["downtime_share"]
        can_move = np.flatnonzero(problem.grid[:, 0] < today)
        by_blame = np.argsort(
            -blame[problem.diagram.components].to_numpy()[can_move], kind="stable"
        )
        rows = np.sort(can_move[by_blame[:MOST_MOVERS]])
        if not len(rows):
            return today, today[:, None]

        def figures(settings: Array, found: Assessment) -> Array:
            return np.array([problem.score(problem.tabulate(settings[:, None]))[0][0], found.loss])

        model = SlowModel(
            rough=lambda settings: figures(settings, self.rough(settings)),
            sharp=lambda settings: figures(settings, self.rough(settings).sharpened()),
            is_noisy=lambda: now.is_simulated,
            moves=np.eye(len(today), dtype=bool)[rows],
            own_cost=lambda mover, settings: (
                problem.diagram.units[rows[mover]]
                * problem.curves(rows[[mover]], settings[None])[2, 0]
            ),
        )
        ladders = [np.linspace(problem.grid[row, 0], today[row], 4) for row in rows]
        sketch = Sketch(model, today, ladders, near=True)
        with progress.watch(None):
            front = GridSearch(sketch.problem(np.inf)).front(_FRONT_POINTS)
        best = (
            today
            if now.loss <= problem.ceiling
            else refine(model, start, ladders, problem.ceiling)[0]
        )
        return best, np.transpose([model.plan(today, settings) for settings in front.T])
