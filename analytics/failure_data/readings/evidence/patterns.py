"""What columns show together, such as whether an asset's times rise from row to row."""

from functools import cached_property
from math import lgamma, log
from typing import Literal

import numpy as np
import pandas as pd

from analytics.compute.arrays import Array, Mask
from analytics.failure_data.readings.evidence.columns import Column

HOUR, DAY = 3_600, 86_400

_NEARLY_ALL = 0.9


class Fleet:
    """A table's rows, grouped by asset and component. With neither, they are one group."""

    def __init__(self, length: int, asset: Column | None, component: Column | None) -> None:
        self.has_assets = asset is not None
        self.groups = np.zeros(length, np.intp)
        for column in filter(None, (asset, component if asset else None)):
            self.groups = self.groups * length + column.codes
        self._table = asset.table if asset else None

    @cached_property
    def recurs(self) -> bool:
        """Not counting rows that are simply there twice."""
        spare = len(self.groups) - len(pd.unique(self.groups))
        return bool(self._table and spare and spare > self._table.repeated_rows().sum())

    def steps(self, values: Array, order: Array | None = None) -> Array:
        """The change from each of an asset's rows to its next, in `order` or else the file's."""
        rows = np.flatnonzero(~np.isnan(values if order is None else values + order))
        keys = (self.groups[rows],) if order is None else (order[rows], self.groups[rows])
        rows = rows[np.lexsort(keys)]
        return np.asarray(np.diff(values[rows])[np.diff(self.groups[rows]) == 0])

    def rises(self, values: Array, order: Array | None = None) -> bool:
        steps = self.steps(values, order)
        return bool((steps > 0).any() and (steps >= 0).mean() > _NEARLY_ALL)

    def is_order_telling(self) -> bool:
        """Whether rows enough recur that they would hardly all rise by chance."""
        return sum(lgamma(size + 1) for size in self._sizes().tolist()) > log(20)

    def is_last_telling(self) -> bool:
        """Whether each asset's end row would hardly be its greatest by chance."""
        return float(np.log(self._sizes()).sum()) > log(20)

    def ends_last(self, ages: Array, is_end: Mask) -> bool:
        """The mark of a log of ages: each asset's greatest age is that at which its records end."""
        frame = pd.DataFrame({"age": ages, "end": np.where(is_end, ages, np.nan)})
        by_asset = frame.groupby(self.groups)
        ends_last = by_asset["end"].min() == by_asset["age"].max()
        return bool(ends_last[by_asset.size() > 1].mean() >= _NEARLY_ALL)

    def is_regular(self, values: Array) -> bool:
        """Rows that come by the clock, and not when something happens."""
        steps = self.steps(values, values)
        usual = median(steps)
        return bool(usual > 0 and (np.abs(steps - usual) <= 0.11 * usual).mean() > 0.8)

    def describes(self, column: Column) -> bool:
        """Whether a column is about the asset, and so the same in all its rows."""
        return self.recurs and not self.steps(column.codes.astype(float)).any()

    def usual_gap(self, moments: Array) -> float:
        steps = self.steps(moments, moments)
        return median(steps[steps > 0])

    def seconds_in_each(self, ages: Array, moments: Array) -> float:
        """The seconds that pass for each unit of `ages`, if they keep in step with the calendar."""
        known = np.where(np.isnan(ages), np.nan, moments)
        passed, aged = self.steps(known, known), self.steps(ages, known)
        return median(passed[aged > 0] / aged[aged > 0]) if self.rises(ages, known) else np.nan

    def spans(self, start: Array, end: Array) -> Literal["outages", "lives", "either"]:
        """Outages are short beside the gaps between them, and lives are long."""
        length = median(end - start)
        if np.isnan(length):
            return "lives"
        period = self.usual_gap(start)
        if period > 0 and length < (np.inf if self.has_assets else 2 * period):
            return (
                "outages" if length < period / 4 else "lives" if length > period * 0.6 else "either"
            )
        spread = np.nanmax(start) - np.nanmin(start)
        return "lives" if length > min(7 * DAY, spread / 10) else "outages"

    def _sizes(self) -> Array:
        return np.unique(self.groups, return_counts=True)[1].astype(float)


def median(values: Array) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan
