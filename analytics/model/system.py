"""A system: its components, how they are connected, and what an outage costs."""

import json
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from analytics.compute.gc_pause import collection_paused
from analytics.errors import ScenarioError, suggestion
from analytics.fields import Model, Money, MoneyRate, Name
from analytics.model.assets import asset_by_mode
from analytics.model.blocks import MAX_UNITS, Block, Gate, Network
from analytics.model.cautions import component_cautions
from analytics.model.component import Component
from analytics.model.jobs import RecurringJob, check_components, check_each_once
from analytics.model.layout import Layout
from analytics.model.tasks import MAIN_TASKS, Test
from analytics.scenario import Scenario
from analytics.units import Kind, Units, listed, percent

if TYPE_CHECKING:
    from analytics.model.diagram import Diagram

_LEAST_LIKELY_AVAILABILITY = 0.75
_OF_PLANT_STOPS = frozenset(
    {
        *(
            f"{side}{name}{error}"
            for side in ("", "today_", "baseline_", "point_", "average_", "unplanned_")
            for name in ("availability", "unavailability", "outage_rate")
            for error in ("", "_se")
        ),
        *("availability_gain", "mean_up_time", "mean_down_time", "outages_seen"),
        *("downtime_p10", "downtime_p50", "downtime_p90", "outage_share", "outages"),
        *("birnbaum", "criticality", "single_point", "stops_plant"),
        *("importance", "timeline", "downtime_histogram"),
    }
)

Crews = Annotated[int, Field(ge=1, le=MAX_UNITS)]
Solver = Annotated[
    Literal["auto", "is-paes"],
    Field(
        title="How to search",
        description="The standard search always gives the same answer. The thesis's (IS-PAES) "
        "tries plans at random: it is slower, and lands within about 1% of the standard one.",
    ),
]


class CostGap(Model):
    """The figures that were read from a plant's orders do not add up to what those orders cost."""

    recorded: MoneyRate = Field(title="Spend on record", description="What the orders cost.")
    modelled: MoneyRate = Field(
        title="Spend by these figures", description="What today's practice costs, as it was read."
    )

    def sentence(self, units: Units) -> str:
        factor, said = units.suiting(Kind.MONEY_RATE)
        recorded, modelled = (
            said.money_rate(float(f"{factor * rate:.3g}"))
            for rate in (self.recorded, self.modelled)
        )
        return (
            f"No saving is stated: the work orders cost about {recorded}, but today's practice "
            f"as read from them comes to {modelled}, so something is misread or left out."
        )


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
    cost_gap: CostGap | None = Field(
        None,
        title="Gap to the books",
        description="Set where cost today is over 15% from what the work orders cost. Answers "
        "then say so in place of a saving.",
    )

    assets: list[Name] | None = Field(
        None,
        max_length=MAX_UNITS,
        title="Assets with failure modes",
        description="The subsystems that are each one machine. Their components, in series, are "
        "its failure modes.",
    )
    jobs: list[RecurringJob] | None = Field(
        None,
        max_length=10 * MAX_UNITS,
        title="Recurring jobs",
        description="What the site does today. With this list, even an empty one, the mixed policy "
        "advises only the changes that the evidence supports.",
    )
    other_work_cost: MoneyRate | None = Field(
        None, title="Other work", description="Work with no rhythm, which every plan pays for."
    )
    diagram_assumed: bool | None = Field(
        None,
        title="Diagram not yet drawn",
        description="Its units are in series only because records do not say otherwise. It lapses "
        "once a backup is drawn, or an outage or downtime has a cost.",
    )
    caveats: list[Annotated[str, Field(max_length=1_000)]] | None = Field(
        None, max_length=50, title="Caveats", description="What to mind in every plan for it."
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
        self._has_standby = bool(layout.standby_groups)
        if self.has_capacities:
            check_capacities(layout, part_capacity_blocks(layout, self.components))
        # A private copy keeps the model frozen, and 3.0 read as 3 keeps equal systems equal.
        for name in ("subsystems", "structure"):
            text = json.dumps(getattr(self, name), default=dict)
            self.__dict__[name] = json.loads(text, parse_float=_whole_if_it_is)
        return self

    @model_validator(mode="after")
    def _check_jobs(self) -> Self:
        for number, job in enumerate(self.jobs or ()):
            if job.kind is Test:
                reason = "cannot be a test here; give its component a test_interval"
                raise ScenarioError(reason, "jobs", number, "task")
        check_each_once(self.jobs or ())
        check_components(self.jobs or (), self.components)
        return self

    @cached_property
    def job_on(self) -> dict[str, RecurringJob]:
        """By component, the job that renews or inspects it today."""
        jobs = (job for job in self.jobs or () if job.task in MAIN_TASKS)
        return {name: job for job in jobs for name in job.components}

    @cached_property
    def classes(self) -> dict[str, str]:
        """For each component that is a failure mode, the name of its kind of asset."""
        return asset_by_mode(vars(self))

    @property
    def is_drawn(self) -> bool:
        """Whether the diagram says when the plant stops, and so its availability is known."""
        if not self.diagram_assumed or self.outage_cost or self.downtime_cost:
            return True
        return self.has_capacities or not _is_all_series(
            [self.structure, *self.subsystems.values()]
        )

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
    def has_repair_times(self) -> bool:
        return any(component.mean_repair for component in self.components.values())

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

    def changed(self, changes: Mapping[str, Mapping[str, Any]]) -> Self:
        """With other values for some fields of some components. They are not checked."""
        if not changes:
            return self
        parts = {name: self.components[name].model_copy(update=c) for name, c in changes.items()}
        return self.model_copy(update={"components": self.components | parts})

    def in_use(self, diagram: "Diagram") -> list[Component]:
        """The components in the order of the diagram's rows."""
        return [self.components[name] for name in diagram.components]

    def warnings(self, diagram: "Diagram") -> list[str]:
        unused = sorted(set(self.components) - set(diagram.components))
        found = [f"Not in the diagram, and so left out: {listed(unused)}."] if unused else []
        return found + component_cautions(self.components)

    def diagram_doubts(self, availability: float, when: str) -> list[str]:
        """Records do not say which units back each other up."""
        is_fitted = any(component.evidence for component in self.components.values())
        if not (is_fitted and self.is_drawn) or availability >= _LEAST_LIKELY_AVAILABILITY:
            return []
        return [
            f"As drawn, the plant works only {percent(availability)} of the time {when}. A plant "
            "from records starts with every unit in series: draw its twins, standbys and separate "
            "lines before you trust its availability or put a cost on downtime."
        ]


@collection_paused()
def compiled(layout: Layout) -> "Diagram":
    from analytics.model.diagram import compile_diagram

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


def _is_all_series(blocks: Iterable[Any]) -> bool:
    for block in blocks:
        if isinstance(block, dict):
            inner = [block["of"]] if "copies" in block else block.get("series")
            if inner is None or not _is_all_series(inner):
                return False
    return True


def _whole_if_it_is(text: str) -> float:
    value = float(text)
    return int(value) if value.is_integer() else value


class SystemScenario(Scenario):
    system: System = Field(title="System", description="The components and how they connect.")

    @property
    def unknowns(self) -> frozenset[str]:
        return frozenset() if self.system.is_drawn else _OF_PLANT_STOPS

    def check_components(self, names: Iterable[str], field: str) -> None:
        """Refuse a map under `field` whose keys are not all components."""
        for name in names:
            if name not in self.system.components:
                hint = suggestion(name, self.system.components)
                raise ScenarioError(f"is not a component; {hint}", field, name)
