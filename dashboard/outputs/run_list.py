"""The order of saved runs: those that somebody named, then the latest tries of each question."""

from typing import Any

import pandas as pd
import streamlit as st

from analytics import ScenarioError
from analytics.history import saved_runs
from analytics.history.comparison import what_changed
from analytics.units import counted

_LATEST = 3
_MOST_EXPLAINED = 25  # each costs the reading of two whole runs


def named_first(filters: dict[str, Any], group: str | None, limit: int) -> pd.DataFrame:
    """A sweep's runs keep their own order."""
    if group:
        return saved_runs.listing(**filters, group=group, limit=limit).assign(is_named=False)
    parts = [
        saved_runs.listing(**filters, named=named, limit=limit).assign(is_named=named)
        for named in (True, False)
    ]
    return pd.concat(parts, ignore_index=True).head(limit)


def folded(runs: pd.DataFrame, ticked: list[str]) -> pd.DataFrame:
    """Older tries under one name wait behind a switch. `changed` tells the rest apart."""
    tries = runs[~runs["is_named"] & runs["group_id"].isna()].groupby(["name", "analysis"])
    older = tries.cumcount().reindex(runs.index, fill_value=0) >= _LATEST
    before = tries["run_id"].shift(-1).dropna()
    if older.any() and not st.toggle(
        f"Show {counted(int(older.sum()), 'older run')} with the same names", key="runs:older"
    ):
        runs = runs[~older | runs["run_id"].isin(ticked)]
    explained = before[before.index.isin(runs.index)].head(_MOST_EXPLAINED)
    later = runs["run_id"].loc[explained.index]
    changes = dict(zip(explained.index, map(_changed, explained, later), strict=True))
    return runs.assign(changed=[changes.get(row, "") for row in runs.index])


@st.cache_data(max_entries=500, show_spinner=False)
def _changed(earlier: str, later: str) -> str:
    try:
        return what_changed(saved_runs.fetch(earlier), saved_runs.fetch(later))
    except ScenarioError:  # one that cannot be read can still be listed, and deleted
        return ""
