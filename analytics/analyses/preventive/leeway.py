"""How exactly to follow a plan: its round figures, and the range that costs little more."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Mask
from analytics.engines import Evaluator, is_within
from analytics.model.questions import SearchScenario
from analytics.model.tasks import NEVER
from analytics.optimise.plans import Solution, best_plan
from analytics.units import Kind, Measure, percent

SLACK = 0.01
ALL_DIGITS = 12
"""Enough to write a rounded interval in full."""

_RANGE = "With the other intervals as advised, the cost stays within 1% and the target is met."
COLUMNS = {
    "rounded_interval": Measure(
        "Rounded interval", Kind.TIME, help="To the side that meets the target.", absent="never"
    ),
    "interval_low": Measure("Within 1% from", Kind.TIME, help=_RANGE),
    "interval_high": Measure("Within 1% up to", Kind.TIME, help=_RANGE, absent="never"),
}

_FIRST_STEPS, _FINER_STEPS, _REFINEMENTS = np.linspace(0, 1, 13) ** 3, np.linspace(0, 1, 7), 3
_MOST_RANGES, _RANGE_WORK = 30, 20_000


def rounded(solution: Solution, *, common: bool) -> Array:
    """The plan in the fewest digits, from three, that keep its target and nearly its cost."""
    plan, bounds = solution.found.intervals, solution.bounds
    if np.isinf(plan).all():
        return plan
    for digits in range(3, ALL_DIGITS):
        nearest, below, above = (_to_digits(plan, digits, f) for f in (np.round, np.floor, np.ceil))
        below = np.where(bounds.admits(below), below, above)
        above = np.where(bounds.admits(above), above, below)
        trials = [nearest, below, above]
        if not common and not _is_as_good(solution, nearest, SLACK / 2):
            up_below, up_above = (
                solution.nearby.unit_table(p)["unit_availability"] for p in (below, above)
            )
            trials[0] = np.where(up_above > up_below, above, below)
        is_good = _is_as_good(solution, np.transpose(trials), SLACK / 2)
        if is_good.any():
            return trials[is_good.argmax()]
    return plan


def ranges(solution: Solution, plan: Array, *, common: bool) -> pd.DataFrame:
    """How far each interval of `plan` can move alone, or a common one for all, at little cost.

    A large plant has a row only for the components that cost most.
    """
    rows = np.flatnonzero(np.isfinite(plan) & solution.bounds.has_choice)
    names = np.array(solution.found.diagram.components)
    most = min(_MOST_RANGES, 1 + _RANGE_WORK // solution.found.diagram.work)
    if not common and len(rows) > most:
        costs = solution.nearby.unit_table(plan)["cost_rate"].to_numpy()
        rows = np.sort(rows[np.argsort(-costs[rows], kind="stable")[:most]])
    low = high = np.empty(0)
    if len(rows):
        movers = rows[:1] if common else rows
        moves = np.isfinite(plan)[:, None] if common else np.arange(len(plan))[:, None] == rows

        def is_good(intervals: Array) -> Mask:
            """`intervals` has a row for each mover."""
            plans = np.where(moves[..., None], intervals, plan[:, None, None])
            found = _is_as_good(solution, plans.reshape(len(plan), -1), SLACK)
            return found.reshape(intervals.shape)

        start, longest = plan[movers], solution.bounds.longest[movers]
        low, high = _reach(is_good, start, np.c_[solution.bounds.shortest[movers], longest]).T
        is_open = (high == longest) & is_good(np.full((len(movers), 1), NEVER))[:, 0]
        low = np.minimum(_to_digits(low, 3, np.ceil), start)
        high = np.where(is_open, np.nan, np.maximum(_to_digits(high, 3, np.floor), start))
    ends = {"interval_low": np.resize(low, len(rows)), "interval_high": np.resize(high, len(rows))}
    return pd.DataFrame({"component": names[rows], **ends})


def _is_as_good(solution: Solution, plans: Array, slack: float) -> Mask:
    outcome = solution.nearby.evaluate(plans)
    is_cheap = outcome.cost <= solution.found.outcome.cost * (1 + slack)
    return is_cheap & outcome.keeps_to(solution.ceiling) & solution.bounds.admits(plans).all(axis=0)


def _reach(is_good: Callable[[Array], Mask], start: Array, edges: Array) -> Array:
    """From each row's `start` towards each of its `edges`, the last value before a bad one."""
    good, bad = np.broadcast_to(start[:, None], edges.shape)[..., None], edges[..., None]
    for steps in (_FIRST_STEPS, *[_FINER_STEPS] * _REFINEMENTS):
        ladder = np.where(good == bad, good, good ** (1 - steps) * bad**steps)
        holds = is_good(ladder[..., 1:].reshape(len(start), -1)).reshape(*edges.shape, -1)
        last = holds.cumprod(axis=2).sum(axis=2, keepdims=True)
        good = np.take_along_axis(ladder, last, axis=2)
        bad = np.take_along_axis(ladder, np.minimum(last + 1, len(steps) - 1), axis=2)
    return good[..., 0]


def _to_digits(values: Array, digits: int, direction: Callable[[Array], Array]) -> Array:
    """As `number` writes them, which is never within the whole part. Infinity stays."""
    finite = np.where(np.isfinite(values), values, 1)
    power = np.floor(np.log10(finite)) + 1 - digits
    power = np.where(finite < 10.0**ALL_DIGITS, np.minimum(power, 0), power)
    nearest, moved = (_as_typed(f(finite / 10**power), power) for f in (np.round, direction))
    return np.where(np.isfinite(values) & (nearest != finite), moved, values)


def _as_typed(whole: Array, power: Array) -> Array:
    """The float nearest to `whole` × 10 ** `power`. Powers of ten are exact only up to 1e22."""
    typed = np.where(power < 0, whole / 10**-power, whole * 10**power)
    is_far = np.abs(power) > 22
    typed[is_far] = [float(f"{value:.{ALL_DIGITS}g}") for value in typed[is_far]]
    return typed


METRICS = {
    "unrounded_cost_rate": Measure(
        "Cost with any interval", Kind.MONEY_RATE, "lower", "With the same target and tests."
    ),
    "rounding_cost_rate": Measure(
        "Cost of rounding",
        Kind.MONEY_RATE,
        "lower",
        "What keeping to the intervals allowed adds to the best plan with any interval.",
    ),
}


def price_of_rounding(
    inputs: SearchScenario, evaluator: Evaluator, solution: Solution
) -> tuple[dict[str, float], list[str]]:
    """Metrics and warnings. Plans that miss the target are not alike, so have no price."""
    unrounded = inputs.model_copy(
        update={"allowed_intervals": None, "choose_tests": None, "solver": "auto"}
    )
    free = best_plan(unrounded, evaluator, solution.plan.without_tasks()).found.outcome
    own = solution.found.outcome
    is_free_met, is_met = (is_within(o.up, o.down, inputs.min_availability) for o in (free, own))
    if is_met:
        least = float(min(free.cost, own.cost) if is_free_met else own.cost)
        return {"unrounded_cost_rate": least, "rounding_cost_rate": float(own.cost) - least}, []
    missed = (
        "Only the intervals allowed keep the target out of reach: with any interval, a plan gives "
        f"{percent(float(free.up))} at {inputs.labels.money_rate(float(free.cost))}."
    )
    return {}, [missed] if is_free_met else []
