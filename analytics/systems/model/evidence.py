"""How much a plant's own records say about a component's life."""

from typing import Annotated

from pydantic import Field

from analytics.fields import Duration, Model

Error = Annotated[float, Field(ge=0, le=100)]


class Evidence(Model):
    """It describes the life that was fitted, and so lapses once that life is changed."""

    failures: int = Field(ge=0, le=10**9, title="Failures", description="In the records.")
    watched: Duration = Field(title="Watched for", description="All its units' running time.")
    mean_life: Duration = Field(title="Fitted mean life", description="Of the life as fitted.")
    scale_error: Error = Field(
        title="Error of the scale",
        description="The standard error of the logarithm of the life's scale.",
    )
    shape_error: Error | None = Field(
        None,
        title="Error of the shape",
        description="The same for a Weibull's shape. Left out where the rate is constant.",
    )
    correlation: float | None = Field(
        None, ge=-1, le=1, title="Correlation", description="Between those two errors."
    )
