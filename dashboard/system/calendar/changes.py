"""The jobs at hand, and what a planner changes: a job marked done, or a stop moved."""

import datetime
from typing import cast

import pandas as pd
import streamlit as st

from analytics import Result
from analytics.analyses.calendar import Calendar, spoken
from analytics.running import recall
from analytics.units import Kind, listed, number
from dashboard.outputs.markup import escape
from dashboard.page.draft import Draft

_DAYS_AHEAD, _MOST_ROWS = 90, 2_000


def next_jobs(draft: Draft, result: Result) -> None:
    scenario, jobs = cast(Calendar, result.scenario), result.tables["jobs"]
    st.subheader(f"The next {_DAYS_AHEAD} days", anchor=False)
    due = jobs[(jobs["time"] < _DAYS_AHEAD * scenario.day) | jobs["overdue"]]
    if due.empty:
        later = f" The first job is on {spoken(jobs['date'].iloc[0])}." if len(jobs) else ""
        st.markdown(f"Nothing falls due.{later}")
        return
    shown, key = due.head(_MOST_ROWS), draft.key("next jobs", result.run_id)
    notes = shown["shutdown"].map({True: "In a shutdown", False: ""})
    tasks = shown["task"].str.capitalize()
    cost = scenario.labels.label("Cost", Kind.MONEY)
    table = pd.DataFrame(
        {
            "Done": False,
            "Date": shown["date"].map(spoken),
            "Unit": shown["unit"],
            "Task": tasks.mask(shown["job"] != "", shown["job"]) if "job" in shown else tasks,
            cost: shown["job_cost"].map(number),
            "Note": notes.mask(shown["overdue"], "Overdue"),
        }
    )
    st.data_editor(
        table,
        key=key,
        hide_index=True,
        disabled=list(table.columns[1:]),
        on_change=_mark_done,
        args=(draft, key, shown),
        column_config={
            "Done": st.column_config.CheckboxColumn(
                help="Counts the unit's next job of this kind as done by the start.", width=60
            ),
            cost: st.column_config.Column(alignment="right"),
        },
    )
    if len(due) > _MOST_ROWS:
        st.caption(f"The first {_MOST_ROWS:,} of {len(due):,}. Export the jobs for the rest.")


def _mark_done(draft: Draft, key: str, jobs: pd.DataFrame) -> None:
    ticked = [
        int(row) for row, cell in st.session_state[key]["edited_rows"].items() if cell["Done"]
    ]
    marked = [
        {"unit": job["unit"], "task": job["task"]}
        | ({"job": job["job"]} if job["task"] == "routine" and job.get("job") else {})
        for job in jobs.iloc[ticked].to_dict("records")
    ]
    draft.replace(draft.data | {"done": [*(draft.get("done") or ()), *marked]})


def move_a_stop(draft: Draft, result: Result) -> None:
    """Only services are offered: the budget does not follow the dates of inspections and tests."""
    scenario, jobs = cast(Calendar, result.scenario), result.tables["jobs"]
    stops = jobs[jobs["task"] == "service"].groupby("date")["unit"].agg(list).head(_MOST_ROWS)
    if stops.empty:
        return
    start = datetime.date.fromisoformat(scenario.start)
    last = start + datetime.timedelta(scenario.horizon - 1)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        stop = st.selectbox(
            "Move a stop",
            list(stops.index),
            format_func=lambda date: f"{spoken(date)}: {listed(stops[date], 2)}",
            key=draft.key("stop"),
        )
        day, key = datetime.date.fromisoformat(stop), draft.key("move", stop, start, last)
        to = st.date_input("To", day, start, last, key=key, format="YYYY-MM-DD", width=140)
        st.button("Move", on_click=_move, args=(draft, stop, to.isoformat()), disabled=to == day)


def _move(draft: Draft, stop: str, to: str) -> None:
    """A stop that was moved here goes along with whatever fell here by itself."""
    moves = [m | {"to": to} if m["to"] == stop else m for m in draft.get("moves") or ()]
    if all(move["stop"] != stop for move in moves) and _has_own_jobs(draft, stop):
        moves.append({"stop": stop, "to": to})
    draft.replace(draft.data | {"moves": [m for m in moves if m["stop"] != m["to"]] or None})


def _has_own_jobs(draft: Draft, date: str) -> bool:
    return bool((recall(draft.data | {"moves": None}).tables["jobs"]["date"] == date).any())


def show_changes(draft: Draft) -> None:
    """Drawn before the answer, so that a change which is refused can be undone."""
    lines = {
        **{
            ("done", n): f"Done: {job.get('task', 'service')} of {job['unit']}"
            for n, job in enumerate(draft.get("done") or ())
        },
        **{
            ("moves", n): f"Moved: the stop of {spoken(move['stop'])}, to {spoken(move['to'])}"
            for n, move in enumerate(draft.get("moves") or ())
        },
    }
    if not lines:
        return
    with st.expander(f"Your changes ({len(lines):,})", expanded=len(lines) <= 5):
        for (name, position), line in lines.items():
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(escape(line), width="stretch")
                key = draft.key("undo", name, position)
                st.button("Undo", key=key, on_click=_undo, args=(draft, name, position))


def _undo(draft: Draft, name: str, position: int) -> None:
    kept = [entry for n, entry in enumerate(draft.get(name)) if n != position]
    draft.replace(draft.data | {name: kept or None})
