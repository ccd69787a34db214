"""Independent units by formula, for many plans at once. Exact for a plain plant.

For any other it is the stand-in on which a search begins.
"""

import copy
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Indices, Mask
from analytics.compute.gc_pause import collection_paused
from analytics.compute.stacking import some_of, stacked
from analytics.engines.blame import downtime_shares, unlike_backups
from analytics.engines.outcome import Assessment, Outcome
from analytics.model.component import Component
from analytics.model.diagram import Diagram
from analytics.model.plan import Plan
from analytics.model.routine import routine_cost_rate
from analytics.model.system import System
from analytics.model.tasks import MAIN_TASKS, NEVER, Block, MainTask, Rates

_SAVINGS_WORK = 300_000
_CELLS_AT_ONCE = 16_000  # few enough to stay in the processor's cache
_ABOUT_A_GRID = 100
_FEW_HAZARD_LEVELS = np.geomspace(1e-3, 20, 14)


class TaskRows(tuple[MainTask, ...]):
    """One for each row of a diagram. Those of one task and family of lives are worked together."""

    def rates(self, rows: Indices, intervals: Array) -> Array:
        """The fields of `Rates`, stacked. `intervals` has a row for each of `rows`."""
        rates = np.empty((len(Rates._fields), *intervals.shape))
        for at, task in self._batches(rows, intervals.shape[1]):
            own = at if len(at) > 1 else at[0]
            rates[:, own] = task.rates(intervals[own])
        return rates

    def candidates(self, *, coarse: bool) -> Iterator[tuple[Indices, Array]]:
        """Some rows at a time, with intervals to search for each: if `coarse`, for one dip."""
        for rows, task in self._batches(np.arange(len(self)), _ABOUT_A_GRID):
            found = task.life.age_at(_FEW_HAZARD_LEVELS) if coarse else task.candidates()
            yield rows, found.reshape(len(rows), -1)

    def _batches(self, rows: Indices, width: int) -> Iterator[tuple[Indices, MainTask]]:
        """Places among `rows`, and the task that stands for them."""
        families, numbers, places = self._families
        order = np.argsort(numbers[rows], kind="stable")
        size = max(1, _CELLS_AT_ONCE // max(width, 1))
        for alike in np.split(order, np.flatnonzero(np.diff(numbers[rows[order]])) + 1):
            for start in range(0, len(alike), size):
                at = alike[start : start + size]
                if len(at) == 1:
                    yield at, self[rows[at[0]]]
                else:
                    yield at, some_of(families[numbers[rows[at[0]]]], places[rows[at]])

    @cached_property
    def _families(self) -> tuple[list[MainTask], Indices, Indices]:
        """A stack for each family; and by row, the number of its family and its place in that."""
        members: dict[object, list[int]] = defaultdict(list)
        for row, task in enumerate(self):
            members[(task.name, task.life.dist) if task.stacks else row].append(row)
        numbers, places = np.empty((2, len(self)), np.intp)
        for number, rows in enumerate(members.values()):
            numbers[rows], places[rows] = number, np.arange(len(rows))
        return [stacked([self[row] for row in rows]) for rows in members.values()], numbers, places


def tasks_for(
    names: Sequence[str], components: Sequence[Component], *, classical: bool
) -> tuple[list[MainTask], list[str]]:
    """Each component's task, ready to give its rates; and warnings."""
    tasks = [MAIN_TASKS[name](part) for name, part in zip(names, components, strict=True)]
    if not (dated := [row for row, task in enumerate(tasks) if task.on_dates]):
        return tasks, []
    from analytics.engines.renewal.system_history import INACCURATE, histories_of

    histories = histories_of([components[row] for row in dated])
    for row, history in zip(dated, histories, strict=True):
        tasks[row] = Block(components[row], history, classical=classical)
    return tasks, [] if all(history.is_accurate for history in histories) else [INACCURATE]


class Formulas:
    """A system with a task for each component. Intervals are a row each, and a column a plan."""

    def __init__(
        self, system: System, diagram: Diagram, tasks: Sequence[str], *, classical: bool = False
    ) -> None:
        self.system, self.diagram, self._classical = system, diagram, classical
        self.warnings: list[str] = []
        self._made: dict[tuple[int, str], MainTask] = {}
        self._take(tasks)

    def under(self, tasks: Sequence[str]) -> Self:
        """With these tasks. One that was made before is used again, with all that it has learnt."""
        other = copy.copy(self)
        other._take(tasks)
        return other

    @collection_paused()
    def _take(self, tasks: Sequence[str]) -> None:
        parts = self.system.in_use(self.diagram)
        new = [key for key in enumerate(tasks) if key not in self._made]
        made, warnings = tasks_for(
            [task for _, task in new], [parts[row] for row, _ in new], classical=self._classical
        )
        self._made.update(zip(new, made, strict=True))
        self.warnings = list(dict.fromkeys([*self.warnings, *warnings]))
        self.tasks = TaskRows(self._made[key] for key in enumerate(tasks))
        self._last_plan = np.full((len(tasks), 1), np.nan)
        self._last_rates = np.empty((len(Rates._fields), *self._last_plan.shape))

    @property
    def has_task(self) -> Mask:
        return np.array([not task.is_idle for task in self.tasks])

    def never(self) -> Array:
        return np.full(len(self.tasks), NEVER)

    def rates(self, intervals: Array) -> Rates:
        plans = intervals.reshape(len(intervals), -1)
        rates = np.repeat(self._last_rates, plans.shape[1], axis=2)
        # Plans often differ in only a few components, from each other and from the last one.
        rows = np.flatnonzero((plans != self._last_plan).any(axis=1))
        rates[:, rows] = self.tasks.rates(rows, plans[rows])
        if plans.shape[1] == 1:
            self._last_plan, self._last_rates = plans.copy(), rates.copy()
        return Rates(*rates.reshape(len(rates), *intervals.shape))

    def outcome(self, rates: Rates) -> Outcome:
        up, down, slopes = self.diagram.state(rates.up, rates.down)
        outages = (slopes * rates.stops).sum(axis=0)
        unplanned = (slopes * rates.failures).sum(axis=0)
        return Outcome(self.cost(rates.cost, outages, down), up, down, outages, unplanned)

    def cost(self, unit_costs: Array, outages: Array, down: Array) -> Array:
        system = self.system
        own = self.diagram.units @ unit_costs
        return own + system.outage_cost * outages + system.downtime_cost * down

    def evaluate(self, intervals: Array) -> Outcome:
        return self.outcome(self.rates(intervals))

    def evaluate_common(self, intervals: Array) -> Outcome:
        """Each of `intervals` in turn, applied to every component."""
        parts = np.array_split(intervals, 1 + intervals.size * len(self.tasks) // 2_000_000)
        plans = (np.broadcast_to(part, (len(self.tasks), part.size)) for part in parts)
        return Outcome(*np.hstack([self.evaluate(plan) for plan in plans]))

    def savings(self, intervals: Array) -> Array:
        """What the plan would cost more without each component's task.

        In a large plant, that is known only for the components that cost most.
        """
        rates, idle = self.rates(intervals), self.rates(self.never())
        rows = np.flatnonzero(np.isfinite(intervals))
        dearest = np.argsort(-(self.diagram.units * idle.cost)[rows], kind="stable")
        rows = rows[dearest[: 1 + _SAVINGS_WORK // self.diagram.work]]
        is_dropped = np.arange(len(intervals))[:, None] == np.r_[rows, -1]
        each = np.where(is_dropped, np.array(idle)[..., None], np.array(rates)[..., None])
        costs, savings = self.outcome(Rates(*each)).cost, np.full(len(intervals), np.nan)
        savings[rows] = costs[:-1] - costs[-1]
        return savings

    def unit_table(self, intervals: Array) -> pd.DataFrame:
        """What one plan means for each component."""
        rates, units = self.rates(intervals), self.diagram.units
        return pd.DataFrame(
            {
                "component": self.diagram.components,
                "units": units,
                "unit_availability": rates.up,
                "failure_rate": units * rates.failures,
                "cost_rate": units * rates.cost,
                "downtime_share": self._downtime_shares(intervals, rates),
            }
        )

    def _downtime_shares(self, intervals: Array, rates: Rates) -> Array:
        return downtime_shares(self.diagram, rates.up, rates.down)


class FormulaAssessment(Assessment):
    def __init__(self, formulas: Formulas, plan: Plan) -> None:
        super().__init__(formulas.system, formulas.diagram, plan)
        self._formulas, own = formulas, formulas.evaluate(self.intervals)
        self._outcome = own._replace(
            cost=own.cost + routine_cost_rate(plan, self.system, self.diagram)
        )
        self.cost, self.up, self.down = map(float, self._outcome[:3])
        self.lost = self.down

    @property
    def outcome(self) -> Outcome:
        return self._outcome

    def unit_table(self) -> pd.DataFrame:
        return self._formulas.unit_table(self.intervals)

    def cause_table(self) -> pd.DataFrame:
        rates = self._formulas.rates(self.intervals)
        outages = self.diagram.state(rates.up, rates.down).slopes * rates.stops
        return self.unit_table().assign(outage_share=outages / (outages.sum() or 1))

    def unit_downtime(self) -> Array:
        return self._formulas.rates(self.intervals).down

    def warnings(self) -> list[str]:
        return [*self._formulas.warnings, *unlike_backups(self.system, self.diagram)]
