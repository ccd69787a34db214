"""A result is a summary sentence, flat metrics, named tables and warnings."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analytics.scenario import Answer, Scenario

__all__ = ["BASES", "NOT_KNOWN", "Answer", "Metric", "Result", "plain", "table_rows"]

Metric = float | int | bool | None
NOT_KNOWN = "not known"
BASES = {
    "exact": "This answer is exact: it comes from formulas, with no sampling.",
    "numerical": "This answer is numerical: it comes from a search or a grid, with no sampling.",
    "simulated": "This answer is simulated, so it carries a sampling error.",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Result(Answer):
    """An answer with the scenario that it answers and the id that it is saved under."""

    scenario: Scenario
    run_id: str

    @cached_property
    def shown(self) -> Answer:
        shown = self.scenario.as_shown(self)
        if not (unknowns := self.scenario.unknowns):
            return shown
        return Answer(
            summary=shown.summary,
            metrics=shown.metrics | dict.fromkeys(unknowns & shown.metrics.keys(), NOT_KNOWN),
            tables={
                name: table.drop(columns=list(unknowns), errors="ignore")
                for name, table in shown.tables.items()
                if name not in unknowns
            },
        )

    def show(self, metric: str) -> str:
        """A metric as text, with its unit."""
        return self.scenario.labels.show(self.scenario.metrics[metric], self.shown.metrics[metric])

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `overhaul run --json` prints it."""
        return {
            "run_id": self.run_id,
            "scenario": self.scenario.to_dict(),
            "summary": self.summary,
            "metrics": dict(self.metrics),
            "tables": {name: table_rows(table) for name, table in self.tables.items()},
            "warnings": list(self.warnings),
            "basis": self.basis,
        } | ({"plan": self.plan.model_dump(exclude_none=True)} if self.plan else {})


def table_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    """A table's rows as JSON can hold them."""
    columns = [[plain(cell) for cell in table[name].tolist()] for name in table.columns]
    return [dict(zip(table.columns, row, strict=True)) for row in zip(*columns, strict=True)]


def plain(value: Any) -> Any:
    """A built-in scalar, with None for whatever is missing or infinite."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.item()
    if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return value
