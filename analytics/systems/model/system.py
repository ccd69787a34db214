"""A system: its components, how they are connected, and what an outage costs."""

import json
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from analytics.compute.gc_pause import collection_paused
from analytics.distributions import Distribution, Exponential, Fixed, Life, Weibull
from analytics.errors import ScenarioError, suggestion
from analytics.fields import Delay, Duration, Model, Money, MoneyRate, Name
from analytics.scenario import Scenario
from analytics.systems.model.blocks import MAX_UNITS, Block, Gate, Network, Standby
from analytics.systems.model.layout import Layout
from analytics.units import Kind, listed

if TYPE_CHECKING:
    from analytics.systems.diagram import Diagram


Intervals = Annotated[
    Annotated[Duration, Tag("one")] | Annotated[dict[Name, Duration | None], Tag("each")],
    Discriminator(lambda value: "each" if isinstance(value, dict) else "one"),
]
LeadTime = Annotated[
    Annotated[Delay, Tag("one")] | Annotated[Distribution, Tag("random")],
    Discriminator(lambda value: "random" if isinstance(value, dict | Model) else "one"),
]
Crews = Annotated[int, Field(ge=1, le=MAX_UNITS)]
MAX_STOCK = 10_000
Solver = Annotated[
    Literal["auto", "is-paes"],
    Field(
        title="Solver",
        description="The default is deterministic. IS-PAES is the thesis's seeded evolutionary "
        "search, which is slower and lands within about 1% of it.",
    ),
]


class Component(Model):
    life: Life = Field(title="Life", description="How long a new unit runs before it fails.")
    repair: Distribution | None = Field(
        None, title="Repair time", description="How long a repair takes. Instant if left out."
    )
    pm_downtime: Delay = Field(
        0.0, title="Service time", description="How long a planned service keeps the unit down."
    )
    pm_cost: Money = Field(
        0.0, title="Service cost", description="The cost of one planned service."
    )
    failure_cost: Money = Field(
        0.0, title="Failure cost", description="The whole cost of one failure, repair included."
    )
    shared: bool = Field(
        False,
        title="Shared",
        description="Every mention in the diagram is the same physical unit, not one of its own.",
    )
    test_interval: Duration | None = Field(
        None,
        title="Tested every",
        description="Its failures go unnoticed until the next test. Leave it out if they show.",
    )
    test_offset: Delay | None = Field(
        None,
        title="First test",
        description="Shifts its tests, so that twins need not be tested together. 0 if left out.",
    )
    test_cost: Money | None = Field(
        None, title="Test cost", description="The cost of testing one unit once."
    )
    common_cause: Annotated[float, Field(ge=0, le=0.999), Kind.SHARE] | None = Field(
        None,
        title="Common cause",
        description="The share of its failures that take out all its units at once.",
    )
    lead_time: LeadTime | None = Field(
        None,
        title="Lead time",
        description="How long a spare part takes to arrive. Each failure then needs one.",
    )
    stock: int | None = Field(
        None,
        ge=0,
        le=MAX_STOCK,
        title="Parts in stock",
        description="The spare parts held for all its units together. None if left out.",
    )
    holding_cost: MoneyRate | None = Field(
        None, title="Holding cost", description="The cost of keeping one spare part in stock."
    )
    capacity: Annotated[float, Field(ge=1e-6, le=100), Kind.SHARE] | None = Field(
        None,
        title="Capacity",
        description="The share of the plant's full output that one unit carries. All if left out.",
    )
    warning_time: Duration | None = Field(
        None,
        title="Warning time",
        description="How long before a failure an inspection can see it coming: the P-F interval.",
    )
    inspection_cost: Money | None = Field(
        None, title="Inspection cost", description="The cost of inspecting one unit once."
    )
    detection: Annotated[float, Field(ge=0.01, le=1), Kind.SHARE] | None = Field(
        None,
        title="Chance of detection",
        description="That one inspection finds a fault that is there. Certain if left out.",
    )
    ages: list[Delay | None] | None = Field(
        None,
        max_length=MAX_UNITS,
        title="Ages",
        description="Each unit's running time since it was last renewed, from the left.",
    )
    tags: list[Name] | None = Field(
        None, max_length=MAX_UNITS, title="Tags", description="Each unit's name, from the left."
    )

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if self.test_interval is None and (self.test_offset or self.test_cost):
            name = "test_offset" if self.test_offset else "test_cost"
            raise ScenarioError("needs a test_interval: the time between tests", name)
        if self.warning_time is None and (self.inspection_cost or self.detection):
            name = "inspection_cost" if self.inspection_cost else "detection"
            raise ScenarioError("needs a warning_time: how long a fault shows beforehand", name)
        if self.stock and self.lead_time is None:
            raise ScenarioError("needs a lead_time: how long a part takes to arrive", "stock")
        if self.common_cause and not isinstance(self.life, Exponential | Weibull):
            reason = f"needs an exponential or Weibull life, not a {self.life.dist} one"
            raise ScenarioError(reason, "common_cause")
        return self

    @property
    def delivery(self) -> Distribution | None:
        """The lead time as a distribution, if a part can keep a repair waiting."""
        lead = Fixed(value=self.lead_time) if isinstance(self.lead_time, float) else self.lead_time
        return lead if lead and lead.mean_time else None

    @property
    def holding_cost_rate(self) -> float:
        return (self.stock or 0) * (self.holding_cost or 0)

    @property
    def test_cost_rate(self) -> float:
        """For one unit."""
        return (self.test_cost or 0) / self.test_interval if self.test_interval else 0.0

    @property
    def mean_repair(self) -> float:
        return self.repair.mean_time if self.repair else 0.0


