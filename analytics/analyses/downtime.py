"""Each asset's hours of downtime, which stand in for availability until a diagram is drawn."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analytics.engines import Assessment
from analytics.model import System
from analytics.units import Kind, Measure, number

UNKNOWN = "The plant's availability is not known until its diagram is drawn."
IN_SERIES = "The target is judged as if any one asset stopped the plant, as no diagram is drawn."
_EACH = "In a year, for each asset."
COLUMNS = {
    "class": Measure("Class", Kind.TEXT),
    "assets": Measure("Assets", Kind.COUNT),
    "hours": Measure("Hours down", help=_EACH),
    "today_hours": Measure("Hours down today", help=_EACH),
    "plan_hours": Measure("Hours down with the plan", help=_EACH),
}
_HOURS_A_YEAR = 8_760


def table_of(
    system: System, names: Sequence[str], units: ArrayLike, **shares_down: ArrayLike
) -> pd.DataFrame:
    """A row a class, and a column of hours for each keyword. An asset's modes add up."""
    hours = {name: _HOURS_A_YEAR * np.asarray(down) for name, down in shares_down.items()}
    classes = [system.classes.get(name, name) for name in names]
    table = pd.DataFrame({"class": classes, "assets": np.asarray(units), **hours})
    sums = {"assets": "max"} | dict.fromkeys(hours, "sum")
    return table.groupby("class", sort=False).agg(sums).reset_index()


def assessed(**sides: Assessment) -> pd.DataFrame:
    """The same table, for plans of one plant."""
    down = {name: 1 - side.unit_table()["unit_availability"] for name, side in sides.items()}
    first = next(iter(sides.values()))
    return table_of(first.system, first.diagram.components, first.diagram.units, **down)


def mean_hours(table: pd.DataFrame, column: str = "hours") -> float:
    """Over all the assets, to the two digits that records support."""
    return float(f"{np.average(table[column], weights=table['assets']):.2g}")


def clause_of(table: pd.DataFrame, column: str = "hours") -> str:
    if not (hours := mean_hours(table, column)):
        return "no repair is given a time, so an asset's downtime is not known"
    return f"an asset is down about {number(hours)} hours a year"


def against_today(table: pd.DataFrame) -> str:
    before, after = (mean_hours(table, column) for column in ("today_hours", "plan_hours"))
    change = "as today" if before == after else f"against {number(before)} today"
    return f"An asset is down about {number(after)} hours a year, {change}."
