"""A system under a plan as the event loop takes it, and how many events it will bring."""

import math
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from analytics import distributions
from analytics.compute.arrays import Array
from analytics.engines.simulation import records
from analytics.engines.simulation.coupling import Start, extras_of, tree_of
from analytics.engines.simulation.dates import on_dates
from analytics.engines.simulation.records import NONE, Extras, Records
from analytics.engines.simulation.tree import Tree, expand
from analytics.errors import ScenarioError, quoted
from analytics.model.component import Component
from analytics.model.equipment import Equipment
from analytics.model.plan import Plan
from analytics.model.system import System
from analytics.model.tasks import NEVER, MainTask
from analytics.model.timetable import Timetable
from analytics.model.use import uses_of
from analytics.model.virtual_age import LEAST_RESTORATION, mean_failures
from analytics.model.wiring import Wiring

_SCHEDULES = {"together": records.TOGETHER, "spread": records.SPREAD}
_SETTLING_CYCLES, _MOST_SETTLING_CYCLES = 20, 2_000
_E_FOLDS_TO_FORGET = 8
_MOST_SLOWING = 50  # of the settling, for the sake of the least used unit


class _Cycle(NamedTuple):
    """From one renewal of a unit to the next, roughly; but exact if it is nearly periodic."""

    length: float
    events: float
    to_settle: int = _SETTLING_CYCLES


