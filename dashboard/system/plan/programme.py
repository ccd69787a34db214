"""The programme: each change with its reason, to accept or refuse, and the lives behind a job."""

import math
from collections.abc import Mapping
from typing import Any, cast

import pandas as pd
import streamlit as st

from analytics import Result
from analytics.analyses import saving
from analytics.analyses.programme import KEEP
from analytics.model import SearchScenario
from analytics.units import counted
from analytics.wording.decisions import has_cost_gap
from dashboard.charts.programme import lives
from dashboard.outputs.chart import show_chart
from dashboard.outputs.markup import escape
from dashboard.outputs.table import show_table
from dashboard.page.draft import Draft

_AT_A_TIME = 8
_MOST_WRITTEN_OUT = 15
_ACCEPT, _REFUSE = "Accept", "Refuse"
_Job = Mapping[Any, Any]


def show_programme(draft: Draft, result: Result) -> None:
    jobs = result.tables["programme"]
    is_change = (jobs["change"] != KEEP) | jobs["refused"].astype(bool)
    if is_change.any():
        _show_changes(draft, result, jobs[is_change])
    _show_lives(draft, result, jobs[jobs["component"] != ""])
    if len(kept := result.shown.tables["programme"].drop(jobs.index[is_change])):
        _show_kept(result, kept)


def _show_changes(draft: Draft, result: Result, changes: pd.DataFrame) -> None:
    st.subheader(f"{counted(len(changes), 'change')} to decide on", anchor=False)
    key = f"{draft.page}:changes shown"
    count = st.session_state.get(key, _AT_A_TIME)
    for job in changes.head(count).to_dict("records"):
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            with st.container(gap=None):
                title = escape(f"{job['job']} · {job['class']}")
                st.markdown(f"**{title}**  \n{escape(_what_changes(result, job))}")
                st.caption(escape(job["reason"]))
            if job["component"]:
                _offer_choice(draft, result, job)
    if len(changes) > count:
        label = f"Show more of the other {len(changes) - count:,}"
        st.button(label, on_click=st.session_state.__setitem__, args=(key, 3 * count))


def _what_changes(result: Result, job: _Job) -> str:
    today = job["every_today"]
    if job["refused"]:
        return "Not added." if today == "never" else f"Kept as today: {today}."
    text = f"{job['change'].capitalize()} from {today} to {job['every']}."
    if today == "never":
        text = f"Add this job, {job['every']}."
    if has_cost_gap(result) or pd.isna(job["saving"]):
        return text
    if not job["saving"]:
        return f"{text} No saving is counted for it."
    amount = saving.about(result.scenario.labels, abs(job["saving"]))
    return f"{text} It {'saves' if job['saving'] > 0 else 'costs'} about {amount}."


def _offer_choice(draft: Draft, result: Result, job: _Job) -> None:
    name, key = job["component"], draft.key("decision", job["component"])
    today = cast(SearchScenario, result.scenario).system.job_on.get(name)

    def decide() -> None:
        modes = today.components if today else [name]
        refused = [other for other in draft.get("refused") or () if other not in modes]
        if st.session_state[key] == _REFUSE:
            refused.append(name)
        draft.set(("refused",), sorted(refused) or None)

    st.session_state[key] = _REFUSE if job["refused"] else _ACCEPT
    st.segmented_control(
        escape(f"Accept or refuse: {job['job']} for {job['class']}"),
        [_ACCEPT, _REFUSE],
        key=key,
        on_change=decide,
        required=True,
        label_visibility="collapsed",
    )


def _show_lives(draft: Draft, result: Result, jobs: pd.DataFrame) -> None:
    rows = {job["component"]: job for job in jobs.to_dict("records")}
    if (missing := result.tables.get("missing_costs")) is not None:
        unplanned = {"job": "No job yet", "interval_today": math.nan, "interval": math.nan}
        for name in missing["component"]:
            rows.setdefault(name, unplanned | {"component": name, "class": name})
    if not rows:
        return
    name = st.selectbox(
        "The lives behind",
        list(rows),
        format_func=lambda name: f"{rows[name]['job']} · {rows[name]['class']}",
        key=draft.key("lives behind"),
    )
    show_chart(lives(result, rows[name]), "lives")
    st.caption(
        "A curve that bends upwards shows wear, which a timely job prevents. Beyond the ages that "
        "the records cover, it is a guess."
    )


def _show_kept(result: Result, jobs: pd.DataFrame) -> None:
    st.subheader(f"{counted(len(jobs), 'job')} kept as today", anchor=False)
    columns = ["job", "class", "role", "every", "reason"]
    if len(jobs) > _MOST_WRITTEN_OUT:
        show_table(jobs, result.scenario, columns)
        return
    # Unlike a grid, this wraps a reason so that all of it can be read.
    table = jobs[columns].map(escape).rename(columns=lambda n: result.scenario.measure(n).title)
    st.table(table, hide_index=True)
