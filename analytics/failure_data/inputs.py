"""What a life fit is asked with."""

from typing import Annotated, Literal

from pydantic import Field

from analytics.failure_data.fitting.families import FamilyName
from analytics.failure_data.records import RecordList
from analytics.fields import Money
from analytics.scenario import Scenario
from analytics.units import Kind

Confidence = Annotated[
    float,
    Field(ge=0.5, le=0.999, title="Confidence", description="How sure each range should be."),
    Kind.SHARE,
]
CLOSE_AICC = 2.0
"""Fits within this of the best are about as well supported."""
_PARAMETERS = ("shape", "scale", "mu", "sigma", "mean", "sd")
_EXTRA_HELP = (
    "The most that this advice is likely to cost above the best, as the life is uncertain."
)
_CHART_POINTS, _LINE_POINTS = 200, 30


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
        None, title="Fit to use", description="The one with the lowest AICc if left out."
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