class Setup:
    """Arrays have a row for each of the diagram's components."""

    def __init__(
        self, equipment: Equipment, plan: Plan, outage_cost: float = 0, downtime_cost: float = 0
    ) -> None:
        """`equipment` has the plan's test intervals and prices."""
        self.equipment, self.diagram = equipment, equipment.diagram
        self.components = equipment.in_use
        self.outage_cost, self.downtime_cost = outage_cost, downtime_cost
        self.timetable: Timetable | None = None
        self.schedule = _SCHEDULES[plan.schedule] if plan.is_one_cycle else records.STAGGERED
        rows = [equipment.task_of(plan, name) for name in self.diagram.components]
        self.tasks = [task for task, _ in rows]
        self.intervals = [interval for _, interval in rows]
        self.pm_downtimes = [component.pm_downtime for component in self.components]
        longest = max(self.pm_downtimes)
        if self.schedule == records.TOGETHER:
            self.pm_downtimes = [longest] * len(self.components)
        elif self.schedule == records.SPREAD:
            self.intervals = [interval + longest - own for _, interval, own in self._rows()]

    @classmethod
    def of(cls, system: System, plan: Plan) -> Self:
        equipment = Equipment.of(plan.applied_to(system))
        return cls(equipment, plan, system.outage_cost, system.downtime_cost)

    @classmethod
    def on_dates(cls, timetable: Timetable) -> Self:
        """From the timetable's ages, with services on its dates."""
        setup = cls.of(
            timetable.system, timetable.plan.model_copy(update={"schedule": "staggered"})
        )
        setup.timetable = timetable
        return setup

    @property
    def has_dates_at_random(self) -> bool:
        return self.schedule == records.STAGGERED and any(task.on_dates for task in self.tasks)

    @property
    def longest_stop(self) -> float:
        """The longest mean repair or service among the units that can stop the system."""
        stops = [
            max(_mean_stop(component), downtime if interval < NEVER else 0)
            for component, interval, downtime in self._rows()
        ]
        return float(np.max(stops, where=self.diagram.relevant, initial=0))

    @property
    def dearest_event(self) -> float:
        """The most that one failure or service can cost, with the outage that it may bring."""
        own = max(
            max(component.failure_cost, component.pm_cost if interval < NEVER else 0)
            for component, interval, _ in self._rows()
        )
        return own + self.outage_cost + self.downtime_cost * self.longest_stop

    def workload(self, oldest: float, *, settled: bool) -> tuple[float, float]:
        """Events to start one run, and for each unit of its time, if no age passes `oldest`."""
        length, events, to_settle = self._cycles(oldest)
        to_start = 1 + settled * events * (to_settle + 0.5)
        return float(self.diagram.units @ to_start), float(self.diagram.units @ (events / length))

    @property
    def is_coupled(self) -> bool:
        """Whether it needs more than the loop for independent units, which has crews too."""
        return (
            self.equipment.rests
            or any(task.inspects for task in self.tasks)
            or self.schedule == records.SPREAD
            or any(
                c.test_interval or c.delivery or c.capacity or c.relative_use
                for c in self.components
            )
            or bool(self.equipment.layout.standby_groups)
        )

    def standing_costs(self) -> Array:
        """Of each component's tests and stock, for each unit of time, whatever happens."""
        tests = self.diagram.units * [component.test_cost_rate for component in self.components]
        return tests + [component.holding_cost_rate for component in self.components]

    def as_records(
        self, *, start: Start, coupled: bool
    ) -> tuple[Records, Records, Tree, Extras | None]:
        """Sources, parts, the tree, and what coupled units add."""
        numbers: dict[tuple[int, float, int], int] = {}

        def drawn(times: distributions.Distribution | None, use: int) -> tuple[int, float, float]:
            family, shape, offset, scale = _scaled(times)
            # With sources of their own, components keep their draws when another's plan changes.
            key = family, shape, use if coupled and len(self.components) < 50 else 0
            return numbers.setdefault(key, len(numbers)), offset, scale

        rows, leads = [], []
        for row, (component, interval, downtime) in enumerate(self._rows()):
            life, repair = drawn(component.life, 3 * row), drawn(component.repair, 3 * row + 1)
            rules = interval, component.failure_cost, downtime, component.pm_cost
            task = self.tasks[row]
            wear = _wear(task, component, interval, start)
            policy = records.BLOCK if task.on_dates else records.AGE
            rows.append((life[0], repair[0], *life[1:], *repair[1:], *rules, 0, 0, *wear, policy))
            leads.append(
                drawn(component.delivery, 3 * row + 2) if component.delivery else (NONE, 0, 0)
            )
        sources = np.array([(family, 0, shape) for family, shape, _ in numbers], records.SOURCE)
        parts = np.array(rows, records.PART)
        if start == "settled":
            # Spreading the starts over one cycle puts even strictly periodic units out of step.
            length, _, to_settle = self._cycles(NEVER)
            parts["settling"], parts["spread"] = to_settle * length, length
        if not coupled:
            return sources, parts, expand(self.diagram), None
        extras = extras_of(self.equipment, self._wiring, self.tasks, leads, start=start)
        extras = extras._replace(
            outage_cost=float(self.outage_cost), downtime_cost=float(self.downtime_cost)
        )
        if self.timetable:
            extras = on_dates(extras, self._wiring, self.diagram.components, self.timetable)
        return sources, parts, tree_of(self._wiring), extras

    @cached_property
    def _wiring(self) -> Wiring:
        return Wiring(self.equipment)

    def _rows(self) -> "zip[tuple[Component, float, float]]":
        return zip(self.components, self.intervals, self.pm_downtimes, strict=True)

    def _cycles(self, oldest: float) -> Records:
        rows = zip(self.diagram.components, self.tasks, self._rows(), strict=True)
        cycles = np.array([self._in_use(name, task, *row, oldest) for name, task, row in rows]).T
        if self.equipment.layout.standby_groups:
            self._allow_for_waiting(*cycles)
        return cycles

    def _allow_for_waiting(self, length: Array, _: Array, to_settle: Array) -> None:
        """A member that mostly waits takes longer to settle, and its whole group must wait too."""
        for group in self._wiring.groups:
            rows = np.unique(self._wiring.rows[[unit for units in group.members for unit in units]])
            stops = np.array([_mean_stop(self.components[row]) for row in rows])
            takes_turns = len(set(group.entries)) == 1
            duty = (
                group.running / len(group.members) if takes_turns else (stops / length[rows]).sum()
            )
            wears = [self.components[row].life.ageing != "constant" for row in rows]
            longest = (
                (length[rows] * wears).max() * _SETTLING_CYCLES / min(1, group.ageing + duty + 1e-9)
            )
            longest = min(longest, _MOST_SETTLING_CYCLES * length[rows].min())
            to_settle[rows] = np.maximum(to_settle[rows], np.ceil(longest / length[rows]))

    def _in_use(
        self,
        name: str,
        task: type[MainTask],
        component: Component,
        interval: float,
        downtime: float,
        oldest: float,
    ) -> _Cycle:
        """The cycle at its units' mean use, with time for the least used to settle."""
        if not component.relative_use:
            return self._cycle(name, task, component, interval, downtime, oldest)
        factors, shares = uses_of(component)
        mean = float(factors @ shares)
        running = interval * mean if task.on_dates else interval
        length, events, to_settle = self._cycle(
            name, task, component, running, downtime, oldest * mean
        )
        remembers = to_settle > 1 and component.life.ageing != "constant"
        slowing = min(mean / factors[0], _MOST_SLOWING) if remembers else 1
        return _Cycle(length / mean, events, math.ceil(to_settle * slowing))

    def _cycle(
        self,
        name: str,
        task: type[MainTask],
        component: Component,
        interval: float,
        downtime: float,
        oldest: float,
    ) -> _Cycle:
        life, repair = component.mean_run, component.mean_repair
        restoration = task.restoration_of(component)
        is_by_age = not task.on_dates and restoration == 1
        if interval == NEVER or (is_by_age and interval >= life) or task.inspects:
            waits = bool(component.test_interval) + bool(component.delivery)
            length, failures = life + _mean_stop(component), 1.0
            if component.stock and component.delivery:
                # With parts at hand, a unit can fail many times within one lead time.
                lead = component.delivery.mean_time
                quickest = max(length - lead, lead / (1 + component.stock))
                failures = length // quickest
            return _Cycle(length, (2 + waits) * failures, _failures_to_forget(component))
        if is_by_age:
            return _Cycle(interval + downtime, 2)
        if (
            self.schedule == records.STAGGERED
            and task.on_dates
            and (restoration == 1 or component.life.ageing == "constant")
            and interval > _SETTLING_CYCLES * (life + repair)
        ):
            # Its dates fall at random anyway, and its own failures settle it long before one.
            return _Cycle(life + repair, 2 + 2 * (life + repair) / interval)
        if task.on_dates and restoration == 1:
            # The first service wipes out the past.
            return _Cycle(interval + downtime, 2 + 2 * interval / (life + repair), to_settle=1)
        running = min(interval, oldest)
        failures = float(mean_failures(component.life, restoration, running))
        if failures == math.inf and not repair:
            reason = f"outlasts any life of {quoted.repr(name)}, so that its instant repairs"
            raise ScenarioError(f"{reason} would never end; shorten it", "interval")
        failures = min(failures, 1e100)
        if task.on_dates:
            return _Cycle(running + downtime, 2 + 2 * failures, to_settle=1)
        return _Cycle(running + downtime + repair * failures, 2 + 2 * failures)


