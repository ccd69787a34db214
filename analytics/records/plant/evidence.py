"""What a plant's figures rest on, and which it lacks. It needs only the system's plain data.

>>> pump = {"life": {"dist": "exponential", "mean": 400}, "failure_cost": 900}
>>> pump["evidence"] = {"failures": 3, "watched": 1200, "mean_life": 400, "scale_error": 0.58}
>>> row = evidence_table({"system": {"components": {"pump": pump}}}).iloc[0]
>>> row["Pattern"], row["How sure"], row["Missing"]
('Too few failures to tell', 'Weak', 'repair time')
"""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from pydantic import ValidationError

from analytics.distributions import Weibull
from analytics.failure_data.estimate import SLIGHT_WEAR, is_clear, wears
from analytics.failure_data.verdict import FEW, TOO_FEW
from analytics.model.component import Component, Evidence
from analytics.model.editing.cells import read_distribution
from analytics.units import Units

MISSING = {"life": "life", "failure_cost": "failure cost", "pm_cost": "service cost"}
MISSING |= {"repair": "repair time"}
"""The figures that a component may lack, in words."""
EARLY = "Fails early"

_COLUMNS = ["Part", "Units", "Failures", "Mean life", "Pattern", "How sure", "Serviced every"]
_GOOD, _FAIR = 0.15, 0.35
"""The largest error of the scale's logarithm, or of the shape's, for each word."""


def evidence_table(scenario: Mapping[str, Any]) -> pd.DataFrame:
    """A row of text for each component of a scenario's data, which may be unfinished."""
    units, rows = Units.of(scenario), []
    for name, part in scenario["system"].get("components", {}).items():
        life, evidence = read_distribution(part.get("life")), _evidence(part)
        interval = part.get("serviced_every")
        rows.append(
            [
                name,
                f"{len(part['tags']):,}" if part.get("tags") else "",
                f"{evidence.failures:,}" if evidence else "",
                units.time(life.mean_time) if life and _shows_a_life(evidence) else "",
                pattern_of(part),
                _sureness(evidence) if life else "",
                units.time(interval) if interval else "",
                ", ".join(MISSING[figure] for figure in missing_from(part)),
            ]
        )
    return pd.DataFrame(rows, columns=[*_COLUMNS, "Missing"])


def missing_from(part: Mapping[str, Any]) -> list[str]:
    """The keys of `MISSING` that matter. A part that does not wear has no use for a service."""
    is_serviced = part.get("serviced_every") or wears(read_distribution(part.get("life")))
    return [key for key in MISSING if not part.get(key) and (key != "pm_cost" or is_serviced)]


def _shows_a_life(evidence: Evidence | None) -> bool:
    """A rate of unlike jobs is no life."""
    return not (evidence and evidence.is_mixed)


def _evidence(part: Mapping[str, Any]) -> Evidence | None:
    try:
        return Component(life=part.get("life"), evidence=part.get("evidence")).current_evidence
    except ValidationError:
        return None


def pattern_of(part: Mapping[str, Any]) -> str:
    """In plain words, which claim no more than the evidence shows."""
    life, evidence = read_distribution(part.get("life")), _evidence(part)
    if not life:
        return ""
    if evidence and evidence.is_mixed:
        return "Unlike jobs, with no one life"
    if evidence and life.ageing == "constant" and evidence.failures < TOO_FEW:
        return "Too few failures to tell" if evidence.failures else "No failures yet"
    if life.ageing == "constant":
        return "No clear sign of wear" if evidence else "Fails at random"
    if evidence and evidence.shape_error and isinstance(life, Weibull):
        if not is_clear(life.shape, evidence.shape_error):
            return "May wear out" if life.shape > 1 else "No clear sign of wear"
        if 1 / SLIGHT_WEAR < life.shape < SLIGHT_WEAR:
            return "Nearly at random"
    if part.get("restoration", 1) < 1 and life.ageing == "rising":
        return "Wears out, and repairs only patch it"
    return EARLY if life.ageing == "falling" else "Wears out"


def _sureness(evidence: Evidence | None) -> str:
    if not evidence:
        return "Not from records"
    if not evidence.failures:
        return "A cautious guess"
    if evidence.is_mixed:
        return "A rate only"
    if evidence.backtest and evidence.backtest.missed:
        return "Missed its back-test"
    error = max(evidence.scale_error, evidence.shape_error or 0)
    if evidence.failures < TOO_FEW:
        return "Weak"
    if evidence.failures < FEW or error > _FAIR:
        return "Rough"
    return "Good" if error < _GOOD else "Fair"
