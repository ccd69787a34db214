"""The few intervals at which to ask a full model, which is too slow for a fine grid."""

import numpy as np

from analytics.compute.arrays import Array, Mask
from analytics.systems.planning.choosing.bounds import Bounds
from analytics.systems.planning.choosing.options import Decision
from analytics.systems.planning.policies import NEVER
from analytics.systems.planning.together import Policies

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