def _wear(
    task: type[MainTask], component: Component, interval: float, start: Start
) -> tuple[float, float]:
    """The share of virtual age that a repair leaves, and the running time until it is forgotten."""
    restoration = task.restoration_of(component) if interval < NEVER else component.restored
    if interval == NEVER and start == "settled":
        restoration = max(restoration, LEAST_RESTORATION)
    if restoration in (0, 1):
        return 1 - restoration, 0.0
    return 1 - restoration, _failures_to_forget(component) * component.mean_run


def _failures_to_forget(component: Component) -> int:
    if component.life.ageing == "constant":
        return _SETTLING_CYCLES
    repairs = _E_FOLDS_TO_FORGET / max(component.restored, LEAST_RESTORATION)
    return max(math.ceil(repairs), _SETTLING_CYCLES)


def _mean_stop(component: Component) -> float:
    """Roughly how long a failure keeps a unit down, if no part is in stock."""
    lead = component.delivery.mean_time if component.delivery else 0
    return component.mean_repair + (component.test_interval or 0) / 2 + lead


def _scaled(times: distributions.Distribution | None) -> tuple[int, float, float, float]:
    """The family and shape of the source, then the offset and scale."""
    match times:
        case distributions.Exponential() | distributions.Weibull(shape=1):
            return records.EXPONENTIAL, 0, 0, times.mean_time
        case distributions.Weibull():
            return records.WEIBULL, times.shape, 0, times.scale
        case distributions.Gamma():
            return records.GAMMA, times.shape, 0, times.scale
        case distributions.Lognormal():
            return records.LOGNORMAL, times.log_sd, 0, math.exp(times.log_mean)
        case distributions.Normal():
            return records.NORMAL, -times.mean / times.sd, times.mean, times.sd
        case distributions.Uniform():
            return records.UNIFORM, 0, times.low, times.high - times.low
        case distributions.Fixed():
            return records.FIXED, 0, times.value, 0
        case None:
            return records.FIXED, 0, 0, 0
