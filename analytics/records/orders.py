"""The one table of work orders. Fits, plans and reviews read it, and never a file.

Every row of every export is a row of it, also one that could not be read, so that it adds up to
the files. A blank is unknown: empty text, NaT or NaN, and never zero.
"""

from dataclasses import dataclass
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
    "count": "float64",  # 1, unless the row is a total for a month or an asset
    "hours_out": "float64",
    "labour_hours": "float64",
    "trade": _TEXT,
    "meter": "float64",
    "cost": "float64",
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


@dataclass(frozen=True, eq=False)
class Orders:
    """`rows` has the `COLUMNS`, and `register` the `ASSET_COLUMNS`."""

    rows: pd.DataFrame
    register: pd.DataFrame
    currency: str = ""
    meter_unit: str = ""
