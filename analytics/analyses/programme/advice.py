"""Today's jobs, changed only where that is likely to pay."""

from typing import NamedTuple

import numpy as np

from analytics.analyses.programme import backtests
from analytics.analyses.programme.options import Options, options_for
from analytics.analyses.saving.response import Response
from analytics.compute.arrays import Array
from analytics.engines import Evaluator, ceiling_for
from analytics.model import MAIN_TASKS, Plan, SearchScenario
from analytics.model.tasks import NEVER, Age, RunToFailure
from analytics.optimise.plans import best_plan

METHOD = (
    """
**The programme.** Where the site's recurring jobs are known, each keeps its interval unless another
is cheaper in 8 of 10 of the lives that the records leave plausible. Of those, the cheapest on
average is advised, or a usual interval that costs at most 3% more. No job is stretched beyond half
as long again as the ages on record, and none is stopped. Required and routine work stays as it is.
"""
    + backtests.METHOD
)
LIKELY = 0.8
_ROUNDING, _WORTH_A_CHANGE = 1.03, 0.02
_PRICES = np.geomspace(1e-2, 1e5, 64)


class Verdict(NamedTuple):
    """`advised` is one of the `options`, and `best` the cheapest on average. 0 is today's."""

    options: Options
    advised: int
    best: int
    chances: Array
    """That each option beats today's."""
    is_refused: bool

    @property
    def taken(self) -> int:
        return 0 if self.is_refused else self.advised


class Advice(NamedTuple):
    plan: Plan
    verdicts: list[Verdict]


def advice_for(inputs: SearchScenario, evaluator: Evaluator) -> Advice:
    """A target is met by putting the least price on downtime that reaches it."""
    today = Plan.today(inputs.system).named(None)
    options = list(options_for(inputs, Response(evaluator.evaluate(today))))
    is_tested = any(part.test_interval for part in inputs.system.components.values())
    if is_tested and (inputs.choose_tests or inputs.allowed_intervals):
        tests = best_plan(inputs, evaluator).plan.tests
        today = today.with_tests({name: job.interval for name, job in tests.items()})

    def at(price: float) -> Advice:
        verdicts = [_verdict(inputs, own, price) for own in options]
        return Advice(_plan(inputs, today, verdicts), verdicts)

    def falls_short(advice: Advice) -> bool:
        found = evaluator.estimate(advice.plan)
        return not found.outcome.keeps_to(ceiling_for(inputs.min_availability))

    cost, down = (sum(getattr(own, name)[0, 0] for own in options) for name in ("costs", "down"))
    cheapest = at(0)
    if not (inputs.min_availability and down and falls_short(cheapest)):
        return cheapest
    prices, low, high = _PRICES * (cost or 1) / down, -1, len(_PRICES) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if falls_short(at(prices[middle])) else (low, middle)
    return at(prices[high])


def _verdict(inputs: SearchScenario, options: Options, price: float) -> Verdict:
    costs = options.costs + price * options.down
    plausible = costs[1:] if len(costs) > 1 else costs
    means, chances = plausible.mean(axis=0), (plausible < plausible[:, :1]).mean(axis=0)
    # The saving that is stated is that of the fitted lives, so it must show there too.
    is_open = chances >= LIKELY
    for own in (means, costs[0]):
        is_open &= own < (1 - _WORTH_A_CHANGE) * own[0]
    if not _is_allowed(inputs, options):
        is_open = np.arange(len(means)) > 0
    advised = 0
    if is_open.any():
        advised = int(np.where(is_open, means, np.inf).argmin())
        is_usual = is_open & options.is_practical & (means <= _ROUNDING * means[advised])
        advised = int(np.where(is_usual, means, np.inf).argmin()) if is_usual.any() else advised
    is_refused = bool(advised and set(options.subject.names) & set(inputs.refused or ()))
    return Verdict(options, advised, int(means.argmin()), chances, is_refused)


def _is_allowed(inputs: SearchScenario, options: Options) -> bool:
    """Whether today's job keeps to the rules that the user has set."""
    interval, settled = options.intervals[0], (inputs.tasks or {}).get(options.subject.names[0])
    is_other_work = settled and (
        interval == NEVER or MAIN_TASKS[settled].work != MAIN_TASKS[options.tasks[0]].work
    )
    return not is_other_work and (inputs.min_interval or 0) <= interval <= (
        inputs.max_interval or NEVER
    )


def _plan(inputs: SearchScenario, today: Plan, verdicts: list[Verdict]) -> Plan:
    names, tasks, intervals = [], [], []
    for verdict in verdicts:
        subject, job = verdict.options.subject, verdict.options.subject.job
        task, interval = (
            verdict.options.tasks[verdict.taken],
            verdict.options.intervals[verdict.taken],
        )
        if (longest := inputs.max_interval) and interval > longest and not verdict.is_refused:
            task, interval = Age.name if interval == NEVER else task, longest
        settled = (inputs.tasks or {}).get(subject.names[0])
        if settled and MAIN_TASKS[settled].is_idle and not (job and job.required):
            task = RunToFailure.name
        names += subject.names
        tasks += [task] * len(subject.names)
        intervals += [interval] * len(subject.names)
    return today.with_tasks(names, tasks, intervals)
