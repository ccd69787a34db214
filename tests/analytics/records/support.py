"""Tables of orders made directly, so that these tests do not depend on how files are read."""

import numpy as np
import pandas as pd

from analytics.records.orders import ASSET_COLUMNS, COLUMNS, Orders

_BLANKS = {"str": "", "bool": False, "datetime64[s]": pd.NaT}
USUAL = {"asset": "P-1", "class": "Pump", "kind": "failure", "state": "done", "count": 1.0}
USUAL |= {"standing": "order", "is_costed": True, "is_timed": True}


def export(name, *rows, register=(), currency=""):
    """Each row is a dict of the columns that differ from `USUAL`."""
    filled = []
    for line, own in enumerate(rows, 2):
        row = USUAL | {"file": name, "line": line} | own
        row["key"] = row.get("number") or repr(sorted(own.items()))
        filled.append({"event": row["kind"].replace("other", "ignore")} | row)
    return Orders(_table(filled, COLUMNS), _table(register, ASSET_COLUMNS), currency)


def _table(rows, columns):
    blanks = {name: _BLANKS.get(kind, np.nan) for name, kind in columns.items()}
    return pd.DataFrame([blanks | row for row in rows], columns=list(columns)).astype(columns)


def day(number):
    return pd.Timestamp("2020-01-01") + pd.Timedelta(days=number)