class System(Model):
    components: dict[Name, Component] = Field(
        min_length=1, max_length=MAX_UNITS, title="Components", description="The parts, by name."
    )
    subsystems: dict[Name, Any] = Field(
        {}, max_length=MAX_UNITS, title="Subsystems", description="Blocks that others use by name."
    )
    structure: Any = Field(title="Structure", description="The block that is the whole system.")
    outage_cost: Money = Field(
        0.0, title="Cost of an outage", description="Charged each time the whole system goes down."
    )
    downtime_cost: MoneyRate = Field(
        0.0, title="Cost of downtime", description="Charged for as long as the system is down."
    )
    crews: Crews | None = Field(
        None,
        title="Repair crews",
        description="How many repairs can go on at once. No limit if left out.",
    )
    rests_when_down: bool | None = Field(
        None,
        title="Rests while down",
        description="No unit ages while the whole system is down. They keep ageing if left out.",
    )

    _has_standby: bool = False

    @model_validator(mode="before")
    @classmethod
    def _count_first(cls, data: Any) -> Any:
        """pydantic would validate every component before it counted them."""
        components = data.get("components") if isinstance(data, dict) else None
        if isinstance(components, dict) and len(components) > MAX_UNITS:
            raise ScenarioError(f"has more than the limit of {MAX_UNITS:,} units", "components")
        return data

    @model_validator(mode="after")
    def _check_blocks(self) -> Self:
        layout = self.layout()
        self._has_standby = any(isinstance(block, Standby) for block in layout.blocks)
        if self.has_capacities:
            check_capacities(layout, part_capacity_blocks(layout, self.components))
        # A private copy keeps the model frozen, and 3.0 read as 3 keeps equal systems equal.
        for name in ("subsystems", "structure"):
            text = json.dumps(getattr(self, name), default=dict)
            self.__dict__[name] = json.loads(text, parse_float=_whole_if_it_is)
        return self

    def layout(self) -> Layout:
        shared = {name: component.shared for name, component in self.components.items()}
        return Layout.of(shared, self.subsystems, self.structure)

    def diagram(self) -> "Diagram":
        """Compile the structure for evaluation. Solvers call this once."""
        return compiled(self.layout())

    @property
    def has_standby(self) -> bool:
        return self._has_standby

    @property
    def has_capacities(self) -> bool:
        return any(component.capacity for component in self.components.values())

    @property
    def is_plain(self) -> bool:
        """Whether its units fail, show it and are repaired, each on its own and at full output."""
        return not (
            self.crews
            or self.rests_when_down
            or self.has_standby
            or any(
                c.test_interval or c.common_cause or c.capacity or c.lead_time is not None
                for c in self.components.values()
            )
        )

    def tested_every(self, intervals: Mapping[str, float]) -> Self:
        """With other test intervals for these components."""
        changed = {
            name: self.components[name].model_copy(update={"test_interval": interval})
            for name, interval in intervals.items()
        }
        return self.model_copy(update={"components": self.components | changed})

    def in_use(self, diagram: "Diagram") -> list[Component]:
        """The components in the order of the diagram's rows."""
        return [self.components[name] for name in diagram.components]

    def warnings(self, diagram: "Diagram") -> list[str]:
        unused = sorted(set(self.components) - set(diagram.components))
        return [f"Not in the diagram, and so left out: {listed(unused)}."] if unused else []


@collection_paused()
def compiled(layout: Layout) -> "Diagram":
    from analytics.systems.diagram import compile_diagram

    try:
        return compile_diagram(layout)
    except ScenarioError as error:
        raise ScenarioError(error.reason, "system", *error.path) from None


def part_capacity_blocks(layout: Layout, components: Mapping[str, Component]) -> set[Block]:
    return layout.holding(n for n in layout.components if (components[n].capacity or 1) < 1)


def check_capacities(layout: Layout, at_part_capacity: set[Block]) -> None:
    """A network only says whether anything gets through, so output cannot be summed over one."""
    pending, seen = [(layout.structure, True)], set()
    while pending:
        block, is_in_line = step = pending.pop()
        if step in seen or (is_in_line and block not in at_part_capacity):
            continue
        seen.add(step)
        if isinstance(block := layout.resolved(block), Network):
            names = listed([name for name in layout.components if name in at_part_capacity], 3)
            reason = (
                f"a network cannot hold, or stand beside, a part capacity such as that of {names}"
            )
            raise ScenarioError(f"{reason}; draw it in series and parallel", "structure")
        if isinstance(block, Gate):
            pending += [(member, is_in_line and block.is_series) for member, _ in block.members]


def _whole_if_it_is(text: str) -> float:
    value = float(text)
    return int(value) if value.is_integer() else value


class SystemScenario(Scenario):
    system: System = Field(title="System", description="The components and how they connect.")

    def check_tasks(self, policy: str, tasks: Mapping[str, str] | None) -> None:
        components = self.system.components
        if policy == "inspect" and not any(c.warning_time for c in components.values()):
            raise ScenarioError("inspect needs a component with a warning_time", "policy")
        if tasks and policy != "mixed":
            raise ScenarioError("applies only to the mixed policy", "tasks")
        self.check_components(tasks or {}, "tasks")
        for name, task in (tasks or {}).items():
            if task == "inspect" and not components[name].warning_time:
                raise ScenarioError("cannot be inspect, as it has no warning_time", "tasks", name)

    def check_components(self, names: Iterable[str], field: str) -> None:
        """Refuse a map under `field` whose keys are not all components."""
        for name in names:
            if name not in self.system.components:
                hint = suggestion(name, self.system.components)
                raise ScenarioError(f"is not a component; {hint}", field, name)
