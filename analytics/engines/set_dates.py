"""Services on set dates that all units share: one shutdown, or turns spread round one cycle."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from analytics.compute import progress
from analytics.compute.arrays import Array, Indices
from analytics.engines.blame import backed_up, downtime_caused, downtime_shares, shares_of
from analytics.engines.formulas import Formulas
from analytics.engines.outcome import Outcome
from analytics.engines.renewal.system_history import SystemHistory, histories_of
from analytics.errors import ScenarioError
from analytics.model.diagram import Diagram
from analytics.model.diagram.nodes import Child, Module
from analytics.model.system import System
from analytics.model.tasks import Block, Rates
from analytics.units import listed


class OneCycle(Formulas):
    """All units keep to one cycle, which lasts the interval plus the longest service time."""

    def __init__(self, system: System, diagram: Diagram) -> None:
        super().__init__(system, diagram, [Block.name] * len(diagram.components))
        self.histories = histories_of(system.in_use(diagram))
        self._stop = max(task.component.pm_downtime for task in self.tasks)
        self._long_run = self.outcome(super().rates(self.never()))

    def evaluate(self, intervals: Array) -> Outcome:
        outcome = self.evaluate_common(intervals[0].ravel())
        return Outcome(*np.reshape(outcome, (len(outcome), *intervals.shape[1:])))

    def savings(self, intervals: Array) -> Array:
        """No component can be left out of the cycle."""
        return np.full(len(intervals), np.nan)


class Shutdown(OneCycle):
    """Everything stops at once for the longest service time, and starts again as new."""

    def __init__(self, system: System, diagram: Diagram) -> None:
        super().__init__(system, diagram)
        components = system.in_use(self.diagram)
        # Every unit is down for as long as the slowest takes.
        for task in self.tasks:
            task.component = task.component.model_copy(update={"pm_downtime": self._stop})
        self._service_costs = np.array([[component.pm_cost] for component in components])
        self._failure_costs = np.array([[component.failure_cost] for component in components])
        self._settled = max(history.knots[-1] for history in self.histories)
        self._history = SystemHistory(self.diagram, self.histories, self._settled)

    def _downtime_shares(self, intervals: Array, rates: Rates) -> Array:
        """The shutdown itself is put down to no component."""
        stopped = self._stop / (intervals[0] + self._stop)
        failed = ((rates.down - stopped) / max(1 - stopped, 1e-300)).clip(0, 1)
        down = float(self.evaluate(intervals).down)
        unplanned = max(0, 1 - stopped / down) if down else 0
        return unplanned * downtime_shares(self.diagram, 1 - failed, failed)

    def evaluate_common(self, intervals: Array) -> Outcome:
        is_never, long_run = np.isinf(intervals), self._long_run
        interval = np.where(is_never, self._settled, intervals)
        early = np.minimum(interval, self._settled)
        late = np.outer([long_run.up, long_run.down, long_run.outages], interval - early)
        time_up, time_down, unplanned = self._history.totals(early) + late
        found_up = self._history.chances(interval)[0]
        length = interval + self._stop
        costs = self._service_costs + self._failure_costs * self._history.unit_failures(interval)
        outages = (unplanned + found_up * (self._stop > 0)) / length
        down = (time_down + self._stop) / length
        cost = self.cost(costs / length, outages, down)
        planned = np.array([cost, time_up / length, down, outages, unplanned / length])
        return Outcome(*np.where(is_never, np.array(long_run)[:, None], planned))


MAX_SPREAD_UNITS = 60
_EVEN_EDGES = np.linspace(0, 1, 49)
_CELLS_AT_ONCE = 200_000


class Spread(OneCycle):
    """The j-th of a component's n units begins its service j/n of the way round.

    The cycle is cut into cells at every start and end of a service. The diagram is applied to each
    unit's exact average over a cell.
    """

    def __init__(self, system: System, diagram: Diagram) -> None:
        super().__init__(system, diagram)
        if (units := self.diagram.units.sum()) > MAX_SPREAD_UNITS:
            reason = f"spread can follow at most {MAX_SPREAD_UNITS} units, not {units:,}"
            raise ScenarioError(reason, "schedule")
        self._by_unit, self._rows, turns = _unit_by_unit(self.diagram)
        self._phases = turns / self.diagram.units[self._rows]
        self._service_times = np.array([task.component.pm_downtime for task in self.tasks])
        self._stops = self._service_times[self._rows]
        self.warnings = [*self.warnings, *self._clashes()]

    def rates(self, intervals: Array) -> Rates:
        """A unit whose service is shorter than the longest runs for the difference."""
        return super().rates((intervals.T + (self._stop - self._service_times)).T)

    def evaluate_common(self, intervals: Array) -> Outcome:
        outcome = np.repeat(np.array(self._long_run)[:, None], len(intervals), axis=1)
        finite = np.flatnonzero(np.isfinite(intervals))
        cells = len(self._rows) * (len(_EVEN_EDGES) + 2 * len(self._rows))
        step = max(1, _CELLS_AT_ONCE // cells)
        for done in range(0, len(finite), step):
            progress.report("Following each unit round the cycle", done, len(finite))
            columns = finite[done : done + step]
            outcome[:, columns] = self._planned(intervals[columns])
        return Outcome(*outcome)

    def _planned(self, intervals: Array) -> Outcome:
        length = intervals + self._stop
        widths, down, failures = self._cells(length)
        state = self._by_unit.state(1 - down, down)
        up, stopped = ((chance * widths).sum(axis=1).clip(0, 1) for chance in state[:2])
        unplanned = (state.slopes * failures).sum(axis=(0, 2)) / length
        outages = unplanned + self._planned_outages(length) / length
        unit_costs = self.rates(np.tile(intervals, (len(self.tasks), 1))).cost
        return Outcome(self.cost(unit_costs, outages, stopped), up, stopped, outages, unplanned)

    def _downtime_shares(self, intervals: Array, rates: Rates) -> Array:
        if np.isinf(intervals[0]):
            return super()._downtime_shares(intervals, rates)
        widths, down, _ = self._cells(intervals[:1] + self._stop)
        caused = downtime_caused(self._by_unit, 1 - down[:, 0], down[:, 0]) @ widths[0]
        return shares_of(np.bincount(self._rows, caused).astype(float))

    def _cells(self, length: Array) -> tuple[Array, Array, Array]:
        """Cells as shares of each cycle; and by unit, its share of them down, and its failures."""
        starts, stops = np.unique([self._phases, self._stops], axis=1)
        fixed = np.tile(np.union1d(_EVEN_EDGES, starts), (len(length), 1))
        edges = np.sort(np.c_[fixed, (starts + stops / length[:, None]) % 1], axis=1)
        widths = np.diff(edges)
        down, failures = np.empty((2, len(self._rows), *widths.shape))
        for unit, row in enumerate(self._rows):
            # Counted from the start of its service, which comes round once among the edges.
            is_last_cycle = edges < self._phases[unit]
            phase = np.c_[edges - self._phases[unit] + is_last_cycle, np.ones(len(length))]
            age = phase * length[:, None] - self._stops[unit]
            history, running = self.histories[row], age.clip(0)
            totals = np.array([history.time_down(running), history.failures(running)])
            wraps = is_last_cycle[:, :-1] & ~is_last_cycle[:, 1:]
            steps = np.diff(totals[..., :-1]) + wraps * totals[..., -1:]
            time_down, failures[unit] = steps.clip(0)
            in_service = age[:, :-2] + widths * length[:, None] / 2 < 0
            share_down = time_down / (widths * length[:, None]).clip(1e-300)
            down[unit] = np.where(in_service, 1, share_down.clip(0, 1))
        return widths, down, failures

    def _planned_outages(self, length: Array) -> Array:
        """In a cycle: the chance, as each service begins, that it takes a working system down."""
        starts = np.unique(self._phases)
        before = np.empty((len(self._rows), len(length), len(starts)))
        for unit, row in enumerate(self._rows):
            phase = 1 - (self._phases[unit] - starts) % 1
            age = np.outer(length, phase) - self._stops[unit]
            before[unit] = np.where(age <= 0, 1, self.histories[row].down(age.clip(0)))
        begins = (self._phases[:, None] == starts) & (self._stops[:, None] > 0)
        after = np.where(begins[:, None], 1, before)
        down_before, down_after = (self._by_unit.chances(1 - q, q)[1] for q in (before, after))
        return (down_after - down_before).clip(0).sum(axis=1)

    def _clashes(self) -> Iterator[str]:
        """Every component's first unit begins at once, though they may back each other up."""
        is_out = (self._phases == 0) & (self._stops > 0) & backed_up(self._by_unit)
        clashes = downtime_caused(self._by_unit, 1.0 - is_out, 1.0 * is_out) > 0
        if clashes.any():
            names = listed([self.diagram.components[row] for row in self._rows[clashes]])
            yield (
                f"Spread takes turns only among the units of one component, so {names} are in "
                "service at once, which stops the system. If they are alike, make them one "
                "component."
            )


def _unit_by_unit(diagram: Diagram) -> tuple[Diagram, Indices, Indices]:
    """The diagram with a row for each unit; each one's component, and its turn from the left."""
    total, modules = int(diagram.units.sum()), list[Module]()
    units: list[tuple[int, tuple[int, ...]]] = []

    def copy_of(node: int, place: tuple[int, ...]) -> int:
        if node not in diagram.modules:
            units.append((node, place))
            return len(units) - 1
        module = diagram.modules[node]
        children = tuple(
            Child(copy_of(child.node, (*place, *child.place, copy)))
            for child in module.children
            for copy in range(child.copies)
        )
        modules.append(replace(module, children=children))
        return total + len(modules) - 1

    copy_of(diagram.root, ())
    rows = np.array([row for row, _ in units])
    ranks = np.argsort(sorted(range(total), key=units.__getitem__))
    turns = ranks - (diagram.units.cumsum() - diagram.units)[rows]
    return Diagram([diagram.components[row] for row in rows], modules), rows, turns
