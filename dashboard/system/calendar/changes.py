"""The jobs at hand, and what a planner changes: a job marked done, or a stop moved."""

import datetime
from typing import cast

import pandas as pd
import streamlit as st

from analytics import Result
from analytics.analyses.calendar import Calendar, spoken, ticks_for, work_in
from analytics.model import System
from analytics.running import recall
from analytics.units import Kind, counted, listed, number
from dashboard.charts.calendar import chief_tasks
from dashboard.outputs.markup import escape
from dashboard.page.draft import Draft

_DAYS_AHEAD, _MOST_ROWS = 90, 2_000
_KINDS = {
    "service": "Services",
    "inspection": "Inspections",
    "test": "Tests",
    "routine": "Routine work",
}


def choose_tasks(draft: Draft, result: Result) -> list[str]:
    """The kinds of work to list and to draw. With none chosen, all of them."""
    jobs = result.tables["jobs"]
    present = set(jobs["task"])
    tasks = [task for task in _KINDS if task in present]
    if len(tasks) < 2:
        return tasks
    chosen = st.pills(
        "Show",
        tasks,
        selection_mode="multi",
        default=chief_tasks(jobs),
        format_func=_KINDS.__getitem__,
        key=f"{draft.page}:kinds of work:{','.join(tasks)}",
    )
    return chosen or tasks


def next_jobs(draft: Draft, result: Result, tasks: list[str]) -> None:
    """A tick marks a job's next turn, so later turns are counted and not listed."""
    scenario, jobs = cast(Calendar, result.scenario), result.tables["jobs"]
    st.subheader(f"The next {_DAYS_AHEAD} days", anchor=False)
    is_soon = (jobs["time"] < _DAYS_AHEAD * scenario.day) | jobs["overdue"]
    is_chosen = jobs["task"].isin(tasks)
    if hidden := int((is_soon & ~is_chosen).sum()):
        st.caption(f"Not shown: {counted(hidden, 'job')} of other kinds. Exports have every job.")
    jobs, due = jobs[is_chosen], jobs[is_soon & is_chosen]
    if due.empty:
        later = f" The first job is on {spoken(jobs['date'].iloc[0])}." if len(jobs) else ""
        st.markdown(f"Nothing falls due.{later}")
        return
    same = [name for name in ("unit", "component", "task", "job") if name in due]
    due = due.assign(turns=due.groupby(same)["date"].transform("size")).drop_duplicates(same)
    shown, key = due.head(_MOST_ROWS), draft.key("next jobs", result.run_id, *tasks)
    notes = shown["shutdown"].map({True: "In a shutdown", False: ""})
    cost = scenario.labels.label("Cost", Kind.MONEY)
    table = pd.DataFrame(
        {
            "Done": False,
            "Date": shown["date"].map(spoken),
            "Unit": shown["unit"],
            "Task": [work_in(scenario.system, job) for job in shown.to_dict("records")],
            cost: shown["job_cost"].map(number),
            "Note": notes.mask(shown["overdue"], "Overdue"),
        }
    )
    if (shown["turns"] > 1).any():
        table["Comes again"] = [counted(n - 1, "time") if n > 1 else "" for n in shown["turns"]]
    st.data_editor(
        table,
        key=key,
        hide_index=True,
        disabled=list(table.columns[1:]),
        on_change=_mark_done,
        args=(draft, key, scenario.system, shown),
        column_config={
            "Done": st.column_config.CheckboxColumn(
                help="Counts this job as done by the start.", width=60
            ),
            cost: st.column_config.Column(alignment="right"),
        },
    )
    if len(due) > _MOST_ROWS:
        st.caption(f"The first {_MOST_ROWS:,} of {len(due):,}. Export the jobs for the rest.")


def _mark_done(draft: Draft, key: str, system: System, jobs: pd.DataFrame) -> None:
    ticked = [
        int(row) for row, cell in st.session_state[key]["edited_rows"].items() if cell["Done"]
    ]
    marked = ticks_for(system, jobs.iloc[ticked].to_dict("records"))
    draft.replace(draft.data | {"done": [*(draft.get("done") or ()), *marked]})


def move_a_stop(draft: Draft, result: Result) -> None:
    """Only services are offered: the budget does not follow the dates of inspections and tests."""
    scenario, jobs = cast(Calendar, result.scenario), result.tables["jobs"]
    stops = (
        jobs[jobs["task"] == "service"].groupby("date")["unit"].unique().map(list).head(_MOST_ROWS)
    )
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
        **{("done", n): f"Done: {_ticked(job)}" for n, job in enumerate(draft.get("done") or ())},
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


def _ticked(tick: dict[str, str]) -> str:
    work = f"“{tick['job']}” on" if tick.get("job") else f"{tick.get('task', 'service')} of"
    return f"{work} {tick['unit']}"


def _undo(draft: Draft, name: str, position: int) -> None:
    kept = [entry for n, entry in enumerate(draft.get(name)) if n != position]
    draft.replace(draft.data | {name: kept or None})
