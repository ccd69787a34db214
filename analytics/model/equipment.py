"""A plant, or one part of it, as the solvers take it: each common cause is a unit of its own."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from analytics.distributions import Distribution, Weibull
from analytics.fields import LARGEST
from analytics.model.blocks import Block, Gate, with_members
from analytics.model.component import Component
from analytics.model.diagram import Diagram
from analytics.model.layout import Layout
from analytics.model.plan import Plan
from analytics.model.system import System, compiled
from analytics.model.tasks import MAIN_TASKS, NEVER, MainTask, RunToFailure
from analytics.units import counted, percent

CAUSES = ("repair", "waiting_for_part", "waiting_for_crew", "undetected", "planned")
"""Why a unit can be down."""
REPAIR, WAITING_FOR_PART, WAITING_FOR_CREW, UNDETECTED, PLANNED = range(len(CAUSES))


@dataclass(frozen=True, eq=False)
class Equipment:
    """`owners` gives the component that each common cause belongs to."""

    components: Mapping[str, Component]
    layout: Layout
    owners: Mapping[str, str]
    crews: int | None = None
    rests: bool = False

    @classmethod
    def of(cls, system: System) -> Self:
        layout, components = system.layout(), dict(system.components)
        owners = {}
        if struck := [name for name in layout.components if components[name].common_cause]:
            units = dict(zip(layout.components, compiled(layout).units.tolist(), strict=True))
            for name in struck:
                cause = f"{name} (common cause)"
                while cause in components or cause in layout.subsystems:
                    cause += "*"
                owners[cause] = name
                components[name], components[cause] = _split(components[name], units[name])
            layout = _with_causes(layout, owners)
        crews = system.crews if system.crews and system.crews < layout.units else None
        return cls(components, layout, owners, crews, bool(system.rests_when_down))

    @cached_property
    def diagram(self) -> Diagram:
        return compiled(self.layout)

    @property
    def in_use(self) -> list[Component]:
        """The components in the order of the diagram's rows."""
        return [self.components[name] for name in self.layout.components]

    def around(self, block: Block) -> Self:
        return replace(self, layout=self.layout.around(block))

    def changed(self, changes: Mapping[str, Mapping[str, Any]]) -> Self:
        """As `System.changed`. A common cause is tested along with the units that it strikes."""
        if not changes:
            return self
        components = dict(self.components)
        for name, fields in changes.items():
            components[name] = components[name].model_copy(update=fields)
        for cause, name in self.owners.items():
            tests = {"test_interval": components[name].test_interval}
            components[cause] = components[cause].model_copy(update=tests)
        other = replace(self, components=components)
        vars(other)["diagram"] = self.diagram  # which is slow to compile again
        return other

    def task_of(self, plan: Plan, name: str) -> tuple[type[MainTask], float]:
        """With its interval. A common cause that grows with age is renewed with its units."""
        job = plan.main_jobs.get(self.owners.get(name, name))
        if job and name in self.owners:
            grows = self.components[name].life.ageing != "constant"
            job = job if grows and job.kind.renews else None
        return (MAIN_TASKS[job.task], job.interval) if job else (RunToFailure, NEVER)


def _split(component: Component, units: int) -> tuple[Component, Component]:
    """A component's own failures, and those that take out all its units."""
    share = component.common_cause or 0
    cause = Component.model_construct(
        life=_with_hazard(component.life, share),
        repair=component.repair,
        failure_cost=units * component.failure_cost,
        shared=True,
        test_interval=component.test_interval,
        test_offset=component.test_offset,
    )
    return component.model_copy(update={"life": _with_hazard(component.life, 1 - share)}), cause


def _with_hazard(life: Distribution, share: float) -> Distribution:
    shape = life.shape if isinstance(life, Weibull) else 1
    stretch = math.exp(min(-math.log(share) / shape, 200))
    return life.with_mean(min(life.mean_time * stretch, LARGEST / 2))


def _with_causes(layout: Layout, owners: Mapping[str, str]) -> Layout:
    """Put each cause in series with every unit that it strikes."""
    struck = {name: Gate(2, ((name, 1), (cause, 1))) for cause, name in owners.items()}

    def rewritten(block: Block) -> Block:
        if isinstance(block, str):
            return struck.get(block, block)
        return with_members(block, [rewritten(member) for member, _ in block.members])

    subsystems = {name: rewritten(block) for name, block in layout.subsystems.items()}
    is_shared = {**layout.is_shared, **dict.fromkeys(owners, True)}
    return Layout(is_shared, subsystems, rewritten(layout.structure))


def crew_warnings(crews: int | None, repairs_under_way: float) -> list[str]:
    if not crews or repairs_under_way < 0.95 * crews:
        return []
    return [
        f"crews: with {counted(crews, 'crew')}, repairs never catch up. They are at work "
        f"{percent(min(round(repairs_under_way / crews, 2), 1))} of the time."
    ]
