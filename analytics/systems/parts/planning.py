"""Service plans for a plant whose units depend on one another.

The search begins on a stand-in whose units are independent, and is settled on the full model.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from analytics.compute import progress
from analytics.compute.arrays import Array
from analytics.systems.model.equipment import Service
from analytics.systems.parts.long_run import PRECISION, Evaluation, Parts
from analytics.systems.parts.methods import policy_of
from analytics.systems.planning.bounds import Bounds
from analytics.systems.planning.inputs import PlanInputs
from analytics.systems.planning.long_run import Findings, Outcome, Plant
from analytics.systems.planning.policies import NEVER
from analytics.systems.planning.search.problem import loss_of
from analytics.systems.planning.search.refining import MOST_MOVERS, Sketch, SlowModel, refine

_SHARES_OF_A_LIFE = np.array([0.03, 0.1, 0.22, 0.4, 0.7, 1.2, 2.5, 20])
_CURVE_POINTS = 10
_MOVERS_TIMES_COMPONENTS = 6_000


class CoupledPlant(Plant):
    def __init__(self, stand_in: Plant, inputs: PlanInputs) -> None:
        self.system, self.diagram = stand_in.system, stand_in.diagram
        self.policies, self.warnings = stand_in.policies, stand_in.warnings
        self._stand_in, self._service = stand_in, Service(inputs.policy, {}, inputs.schedule)
        self._is_classical = inputs.policy == "block" and inputs.formula == "classical"
        policy = partial(policy_of, inputs.policy, classical=self._is_classical)
        self._parts, self._is_noisy = Parts(self.system, policy), False
        self._sketches: dict[bytes, tuple[SlowModel, Sketch]] = {}

    def evaluate(self, intervals: Array) -> Outcome:
        return self._sharp(intervals).outcome()

    def evaluate_common(self, intervals: Array) -> Outcome:
        """Smooth curves through rough figures at a few of them: enough for a chart."""
        few = np.geomspace(intervals.min(), intervals.max(), _CURVE_POINTS)
        outcomes = []
        for done, interval in enumerate(few):
            progress.report("Drawing the cost curve", done, len(few))
            with progress.watch(None):
                outcomes.append(self._rough(np.full(len(self.policies), interval)).outcome())
        return Outcome(*PchipInterpolator(np.log(few), outcomes)(np.log(intervals)).T)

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
        full, own = self._figures(self._rough(never))[1], self._stand_in.evaluate(never)
        start = search(
            self._stand_in,
            ceiling * ((float(loss_of(own.up, own.down)) / full if full else 0) or 1),
        )
        moves = (
            np.full((1, len(start)), True)
            if common
            else np.eye(len(start), dtype=bool)[self._movers(start, bounds)]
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
            return np.where(bounds.admits(rounded), rounded, plan)

        ladders = [self._ladder(rows, bounds) for rows in moves]
        plan, sketch = refine(model, start, ladders, ceiling, tidy)
        if bounds.allows_never and np.isfinite(plan).any():
            (cost, loss), (idle_cost, idle_loss) = model.sharp(plan), model.sharp(never)
            # A saving that is lost in the noise is no reason to service anything.
            is_no_dearer = idle_cost <= cost * (1 + PRECISION * self._is_noisy) or loss > ceiling
            plan = never if is_no_dearer and idle_loss <= max(ceiling, loss) else plan
        self._sketches[plan.tobytes()] = model, sketch
        return plan

    def near(self, intervals: Array) -> Plant:
        return _Sketched(self, intervals, self._sketches.get(intervals.tobytes()))

    def _movers(self, plan: Array, bounds: Bounds) -> Array:
        """In a large plant, those that cost most. The rest keep the stand-in's intervals."""
        rows, table = np.flatnonzero(bounds.has_choice), self._stand_in.unit_table(plan)
        weights = table["downtime_share"] + table["cost_rate"] / (table["cost_rate"].sum() or 1)
        most = int(np.clip(_MOVERS_TIMES_COMPONENTS // len(plan), 2, MOST_MOVERS))
        return np.sort(rows[np.argsort(-weights.to_numpy()[rows], kind="stable")[:most]])

    def _ladder(self, rows: Array, bounds: Bounds) -> Array:
        lives = np.array([policy.life.mean_time for policy in self.policies])
        lives = lives[rows & bounds.wears] if (rows & bounds.wears).any() else lives[rows]
        rungs = np.geomspace(lives.min(), lives.max(), len(_SHARES_OF_A_LIFE)) * _SHARES_OF_A_LIFE
        shortest, longest = bounds.shortest[rows.argmax()], bounds.longest[rows.argmax()]
        rungs = np.r_[rungs[0] / 10, rungs, longest].clip(shortest, longest)
        return np.unique(np.r_[rungs, [NEVER] * bounds.allows_never])

    def _rough(self, plan: Array) -> Evaluation:
        intervals = dict(zip(self.diagram.components, plan.tolist(), strict=True))
        found = self._parts.under(self._service._replace(intervals=intervals))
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
