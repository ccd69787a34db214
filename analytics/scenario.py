"""A scenario is one question with all its inputs. Each analysis subclasses `Scenario`."""

import json
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from pydantic import Field, field_validator

from analytics.errors import ScenarioError
from analytics.fields import Model
from analytics.units import Measure, Units

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
PLANT_INPUTS = ("name", "time_unit", "currency", "cost_period", "system")
"""What every question about one plant shares."""
_OF_RECORDS = ("life-fit", "trend")
_OF_CALENDARS = ("day", "week", "month", "year")


@dataclass(frozen=True, kw_only=True, eq=False)
class Answer:
    """What a solver returns. None in a metric, or NaN in a table, means "never" or "no limit"."""

    summary: str
    metrics: dict[str, Any]
    tables: dict[str, "pd.DataFrame"] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    basis: Literal["exact", "numerical", "simulated"] = "exact"
    plan: Any = None
    """The `Plan` that the figures are for, which any question about the plant takes back."""


class Scenario(Model):
    """What every analysis has in common.

    A subclass adds its fields, `solve`, and the class variables that let pages, reports, sweeps
    and the command line present an analysis they know nothing about.
    """

    question: ClassVar[str]
    """What it answers, in a manager's words."""
    method: ClassVar[str]
    """Assumptions and formulas, in Markdown without LaTeX."""
    metrics: ClassVar[Mapping[str, Measure]]
    """Every metric that `solve` may return. The first one present is the headline."""
    columns: ClassVar[Mapping[str, Measure]] = {}
    """Table columns that are not also metrics."""
    decisions: ClassVar[tuple[str, ...]] = ()
    """The metrics or table columns that are recommendations, such as the interval."""

    analysis: str = Field(title="Analysis", description="Which question to answer.")
    format: int = Field(FORMAT, title="Format", description="The version of the scenario format.")
    name: str = Field("", max_length=200, title="Name", description="A name to find the run by.")
    time_unit: str = Field(
        "",
        max_length=30,
        title="Unit of time",
        description="Such as hour or year. A time with no unit of its own is in this one.",
    )
    currency: str = Field(
        "", max_length=10, title="Currency", description="A label, such as $ or EUR."
    )
    cost_period: Literal["hour", "day", "week", "month", "year"] | None = Field(
        None,
        title="Show costs by the",
        description="The period in which answers say rates of cost and profit; the year if not "
        "given. Metrics and downloaded tables stay in the unit of time.",
    )

    @field_validator("format")
    @classmethod
    def _known_format(cls, value: int) -> int:
        if value != FORMAT:
            advice = "; upgrade Overhaul to open this" if value > FORMAT else ""
            raise ScenarioError(f"must be {FORMAT}, not {value}{advice}")
        return value

    @abstractmethod
    def solve(self) -> Answer:
        """Compute the answer, with no I/O. Internal: callers use `analytics.run`."""

    def as_shown(self, answer: Answer) -> Answer:
        """The answer for a reader: text in place of any figure that plain rounding would spoil."""
        return answer

    @property
    def labels(self) -> Units:
        return self.labels_of(vars(self))

    @staticmethod
    def labels_of(data: Mapping[str, Any]) -> Units:
        """For a scenario's plain data, which need not be valid yet."""
        units = Units.of(data)
        # The hours in failure records may be a meter's, and not the calendar's.
        is_metered = data["analysis"] in _OF_RECORDS and units.period not in _OF_CALENDARS
        return replace(units, cost_period=None) if is_metered else units

    @property
    def measures(self) -> Mapping[str, Measure]:
        """`metrics`, in the words that suit these inputs."""
        return self.metrics

    @property
    def unknowns(self) -> frozenset[str]:
        """The metrics, columns and tables that rest on a mere assumption, and are not shown."""
        return frozenset()

    @classmethod
    def measure(cls, name: str) -> Measure:
        """How to present a metric or a table column."""
        known = cls.columns.get(name) or cls.metrics.get(name)
        return known or Measure(name.replace("_", " ").capitalize())

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as a scenario file holds it."""
        return self.model_dump(exclude_none=True)


def compact_json(data: object, *, sort_keys: bool = False) -> str:
    return json.dumps(
        data, sort_keys=sort_keys, separators=(",", ":"), ensure_ascii=False, allow_nan=False
    )
