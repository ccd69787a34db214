"""What a plan gives a plant in the long run, put together from its parts."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from analytics.distributions import Fixed
from analytics.engines.coupled.combining import Combination
from analytics.engines.coupled.evaluation import Evaluation
from analytics.engines.coupled.methods import by_formula, is_memoryless, waits_alone
from analytics.engines.coupled.splitting import split
from analytics.engines.long_run import LongRun
from analytics.engines.markov import chain_of
from analytics.engines.markov.chain import MAX_STATES
from analytics.engines.simulation.estimates import Estimate
from analytics.model.component import Component
from analytics.model.equipment import Equipment, Service
from analytics.model.inspection import Inspect
from analytics.model.system import System
from analytics.model.tasks import NEVER, Age, Policy


class Parts:
    """A plant's parts, each solved once for the intervals and stocks that it is asked about."""

    def __init__(self, system: System, policy: Callable[[Component], Policy] = Age) -> None:
        self.system, self.equipment, self._policy = system, Equipment.of(system), policy
        self._combinations: dict[object, Combination] = {}
        self._exact: dict[object, LongRun] = {}
        self._states_tried: dict[object, int] = {}
        self._estimates: dict[object, Estimate] = {}

    def under(
        self, service: Service, stocks: Mapping[str, int] = {}, most_states: int = MAX_STATES
    ) -> Evaluation:
        """`stocks` stand in for the components' own. Simulated parts are rough until sharpened."""
        equipment = self.equipment
        intervals = {
            name: equipment.interval(service, name) for name in equipment.layout.components
        }
        components = dict(equipment.components)
        components |= {n: components[n].model_copy(update={"stock": s}) for n, s in stocks.items()}
        coupled = frozenset(
            name
            for name, units in zip(intervals, equipment.diagram.units, strict=True)
            if _is_coupled(components[name], units, service, intervals[name])
        )
        as_one = service.schedule != "staggered" and min(intervals.values()) < NEVER
        if (coupled, as_one) not in self._combinations:
            found = split(equipment, coupled, as_one=as_one)
            self._combinations[coupled, as_one] = Combination(equipment, found)
        combination = self._combinations[coupled, as_one]
        rows = []
        for name, members in zip(combination.diagram.components, combination.members, strict=True):
            part, own = combination.parts.get(name), tuple(intervals[member] for member in members)
            # By what the block holds, as each split of the plant makes blocks of its own.
            block = (repr(part.layout.structure),) if part else name
            inspected = service.inspected.intersection(members)
            key = block, own, inspected, tuple(components[member].stock or 0 for member in members)
            if key not in self._exact and not part:
                policy = Inspect if inspected else self._policy
                self._exact[key] = by_formula(components[name], policy, own[0])
            if key not in self._exact and part:
                part = replace(part, components=components)
                self._solve(key, part, service, most_states if min(own) == NEVER else 0)
            rows.append(self._exact.get(key) or self._estimates[key])
        return Evaluation(self.system, equipment, combination, rows)

    def _solve(self, key: object, part: Equipment, service: Service, most_states: int) -> None:
        if most_states > self._states_tried.get(key, 0):
            self._states_tried[key] = most_states
            chain = is_memoryless(part, in_the_long_run=True) and chain_of(part, most=most_states)
            if chain and (found := chain.long_run()):
                holding = [component.holding_cost_rate for component in part.in_use]
                self._exact[key] = found._replace(costs=found.costs + holding)
                return
        if key not in self._estimates:
            self._estimates[key] = Estimate(part, service)


def _is_coupled(component: Component, units: int, service: Service, interval: float) -> bool:
    is_serviced = interval < NEVER
    if component.delivery or component.stock:
        return not waits_alone(component, units) or (is_serviced and service.policy == "block")
    return bool(component.test_interval) and (is_serviced or isinstance(component.life, Fixed))
