"""A plan beside today's practice, in figures."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.analyses.saving.lives import lattice, shuffled_lives
from analytics.analyses.saving.response import Response, doubt_of
from analytics.compute.arrays import Array
from analytics.engines import UNIT_COLUMNS, Assessment, Evaluator
from analytics.model import Component, Plan, SearchScenario
from analytics.model.system import System
from analytics.units import Kind, Measure

METHOD = """
**Against today's practice.** Today, each component is serviced as its recurring job is, or else by
age at its present interval, and otherwise repaired when it fails. The saving is the difference in
the long run, without any component that has no failure cost or that missed its back-test. Its
likely range, which has 8 chances in 10, holds both plans fixed while the lives vary as far as the
records allow. A constant failure rate may hide some wear, so its shape varies too. Intervals that
are chosen one by one look better on their own fits than they are, so the low end is lowered by that
bias. A part that the site renews leans towards wear. Mean costs from work orders vary by their own
error, and by a tenth more for late jobs and lives of other forms. Other costs, repair times, a
restoration and lives without records are taken as certain. What better records could
save is the mean cost of a component's task over that of the best one for its true life. That and
the range are approximate for set dates, for inspections, and where units depend on one another.
"""
_RANGE = "Given how little the records say, the saving has one chance in ten of being {}."
METRICS = {
    "saving_rate": Measure(
        "Saving", Kind.MONEY_RATE, "higher", "Against today's practice, in the long run."
    ),
    "saving_rate_p10": Measure("Saving, low end", Kind.MONEY_RATE, "higher", _RANGE.format("less")),
    "saving_rate_p90": Measure(
        "Saving, high end", Kind.MONEY_RATE, "higher", _RANGE.format("more")
    ),
    "loss_chance": Measure(
        "Chance of a loss", Kind.SHARE, "lower", "That the plan costs more than today's practice."
    ),
    "today_cost_rate": Measure("Cost today", Kind.MONEY_RATE, "lower"),
    "today_availability": Measure("Availability today", Kind.SHARE, "higher"),
    "today_outage_rate": Measure("Outages today", Kind.RATE, "lower"),
    "today_lost_output": Measure("Lost output today", Kind.SHARE, "lower"),
}
COLUMNS = {
    "today_interval": Measure("Interval today", Kind.TIME, absent="never"),
    "plan_cost_rate": Measure(
        "Cost with the plan", Kind.MONEY_RATE, help="With its share of outages and downtime."
    ),
    "downtime_share": UNIT_COLUMNS["downtime_share"],
    "failures_seen": Measure("Failures on record", Kind.COUNT, absent=""),
    "regret_rate": Measure(
        "Better records could save",
        Kind.MONEY_RATE,
        help="At most, on average: what knowing its life exactly would save, by a better choice "
        "of task or interval.",
        absent="",
    ),
}
_LATTICE = 610, 377


class Saving(NamedTuple):
    """`table` has a row a component. A simulation's `noise` can hide a saving of that size.

    The `unpriced` wear out, but lack a cost by which to judge their service.
    """

    metrics: dict[str, float]
    table: pd.DataFrame
    noise: float
    unpriced: list[str]


def is_today_known(system: System) -> bool:
    parts = system.components.values()
    return system.jobs is not None or any(part.serviced_every or part.evidence for part in parts)


def saving_of(inputs: SearchScenario, evaluator: Evaluator, found: Assessment) -> Saving | None:
    """None if nothing is known of today's practice."""
    if not is_today_known(inputs.system):
        return None
    parts, plan = found.components, found.intervals
    planned, today = Response(found), Response(evaluator.evaluate(Plan.today(inputs.system)))
    trusted = _counted(evaluator, found, today.found)
    counted, figures = planned if trusted is found else Response(trusted), today.found.metrics()
    metrics = {"saving_rate": _difference(today.outcome.cost, counted.outcome.cost).item()}
    metrics |= {f"today_{name}": figures[name] for name in figures if f"today_{name}" in METRICS}
    before, after = today.by_component(), planned.by_component()
    table = pd.DataFrame(
        {
            "component": found.diagram.components,
            "today_interval": np.where(np.isfinite(today.intervals), today.intervals, np.nan),
            "task": found.tasks,
            "interval": np.where(np.isfinite(plan), plan, np.nan),
            "today_cost_rate": before,
            "plan_cost_rate": after,
            "saving_rate": _difference(
                before, after if counted is planned else counted.by_component()
            ),
            "downtime_share": planned.downtime_shares,
        }
    )
    if any(part.test_interval for part in parts):
        table["test_interval"] = np.array([part.test_interval for part in parts], dtype=float)
    if any(evidence := [part.current_evidence for part in parts]):
        savings = wary = _plausible_savings(counted, today)
        table["failures_seen"] = [own.failures if own else np.nan for own in evidence]
        if not inputs.is_programme:  # which weighs its doubts as it chooses, and says what they are
            doubt = doubt_of(inputs, planned)
            table["regret_rate"] = doubt.regret
            # Doubts cancel over many components, but the flattery of each one's choice adds up.
            is_tuned = np.isfinite(plan) & (counted.intervals != today.intervals)
            is_tuned &= not (inputs.is_given or inputs.is_common)
            wary = savings - np.nansum(doubt.flattery[is_tuned])
        metrics["saving_rate_p10"] = float(np.quantile(wary, 0.1))
        metrics["saving_rate_p90"] = float(np.quantile(savings, 0.9))
        metrics["loss_chance"] = float((wary < 0).mean())
    errors = [side.found.metrics().get("cost_rate_se", 0) for side in (planned, today)]
    stops_cost = inputs.system.downtime_cost or inputs.system.outage_cost
    unpriced = [
        name
        for name, part in zip(found.diagram.components, parts, strict=True)
        if part.life.ageing in ("rising", "humped")
        and not (part.pm_cost and (part.failure_cost or stops_cost))
    ]
    return Saving(metrics, table, 2 * math.hypot(*errors), unpriced)


def _plausible_savings(planned: Response, today: Response) -> Array:
    normals, names = lattice(*_LATTICE), planned.found.diagram.components
    lives = [shuffled_lives(n, part, normals) for n, part in zip(names, planned.parts, strict=True)]
    return _difference(today.costs(lives), planned.costs(lives))[1:]


def _counted(evaluator: Evaluator, found: Assessment, today: Assessment) -> Assessment:
    """The plan with only the changes whose saving can be trusted.

    Not where a failure has no price, nor where the life missed its back-test.
    """
    system, names = found.system, evaluator.names
    stops_cost = system.downtime_cost or system.outage_cost

    def is_doubted(part: Component) -> bool:
        test = part.current_evidence and part.current_evidence.backtest
        is_free = part.serviced_every and not (part.failure_cost or stops_cost)
        return bool(is_free or (test and test.missed))

    left_out = np.array(list(map(is_doubted, found.components)))
    if not left_out.any() or found.plan.is_one_cycle:
        return found
    tasks = np.where(left_out, today.tasks, found.tasks).tolist()
    intervals = np.where(left_out, today.intervals, found.intervals)
    return evaluator.evaluate(found.plan.with_tasks(names, tasks, intervals))


def _difference(before: Array, after: Array) -> Array:
    """Without the rounding error that would make a loss of no change."""
    return np.where(np.isclose(before, after, rtol=1e-9, atol=0), 0.0, before - after)
