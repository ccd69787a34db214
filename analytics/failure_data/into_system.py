"""A fitted life or repair time into a system, whose unit of time may differ.

>>> conversion("days", "h"), conversion("mile", "hour")
(24.0, None)
"""

from typing import Any

from pydantic import ValidationError

from analytics.distributions import Continuous
from analytics.errors import ScenarioError
from analytics.units import Units


def conversion(source: str, target: str) -> float | None:
    """How many `target` make one `source`, if their labels tell."""
    old, new = Units(source), Units(target)
    if old.singular.casefold() == new.singular.casefold():
        return 1.0
    return new.per_year / old.per_year if old.per_year and new.per_year else None


def converted(fit: Continuous, factor: float) -> dict[str, Any]:
    """As a component holds it, with times multiplied by `factor` and six digits kept."""
    try:
        data = fit.with_mean(fit.mean_time * factor).model_dump(exclude_none=True)
    except ValidationError:
        raise ScenarioError("makes the times too large or too small", "conversion") from None
    return {name: float(f"{v:.6g}") if isinstance(v, float) else v for name, v in data.items()}
