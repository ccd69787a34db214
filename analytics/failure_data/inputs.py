"""What a life fit is asked with."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from analytics.errors import ScenarioError
from analytics.failure_data.fitting.families import FITTED, Family, FamilyName, KnownShape
from analytics.failure_data.records import RecordList
from analytics.fields import Money
from analytics.scenario import Scenario
from analytics.units import Kind

Confidence = Annotated[
    float,
    Field(ge=0.5, le=0.999, title="Confidence", description="How sure each range should be."),
    Kind.SHARE,
]


class LifeFitInputs(Scenario):
    records: RecordList = Field(
        title="Records", description="The lifetimes, as a list of rows or as columns."
    )
    measured: Literal["life", "repair"] = Field(
        "life",
        title="What was timed",
        description="Lives, or repairs. It changes only the wording.",
    )
    families: list[FamilyName] | None = Field(
        None,
        min_length=1,
        max_length=5,
        title="Patterns to fit",
        description="All five if left out.",
    )
    use: FamilyName | None = Field(
        None,
        title="Fit to use",
        description="If left out, the one that fits best, or the Weibull in a near tie.",
    )
    shape: float | None = Field(
        None,
        ge=0.1,
        le=100,
        title="Known Weibull shape",
        description="If you know from experience how it wears: 1 is at random, 2 is steady wear, "
        "and 4 is sharp wear. Only the length of life is then fitted, which needs fewer failures.",
    )
    confidence: Confidence = 0.95
    pm_cost: Money | None = Field(
        None,
        title="Service cost",
        description="The cost of one planned renewal. Give both costs to get the best age for it.",
    )
    failure_cost: Money | None = Field(
        None, title="Failure cost", description="The whole cost of one failure, downtime included."
    )

    @model_validator(mode="after")
    def _shape_is_a_weibulls(self) -> Self:
        if self.shape is not None and self.use not in (None, "weibull"):
            raise ScenarioError(f"is for a Weibull, but the fit to use is the {self.use}", "shape")
        return self

    @property
    def insisted_on(self) -> FamilyName | None:
        return self.use if self.shape is None else "weibull"

    @property
    def to_fit(self) -> list[Family]:
        families = FITTED if self.shape is None else FITTED | {"weibull": KnownShape(self.shape)}
        wanted = [*(self.families or FITTED), self.insisted_on]
        return [family for name, family in families.items() if name in wanted]
