"""A system under a plan as the event loop takes it, and how many events it will bring."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from analytics import distributions
from analytics.errors import ScenarioError, quoted
from analytics.systems.model.system import Component, System
from analytics.systems.planning.policies import NEVER
from analytics.systems.simulation import records
from analytics.systems.simulation.records import Records

PolicyName = Literal["age", "block", "minimal-repair", "none"]

_POLICIES = {"block": records.BLOCK, "minimal-repair": records.MINIMAL_REPAIR}
_SETTLING_CYCLES = 20


class _Cycle(NamedTuple):
    """From one renewal of a unit to the next, roughly; but exact if it is nearly periodic."""

    length: float
    events: float
    to_settle: int = _SETTLING_CYCLES


class Plan:
    """Arrays have a row for each of the diagram's components."""

    def __init__(
        self,
        system: System,
        policy: PolicyName = "none",
        interval: float | Mapping[str, float | None] | None = None,
        *,
        together: bool = False,
    ) -> None:
        self.system, self.diagram = system, system.diagram()
        self.components = system.in_use(self.diagram)
        self.policy = records.BLOCK_TOGETHER if together else _POLICIES.get(policy, records.AGE)
        interval = None if policy == "none" else interval
        self.intervals = [
            (interval.get(name) if isinstance(interval, Mapping) else interval) or NEVER
            for name in self.diagram.components
        ]
        if together and len(set(self.intervals)) > 1:
            raise ScenarioError("must be one number when everything stops together", "interval")
        self.pm_downtimes = [component.pm_downtime for component in self.components]
        if together:
            self.pm_downtimes = [max(self.pm_downtimes)] * len(self.components)

    @property
    def longest_stop(self) -> float:
        """The longest mean repair or service among the units that can stop the system."""
        stops = [
            max(component.mean_repair, downtime if interval < NEVER else 0)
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
        return own + self.system.outage_cost + self.system.downtime_cost * self.longest_stop

    def workload(self, oldest: float, *, settled: bool) -> tuple[float, float]:
        """Events to start one run, and for each unit of its time, if no age passes `oldest`."""
        length, events, to_settle = self._cycles(oldest)
        to_start = 1 + settled * events * (to_settle + 0.5)
        return float(self.diagram.units @ to_start), float(self.diagram.units @ (events / length))

    def sources_and_parts(self, *, settled: bool) -> tuple[Records, Records]:
        numbers: dict[tuple[int, float], int] = {}
        rows = []
        for component, interval, downtime in self._rows():
            life, repair = _scaled(component.life), _scaled(component.repair)
            drawn_by = [numbers.setdefault(times[:2], len(numbers)) for times in (life, repair)]
            rules = interval, component.failure_cost, downtime, component.pm_cost
            rows.append((*drawn_by, *life[2:], *repair[2:], *rules, 0, 0))
        sources = np.array([(family, 0, shape) for family, shape in numbers], records.SOURCE)
        parts = np.array(rows, records.PART)
        if settled:
            # Spreading the starts over one cycle puts even strictly periodic units out of step.
            length, _, to_settle = self._cycles(NEVER)
            parts["settling"], parts["spread"] = to_settle * length, length
        return sources, parts

    def _rows(self) -> "zip[tuple[Component, float, float]]":
        return zip(self.components, self.intervals, self.pm_downtimes, strict=True)

    def _cycles(self, oldest: float) -> Records:
        rows = zip(self.diagram.components, self._rows(), strict=True)
        return np.array([self._cycle(name, *row, oldest) for name, row in rows]).T

    def _cycle(
        self, name: str, component: Component, interval: float, downtime: float, oldest: float
    ) -> _Cycle:
        life, repair = component.life.mean_time, component.mean_repair
        if interval == NEVER or (self.policy == records.AGE and interval >= life):
            return _Cycle(life + repair, 2)
        if self.policy == records.AGE:
            return _Cycle(interval + downtime, 2)
        if self.policy != records.MINIMAL_REPAIR:
            # The first service wipes out the past.
            return _Cycle(interval + downtime, 2 + 2 * interval / (life + repair), to_settle=1)
        running = min(interval, oldest)
        failures = float(component.life.cumulative_hazard(running))
        if failures == math.inf and not repair:
            reason = f"outlasts any life of {quoted.repr(name)}, so that its instant repairs"
            raise ScenarioError(f"{reason} would never end; shorten it", "interval")
        failures = min(failures, 1e100)
        return _Cycle(running + downtime + repair * failures, 2 + 2 * failures)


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
