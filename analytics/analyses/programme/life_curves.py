"""The lives behind a job's interval, as curves to draw."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.analyses.saving.lives import lattice, plausible_lives
from analytics.compute.arrays import Array
from analytics.model import Component, System

_LATTICE, _POINTS = (144, 89), 60
_MARGIN = 1.35


class LifeCurves(NamedTuple):
    """`table` has `component`, `age`, `fitted`, `low` and `high`.

    These are the share failed by that age. Where repairs leave wear, a first failure says little,
    so they are `counts` of failures instead. `covered` is the age that the records reach.
    """

    table: pd.DataFrame
    counts: bool
    covered: float | None

    def at(self, age: float) -> float:
        """For the asset, in any of these modes."""
        modes = self.table.groupby("component")
        each = np.array([np.interp(age, own["age"], own["fitted"]) for _, own in modes])
        return float(each.sum() if self.counts else 1 - np.prod(1 - each))


def life_curves(system: System, component: str, intervals: list[float]) -> LifeCurves:
    """For every mode that the job on `component` renews, to a little beyond the `intervals`."""
    job = system.job_on.get(component)
    parts = {name: system.components[name] for name in (job.components if job else [component])}
    seen = [own.covered for p in parts.values() if (own := p.current_evidence) and own.covered]
    covered = min(seen, default=None)
    longest = max(intervals, default=parts[component].life.mean_time)
    ages = np.linspace(0, _MARGIN * max(longest, min(covered or 0, 2 * longest)), _POINTS)
    counts, tables = any(part.is_repaired_in_part for part in parts.values()), []
    for name, part in parts.items():
        curves = np.pad(_by_age(part, ages[1:], counts=counts), ((0, 0), (1, 0)))
        low, high = np.quantile(curves, [0.1, 0.9], axis=0)
        columns = {"age": ages, "fitted": curves[0], "low": low, "high": high}
        tables.append(pd.DataFrame({"component": name, **columns}))
    return LifeCurves(pd.concat(tables, ignore_index=True), counts, covered)


def _by_age(part: Component, ages: Array, *, counts: bool) -> Array:
    """A row for each plausible life, the fitted one first."""
    lives = plausible_lives(part, lattice(*_LATTICE))
    if counts and part.restored:
        return ages * lives.failure_rates(part.restored, ages)
    hazards = lives.by_age(ages)[0]
    return hazards if counts else -np.expm1(-hazards)
