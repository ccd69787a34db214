"""The one table of work orders. Fits, plans and reviews read it, and never a file.

Every row of every export is a row of it, also one that could not be read, so that it adds up to
the files. A blank is unknown: empty text, NaT or NaN, and never zero.
"""

from dataclasses import dataclass, field
from enum import StrEnum

import pandas as pd


class WorkKind(StrEnum):
    FAILURE = "failure"
    PLANNED = "planned"
    OTHER = "other"


class State(StrEnum):
    DONE = "done"
    OPEN = "open"
    CANCELLED = "cancelled"


class Standing(StrEnum):
    """Whether a row is an order in its own right, and if not, why."""

    ORDER = "order"
    TASK = "task"
    REPLACED = "replaced"
    UNREADABLE = "unreadable"


_TEXT, _MOMENT = "str", "datetime64[s]"
COLUMNS = {
    "key": _TEXT,  # the order's number or, with none, a digest of the row's content
    "number": _TEXT,
    "parent": _TEXT,
    "asset": _TEXT,
    "class": _TEXT,
    "model": _TEXT,
    "location": _TEXT,
    "part": _TEXT,
    "kind": _TEXT,  # a `WorkKind`
    "state": _TEXT,  # a `State`
    "event": _TEXT,  # an `Event`, which tells an install or a sale from other work
    "kind_word": _TEXT,  # as the file has it, so that its meaning can be changed later
    "state_word": _TEXT,
    "job": _TEXT,  # the PM or job-plan number
    "failure_code": _TEXT,
    "description": _TEXT,
    "date": _MOMENT,  # `started`, else `finished`, else `scheduled`, else `created`
    "started": _MOMENT,
    "finished": _MOMENT,
    "scheduled": _MOMENT,
    "created": _MOMENT,
    "installed": _MOMENT,  # when the asset's first life began, if the row says
    "retired": "bool",  # the row says that its asset was sold or scrapped
    "unmatched": "bool",  # parts were given by keywords, and this work names none of them
    "count": "float64",  # the events that the row stands for
    "is_total": "bool",  # it counts a period's events, whose dates are unknown
    "hours_out": "float64",
    "is_timed": "bool",  # `hours_out` is exact enough to average
    "labour_hours": "float64",
    "trade": _TEXT,
    "meter": "float64",
    "cost": "float64",  # the row's own money, so that the column adds up to the files
    "is_costed": "bool",  # no part of `cost` is blank, so it is whole enough to average
    "standing": _TEXT,  # a `Standing`
    "remark": _TEXT,  # why a row is unreadable
    "file": _TEXT,
    "line": "int64",
}
ASSET_COLUMNS = {
    "asset": _TEXT,
    "class": _TEXT,
    "model": _TEXT,
    "location": _TEXT,
    "installed": _MOMENT,
    "removed": _MOMENT,
    "criticality": _TEXT,
    "price": "float64",
}
READING_COLUMNS = {"asset": _TEXT, "date": _MOMENT, "meter": "float64"}


def no_rows(columns: dict[str, str]) -> pd.DataFrame:
    return pd.DataFrame(columns=list(columns)).astype(columns)


@dataclass(frozen=True, eq=False)
class Orders:
    """`rows` has the `COLUMNS`, and `register` the `ASSET_COLUMNS`.

    `readings` are those of meters that came in a file of their own, and so are no orders.
    """

    rows: pd.DataFrame
    register: pd.DataFrame
    currency: str = ""
    meter_unit: str = ""
    readings: pd.DataFrame = field(default_factory=lambda: no_rows(READING_COLUMNS))
