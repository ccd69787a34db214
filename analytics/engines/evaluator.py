"""The one way to ask what a plan does to a plant. It picks the engine, so no caller has to.

>>> from analytics.model import System
>>> pump = {"life": {"dist": "fixed", "value": 10}, "pm_cost": 4, "failure_cost": 50}
>>> evaluator = Evaluator(System(components={"pump": pump}, structure="pump"))
>>> evaluator.evaluate(Plan(jobs=[{"interval": 8, "components": ["pump"]}])).cost
0.5
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from analytics.compute import progress
from analytics.compute.arrays import Array, Indices, Mask
from analytics.engines.formulas import FormulaAssessment, Formulas
from analytics.engines.outcome import Assessment, Outcome
from analytics.model.plan import Plan
from analytics.model.routine import routine_cost_rate
from analytics.model.system import System
from analytics.model.tasks import NEVER, Age

if TYPE_CHECKING:
    from analytics.engines.coupled.sections import Sections

MOST_MOVERS = 24
"""The components whose settings are tried one by one, where each trial is slow."""
_MOVERS_TIMES_COMPONENTS = 6_000
_CURVE_POINTS = 10


class Evaluator:
    """Arrays by component follow `names`. Work that two plans have in common is done once.

    Unless it `is_quick`, its formulas are only a stand-in and each plan is slow to ask about. It
    `is_noisy` once any of them has been simulated.
    """

    def __init__(self, system: System, *, classical: bool = False) -> None:
        self.system, self.diagram = system, system.diagram()
        self.names = self.diagram.components
        self.is_quick, self.is_noisy = system.is_plain, False
        self._classical = classical
        self._formulas: dict[object, dict[tuple[str, ...], Formulas]] = {}
        self._sections: Sections | None = None
        self._tried: dict[object, Assessment] = {}

    def evaluate(self, plan: Plan) -> Assessment:
        return self.estimate(plan).sharpened()

    def estimate(self, plan: Plan) -> Assessment:
        """As `evaluate`, but with only a short run of anything that is simulated."""
        if self.is_quick:
            return FormulaAssessment(self._formulas_of(plan), plan)
        from analytics.engines.coupled.sections import Sections

        self._sections = self._sections or Sections(self.system, self.diagram, self._classical)
        found = self._sections.under(plan)
        self._tried[found.tasks, found.intervals.tobytes(), str(plan.tests)] = found
        self.is_noisy |= found.is_simulated
        return found

    def tried(self) -> list[Assessment]:
        """The plans asked about so far, where each was too slow to ask again."""
        return list(self._tried.values())

    def formulas(self, plan: Plan, tasks: Sequence[str]) -> Formulas:
        """For these main tasks at any intervals, with the plan's schedule and prices."""
        system = plan.applied_to(self.system) if self.is_quick else self.system
        prices = None if system is self.system else str(plan.changes_to(self.system))
        known, tasks = self._formulas.setdefault((plan.schedule, prices), {}), tuple(tasks)
        if tasks in known:
            return known[tasks]
        if plan.schedule != "staggered":
            from analytics.engines.set_dates import Shutdown, Spread

            known[tasks] = (Spread if plan.schedule == "spread" else Shutdown)(system, self.diagram)
        elif known:
            known[tasks] = next(iter(known.values())).under(tasks)
        else:
            known[tasks] = Formulas(system, self.diagram, tasks, classical=self._classical)
        return known[tasks]

    def along(self, plan: Plan, tasks: Sequence[str], moves: Mask, points: Array) -> Outcome:
        """With each of `points` in turn as the interval of the components in `moves`.

        Where plans are slow, it is a smooth curve through a few of them: enough for a chart.
        """
        intervals = plan.intervals_of(self.names)
        if self.is_quick:
            formulas = self.formulas(plan, tasks)
            if (moves == formulas.has_task).all():
                found = formulas.evaluate_common(points)
            else:
                found = formulas.evaluate(np.where(moves[:, None], points, intervals[:, None]))
            return found._replace(
                cost=found.cost + routine_cost_rate(plan, self.system, self.diagram)
            )
        from scipy.interpolate import PchipInterpolator

        few, outcomes = np.geomspace(points.min(), points.max(), _CURVE_POINTS), []
        for done, point in enumerate(few):
            progress.report("Drawing the cost curve", done, len(few))
            moved = plan.with_tasks(self.names, tasks, np.where(moves, point, intervals))
            with progress.watch(None):
                outcomes.append(self.estimate(moved).outcome)
        return Outcome(*PchipInterpolator(np.log(few), outcomes)(np.log(points)).T)

    def savings(self, found: Assessment) -> Array:
        """What the plan would cost more without each component's task. NaN if that is not known."""
        plan, intervals = found.plan, found.intervals
        if self.is_quick:
            return self._formulas_of(plan).savings(intervals)
        savings = np.full(len(intervals), np.nan)
        if not plan.is_one_cycle:
            for row in self.movers(self._formulas_of(plan), intervals, np.isfinite(intervals)):
                dropped = np.where(np.arange(len(intervals)) == row, NEVER, intervals)
                without = self.estimate(plan.with_tasks(self.names, found.tasks, dropped))
                if (saving := found.gains_over(without)["saving"]) is not None:
                    savings[row] = saving
        return savings

    def movers(self, formulas: Formulas, intervals: Array, among: Mask) -> Indices:
        """The rows to try one by one: in a large plant, those that cost most by the formulas."""
        rows, table = np.flatnonzero(among), formulas.unit_table(intervals)
        weights = table["downtime_share"] + table["cost_rate"] / (table["cost_rate"].sum() or 1)
        most = int(np.clip(_MOVERS_TIMES_COMPONENTS // len(intervals), 2, MOST_MOVERS))
        return np.sort(rows[np.argsort(-weights.to_numpy()[rows], kind="stable")[:most]])

    def _formulas_of(self, plan: Plan) -> Formulas:
        # By age at no interval is no task, and those are the formulas that a search has at hand.
        tasks = plan.tasks_of(self.names, idle=Age.name)
        return self.formulas(plan if plan.main_jobs else Plan(), tasks)
