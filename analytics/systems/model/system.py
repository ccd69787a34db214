"""A system: its components, how they are connected, and what an outage costs."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from analytics.compute.gc_pause import collection_paused
from analytics.distributions import Distribution, Life
from analytics.errors import ScenarioError, suggestion
from analytics.fields import Delay, Duration, Model, Money, MoneyRate, Name
from analytics.scenario import Scenario
from analytics.systems.model.blocks import MAX_UNITS
from analytics.systems.model.layout import Layout
from analytics.units import listed

if TYPE_CHECKING:
    from analytics.systems.diagram import Diagram


Intervals = Annotated[
    Annotated[Duration, Tag("one")] | Annotated[dict[Name, Duration | None], Tag("each")],
    Discriminator(lambda value: "each" if isinstance(value, dict) else "one"),
]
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
        self.layout()
        # A private copy keeps the model frozen, and 3.0 read as 3 keeps equal systems equal.
        for name in ("subsystems", "structure"):
            text = json.dumps(getattr(self, name), default=dict)
            self.__dict__[name] = json.loads(text, parse_float=lambda count: int(float(count)))
        return self

    def layout(self) -> Layout:
        shared = {name: component.shared for name, component in self.components.items()}
        return Layout(shared, self.subsystems, self.structure)

    @collection_paused()
    def diagram(self) -> "Diagram":
        """Compile the structure for evaluation. Solvers call this once."""
        from analytics.systems.diagram import compile_diagram

        try:
            return compile_diagram(self.layout())
        except ScenarioError as error:
            raise ScenarioError(error.reason, "system", *error.path) from None

    def in_use(self, diagram: "Diagram") -> list[Component]:
        """The components in the order of the diagram's rows."""
        return [self.components[name] for name in diagram.components]

    def warnings(self, diagram: "Diagram") -> list[str]:
        unused = sorted(set(self.components) - set(diagram.components))
        return [f"Not in the diagram, and so left out: {listed(unused)}."] if unused else []


class SystemScenario(Scenario):
    system: System = Field(title="System", description="The components and how they connect.")

    def check_components(self, names: Iterable[str], field: str) -> None:
        """Refuse a map under `field` whose keys are not all components."""
        for name in names:
            if name not in self.system.components:
                hint = suggestion(name, self.system.components)
                raise ScenarioError(f"is not a component; {hint}", field, name)
