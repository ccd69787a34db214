"""The best intervals for a plant whose units depend on one another.

The search begins on the formulas, which take the units as independent, and is refined on the full
model.
"""

from collections.abc import Sequence
from decimal import ROUND_FLOOR, Context

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Mask
from analytics.engines import Assessment, Evaluator, Formulas, Outcome, loss_of
from analytics.model.plan import Plan
from analytics.model.tasks import NEVER, MainTask, Rates
from analytics.optimise.bounds import Bounds
from analytics.optimise.intervals import best_intervals
from analytics.optimise.problem import best_of
from analytics.optimise.refining import Sketch, SlowModel, refine

_NOISE = 0.005  # of a cost that has been simulated in full
_ROUGH_NOISE = 0.02
_NEAR_A_CORNER = 2  # times the interval
_THREE_DIGITS = Context(3, ROUND_FLOOR)
_TOKEN = 0.005  # of each of a unit's rates


class Sketched:
    """Plans near the one found, by the search's last sketch. Any further off cost infinity."""

    def __init__(self, found: Assessment, last: tuple[SlowModel, Sketch] | None = None) -> None:
        self._found, self._last = found, last
        if last:
            last[1].correct(found.intervals, found.figures)

    def unit_table(self, intervals: Array) -> pd.DataFrame:
        return self._found.unit_table()

    def evaluate(self, intervals: Array) -> Outcome:
        plans = intervals.reshape(len(intervals), -1)
        is_known = plans == self._found.intervals[:, None]
        cost, loss = np.repeat(self._found.figures[:, None], plans.shape[1], axis=1)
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


def refined(
    evaluator: Evaluator,
    base: Plan,
    bounds: Bounds,
    ceiling: float,
    seed: int | None,
    *,
    common: bool,
) -> tuple[Assessment, Sketched]:
    """For the tasks of `bounds`, and with the other jobs of `base`."""
    tasks = [task.name for task in bounds.tasks]
    formulas = evaluator.formulas(base, tasks)
    start = best_intervals(
        formulas, bounds, scaled(evaluator, base, formulas, ceiling), seed, common=common
    )
    moves = bounds.has_task[None]
    if not common:
        moves = np.eye(len(start), dtype=bool)[evaluator.movers(formulas, start, bounds.has_choice)]
    seen: dict[tuple[float, ...], Array] = {}

    def plan_of(intervals: Array) -> Plan:
        return base.with_tasks(evaluator.names, tasks, intervals.tolist())

    def rough(intervals: Array) -> Array:
        seen[tuple(intervals)] = evaluator.estimate(plan_of(intervals)).figures
        return seen[tuple(intervals)]

    def shapes(mover: int, intervals: Array) -> Array:
        rows = np.flatnonzero(moves[mover])
        own = Rates(*formulas.tasks.rates(rows, np.tile(intervals, (len(rows), 1))))
        curves = np.array([own.cost, own.failures, own.down, own.down**2])
        return np.average(curves, axis=1, weights=formulas.diagram.units[rows])

    def tidy(intervals: Array) -> Array:
        """In three digits, so that the plan as shown is the very one that was evaluated."""
        rounded = np.array([float(f"{interval:.3g}") for interval in intervals])
        intervals = np.where(bounds.admits(rounded), rounded, intervals)
        if evaluator.is_noisy and bounds.allows_never and not common:
            intervals = _without_token_work(formulas, intervals)
        if not evaluator.is_noisy or ceiling < np.inf:
            return intervals
        # The formulas show a corner's small gain at once, where a simulation would blur it.
        rivals = np.transpose([intervals, *_on_corners(bounds, moves, intervals)])
        return rivals[:, formulas.evaluate(rivals).cost.argmin()]

    model = SlowModel(
        rough=rough,
        sharp=lambda intervals: evaluator.evaluate(plan_of(intervals)).figures,
        is_noisy=lambda: evaluator.is_noisy,
        moves=moves,
        shapes=shapes,
    )
    best, sketch = refine(model, start, [_ladder(bounds, rows) for rows in moves], ceiling, tidy)
    # A sketch is smooth, so it only comes near a corner, and it may be wrong about a plan it saw.
    rivals = [best]
    if not evaluator.is_noisy:
        rivals += _on_corners(bounds, moves, best)
    elif ceiling < np.inf:
        rivals += [min(_on_corners(bounds, moves, best), key=lambda side: rough(side)[0])]
    cost, loss = np.transpose(list(seen.values()))
    champion = int(best_of(cost, loss, ceiling))
    to_beat = model.sharp(best)[0] * (1 - (_ROUGH_NOISE if evaluator.is_noisy else 1e-4))
    if loss[champion] <= ceiling and cost[champion] < to_beat:
        rivals.append(tidy(np.array(list(seen)[champion])))
    cost, loss = np.transpose([model.sharp(rival) for rival in rivals])
    found = evaluator.evaluate(plan_of(rivals[best_of(cost, loss, ceiling)]))
    if bounds.allows_never and found.plan.main_jobs:
        idle = evaluator.evaluate(plan_of(formulas.never()))
        # A saving that is lost in the noise is no reason to service anything.
        is_no_dearer = idle.cost <= found.cost * (1 + _NOISE * evaluator.is_noisy)
        if (is_no_dearer or found.loss > ceiling) and idle.loss <= max(ceiling, found.loss):
            found = idle
    found = evaluator.evaluate(found.plan)  # with all that has been simulated since
    return found, Sketched(found, (model, sketch))


