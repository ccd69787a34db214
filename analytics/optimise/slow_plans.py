"""Service plans for a plant whose units depend on one another.

The search begins on a stand-in whose units are independent, and is settled on the full model.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Self

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from analytics.compute import progress
from analytics.compute.arrays import Array, Indices, Mask
from analytics.engines.coupled.evaluation import PRECISION, Evaluation
from analytics.engines.coupled.methods import policy_of
from analytics.engines.coupled.sections import Parts
from analytics.engines.formulas import Findings, Outcome, Plant
from analytics.engines.task_rows import Policies
from analytics.model.equipment import Service
from analytics.model.questions import PlanInputs
from analytics.model.tasks import NEVER
from analytics.optimise import discrete
from analytics.optimise.bounds import Bounds
from analytics.optimise.options import Choice, Decision
from analytics.optimise.problem import best_of, loss_of
from analytics.optimise.refining import MOST_MOVERS, Sketch, SlowModel, refine

_CURVE_POINTS = 10
_MOVERS_TIMES_COMPONENTS = 6_000


class CoupledPlant(Plant):
    def __init__(self, stand_in: Plant, inputs: PlanInputs) -> None:
        self.system, self.diagram = stand_in.system, stand_in.diagram
        self.policies, self.warnings = stand_in.policies, stand_in.warnings
        self._stand_in, self._service = stand_in, Service(inputs.policy, {}, inputs.schedule)
        self._is_classical = inputs.policy == "block" and inputs.formula == "classical"
        self._policy = partial(policy_of, inputs.policy, classical=self._is_classical)
        self._parts, self._is_noisy = Parts(self.system, self._policy), False
        self._sketches: dict[bytes, tuple[SlowModel, Sketch]] = {}
        # These two are shared with the plants that `under` makes.
        self._parts_by_tests = {self._tests: self._parts}
        self._tried: dict[object, Evaluation] = {}

    def under(self, tasks: Sequence[str], tests: Mapping[int, float] = {}) -> Self:
        other, names = super().under(tasks), self.diagram.components
        other._stand_in, other._sketches = self._stand_in.under(tasks), {}
        other.system = self.system.tested_every({names[row]: t for row, t in tests.items()})
        if other._tests not in self._parts_by_tests:
            self._parts_by_tests[other._tests] = Parts(other.system, self._policy)
        other._parts = self._parts_by_tests[other._tests]
        return other

    @property
    def _tests(self) -> tuple[float | None, ...]:
        return tuple(component.test_interval for component in self.components)

    def evaluate(self, intervals: Array) -> Outcome:
        return self._sharp(intervals).outcome()

    def evaluate_common(self, intervals: Array) -> Outcome:
        return self._smoothed(self.never(), self.has_task, intervals)

    def along(self, plan: Array, row: int, intervals: Array) -> Outcome:
        return self._smoothed(plan, np.arange(len(plan)) == row, intervals)

    def unit_table(self, intervals: Array) -> pd.DataFrame:
        """What a common cause brings is put down to the component that it strikes."""
        table, owners = self._sharp(intervals).unit_table(), self._parts.equipment.owners
        table = table.set_index("component")
        for cause, name in owners.items():
            added = table.columns.drop(["units", "unit_availability"])
            table.loc[name, added] = table.loc[[name, cause], added].sum()
            table.loc[name, "unit_availability"] = table["unit_availability"][[name, cause]].prod()
        return table.loc[self.diagram.components].reset_index()

    def findings(self, intervals: Array) -> Findings:
        found = self._sharp(intervals)
        warnings, is_simulated = found.warnings(), found.basis == "simulated"
        if is_simulated and self._is_classical:
            warnings.append(
                "formula: the simulated parts follow the exact rules, not the classical formula."
            )
        return Findings(
            found.further_metrics(), warnings, None if found.basis == "exact" else found.basis
        )

    def best(
        self,
        search: Callable[[Plant, float], Array],
        bounds: Bounds,
        ceiling: float,
        *,
        common: bool,
    ) -> Array:
        never = self.never()
        start = search(self._stand_in, self._for_stand_in(ceiling))
        moves = (
            self.has_task[None]
            if common
            else np.eye(len(start), dtype=bool)[self._movers(start, bounds.has_choice)]
        )
        model = SlowModel(
            rough=lambda plan: self._figures(self._rough(plan)),
            sharp=lambda plan: self._figures(self._sharp(plan)),
            is_noisy=lambda: self._is_noisy,
            moves=moves,
        )

        def tidy(plan: Array) -> Array:
            """In three digits, so that the plan as shown is the very one that was evaluated."""
            rounded = np.array([float(f"{interval:.3g}") for interval in plan])
            plan = np.where(bounds.admits(rounded), rounded, plan)
            if not self._is_noisy or ceiling < np.inf:
                return plan
            # The stand-in shows a corner's small gain at once, where a simulation would blur it.
            rivals = np.c_[plan, on_corners(self.policies, moves, plan, bounds)]
            return rivals[:, self._stand_in.evaluate(rivals).cost.argmin()]

        ladders = [ladder(self.policies, rows, bounds) for rows in moves]
        plan, sketch = refine(model, start, ladders, ceiling, tidy)
        # A sketch is smooth, so it only comes near a best interval that lies on a corner.
        rivals = [plan, on_corners(self.policies, moves, plan, bounds)]
        cost, loss = np.transpose([model.sharp(rival) for rival in rivals])
        plan = rivals[best_of(cost, loss, ceiling)]
        if bounds.allows_never and np.isfinite(plan).any():
            (cost, loss), (idle_cost, idle_loss) = model.sharp(plan), model.sharp(never)
            # A saving that is lost in the noise is no reason to service anything.
            is_no_dearer = idle_cost <= cost * (1 + PRECISION * self._is_noisy) or loss > ceiling
            plan = never if is_no_dearer and idle_loss <= max(ceiling, loss) else plan
        self._sketches[plan.tobytes()] = model, sketch
        return plan

    def pick(
        self,
        search: Callable[[Plant, float], list[discrete.Picks]],
        decisions: list[Decision],
        ceiling: float,
        *,
        is_final: bool,
    ) -> list[discrete.Picks]:
        start = search(self._stand_in, self._for_stand_in(ceiling))[0]

        def rough(picks: discrete.Picks) -> Evaluation:
            tasks, plan, tests = Choice.of(self.tasks, decisions, picks)
            return self.under(tasks, tests)._rough(plan)

        tasks, plan, _ = Choice.of(self.tasks, decisions, start)
        has_choice = np.zeros(len(plan), bool)
        for rows, options in decisions:
            has_choice[list(rows)] |= len(options) > 1
        movers = self.under(tasks)._movers(plan, has_choice)
        tried = [
            worth_trying(self.policies, decision, pick, is_final=is_final)
            if np.isin(decision.rows, movers).any()
            else [pick]
            for decision, pick in zip(decisions, start, strict=True)
        ]
        noisy = self._is_noisy or rough(start).basis == "simulated"
        ranked = discrete.settle(
            lambda picks: self._figures(rough(picks)), start, tried, ceiling, noisy=noisy
        )
        if not is_final:
            return ranked[:1]
        return [discrete.confirm(lambda p: self._figures(rough(p).sharpened()), ranked, ceiling)]

    def savings(self, intervals: Array) -> Array:
        savings, planned = np.full(len(intervals), np.nan), self._sharp(intervals)
        if self._service.schedule == "staggered":
            for row in self._movers(intervals, np.isfinite(intervals)):
                without = self._rough(np.where(np.arange(len(intervals)) == row, NEVER, intervals))
                if (saving := planned.gains_over(without)["saving"]) is not None:
                    savings[row] = saving
        return savings

    def tried(self) -> list[dict[str, float]]:
        plans = self._tried.values()
        return [found.outcome().metrics() | found.further_metrics() for found in plans]

    def near(self, intervals: Array) -> Plant:
        return _Sketched(self, intervals, self._sketches.get(intervals.tobytes()))

    def _smoothed(self, plan: Array, moves: Mask, intervals: Array) -> Outcome:
        """Smooth curves through rough figures at a few of `intervals`: enough for a chart."""
        few = np.geomspace(intervals.min(), intervals.max(), _CURVE_POINTS)
        outcomes = []
        for done, interval in enumerate(few):
            progress.report("Drawing the cost curve", done, len(few))
            with progress.watch(None):
                outcomes.append(self._rough(np.where(moves, interval, plan)).outcome())
        return Outcome(*PchipInterpolator(np.log(few), outcomes)(np.log(intervals)).T)

    def _for_stand_in(self, ceiling: float) -> float:
        """The ceiling, scaled by how much more or less the stand-in loses with no service."""
        never = self.never()
        full, own = self._rough(never).loss, self._stand_in.evaluate(never)
        return ceiling * ((float(loss_of(own.up, own.down)) / full if full else 0) or 1)

    def _movers(self, plan: Array, has_choice: Mask) -> Indices:
        """In a large plant, those that cost most. The rest keep the stand-in's intervals."""
        rows, table = np.flatnonzero(has_choice), self._stand_in.unit_table(plan)
        weights = table["downtime_share"] + table["cost_rate"] / (table["cost_rate"].sum() or 1)
        most = int(np.clip(_MOVERS_TIMES_COMPONENTS // len(plan), 2, MOST_MOVERS))
        return np.sort(rows[np.argsort(-weights.to_numpy()[rows], kind="stable")[:most]])

    def _rough(self, plan: Array) -> Evaluation:
        rows = zip(self.diagram.components, self.tasks, plan.tolist(), strict=True)
        work = tuple(row for row in rows if row[1] != "none" and row[2] < NEVER)
        service = self._service._replace(
            intervals={name: interval for name, _, interval in work},
            inspected=frozenset(name for name, task, _ in work if task == "inspect"),
        )
        found = self._tried[work, self._tests] = self._parts.under(service)
        self._is_noisy |= found.basis == "simulated"
        return found

    def _sharp(self, plan: Array) -> Evaluation:
        return self._rough(plan).sharpened()

    @staticmethod
    def _figures(found: Evaluation) -> Array:
        return np.array([found.cost, found.loss])


class _Sketched(Plant):
    """Plans near the one advised, by the search's last sketch. It vouches for none beyond that."""

    def __init__(
        self, plant: CoupledPlant, plan: Array, last: tuple[SlowModel, Sketch] | None
    ) -> None:
        self.system, self.diagram = plant.system, plant.diagram
        self._plant, self._plan, self._last = plant, plan, last
        outcome = plant.evaluate(plan)
        self._known = np.array([outcome.cost, loss_of(outcome.up, outcome.down)])
        if last:
            last[1].correct(plan, self._known)

    def unit_table(self, intervals: Array) -> pd.DataFrame:
        return self._plant.unit_table(self._plan)

    def evaluate(self, intervals: Array) -> Outcome:
        plans = intervals.reshape(len(intervals), -1)
        is_known = plans == self._plan[:, None]
        cost, loss = np.repeat(self._known[:, None], plans.shape[1], axis=1)
        if self._last:
            model, sketch = self._last
            moved = ~is_known.all(axis=0)
            cost[moved], loss[moved] = sketch.figures(plans[model.rows])[:, moved]
            for rows, ladder in zip(model.moves, sketch.ladders, strict=True):
                within = (ladder[0] <= plans[rows]) & (
                    plans[rows] <= ladder[np.isfinite(ladder)][-1]
                )
                is_known[rows] |= within | (plans[rows] == ladder[-1])
        cost[~is_known.all(axis=0)] = np.inf
        fields = np.array([cost, np.exp(-loss), -np.expm1(-loss), np.nan * loss, np.nan * loss])
        return Outcome(*fields.reshape(len(fields), *intervals.shape[1:]))


_SHARES_OF_A_LIFE = np.array([0.03, 0.1, 0.22, 0.4, 0.7, 1.2, 2.5, 20])
_SHARES_OF_A_WARNING = np.array([1 / 20, 1 / 8, 1 / 5, 1 / 4, 1 / 3, 1 / 2, 1, 2, 6])
_SELDOM_REACHED = 1e-3


def ladder(policies: Policies, rows: Mask, bounds: Bounds) -> Array:
    """A few intervals across all that the components in `rows` may be given."""
    inspected = np.flatnonzero(rows & bounds.is_inspected)
    lives = np.array([policy.life.mean_time for policy in policies])
    lives = lives[rows & bounds.wears] if (rows & bounds.wears).any() else lives[rows]
    rungs = np.geomspace(lives.min(), lives.max(), len(_SHARES_OF_A_LIFE)) * _SHARES_OF_A_LIFE
    if warnings := [policies[r].component.warning_time for r in inspected]:
        ends = min(filter(None, warnings)), max(filter(None, warnings))
        rungs = np.geomspace(*ends, len(_SHARES_OF_A_WARNING)) * _SHARES_OF_A_WARNING
    shortest, longest = bounds.shortest[rows.argmax()], bounds.longest[rows.argmax()]
    rungs = np.r_[rungs[0] / 10, rungs, longest].clip(shortest, longest)
    return np.unique(np.r_[rungs, [NEVER] * bounds.allows_never])


def worth_trying(
    policies: Policies, decision: Decision, start: int, *, is_final: bool
) -> list[int]:
    """Not ages that hardly a unit reaches, and only a few of a fine grid."""
    tasks, intervals = map(np.array, zip(*decision.options, strict=True))
    parts = [policies[row].component for row in decision.rows]
    is_kept = np.full(len(tasks), is_final)
    if not is_final:
        if len(set(tasks[np.isfinite(intervals)])) < 2:
            is_kept[start] = True
        else:
            rungs = {"age": _SHARES_OF_A_LIFE * parts[0].life.mean_time}
            rungs["inspect"] = _SHARES_OF_A_WARNING * (parts[0].warning_time or 1)
            for task, own in rungs.items():
                gaps = np.abs(np.log(intervals / own[:, None]))
                is_kept[np.where(tasks == task, gaps, np.inf).argmin(axis=1)] = True
    reached = np.max([part.life.survival(intervals) for part in parts], axis=0)
    is_kept &= (reached > _SELDOM_REACHED) | ~np.isin(tasks, ["age", "inspect"])
    is_kept[[start, -1]] = True
    return np.flatnonzero(is_kept).tolist()


def on_corners(policies: Policies, moves: Mask, plan: Array, bounds: Bounds) -> Array:
    """The plan with each mover on its nearest corner, if it has any."""
    moved = plan.copy()
    for rows in moves:
        corners = np.concatenate([policies[row].corners for row in np.flatnonzero(rows)])
        if len(corners) and np.isfinite(interval := plan[rows.argmax()]):
            moved[rows] = corners[np.abs(np.log(corners / interval)).argmin()]
    return np.where(bounds.admits(moved), moved, plan)
