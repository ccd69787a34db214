"""What a plan gives a plant in the long run, put together from its sections."""

from collections.abc import Mapping
from dataclasses import replace

from analytics.distributions import Fixed
from analytics.engines.coupled.combining import Combination
from analytics.engines.coupled.evaluation import SectionsAssessment
from analytics.engines.coupled.methods import (
    by_formula,
    has_test_formula,
    is_memoryless,
    waits_alone,
)
from analytics.engines.coupled.splitting import split
from analytics.engines.long_run import LongRun
from analytics.engines.markov import chain_of
from analytics.engines.markov.chain import MAX_STATES
from analytics.engines.simulation.estimates import Estimate
from analytics.model.component import Component
from analytics.model.diagram import Diagram
from analytics.model.equipment import Equipment
from analytics.model.plan import Plan
from analytics.model.system import System
from analytics.model.tasks import MainTask


class Sections:
    """Each section is solved once for the jobs and the stocks that it is asked about."""

    def __init__(self, system: System, diagram: Diagram, classical: bool = False) -> None:
        self.system, self.equipment = system, Equipment.of(system)
        self._diagram, self._classical = diagram, classical
        self._combinations: dict[object, Combination] = {}
        self._exact: dict[object, LongRun] = {}
        self._states_tried: dict[object, int] = {}
        self._estimates: dict[object, Estimate] = {}

    def under(
        self, plan: Plan, stocks: Mapping[str, int] = {}, most_states: int = MAX_STATES
    ) -> SectionsAssessment:
        """`stocks` stand in for the components' own. What is simulated is rough until sharpened."""
        changes = plan.changes_to(self.system)
        stocked = {name: changes.get(name, {}) | {"stock": n} for name, n in stocks.items()}
        equipment = self.equipment.changed(changes | stocked)
        components, owners = equipment.components, equipment.owners
        tasks = {name: equipment.task_of(plan, name) for name in equipment.layout.components}
        combination = self._combination(equipment, tasks, plan.is_one_cycle)

        rows = []
        for name, members in zip(combination.diagram.components, combination.members, strict=True):
            section = combination.sections.get(name)
            # By what the block holds, as each split of the plant makes blocks of its own.
            block = (
                (repr(section.layout.structure), plan.is_one_cycle and plan.schedule)
                if section
                else name
            )
            key = (
                block,
                tuple(
                    (*tasks[n], components[n].stock or 0, str(changes.get(owners.get(n, n))))
                    for n in members
                ),
            )
            if key not in self._exact and not section:
                task, interval = tasks[name]
                self._exact[key] = by_formula(
                    components[name], task.name, interval, classical=self._classical
                )
            if key not in self._exact and section:
                is_idle = all(tasks[member][0].is_idle for member in members)
                section = replace(section, components=components)
                self._solve(key, section, plan, most_states if is_idle else 0)
            rows.append(self._exact.get(key) or self._estimates[key])
        system = self.system.changed(changes)
        return SectionsAssessment(system, self._diagram, plan, equipment, combination, rows)

    def _combination(
        self, equipment: Equipment, tasks: Mapping[str, tuple[type[MainTask], float]], as_one: bool
    ) -> Combination:
        coupled = frozenset(
            name
            for name, units in zip(tasks, equipment.diagram.units, strict=True)
            if _is_coupled(equipment.components[name], units, tasks[name][0])
        )
        key = coupled, as_one, tuple(component.test_interval for component in equipment.in_use)
        if key not in self._combinations:
            found = split(equipment, coupled, as_one=as_one)
            self._combinations[key] = Combination(equipment, found)
        return self._combinations[key]

    def _solve(self, key: object, section: Equipment, plan: Plan, most_states: int) -> None:
        if most_states > self._states_tried.get(key, 0):
            self._states_tried[key] = most_states
            has_chain = is_memoryless(section, in_the_long_run=True)
            chain = has_chain and chain_of(section, most=most_states)
            if chain and (found := chain.long_run()):
                holding = [component.holding_cost_rate for component in section.in_use]
                self._exact[key] = found._replace(costs=found.costs + holding)
                return
        if key not in self._estimates:
            self._estimates[key] = Estimate(section, plan)


def _is_coupled(component: Component, units: int, task: type[MainTask]) -> bool:
    if component.delivery or component.stock:
        # A date can cut a wait short, and a part that an inspection orders can come too late.
        return not waits_alone(component, units) or task.on_dates or task.inspects
    if not component.test_interval:
        return False
    return not (task.is_idle and has_test_formula(component)) or isinstance(component.life, Fixed)