def scaled(evaluator: Evaluator, base: Plan, formulas: Formulas, ceiling: float) -> float:
    """The ceiling for the formulas, by how much more or less they lose with no service."""
    full, own = evaluator.estimate(base).loss, formulas.evaluate(formulas.never())
    return ceiling * ((float(loss_of(own.up, own.down)) / full if full else 0) or 1)


def _ladder(bounds: Bounds, rows: Mask) -> Array:
    """A few intervals across all that the components in `rows` may be given."""
    meant = np.flatnonzero(rows & bounds.wears if (rows & bounds.wears).any() else rows)
    tasks: Sequence[MainTask] = [bounds.tasks[row] for row in meant.tolist()]
    spans, shares = [task.span for task in tasks], tasks[0].rung_shares
    rungs = np.geomspace(min(spans), max(spans), len(shares)) * shares
    shortest, longest = bounds.shortest[rows.argmax()], bounds.longest[rows.argmax()]
    rungs = np.r_[rungs[0] / 10, rungs, longest].clip(shortest, longest)
    return np.unique(np.append(rungs, NEVER) if bounds.allows_never else rungs)


def _on_corners(bounds: Bounds, moves: Mask, plan: Array) -> list[Array]:
    """The plan with each mover on the corner below it, and on that above, if those are near.

    They are just short of it, in three digits.
    """
    moved = np.array([plan, plan])
    for rows in moves:
        tasks = [bounds.tasks[row] for row in np.flatnonzero(rows).tolist()]
        corners, own = np.unique(np.concatenate([t.corners for t in tasks])), plan[rows.argmax()]
        below = corners[(own / _NEAR_A_CORNER <= corners) & (corners <= own)][-1:]
        above = corners[(own <= corners) & (corners <= own * _NEAR_A_CORNER)][:1]
        for side, corner in enumerate((below, above)):
            if len(corner):
                moved[side, rows] = float(_THREE_DIGITS.create_decimal(f"{corner[0]:.12g}"))
    return [np.where(bounds.admits(side), side, plan) for side in moved]


def _without_token_work(formulas: Formulas, intervals: Array) -> Array:
    """Only noise can favour an interval so long that the job all but never does anything."""
    planned, idle = (np.array(formulas.rates(own)) for own in (intervals, formulas.never()))
    return np.where(np.isclose(planned, idle, _TOKEN, 0).all(axis=0), NEVER, intervals)
